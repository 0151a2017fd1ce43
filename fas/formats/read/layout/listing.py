"""Ports as a file lists them: columns with roles, and the questions that a doubt about them becomes."""

from __future__ import annotations

import re
import shlex
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fas.formats.read.layout.headings import Heading
from fas.formats.read.options import BLANK, ROLES
from fas.formats.read.table import Row, Table, is_number, numbers, quantity, to_complex, to_number
from fas.support.errors import InputError

COORDINATES = {"x", "y", "z", "r"}
_STATES = dict.fromkeys(("on", "yes", "y", "active", "enabled"), 1)
_STATES |= dict.fromkeys(("off", "no", "n", "inactive", "disabled"), 0)


class Column(NamedTuple):
    title: str
    units: list[str]  # of each value, as written, or empty
    values: np.ndarray  # only an amplitude's may be complex

    @property
    def unit(self) -> str:
        return next(filter(None, self.units), "")


@dataclass
class Listing:
    table: Table
    rows: list[Row]
    header: list[Heading]
    wanted: dict[str, str]  # what --columns says of each role
    is_counted: bool = False  # as in parts.Parts
    roles: dict[str, int] = field(default_factory=dict)  # the column of each

    @property
    def chosen(self) -> bool:
        """Whether --columns has spoken."""
        return bool(self.wanted.keys() - {"header"})

    @property
    def has_positions(self) -> bool:
        return bool(self.roles.keys() & COORDINATES)

    def cells(self, index: int) -> list[str]:
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def values(self, index: int) -> np.ndarray:
        """NaN where a cell is no number."""
        return np.array([to_complex(cell) for cell in self.cells(index)])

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
        values = numbers(self.table, self.rows, [index], may_be_complex=role == "amplitude")
        return Column(self.title(index), units, values[:, 0])

    def name(self, index: int) -> str:
        """How --columns names this column."""
        titles = [each.title for each in self.header]
        is_plain = re.fullmatch(r"[A-Za-z][\w-]*", titles[index]) and titles.count(titles[index]) == 1
        return titles[index] if is_plain and titles[index] != "none" else str(index + 1)

    def flag(self, changes: dict[str, str]) -> str:
        """--columns with these changes. What neither the user nor a title settled is blank."""
        parts = {
            role: self.name(index) if self.header[index].title else BLANK
            for role, index in self.roles.items()
            if role in ROLES
        }
        parts |= self.wanted | changes
        return "--columns " + shlex.quote(",".join(f"{role}={column}" for role, column in parts.items()))

    def question(self, fault: str, remedy: str, row: int = 0) -> InputError:
        listed = ", ".join(
            f"{k + 1}: {each.title or self.cells(k)[0] + ' …'}" for k, each in enumerate(self.header[:40])
        )
        return self.table.error(self.rows[row], f"{fault}. Its columns are {listed}. {remedy}")

    def ask_for_unit(self, role: str, fault: str, choices: str) -> InputError:
        flag = self.flag({role: f"{self.name(self.roles[role])}:{BLANK}"})
        return self.question(fault, f"Write {choices} for the last blank in {flag}")

    def ask_for_roles(self, fault: str) -> InputError:
        return self.question(
            fault,
            f"Fill in the blanks of {self.flag({'x': BLANK, 'y': BLANK})} with names or numbers. Leave out y "
            "for a line, and add amplitude, phase, on or off where the file has them. For weights without "
            "positions, give their pitch with --spacing instead.",
        )

    def is_state(self, index: int) -> bool:
        values = {
            _STATES.get(cell.lower(), to_number(cell)) if cell else 0 for cell in set(self.cells(index))
        }
        return values == {0, 1}

    def is_count(self, index: int) -> bool:
        values = self.values(index)
        return bool(len(values) > 3 and values[0] in (0, 1) and (np.diff(values) == 1).all())

    def varies(self, index: int) -> bool:
        return len(set(self.cells(index))) > 1

    @property
    def numeric(self) -> list[int]:
        return [
            k for k in range(len(self.header)) if 2 * sum(map(is_number, self.cells(k))) >= len(self.rows)
        ]
