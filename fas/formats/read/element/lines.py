"""A pattern file's lines, and the numbers on them, however a program or a spreadsheet has parted them."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fas.formats.read.table import COMMENT, Row, delimiter_of, split, to_complex, to_number, usual_width
from fas.model.numpy_types import Floats
from fas.model.units import HERTZ
from fas.support.errors import InputError, brief

NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_FILLED = re.compile(r'[^\s,;"|]')
_TWO_NUMBERS = re.compile(r'[\s,;"|]*[-+]?[\d.][-+\d.eE]*[\s,;"|]+[-+]?\.?\d[-+\d.eE]*(?:[\s,;"|]|$)')
_WITH_UNIT = re.compile(rf"({NUMBER})\s*([a-zA-Zµμ°/]+)")
_BARE_EXPONENT = re.compile(r"([-+]?\d*\.\d+)([-+]\d{3})")  # Fortran writes 1.5E-100 as 1.5-100
LEAST_HERTZ = 1e6  # a smaller frequency without a unit may be in megahertz or gigahertz
_FREQUENCY = rf"\b(?:freq\w*|f(?= ?=))\W{{0,4}}?(?:([kmg]?hz)\W{{1,4}}?)?({NUMBER})\W{{0,2}}([kmg]?hz)?"
_NO_FREQUENCY = r"\b(start|stop|step|span|range|min|max|if)\b|\d\s*([kmg]?hz)?\s*(-|to)\s*[\d.]+\s*[kmg]?hz"
_AT_ONCE = 20_000  # rows
_HEAD = 200  # lines, in which a format shows itself


class Section(NamedTuple):
    heading: range  # the lines of text above the rows
    rows: range


class Lines:
    """Those that are not blank, numbered from 0."""

    def __init__(self, text: str, path: Path) -> None:
        every = text.split("\n")
        filled = np.array([bool(_FILLED.search(line)) for line in every])
        self.path = path
        self.texts = [line for line, is_filled in zip(every, filled, strict=True) if is_filled]
        self._in_file = np.flatnonzero(filled) + 1
        spread = self.texts[:: -(len(self.texts) // 40 + 1)][::-1]
        self.delimiter = delimiter_of([line for line in spread if not COMMENT.match(line)])

    def __len__(self) -> int:
        return len(self.texts)

    def error(self, index: int, message: str) -> InputError:
        return InputError(f"{self.path}, line {self._in_file[min(index, len(self) - 1)]}: {message}")

    def words(self, index: int) -> str:
        """The line with single spaces, and without the quotes and separators of a spreadsheet."""
        if index >= len(self):
            return ""
        return " ".join(self.texts[index].replace('"', " ").replace(self.delimiter, " ").split()).strip(",; ")

    def cells(self, index: int) -> list[str]:
        """Without the empty ones at either end."""
        if index >= len(self):
            return []
        return split(self.texts[index].strip(f" \t{self.delimiter}"), self.delimiter)

    def find(self, pattern: str, within: Sequence[int] = range(_HEAD)) -> re.Match[str] | None:
        """On the first line whose words hold it."""
        return next(filter(None, (re.search(pattern, self.words(k), re.IGNORECASE) for k in within)), None)

    def frequency_in(self, comments: Sequence[int]) -> float | None:
        """The one that these lines state, with its unit or in so many hertz that it needs none."""
        found = set()
        for index in comments:
            if (stated := self.find(_FREQUENCY, [index])) and not self.find(_NO_FREQUENCY, [index]):
                unit = stated[3] or stated[1]
                if unit or hertz(stated[2], None) >= LEAST_HERTZ:
                    found.add(hertz(stated[2], unit))
        return found.pop() if len(found) == 1 else None

    def is_row(self, index: int) -> bool:
        """Whether it is mostly numbers, and at least two."""
        if _TWO_NUMBERS.match(self.texts[index]):
            return True
        if COMMENT.match(self.texts[index]):
            return False
        cells = self.cells(index)
        count = sum(map(holds_number, cells))
        return count > 1 and count > len(cells) / 2

    @cached_property
    def sections(self) -> list[Section]:
        """Each run of rows with the text above it. Text at the end has no rows."""
        sections, start, first_row = [], 0, 0
        for are_rows, run in groupby(range(len(self)), self.is_row):
            stop = max(run) + 1
            if are_rows:
                sections.append(Section(range(start, first_row), range(first_row, stop)))
                start = stop
            first_row = stop
        return sections + ([Section(range(start, len(self)), range(0))] if start < len(self) else [])

    def usual_width(self, rows: Sequence[int]) -> int:
        return usual_width([Row(k, self.cells(k)) for k in rows[:: len(rows) // 50 + 1]])

    def values(self, rows: Sequence[int], width: int, *, ignoring_more: bool = False) -> Floats:
        """NaN for a cell that is no number, or whose unit differs from that in the first row."""
        values = np.empty((len(rows), width))
        units = [number_and_unit(cell)[1] for cell in self.cells(rows[0])] if len(rows) else []
        for start in range(0, len(rows), _AT_ONCE):
            part = rows[start : start + _AT_ONCE]
            plain = None if any(units[:width]) else self._plain_values(part, width, ignoring_more)
            if plain is None:
                plain = np.array([list(self._row(k, width, units, ignoring_more)) for k in part])
            values[start : start + _AT_ONCE] = plain
        return values

    def numbers(self, rows: Sequence[int], width: int, *, ignoring_more: bool = False) -> Floats:
        """Where a format has nothing but numbers."""
        values = self.values(rows, width, ignoring_more=ignoring_more)
        if len(unread := np.argwhere(np.isnan(values))):
            row, column = unread[0]
            raise self.no_number(rows[row], column)
        return values

    def no_number(self, index: int, column: int) -> InputError:
        cell = self.cells(index)[column]
        fault = f"{brief(cell)} is not a number like the others" if cell else "the cell is empty"
        return self.error(index, f"in column {column + 1}, {fault}; write one, or export the pattern again.")

    def check_count(self, rows: Sequence[int], expected: int, index: int) -> None:
        if len(rows) != expected:
            raise self.error(
                index,
                f"the header announces {expected:,} rows, but {len(rows):,} follow; export the file again, "
                "whole.",
            )

    def _plain_values(self, rows: Sequence[int], width: int, ignoring_more: bool) -> Floats | None:
        """The quick way, for rows of bare numbers."""
        texts = [self.texts[k].strip(f" \t{self.delimiter}") for k in rows]
        if self.delimiter != "," and any("," in text for text in texts):
            if any("." in text for text in texts):
                return None
            texts = [text.replace(",", ".") for text in texts]
        delimiter, used = self.delimiter.strip(" ") or None, range(width) if ignoring_more else None
        try:
            values = np.loadtxt(
                texts, delimiter=delimiter, usecols=used, comments=None, quotechar='"', ndmin=2
            )
        except ValueError:
            return None
        return values if values.shape == (len(rows), width) else None

    def _row(self, index: int, width: int, units: list[str], ignoring_more: bool) -> Iterator[float]:
        cells = self.cells(index)
        if len(cells) < width or (len(cells) > width and not ignoring_more):
            raise self.error(
                index, f"{len(cells)} values where there should be {width}; complete it, or start it with #."
            )
        has_points = any("." in cell and not math.isnan(to_number(cell)) for cell in cells)
        for column, cell in enumerate(cells[:width]):
            value, unit = number_and_unit(cell)
            may_be_thousands = has_points and "," in cell
            yield math.nan if may_be_thousands or [unit] != units[column : column + 1] else value


def number_and_unit(cell: str) -> tuple[float, str]:
    """NaN unless it is a number. A complex one gives its size, as HFSS may write a field in one cell."""
    if not math.isnan(value := to_number(cell)):
        return value, ""
    if cell.lower() in ("-inf", "-infinity", "-1.#inf"):
        return -math.inf, ""
    if match := _BARE_EXPONENT.fullmatch(cell):
        return float(f"{match[1]}e{match[2]}"), ""
    if (match := _WITH_UNIT.fullmatch(cell)) and match[2] not in "ij":
        return to_number(match[1]), match[2].lower()
    return (abs(field) if cmath.isfinite(field := to_complex(cell)) else math.nan), ""


def holds_number(cell: str) -> bool:
    return not math.isnan(number_and_unit(cell)[0])


def hertz(number: str, unit: str | None) -> float:
    return to_number(number) * HERTZ[(unit or "").lower()]
