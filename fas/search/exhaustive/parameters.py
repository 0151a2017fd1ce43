"""The parameters of `exhaustive`, and the count of the layouts that it would score."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from fas.model.ports.sites import FREE, ON, Sites
from fas.model.problem import Problem
from fas.model.settings import Topic, Whole, setting
from fas.search.parameters import Parameters
from fas.support.errors import InputError

Recipe = list[tuple[list[int], int]]  # for each size of site: the free sites, and how many to take


class Exhaustive(Parameters):
    max_layouts: Whole = setting(
        20_000_000, "The most layouts that exhaustive may score.", Topic.SEARCH, ge=1
    )

    def check(self, problem: Problem) -> None:
        if (count := count_layouts(problem)) > self.max_layouts:
            size = f"{count:,}" if count < 10**15 else f"about 10^{math.log10(count):.0f}"
            raise InputError(
                f"exhaustive would score {size} layouts, past max_layouts = {self.max_layouts:,}; "
                "use auto, a smaller problem, or a larger max_layouts.",
                "algorithm",
            )

    def planned_steps(self, problem: Problem) -> int:
        return count_layouts(problem)

    def work(self, problem: Problem) -> float:
        return count_layouts(problem)


def count_layouts(problem: Problem) -> int:
    """Before min_distance rules any out."""
    return sum(math.prod(math.comb(len(free), k) for free, k in recipe) for recipe in recipes(problem))


def recipes(problem: Problem) -> Iterator[Recipe]:
    counts = (
        problem.ports.counts[problem.ports.counts <= problem.active].tolist()
        if problem.at_most
        else [problem.active]
    )
    for active in counts:
        yield from _recipes_of(problem.sites, active)


def _recipes_of(sites: Sites, active: int) -> Iterator[Recipe]:
    ones, twos, fours = (
        np.flatnonzero((sites.state == FREE) & (sites.size == n)).tolist() for n in (1, 2, 4)
    )
    wanted = active - int(sites.size[sites.state == ON].sum())
    for pairs in range(min(len(twos), wanted // 2) + 1):
        left = wanted - 2 * pairs
        for quads in range(max(-((len(ones) - left) // 4), 0), min(len(fours), left // 4) + 1):
            yield [(fours, quads), (twos, pairs), (ones, left - 4 * quads)]
