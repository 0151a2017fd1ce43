"""The second step of reading: from a table to named columns. What is not certain becomes a question."""

from __future__ import annotations

import re
import shlex
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fas.formats.read.layout.headings import Heading, is_known_unit
from fas.formats.read.layout.parts import Parts
from fas.formats.read.options import ROLES
from fas.formats.read.table import (
    Row,
    Table,
    check_decimal_marks,
    check_widths,
    is_number,
    numbers,
    quantity,
    to_number,
)
from fas.model.arrays import Floats
from fas.support.errors import InputError, suggest

# Once --columns gives one of these roles, the header gives none of them.
_PLACES = {"x", "y", "z", "r", "phi", "position", "theta", "gamma", "delay"}
_STATES = dict.fromkeys(("on", "yes", "y", "active", "enabled"), 1)
_STATES |= dict.fromkeys(("off", "no", "n", "inactive", "disabled"), 0)
_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")
_UNHEADED = ("x", "y", "z", "amplitude", "phase")


class Column(NamedTuple):
    title: str
    units: list[str]  # of each value, as written, or empty
    values: Floats

    @property
    def unit(self) -> str:
        return next(filter(None, self.units), "")


@dataclass
class Listing:
    """Ports as a file lists them."""

    table: Table
    rows: list[Row]
    header: list[Heading]
    roles: dict[str, int] = field(default_factory=dict)  # the column of each
    chosen: bool = False  # whether --columns has spoken

    def cells(self, index: int) -> list[str]:
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def title(self, index: int) -> str:
        return self.header[index].title or f"column {index + 1}"

    def column(self, role: str) -> Column | None:
        if role not in self.roles:
            return None
        index = self.roles[role]
        cells = self.cells(index)
        if role in ("on", "off") and all(cell.lower() in _STATES for cell in cells):
            return Column(self.title(index), [], np.array([_STATES[cell.lower()] for cell in cells], float))
        units = [quantity(cell)[1] or self.header[index].unit for cell in cells]
        return Column(self.title(index), units, numbers(self.table, self.rows, [index])[:, 0])

    def flag(self, units: dict[str, str] | None = None, **changes: int | None) -> str:
        """--columns for the present roles with these changes, ready to paste."""
        titles, parts = [each.title for each in self.header], []
        for role, index in (self.roles | changes).items():
            if index is not None and role in ROLES:
                is_plain = re.fullmatch(r"[A-Za-z][\w-]*", titles[index]) and titles.count(titles[index]) == 1
                unit = f":{units[role]}" if units and role in units else ""
                parts.append(
                    f"{role}={titles[index] if is_plain and titles[index] != 'none' else index + 1}{unit}"
                )
        return "--columns " + shlex.quote(",".join(parts))

    def question(self, fault: str, remedy: str, row: int = 0) -> InputError:
        listed = ", ".join(
            f"{k + 1}: {each.title or self.cells(k)[0] + ' …'}" for k, each in enumerate(self.header[:40])
        )
        return self.table.error(self.rows[row], f"{fault}. Its columns are {listed}. {remedy}")

    def is_state(self, index: int) -> bool:
        values = {
            _STATES.get(cell.lower(), to_number(cell)) if cell else 0 for cell in set(self.cells(index))
        }
        return values == {0, 1}

    def is_count(self, index: int) -> bool:
        values = np.array([to_number(cell) for cell in self.cells(index)])
        return bool(len(values) > 3 and values[0] in (0, 1) and (np.diff(values) == 1).all())

    @property
    def numeric(self) -> list[int]:
        return [
            k for k in range(len(self.header)) if 2 * sum(map(is_number, self.cells(k))) >= len(self.rows)
        ]


def list_ports(table: Table, parts: Parts, wanted: dict[str, str]) -> Listing:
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
    listing = Listing(table, body, list(header), chosen=bool(wanted.keys() - {"header"}))
    if any(each.title for each in header):
        _by_header(listing, wanted)
    elif not wanted.keys() & _PLACES:
        _by_order(listing, "rad" if parts.is_counted else "deg", wanted)
    _by_choice(listing, wanted)
    if parts.is_counted and "phase" in listing.roles:
        index = listing.roles["phase"]
        listing.header[index] = listing.header[index]._replace(unit=listing.header[index].unit or "rad")
    _check(listing, numbered)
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
    table.notes.append(f"read the rows as {', '.join('xyz'[: len(body)])}, with a port in each column")
    table.row_word = "column"
    return [Row(k + 1, list(cells)) for k, cells in enumerate(zip(*(row.cells for row in body), strict=True))]


def _by_header(listing: Listing, wanted: dict[str, str]) -> None:
    found = [(each.role, k) for k, each in enumerate(listing.header) if each.role not in (None, "number")]
    placed = bool(wanted.keys() & _PLACES - {"z"})
    found = [(role, k) for role, k in found if role not in wanted and not (placed and role in _PLACES)]
    roles = listing.roles
    for role, k in found:
        roles.setdefault(str(role), k)
    if "position" in roles:
        position = roles.pop("position")
        roles |= {} if roles.keys() & {"x", "y", "z", "r"} else {"x": position}
    if "r" in roles and roles.keys() & {"x", "y"}:  # polar coordinates beside x and y say nothing new
        for role in ("r", "phi", "theta"):
            roles.pop(role, None)
    elif "r" in roles and "phi" not in roles and "theta" in roles:
        roles["phi"] = roles.pop("theta")
    for role, count in Counter(role for role, _ in found).items():
        if count > 1 and role in roles:
            raise listing.question(f"{count} columns could be the {role}", f"Choose, as in {listing.flag()}")


def _by_order(listing: Listing, angle: str, wanted: dict[str, str]) -> None:
    """x; x, y; x, y, z; or Feko's and HFSS's five."""
    taken = {_find(listing, column)[0] for role, column in wanted.items() if role != "header"}
    numeric = [k for k in listing.numeric if k not in taken]
    plain = len(numeric) in (1, 2, 3, 5)
    if len(numeric) > 1:
        first, last = numeric[0], numeric[min(len(numeric), 3) - 1]
        spread = len(set(listing.cells(numeric[1]))) > 1 or len(numeric) > 2
        is_line = len(numeric) > 2 or len(set(listing.cells(first))) == len(listing.rows)
        if (listing.is_count(first) and spread) or (listing.is_state(last) and is_line):
            fault = "one column looks like a port number or an on/off state"
            raise listing.question(fault, f"Say which is which, as in {_guess(listing)}")
    if listing.table.delimiter == "," and len(listing.header) == 2 and _may_be_decimals(listing):
        fault = "the comma may part x from y, or mark the decimals of positions along a line"
        raise listing.question(fault, f"For x and y give {_guess(listing)} and else write decimal points.")
    if not plain:
        fault = f"{len(numeric)} columns of numbers have no header, and are no 0/1 mask"
        raise listing.question(fault, f"Say which is which, as in {_guess(listing)}")
    listing.roles = dict(zip(_UNHEADED, numeric, strict=False))
    if len(numeric) == 5:
        listing.header[numeric[4]] = Heading("", unit=angle)
        if angle == "deg":
            listing.table.notes.append(
                "read the columns as x, y, z, amplitude and phase in degrees, as Feko does"
            )


def _may_be_decimals(listing: Listing) -> bool:
    before, after = listing.cells(0), listing.cells(1)
    if not all(cell.lstrip("-").isdecimal() for cell in before) or not all(map(str.isdecimal, after)):
        return False
    return (
        np.ptp(list(map(int, after))) > 5 * np.ptp(list(map(int, before)))
        and len(set(after)) > len(after) / 2
    )


def _by_choice(listing: Listing, wanted: dict[str, str]) -> None:
    for role, column in wanted.items():
        index, unit = (None, "") if role == "header" else _find(listing, column)
        listing.roles = {other: k for other, k in listing.roles.items() if k != index}
        if index is not None:
            is_power = role == "amplitude" and listing.header[index].role == "power"
            listing.roles["power" if is_power else role] = index
            listing.header[index] = listing.header[index]._replace(unit=unit or listing.header[index].unit)
        elif role == "amplitude":
            listing.roles.pop("power", None)
    indices = [
        _find(listing, column)[0] for role, column in wanted.items() if role != "header" and column != "none"
    ]
    if len(set(indices)) < len(indices):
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


def _guess(listing: Listing) -> str:
    """The likeliest --columns: an example to correct, never acted on."""
    header, numeric = listing.header, listing.numeric
    states = [k for k in range(len(header)) if listing.is_state(k) and k not in numeric[:1]]
    free = [k for k in numeric if k not in states and not listing.is_count(k) and header[k].role != "number"]
    free = [k for k in free if len(set(listing.cells(k))) > 1] or free or numeric
    hinted = [
        next((k for k in free if set(header[k].words) & words), None)
        for words in ({"x", "e", "east"}, {"y", "n", "north"})
    ]
    axes = dict(zip("xy", hinted if None not in hinted else free, strict=False))
    listing.roles = {}
    return listing.flag(None, **axes, **({"on": states[0]} if states else {}))


def _check(listing: Listing, numbered: bool) -> None:
    table, roles, header = listing.table, listing.roles, listing.header
    if numbered and not listing.chosen and len(header) <= 2:
        flag = "--columns " + ",".join(f"{axis}={k + 1}" for k, axis in enumerate("xy"[: len(header)]))
        fault = "the row above, 0,1, may be pandas' header or a port"
        raise listing.question(fault, f"For a header give {flag} and for a port add ,header=none to that.")
    unused = [k for k in range(len(header)) if k not in roles.values() and any(listing.cells(k))]
    unknown = [
        k for k in unused if header[k].role is None and k in listing.numeric and not listing.is_count(k)
    ]
    axes = roles.keys() & {"x", "y", "z"}
    is_polar = {"r", "phi"} <= roles.keys()
    is_placed = (
        is_polar
        or {"x", "y"} <= axes
        or (bool(axes) and "r" not in roles and (listing.chosen or not unknown))
    )
    if not is_placed:
        raise listing.question(
            "the header does not say which columns are x and y", f"Say so, as in {_guess(listing)}"
        )
    if listing.rows[-1].cells[0].lower().rstrip(":") in _SUMMARIES:
        last = listing.rows[-1]
        raise table.error(
            last, f"'{last.cells[0]}' sums up the ports and is none itself; start the row with #."
        )
    for row in listing.rows:
        if not max(roles.values()) < len(row.cells) <= len(header):
            raise table.error(
                row, f"{len(row.cells)} values under {len(header)} headings; complete or correct the row."
            )
    for k in unused if not listing.chosen else ():
        if listing.is_state(k) and header[k].role != "number":
            remedy = f"Say what its 1 means, as in {listing.flag(on=k)} (or off=), or leave it out with "
            remedy += listing.flag()
            raise listing.question(f"{listing.title(k)} looks like an on/off state", remedy)
        if header[k].may_matter and k in unknown and len(set(listing.cells(k))) > 1:
            remedy = f"Give its role, or leave it out with {listing.flag()}"
            raise listing.question(f"{listing.title(k)} may be a height, an amplitude or a phase", remedy)
    if unused:
        table.notes.append(f"ignored the columns {', '.join(header[k].title or str(k + 1) for k in unused)}")
    check_decimal_marks(table, [(row, row.cells[k]) for row in listing.rows for k in roles.values()])
