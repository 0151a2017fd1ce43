"""Climbing a lobe in θ and φ, for an element that is read from a table.

In (u, v) a table is hard ground for Newton's method: it has a kink at every entry, and its lobes crowd
together without limit towards the horizon. In (θ, φ) the kinks run along the axes and nothing crowds. So this
is a pattern search there (Hooke and Jeeves, 1961): go to the highest of eight neighbours, or shrink the step
if none is higher. A Newton step through the same nine levels speeds it along ridges.
"""

from __future__ import annotations

import math

from fas.compiled.decorators import inlined, kernel
from fas.kernel.exact import Sum, exact_level
from fas.kernel.interpolation import AFTER, BEFORE, power_at
from fas.kernel.patches import Patch, contains, taper
from fas.kernel.plan import Cells
from fas.kernel.refine import Surface, newton_step, sample_of

_HORIZON_CELLS = 2.0
_FIRST_STEP, _LAST_STEP = 0.25, 0.002  # in cells
_NEWTON_RADIUS = 4.0  # in steps
_MOST_ROUNDS = 200
_LEAST_RISE = 1e-7  # in log power


@inlined
def _direction(patch: Patch, u: float, v: float) -> tuple[float, float]:
    """An offset as direction cosines. A band or a scan cone is scaled so that its edge is the horizon."""
    radius = patch.highest * (1 + patch.scan)
    return (u + patch.highest * patch.beam_u) / radius, (v + patch.highest * patch.beam_v) / radius


@inlined
def _offset(patch: Patch, theta: float, phi: float) -> tuple[float, float]:
    """The reverse, from angles. A negative θ lies across the pole."""
    sine = (1 + patch.scan) * math.sin(theta)
    return patch.highest * (sine * math.cos(phi) - patch.beam_u), patch.highest * (
        sine * math.sin(phi) - patch.beam_v
    )


@inlined
def is_near_horizon(patch: Patch, cells: Cells, u: float, v: float) -> bool:
    across, along = _direction(patch, u, v)
    return math.hypot(across, along) > 1 - _HORIZON_CELLS * max(cells.step_u, cells.step_v)


@kernel
def _log_level(surface: Surface, exact: Sum, is_exact: bool, theta: float, phi: float) -> float:
    patch = surface.patch
    u, v = _offset(patch, theta, phi)
    if not contains(patch, u, v):
        return -math.inf
    i, j = sample_of(surface.cells, u, v)
    rows, columns = surface.re.shape
    if is_exact or v < 0 or not BEFORE <= i < rows - AFTER - 1 or j >= columns - AFTER - 1:
        return math.log(exact_level(exact, patch, u, v) + 1e-300)
    return math.log(power_at(surface.re, surface.im, surface.polynomials, i, j) * taper(patch, u, v) + 1e-300)


@kernel
def walk_to_top(
    surface: Surface, exact: Sum, u: float, v: float, to_beat: float
) -> tuple[float, float, float, bool]:
    """From the offset (u, v) uphill, within the patch. Returns what `refine.climb` does.

    The samples are far quicker than the exact sum, but their rounding makes false tops where the level
    is flat. So a walk that could beat `to_beat` is finished on the exact sum.
    """
    found = (0.0, u, v, False)
    for is_exact in (False, True):
        found = _walk(surface, exact, is_exact, found[1], found[2])
        if found[0] * 1.02 < to_beat:
            break
    return found


@inlined
def _walk(
    surface: Surface, exact: Sum, is_exact: bool, u: float, v: float
) -> tuple[float, float, float, bool]:
    patch, cells = surface.patch, surface.cells
    along_u, along_v = _direction(patch, u, v)
    rim = math.asin(min((patch.rim + patch.scan) / (1 + patch.scan), 1.0))
    theta = min(math.asin(min(math.hypot(along_u, along_v), 1.0)), rim)
    phi = math.atan2(along_v, along_u)
    here = _log_level(surface, exact, is_exact, theta, phi)
    cell = min(cells.step_u, cells.step_v)
    step, longest = _FIRST_STEP * cell, _FIRST_STEP * max(cells.step_u, cells.step_v)
    is_top = False
    for _ in range(_MOST_ROUNDS if here > -math.inf else 0):
        turn = min(step / (abs(math.sin(theta)) + 1e-12), 1.0)  # the same arc in φ
        best, best_theta, best_phi = here, theta, phi
        gi = gj = hij = 0.0
        hii = hjj = -2 * here
        for trial in range(9):
            # Eight neighbours, whose central differences then give the ninth point: Newton's.
            di, dj = float((trial + 5) % 9 // 3 - 1), float((trial + 5) % 3 - 1)
            if trial == 8:
                if not math.isfinite(hii + hij + hjj):
                    break
                di, dj, _, _ = newton_step((gi, gj, hii, hij, hjj), _NEWTON_RADIUS)
            next_theta, next_phi = min(max(theta + di * step, -rim), rim), phi + dj * turn
            found = _log_level(surface, exact, is_exact, next_theta, next_phi)
            if found > best:
                best, best_theta, best_phi = found, next_theta, next_phi
            if di and dj:
                hij += di * dj * found / 4
            elif di:
                gi, hii = gi + di * found / 2, hii + found
            else:
                gj, hjj = gj + dj * found / 2, hjj + found
        went_far = (
            best - here > _LEAST_RISE
            and max(abs(best_theta - theta) / step, abs(best_phi - phi) / turn) > 0.9
        )
        here, theta, phi = best, best_theta, best_phi
        step = min(2 * step, longest) if went_far else step / 4
        if step < _LAST_STEP * cell:
            is_top = True
            break
    u, v = _offset(patch, theta, phi)
    return math.exp(here), u, v, is_top
