"""What the reader of every format gives: titled columns of numbers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fas.formats.read.table.cells import NUMBER, to_number
from fas.formats.read.table.lines import Lines
from fas.model.numpy_types import Floats
from fas.model.units import HERTZ
from fas.support.errors import InputError

SAME_FREQUENCY = 0.01  # a pattern changes little over this share of its frequency
LEAST_HERTZ = 1e6  # a smaller frequency without a unit may be in megahertz or gigahertz
DIRECTION = ["Theta [deg]", "Phi [deg]"]
FIELDS = ["Re(E_Theta)", "Im(E_Theta)", "Re(E_Phi)", "Im(E_Phi)"]
_FREQUENCY = rf"\b(?:freq\w*|f(?= ?=))\W{{0,4}}?(?:([kmg]?hz)\W{{1,4}}?)?({NUMBER})\W{{0,2}}([kmg]?hz)?"
_NO_FREQUENCY = r"\b(start|stop|step|span|range|min|max|if)\b|\d\s*([kmg]?hz)?\s*(-|to)\s*[\d.]+\s*[kmg]?hz"


class Block(NamedTuple):
    """Rows that a file sets apart, and what it states of them all."""

    values: Floats  # (row, column); NaN where a cell is empty, and +inf where it is no number
    frequency_hz: float = np.nan
    phi_deg: float = np.nan


@dataclass
class Export:
    format: str
    titles: list[str]
    blocks: list[Block]
    notes: tuple[str, ...] = ()
    band: float = SAME_FREQUENCY  # the pattern serves within this share of its frequency
    axes: Floats = field(default_factory=lambda: np.eye(3))  # its own x, y and z, in the model's axes
    cell_error: Callable[[int, int], InputError] | None = None  # for the cell at a row and a column

    def column(self, index: int) -> Floats:
        return np.concatenate([block.values[:, index] for block in self.blocks])

    def for_each_row(self, of_blocks: list[float] | range) -> np.ndarray:
        return np.repeat(of_blocks, [len(block.values) for block in self.blocks])


def hertz(number: str, unit: str | None = None) -> float:
    return to_number(number) * HERTZ[(unit or "").lower()]


def frequency_in(lines: Lines, remarks: Sequence[int]) -> float | None:
    """The one that these lines state, with its unit or in so many hertz that it needs none."""
    stated = (lines.find(_FREQUENCY, [k]) for k in remarks if not lines.find(_NO_FREQUENCY, [k]))
    pairs = ((match[2], match[3] or match[1]) for match in stated if match)
    found = {hertz(number, unit) for number, unit in pairs if unit or hertz(number) >= LEAST_HERTZ}
    return found.pop() if len(found) == 1 else None


def right_handed(x: Floats, y: Floats, lines: Lines, index: int) -> Floats:
    """The axes that a header gives at that line."""
    with np.errstate(all="ignore"):
        axes = np.array([x, y, np.cross(x, y)])
        axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    if not np.allclose(axes @ axes.T, np.eye(3), atol=0.01):
        raise lines.damage(index, "the pattern's axes are not at right angles")
    return axes
