"""The algorithm `weights`: the ports of a start stay, and only their drive is fitted."""

from __future__ import annotations

from numpy.random import Generator

from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.objective import Objective
from fas.search.parameters import Steps
from fas.search.weights.fit import fit_best


def search(problem: Problem, objective: Objective, budget: Budget, rng: Generator, given: Steps) -> None:
    objective.consider(problem.ports.start, problem.plain_drive)
    if problem.drive.is_chosen:
        fit_best(problem, budget.afterwards(), rng, given.phase_steps)
