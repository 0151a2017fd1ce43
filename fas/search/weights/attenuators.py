"""Choosing amplitudes that attenuators can set, from the best that could have any value."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from fas.model.drive import stepped_weights
from fas.model.numpy_types import Complexes
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.smooth.drive_variables import DriveVariables
from fas.search.weights.allowed import amplitude_groups
from fas.search.weights.sampled import Sampled

_PER_LOBE = 8
_HELD_SHARE, _MAKING_UP = 0.2, ((6, 20),)  # of the amplitudes that are left; and the descent after each batch


def stepped_in_turn(
    problem: Problem, active: np.ndarray, weights: Complexes, budget: Budget, rng: Generator
) -> Iterator[Complexes]:
    """A few amplitudes are rounded at a time, and the others make up for it. Each try has another order.

    The strong ones, whose steps are the largest, tend to go first.
    """
    drive, groups = problem.drive, amplitude_groups(problem, active)
    step_db, top = drive.amplitude_step_db, np.abs(weights).argmax()
    assert step_db
    leaders = np.unique(groups, return_index=True)[1]  # one port of each group
    is_settled = (weights == 0) | (groups == groups[top])
    sampled = Sampled(problem, active, _PER_LOBE)
    sampled.switch_on(np.arange(len(active)))
    while budget.lasts() and not is_settled.all():
        trial, held = weights, is_settled.copy()
        while not held.all():
            sizes, waiting = np.abs(trial), leaders[~held[leaders]]
            order = np.argsort(-sizes[waiting] * rng.uniform(0.3, 1, len(waiting)))
            held |= np.isin(groups, groups[waiting[order[: math.ceil(_HELD_SHARE * len(waiting))]]])
            trial = np.where(held, stepped_weights(trial, sizes[top], step_db), trial)
            variables = DriveVariables(drive, trial, groups, held=held)
            trial = sampled.descend(variables, _MAKING_UP, budget.afterwards())[0]
            budget.spend(budget.allow(_MAKING_UP[0][1]))
        sizes = np.abs(trial) / np.abs(trial).max()
        yield np.maximum(sizes, drive.least_amplitude) * np.sign(trial)
