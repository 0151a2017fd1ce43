"""The default algorithm: it picks the way to search by the kind of problem."""

from __future__ import annotations

from numpy.random import Generator

from fas.model.arrays import Floats
from fas.model.ports.grid import HALF_WAVE, Grid
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.free.search import improve, place
from fas.search.guides import follow_guides
from fas.search.objective import Candidate, Objective
from fas.search.tabu.dense import walk_densely
from fas.search.tabu.parameters import Tabu
from fas.search.tabu.taper import tapered_start
from fas.search.tabu.walks import walk
from fas.support.errors import InputError

_MANY_PORTS = 1500
_LINE_SHARE = 0.1
_TAPER_SHARE = 0.2  # at most


def search(problem: Problem, objective: Objective, rng: Generator, given: Tabu) -> None:
    def solve(guide: Problem, budget: Budget, start: Candidate | None) -> Candidate:
        if guide.ports.is_free:
            if start is not None and len(start) == guide.active:
                return improve(guide, budget, start, rng, objective.consider)
            objective.consider(guide.ports.fallback)
            starts = [*_thinned_line(guide, budget.part(_LINE_SHARE), rng), guide.ports.fallback]
            return place(guide, budget, starts, rng, objective.consider)
        if start is None and isinstance(guide.grid, Grid):
            if guide.sites.have_rivals:
                return walk_densely(guide, budget, rng, objective.consider)
            if guide.active >= _MANY_PORTS:
                objective.consider(guide.ports.fallback)
                start = tapered_start(guide, budget.part(_TAPER_SHARE), rng)
        return walk(guide, budget, start, rng, objective.consider)

    follow_guides(problem, Budget(objective, given.steps), solve)


def _thinned_line(problem: Problem, budget: Budget, rng: Generator) -> list[Floats]:
    """A second start for free ports on a line, which seldom pass each other: a walk on the half-wave grid."""
    if problem.geometry.aperture[1] or problem.ports.clearance.reach[0] > HALF_WAVE:
        return []
    try:
        line = problem.changed(spacing=HALF_WAVE, corners=True, coupling=None)
    except InputError:  # that grid does not hold the ports
        return []
    return [line.grid.positions[walk(line, budget, None, rng, lambda _: None)]]
