"""A start for a dense grid: let the ports move freely, and pin them to the grid a few at a time.

Rounding them all at once would add decibels of noise. Pinned from the centre outwards, each batch leaves an
error that the ports which are still free make up for.
"""

from __future__ import annotations

import math

import numpy as np

from fas.model.numpy_types import Floats
from fas.model.ports.sites import FREE, ON
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.descent.level import IdealLevel
from fas.search.descent.variables import Variables
from fas.search.objective import Solution
from fas.search.smooth.lbfgs import Lbfgs

BATCHES = 40
_ROUND = 5  # evaluations
_PER_LOBE, _SQUARINGS, _STIFFNESS, _EVALUATIONS = 3.5, 4, 10.0, 50


def snap(problem: Problem, free: Problem, placed: Solution, budget: Budget) -> Floats:
    """A layout of `problem` near `placed`, which is one of `free`, as each port's amplitude or 0.

    It may still need the repair.
    """
    sites = problem.sites
    variables = Variables(free, placed)
    values = variables.start
    ports = values[variables.places].reshape(-1, 2)
    site_of_orbit = np.full(len(ports), -1)
    pinned = np.zeros(len(ports), bool)
    vacant = sites.state == FREE
    x, y = problem.grid.positions.T
    unpinned_cost = variables.cost(IdealLevel(free, _PER_LOBE), _SQUARINGS, _STIFFNESS)

    def cost(values: Floats) -> tuple[float, Floats]:
        value, slopes = unpinned_cost(values)
        slopes[variables.places] *= np.repeat(~pinned, 2)
        return value, slopes

    for left in range(BATCHES, 0, -1):
        waiting = np.flatnonzero(~pinned)
        for k in waiting[np.argsort(np.hypot(*ports[waiting].T))][: math.ceil(len(waiting) / left)]:
            port = np.where(
                vacant[sites.site_of], (x - ports[k, 0]) ** 2 + (y - ports[k, 1]) ** 2, np.inf
            ).argmin()
            site, pinned[k] = sites.site_of[port], True
            if vacant[site]:
                ports[k], site_of_orbit[k] = (x[port], y[port]), site
                vacant[site] = vacant[sites.rivals_of(site)] = False
        if not pinned.all() and (part := budget.part(1 / left)).lasts():
            lbfgs = Lbfgs(cost, values, 0.2)
            for _ in range(_EVALUATIONS // _ROUND):
                lbfgs.advance(_ROUND)
                part.spend_up_to(2 * _ROUND)
                if not part.lasts():
                    break
            values = lbfgs.x
            ports = values[variables.places].reshape(-1, 2)
    sizes, site = np.abs(variables.weights(values)), site_of_orbit[variables.orbits.of_port]
    amplitudes = (sites.state == ON) * sizes.mean()
    amplitudes[site[site >= 0]] = sizes[site >= 0]
    return amplitudes[sites.site_of]
