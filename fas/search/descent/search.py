"""Placing free ports: a descent on the smooth level, hops out of its valley, then a sharper descent."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.random import Generator

from fas.model.numpy_types import Floats
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.descent.placer import Placer, reopens
from fas.search.objective import Found, Solution, unheeded

_OPENING_SHARE, _REOPENING_SHARE, _HOPPING_SHARE = 0.7, 0.8, 0.55  # each of what is left, at most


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
    placer = Placer(problem, Solution(problem.ports.fallback), unheeded)
    variables = placer.variables.start
    for opened in placer.openings(variables, budget, rng):
        variables = opened
    return Solution(placer.variables.points(variables), placer.variables.drive(variables))
