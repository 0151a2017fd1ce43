"""A user's operators, which see one layout or one pair, in the form of ours, which see the population."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from fas.model.numpy_types import Floats, Mask
from fas.model.problem import Problem
from fas.search.repair import Genome
from fas.support.errors import InputError, brief
from fas.support.users_code import UsersFunction


def select_with(select: UsersFunction, fitness: Floats, rng: Generator) -> NDArray[np.intp]:
    returned, size = select(fitness.copy(), rng), len(fitness)
    indices = _as_array(returned)
    if indices.shape != (size,) or indices.dtype.kind not in "iu" or not np.isin(indices, range(size)).all():
        raise InputError(
            f"{select.name} returned {_described(returned)}; return {size} whole numbers from 0 to "
            f"{size - 1}, one for each parent."
        )
    return indices


class Breeder:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._genome = problem, Genome(problem)

    def cross_with(self, cross: UsersFunction, population: Mask, probability: float, rng: Generator) -> None:
        for pair in 2 * np.flatnonzero(rng.random(len(population) // 2) < probability):
            first, second = parents = self._layouts(population[pair : pair + 2])
            children = _checked(cross, cross(first, second, self._problem, rng), parents.shape, "two layouts")
            population[pair : pair + 2] = self._genes(children, population[pair : pair + 2])

    def mutate_with(
        self, mutate: UsersFunction, population: Mask, probability: float, rng: Generator
    ) -> None:
        for index in np.flatnonzero(rng.random(len(population)) < probability):
            genes = population[index : index + 1]
            self._genome.repair(genes, rng)  # a crossover may have left it any number of ports
            (layout,) = self._layouts(genes)
            child = _checked(mutate, mutate(layout, self._problem, rng), layout.shape, "one layout")
            genes[:] = self._genes(child, genes)

    def _layouts(self, genes: Mask) -> Mask:
        """Copies, which the function may change."""
        return self._genome.layouts(genes).reshape(-1, *self._problem.grid.shape).copy()

    def _genes(self, layouts: Mask, before: Mask) -> Mask:
        """Under a symmetry, a gene changes if any of its ports has, so that no change is lost."""
        rows, ports = np.nonzero(layouts.reshape(len(before), -1) != self._genome.layouts(before))
        changed = np.zeros_like(before)
        changed[rows, self._problem.sites.site_of[ports]] = True
        return before ^ changed


def _checked(operator: UsersFunction, returned: Any, shape: tuple[int, ...], wanted: str) -> Mask:
    layouts = _as_array(returned)
    if layouts.shape != shape or (layouts.dtype != bool and not np.isin(layouts, (0, 1)).all()):
        raise InputError(
            f"{operator.name} returned {_described(returned)}; return {wanted} of 0 and 1, in the shape "
            "that it is given."
        )
    return layouts.astype(bool)


def _as_array(returned: Any) -> np.ndarray:
    try:
        return np.asarray(returned)
    except ValueError:  # its rows differ in length
        return np.empty(0)


def _described(returned: Any) -> str:
    is_array = isinstance(returned, np.ndarray)
    return f"an array of shape {returned.shape} and type {returned.dtype}" if is_array else brief(returned)
