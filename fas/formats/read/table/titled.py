"""The table among a file's lines: its titles, and its rows in the blocks that text sets apart."""

from __future__ import annotations

import re
from statistics import mode
from typing import NamedTuple

from fas.formats.read.table.cells import is_number, stands_for_number
from fas.formats.read.table.header import RULE, header_of
from fas.formats.read.table.lines import Lines, Section, trimmed
from fas.formats.read.table.titles import ANGLES, title_of

_SAMPLED = 200  # lines that tell the table's shape
_LONG_LINE, _SAMPLED_IF_LONG = 5000, 10


class Table(NamedTuple):
    titles: list[str]  # none without a header. Their count may differ from the width.
    title_lines: list[int]
    width: int
    numeric: list[int]  # the columns that hold mostly numbers
    blocks: list[Section]  # the first one's heading is all that stands above it
    rows: list[int]  # of all blocks
    remarks: list[int]  # the other lines of text
    skipped: list[int]  # rows of another width above it, such as a count

    @property
    def least_width(self) -> int:
        """Under a title, a last column of text may be left off."""
        return max(self.numeric, default=0) + 1 if self.titles else self.width


def table_of(lines: Lines) -> Table | None:
    """None if no line is a row of numbers."""
    count = _SAMPLED_IF_LONG if len(lines.words(len(lines) // 2)) > _LONG_LINE else _SAMPLED
    sample = [trimmed(lines.cells(k)) for k in lines.spread(count)]
    if not (sample := [cells for cells in sample if any(map(is_number, cells))]):
        return None
    width = mode(map(len, sample[::-1]))  # on a tie the later one, since a preamble comes first
    usual = [cells for cells in sample if len(cells) == width]
    numeric = [k for k in range(width) if 2 * sum(is_number(cells[k]) for cells in usual) > len(usual)]
    sections = lines.sections(lambda k: not lines.is_comment(k) and _is_row(lines.cells(k), width, numeric))
    # Rows of another width are a preamble only if text parts them from the table.
    skipped: list[int] = []
    while sections and not any(len(trimmed(lines.cells(k))) == width for k in sections[0].rows):
        skipped += sections.pop(0).rows
    if not sections:
        return None
    first = sections[0].rows
    if 0 in numeric and _are_numbered_titles(titles := trimmed(lines.cells(first[0]))):
        title_lines, first = [first[0]], first[1:]
    else:
        titles, title_lines = header_of(lines, first, width)
        top = lines.cells(first[0])
        is_count = trimmed(top) == [str(sum(len(rows) for _, rows in sections) - 1)]
        if (is_count and width > 1) or (len(top) == 1 and width > 2):
            skipped, first = [*skipped, first[0]], first[1:]
    width = max(width, min(len(titles), max(map(len, sample))))  # the last columns may be mostly empty
    blocks = [Section(range(first.start), first), *sections[1:]]
    rows = [k for block in blocks for k in block.rows]
    remarks = [k for block in blocks for k in block.heading if k not in title_lines and k not in skipped]
    remarks = [k for k in remarks if not RULE.fullmatch(lines.words(k))]
    return Table(titles, title_lines, width, numeric, blocks, rows, remarks, skipped) if rows else None


def _is_row(cells: list[str], width: int, numeric: list[int]) -> bool:
    """A row with a slip is still one, so that it gets its error and does not pass for text."""
    filled = [cell for cell in cells if cell] or [""]
    if stands_for_number(filled[0]) and 2 * sum(map(stands_for_number, filled)) >= len(filled):
        return True
    if width == 1:  # such as the bits 1O11
        return len(filled) == 1 and 2 * sum(map(str.isdigit, filled[0])) > len(filled[0])
    count = sum(stands_for_number(cells[k]) for k in numeric if k < len(cells))
    is_label = 0 in numeric and count == 1 and re.match(r"[^\W\d]{2}", cells[0])  # such as "Port 1"
    is_as_wide = len(trimmed(cells)) == width or (0 not in numeric and count > 1)
    return count >= max(len(numeric) - 1, 1) and is_as_wide and not is_label


def _are_numbered_titles(cells: list[str]) -> bool:
    """Theta\\Phi,0,10 or Angle,2GHz,3GHz; or pandas' ,0,1 above its index."""
    return title_of(cells[0]).hint in ANGLES or cells == ["", *map(str, range(len(cells) - 1))]
