"""The second step of reading: each column gets its role from its title, its place or --columns."""

from __future__ import annotations

import re
from collections import Counter

from fas.formats.read.layout.doubts import check_roles, check_unheaded
from fas.formats.read.layout.headings import Heading, is_known_unit
from fas.formats.read.layout.listing import Listing
from fas.formats.read.layout.parts import Parts
from fas.formats.read.options import BLANK
from fas.formats.read.table import Row, Table, check_widths, is_number
from fas.support.errors import suggest

# Once --columns gives one role of such a group, the header gives none of the group.
_PLACES = {"x", "y", "z", "r", "phi", "position", "theta", "gamma", "delay"}
_SIZES = {"amplitude", "power", "attenuation"}
_UNHEADED = ("x", "y", "z", "amplitude", "phase")


def list_ports(table: Table, parts: Parts, wanted: dict[str, str], has_pitch: bool) -> Listing:
    """With a pitch from --spacing, the rows need no positions."""
    header, body = parts.header, parts.body
    if not body:
        raise table.error(table.rows[0], "no ports follow this header; the layout is empty.")
    numbered = header is None and wanted.get("header") != "none" and _is_numbered_header(body)
    if numbered:
        table.notes.append(f"took {table.row_word} {body[0].line} for pandas' header")
        body = body[1:]
    if header is None:
        body = _ports_in_rows(table, body)
        header = [Heading("")] * check_widths(table, body)
    listing = Listing(table, body, list(header), wanted, parts.is_counted)
    if any(each.title for each in header):
        _by_header(listing)
    elif not wanted.keys() & _PLACES and (parts.is_counted or not has_pitch):
        _by_order(listing)
    _by_choice(listing)
    if parts.is_counted and "phase" in listing.roles:
        index = listing.roles["phase"]
        listing.header[index] = listing.header[index]._replace(unit=listing.header[index].unit or "rad")
    if numbered and not listing.chosen and len(header) <= 2:
        raise listing.question(
            "the row above, 0,1, may be pandas' header or a port",
            f"Fill in the blanks of {listing.flag({})} with numbers, and for a port add header=none to them.",
        )
    check_roles(listing, has_pitch)
    return listing


def _is_numbered_header(body: list[Row]) -> bool:
    """pandas heads a bare array 0, 1, …, and writes every float with a point."""
    first = body[0].cells
    others = (cell for row in body[1:] for cell in row.cells)
    is_count = len(body) > 2 and first == [str(k) for k in range(len(first))]
    return is_count and not any(re.fullmatch(r"[-+]?\d+", cell) for cell in others)


def _ports_in_rows(table: Table, body: list[Row]) -> list[Row]:
    """One, two or three long rows of numbers hold a port in each column, as MATLAB's positions do."""
    width = check_widths(table, body)
    is_wide = len(body) == 1 or (len(body) <= 3 and width > 5) or (len(body) <= 3 and width == 4)
    if not is_wide or not all(is_number(cell) for row in body for cell in row.cells):
        return body
    table.notes.append("read a port from each column, so the rows count as columns")
    table.row_word = "column"
    return [Row(k + 1, list(cells)) for k, cells in enumerate(zip(*(row.cells for row in body), strict=True))]


def _by_header(listing: Listing) -> None:
    named = listing.wanted.keys()
    overruled = set(named)
    overruled |= _PLACES if named & _PLACES - {"z"} else set()
    overruled |= _SIZES if named & _SIZES else set()
    found = [
        (each.role, k)
        for k, each in enumerate(listing.header)
        if each.role and each.role != "number" and each.role not in overruled
    ]
    roles = listing.roles
    for role, k in found:
        roles.setdefault(role, k)
    if "position" in roles:
        position = roles.pop("position")
        roles |= {} if listing.has_positions else {"x": position}
    if "r" in roles and roles.keys() & {"x", "y"}:  # polar coordinates beside x and y say nothing new
        for role in ("r", "phi", "theta"):
            roles.pop(role, None)
    elif "r" in roles and "phi" not in roles and "theta" in roles:
        roles["phi"] = roles.pop("theta")
    for role, count in Counter(role for role, _ in found).items():
        if count > 1 and role in roles:
            remedy = f"Choose one for the blank in {listing.flag({role: BLANK})}"
            raise listing.question(f"{count} columns could be the {role}", remedy)


def _by_order(listing: Listing) -> None:
    """x; x, y; x, y, z; those with z = 0 and an amplitude; or Feko's and HFSS's five."""
    taken = {_find(listing, column)[0] for role, column in listing.wanted.items() if role != "header"}
    numeric = [k for k in listing.numeric if k not in taken]
    check_unheaded(listing, numeric)
    listing.roles = dict(zip(_UNHEADED, numeric, strict=False))
    if len(numeric) == 4:
        listing.table.notes.append("read the columns as x, y, z and amplitude")
    elif len(numeric) == 5 and not listing.is_counted:
        listing.header[numeric[4]] = Heading("", unit="deg")
        listing.table.notes.append(
            "read the columns as x, y, z, amplitude and phase in degrees, as Feko does"
        )


def _by_choice(listing: Listing) -> None:
    chosen: list[int] = []
    titles = [each.title for each in listing.header]
    for role, column in listing.wanted.items():
        if role == "header":
            continue
        if role == "amplitude" and f"{column} imag" in titles:  # a complex variable stands in two columns
            listing.roles |= {part: titles.index(f"{column} {part}") for part in ("real", "imag")}
            continue
        index, unit = _find(listing, column)
        listing.roles = {other: k for other, k in listing.roles.items() if k != index and other != role}
        if index is None:
            continue
        found = listing.header[index]
        # A title that says watts or attenuation still tells how the amplitude is given.
        is_scaled = role == "amplitude" and found.hint in _SIZES
        listing.roles[str(found.hint) if is_scaled else role] = index
        listing.header[index] = found._replace(unit=unit or found.unit)
        chosen.append(index)
    if len(set(chosen)) < len(chosen):
        raise listing.question("--columns gives one column two roles", "Give each role a column of its own.")


def _find(listing: Listing, column: str) -> tuple[int | None, str]:
    """By name, or by number from 1; a unit may follow a colon."""
    name, colon, unit = column.rpartition(":")
    name, unit = (name, unit) if colon and is_known_unit(unit) else (column, "")
    titles = [each.title.lower() for each in listing.header]
    bare = [re.sub(r"\s*[(\[].*", "", title) for title in titles]
    if name.isdecimal() and 1 <= int(name) <= len(titles):
        return int(name) - 1, unit
    for names in (titles, bare):
        if name.lower() in names and not name.isdecimal():
            return names.index(name.lower()), unit
    if name == "none":
        return None, ""
    remedy = f"Give a number from 1 to {len(titles)}"
    hint = (
        f", or a name: {suggest(name, filter(None, titles))}" if any(titles) and not name.isdecimal() else "."
    )
    raise listing.question(f"there is no column {name}", remedy + hint)
