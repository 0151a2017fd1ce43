"""Grids whose ports stand closer than they may be switched on together.

A port can move only into a hole, so a walk from a random layout never packs the centre. Two starts do: the
best layout of a sublattice without conflicts, and a free layout that is pinned to the grid.
"""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np
from numpy.random import Generator

from fas.model.arrays import Mask
from fas.model.ports.grid import Grid
from fas.model.ports.sites import ON
from fas.model.problem import Problem
from fas.model.region import MainLobe, mainlobe_half_widths
from fas.pattern.meter import objective_meter
from fas.search.budget import Budget
from fas.search.free.search import roughly_placed
from fas.search.free.snapping import snap
from fas.search.repair import Genome
from fas.search.tabu.walks import Found, walk
from fas.support.errors import InputError

_COARSE_SHARE, _FREE_SHARE, _SNAP_SHARE, _TRIAL_SHARE = 0.3, 0.25, 0.6, 0.2  # each of what is left


def walk_densely(problem: Problem, budget: Budget, rng: Generator, found: Found) -> Mask:
    grid, genome = problem.grid, Genome(problem)
    assert isinstance(grid, Grid)
    half_u, half_v = np.minimum(mainlobe_half_widths(problem.region, grid), 9).tolist()
    lobe = MainLobe(problem.region.mainlobe.shape, (half_u, half_v))
    plain = {"mainlobe": lobe, "coupling": None, "size": None, "spacing": None, "forced_off": ()}
    starts: list[Mask | None] = []

    def feasible(layout: Mask) -> Mask:
        return genome.layouts(genome.feasible(layout, rng))

    found(problem.ports.fallback)
    with suppress(InputError):  # no such sublattice holds the ports
        coarse, ports = _sublattice(problem, grid, plain)

        def spread(layout: Mask) -> Mask:
            fine = np.zeros(len(grid.positions), bool)
            fine[ports[layout]] = True
            return feasible(fine)

        starts.append(
            spread(walk(coarse, budget.part(_COARSE_SHARE), None, rng, lambda each: found(spread(each))))
        )
    with suppress(InputError):  # likewise for free ports, which also lack a line along y
        loose = _loosened(problem, grid, plain)
        points = roughly_placed(loose, budget.part(_FREE_SHARE), rng)
        starts.append(feasible(snap(problem, loose, points, budget.part(_SNAP_SHARE))))
    meter = objective_meter(problem)
    tried = [walk(problem, budget.part(_TRIAL_SHARE), start, rng, found) for start in starts]
    return walk(problem, budget, min(tried, key=meter.level_db, default=None), rng, found)


def _sublattice(problem: Problem, grid: Grid, plain: dict) -> tuple[Problem, np.ndarray]:
    """The problem on every few ports, and the place of each of those in the fine layout."""
    strides = [
        max(math.ceil(reach / pitch - 1e-6), 1)
        for reach, pitch in zip(problem.ports.clearance.reach, grid.spacing, strict=True)
    ]
    if grid.triangular:
        raise InputError("its rows do not line up")
    lines = (
        np.arange((count - 1) % stride // 2, count, stride)
        for count, stride in zip(grid.shape, strides, strict=True)
    )
    ports = np.arange(len(grid.positions)).reshape(grid.shape)[np.ix_(*lines)]
    coarse = Grid(ports.shape[0], ports.shape[1], np.multiply(grid.spacing, strides))
    forced = (problem.sites.state == ON)[problem.sites.site_of][ports]
    changes = {
        "grid": coarse,
        "aperture": problem.allowed.ravel()[ports],
        "corners": True,
        "forced_on": forced,
    }
    return problem.changed(**plain | changes), ports.ravel()


def _loosened(problem: Problem, grid: Grid, plain: dict) -> Problem:
    size = np.ptp(grid.positions[problem.aperture.ravel()], axis=0)
    shape = "circle" if problem.settings["aperture"] == "circle" and size.all() else "rectangle"
    changes = {
        "grid": None,
        "size": size,
        "spacing": "free",
        "ports": "rectangular",
        "aperture": shape,
        "forced_on": (),
    }
    # A grid cannot pack as tightly as free ports do, so they keep a little further apart.
    roomy = problem.min_distance + min(0.3 * max(grid.spacing), 0.08 * problem.min_distance)
    try:
        return problem.changed(**plain | changes, min_distance=roomy)
    except InputError:
        return problem.changed(**plain | changes)
