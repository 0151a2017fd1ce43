"""Ports as a file lists them: columns with roles, and the questions that a doubt about them becomes."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fas.formats.read.options import BLANK, DRIVE_ROLES, ROLES
from fas.formats.read.table.cells import value_of
from fas.formats.read.table.lines import cell_fault, comma_doubt
from fas.formats.read.table.titles import Title, listed, title_of
from fas.formats.read.table.vocabulary import VOCABULARY, named
from fas.support.errors import InputError

COORDINATES = ("x", "y", "z", "r")
_LARGEST = 1e15  # of a coordinate or a weight


def port_title(text: str) -> Title:
    """With the roles as a list of ports uses them."""
    title, roles = title_of(text), VOCABULARY["of_ports"]
    return title._replace(role=roles.get(title.role, title.role), hint=roles.get(title.hint, title.hint))


def port_titles(texts: Sequence[str]) -> list[Title]:
    """Together, E, N and U are x, y and z."""
    titles = list(map(port_title, texts))
    axes = [named(" ".join(title.words), {"x": "e", "y": "n", "z": "u"}) for title in titles]
    if {"x", "y"} <= set(axes) - {title.role for title in titles}:
        return [title._replace(role=axis or title.role) for title, axis in zip(titles, axes, strict=True)]
    return titles


def counts_up(values: np.ndarray, fewest: int) -> bool:
    """By one, from 0 or 1."""
    return bool(len(values) >= fewest and values[0] in (0, 1) and (np.diff(values) == 1).all())


@dataclass
class Listing:
    origin: str
    cells: np.ndarray  # (row, column), of text
    titles: list[Title] = field(default_factory=list)  # none without a header
    row_word: str = "row"
    lines: np.ndarray | None = None  # the number of each row in the file, unless they count from 1
    delimiter: str = ""
    remarks: dict[int, str] = field(default_factory=dict)  # the text around the rows, by its line
    is_headless: bool = False  # whether --columns says header=none
    is_counted: bool = False  # whether a count stands above five columns, as HFSS writes it
    by_columns: bool = False  # whether a flat matrix runs down its columns, as MATLAB's do
    shape: tuple[int, ...] | None = None  # of the variables or the matrix whose values its rows are
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    wanted: dict[str, str] = field(default_factory=dict)  # what --columns says of each role
    roles: dict[int, str] = field(default_factory=dict)  # by column

    @cached_property
    def values(self) -> np.ndarray:
        """Complex; NaN where a cell is no number."""
        return np.vectorize(lambda cell: value_of(cell).number, [complex])(self.cells)

    @cached_property
    def numeric(self) -> list[int]:
        return np.flatnonzero(np.isfinite(self.values).mean(axis=0) >= 0.5).tolist()

    @property
    def line_of(self) -> np.ndarray:
        return np.arange(len(self.cells)) + 1 if self.lines is None else self.lines

    def columns(self, *roles: str) -> list[int]:
        return [column for column, role in self.roles.items() if role in roles]

    def numbers(self, columns: int | list[int], may_be_complex: bool = False) -> np.ndarray:
        """Where each cell must be one. They are real unless one is not."""
        is_bad = ~(np.abs(self.values) < _LARGEST) | (np.iscomplex(self.values) & (not may_be_complex))
        for row, column in np.argwhere(is_bad & np.isin(range(is_bad.shape[1]), columns))[:1]:
            raise self.error(cell_fault(self.cells[row, column], column), row)
        if doubt := comma_doubt(self.cells[:, np.atleast_1d(columns)].tolist(), self.delimiter):
            raise self.error(doubt[1], doubt[0])
        values = self.values[:, columns].copy()
        return values if values.imag.any() else values.real

    def units(self, column: int) -> list[str]:
        """Of each value, as written on it or else in the title."""
        return [value_of(cell).unit or self.titles[column].unit for cell in self.cells[:, column]]

    def states(self, column: int) -> np.ndarray:
        """With 1 for on and 0 for off, also where those are words."""
        words = [named(cell.lower(), VOCABULARY["states"]) for cell in self.cells[:, column]]
        return np.array(words) == "on" if all(words) else self.values[:, column]

    def stated(self, pattern: str) -> str:
        """What a remark states, such as `# unit: meters`: the group of `pattern`."""
        matches = (re.fullmatch(pattern, remark, re.IGNORECASE) for remark in self.remarks.values())
        return next((match[1] for match in matches if match), "")

    def title(self, column: int) -> str:
        return self.titles[column].text or f"column {column + 1}"

    def name(self, column: int) -> str:
        """How --columns names this column."""
        text = self.titles[column].text
        is_unique = [title.text for title in self.titles].count(text) == 1
        return text if is_unique and re.fullmatch(r"(?!none$)[A-Za-z][\w-]*", text) else str(column + 1)

    def flag(self, changes: dict[str, str], without: tuple[str, ...] = ()) -> str:
        """--columns with these changes. What neither the user nor a title settled is blank."""
        # A titled drive needs no naming, which would let it overrule a column that differs.
        own = {role: self.name(k) if self.titles[k].text else BLANK for k, role in self.roles.items()}
        own = {role: name for role, name in own.items() if role not in DRIVE_ROLES or name == BLANK}
        kept = {role: name for role, name in (own | self.wanted).items() if role in set(ROLES) - set(without)}
        kept |= {"header": "none"} if self.is_headless else {}
        return "--columns " + shlex.quote(",".join(map("=".join, (kept | changes).items())))

    def error(self, message: str, row: int | np.integer = 0) -> InputError:
        return InputError(f"{self.origin}, {self.row_word} {self.line_of[row]}: {message}")

    def question(self, fault: str, remedy: str, row: int | np.integer = 0) -> InputError:
        return self.error(f"{fault}. {listed(self.titles, self.cells[0].tolist())} {remedy}", row)

    def ask_for_column(self, fault: str, role: str, without: tuple[str, ...] = ()) -> InputError:
        flag = self.flag({role: BLANK}, without)
        return self.question(fault, f"Name the column that counts, or none, for the blank in {flag}")

    def ask_for_unit(self, column: int, fault: str, choices: str) -> InputError:
        flag = self.flag({self.roles[column]: f"{self.name(column)}:{BLANK}"})
        return self.question(f"{self.title(column)} {fault}", f"Write {choices} for the last blank in {flag}")

    def ask_for_roles(self, fault: str) -> InputError:
        return self.question(
            fault,
            f"Fill in the blanks of {self.flag({'x': BLANK, 'y': BLANK})} with names or numbers. Leave out y "
            "for a line, and add amplitude, phase, on or off where the file has them, and header=none if the "
            "titles are a port. For weights without positions, give their pitch with --spacing instead.",
        )
