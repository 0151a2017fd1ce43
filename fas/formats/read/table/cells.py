"""The number in a cell, as programs and spreadsheets write it."""

from __future__ import annotations

import cmath
import math
import re
from functools import lru_cache
from typing import NamedTuple

from fas.formats.read.table.vocabulary import unit_of

NUMBER = r"[-+]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eEdD][-+]?\d+)?"
BROKEN = r"#(?:[A-Z/0]+[!?]|N/A|NV\b)"  # a spreadsheet's failed formula, such as #DIV/0!
_QUANTITY = re.compile(rf"({NUMBER})\s*([^-+\d\s.,]*)", re.ASCII)
_BARE_EXPONENT = re.compile(r"([-+]?\d*\.\d+)([-+]\d{3})")  # Fortran writes 1.5E-100 as 1.5-100
_IMAGINARY_FIRST = re.compile(r"(?<=[-+])j([\d.].*?)(?=\)?$)")  # 1+j2
_WORDS = {"true": 1.0, "false": 0.0, "-inf": -math.inf, "-infinity": -math.inf, "-1.#inf": -math.inf}
_FAILED = re.compile(rf"(?i:[-+]?(nan|inf)|n/a)|{BROKEN}")


class Value(NamedTuple):
    number: complex  # a float unless the cell holds a+bi; NaN if it holds no number
    unit: str = ""  # as written on it, as in 2.5mm


@lru_cache(maxsize=100_000)
def value_of(cell: str) -> Value:
    if (match := _QUANTITY.fullmatch(cell)) and (not match[2] or unit_of(match[2]).kind):
        return Value(float(match[1].lower().replace(",", ".").replace("d", "e")), match[2])
    if match := _BARE_EXPONENT.fullmatch(cell):
        return Value(float(f"{match[1]}e{match[2]}"))
    if not re.fullmatch(r"(?=.*\d)[-+\d.,e()* ]*[ij][-+\d.,e)* ]*", cell.lower()):
        return Value(_WORDS.get(cell.lower(), math.nan))
    text = re.sub(r"[ *]|\+(?= *-)", "", cell.lower()).replace("i", "j").replace(",", ".")
    try:
        return Value(math.nan if text.startswith("j") else complex(_IMAGINARY_FIRST.sub(r"\1j", text)))
    except ValueError:
        return Value(math.nan)


def to_number(cell: str) -> float:
    """NaN unless it is real and has no unit."""
    number, unit = value_of(cell)
    return math.nan if unit or isinstance(number, complex) else number


def is_number(cell: str) -> bool:
    return cmath.isfinite(value_of(cell).number)


def stands_for_number(cell: str) -> bool:
    """Also one that failed, whose row must get an error and not pass for text."""
    return not cmath.isnan(value_of(cell).number) or bool(_FAILED.fullmatch(cell))
