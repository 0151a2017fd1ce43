"""The cheapest route to a sound layout of a grid or a list.

A *sketch* is a short walk on a cheaper problem: one without coupling, or on the half-wave grid.
"""

from __future__ import annotations

from numpy.random import Generator

from fas.model.numpy_types import Mask
from fas.model.ports.grid import Grid
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.tabu.search import walk
from fas.search.tabu.taper import tapered_start

SKETCH_SHARE = 0.6  # at most, for a walk on a cheaper problem
MANY_PORTS = 1500
_TAPER_SHARE, _MOST_TAPER_SHARE, _LEAST_TAPER_STEPS = 0.2, 0.4, 120


def sketch_steps(problem: Problem) -> int:
    """After about so many, a walk gains only tenths of a dB."""
    return 1000 + 4 * problem.active


def first_layout(problem: Problem, budget: Budget, rng: Generator) -> Mask | None:
    """Where a walk should begin; None for a random layout."""
    if problem.antenna.coupling:  # a step without it is many times cheaper, and finds much the same density
        return sketch(problem.uncoupled(), budget.beforehand(SKETCH_SHARE / 2, sketch_steps(problem)), rng)
    if problem.active >= MANY_PORTS and isinstance(problem.grid, Grid):
        most = budget.part(_MOST_TAPER_SHARE).without_answer()
        return tapered_start(problem, most.part(_TAPER_SHARE / _MOST_TAPER_SHARE, _LEAST_TAPER_STEPS), rng)
    return None


def sketch(problem: Problem, budget: Budget, rng: Generator) -> Mask:
    """A layout of a problem that stands in for the run's own, and so offers nothing."""
    return walk(problem, budget, first_layout(problem, budget, rng), rng, lambda _: None)
