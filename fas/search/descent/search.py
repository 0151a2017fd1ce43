"""Placing free ports: a descent on the smooth level, hops out of its valley, then a sharper descent."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from numpy.random import Generator

from fas.model.numpy_types import Floats
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.descent.placer import Found, Placer, reopens
from fas.search.descent.reconfigure import Reconfiguration
from fas.search.objective import Solution
from fas.search.subproblems import solve_in_stages

Opening = Callable[[Problem, Budget, Generator], Solution]  # places the ports from nothing
_OPENING_SHARE, _REOPENING_SHARE, _HOPPING_SHARE = 0.7, 0.8, 0.55  # each of what is left, at most
_START_SHARE = 0.5  # for a start without limits; a descent from nothing follows
_LEAST_STAGE = 1000  # steps


def descend_in_stages(
    problem: Problem, budget: Budget, rng: Generator, found: Found, opening: Opening | None = None
) -> Solution:
    """Returns the best stage's layout. Without an `opening`, ports that have no start begin on a lattice."""

    def solve(subproblem: Problem, part: Budget, before: Solution | None) -> Solution:
        if before is not None and len(before.placement) == subproblem.active:
            return improve(subproblem, part, before, rng, found)
        if opening:
            return opening(subproblem, part, rng)
        return place(subproblem, part, [subproblem.ports.fallback], rng, found)

    ports, results = problem.ports, []
    if ports.is_limited or (ports.has_start and len(ports.start) == ports.active and not ports.start_fault):
        exact = problem.changed(at_most=False) if problem.at_most else problem
        part = budget.part(1 if ports.is_limited else _START_SHARE)
        stage = solve_in_stages(
            exact, part, Reconfiguration(exact, rng, found).solve, least_steps=_LEAST_STAGE
        )
        if ports.is_limited or not budget.lasts():
            return stage.found
        results.append(stage.found)
    results.append(solve_in_stages(problem.without_start(), budget, solve, least_steps=_LEAST_STAGE).found)
    return min(results, key=lambda each: budget.objective.level_db(*each)) if len(results) > 1 else results[0]


def place(
    problem: Problem, budget: Budget, starts: Sequence[Floats], rng: Generator, found: Found
) -> Solution:
    """Opens from each start, and goes on with the best. `found` takes each layout that meets the rules."""
    opening = budget.part(_REOPENING_SHARE if reopens(problem) else _OPENING_SHARE)
    if budget.objective.best is None:
        found(*Solution(starts[0]))
    placers = [Placer(problem, Solution(start), found) for start in starts]
    for placer, part in zip(placers, opening.parts(len(placers)), strict=False):
        placer.open(part, rng)
    # Hops pay only once a descent has reached its bottom.
    hopping_share = _HOPPING_SHARE if opening.lasts() else 0.0
    best = min(placers, key=Placer.opened_level) if len(placers) > 1 else placers[0]
    return best.improve(budget, hopping_share, best.hopped, rng)


def improve(problem: Problem, budget: Budget, start: Solution, rng: Generator, found: Found) -> Solution:
    """Goes on from positions that are good already."""
    placer = Placer(problem, start, found)
    return placer.improve(budget, _HOPPING_SHARE, placer.hopped, rng)


def polish(problem: Problem, budget: Budget, start: Solution, found: Found) -> Solution:
    """The nearest bottom, for a budget that allows no hops."""
    placer = Placer(problem, start, found)
    return placer.close(placer.opened, (placer.hop[-1], *placer.closing[:2]), budget)


def roughly_placed(problem: Problem, budget: Budget, rng: Generator) -> Solution:
    """After the opening descent alone; the ports may still overlap a little."""
    placer = Placer(problem, Solution(problem.ports.fallback), lambda *_: None)
    variables = placer.variables.start
    for opened in placer.openings(variables, budget, rng):
        variables = opened
    return Solution(placer.variables.points(variables), placer.variables.drive(variables))
