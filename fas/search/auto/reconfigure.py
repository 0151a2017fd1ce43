"""Moving some ports of a start on a grid or a list.

A walk that may move many ports soon loses what was good in the start, and at a short budget it can end higher
than one that may move few. So walks with several allowances race, and `moves` only adds to their number.
"""

from __future__ import annotations

from collections.abc import Iterator

from numpy.random import Generator

from fas.model.arrays import Mask
from fas.model.problem import Problem
from fas.search.auto.race import Race
from fas.search.budget import Budget
from fas.search.tabu.search import Found, TabuSearch

_WIDENING = 4  # from one allowance to the next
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
    race.run(budget)
    return race.leader.best


def _allowances(least: int, most: int) -> Iterator[int]:
    moves = max(least, _WIDENING)
    while moves * 1.5 < most:
        yield moves
        moves *= _WIDENING
    yield most
