"""Finding NiaPy's classes and stepping through them. NiaPy loads only when one is asked for."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from numpy.random import Generator

from fas.model.numpy_types import Floats
from fas.support.errors import InputError, suggest

_SET_BY_FAS = {"self", "population_size", "seed", "initialization_function", "individual_type", "callbacks"}
_OWN_POPULATION = ("ParameterFreeBatAlgorithm",)  # their constructors take none
_MOST_IDLE = 1000  # iterations in a row that score nothing


class BudgetSpent(BaseException):
    """Ends a swarm at once, also in the middle of a generation."""


def niapy_class(name: str) -> type:
    from niapy.algorithms import Algorithm, basic, modified, other

    classes = {
        key.lower(): each
        for package in (basic, modified, other)
        for key, each in vars(package).items()
        if isinstance(each, type) and issubclass(each, Algorithm)
    }
    if (key := name.strip().lower()) not in classes:
        remedy = suggest(key, classes)
        raise InputError(f"algorithm = 'niapy:{name}': NiaPy has no such class; {remedy}", "algorithm")
    if key == "randomsearch":
        raise InputError(
            "niapy:RandomSearch draws all its candidates beforehand and compares each with every other, so "
            "it cannot keep to a budget; use algorithm: random, which makes the same search.",
            "algorithm",
        )
    return classes[key]


def keyword_defaults(swarm: type) -> dict[str, Any]:
    """The keywords that a user may pass to this class, its parents' included, with their defaults."""
    defaults = {}
    for each in reversed(swarm.__mro__):
        if "__init__" in vars(each):
            for key, parameter in inspect.signature(vars(each)["__init__"]).parameters.items():
                defaults[key] = parameter.default
    return {key: value for key, value in defaults.items() if key not in {*_SET_BY_FAS, "args", "kwargs"}}


def minimise(
    name: str,
    keywords: Mapping[str, Any],
    population: int,
    generations: int,
    level: Callable[[Floats], float],
    length: int,
    rng: Generator,
    after_iteration: Callable[[Any], None],
) -> None:
    """Move a swarm in the unit cube of this `length` until `level` raises BudgetSpent.

    `after_iteration` gets NiaPy's task, whose limits its schedules read. NiaPy's own loop would hide an error
    on any thread but the main one.
    """
    from niapy.problems import Problem
    from niapy.task import Task

    class Level(Problem):
        def _evaluate(self, x: Floats) -> float:
            return level(x)

    task = Task(
        Level(length, 0.0, 1.0), max_evals=population * (generations + 1) + 1, max_iters=generations + 1
    )
    task.stopping_condition = lambda: False
    size = {} if name in _OWN_POPULATION else {"population_size": population}
    try:
        with suppress(BudgetSpent):
            swarm = niapy_class(name)(seed=rng, **size, **keywords)
            members, levels, state = swarm.init_population(task)
            best, best_level = swarm.get_best(members, levels)
            scored = idle = 0
            while True:
                members, levels, best, best_level, state = swarm.run_iteration(
                    task, members, levels, best, best_level, **state
                )
                idle = idle + 1 if task.evals == scored else 0
                if idle > _MOST_IDLE:
                    return
                scored = task.evals
                task.iters += 1
                after_iteration(task)
    except (ArithmeticError, ValueError, TypeError, LookupError, AttributeError) as error:
        given = ", ".join(
            f"{key} = {value!r}" for key, value in {"population": population, **keywords}.items()
        )
        raise InputError(
            f"NiaPy's {name} fails with {given} ({error}); change or leave out these values, or choose "
            "another class.",
            "algorithm",
        ) from error
