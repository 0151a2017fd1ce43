"""The true maximum of one layout's level over a plan's patches.

Samples find the lobes, interpolation finds their tops and the highest points of the edges, and the exact
float64 sum gives the value at the winner. The result is thus a real level at a real point of the region.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fas.compiled.decorators import inlined, kernel
from fas.compiled.simd import Singles, bits_of, lowest_bit
from fas.kernel.candidates import BOUND, CENTRE, SHIFT_I, SHIFT_J, bound_lobes, headroom, local_maxima, weigh
from fas.kernel.exact import Sum, exact_power
from fas.kernel.first_null import in_main_lobe, is_edge_top
from fas.kernel.hemisphere import is_near_horizon, walk_to_top
from fas.kernel.interpolation import power_at
from fas.kernel.outline import START, STOP
from fas.kernel.patches import patch_in, taper
from fas.kernel.plan import Plan, Plans, Scratch, Scratches
from fas.kernel.refine import Surface, climb, offset_of, point_on, sample_of, slide
from fas.kernel.transform import sample
from fas.model.numpy_types import Floats, Indices

_SHOULDER_SLACK = 0.95  # in the fine plan
_NOISE = 1e-12  # of the beam's power; below −120 dB, the rounding of float32 samples makes tops of its own


class Peak(NamedTuple):
    level: float  # weight·|AF|²
    u: float
    v: float


@inlined
def list_ports(layout: np.ndarray, ports: Indices) -> int:
    count, whole = 0, len(layout) // 64 * 64
    for start in range(0, whole, 64):
        bits = bits_of(layout, start)
        while bits:
            ports[np.uintp(count)] = start + lowest_bit(bits)
            bits &= bits - 1
            count += 1
    for port in range(whole, len(layout)):
        ports[np.uintp(count)] = port
        count += layout[port]
    return count


@kernel
def highest_peak(
    plans: Plans, table: Floats | None, envelope: Floats | None, exact: Sum, scratches: Scratches
) -> Peak:
    """The level is NaN if the main lobe reaches into a plan that skips it."""
    best, weight, is_top = Peak(0.0, math.nan, math.nan), 0.0, False
    for turn in range(2):
        which = turn ^ plans[1].cells.skips_beam  # first the one whose highest sample rules most lobes out
        plan, scratch = plans[which], scratches[which]
        field = scratch.field
        if len(plan.transform.along_v):  # else the caller has filled the field
            sample(plan.folding, plan.transform, exact.ports, exact.drive, field)
        for index in range(len(plan.patches)):
            patch = patch_in(plan.patches, index, table, envelope)
            surface = Surface(field.re, field.im, plan.polynomials, plan.cells, patch)
            top = weigh(field.re, field.im, plan.weights[index], scratch.levels, scratch.row_tops)
            if plan.cells.skips_beam and 0.999 * top > best.level:  # a lobe must be found that is as high
                best = Peak(0.999 * top, math.nan, math.nan)
            certain = max(best.level, 0.0 if _tops_only(surface) else 0.999 * top)
            found = _search_inside(surface, exact, scratch, certain, best)
            found = _search_edges(surface, exact, plan, index, scratch.probe_levels, found)
            if found.level > best.level:
                best, weight = found, taper(patch, found.u, found.v)
                is_top = _tops_only(surface) and not patch.zone
    if best.level and math.isnan(best.u):
        return Peak(math.nan, math.nan, math.nan)
    power = exact_power(exact, best.u, best.v) if weight else 0.0
    if is_top and power < _NOISE * exact.at_beam:
        return Peak(0.0, math.nan, math.nan)
    return Peak(weight * power, best.u, best.v)


@inlined
def _tops_only(surface: Surface) -> bool:
    """With no main lobe cut out (first-null), only the tops of lobes count, and the beam's is left out."""
    return surface.patch.lobe_u == 0


@kernel
def _search_inside(surface: Surface, exact: Sum, scratch: Scratch, certain: float, best: Peak) -> Peak:
    spots, table, steep = scratch.spots, scratch.bounds, surface.patch.exponent > 0
    slack = _SHOULDER_SLACK if _tops_only(surface) and surface.cells.done_u == 0 else 1.0
    count = local_maxima(scratch.levels, scratch.row_tops, certain / headroom(steep), slack, spots)
    bound_lobes(surface.re, surface.im, scratch.levels, spots, count, steep, table)
    bounds = table[BOUND]
    first, highest = 0, np.float32(0)
    for each in range(count):
        first, highest = (each, table[CENTRE, each]) if table[CENTRE, each] > highest else (first, highest)
    # Starting with a likely winner rules most others out.
    for turn in range(count):
        k = np.uintp(first if turn == 0 else 0 if turn == first else turn)
        to_beat = max(best.level, certain)
        if bounds[k] <= to_beat:
            continue
        i, j = spots[0, k] + table[SHIFT_I, k], spots[1, k] + table[SHIFT_J, k]
        u, v = offset_of(surface.cells, i, j)
        if abs(u) >= surface.cells.done_u or v >= surface.cells.done_v:
            best = _try_climb(surface, exact, i, j, to_beat, best)
    return best


@kernel
def _try_climb(surface: Surface, exact: Sum, i: float, j: float, to_beat: float, best: Peak) -> Peak:
    patch = surface.patch
    level, u, v, is_top = _climb_or_walk(surface, patch.table, exact, i, j, to_beat, best.level)
    if level <= best.level or (
        _tops_only(surface) and (not is_top or in_main_lobe(exact, patch, u, v, level))
    ):
        return best
    return Peak(level, u, v)


@inlined
def _climb_or_walk(
    surface: Surface, table: Floats | None, exact: Sum, i: float, j: float, to_beat: float, best: float
) -> tuple[float, float, float, bool]:
    if table is None:
        return climb(surface, i, j, to_beat)
    patch = surface.patch
    u, v = offset_of(surface.cells, i, j)
    if patch.cut or not is_near_horizon(patch, surface.cells, u, v):
        level, u, v, is_top = climb(surface, i, j, to_beat)
        # Newton's steps stall at a table's kinks, on a top and short of one alike.
        if patch.cut or is_top or not _tops_only(surface) or level * headroom(True) <= best:
            return level, u, v, is_top
    return walk_to_top(surface, exact, u, v, best)


@kernel
def _search_edges(surface: Surface, exact: Sum, plan: Plan, index: int, levels: Floats, best: Peak) -> Peak:
    edges, re, im = plan.edges, surface.re, surface.im
    probes = edges.probes
    # Next to the rim, a taper can hide a top well above the probes.
    caution = 4.0 if surface.patch.exponent else 1.0
    for piece in range(edges.patch_starts[index], edges.patch_starts[index + 1]):
        curve, first, last = edges.curves[piece], edges.probe_starts[piece], edges.probe_starts[piece + 1] - 1
        floor = best.level / (headroom(caution > 1) * caution)
        for k in range(first, last + 1):
            probe = np.uintp(k)
            i, j, weight = probes[probe, 0], probes[probe, 1], probes[probe, 2]
            worth_it = weight * _highest_corner(re, im, i, j) > floor
            levels[probe] = weight * power_at(re, im, surface.polynomials, i, j) if worth_it else 0.0
        gap = (curve[STOP] - curve[START]) / (last - first)
        for k in range(first, last + 1):
            level = levels[k]
            if level <= floor or level < levels[max(k - 1, first)] or level < levels[min(k + 1, last)]:
                continue
            if (
                first < k < last
                and _top_between(levels[k - 1], level, levels[k + 1]) * 1.1 * caution < best.level
            ):
                continue
            level, t = slide(
                surface, curve, curve[START] + (k - first) * gap, gap, level, best.level / caution
            )
            u, v = point_on(curve, t)
            if level > best.level and (
                not _tops_only(surface) or is_edge_top(surface, exact, curve, t, gap, level)
            ):
                best = Peak(level, u, v)
            if level * 1.1 * caution > best.level:  # a top may stand between this edge and the first sample
                i, j = sample_of(surface.cells, u, v)
                best = _try_climb(surface, exact, i, j, best.level, best)
    return best


@inlined
def _top_between(before: float, level: float, after: float) -> float:
    """A generous bound on the top near three probes, from a parabola; a probe that was skipped reads 0."""
    a, b, c = math.sqrt(before), math.sqrt(level), math.sqrt(after)
    return (b + 1.4 * (a - c) ** 2 / (8 * (2 * b - a - c) + 1e-30)) ** 2 if a and c else level * 1.25


@inlined
def _highest_corner(re: Singles, im: Singles, i: float, j: float) -> float:
    highest = np.float32(0)
    for corner in range(4):
        row, column = np.uintp(int(i) + corner // 2), np.uintp(int(j) + corner % 2)
        highest = max(highest, re[row, column] ** 2 + im[row, column] ** 2)
    return float(highest)
