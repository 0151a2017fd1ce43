"""The parts of a table: the titles above it, its header, and its body."""

from __future__ import annotations

import re
from typing import NamedTuple

from fas.formats.read.layout.headings import Heading, headings, is_known_unit, is_prose
from fas.formats.read.table import Row, Table, is_number, quantity, split, usual_width
from fas.support.errors import InputError

_PLACING = {"x", "y", "z", "position", "r"}


class Parts(NamedTuple):
    header: list[Heading] | None
    body: list[Row]
    is_counted: bool = False  # whether a count of the rows stood above them, as HFSS writes it


def parts_of(table: Table, headerless: bool = False) -> Parts:
    if not table.rows:
        raise InputError(f"{table.origin} holds no layout; give rows of 0 and 1, or of x and y.")
    if table.named:
        return Parts(headings(table.rows[0].cells), table.rows[1:])
    start = _first_data_row(table)
    above, body = table.rows[:start], table.rows[start:]
    _check_is_a_table(table, body)
    if len(body) > 1 and len(body[0].cells) == 1 and len(body[1].cells) == 5:
        if quantity(body[0].cells[0])[0] != len(body) - 1:
            count = body[0].cells[0]
            raise table.error(body[0], f"this counts {count} ports, but {len(body) - 1} follow; correct it.")
        return Parts(None, body[1:], True)
    header, used = (None, 0) if headerless else _header(table, above, body)
    if above[: len(above) - used]:
        table.notes.append(
            f"took what stands above {table.row_word} {table.rows[start - used].line} for a title"
        )
    repeated = [row.cells for row in above[len(above) - used :]]  # as on each page of a printed table
    return Parts(header, [row for row in body if row.cells not in repeated])


def _check_is_a_table(table: Table, body: list[Row]) -> None:
    """Source code, settings and logs hold numbers too. A table with a few faults gets its own error later."""
    rows = body[:: len(body) // 200 + 1]
    width = usual_width(rows)
    regular = [row for row in rows if len(row.cells) == width and any(map(is_number, row.cells))]
    keys = [re.match(r"([^=:]*[A-Za-z][^=:]*)[=:]", " ".join(row.cells)) for row in rows]
    names = {re.sub(r"[\d\s]", "", key[1]) for key in keys if key}
    is_ragged = len(rows) > 4 and 2 * len(regular) < len(rows)
    if is_ragged or (len(names) > 2 and 2 * len(names) > len(rows)):
        raise InputError(
            f"{table.origin} is no table: few of its lines are rows of numbers. Save the ports as CSV, one "
            "to a row under a header such as x (mm), y (mm)."
        )


def _first_data_row(table: Table) -> int:
    """A first row with one typo is data, and must get its error rather than pass for a title."""
    rows = table.rows[:: len(table.rows) // 200 + 1]
    numbered = [row for row in rows if any(map(is_number, row.cells))]
    if not numbered:
        is_header = any(each.role for each in headings(table.rows[-1].cells))
        fault = (
            "no ports follow this header; the layout is empty"
            if is_header
            else "this is no table of ports, since there are no numbers here or below"
        )
        raise table.error(
            table.rows[-1 if is_header else 0], f"{fault}. Give rows of 0 and 1, or of x and y."
        )
    width = usual_width(numbered[::-1])
    usual = [row.cells for row in numbered if len(row.cells) == width]
    numeric = [k for k in range(width) if 2 * sum(is_number(cells[k]) for cells in usual) > len(usual)]
    for start, row in enumerate(table.rows):
        cells = row.cells
        if not cells[0] and start == 0 and cells[1:] == [str(k) for k in range(len(cells) - 1)]:
            continue  # pandas' header, above its index
        numbers = sum(is_number(cells[k]) for k in numeric if k < len(cells))
        leads = is_number(cells[0]) and 2 * sum(map(is_number, cells)) >= len(cells)
        one_typo = numbers >= max(len(numeric) - 1, 1) or re.fullmatch(r"(?=.{3})[01]*.[01]*", cells[0])
        named_row = 0 not in numeric and numbers >= max(len(numeric) - 1, 2)
        if leads or named_row or (one_typo and len(cells) == width):
            return start
    return table.rows.index(numbered[0])


def _header(table: Table, above: list[Row], body: list[Row]) -> tuple[list[Heading] | None, int]:
    """The headings, and how many of the rows above the body they take."""
    width = usual_width(body)
    units: list[str] = []
    for used, row in enumerate(above[::-1], 1):
        titles = _titles(row, table.delimiter, width)
        if all(re.fullmatch(r"[-=:+| ]*", title) for title in titles):
            continue
        bare = [title.strip("()[]- ") for title in titles]
        is_units = all(
            not cell or is_known_unit(cell) or cell != title
            for cell, title in zip(bare, titles, strict=True)
            if cell.count("(") + cell.count("[") == 0
        )
        if (
            not units
            and used < len(above)
            and is_units
            and not any(each.role in _PLACING for each in headings(titles))
        ):
            units = [""] * (width - len(bare)) * (table.delimiter == " ") + bare
            continue
        found = headings([""] * (len(titles) == width - 1 and _has_row_names(body, titles)) + titles)
        names_axes = {"x", "y"} <= {each.role for each in found}
        # Where the last column is empty, the header is wider than the rows.
        names_drive = len(found) > width and all(each.role for each in found)
        if len(found) == width or names_drive or (names_axes and not is_prose(titles)):
            units += [""] * len(found)
            return [
                each._replace(unit=each.unit or unit) for each, unit in zip(found, units, strict=False)
            ], used
        break
    return _comment_as_header(table, body, width), 0


def _has_row_names(body: list[Row], titles: list[str]) -> bool:
    """R leaves the column of row names without a heading."""
    return len(titles) > 1 and [row.cells[0] for row in body] == [str(k + 1) for k in range(len(body))]


def _comment_as_header(table: Table, body: list[Row], width: int) -> list[Heading] | None:
    """Only one that fits the data cell for cell, and that reads as headings, not as a sentence."""
    typical = next(row.cells for row in body[len(body) // 2 :] + body if len(row.cells) == width)
    for row in [row for row in table.comments if row.line < body[0].line][:-200:-1]:
        unlabelled = Row(row.line, re.sub(r"^[\w ]+:\s*", "", "\0".join(row.cells)).strip("\0").split("\0"))
        for titles in (_titles(each, table.delimiter, width) for each in (row, unlabelled)):
            found = headings(titles)
            if (
                len(found) != width
                or is_prose(titles)
                or titles[0].endswith(":")
                or any(map(is_number, titles))
            ):
                continue
            placing = [cell for each, cell in zip(found, typical, strict=True) if each.role in _PLACING]
            is_parted = (
                table.delimiter not in (" ", "")
                and len(row.cells) > 1
                and not any(" " in t.split("(")[0].strip() for t in titles)
            )
            if (placing and all(map(is_number, placing))) or (is_parted and not placing):
                return found
    return None


def _titles(row: Row, delimiter: str, width: int) -> list[str]:
    """A header may be padded with spaces though tabs or commas part the data."""
    cells = row.cells[:]
    while len(cells) > 1 and not cells[-1]:
        cells.pop()
    if (len(cells) > 1 and delimiter != " ") or (width == 1 and delimiter != " "):
        return cells
    if len(cells) == width and not any(cell.startswith(("(", "[")) or "," in cell for cell in cells[1:]):
        return [cell.rstrip(",") for cell in cells]
    line = " ".join(cells)
    if not line.lstrip().startswith(("(", "[")):
        line = re.sub(r"\s+(?=[(\[])", "", line)
    return split(line, next((mark for mark in ",;" if mark in line), " ")) or [""]
