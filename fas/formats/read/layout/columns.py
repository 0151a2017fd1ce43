"""Each column gets its role from its title, its place or --columns."""

from __future__ import annotations

import re
from collections import Counter

from fas.formats.read.layout.doubts import check_roles, check_unheaded
from fas.formats.read.layout.listing import Listing, Row
from fas.formats.read.options import BLANK, DRIVE_ROLES, ROLES
from fas.formats.read.table.cells import is_number
from fas.formats.read.table.titles import Title, find_column
from fas.support.errors import suggest

# Once --columns gives one role of such a group, the header gives none of the group.
_PLACES = {"x", "y", "z", "r", "phi", "position", "theta", "gamma", "delay"}
_SIZES = {"amplitude", "power", "attenuation"}
_UNHEADED = ("x", "y", "z", "amplitude", "phase")


def give_roles(listing: Listing, has_pitch: bool) -> None:
    """With a pitch from --spacing, the rows need no positions."""
    is_numbered = (
        not listing.titles and listing.wanted.get("header") != "none" and _is_numbered_header(listing.rows)
    )
    if is_numbered:
        listing.notes.append(f"took {listing.row_word} {listing.rows.pop(0).line} for pandas' header")
    if listing.titles:
        _by_titles(listing)
    else:
        listing.check_cells([listing.width - 1], listing.width)
        _turn_if_wide(listing)
        listing.titles = [Title()] * listing.width
        if not listing.wanted.keys() & _PLACES and (listing.is_counted or not has_pitch):
            _by_order(listing)
    _by_choice(listing)
    # HFSS's phases are in radians, and those beside CST's Gamma in degrees.
    unit = "rad" if listing.is_counted else "deg" * any(title.role == "gamma" for title in listing.titles)
    for k in listing.columns("phase"):
        listing.titles[k] = listing.titles[k]._replace(unit=listing.titles[k].unit or unit)
    if is_numbered and not listing.chosen and len(listing.titles) <= 2:
        raise listing.question(
            "the row above, 0,1, may be pandas' header or a port",
            f"Fill in the blanks of {listing.flag({})} with numbers, and for a port add header=none to them.",
        )
    check_roles(listing, has_pitch)


def _is_numbered_header(rows: list[Row]) -> bool:
    """pandas heads a bare array 0, 1, …, and writes every float with a point."""
    is_count = len(rows) > 2 and rows[0].cells == [str(k) for k in range(len(rows[0].cells))]
    return is_count and not any(re.fullmatch(r"[-+]?\d+", cell) for row in rows[1:] for cell in row.cells)


def _turn_if_wide(listing: Listing) -> None:
    """One, two or three long rows of numbers hold a port in each column, as MATLAB's positions do."""
    count, width = len(listing.rows), listing.width
    is_wide = count == 1 or (count <= 3 and (width == 4 or width > 5))
    if is_wide and all(is_number(cell) for row in listing.rows for cell in row.cells):
        listing.notes.append("read a port from each column, so the rows count as columns")
        listing.rows, listing.row_word = [Row(k + 1, listing.cells(k)) for k in range(width)], "column"


def _by_titles(listing: Listing) -> None:
    named = listing.wanted.keys()
    overruled = {*named, *(_PLACES if named & _PLACES - {"z"} else ()), *(_SIZES if named & _SIZES else ())}
    roles = {
        k: title.role
        for k, title in enumerate(listing.titles)
        if title.role in {*ROLES, *_PLACES} - overruled
    }
    found = set(roles.values())
    changes = {"position": "" if found & {"x", "y", "z", "r"} else "x"}
    if "r" in found and found & {"x", "y"}:  # polar coordinates beside x and y say nothing new
        changes |= dict.fromkeys(("r", "phi", "theta"), "")
    elif "r" in found and "phi" not in found:
        changes["theta"] = "phi"
    listing.roles = {k: new for k, role in roles.items() if (new := changes.get(role, role))}
    for role, count in Counter(listing.roles.values()).items():
        if count > 1 and role not in _SIZES | {"phase"}:  # those are checked against each other
            remedy = f"Choose one for the blank in {listing.flag({role if role in ROLES else 'x': BLANK})}"
            raise listing.question(f"{count} columns could be the {role}", remedy)


def _by_order(listing: Listing) -> None:
    """x; x, y; x, y, z; those with z = 0 and an amplitude; or Feko's and HFSS's five."""
    taken = {find_column(listing.titles, column)[0] for column in listing.wanted.values()}
    numeric = [k for k in listing.numeric if k not in taken]
    check_unheaded(listing, numeric)
    listing.roles = dict(zip(numeric, _UNHEADED, strict=False))
    if len(numeric) == 4:
        listing.notes.append("read the columns as x, y, z and amplitude")
    elif len(numeric) == 5 and not listing.is_counted:
        listing.titles[numeric[4]] = Title(unit="deg")
        listing.notes.append("read the columns as x, y, z, amplitude and phase in degrees, as Feko does")


def _by_choice(listing: Listing) -> None:
    chosen: dict[int, str] = {}
    texts = [title.text for title in listing.titles]
    for role, column in listing.wanted.items():
        index, unit = find_column(listing.titles, column)
        if role in DRIVE_ROLES and f"{column} imag" in texts:  # a complex variable stands in two columns
            chosen |= {texts.index(f"{column} {part}"): part for part in ("real", "imag")}
        elif index in chosen:
            raise listing.question(
                "--columns gives one column two roles", "Give each role a column of its own."
            )
        elif index is not None and role != "header":
            title = listing.titles[index]
            # A title that says watts or attenuation still tells how the amplitude is given.
            chosen[index] = title.hint if role == "amplitude" and title.hint in _SIZES else role
            listing.titles[index] = title._replace(unit=unit or title.unit)
        elif column != "none":
            names = (
                f", or a name: {suggest(column, filter(None, texts))}"
                if any(texts) and not column.isdecimal()
                else "."
            )
            raise listing.question(
                f"there is no column {column}", f"Give a number from 1 to {len(texts)}{names}"
            )
    listing.roles = {k: role for k, role in listing.roles.items() if role not in listing.wanted} | chosen
