"""One adapter for every algorithm of NiaPy."""

from __future__ import annotations

from typing import Any

from numpy.random import Generator

from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.objective import Objective
from fas.search.swarm.keys import Keys
from fas.search.swarm.niapy_loop import minimise
from fas.search.swarm.parameters import Swarm


def search(
    problem: Problem, objective: Objective, budget: Budget, rng: Generator, given: Swarm, name: str
) -> None:
    keys = Keys(objective, budget, rng, given)

    def keep_schedules_in_step(task: Any) -> None:
        """`keys` ends the search, whatever NiaPy counts as an iteration."""
        task.max_iters = round(task.iters / keys.fraction) + 1
        if given.seconds:
            task.max_evals = round(task.evals / keys.fraction) + 1

    keywords = given.model_extra or {}
    minimise(
        name, keywords, given.population, given.generations, keys, keys.length, rng, keep_schedules_in_step
    )
