"""The discrete choices of a weighted array: which ports are on, and which phases the shifters set.

The reflections propose arrays, and a short descent on the smooth level judges them. How far the target lies
below the best level acts as a temperature: the further, the more choices change in a step. It is steered so
that changes become rarer as the budget goes, as in annealing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from fas.model.drive import Drive
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.objective import Found, Solution, unheeded, worst_level_db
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


Rated = tuple[float, Solution]  # with the cost of smooth/norm.py: the logarithm of a power


def choose_ports(
    problem: Problem, budget: Budget, starts: Sequence[Solution], rng: Generator, found: Found = unheeded
) -> Solution:
    """Ports and drive together, from the best of `starts`. The drive is only roughly fitted."""
    allowed = AllowedWeights(problem, rng)
    feasible = [
        allowed.repaired(start) if problem.violation(problem.ports.layout_of(start.placement)) else start
        for start in starts
    ]
    best = choose_discretely(problem, allowed, feasible, budget, rng, found)
    return Solution(best.placement, Drive(within_limits(problem.drive, best.weights)))


def choose_discretely(
    problem: Problem,
    allowed: AllowedWeights,
    starts: Sequence[Solution],
    budget: Budget,
    rng: Generator,
    found: Found = unheeded,
) -> Solution:
    """The best that is met on the way from the best of `starts`. Placements are of `allowed.ports`.

    `found` takes each that is the best so far.
    """
    judge = Sampled(problem, allowed.ports, _PER_LOBE)

    def refitted(solution: Solution, stages: Stages) -> Rated:
        judge.switch_on(solution.on)
        variables = DriveVariables(problem.drive, solution.weights, allowed.groups[solution.on])
        weights, cost = judge.descend(variables, stages, budget)
        return cost, Solution(solution.placement, Drive(weights))

    finalists = lowest([refitted(start, _FIRST_REFIT) for start in starts])
    first = finalists[0][1]
    found(*first)
    if not judge.grids or not budget.lasts():
        return first
    reflections = Reflections(problem, allowed, first.on, first.weights, rng)
    walk, started = budget.part(_WALK_SHARE), budget.used
    below_db, steps = _FIRST_BELOW_DB, _LEAST_WINDOW
    while walk.lasts():
        before, best_cost = walk.fraction_since(started), finalists[0][0]
        # The cost holds penalties too, which can take it far above any level.
        target = 10 ** ((min(10 * best_cost / math.log(10), worst_level_db(problem)) - below_db) / 20)
        closest, churn = reflections.advance(walk.allow(steps), target, walk)
        finalists = lowest([*finalists, refitted(closest, _QUICK_REFIT)])
        if finalists[0][0] < best_cost:
            found(*finalists[0][1])
        done = walk.fraction_since(started)
        wanted = _FIRST_CHURN * (_LAST_CHURN / _FIRST_CHURN) ** done
        below_db *= (wanted / max(churn, wanted / 10)) ** _STEERING
        below_db = min(max(below_db, _LEAST_BELOW_DB), _MOST_BELOW_DB)
        # A short budget takes shorter windows, so that the target has time to settle.
        steps = int(np.clip(steps / _LEAST_WINDOWS / max(done - before, 1e-9), _LEAST_WINDOW, _WINDOW))
    _, best = lowest([refitted(solution, _LONG_REFIT) for _, solution in finalists])[0]
    return best


def lowest(rated: Sequence[Rated]) -> list[Rated]:
    """The few with the lowest costs, the best first."""
    return sorted(rated, key=lambda each: each[0])[:_FINALISTS]
