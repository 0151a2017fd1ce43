"""A layout's text, or a sheet of a workbook, as a listing."""

from __future__ import annotations

import re

import numpy as np

from fas.formats.read.binary import MAX_CELLS, check_size
from fas.formats.read.layout.listing import Listing, port_titles
from fas.formats.read.table.lines import COMMENT, Lines
from fas.formats.read.table.titled import Table, table_of
from fas.support.errors import InputError

_PASTED_ROW = re.compile(r"\s*(?:\w+\s*=\s*(?=\[))?\[*+([-+\d.eEij(),\s]*+)[\]; ,]*")
_LONGEST_LINE = 130_000
_SETTING = re.compile(r"([^=:]*[A-Za-z][^=:]*)[=:]")


def from_text(text: str, origin: str) -> Listing:
    """A matrix pasted from MATLAB or Python loses its brackets."""
    check_size(len(texts := text.split("\n")), MAX_CELLS // 8, origin)
    check_size(max(map(len, texts)), _LONGEST_LINE, origin)
    texts = [match[1] if (match := _PASTED_ROW.fullmatch(line)) else line for line in texts]
    return from_lines(Lines(texts, origin))


def from_lines(lines: Lines) -> Listing:
    if not (table := table_of(lines)):
        raise InputError("it holds no layout, or the layout is empty; give rows of 0 and 1, or of x and y.")
    check_size(len(table.rows) * (width := max(table.width, len(table.titles))), MAX_CELLS, lines.origin)
    _check_is_one_table(lines, table)
    rows, least = {k: lines.cells(k) for k in table.rows}, table.least_width
    if width == 1 and all(re.fullmatch("[01]{2,}", "".join(row)) for row in rows.values()):
        rows = {k: list(row[0]) for k, row in rows.items()}  # strings of bits
        least = width = len(rows[table.rows[0]])
    most = width if table.width == 1 else len(table.titles) or width
    padded = [lines.checked(k, row, least, most) + [""] * width for k, row in rows.items()]
    cells = np.array([row[:width] for row in padded], object)
    titles = port_titles(table.titles) if len(table.titles) == width else []
    listing = Listing(lines.origin, cells, titles, lines.row_word, lines.in_file[table.rows], lines.delimiter)
    listing.remarks = {lines.in_file[k]: COMMENT.sub("", lines.words(k), 1).strip() for k in table.remarks}
    listing.is_counted = bool(table.skipped) and width == 5 and not titles
    if prose := [k for k in table.remarks if not lines.is_comment(k)]:
        listing.notes.append(f"took {lines.row_word} {lines.in_file[prose[0]]} for a title")
    return listing


def _check_is_one_table(lines: Lines, table: Table) -> None:
    """Source code, settings and logs hold numbers too, and a codebook holds several arrays."""
    among_rows = [k for k in table.remarks if k > table.rows[0] and not lines.is_comment(k)]
    settings = filter(None, (_SETTING.match(lines.texts[k][:200]) for k in table.rows[:200]))
    names = {re.sub(r"[\d\s]", "", setting[1]) for setting in settings}
    if len(names) > max(2, len(table.rows[:200]) / 2) or len(among_rows) >= max(4, len(table.rows)):
        raise InputError("it is no table; save the ports one to a row, under titles such as x (mm), y (mm).")
    if among_rows:
        count = len(set(np.searchsorted(among_rows, table.rows)))
        blocks = f"the file holds {count} blocks; save the one to score in a file of its own, or"
        fault = blocks if count > 1 else "this is no row;"
        raise lines.error(among_rows[0], f"{fault} start this line with #.")
    for index in table.skipped:
        if (stated := lines.words(index)) != str(count := len(table.rows)):
            fault = f"counts {stated} ports, but {count} follow" if stated.isdecimal() else "is another block"
            raise lines.error(index, f"this {fault}; correct it, or start it with #.")
