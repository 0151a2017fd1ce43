"""The discrete choices of a weighted array: which ports are on, and which phases the shifters set.

The reflections propose arrays, and a short descent on the smooth level judges them. How far the target lies
below the best level acts as a temperature: the further, the more choices change in a step. It is steered so
that changes become rarer as the budget goes, as in annealing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fas.model.drive import Drive
from fas.model.numpy_types import Complexes
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.objective import Solution
from fas.search.smooth.drive_variables import DriveVariables, within_limits
from fas.search.weights.allowed import AllowedWeights
from fas.search.weights.reflections import Reflections
from fas.search.weights.sampled import Sampled, Stages

_PER_LOBE = 6
_WINDOW, _LEAST_WINDOW, _LEAST_WINDOWS = 200, 40, 30  # steps between two judgements
_FIRST_REFIT, _QUICK_REFIT, _LONG_REFIT = ((4, 40), (6, 60)), ((6, 40),), ((7, 120),)
_FINALISTS, _WALK_SHARE = 6, 0.95
_FIRST_CHURN, _LAST_CHURN = 0.05, 0.008
_FIRST_BELOW_DB, _LEAST_BELOW_DB, _MOST_BELOW_DB = 1.2, 0.5, 12.0
_STEERING = 0.15  # the power of the churn's shortfall by which the target's distance grows


class Weighted(NamedTuple):
    on: np.ndarray  # indices among the ports that take part
    weights: Complexes
    cost: float = math.inf  # that of smooth/norm.py: the logarithm of a power


def choose_ports(problem: Problem, budget: Budget, starts: Sequence[Solution], rng: Generator) -> Solution:
    """Ports and drive together, from the best of `starts`. The drive is only roughly fitted."""
    allowed = AllowedWeights(problem, rng)
    arrays = []
    for placement, drive in starts:
        on = np.flatnonzero(placement)
        weights = drive.sources(len(on))
        if problem.violation(placement.reshape(problem.grid.shape)):
            on, weights = allowed.repaired(on, weights)
        arrays.append(Weighted(on, weights))
    best = choose_discretely(problem, allowed, arrays, budget, rng)
    placement = np.zeros(len(allowed.ports), bool)
    placement[best.on] = True
    return Solution(placement, Drive(within_limits(problem.drive, best.weights)))


def choose_discretely(
    problem: Problem, allowed: AllowedWeights, starts: Sequence[Weighted], budget: Budget, rng: Generator
) -> Weighted:
    """The best array that is met on the way from the best of `starts`."""
    judge = Sampled(problem, allowed.ports, _PER_LOBE)

    def refitted(on: np.ndarray, weights: Complexes, stages: Stages) -> Weighted:
        judge.switch_on(on)
        variables = DriveVariables(problem.drive, weights, allowed.groups[on])
        return Weighted(on, *judge.descend(variables, stages, budget))

    best = _lowest([refitted(start.on, start.weights, _FIRST_REFIT) for start in starts])
    if not judge.grids or not budget.lasts():
        return best[0]
    reflections = Reflections(problem, allowed, best[0].on, best[0].weights, rng)
    walk, started = budget.part(_WALK_SHARE), budget.used
    below_db, steps = _FIRST_BELOW_DB, _LEAST_WINDOW
    while walk.lasts():
        before = walk.fraction_since(started)
        target = math.exp(best[0].cost / 2) * 10 ** (-below_db / 20)
        window = reflections.advance(walk.allow(steps), target, walk)
        best = _lowest([*best, refitted(window.on, window.weights, _QUICK_REFIT)])
        done = walk.fraction_since(started)
        wanted = _FIRST_CHURN * (_LAST_CHURN / _FIRST_CHURN) ** done
        below_db *= (wanted / max(window.churn, wanted / 10)) ** _STEERING
        below_db = min(max(below_db, _LEAST_BELOW_DB), _MOST_BELOW_DB)
        # A short budget takes shorter windows, so that the target has time to settle.
        steps = int(np.clip(steps / _LEAST_WINDOWS / max(done - before, 1e-9), _LEAST_WINDOW, _WINDOW))
    return _lowest([refitted(each.on, each.weights, _LONG_REFIT) for each in best])[0]


def _lowest(arrays: list[Weighted]) -> list[Weighted]:
    return sorted(arrays, key=lambda each: each.cost)[:_FINALISTS]
