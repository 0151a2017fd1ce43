"""A *sketch* is a short walk on a cheaper problem: one without coupling, or on a coarser grid."""

from __future__ import annotations

from collections.abc import Callable

from numpy.random import Generator

from fas.model.numpy_types import Mask
from fas.model.problem import Problem
from fas.search.budget import Budget

FirstLayout = Callable[[Problem, Budget, Generator], Mask | None]  # where a walk begins; None for anywhere
SKETCH_SHARE = 0.6  # of the budget that is left, at most


def sketch_steps(problem: Problem) -> int:
    """After about so many, a walk gains only tenths of a dB."""
    return 1000 + 4 * problem.active
