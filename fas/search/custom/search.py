"""Running a user's algorithm, and the objective as it sees it."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from fas.model.numpy_types import Mask
from fas.model.ports.grid import as_layouts
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.custom.parameters import Custom
from fas.search.objective import Objective
from fas.search.repair import Genome
from fas.support.errors import InputError
from fas.support.users_code import UsersFunction


def search(
    problem: Problem,
    objective: Objective,
    budget: Budget,
    rng: Generator,
    given: Custom,
    algorithm: UsersFunction,
) -> None:
    counted = UserObjective(objective, budget, rng)
    try:
        layout = algorithm(problem, counted, rng, **(given.model_extra or {}))
    except OutOfTime:
        layout = np.reshape(objective.best, problem.grid.shape)  # type: ignore[arg-type]
    if fault := problem.violation(layout):
        raise InputError(
            f"{algorithm.name} returned an infeasible layout: {fault}. Return a boolean array; "
            "objective.repair(layout) makes one feasible."
        )
    counted.finish(layout)


class OutOfTime(BaseException):
    """Ends a user's search; `except Exception` in their code does not swallow it."""


class UserObjective:
    def __init__(self, objective: Objective, budget: Budget, rng: Generator) -> None:
        self._objective = objective
        self._budget = budget
        self._rng = rng
        self._problem = objective.problem
        self._genome = Genome(objective.problem)

    @property
    def evaluations(self) -> int:
        """Layouts scored so far."""
        return self._objective.evaluations

    def __call__(self, layouts: ArrayLike) -> Any:
        """The level to lower, in dB: a float for one layout, an array for a stack."""
        objective, grid = self._objective, self._problem.grid
        if not self._budget.lasts():
            raise OutOfTime
        checked = as_layouts(layouts, grid)
        stack = checked.reshape(-1, *grid.shape)
        levels = objective.levels(stack.reshape(len(stack), -1))
        self._budget.spend(1)
        for k in np.argsort(levels, kind="stable"):
            if levels[k] >= objective.best_db:
                break
            if not self._problem.violation(stack[k]):
                objective.offer(stack[k], levels[k])
                self._budget.record()
        return float(levels[0]) if checked.shape == grid.shape else levels

    def random(self, count: int) -> Mask:
        """A stack of random feasible layouts."""
        return self._genome.layouts(self._genome.random(count, self._rng)).reshape(
            count, *self._problem.grid.shape
        )

    def repair(self, layouts: ArrayLike) -> Mask:
        """A feasible copy of one layout or a stack, by the GAs' repair."""
        array = np.asarray(layouts, bool)
        genes = self._genome.genes(array)
        self._genome.repair(genes, self._rng)
        return self._genome.layouts(genes).reshape(array.shape)

    def finish(self, layout: ArrayLike) -> None:
        """The run's result is the layout that the algorithm returned, scored afresh."""
        self._objective.restart_from(as_layouts(layout, self._problem.grid))
        self._budget.spend(1)
