"""What a run leaves behind."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fas.model.drive import EQUAL, Drive
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.moves import Moves
from fas.model.ports.start import start_setting
from fas.model.problem import Problem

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
    layout: Mask
    history: np.recarray
    drive: Drive = EQUAL
    late_gain_db: float = 0.0  # in the second half, if it was still falling fast

    @property
    def positions(self) -> Floats:
        """(x, y) of each active port, in wavelengths from the aperture's centre."""
        return self.problem.grid.positions[self.layout.ravel()]

    @property
    def active(self) -> int:
        """The number of active ports."""
        return int(self.layout.sum())

    @property
    def weights(self) -> Floats | Complexes:
        """One for each of `positions`, the largest of size 1. They are real unless phases were chosen.

        They act on top of the steering: `fas.psll(layout, problem, weights=weights)` is `psll_db`.
        """
        weights = self.drive.sources(self.active)
        return weights if self.problem.drive.chooses_phases else weights.real

    @property
    def excitation(self) -> Complexes:
        """The whole feed of each of `positions` for the first beam: its weight, with the steering."""
        return self.drive.excitation(self.positions, self.problem.region.beams[0])

    @cached_property
    def moves(self) -> Moves | None:
        """Those from the problem's `start`, if it has one."""
        return self.problem.moves_to(self.layout)

    def as_start(self) -> dict[str, Any]:
        """The settings that it brings along as a problem's `start`."""
        return self.problem.as_start_with(start_setting(self.positions, self.weights))
