"""A layout's text, or a sheet of a workbook, as a listing."""

from __future__ import annotations

import re

import numpy as np

from fas.formats.read.binary import MAX_CELLS, check_size
from fas.formats.read.layout.listing import Listing, Row, port_titles
from fas.formats.read.table.lines import COMMENT, Lines, trimmed
from fas.formats.read.table.titled import Table, table_of
from fas.support.errors import InputError

_PASTED_ROW = re.compile(r"^\s*(?:\w+\s*=\s*(?=\[))?\[*([-+\d.eEij(),\s]*)(?:\][\]; ,]*|;[; ]*)?$")
_LONGEST_LINE = 130_000


def from_text(text: str, origin: str) -> Listing:
    """A matrix pasted from MATLAB or Python loses its brackets."""
    check_size(len(texts := text.split("\n")), MAX_CELLS // 8, origin)
    check_size(max(map(len, texts)), _LONGEST_LINE, origin)
    lines = Lines([match[1] if (match := _PASTED_ROW.match(each)) else each for each in texts], origin)
    check_size(
        text.count(lines.delimiter) if lines.delimiter != " " else len(text.split()), MAX_CELLS, origin
    )
    return from_lines(lines)


def from_lines(lines: Lines) -> Listing:
    if not (table := table_of(lines)) or not table.blocks[0].rows:
        fault = "holds no layout, or the layout is empty"
        raise InputError(f"{lines.origin} {fault}; give rows of 0 and 1, or of x and y.")
    indices = [k for _, rows in table.blocks for k in rows]
    rows = [Row(int(lines.in_file[k]), trimmed(lines.cells(k))) for k in indices]
    if len(table.titles) > 1:  # under a title, a cell may be empty
        rows = [
            Row(row.line, row.cells + lines.cells(k)[len(row.cells) :])
            for row, k in zip(rows, indices, strict=True)
        ]
        rows = [Row(row.line, row.cells[: max(table.width, len(trimmed(row.cells)))]) for row in rows]
    listing = Listing(lines.origin, port_titles(table.titles), rows, lines.row_word, lines.delimiter)
    text = [
        k for heading, _ in table.blocks for k in heading if k not in (*table.title_lines, *table.skipped)
    ]
    listing.remarks = {
        int(lines.in_file[k]): COMMENT.sub("", lines.words(k), 1).strip()
        for k in text
        if lines.is_comment(k) or k < indices[0]
    }
    prose = [k for k in text if not lines.is_comment(k) and any(map(str.isalnum, lines.texts[k]))]
    _check_is_one_table(lines, table, listing, [k for k in prose if k > indices[0]])
    if prose:
        listing.notes.append(f"took {lines.row_word} {lines.in_file[prose[0]]} for a title")
    for index in table.skipped:
        if (count := lines.words(index)) != str(len(rows)):
            fault = (
                f"this counts {count} ports, but {len(rows)} follow"
                if count.isdecimal()
                else "this row is not as wide as the others"
            )
            raise lines.error(index, f"{fault}; correct it, or start it with #.")
    listing.is_counted = bool(table.skipped) and table.width == 5 and not table.titles
    return listing


def _check_is_one_table(lines: Lines, table: Table, listing: Listing, among_rows: list[int]) -> None:
    """Source code, settings and logs hold numbers too, and a codebook holds several arrays."""
    sample = listing.rows[:: len(listing.rows) // 200 + 1]
    keys = (re.match(r"([^=:]*[A-Za-z][^=:]*)[=:]", " ".join(row.cells)) for row in sample)
    names = {re.sub(r"[\d\s]", "", key[1]) for key in keys if key}
    regular = np.mean([len(row.cells) == table.width for row in sample]) * len(listing.rows)
    if len(names) > max(2, len(sample) / 2) or (len(among_rows) > max(4, regular)):
        raise InputError(
            f"{lines.origin} is no table: few of its lines are rows of numbers. Save the ports as CSV, one "
            "to a row under a header such as x (mm), y (mm)."
        )
    if among_rows:
        blocks = (
            sum(bool(rows) and any(k in heading for k in among_rows) for heading, rows in table.blocks) + 1
        )
        fault = (
            f"this line parts the rows, so the file holds {blocks} blocks" if blocks > 1 else "this is no row"
        )
        remedy = "Save the block to score in a file of its own; if they are one array, " if blocks > 1 else ""
        raise lines.error(
            among_rows[0], f"{fault}. {f'{remedy}start' if remedy else 'Start'} the line with #."
        )
