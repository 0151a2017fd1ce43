"""Spending a budget on one grid: swaps, fresh starts, and exchanges once the two cuts hold a walk back."""

from __future__ import annotations

import math
from collections.abc import Iterator

from numpy.random import Generator

from fas.model.numpy_types import Mask
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.objective import Found
from fas.search.tabu.batches import BatchWalker, suits_batches
from fas.search.tabu.counts import Planner, has_free_lines
from fas.search.tabu.coupled import CoupledWalker
from fas.search.tabu.walker import Walker

_LONGEST_ROUND = 200
_PORT_STEPS_A_ROUND = 500_000  # keeps a round, and so the response to a time limit, near 10 ms
_PATIENCE = 20  # steps without a better layout, per port, before a fresh start
_SETTLED, _SETTLED_A_PORT = 1500, 5  # steps before the counts are looked at; swaps then gain little more
_PLANNING = 800
# Further above the planned cuts than this, other lobes set the level, and swaps lower those better.
_LEAST_GAIN_DB, _MOST_GAIN_DB = 0.01, 0.5


class TabuSearch:
    """A search that can be paused. It builds its tables only once it first runs."""

    def __init__(self, problem: Problem, start: Mask | None, rng: Generator, found: Found) -> None:
        self._problem = problem
        self._rng = rng
        self._found = found
        self._stages = _stages(problem, start, rng)
        self._longest = max(min(_PORT_STEPS_A_ROUND // len(problem.grid.positions), _LONGEST_ROUND), 4)
        self.best = problem.ports.fallback  # by this problem's own level
        self.best_db = math.inf
        self.steps = 0

    def run(self, budget: Budget) -> Mask:
        """Returns the best flat layout so far."""
        limits_width = budget.objective.problem.beamwidth is not None
        while True:
            stage = next(self._stages)
            if not isinstance(stage, Planner):
                if stage.best_db < self.best_db:
                    self.best, self.best_db = stage.best_layout.ravel().copy(), stage.best_db
                    self._found(self.best)
                elif limits_width and stage.layout.sum() == self._problem.active:
                    self._found(stage.layout)  # the best one's beam may be too wide
            if not budget.lasts():
                return self.best
            # Short rounds at first, where the history falls fastest.
            steps = budget.allow(min(budget.done // 3 + 4, self._longest))
            stage.advance(steps, self._rng)
            budget.spend(steps, evaluations=steps)
            self.steps += steps


def walk(problem: Problem, budget: Budget, start: Mask | None, rng: Generator, found: Found) -> Mask:
    """Returns the best flat layout by this problem's own level."""
    return TabuSearch(problem, start, rng, found).run(budget)


def _stages(
    problem: Problem, start: Mask | None, rng: Generator
) -> Iterator[BatchWalker | Walker | CoupledWalker | Planner]:
    """What to advance in each round."""
    planner, settled = None, max(_SETTLED, _SETTLED_A_PORT * problem.active)
    most_gain_db = math.inf if problem.region.cuts else _MOST_GAIN_DB
    while True:
        if suits_batches(problem):
            batches = BatchWalker(problem, rng, start)
            while batches.is_gaining:
                yield batches
            start = batches.best_layout
        walker = (CoupledWalker if problem.antenna.coupling else Walker)(problem, rng, start)
        # A random layout, or an exchange, would break `moves` and `travel`.
        is_limited = problem.ports.is_limited
        swapping = has_free_lines(problem) and not is_limited
        start = start if is_limited else None
        while walker.stalled <= _PATIENCE * len(problem.grid.positions):
            yield walker
            if swapping and isinstance(walker, Walker) and walker.steps >= settled:
                planner = planner or Planner(problem, walker.best_layout)
                while planner.steps < _PLANNING and walker.best_db - planner.level_db < most_gain_db:
                    yield planner
                gain_db = walker.best_db - planner.level_db
                if _LEAST_GAIN_DB < gain_db < most_gain_db:
                    walker.hold_counts(planner.fitted(walker.best_layout, rng))
                    swapping = False
