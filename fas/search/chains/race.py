"""Sharing a budget among tabu searches of one problem: each turn goes to the one that should end lowest."""

from __future__ import annotations

import math

import numpy as np

from fas.search.budget import NO_LOBES_DB, Budget
from fas.search.tabu.search import TabuSearch

_LEAST_TURN = 100  # steps
_GROWTH = 0.3  # a turn adds this share to a search's steps
_HOPE_DB = 0.04  # what a search that has stalled is still expected to gain from twice the steps


class Race:
    def __init__(self) -> None:
        self._steps: dict[TabuSearch, list[int]] = {}  # of each search, after each of its turns
        self._levels_db: dict[TabuSearch, list[float]] = {}
        self._spent: dict[TabuSearch, float] = {}  # of the whole budget

    @property
    def leader(self) -> TabuSearch:
        return min(self._spent, key=lambda search: search.best_db)

    def enter(self, search: TabuSearch, budget: Budget) -> None:
        """Its first turns take all of this budget."""
        self._steps[search], self._levels_db[search], self._spent[search] = [], [], 0.0
        self._turn(search, budget)
        while budget.lasts():
            self._turn(search, budget)

    def run(self, budget: Budget) -> None:
        while budget.lasts():
            left = budget.left
            self._turn(min(self._spent, key=lambda search: self._promise_db(search, left)), budget)

    def _turn(self, search: TabuSearch, budget: Budget) -> None:
        before = budget.used
        search.run(budget.part(most=max(_GROWTH * search.steps, _LEAST_TURN)))
        self._spent[search] += budget.used - before
        self._steps[search].append(search.steps)
        self._levels_db[search].append(max(search.best_db, NO_LOBES_DB))

    def _promise_db(self, search: TabuSearch, left: float) -> float:
        """Its level if it had all that is left. Each doubling of the steps gains about half of the last."""
        doublings = math.log2(1 + left / max(self._spent[search], 1e-12))
        levels_db = self._levels_db[search]
        last_gain_db = float(np.interp(search.steps / 2, self._steps[search], levels_db)) - levels_db[-1]
        return levels_db[-1] - last_gain_db * (1 - 0.5**doublings) - _HOPE_DB * doublings
