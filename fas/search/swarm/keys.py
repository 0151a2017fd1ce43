"""Random keys: a number from 0 to 1 for each site; the sites with the highest numbers are on."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from fas.model.arrays import Floats
from fas.search.objective import Objective
from fas.search.repair import Genome
from fas.search.swarm.parameters import Swarm


class BudgetSpent(BaseException):
    """Ends a swarm at once, also in the middle of a generation."""


class Keys:
    """Scores keys within the GAs' budget. Each `population` evaluations count as a generation."""

    def __init__(self, objective: Objective, rng: Generator, given: Swarm) -> None:
        self._objective, self._rng, self._genome = objective, rng, Genome(objective.problem)
        self._population, self._rounds = given.population, objective.rounds(given.generations + 1)
        self._levels: list[float] = []
        self._generation, self.fraction = 0, 0.0  # of the budget
        self.length = self._genome.length

    def __call__(self, keys: Floats) -> float:
        if not self._levels:
            if (started := next(self._rounds, None)) is None:
                raise BudgetSpent
            self._generation, self.fraction = started
        layout = self._genome.layouts(self._genome.ranked(np.nan_to_num(keys, copy=False), self._rng))
        self._levels.append(level := max(float(self._objective.score(layout[None])[0]), -1e3))
        if len(self._levels) == self._population:
            self._objective.record(self._generation - 1, float(np.mean(self._levels)))
            self._levels.clear()
        return level
