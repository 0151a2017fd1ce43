"""The control: the best of many random layouts."""

from __future__ import annotations

from numpy.random import Generator

from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.objective import Objective
from fas.search.parameters import Populations
from fas.search.repair import Genome


def search(
    problem: Problem, objective: Objective, budget: Budget, rng: Generator, given: Populations
) -> None:
    genome = Genome(problem)

    def draw() -> None:
        levels = objective.score(genome.layouts(genome.random(given.population, rng)))
        budget.record(levels.mean())

    draw()
    while budget.lasts():
        budget.spend(1)
        draw()
