"""One adapter for every algorithm of NiaPy."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from niapy.algorithms import Algorithm
from niapy.problems import Problem as Function
from niapy.task import Task
from numpy.random import Generator

from fas.model.arrays import Floats
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.objective import Objective
from fas.search.swarm.keys import BudgetSpent, Keys
from fas.search.swarm.parameters import Swarm, niapy_class
from fas.support.errors import InputError

_MOST_IDLE = 1000  # iterations in a row that score nothing


class _Level(Function):
    def __init__(self, keys: Keys) -> None:
        super().__init__(keys.length, 0.0, 1.0)
        self.keys = keys

    def _evaluate(self, x: Floats) -> float:
        return self.keys(x)


def _iterations(swarm: Algorithm, task: Task) -> Iterator[None]:
    """NiaPy's own loop would hide an error on any thread but the main one."""
    population, levels, state = swarm.init_population(task)
    best, best_level = swarm.get_best(population, levels)
    while True:
        population, levels, best, best_level, state = swarm.run_iteration(
            task, population, levels, best, best_level, **state
        )
        yield


def search(
    problem: Problem, objective: Objective, budget: Budget, rng: Generator, given: Swarm, name: str
) -> None:
    keys, planned = Keys(objective, budget, rng, given), given.population * (given.generations + 1)
    task = Task(_Level(keys), max_evals=planned + 1, max_iters=given.generations + 1)
    # NiaPy's schedules read these limits, but it is `keys` that ends the search.
    task.stopping_condition = lambda: False
    try:
        with suppress(BudgetSpent):
            swarm = niapy_class(name)(population_size=given.population, seed=rng, **given.model_extra or {})
            scored = idle = 0
            for _ in _iterations(swarm, task):
                idle, scored = (idle + 1) * (task.evals == scored), task.evals
                if idle > _MOST_IDLE:
                    break
                task.iters += 1
                task.max_iters = round(task.iters / keys.fraction) + 1
                task.max_evals = round(task.evals / keys.fraction) + 1 if given.seconds else task.max_evals
    except (ArithmeticError, ValueError, TypeError, IndexError, AttributeError) as error:
        raise InputError(
            f"NiaPy's {name} failed: {error}; check its parameters and the population."
        ) from error
