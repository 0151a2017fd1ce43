"""Spending a budget on one grid: swaps, fresh starts, and exchanges once the two cuts hold a walk back."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from numpy.random import Generator

from fas.model.arrays import Mask
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.tabu.counts import Planner, has_free_lines
from fas.search.tabu.coupled import CoupledWalker
from fas.search.tabu.walker import Walker

Found = Callable[[Mask], object]  # takes each flat layout that is worth a look
_LONGEST_ROUND = 200
_PORT_STEPS_A_ROUND = 500_000  # keeps a round, and so the response to a time limit, near 10 ms
_PATIENCE = 20  # steps without a better layout, per port, before a fresh start
_SETTLED = 2000  # steps without a better layout before the counts are looked at
_PLANNING = 1500
# Further above the planned cuts than this, other lobes set the level, and swaps lower those better.
_LEAST_GAIN_DB, _MOST_GAIN_DB = 0.01, 0.27


def walk(problem: Problem, budget: Budget, start: Mask | None, rng: Generator, found: Found) -> Mask:
    """Returns the best flat layout by this problem's own level."""
    longest = max(min(_PORT_STEPS_A_ROUND // len(problem.grid.positions), _LONGEST_ROUND), 4)
    limits_width = budget.objective.problem.beamwidth is not None
    stages = _stages(problem, start, rng)
    best, best_db = None, 0.0
    while True:
        stage = next(stages)
        if not isinstance(stage, Planner):
            if best is None or stage.best_db < best_db:
                best, best_db = stage.best_layout.ravel().copy(), stage.best_db
                found(best)
            elif limits_width and stage.layout.sum() == problem.active:  # the best one's beam may be too wide
                found(stage.layout)
        if best is not None and not budget.lasts():
            return best
        # Short rounds at first, where the history falls fastest.
        steps = budget.allow(min(budget.done // 3 + 4, longest))
        stage.advance(steps, rng)
        budget.spend(steps, evaluations=steps)


def _stages(
    problem: Problem, start: Mask | None, rng: Generator
) -> Iterator[Walker | CoupledWalker | Planner]:
    """What to advance in each round."""
    planner = None
    while True:
        walker = (CoupledWalker if problem.antenna.coupling else Walker)(problem, rng, start)
        swapping, start = has_free_lines(problem), None
        while walker.stalled <= _PATIENCE * len(problem.grid.positions):
            yield walker
            if swapping and walker.stalled >= _SETTLED and isinstance(walker, Walker):
                planner = planner or Planner(problem, walker.best_layout)
                while planner.steps < _PLANNING:
                    yield planner
                gain_db = walker.best_db - planner.level_db
                if gain_db > _LEAST_GAIN_DB and (gain_db < _MOST_GAIN_DB or problem.region.cuts):
                    walker.hold_counts(planner.fitted(walker.best_layout, rng))
                    swapping = False
