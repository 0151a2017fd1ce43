"""The proven optimum of a small problem: every feasible layout is scored."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, combinations, islice

import numpy as np
from numpy.random import Generator

from fas.model.ports.sites import ON
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.exhaustive.parameters import Exhaustive, Recipe, recipes
from fas.search.objective import Objective

_GENES_AT_ONCE = 200_000


def search(problem: Problem, objective: Objective, budget: Budget, rng: Generator, given: Exhaustive) -> None:
    sites = problem.sites
    owners, rivals = sites.conflicts(np.arange(len(sites.size)))
    choices = chain.from_iterable(_choices(recipe) for recipe in recipes(problem))
    batch = _GENES_AT_ONCE // (len(sites.size) + len(owners) // 10) + 1
    objective.score(problem.ports.fallback[None])  # so that a time limit still has an answer
    objective.evaluations = 0
    while (chosen := list(islice(choices, batch))) and budget.lasts():
        genes = np.tile(sites.state == ON, (len(chosen), 1))
        rows = np.repeat(np.arange(len(chosen)), [len(each) for each in chosen])
        genes[rows, np.fromiter(chain.from_iterable(chosen), np.intp)] = True
        apart = ~(genes[:, owners] & genes[:, rivals]).any(axis=1)
        objective.score(genes[apart].take(sites.site_of, axis=1))
        budget.spend(len(chosen))


def _choices(recipe: Recipe) -> Iterator[tuple[int, ...]]:
    (free, count), *others = recipe
    if not others:
        return combinations(free, count)
    return (first + rest for first in combinations(free, count) for rest in _choices(others))
