"""From a sample to the true maximum nearby: up a lobe, or along an edge of the patch."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from fas.compiled.decorators import inlined, kernel
from fas.compiled.simd import Singles
from fas.kernel.interpolation import AFTER, BEFORE, log_power_shape, power_at
from fas.kernel.outline import RADIUS_U, SHEAR, START, STOP
from fas.kernel.patches import Patch, contains, element_level, taper
from fas.kernel.plan import Cells
from fas.model.numpy_types import Floats

_SETTLED = 2e-5  # a rise in log power of 0.0001 dB
_LONGEST_STEP = 1.0  # cells
_RIDGE = 1e-3  # a smaller ratio of the two curvatures may be the rounding on a level ridge
_CLEAR_SLOPE = 0.02  # of the log power, per cell; it leads ten times _SETTLED higher


class Surface(NamedTuple):
    """One patch of one layout's pattern."""

    re: Singles
    im: Singles
    polynomials: Singles
    cells: Cells
    patch: Patch


@inlined
def offset_of(cells: Cells, i: float, j: float) -> tuple[float, float]:
    return (i - cells.origin_i) * cells.step_u, (j - BEFORE) * cells.step_v


@inlined
def sample_of(cells: Cells, u: float, v: float) -> tuple[float, float]:
    return u / cells.step_u + cells.origin_i, max(v, 0.0) / cells.step_v + BEFORE


@inlined
def point_on(curve: Floats, t: float) -> tuple[float, float]:
    """outline.Curve.at for one t."""
    if curve[RADIUS_U] == 0:
        return curve[0] + curve[4] * t, curve[1] + curve[5] * t
    cosine = math.cos(t)
    return curve[0] + curve[2] * cosine, curve[1] + curve[3] * math.sin(t) + curve[SHEAR] * cosine


@kernel
def climb(surface: Surface, i: float, j: float, to_beat: float) -> tuple[float, float, float, bool]:
    """Newton steps on the log level, within a trust radius, until the top or until `to_beat` is out of reach.

    Returns the highest level met inside the patch, its (u, v), and whether that is the top of a lobe.
    """
    cells, patch = surface.cells, surface.patch
    last_i, last_j = surface.re.shape[0] - AFTER - 1.0, surface.re.shape[1] - AFTER - 1.0
    best, best_u, best_v = 0.0, 0.0, 0.0
    level, radius, strays = -1.0, _LONGEST_STEP, 0
    di = dj = 0.0
    slopes = (0.0, 0.0, 0.0, 0.0, 0.0)
    for _ in range(60):
        next_i, next_j = min(max(i + di, BEFORE), last_i), min(max(j + dj, BEFORE), last_j)
        u, v = offset_of(cells, next_i, next_j)
        found = _log_level_shape(surface, next_i, next_j, u, v)
        inside = contains(patch, u, v)
        if found[0] > level:
            level, i, j, slopes = found[0], next_i, next_j, found[1:]
            radius = min(2 * radius, _LONGEST_STEP)
            if inside:
                best, best_u, best_v = level, u, v
            strays += not inside
        else:
            radius = math.sqrt(di * di + dj * dj) / 4
        di, dj, rise, is_newton = newton_step(slopes, radius)
        if rise < _SETTLED:
            is_level = best == level and (radius > 0.01 or rise < _SETTLED * radius * 100)
            return best, best_u, best_v, is_level and (patch.exponent > 0 or not _is_saddle(slopes))
        trusted = is_newton and di * di + dj * dj < 0.5 and rise < 0.3 and patch.exponent == 0
        half_u, half_v = offset_of(cells, i + di / 2, j + dj / 2)
        leaving = (patch.exponent == 0 or patch.cut > 0) and not contains(patch, half_u, half_v)
        if leaving or strays > 1 or (trusted and level * (1.002 + 2 * rise) < to_beat):
            break
        if j == BEFORE and _rises_across_axis(slopes):
            break
    return best, best_u, best_v, False


@inlined
def _is_saddle(slopes: Any) -> bool:
    """A lattice's symmetry puts one exactly on the horizon, where a climb may start and find no slope."""
    _, _, hii, hij, hjj = slopes
    return hii * hjj - hij * hij < -_RIDGE * (hii + hjj) ** 2


@inlined
def _rises_across_axis(slopes: Any) -> bool:
    """Whether a lobe that is met on v = 0 clearly has its top at v < 0, where its mirror image finds it."""
    gi, gj, hii, hij, _ = slopes
    to_crest = -gi / hii  # along the axis; the slope across it there is off by less than the square of this
    return hii < 0 and gj + hij * to_crest < -(_CLEAR_SLOPE + to_crest * to_crest)


@inlined
def newton_step(slopes: Any, radius: float) -> tuple[float, float, float, bool]:
    """The Newton step, damped where the surface is not a cap or the step too long, and its predicted rise."""
    gi, gj, hii, hij, hjj = slopes
    flattest = (hii + hjj) / 2 + math.sqrt((hii - hjj) ** 2 / 4 + hij * hij)
    determinant = hii * hjj - hij * hij
    di, dj = (hij * gj - hjj * gi) / determinant, (hij * gi - hii * gj) / determinant
    is_newton = flattest < 0 and di * di + dj * dj <= radius * radius
    if not is_newton:
        damping = max(flattest, 0.0) + math.sqrt(gi * gi + gj * gj) / (radius + 1e-12) + 1e-9
        a, b = hii - damping, hjj - damping
        determinant = a * b - hij * hij
        di, dj = (hij * gj - b * gi) / determinant, (hij * gi - a * gj) / determinant
    rise = gi * di + gj * dj + (hii * di * di + hjj * dj * dj) / 2 + hij * di * dj
    return di, dj, rise, is_newton


@inlined
def _log_level_shape(surface: Surface, i: float, j: float, u: float, v: float) -> Any:
    """`log_power_shape` with the element's taper."""
    power, gi, gj, hii, hij, hjj = log_power_shape(surface.re, surface.im, surface.polynomials, i, j)
    patch, q = surface.patch, surface.patch.exponent
    if q == 0:
        return power * patch.gain, gi, gj, hii, hij, hjj
    # cos²θ is smooth where its logarithm is steep, so take the differences of cos²θ itself.
    h = 0.01 if patch.table is None else 0.1  # a table has a kink at every entry
    du, dv = h * surface.cells.step_u, h * surface.cells.step_v
    c = max(element_level(patch, u, v), 1e-30)
    up, down = element_level(patch, u + du, v) / c, element_level(patch, u - du, v) / c
    right, left = element_level(patch, u, v + dv) / c, element_level(patch, u, v - dv) / c
    ci, cj = (up - down) / (2 * h), (right - left) / (2 * h)
    cij = (element_level(patch, u + du, v + dv) / c - up - right + 1) / h**2
    return (
        power * taper(patch, u, v),
        gi + q * ci,
        gj + q * cj,
        hii + q * ((up + down - 2) / h**2 - ci * ci),
        hij + q * (cij - ci * cj),
        hjj + q * ((right + left - 2) / h**2 - cj * cj),
    )


@kernel
def slide(surface: Surface, curve: Floats, t: float, gap: float, level: float, to_beat: float) -> Any:
    """Bisect towards the highest point of an edge near t, whose neighbours `gap` away are lower.

    Returns the level and its t. It stops once `to_beat` is out of reach.
    """
    cells_left, fine_enough = 1.0, 0.001 if surface.patch.exponent else 0.02
    while cells_left > fine_enough and level * (1 + cells_left * cells_left) >= to_beat:
        gap, cells_left = gap / 2, cells_left / 2
        for trial in (t - gap, t + gap):
            if curve[START] <= trial <= curve[STOP]:
                u, v = point_on(curve, trial)
                i, j = sample_of(surface.cells, u, v)
                found = power_at(surface.re, surface.im, surface.polynomials, i, j) * taper(
                    surface.patch, u, v
                )
                if found > level:
                    level, t = found, trial
                    break
    return level, t
