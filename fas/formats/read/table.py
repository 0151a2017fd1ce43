"""The first step of reading: a file's rows and cells, whatever separates them."""

from __future__ import annotations

import cmath
import csv
import math
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fas.model.units import find_unit
from fas.support.errors import InputError, brief

MAX_CELLS = 3_000_000
COMMENT = re.compile(
    r'\s*"?\s*(?!#(?:[A-Z/0]+[!?]|N/A|NV\b))(#|%|!|//|\*\*)+'
)  # but #DIV/0! is a broken cell
_DELIMITERS = ("\t", ";", ",", "|", " ")
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d+|\.)?|[.,]\d+)([eEdD][-+]?\d+)?", re.ASCII)
_TRUTHS = {"true": 1.0, "false": 0.0}
# Units of a drive, by their size in volts, amperes or watts.
LINEAR_UNITS = {"v": 1.0, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6, "μv": 1e-6, "kv": 1e3, "a": 1.0, "ma": 1e-3}
POWER_UNITS = {"w": 1.0, "mw": 1e-3, "uw": 1e-6, "µw": 1e-6, "μw": 1e-6, "kw": 1e3, "watt": 1.0, "watts": 1.0}
_OTHER_UNITS = {"deg", "°", "rad", "db", "dbm", "dbw", *LINEAR_UNITS, *POWER_UNITS}
_UNSIGNED = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
_COMPLEX = re.compile(
    rf"(?:(?P<real>[-+]?{_UNSIGNED})(?=[-+]))?(?P<sign>\+?-|\+?)"
    rf"(?:(?P<imag>{_UNSIGNED})\*?[ij]|(?<=[-+])[ij]\*?(?P<after>{_UNSIGNED}))",
    re.ASCII,
)
_SPACED_COMPLEX = re.compile(rf"(?<=[\d.])\s+([-+])\s+(?={_UNSIGNED}[ij]\b)", re.IGNORECASE)
_ON_VALUE = re.compile(r"(.*[\d.])\s*([^\d\s.,]+)")


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Table:
    origin: str
    rows: list[Row]
    comments: list[Row] = field(default_factory=list)
    delimiter: str = ""
    row_word: str = "line"
    named: bool = False  # whether the first row is sure to be a header
    by_columns: bool = False  # whether a flat matrix runs down its columns, as MATLAB's do
    shape: tuple[int, int] | None = None  # of the variables whose values its rows are
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def error(self, row: Row, message: str) -> InputError:
        return InputError(f"{self.origin}, {self.row_word} {row.line}: {message}")


def to_number(cell: str) -> float:
    """NaN unless the cell is a number, with a decimal point or comma, or a truth value."""
    if _NUMBER.fullmatch(cell):
        return float(cell.lower().replace(",", ".").replace("d", "e"))
    return _TRUTHS.get(cell.lower(), math.nan)


@lru_cache(maxsize=100_000)
def quantity(cell: str) -> tuple[float, str]:
    """A number, and the unit that stands on it, as in 2.5mm."""
    if math.isnan(value := to_number(cell)) and (match := _ON_VALUE.fullmatch(cell)) and is_unit(match[2]):
        return to_number(match[1]), match[2]
    return value, ""


@lru_cache(maxsize=100_000)
def to_complex(cell: str) -> complex:
    """A real number, or a+bi as MATLAB, NumPy and spreadsheets write it; else NaN."""
    if not math.isnan(value := quantity(cell)[0]):
        return value
    match = _COMPLEX.fullmatch(cell.lower().replace(" ", "").removeprefix("(").removesuffix(")"))
    if not match:
        return math.nan
    imag = to_number(match["imag"] or match["after"])
    return complex(to_number(match["real"] or "0"), -imag if "-" in match["sign"] else imag)


def is_number(cell: str) -> bool:
    return cmath.isfinite(to_complex(cell))


def is_unit(text: str) -> bool:
    return text.lower() in _OTHER_UNITS or find_unit(text) is not None


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        cells: list[str] = []
        line = _SPACED_COMPLEX.sub(r"\1", line) if "i" in line or "j" in line else line
        for cell in re.findall(r'"[^"]*"|\S+', line) if '"' in line else line.split():
            if (
                cell[0].isalpha()
                and cells
                and is_unit(cell)
                and len(cell) + (cell == "m") > 1
                and _NUMBER.fullmatch(cells[-1])
            ):
                cells[-1] += cell
            else:
                cells.append(cell.strip('"').strip())
        return cells
    cells = (
        next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        if '"' in line
        else line.split(delimiter)
    )
    return [cell.strip() for cell in cells]


def delimiter_of(probe: list[str]) -> str:
    """From a few lines that span a file."""
    delimiter = max(_DELIMITERS, key=lambda each: _score(probe, each))
    # A name such as "port 1" holds a number too, so a mark that parts every line alike beats the space.
    for mark in _DELIMITERS[:-1] if delimiter == " " else ():
        parted = [split(line[:2000], mark) for line in probe[len(probe) // 2 :]]
        is_name = [not any(map(is_number, cells[:1])) or mark != "," for cells in parted]
        if all(is_name) and all(len(cells) > 1 and sum(map(is_number, cells)) > 1 for cells in parted):
            return mark
    return delimiter


def from_text(text: str, path: Path) -> Table:
    lines, comments = [], []
    if len(raw_lines := text.split("\n")) > MAX_CELLS // 8 or max(map(len, raw_lines)) > 130_000:
        raise InputError(
            f"{path} has too many lines, or too long a line, for a layout; is it the right file?"
        )
    for number, line in enumerate(raw_lines, 1):
        if comment := COMMENT.match(line):
            comments.append((number, line[comment.end() :]))
        elif line.strip() and not line.lower().startswith("sep="):
            lines.append((number, _without_brackets(line)))
    delimiter = delimiter_of([line for _, line in lines[:: len(lines) // 40 + 1]])
    if delimiter == "," and _is_one_decimal_column([line for _, line in lines[1:]]):
        delimiter = ";"
    if delimiter != " " and sum(line.count(delimiter) for _, line in lines) > MAX_CELLS:
        raise InputError(f"{path} has over {MAX_CELLS:,} cells, too many for a layout; is it the right file?")
    rows, comment_rows = ([Row(n, split(line, delimiter)) for n, line in part] for part in (lines, comments))
    return Table(str(path), trimmed(rows), comment_rows, delimiter)


def trimmed(rows: list[Row]) -> list[Row]:
    """Without blank rows, and without the empty cells that spreadsheets leave around a block."""
    rows = [row for row in rows if any(row.cells)]
    margin = min((next(k for k, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    for row in rows:
        while not row.cells[-1]:
            row.cells.pop()
    return [Row(row.line, row.cells[margin:]) for row in rows]


def check_decimal_marks(table: Table, cells: list[tuple[Row, str]]) -> None:
    """1,250 may be one and a quarter or over a thousand; refuse a file that does not settle it."""
    commas = [(row, cell) for row, cell in cells if "," in cell]
    if not commas:
        return
    like_thousands = all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell) for _, cell in commas)
    has_whole = any(re.fullmatch(r"[-+]?[1-9]\d{1,2}", cell) for _, cell in cells)
    if any("." in cell for _, cell in cells) or (like_thousands and has_whole and table.delimiter != ";"):
        row, cell = commas[0]
        raise table.error(
            row,
            f"the comma in {brief(cell)} may mark decimals or thousands; write plain numbers like 1250.5.",
        )


def _without_brackets(line: str) -> str:
    """A matrix pasted from MATLAB or Python."""
    inner = re.sub(r"^\s*(\w+\s*=\s*)?\[+", "", line).rstrip("]; ,") if "[" in line or "]" in line else line
    inner = inner.rstrip("; ")
    return inner if re.fullmatch(r"[-+\d.eEij(),\s]*", inner) else line


def _is_one_decimal_column(lines: list[str]) -> bool:
    """No pair of whole numbers is written 2,054, and no table of pairs has rows of one number."""
    found = [re.fullmatch(r"\s*[-+]?\d+(?:,(\d+))?\s*", line) for line in lines]
    fractions = [match[1] or "" for match in found if match]
    is_telling = any(not digits or re.match(r"0\d", digits) for digits in fractions)
    return all(found) and is_telling and any(len(digits) > 1 for digits in fractions)


def _score(lines: list[str], delimiter: str) -> float:
    cells = [cell for line in lines for cell in split(line[:2000], delimiter) if cell]
    return sum(1 if is_number(cell) else -0.1 for cell in cells)


def declared(table: Table, pattern: str) -> str | None:
    """What a comment or a title above the data states, such as `# unit: meters`: the group of `pattern`."""
    for row in table.comments[:200] + table.rows[:10]:
        text = " ".join(row.cells) if table.delimiter != "," else ",".join(row.cells).strip(",")
        if match := re.fullmatch(rf"\s*{pattern}[\s\"]*", text, re.IGNORECASE):
            return match[1]
    return None


def usual_width(rows: list[Row]) -> int:
    return Counter(len(row.cells) for row in rows).most_common(1)[0][0]


def numbers(table: Table, rows: list[Row], columns: list[int], may_be_complex: bool = False) -> np.ndarray:
    cells = {row.cells[k] for row in rows for k in columns}
    known = {cell: to_complex(cell) if may_be_complex else quantity(cell)[0] for cell in cells}
    values = np.array([[known[row.cells[k]] for k in columns] for row in rows])
    if not np.isfinite(values).all():
        line, column = np.argwhere(~np.isfinite(values))[0]
        cell = rows[line].cells[columns[column]]
        fault = (
            f"{brief(cell)} is not a {'real ' if is_number(cell) else ''}number"
            if cell
            else "the cell is empty"
        )
        raise table.error(
            rows[line], f"in column {columns[column] + 1}, {fault}; write one (in a mask, 0 or 1)."
        )
    return values


def check_widths(table: Table, body: list[Row]) -> int:
    width = usual_width(body)
    for row in body:
        if len(row.cells) != width:
            raise table.error(
                row,
                f"{len(row.cells)} values where other rows have {width}; complete it, or start it with #.",
            )
    return width
