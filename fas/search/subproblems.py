"""first-null, beamwidth, at_most and a coupled scan, for the searches that need all of that fixed.

Such a search runs on a series of subproblems. Each fixes the main lobe, the count and the beams by what the
ones before gave. Whatever they find is scored by the real problem.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fas.model.numpy_types import Floats
from fas.model.problem import Problem
from fas.model.region import FIRST_NULL, MainLobe, mainlobe_half_widths
from fas.pattern.widths import beamwidth_excess, beamwidths_of
from fas.search.budget import Budget
from fas.search.objective import Solution
from fas.search.set_up import set_up_seconds
from fas.search.width import half_power_offsets

Solve = Callable[[Problem, Budget, Solution | None], Solution]  # (subproblem, budget, start) -> its best
STAGES, _FEWEST_STAGES = 16, 4
_CONE_STAGES, _REVIEWS_SHARE = 8, 0.25  # for a coupled scan alone; the share of the time to set them up
_EDGE_OVER_HALF_POWER = 2.25  # of a Chebyshev beam near −23 dB
_TOO_WIDE_DB = 200.0  # for a beam twice as wide as allowed; a fit can narrow one that misses by little
_WIDTH_MARGIN = 0.999  # the share of the allowed beamwidth to aim at
_HURRIED_MARGIN = 0.985  # the same for a beam that is too wide, where few stages are left to narrow it
_MOST_GROWTH, _LEAST_GROWTH = 1.15, 0.8  # of the main lobe, from one stage to the next


class Stage(NamedTuple):
    problem: Problem
    found: Solution


def solve_in_stages(
    problem: Problem, budget: Budget, solve: Solve, stages: int = STAGES, least_steps: int = 0
) -> Stage:
    """Returns the best stage. A problem that fixes its main lobe and count is its own only one.

    Where the budget is too short to give each stage `least_steps`, there are fewer.
    """
    objective = budget.objective
    if problem.region.mainlobe.shape != FIRST_NULL and not problem.beamwidth and not problem.at_most:
        if not objective.has_cone:
            return Stage(problem, solve(problem, budget, None))
        affordable = (budget.seconds or math.inf) * budget.left * _REVIEWS_SHARE / set_up_seconds(problem)
        stages = int(np.clip(affordable, 1, min(stages, _CONE_STAGES)))
    width = _MainLobeWidth(problem)
    counts = _Counts(problem)
    fixed = {"at_most": False, "beamwidth": None}
    subproblem: Problem | None = None
    found = None
    best, best_db = None, math.inf
    longest = budget.left / _FEWEST_STAGES
    for left in range(stages, 0, -1):
        if best and not budget.lasts():
            break
        # If the main lobe covers everything, or the count does not pack, the stage before is repeated.
        subproblem = (
            problem.changed_if_possible(mainlobe=width.mainlobe, active=counts.next, **fixed)
            or subproblem
            or problem.changed(mainlobe=width.narrowest, **fixed)
        )
        if objective.has_cone:
            if best:
                objective.take_in_worst_beams()
            subproblem = subproblem.on_the_same_ports(beams=objective.problem.region.beams)
        before = budget.left
        even_share = 1 / left  # this and the next are of the budget that is left
        most_share = min(max(longest / max(before, 1e-12), even_share), 1)
        found = solve(subproblem, budget.part_between(even_share, most_share, least_steps), found)
        array = objective.array(*found)
        level_db = objective.sidelobes_db(array.replaced(directions=problem.region))
        beamwidths = beamwidths_of(array)
        is_hurried = left > 2 * _FEWEST_STAGES and budget.left < _FEWEST_STAGES * (before - budget.left)
        width.learn(level_db, beamwidths, _HURRIED_MARGIN if is_hurried else _WIDTH_MARGIN)
        counts.learn(level_db)
        if problem.beamwidth:
            level_db += _TOO_WIDE_DB * beamwidth_excess(beamwidths, problem) / min(problem.beamwidth)
        if not best or level_db < best_db:
            best, best_db = Stage(subproblem, found), level_db
    assert best
    return best


class _MainLobeWidth:
    """Widens while that lowers the level, as far as `beamwidth` and the problem's own main lobe allow.

    All widths are half-widths in (u, v).
    """

    def __init__(self, problem: Problem) -> None:
        region = problem.region
        aperture = np.array(problem.geometry.aperture)
        filled = 1 / np.maximum(aperture, 1)  # the first nulls of the filled aperture
        self._beamwidth = problem.beamwidth
        self._has_extent = aperture > 0
        self._is_first_null = region.mainlobe.shape == FIRST_NULL
        self._least = filled / 4
        if self._is_first_null:
            self._shape = "ellipse"
            self._most = np.full(2, 0.95 * math.sin(math.radians(region.field_of_view)))
            self._widths = 1.15 * filled
            if problem.beamwidth:
                wanted = _EDGE_OVER_HALF_POWER * half_power_offsets(problem, problem.beamwidth)
                self._widths = np.minimum(wanted, 1.6 * filled)
        else:
            self._shape = region.mainlobe.shape
            self._most = np.where(self._has_extent, mainlobe_half_widths(region, problem.geometry), 1)
            self._widths = self._most
        self._best_db = math.inf
        self._best_widths = self._widths
        self._has_widened = False
        self._failed_widenings = 0

    @property
    def mainlobe(self) -> MainLobe:
        return self._mainlobe_of(self._widths)

    @property
    def narrowest(self) -> MainLobe:
        return self._mainlobe_of(self._least)

    def _mainlobe_of(self, widths: Floats) -> MainLobe:
        half_u, half_v = np.minimum(widths, self._most).tolist()
        return MainLobe(self._shape, (half_u, half_v))

    def learn(self, level_db: float, beamwidths: tuple[float, float], margin: float) -> None:
        """Choose the next widths from the level and the half-power widths that these gave."""
        if level_db < self._best_db:
            self._best_db = level_db
            self._best_widths = self._widths
            self._failed_widenings = 0
        elif self._has_widened:
            self._failed_widenings += 1
            if self._failed_widenings == 2:
                self._most = self._best_widths
        growth = np.full(2, _MOST_GROWTH)
        if self._beamwidth:
            room = np.divide(self._beamwidth, np.nan_to_num(beamwidths, nan=180))
            aim = np.where(room < 1, margin * room, np.maximum(_WIDTH_MARGIN * room, 1))
            growth = np.clip(aim**1.3, _LEAST_GROWTH, _MOST_GROWTH)
        grown = np.clip(self._widths * growth, self._least, self._most)
        widths = np.where(self._has_extent, grown, self._widths)
        self._has_widened = self._is_first_null and bool((widths > 1.05 * self._widths).any())
        self._widths = widths


class _Counts:
    """A pattern search over the counts that `at_most` allows, from the highest down."""

    def __init__(self, problem: Problem) -> None:
        counts = problem.ports.counts
        self._counts = counts[counts <= problem.active] if problem.at_most else np.array([problem.active])
        self._best = len(self._counts) - 1  # this and the next are indices into the counts
        self._trial = self._best
        self._stride = -max(len(self._counts) // 5, 1)
        self._best_db = math.inf
        self._misses = 0

    @property
    def next(self) -> int:
        return int(self._counts[self._trial])

    def learn(self, level_db: float) -> None:
        if level_db < self._best_db:
            self._best = self._trial
            self._best_db = level_db
            self._misses = 0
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
