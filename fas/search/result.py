"""What a run leaves behind."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.moves import Moves
from fas.model.problem import Problem
from fas.pattern.array import Array

HISTORY = np.dtype(
    [
        ("step", np.int64),
        ("evaluations", np.int64),
        ("cpu_seconds", float),
        ("best_db", float),
        ("mean_db", float),
        ("diversity", float),
    ]
)


@dataclass(frozen=True, eq=False, repr=False)
class SearchResult:
    """The best layout of one run, and how the run went. `fas.Result` explains the fields."""

    problem: Problem
    algorithm: str
    parameters: dict[str, Any]
    seed: int
    psll_db: float
    objective_db: float
    evaluations: int
    cpu_seconds: float
    array: Array
    history: np.recarray
    late_gain_db: float = 0.0  # in the second half, if it was still falling fast

    @property
    def layout(self) -> Mask:
        """True for each active port of `problem.grid`. Free ports are that grid, and are all on."""
        return self.array.layout

    @property
    def positions(self) -> Floats:
        """(x, y) of each active port, in wavelengths from the aperture's centre."""
        return self.array.positions

    @property
    def active(self) -> int:
        """The number of active ports."""
        return int(self.layout.sum())

    @property
    def weights(self) -> Floats | Complexes:
        """One for each of `positions`, the largest of size 1. They are real unless phases were chosen.

        They act on top of the steering. Under several beams, phase bits round the two together.
        """
        weights = self.array.unrounded.sources(self.active)
        return weights if self.problem.drive.chooses_phases or weights.imag.any() else weights.real

    @property
    def excitation(self) -> Complexes:
        """The whole feed of each of `positions` for the first beam: its weight, with the steering."""
        return self.array.excitation

    @property
    def margin_db(self) -> float:
        """The least distance below the problem's `envelope`, negative where it is broken; NaN without one."""
        return -self.objective_db if self.problem.region.envelope else math.nan

    @property
    def ripple_db(self) -> float:
        """Peak to peak within the problem's `coverage`; NaN without one."""
        if not self.problem.region.coverage:
            return math.nan
        from fas.pattern.coverage import extremes_of  # it loads numba

        return extremes_of(self.array).ripple_db

    @cached_property
    def moves(self) -> Moves | None:
        """Those from the problem's `start`, if it has one."""
        return self.array.moves
