"""Ports as a file lists them: columns with roles, and the questions that a doubt about them becomes."""

from __future__ import annotations

import re
import shlex
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fas.formats.read.options import BLANK, ROLES
from fas.formats.read.table.cells import doubtful_comma, is_number, to_number, value_of
from fas.formats.read.table.lines import cell_fault, width_fault
from fas.formats.read.table.titles import Title, listed, title_of
from fas.support.errors import InputError, brief

COORDINATES = {"x", "y", "z", "r"}
_OF_PORTS = {"gain": "amplitude", "angle": "phi"}
_COMPASS = {"e": "x", "n": "y", "u": "z"}
_STATES = dict.fromkeys(("on", "yes", "y", "active", "enabled"), 1)
_STATES |= dict.fromkeys(("off", "no", "n", "inactive", "disabled"), 0)


class Row(NamedTuple):
    line: int
    cells: list[str]


def port_title(text: str) -> Title:
    """With the roles as a list of ports uses them."""
    title = title_of(text)
    hint = "amplitude" if title.hint == "window" else _OF_PORTS.get(title.hint, title.hint)
    return title._replace(role=_OF_PORTS.get(title.role, title.role), hint=hint)


def port_titles(texts: list[str]) -> list[Title]:
    titles = list(map(port_title, texts))
    letters = [" ".join(title.words) for title in titles]
    if {"e", "n"} <= set(letters) and not any(title.role in ("x", "y") for title in titles):
        return [
            t._replace(role=_COMPASS.get(letter, t.role)) for t, letter in zip(titles, letters, strict=True)
        ]
    return titles


@dataclass
class Listing:
    origin: str
    titles: list[Title]  # none without a header
    rows: list[Row]
    row_word: str = "row"
    delimiter: str = ""
    remarks: dict[int, str] = field(
        default_factory=dict
    )  # comments and the text above the rows, by their lines
    is_counted: bool = False  # whether a count stands above five columns, as HFSS writes it
    is_named: bool = False  # whether the titles are the names of variables, and so no labels of a matrix
    by_columns: bool = False  # whether a flat matrix runs down its columns, as MATLAB's do
    shape: tuple[int, ...] = (-1, 1)  # of the variables whose values its rows are
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    wanted: dict[str, str] = field(default_factory=dict)  # what --columns says of each role
    roles: dict[int, str] = field(default_factory=dict)  # by column

    @property
    def chosen(self) -> bool:
        """Whether --columns has spoken."""
        return bool(self.wanted.keys() - {"header"})

    @property
    def has_positions(self) -> bool:
        return bool(COORDINATES.intersection(self.roles.values()))

    @property
    def width(self) -> int:
        """That of most rows."""
        return Counter(len(row.cells) for row in self.rows).most_common(1)[0][0]

    @property
    def numeric(self) -> list[int]:
        return [
            k for k in range(len(self.titles)) if 2 * sum(map(is_number, self.cells(k))) >= len(self.rows)
        ]

    def columns(self, *roles: str) -> list[int]:
        return [index for index, role in self.roles.items() if role in roles]

    def cells(self, index: int) -> list[str]:
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def values(self, index: int) -> np.ndarray:
        """NaN where a cell is no number."""
        return np.array([value_of(cell).number for cell in self.cells(index)])

    def units(self, index: int) -> list[str]:
        """Of each value, as written on it or else in the title."""
        return [value_of(cell).unit or self.titles[index].unit for cell in self.cells(index)]

    def numbers(self, columns: list[int], may_be_complex: bool = False) -> np.ndarray:
        """(row, column), where each cell must be one."""
        values = np.array([self.values(index) for index in columns]).T
        for row, place in np.argwhere(~np.isfinite(values) | (np.iscomplex(values) & (not may_be_complex)))[
            :1
        ]:
            raise self.error(cell_fault(self.cells(columns[place])[row], columns[place]), row)
        return values if may_be_complex else values.real

    def states(self, index: int) -> np.ndarray:
        """1 for on and 0 for off, also in words."""
        return np.array([_STATES.get(cell.lower(), to_number(cell)) for cell in self.cells(index)], float)

    def is_state(self, index: int) -> bool:
        return set(np.where(self.cells(index) == np.array(""), 0, self.states(index))) == {0, 1}

    def is_count(self, index: int) -> bool:
        values = self.values(index)
        return bool(len(values) > 3 and values[0] in (0, 1) and (np.diff(values) == 1).all())

    def varies(self, index: int) -> bool:
        return len(set(self.cells(index))) > 1

    def check_cells(self, used: list[int], width: int) -> None:
        """That each row has these columns, and that a comma in them is sure to mark decimals."""
        for place, row in enumerate(self.rows):
            if fault := width_fault(row.cells, max(used) + 1, width):
                raise self.error(fault, place)
        cells = [row.cells[index] for row in self.rows for index in used]
        if (comma := doubtful_comma(cells, self.delimiter)) is not None:
            fault = f"the comma in {brief(cells[comma])} may mark decimals or thousands"
            raise self.error(f"{fault}; write plain numbers like 1250.5.", comma // len(used))

    def stated(self, pattern: str) -> str:
        """What a remark states, such as `# unit: meters`: the group of `pattern`."""
        matches = (re.fullmatch(pattern, remark, re.IGNORECASE) for remark in self.remarks.values())
        return next((match[1] for match in matches if match), "")

    def title(self, index: int) -> str:
        return self.titles[index].text or f"column {index + 1}"

    def name(self, index: int) -> str:
        """How --columns names this column."""
        texts = [title.text for title in self.titles]
        is_plain = re.fullmatch(r"[A-Za-z][\w-]*", texts[index]) and texts.count(texts[index]) == 1
        return texts[index] if is_plain and texts[index] != "none" else str(index + 1)

    def flag(self, changes: dict[str, str], without: tuple[str, ...] = ()) -> str:
        """--columns with these changes. What neither the user nor a title settled is blank."""
        own = {
            role: self.name(k) if self.titles[k].text else BLANK
            for k, role in self.roles.items()
            if role in ROLES
        }
        parts = {
            role: column for role, column in (own | self.wanted).items() if role not in without
        } | changes
        return "--columns " + shlex.quote(",".join(f"{role}={column}" for role, column in parts.items()))

    def error(self, message: str, row: int = 0) -> InputError:
        return InputError(f"{self.origin}, {self.row_word} {self.rows[row].line}: {message}")

    def question(self, fault: str, remedy: str, row: int = 0) -> InputError:
        first_row = [self.cells(k)[0] for k in range(min(len(self.titles), 50))]
        return self.error(f"{fault}. {listed(self.titles, first_row)} {remedy}", row)

    def ask_for_unit(self, index: int, fault: str, choices: str) -> InputError:
        flag = self.flag({self.roles[index]: f"{self.name(index)}:{BLANK}"})
        return self.question(fault, f"Write {choices} for the last blank in {flag}")

    def ask_for_roles(self, fault: str) -> InputError:
        return self.question(
            fault,
            f"Fill in the blanks of {self.flag({'x': BLANK, 'y': BLANK})} with names or numbers. Leave out y "
            "for a line, and add amplitude, phase, on or off where the file has them. For weights without "
            "positions, give their pitch with --spacing instead.",
        )
