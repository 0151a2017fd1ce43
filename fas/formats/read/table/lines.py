"""A file's lines, and the cells on them, however a program or a spreadsheet has parted them.

The csv module parts a line, and NumPy reads runs of bare numbers. pandas would do both, but only for one
table of one width, and it takes longer to import than a layout to score.
"""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import compress, groupby
from typing import NamedTuple

import numpy as np

from fas.formats.read.table.cells import BROKEN, NUMBER, is_number, value_of
from fas.formats.read.table.vocabulary import unit_of
from fas.model.numpy_types import Floats
from fas.support.errors import InputError, brief

COMMENT = re.compile(rf'^[\s"]*(?!{BROKEN})(#|%|!|//|\*\*|sep=)+')
TWO_NUMBERS = re.compile(r'[\s,;"|]*[-+]?[\d.][-+\d.eE]*[\s,;"|]+[-+]?\.?\d[-+\d.eE]*(?:[\s,;"|]|$)')
_COMMENT_AFTER_ROW = re.compile(rf"(?<=\d)[\s,;]*(\*\*|\s//|\s(?!{BROKEN})[#%!] *[A-Za-z]).*")
_SPACED_COMPLEX = re.compile(rf"(?<=[\d.]) ([-+]) (?={NUMBER}[ij]\b)", re.IGNORECASE)
_SPACED_UNIT = re.compile(rf"(?<!\S)({NUMBER}) (m|[^\W\d_]{{2,}})(?!\S)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_FILLED = re.compile(r'[^\s,;"|]')
_DELIMITERS = ("\t", ";", ",", "|", " ")
_AT_ONCE = 20_000  # rows
_HEAD = 200  # lines, in which a format shows itself


class Section(NamedTuple):
    heading: range  # the lines of text above the rows
    rows: range


class Lines:
    """Those that are not blank, numbered from 0."""

    def __init__(self, texts: list[str], origin: str, delimiter: str = "", row_word: str = "line") -> None:
        self.origin, self.row_word = origin, row_word
        is_filled = list(map(bool, map(_FILLED.search, texts)))
        self.texts, self.in_file = list(compress(texts, is_filled)), np.flatnonzero(is_filled) + 1
        probe = [self.texts[k][:2000] for k in self.spread(40)]
        self.delimiter = delimiter or _delimiter_of(probe)
        # A spreadsheet's table need not start in its first column.
        rows = [text for text in probe if any(map(is_number, split(text, self.delimiter)))]
        while rows and all(text.startswith(self.delimiter) for text in rows) and self.delimiter != " ":
            rows = [text[1:] for text in rows]
            self.texts = [text.removeprefix(self.delimiter) for text in self.texts]

    @classmethod
    def of_cells(cls, rows: Iterable[Iterable[object]], origin: str, row_word: str = "row") -> Lines:
        cells = (("" if cell is None else " ".join(str(cell).split()) for cell in row) for row in rows)
        return cls(["\t".join(row) for row in cells], origin, "\t", row_word)

    def __len__(self) -> int:
        return len(self.texts)

    def spread(self, count: int) -> list[int]:
        """About so many lines that span the file, and are no comments."""
        return [k for k in range(len(self))[:: -(len(self) // count + 1)][::-1] if not self.is_comment(k)]

    def error(self, index: int, message: str) -> InputError:
        line = self.in_file[min(index, len(self) - 1)]
        return InputError(f"{self.origin}, {self.row_word} {line}: {message}")

    def damage(self, index: int, fault: str) -> InputError:
        return self.error(index, f"{fault}; export the file again, whole.")

    def is_comment(self, index: int) -> bool:
        return bool(COMMENT.match(self.texts[index]))

    def cells(self, index: int) -> list[str]:
        text = self.texts[index] if index < len(self) else ""
        return split(_COMMENT_AFTER_ROW.sub("", text), self.delimiter)

    def filled(self, index: int) -> list[str]:
        return [cell for cell in self.cells(index) if cell]

    def checked(self, index: int, cells: list[str], least: int, most: float) -> list[str]:
        """Empty cells at the end may be more."""
        if len(cells) < least or len(trimmed(cells)) > most:
            count, right = len(trimmed(cells)), least if len(cells) < least else most
            raise self.error(index, f"{count} values where there should be {right}; correct or remove it.")
        return cells

    def words(self, index: int) -> str:
        """The line with single spaces, and without the quotes and separators of a spreadsheet."""
        parts = self.texts[index].split('"') if index < len(self) else []
        parts[::2] = [unquoted.replace(self.delimiter, " ") for unquoted in parts[::2]]
        return " ".join(" ".join(parts).split()).strip(",; ")

    def find(self, pattern: str, within: Sequence[int] = range(_HEAD)) -> re.Match[str] | None:
        """On the first line whose words hold it."""
        return next(filter(None, (re.search(pattern, self.words(k), re.IGNORECASE) for k in within)), None)

    def sections(self, is_row: Callable[[int], bool] = lambda _: False) -> list[Section]:
        """Each run of rows with the text above it. A line that starts with two numbers is always a row."""
        sections, start, stop = [], 0, 0
        kinds = (bool(TWO_NUMBERS.match(text) or is_row(k)) for k, text in enumerate(self.texts))
        for are_rows, run in groupby(kinds):
            first, stop = stop, stop + len(list(run))
            if are_rows:
                sections.append(Section(range(start, first), range(first, stop)))
                start = stop
        return sections + ([Section(range(start, stop), range(0))] if start < stop else [])

    def values(self, rows: Sequence[int], width: int, most: float = 0, *, packed: bool = False) -> Floats:
        """NaN for an empty cell, and +inf for one that is no number in its column's unit.

        A row may have up to `most` cells. In a `packed` one, empty cells do not count.
        """
        values, cells_of = np.empty((len(rows), width)), self.filled if packed else self.cells
        units: dict[int, str] = {}
        for start in range(0, len(rows), _AT_ONCE):
            part = rows[start : start + _AT_ONCE]
            if (found := self._bare_numbers(part, width, most, packed)) is None:
                cells = [self.checked(k, cells_of(k), width, max(width, most))[:width] for k in part]
                if doubt := comma_doubt(cells, self.delimiter):
                    raise self.error(part[doubt[0]], doubt[1])
                found = np.array([[_size(cell, k, units) for k, cell in enumerate(row)] for row in cells])
            values[start : start + _AT_ONCE] = found
        return values

    def numbers(self, rows: Sequence[int], width: int, most: float = 0) -> Floats:
        """Where a format has nothing but numbers."""
        values = self.values(rows, width, most, packed=True)
        for row, column in np.argwhere(~(values < math.inf))[:1]:
            raise self.error(rows[row], cell_fault(self.filled(rows[row])[column], column))
        return values

    def check_count(self, rows: Sequence[int], expected: int, index: int) -> None:
        if len(rows) != expected:
            raise self.damage(index, f"the header announces {expected:,} rows, but {len(rows):,} follow")

    def _bare_numbers(self, rows: Sequence[int], width: int, most: float, packed: bool) -> Floats | None:
        """The quick way."""
        strip, edge = str.strip if packed else str.rstrip, f" \t{self.delimiter}"
        texts = [strip(self.texts[k], edge) for k in rows]
        if self.delimiter != "," and not any("." in text for text in texts):
            texts = [text.replace(",", ".") for text in texts]
        mark, used = self.delimiter.strip(" ") or None, range(width) if most == math.inf else None
        with suppress(ValueError):
            values = np.loadtxt(texts, delimiter=mark, usecols=used, comments=None, quotechar='"', ndmin=2)
            return values if values.shape == (len(rows), width) else None
        return None


def split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = _SPACED_COMPLEX.sub(r"\1", " ".join(text.split()))
        text = _SPACED_UNIT.sub(lambda pair: pair[1] + pair[2] if unit_of(pair[2]).kind else pair[0], text)
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    except csv.Error:
        raise InputError("a line of the file is too long for a table; is it the right file?") from None


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty ones at the end."""
    return cells[: max((k + 1 for k, cell in enumerate(cells) if cell), default=0)]


def cell_fault(cell: str, column: int) -> str:
    fault = f"{brief(cell)} is not a number like the others" if cell else "the cell is empty"
    return f"in column {column + 1}, {fault}; write one."


def comma_doubt(rows: list[list[str]], delimiter: str) -> tuple[int, str] | None:
    """1,250 may be one and a quarter or over a thousand: its row and the fault, unless others settle it."""
    numbers = {cell: k for k, row in enumerate(rows) for cell in row if is_number(cell)}
    commas = [cell for cell in numbers if "," in cell]
    like_thousands = delimiter != ";" and all(map(_THOUSANDS.fullmatch, commas))
    other_form = r"\.|^[-+]?[1-9]\d{1,2}$" if like_thousands else r"\."
    if not commas or not any(re.search(other_form, cell) for cell in numbers):
        return None
    return numbers[commas[0]], f"the comma in {brief(commas[0])} may mark thousands; write like 1250.5."


def _size(cell: str, column: int, units: dict[int, str]) -> float:
    """A complex number gives its size, as HFSS may write a field in one cell."""
    if cell.lower() in ("", "nan"):
        return math.nan
    number, unit = value_of(cell)
    size = abs(number) if isinstance(number, complex) else number
    return math.inf if math.isnan(size) or units.setdefault(column, unit) != unit else size


def _delimiter_of(probe: list[str]) -> str:
    """The one that gives the most numbers."""
    parted = {mark: [split(text, mark) for text in probe] for mark in _DELIMITERS}
    cells = {mark: [cell for row in rows for cell in row if cell] for mark, rows in parted.items()}
    best = max(_DELIMITERS, key=lambda mark: sum(1 if is_number(cell) else -0.1 for cell in cells[mark]))
    # A name such as "port 1" holds a number too, so a mark that parts every line alike beats the space.
    for mark in _DELIMITERS[:-1] if best == " " else ():
        rows = parted[mark][len(probe) // 2 :]
        if all(sum(map(is_number, row)) > 1 and (mark != "," or not is_number(row[0])) for row in rows):
            return mark
    return ";" if best == "," and _is_one_decimal_column(probe[1:]) else best


def _is_one_decimal_column(texts: list[str]) -> bool:
    """No pair of whole numbers is written 2,054, and no table of pairs has rows of one number."""
    found = [re.fullmatch(r"\s*[-+]?\d+(?:,(\d+))?\s*", text) for text in texts]
    fractions = [match[1] or "" for match in found if match]
    is_telling = any(not digits or re.match(r"0\d", digits) for digits in fractions)
    return all(found) and is_telling and any(len(digits) > 1 for digits in fractions)
