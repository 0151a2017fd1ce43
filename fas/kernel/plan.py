"""Everything about one grid and region that the kernel can work out before it sees a layout."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fas.compiled.simd import WIDEST, Singles, aligned, padded
from fas.kernel.candidates import TABLE_ROWS
from fas.kernel.interpolation import AFTER, BEFORE, OVERSAMPLING, tap_polynomials
from fas.kernel.outline import Curve, outline
from fas.kernel.patches import Patch, as_arrays, reach, weights
from fas.kernel.transform import (
    TILE,
    Field,
    Folding,
    Transform,
    fold_positions,
    make_field,
    make_transform,
    phase_table,
    tiled,
)
from fas.model.numpy_types import Floats, Indices, Mask
from fas.model.ports.grid import Geometry, Grid, centred_positions
from fas.support.errors import InputError

MAX_SAMPLES = 2_000_000_000  # float32 values in a plan's tables: 8 GB
_MOST_TABULATED = 30_000_000  # phases of ports off a grid; past this, a non-uniform FFT is quicker
_LEAST_SAMPLES = 20  # per unit of u or v, so that the weights too vary slowly from sample to sample
_SMALL_ELEMENT = 1.0  # wavelengths; the headroom for steep weights covers an element this small
_NARROW_LOBES = 2.2  # lobe widths beyond the main lobe
_NARROW_LOBES_TAPERED = 6.0
# Under first-null a large aperture, whose lower sidelobes need a wider beam, is fine this far in u or v.
_BEAM_REACH, _MOST_BEAM_LOBES = 0.11, 8.0


class Cells(NamedTuple):
    """Sample (i, j) lies at u = (i − origin_i)·step_u, v = (j − BEFORE)·step_v."""

    origin_i: float
    step_u: float
    step_v: float
    done_u: float  # within these offsets, a finer plan has looked already
    done_v: float
    skips_beam: bool  # the main lobe is taken to end within them, and has no weight


class Edges(NamedTuple):
    curves: Floats  # rows of outline.Curve
    patch_starts: Indices  # patch p owns curves patch_starts[p] to patch_starts[p + 1]
    probe_starts: Indices  # likewise from a curve to its probes, which lie at most one cell apart
    probes: Floats  # rows of (i, j, weight)


class Plan(NamedTuple):
    folding: Folding
    transform: Transform
    cells: Cells
    polynomials: Singles
    patches: Floats  # rows of patches.Patch
    weights: Singles  # (patch, i, j)
    edges: Edges


class Scratch(NamedTuple):
    """One thread's working memory."""

    field: Field
    levels: Singles
    row_tops: Singles
    spots: Indices  # (i | j | lanes, candidate)
    bounds: Singles
    probe_levels: Floats
    ports: Indices
    phasors: Floats


Plans = tuple[Plan, Plan]
Scratches = tuple[Scratch, Scratch]


@lru_cache(maxsize=8)
def make_plans(grid: Geometry, patches: tuple[Patch, ...], tapered: bool, wide_beam: bool = False) -> Plans:
    """A fine plan for the first few sidelobes, and a coarser one for the whole region.

    The first are squeezed against the main lobe, and the lower they are, the narrower; a `tapered` drive can
    push them very low. First-null also counts shoulders on the main lobe, which only the fine plan looks for,
    unless the layout has a `wide_beam`. Many ports off a grid get no transform: the caller samples them.
    """
    points = centred_positions(grid)
    folding, extent = fold_positions(points), np.ptp(points, axis=0)
    if not isinstance(grid, Grid):  # rounded up, so that the layouts of one descent share their tables
        extent = (extent > 0) * 2 ** (np.ceil(16 * np.log2(np.maximum(extent, 1e-9))) / 16)
    has_shoulders = not patches[0].lobe_u
    # Deep lobes in a quiet zone are narrower than most too. A cut has no samples to tell a wide beam by.
    careful = tapered or wide_beam or any(patch.zone or (patch.cut and has_shoulders) for patch in patches)
    skips_beam = has_shoulders and not careful
    whole = np.maximum(reach(patches), 0.1)
    lobe = 1 / np.maximum(extent, 1e-9)
    narrow = (_NARROW_LOBES_TAPERED if tapered else _NARROW_LOBES) * lobe
    near = np.maximum((patches[0].lobe_u, patches[0].lobe_v), lobe) + narrow
    if skips_beam:
        near = np.clip(_BEAM_REACH, near, _MOST_BEAM_LOBES * lobe)
    near = np.minimum(near, whole)
    # An element with lobes of its own makes the pattern as fine as that of a larger array.
    table = patches[0].table
    size = extent + (max(table.equivalent_size - _SMALL_ELEMENT, 0.0) if table else 0.0)
    coarse = np.maximum(OVERSAMPLING * size, _LEAST_SAMPLES) * (1 + careful)
    fine = np.maximum(2 * OVERSAMPLING * size, _LEAST_SAMPLES) * (1 + careful)
    done = np.where(near < whole, near - 1.5 / coarse, np.inf)
    tabulated = isinstance(grid, Grid) or 8 * len(points) * (whole @ coarse) < _MOST_TABULATED
    fine_taps, coarse_taps = (
        tap_polynomials(OVERSAMPLING * (1 + each)) for each in (careful or has_shoulders, careful)
    )
    return (
        _plan(folding, tabulated, fine_taps, patches, near, fine, 0 * near, skips_beam=False),
        _plan(folding, tabulated, coarse_taps, patches, whole, coarse, done, skips_beam),
    )


def _plan(
    folding: Folding,
    tabulated: bool,
    polynomials: Singles,
    patches: tuple[Patch, ...],
    window: Floats,
    density: Floats,
    done: Floats,
    skips_beam: bool,
) -> Plan:
    reach_u, reach_v = window.tolist()
    count_u = padded(math.ceil(reach_u * density[0]) + AFTER + 1, TILE)
    count_v = padded(math.ceil(reach_v * density[1]) + BEFORE + AFTER + 2)
    tabled = folding if tabulated else folding._replace(xs=np.zeros(0), ys=np.zeros(0))
    values = 2 * count_u * count_v * (len(patches) + 4) + len(tabled.xs) * 4 * (count_u + count_v)
    if values > MAX_SAMPLES:
        raise InputError(
            f"this aperture and region need {values * 4e-9:.0f} GB of samples, past the limit of "
            f"{MAX_SAMPLES * 4e-9:.0f} GB; use fewer beams or zones, a narrower scan or band, or a smaller "
            "aperture."
        )
    cells = Cells(
        count_u - 0.5,
        reach_u / (count_u - AFTER - 1),
        reach_v / (count_v - BEFORE - AFTER - 2),
        float(done[0]),
        float(done[1]),
        skips_beam,
    )
    u, v, table, edges, needed = _sampled(patches, cells, (reach_u, reach_v), (count_u, count_v))
    transform = make_transform(tabled, u[count_u:], v, needed)
    return Plan(folding, transform, cells, polynomials, as_arrays(patches)[0], table, edges)


@lru_cache(maxsize=8)
def _sampled(
    patches: tuple[Patch, ...], cells: Cells, window: tuple[float, float], counts: tuple[int, int]
) -> tuple[Floats, Floats, Singles, Edges, Mask]:
    """The samples' u, v and weights, the edges, and which samples are read; no port bears on them."""
    u, v = _axes(cells, 2 * counts[0], counts[1])
    table = aligned(len(patches), len(u), len(v))
    for sheet, patch in zip(table, patches, strict=True):
        if not patch.cut:  # a cut is all edge
            sheet[:, BEFORE:] = weights(patch, u[:, None], v[BEFORE:])
    if cells.skips_beam:  # the lobes beyond `done` keep the two samples before them
        table[
            :, (abs(u[:, None]) < cells.done_u - 2 * cells.step_u) & (v < cells.done_v - 2 * cells.step_v)
        ] = 0
    edges = _edges(patches, cells, window)
    needed = table.max(axis=0) > 0
    needed[tuple(edges.probes[:, :2].astype(int).T)] = True
    return u, v, table, edges, _widened(needed, AFTER + 2)


def _axes(cells: Cells, rows: int, columns: int) -> tuple[Floats, Floats]:
    i, j = np.arange(rows, dtype=np.float64), np.arange(columns, dtype=np.float64)
    return (i - cells.origin_i) * cells.step_u, (j - BEFORE) * cells.step_v


def for_other_ports(plan: Plan, folding: Folding) -> Plan:
    """With the same samples, for ports that span about the same aperture."""
    if not len(plan.transform.along_v):
        return plan._replace(folding=folding)
    u, v = _axes(plan.cells, *plan.weights.shape[1:])
    along_u, along_v = tiled(u[len(u) // 2 :], folding.xs, quick=True), phase_table(folding.ys, v, quick=True)
    return plan._replace(folding=folding, transform=Transform(along_u, along_v, plan.transform.rows_needed))


def make_scratches(plans: Plans) -> Scratches:
    return _scratch(plans[0]), _scratch(plans[1])


def _scratch(plan: Plan) -> Scratch:
    rows, columns = plan.weights.shape[1:]
    folding, most_maxima = plan.folding, padded(rows * columns + WIDEST)
    return Scratch(
        make_field(plan.transform),
        aligned(rows, columns),
        aligned(rows),
        np.zeros((3, most_maxima), np.int32),
        aligned(TABLE_ROWS, most_maxima),
        np.zeros(len(plan.edges.probes)),
        np.zeros(len(folding.row) + 1, np.int32),
        np.zeros((len(folding.xs) + len(folding.ys), 2)),
    )


def _edges(patches: tuple[Patch, ...], cells: Cells, window: tuple[float, float]) -> Edges:
    cell = (cells.step_u, cells.step_v)

    def is_new(curve: Curve) -> bool:
        u, v = curve.at(curve.steps(cell))
        return bool(np.abs(u).max() >= cells.done_u or v.max() >= cells.done_v)

    outlines = [list(filter(is_new, outline(patch, cell, window))) for patch in patches]
    probes = []
    for patch, curves in zip(patches, outlines, strict=True):
        for curve in curves:
            u, v = curve.at(curve.steps(cell))
            probes.append(np.c_[u / cell[0] + cells.origin_i, v / cell[1] + BEFORE, weights(patch, u, v)])
    return Edges(
        np.array([curve for curves in outlines for curve in curves], dtype=float).reshape(
            -1, len(Curve._fields)
        ),
        np.cumsum([0, *map(len, outlines)], dtype=np.int32),
        np.cumsum([0, *map(len, probes)], dtype=np.int32),
        np.ascontiguousarray(np.concatenate([np.empty((0, 3)), *probes])),
    )


def _widened(mask: np.ndarray, margin: int) -> np.ndarray:
    for _ in range(margin):
        mask = mask | np.roll(mask, 1, 0) | np.roll(mask, -1, 0)
        mask[:, 1:] |= mask[:, :-1].copy()
        mask[:, :-1] |= mask[:, 1:].copy()
    return mask
