"""The level that no layout can go below within a main lobe, and the wider beam that would pass it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from fas.kernel.patches import highest_weights, with_mirrors
from fas.kernel.selections import sidelobe_patches
from fas.model.numpy_types import Floats
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry, Grid
from fas.model.problem import Problem
from fas.model.region import FIRST_NULL, Region, direction_cosines, mainlobe_half_widths
from fas.pattern.array import Array
from fas.pattern.widths import beamwidths_of
from fas.support.errors import InputError

NEAR_BOUND_DB = 0.5
_WIDENING = 1.15  # about what a thinned array's beam needs over a taper's, for the same level
_ALIKE = 1.1  # two widths within this ratio are given as one
_HALF_POWER_DB = 3.02


def chebyshev_bound_db(problem: Problem) -> float:
    """The Dolph–Chebyshev level of the main lobe's width; NaN where it is no bound.

    On a cut, a layout is a linear array whose weights are its lines' sums. The bound needs a region that
    holds the cut, with equal weight, from the main lobe's edge to half a period of the pattern.
    """
    region, antenna, grid = problem.region, problem.antenna, problem.geometry
    if not isinstance(grid, Grid) or grid.triangular or antenna.has_pattern or antenna.coupling:
        return math.nan
    if region.envelope:  # the objective is no level
        return math.nan
    # With phases the pattern need not be even, and the bound counts both sides.
    if problem.drive.chooses_phases or problem.rounds_each_beam:
        return math.nan
    patches, bounds = with_mirrors(sidelobe_patches(region, antenna, grid)), [math.nan]
    for axis, (edge, pitch) in enumerate(zip(mainlobe_half_widths(region, grid), grid.spacing, strict=True)):
        u, v = np.eye(2)[axis] / (2 * pitch)
        if 0 < edge * pitch < 0.5 and highest_weights(patches, u, v) > 0:
            gaps = np.ptp(np.flatnonzero(problem.allowed.any(axis=1 - axis)))
            growth = gaps * math.acosh(1 / math.cos(math.pi * pitch * edge))
            bounds.append(-20 * (np.logaddexp(growth, -growth) - math.log(2)) / math.log(10))
    return float(np.fmax.reduce(bounds))


def bound_note(array: Array, objective_db: float) -> str | None:
    """The good news that the array's search has little left to gain."""
    assert array.problem
    bound_db = chebyshev_bound_db(array.problem)
    if not objective_db < bound_db + NEAR_BOUND_DB:
        return None
    return (
        f"the search came within {max(objective_db - bound_db, 0.01):.2f} dB of {bound_db:.2f} dB, the "
        "Dolph–Chebyshev bound of this main lobe, so more search gains little. To go lower, "
        f"{wider_beam_advice(array.problem.reported_region, array.grid, beamwidths_of(array))}."
    )


def check_target(target_db: float, problem: Problem) -> None:
    if target_db < (bound_db := chebyshev_bound_db(problem)):
        widths = chebyshev_widths(target_db, problem)
        advice = wider_beam_advice(problem.reported_region, problem.grid, widths)
        raise InputError(
            f"target_db = {target_db:g} lies below {bound_db:.2f} dB, the Dolph–Chebyshev bound of this main "
            f"lobe, which no layout passes; {advice}.",
            "target_db",
        )


def chebyshev_widths(level_db: float, problem: Problem) -> Floats:
    """The half-power widths, in degrees, of a Dolph–Chebyshev taper with this level on the filled aperture.

    On a long aperture L, its field is cosh √(A² − (πLΔ)²), for a beam cosh A times as high as the sidelobes.
    """
    beam = 10 ** (-min(level_db, -_HALF_POWER_DB) / 20)
    offset = math.sqrt(math.acosh(beam) ** 2 - math.acosh(beam / math.sqrt(2)) ** 2) / math.pi
    sizes = np.maximum(problem.geometry.aperture, 1e-9)
    edges = direction_cosines(*problem.region.beams[0]) + np.outer((-offset, offset), 1 / sizes)
    return np.ptp(np.degrees(np.arcsin(np.clip(edges, -1, 1))), axis=0)


def wider_beam_advice(region: Region, grid: Geometry | Area, widths_deg: ArrayLike) -> str:
    """The settings that let a search's beam be somewhat wider than this."""
    wider = np.fmin(_WIDENING * np.asarray(widths_deg, float), 179)[np.array(grid.aperture) > 0]
    shown = [wider.max()] if wider.max() < _ALIKE * wider.min() else wider
    advice = "allow a wider beam, such as beamwidth: " + ",".join(f"{width:.3g}" for width in shown)
    is_fixed = region.mainlobe.shape != FIRST_NULL
    return f"{advice} with mainlobe: first-null" if is_fixed else advice
