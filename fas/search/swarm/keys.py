"""Random keys: a number from 0 to 1 for each site; the sites with the highest numbers are on."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from fas.model.numpy_types import Floats
from fas.search.budget import Budget
from fas.search.objective import Objective
from fas.search.repair import Genome
from fas.search.swarm.niapy_loop import BudgetSpent
from fas.search.swarm.parameters import Swarm


class Keys:
    """Scores keys within the GAs' budget. Each `population` evaluations count as a generation."""

    def __init__(self, objective: Objective, budget: Budget, rng: Generator, given: Swarm) -> None:
        self._objective = objective
        self._budget = budget
        self._rng = rng
        self._given = given
        self._genome = Genome(objective.problem)
        self._levels: list[float] = []  # of this generation
        self.length = self._genome.length
        self.fraction = 0.0  # of the budget, for the swarms' schedules

    def __call__(self, keys: Floats) -> float:
        if not self._levels:
            self._begin_generation()
        layout = self._genome.layouts(self._genome.ranked(np.nan_to_num(keys, copy=False), self._rng))
        level = max(float(self._objective.score(layout[None])[0]), -1e3)
        self._levels.append(level)
        if len(self._levels) == self._given.population:
            self._budget.record(float(np.mean(self._levels)))
            self._levels.clear()
        return level

    def _begin_generation(self) -> None:
        budget = self._budget
        if not budget.lasts():
            raise BudgetSpent
        if self._objective.evaluations:  # the first, random generation is no step
            budget.spend(1)
        self.fraction = budget.used if budget.seconds else (budget.done + 1) / (self._given.generations + 1)
