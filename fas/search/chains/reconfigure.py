"""Moving some ports of a start on a grid or a list.

A walk that may move many ports soon loses what was good in the start, and at a short budget it can end higher
than one that may move few. So walks with several allowances race, and `moves` only adds to their number.
On a fine grid, a walk that only nudges the ports joins them.
"""

from __future__ import annotations

from collections.abc import Iterator

from numpy.random import Generator

from fas.model.numpy_types import Mask
from fas.model.ports.grid import HALF_WAVE, Grid
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.chains.race import Race
from fas.search.objective import Found
from fas.search.tabu.search import TabuSearch

_WIDENING = 4  # from one allowance to the next
_NUDGE = 0.25  # wavelengths
_TRIAL_SHARE, _MOST_TRIAL_STEPS = 0.4, 300  # of all first turns together, and of each


def reconfigure(problem: Problem, budget: Budget, start: Mask, rng: Generator, found: Found) -> Mask:
    """`start` meets every constraint of the problem, its limits included."""
    allowances = list(_allowances(int((start & ~problem.ports.start).sum()), problem.ports.most_moves))
    race, trials = Race(), budget.part(_TRIAL_SHARE)
    for index, moves in enumerate(allowances):
        if index and not budget.lasts():
            break
        search = TabuSearch(problem.allowing(moves), race.leader.best if index else start, rng, found)
        race.enter(search, trials.part(1 / (len(allowances) - index), most=_MOST_TRIAL_STEPS))
    if budget.lasts() and (nudging := _nudging(problem)):
        fits = not nudging.violation(start.reshape(problem.grid.shape))
        search = TabuSearch(nudging, start if fits else nudging.ports.fallback, rng, found)
        race.enter(search, budget.part(_TRIAL_SHARE / 2, most=_MOST_TRIAL_STEPS))
    race.run(budget)
    return race.leader.best


def _allowances(least: int, most: int) -> Iterator[int]:
    moves = max(least, _WIDENING)
    while moves < most:
        yield moves
        moves *= _WIDENING
    yield most


def _nudging(problem: Problem) -> Problem | None:
    """A short move changes the pattern less than its gradient tells, so a free walk would seldom make one."""
    grid, travel = problem.grid, problem.ports.travel
    if not isinstance(grid, Grid) or min(grid.spacing) > HALF_WAVE - 1e-6:
        return None
    nudge = max(_NUDGE, min(grid.spacing))
    return problem.changed_if_possible(travel=nudge) if travel is None or travel > nudge else None
