"""Levels that no layout on a grid can go below, whatever the search."""

from __future__ import annotations

import math

import numpy as np

from fas.kernel.patches import highest_weights, reach, sidelobe_patches, with_mirrors
from fas.model.antenna.antenna import Antenna
from fas.model.ports.grid import Geometry, Grid
from fas.model.problem import Problem
from fas.model.region import Region, mainlobe_half_widths

NEAR_BOUND_DB = 0.5


def chebyshev_bound_db(problem: Problem) -> float:
    """The Dolph–Chebyshev level of the main lobe's width; NaN where it is no bound.

    On a cut, a layout is a linear array whose weights are its lines' sums. The bound needs a region that
    holds the cut, with equal weight, from the main lobe's edge to half a period of the pattern.
    """
    region, antenna, grid = problem.region, problem.antenna, problem.geometry
    if not isinstance(grid, Grid) or grid.triangular or antenna.element or antenna.coupling:
        return math.nan
    if problem.drive.chooses_phases:  # the pattern need not be even, and the bound counts both sides
        return math.nan
    patches, bounds = with_mirrors(sidelobe_patches(region, antenna, grid)), [math.nan]
    for axis, (edge, pitch) in enumerate(zip(mainlobe_half_widths(region, grid), grid.spacing, strict=True)):
        u, v = np.eye(2)[axis] / (2 * pitch)
        if 0 < edge * pitch < 0.5 and highest_weights(patches, u, v) > 0:
            gaps = np.ptp(np.flatnonzero(problem.allowed.any(axis=1 - axis)))
            growth = gaps * math.acosh(1 / math.cos(math.pi * pitch * edge))
            bounds.append(-20 * (np.logaddexp(growth, -growth) - math.log(2)) / math.log(10))
    return float(np.fmax.reduce(bounds))


def bound_note(psll_db: float, problem: Problem) -> str | None:
    """The good news that a search has little left to gain."""
    bound_db = chebyshev_bound_db(problem)
    if not psll_db < bound_db + NEAR_BOUND_DB:
        return None
    return (
        f"the PSLL is within {max(psll_db - bound_db, 0.01):.2f} dB of {bound_db:.2f} dB, the "
        "Dolph–Chebyshev bound of this main lobe, so more search gains little; to go lower, widen mainlobe."
    )


def grating_lobe_db(grid: Geometry, region: Region, antenna: Antenna) -> float:
    """The level of the highest copy of the beam that the lattice puts into the region, or −inf."""
    if not isinstance(grid, Grid):
        return -math.inf
    patches = with_mirrors(sidelobe_patches(region, antenna, grid))
    periods = np.array([1, 1]) / grid.spacing / (2 if grid.triangular else 1, 1)
    most_i, most_j = np.minimum(np.array(reach(patches)) / periods + 1e-9, 64).astype(int) * (
        np.array(grid.shape) > 1
    )
    i, j = np.mgrid[-most_i : most_i + 1, : most_j + 1].reshape(2, -1)
    is_copy = ((i != 0) | (j != 0)) & (((i + j) % 2 == 0) | (not grid.triangular))
    weight = highest_weights(patches, i * periods[0], j * periods[1])[is_copy].max(initial=0)
    return 10 * math.log10(weight) if weight else -math.inf
