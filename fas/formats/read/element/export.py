"""What the reader of every format gives: titled columns of numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fas.model.numpy_types import Floats

SAME_FREQUENCY = 0.01  # a pattern changes little over this share of its frequency
FIELDS = ["Theta [deg]", "Phi [deg]", "Re(E_Theta)", "Im(E_Theta)", "Re(E_Phi)", "Im(E_Phi)"]


class Block(NamedTuple):
    """Rows that a file sets apart, and what it states of them all."""

    values: Floats  # (row, column)
    frequency_hz: float = np.nan
    phi_deg: float = np.nan


@dataclass
class Export:
    format: str
    titles: list[str]
    blocks: list[Block]
    rows: np.ndarray | None = None  # the line of each row, where a cell may be no number
    notes: tuple[str, ...] = ()
    band: float = SAME_FREQUENCY  # the pattern serves within this share of its frequency

    def column(self, index: int) -> Floats:
        return np.concatenate([block.values[:, index] for block in self.blocks])

    def for_each_row(self, of_blocks: list[float] | range) -> np.ndarray:
        return np.repeat(of_blocks, [len(block.values) for block in self.blocks])
