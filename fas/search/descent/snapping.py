"""A start for a dense grid: let the ports move freely, and pin them to the grid a few at a time.

Rounding them all at once would add decibels of noise. Pinned from the centre outwards, each batch leaves an
error that the ports which are still free make up for.
"""

from __future__ import annotations

import math

import numpy as np

from fas.model.arrays import Floats, Mask
from fas.model.ports.sites import FREE, ON
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.descent.level import IdealLevel
from fas.search.descent.rules import Crowding, Orbits, area_of, penalised
from fas.search.smooth.lbfgs import Lbfgs

BATCHES = 40
_ROUND = 5  # evaluations
_PER_LOBE, _SQUARINGS, _STIFFNESS, _EVALUATIONS = 3.5, 4, 10.0, 50


def snap(problem: Problem, free: Problem, points: Floats, budget: Budget) -> Mask:
    """A flat layout of `problem` near `points`, a layout of `free`. It may still need the repair."""
    sites = problem.sites
    orbits = Orbits(points, free.symmetry, area_of(free).is_line)
    crowding = Crowding(free)
    level = IdealLevel(free, _PER_LOBE)
    ports = orbits.start.reshape(-1, 2).copy()
    pinned = np.zeros(len(ports), bool)
    genes = sites.state == ON
    vacant = sites.state == FREE
    x, y = problem.grid.positions.T
    unpinned_cost = penalised(level, _SQUARINGS, crowding, _STIFFNESS, orbits)

    def cost(variables: Floats) -> tuple[float, Floats]:
        value, slopes = unpinned_cost(variables)
        return value, slopes * np.repeat(~pinned, 2)

    for left in range(BATCHES, 0, -1):
        waiting = np.flatnonzero(~pinned)
        for k in waiting[np.argsort(np.hypot(*ports[waiting].T))][: math.ceil(len(waiting) / left)]:
            port = np.where(
                vacant[sites.site_of], (x - ports[k, 0]) ** 2 + (y - ports[k, 1]) ** 2, np.inf
            ).argmin()
            site, pinned[k] = sites.site_of[port], True
            if vacant[site]:
                ports[k], genes[site] = (x[port], y[port]), True
                vacant[site] = vacant[sites.rivals_of(site)] = False
        if not pinned.all() and (part := budget.part(1 / left)).lasts():
            lbfgs = Lbfgs(cost, ports.ravel(), 0.2)
            for _ in range(_EVALUATIONS // _ROUND):
                lbfgs.advance(_ROUND)
                part.spend_up_to(2 * _ROUND)
                if not part.lasts():
                    break
            ports = lbfgs.x.reshape(-1, 2)
    return genes[sites.site_of]
