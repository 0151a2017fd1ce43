"""The smooth cost of a shaped beam: its sidelobes over the bottom of its ripple, and a penalty on that.

The top and the bottom are p-norms too, of the samples' levels and of their reciprocals.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fas.model.masks import Coverage, Shape
from fas.model.numpy_types import Floats
from fas.model.problem import Problem
from fas.pattern.cone import circle
from fas.pattern.coverage import coverage_weights
from fas.search.smooth.norm import Phasors, power_norm
from fas.search.smooth.samples import LEAST_EXTENT, SampleGrid

_RIPPLE_STIFFNESS = 2.0  # times p, on the logarithm of the ripple over its limit
_HELD_SHARE = 0.98  # of the ripple; the true one is a little larger than that of the samples
_LEAST_FIELD = np.float32(1e-6)


def coverage_grids(problem: Problem, extent: tuple[float, float], per_lobe: float) -> list[SampleGrid]:
    """Samples of any coverage, and of its transition."""
    if not (coverage := problem.region.coverage):
        return []
    step, grids = 1 / np.maximum(extent, LEAST_EXTENT) / per_lobe, []
    for shape, is_inside in ((coverage.shape, True), (coverage.with_transition(extent), False)):
        for first, second in _offsets(coverage, shape, step / (1 + is_inside)):
            u, v = np.moveaxis(first[:, None] + second + shape.centre, -1, 0)
            counts = (
                shape.holds(u, v) & (coverage.shape.holds(u, v) == is_inside) & (np.hypot(u, v) <= 1 + 1e-9)
            )
            weights = counts * coverage_weights(coverage, problem.antenna, u, v, is_inside)
            floor = 10 ** (-_HELD_SHARE * coverage.ripple_db / 10) * is_inside
            grids += [SampleGrid(first, second, weights.astype(np.float32), floor)] * bool(weights.any())
    return grids


def _offsets(coverage: Coverage, shape: Shape, step: Floats) -> list[tuple[Floats, Floats]]:
    """A mesh, with samples on the shape's edge and where the profile bends. A circle has those as a list."""
    axes = [
        np.linspace(-h, h, 2 * math.ceil(h / s) + 1) for h, s in zip(shape.half_widths, step, strict=True)
    ]
    if not shape.circular:
        axes[coverage.axis] = np.union1d(axes[coverage.axis], coverage.bend_offsets)
    mesh = np.outer(axes[0], (1, 0)), np.outer(axes[1], (0, 1))
    if not shape.circular:
        return [mesh]
    rings = [circle(radius, step.min()) for radius in (*coverage.bend_offsets, shape.half_widths[0])]
    return [mesh, (np.concatenate(rings), np.zeros((1, 2)))]


def smooth_level(grids: Sequence[SampleGrid], fields: Sequence[Phasors], squarings: int) -> float:
    """As `power_norm`, which it is without a coverage. The samples of that come last."""
    if not grids or grids[-1].floor is None:
        return power_norm(grids, fields, squarings)
    count = sum(samples.floor is None for samples in grids)
    inside = [k for k in range(count, len(grids)) if grids[k].floor]
    limit = -math.log(grids[inside[0]].floor or 1)
    sharper = squarings + max(round(-math.log2(limit / 2)), 0)  # the ripple's own size sets the scale
    reciprocals: list[np.ndarray] = [
        1 / np.where(np.abs(fields[k]) > _LEAST_FIELD, fields[k], _LEAST_FIELD) for k in inside
    ]
    by_bottom = [each.copy() for each in reciprocals]
    bottom = -power_norm([grids[k].reciprocal for k in inside], by_bottom, sharper)
    ripple = max(power_norm(grids[count:], fields[count:], sharper) - bottom, 1e-9)
    excess, stiffness = max(math.log(ripple / limit), 0), _RIPPLE_STIFFNESS * 2**squarings
    by_ripple = 2 * stiffness * excess / ripple
    for field in fields[count:]:
        field *= by_ripple
    for k, slopes, reciprocal in zip(inside, by_bottom, reciprocals, strict=True):
        fields[k][...] -= (1 + by_ripple) * slopes * reciprocal**2
    return power_norm(grids[:count], fields[:count], squarings) - bottom - limit + stiffness * excess**2
