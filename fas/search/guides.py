"""first-null, beamwidth and at_most, for the searches that need a fixed main lobe and a fixed count.

Such a search runs on a series of *guides*: plain problems whose main lobe and count follow what the ones
before gave. The objective judges all that they find by the real problem.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from fas.model.arrays import Floats
from fas.model.problem import Problem
from fas.model.region import FIRST_NULL, MainLobe, mainlobe_half_widths
from fas.pattern.beam import beamwidths_of
from fas.search.budget import Budget
from fas.search.objective import Candidate
from fas.search.width import half_power_offsets
from fas.support.errors import InputError

Solve = Callable[[Problem, Budget, Candidate | None], Candidate]  # (guide, budget, start) -> its best
STAGES = 16
_EDGE_OVER_HALF_POWER = 2.25  # of a Chebyshev beam near −23 dB
_SAFELY = 0.999  # of the allowed width
_MOST_GROWTH, _LEAST_GROWTH = 1.15, 0.8


def follow_guides(problem: Problem, budget: Budget, solve: Solve, stages: int = STAGES) -> None:
    if problem.region.mainlobe.shape != FIRST_NULL and not problem.beamwidth and not problem.at_most:
        solve(problem, budget, None)
    else:
        _in_stages(problem, budget, solve, stages)
    budget.record()


def _in_stages(problem: Problem, budget: Budget, solve: Solve, stages: int) -> None:
    objective, lobe, counts = budget.objective, _Lobe(problem), _Counts(problem)
    guide, found = problem, None
    for part in budget.parts(stages):
        with suppress(InputError):  # a main lobe that covers everything, or a count that does not pack
            guide = problem.changed(mainlobe=lobe.setting, active=counts.next, at_most=False, beamwidth=None)
        if guide is problem:
            guide = problem.changed(mainlobe=lobe.narrowest, at_most=False, beamwidth=None)
        found = solve(guide, part, found)
        array = objective.array(found)
        level_db = objective.sidelobes_db(array)
        lobe.learn(level_db, beamwidths_of(array))
        counts.learn(level_db)


class _Lobe:
    """Widens while that lowers the level, as far as `beamwidth` and the problem's own main lobe allow."""

    def __init__(self, problem: Problem) -> None:
        region, aperture = problem.region, np.array(problem.geometry.aperture)
        self._problem, self._limited = problem, aperture > 0
        self._is_open = region.mainlobe.shape == FIRST_NULL
        self._shape = "ellipse" if self._is_open else region.mainlobe.shape
        usual = 1 / np.maximum(aperture, 1)
        self._least = usual / 4
        if not self._is_open:
            self._widths = self._most = np.where(
                self._limited, mainlobe_half_widths(region, problem.geometry), 1
            )
        else:
            self._widths, self._most = (
                1.15 * usual,
                np.full(2, 0.95 * math.sin(math.radians(region.field_of_view))),
            )
            if problem.beamwidth:
                wanted = _EDGE_OVER_HALF_POWER * half_power_offsets(problem, problem.beamwidth)
                self._widths = np.minimum(wanted, 1.6 * usual)
        self._best_db, self._best_widths, self._vain_widenings, self._widened = (
            math.inf,
            self._widths,
            0,
            False,
        )

    @property
    def setting(self) -> MainLobe:
        return self._with(np.minimum(self._widths, self._most))

    @property
    def narrowest(self) -> MainLobe:
        return self._with(np.minimum(self._least, self._most))

    def _with(self, widths: Floats) -> MainLobe:
        return MainLobe(self._shape, (float(widths[0]), float(widths[1])))

    def learn(self, level_db: float, beamwidths: tuple[float, float]) -> None:
        if level_db < self._best_db:
            self._best_db, self._best_widths, self._vain_widenings = level_db, self._widths, 0
        elif self._widened:
            self._vain_widenings += 1
            self._most = self._best_widths if self._vain_widenings == 2 else self._most
        growth = np.full(2, _MOST_GROWTH)
        if limit := self._problem.beamwidth:
            room = np.divide(limit, np.nan_to_num(beamwidths, nan=180))
            aim = np.where(room < 1, _SAFELY * room, np.maximum(_SAFELY * room, 1))
            growth = np.clip(aim**1.3, _LEAST_GROWTH, _MOST_GROWTH)
        widths = np.where(
            self._limited, np.clip(self._widths * growth, self._least, self._most), self._widths
        )
        self._widened = self._is_open and bool((widths > 1.05 * self._widths).any())
        self._widths = widths


class _Counts:
    """A pattern search over the counts that `at_most` allows, from the highest down."""

    def __init__(self, problem: Problem) -> None:
        self._counts = (
            problem.ports.counts[problem.ports.counts <= problem.active]
            if problem.at_most
            else np.array([problem.active])
        )
        self._trial = self._best = len(self._counts) - 1
        self._stride, self._best_db, self._misses = -max(len(self._counts) // 5, 1), math.inf, 0

    @property
    def next(self) -> int:
        return int(self._counts[self._trial])

    def learn(self, level_db: float) -> None:
        if level_db < self._best_db:
            self._best, self._best_db, self._misses = self._trial, level_db, 0
        else:
            self._turn()
        if not 0 <= self._best + self._stride < len(self._counts):
            self._turn()
        self._trial = int(np.clip(self._best + self._stride, 0, len(self._counts) - 1))

    def _turn(self) -> None:
        """Try the other side; after both, half as far; after the nearest, the best, then two away."""
        self._misses += 1
        length = abs(self._stride)
        if self._misses % 2 == 0:
            length = length // 2 if length else 2
        self._stride = length if self._stride < 0 else -length
