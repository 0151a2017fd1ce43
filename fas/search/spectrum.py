"""A coarse sampling of the region with the way back to the ports, for searches that follow a gradient."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fas.compiled.decorators import inlined, kernel
from fas.compiled.simd import LANES, WIDEST, Singles, aligned, fill, item, load, padded, store
from fas.kernel.patches import Patch, reach, weights
from fas.kernel.transform import (
    TILE,
    Folding,
    Transform,
    fold_positions,
    folded_at,
    make_folded,
    make_transform,
    multiply_add,
    phase_table,
    tiled,
    unfold,
)
from fas.model.numpy_types import Floats, Indices
from fas.model.ports.grid import Geometry, Grid, centred_positions

OVERSAMPLING = 3
_LEAST_SAMPLES = 14  # per unit of u or v


class Return(NamedTuple):
    """Tables for the adjoint transform. Only the tiles of (x, y) that hold a port are computed."""

    along_x: Singles  # `tiled` over (x, u)
    along_y: Singles  # (v, cos|sin, y)
    every_u: Indices
    every_x: Indices
    tiles: Indices  # rows of (first ±x, first |y|)
    slot: Indices  # where each port's value lands


class Spectrum(NamedTuple):
    folding: Folding
    transform: Transform
    along_u: Singles  # (x, cos|sin, u), for the change that one port makes
    back: Return
    u: Floats  # one for each row of `weights`
    v: Floats
    periods: tuple[float, float]
    weights: Singles


class Adjoint(NamedTuple):
    """Scratch space of the way back."""

    folded: Singles
    by_x: Singles  # (re|im, ±x, v)
    values: Singles


@lru_cache(maxsize=8)
def make_spectrum(grid: Geometry, patches: tuple[Patch, ...]) -> Spectrum:
    """Over the half plane Δv ≥ 0 of `patches`."""
    points = centred_positions(grid)
    folding, extent, limits = fold_positions(points), np.ptp(points, axis=0), np.maximum(reach(patches), 0.1)
    half_lobe, periods = (patches[0].lobe_u, patches[0].lobe_v), _periods(grid)
    u, v = (
        _axis(
            min(limits[axis], periods[axis] / 2),
            extent[axis],
            half_lobe[axis],
            bool(patches[0].elliptic),
            multiple,
        )
        for axis, multiple in enumerate((TILE, WIDEST))
    )
    signed_u = np.r_[-u[::-1], u]
    table = aligned(len(signed_u), len(v))
    for shift_u, shift_v in product(*map(_aliases, periods, limits)):
        np.maximum(table, _sample_weights(patches, signed_u + shift_u, v + shift_v, extent), out=table)
    transform = make_transform(folding, u, v, table > 0)
    along_u, back = phase_table(folding.xs, u), _make_return(folding, u, v)
    return Spectrum(folding, transform, along_u, back, signed_u, v, periods, table)


def make_adjoint(spectrum: Spectrum) -> Adjoint:
    back, width = spectrum.back, len(spectrum.v)
    return Adjoint(
        make_folded(len(back.every_u), width),
        aligned(2, 2 * TILE * len(back.along_x), width),
        aligned(len(back.tiles) * TILE * 4 * LANES),
    )


def _periods(grid: Geometry) -> tuple[float, float]:
    """A lattice's pattern repeats in u and v, so one period of samples is enough."""
    if not isinstance(grid, Grid):
        return math.inf, math.inf
    (dx, dy), rows = grid.spacing, 2 if grid.triangular else 1
    return 1 / dx if grid.nx > 1 else math.inf, rows / dy if grid.ny > 1 else math.inf


def _aliases(period: float, limit: float) -> list[float]:
    count = math.ceil(limit / period - 0.5 - 1e-9)
    return [k * period for k in range(-count, count + 1)] if count > 0 else [0.0]


def _axis(limit: float, extent: float, half_lobe: float, elliptic: bool, multiple: int) -> Floats:
    """Offsets ≥ 0 along one axis, with samples on the axis itself and on the main lobe's edge.

    Good layouts press against the Dolph–Chebyshev limit along both axes, and their lobes there stand at
    √(half_lobe² + (k/extent)²). Sampling just those points leaves them nowhere to hide.
    """
    if not extent:
        return np.arange(multiple, dtype=float)
    per_unit = extent * max(OVERSAMPLING, math.ceil(_LEAST_SAMPLES / extent))
    edge = min(half_lobe * (1 + 1e-9), limit)
    inside = np.linspace(0, 1, math.ceil(edge * per_unit * (1.5 if elliptic else 1) - 0.01), endpoint=False)
    inside = edge * (np.sin(inside * np.pi / 2) if elliptic else inside)
    count = padded(len(inside) + math.ceil(math.sqrt(limit**2 - edge**2) * per_unit) + 1, multiple)
    return np.r_[inside, np.hypot(edge, np.arange(count - len(inside)) / per_unit)]


def _sample_weights(patches: tuple[Patch, ...], u: Floats, v: Floats, extent: Floats) -> Floats:
    """Each sample takes the highest weight close to it, so that the rim and small zones are not missed."""
    around = [
        np.diff(axis).max() * np.array([-0.5, 0, 0.5]) if size else np.linspace(-2, 2, 161)
        for axis, size in zip((u, v), extent, strict=True)
    ]
    # Across a linear array the pattern is constant, so one line of samples is enough.
    rows, columns = (
        np.flatnonzero((axis == 0) | bool(size)) for axis, size in zip((u, v), extent, strict=True)
    )
    whole, u, v = np.zeros((len(u), len(v))), u[rows], v[columns]
    table = np.zeros((len(u), len(v)))
    for patch in patches:
        near = patch._replace(lobe_u=0.0)
        for du in around[0]:
            for dv in around[1]:
                np.maximum(table, weights(near, u[:, None] + du, v + dv), out=table)
    everywhere = Patch(0, 0, 1, 1, 9, 0, 1, patches[0].lobe_u, patches[0].lobe_v, patches[0].elliptic)
    whole[np.ix_(rows, columns)] = table * (weights(everywhere, u[:, None], v) > 0)
    return whole


def _make_return(folding: Folding, u: Floats, v: Floats) -> Return:
    xs = np.resize(folding.xs, padded(len(folding.xs), TILE))
    ys = np.resize(folding.ys, padded(len(folding.ys), 2 * WIDEST))
    row = np.where(folding.x_sign > 0, len(xs) + folding.row, len(xs) - 1 - folding.row)
    corners = np.c_[row // TILE * TILE, folding.column // (2 * LANES) * (2 * LANES)]
    tiles, tile = np.unique(corners, axis=0, return_inverse=True)
    slot = ((tile * TILE + row % TILE) * 2 + (folding.y_sign < 0)) * 2 * LANES + folding.column % (2 * LANES)
    return Return(
        tiled(xs, u),
        phase_table(v, ys),
        np.arange(len(u), dtype=np.int32),
        np.full(len(v) // LANES, len(xs), np.int32),
        np.ascontiguousarray(tiles, np.int32),
        slot.astype(np.int32),
    )


@inlined
def fold_back(work: Adjoint, i: int, j: int, upper: Any, lower: Any) -> None:
    """Enter a pattern's (re, im) at +u and at −u: conjugated, as even and odd parts."""
    store(work.folded, folded_at(i, 0, j), upper[0] + lower[0])
    store(work.folded, folded_at(i, 1, j), (upper[1] + lower[1]) * -1)
    store(work.folded, folded_at(i, 2, j), upper[0] - lower[0])
    store(work.folded, folded_at(i, 3, j), lower[1] - upper[1])


@kernel
def back_to_ports(back: Return, work: Adjoint) -> None:
    """Set work.values[back.slot[port]] to Re Σ pattern(u, v)·exp(−2πj(x·u + y·v))."""
    unfold(back.along_x, work.folded, back.every_u, back.every_x, work.by_x[0], work.by_x[1])
    by_x, along_y, width = work.by_x, back.along_y, work.by_x.shape[2]
    for tile in range(len(back.tiles)):
        row, column = back.tiles[tile, 0], back.tiles[tile, 1]
        zero = fill(0.0)
        first = second = third = (zero, zero, zero, zero)
        for k in range(width):
            parts = (
                load(along_y, (k, 0, column)),
                load(along_y, (k, 0, column + LANES)),
                load(along_y, (k, 1, column)),
                load(along_y, (k, 1, column + LANES)),
            )
            first = multiply_add(first, item(by_x, (0, row, k)), item(by_x, (1, row, k)), parts)
            second = multiply_add(second, item(by_x, (0, row + 1, k)), item(by_x, (1, row + 1, k)), parts)
            third = multiply_add(third, item(by_x, (0, row + 2, k)), item(by_x, (1, row + 2, k)), parts)
        at = tile * TILE * 4 * LANES
        for sums in (first, second, third):
            for part in (sums[0] - sums[2], sums[1] - sums[3], sums[0] + sums[2], sums[1] + sums[3]):
                store(work.values, (at,), part)
                at += LANES
