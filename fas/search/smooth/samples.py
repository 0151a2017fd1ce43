"""Samples of a region, laid out so that the field at all of them is a few matrix products."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fas.compiled.simd import Singles
from fas.kernel.outline import outline
from fas.kernel.patches import Patch, highest_weights, reach, weights, with_mirrors, zone_box
from fas.model.numpy_types import Floats

NEAR_LOBES = 2.5  # lobe widths beyond the main lobe that are sampled twice as densely
LEAST_EXTENT = 4.0  # wavelengths; small zones and tapers need samples too
_ACROSS_A_ZONE = 15
_ORIGIN = np.zeros((1, 2))


class SampleGrid(NamedTuple):
    """Samples at the offsets first[i] + second[j]."""

    first: Floats
    second: Floats
    weights: Singles
    floor: float | None = None  # the least level over a shaped beam's top; None for sidelobes

    @property
    def reciprocal(self) -> SampleGrid:
        return self._replace(weights=np.divide(1, self.weights, where=self.weights > 0, out=0 * self.weights))

    @property
    def is_mesh(self) -> bool:
        """Whether `first` runs along u alone and `second` along v; any other grid is a list of points."""
        return not self.first[:, 1].any() and not self.second[:, 0].any()


def sample_grids(
    patches: tuple[Patch, ...],
    extent: tuple[float, float],
    per_lobe: float,
    even: bool,
    lobes: float = math.inf,
) -> list[SampleGrid]:
    """The region, its first sidelobes and its edges, out to `lobes`. An `even` pattern needs half."""
    both = with_mirrors(patches)
    widths = 1 / np.maximum(extent, LEAST_EXTENT)
    step, edge = widths / per_lobe, np.array([both[0].lobe_u, both[0].lobe_v])
    whole = np.minimum(reach(both), edge + lobes * widths)
    near = np.minimum(edge + NEAR_LOBES * widths, whole)
    counted = both if even else patches
    if not all(extent):
        grids = _along_line(counted, int(not extent[0]), whole, near, step, even)
    else:
        grids = [_mesh(counted, whole, step, even), _mesh(counted, near, step / 2, even)]
        inner = (np.abs(grids[0].first[:, :1]) < near[0]) & (np.abs(grids[0].second[:, 1]) < near[1])
        grids[0].weights[inner] = 0
        grids.append(_edges(counted, whole, step, even))
    return [_trimmed(samples) for samples in grids if samples.weights.any()]


def zone_grids(patches: tuple[Patch, ...], extent: tuple[float, float]) -> list[SampleGrid]:
    """Further samples of each quiet zone. Weights can make its ripple far finer than the array's lobes."""
    grids = []
    for patch in filter(lambda each: each.zone, patches):
        u, v = (
            np.linspace(low, high, _ACROSS_A_ZONE if size else 3)
            for (low, high), size in zip(zone_box(patch), extent, strict=True)
        )
        table = weights(patch, u[:, None], v).astype(np.float32)
        grids.append(SampleGrid(np.c_[u, 0 * u], np.c_[0 * v, v], table))
    return [_trimmed(samples) for samples in grids if samples.weights.any()]


def _mesh(patches: tuple[Patch, ...], window: Floats, step: Floats, even: bool) -> SampleGrid:
    count_u, count_v = np.ceil(window / step).astype(int)
    u, v = (
        np.arange(-count_u, count_u + 1) * step[0],
        np.arange(0 if even else -count_v, count_v + 1) * step[1],
    )
    table = highest_weights(patches, u[:, None], v).astype(np.float32)
    return SampleGrid(np.outer(u, (1, 0)), np.outer(v, (0, 1)), table)


def _edges(patches: tuple[Patch, ...], window: Floats, step: Floats, even: bool) -> SampleGrid:
    cell, limits, found = (step[0], step[1]), (window[0], window[1]), [np.zeros((0, 3))]
    for sign in (1,) if even else (1, -1):
        for patch in patches if sign > 0 else (each.mirrored() for each in patches):
            for curve in outline(patch, cell, limits):
                u, v = curve.at(curve.steps(cell))
                found.append(np.c_[sign * u, sign * v, weights(patch, u, v)])
    points = np.concatenate(found)
    return SampleGrid(points[:, :2].copy(), _ORIGIN, points[:, 2:].astype(np.float32))


def _along_line(
    patches: tuple[Patch, ...], axis: int, whole: Floats, near: Floats, step: Floats, even: bool
) -> list[SampleGrid]:
    """A line's samples are folded into a square. Across the line, only the weight changes."""
    along, across = np.eye(2)[axis], np.linspace(-2, 2, 161)
    edge = (patches[0].lobe_u, patches[0].lobe_v)[axis] * (1 + 1e-9)

    def weigh(offsets: Floats) -> Singles:
        mesh = (offsets[..., None], across) if axis == 0 else (across, offsets[..., None])
        return highest_weights(patches, *mesh).max(axis=-1).astype(np.float32)

    grids = []
    for sign in (1,) if even else (1, -1):
        for start, stop, pace in ((edge, near[axis], step[axis] / 2), (near[axis], whole[axis], step[axis])):
            count = max(math.ceil((stop - start) / pace), 1)
            side, pace = math.isqrt(count) + 1, sign * max(stop * (1 - 1e-12) - start, 0) / count
            first, second = sign * start + np.arange(side) * side * pace, np.arange(side) * pace
            table = weigh(first[:, None] + second)
            table.ravel()[count + 1 :] = 0
            grids.append(SampleGrid(np.outer(first, along), np.outer(second, along), table))
    return grids


def _trimmed(samples: SampleGrid) -> SampleGrid:
    rows, columns = samples.weights.any(axis=1), samples.weights.any(axis=0)
    return SampleGrid(
        samples.first[rows], samples.second[columns], np.ascontiguousarray(samples.weights[rows][:, columns])
    )
