"""The first-null rule: which high points of a pattern are the tops of sidelobes."""

from __future__ import annotations

import math

from fas.compiled.decorators import kernel
from fas.kernel.exact import Sum, exact_level, exact_power, phase_spread
from fas.kernel.patches import Patch, contains, taper
from fas.kernel.refine import Surface, point_on
from fas.model.numpy_types import Floats

_ANY_DIP, _DEEP_DIP = 1.002, 2.0  # ratios of power
_TIE = 1e-5  # of the power
_STEPS_A_TURN = 16
_TABLE_STEPS = 200  # per unit of u or v, for the element's own nulls


@kernel
def in_main_lobe(exact: Sum, patch: Patch, u: float, v: float, level: float) -> bool:
    """Whether no dip parts the top at (u, v), of this level, from the beam at Δ = 0.

    An element or complex currents move the main lobe's top off Δ = 0, so its place alone does not tell.
    While the ports' phases span less than half a turn, the array factor is still in its beam, and flat enough
    for the ripple of a measured element to make tops. There only a dip of 3 dB counts, as it does anywhere in
    a beam that phases have broadened.
    """
    at_beam = exact.at_beam * taper(patch, 0.0, 0.0)
    if level < 0.99 * at_beam and not exact.is_broad and phase_spread(exact, u, v, 0.5) >= 0.5:
        return False  # a lower top lies behind some dip
    if _has_dip(exact, patch, 0.0, 0.0, u, v, level):
        return False
    # Δ = 0 may lie in the dip of a split beam, and then only the highest top is the main lobe.
    # The tops of a scan cone are those of different beams.
    return level < _DEEP_DIP * at_beam or patch.scan > 0 or not _has_higher_twin(exact, patch, u, v, level)


@kernel
def _has_dip(
    exact: Sum, patch: Patch, from_u: float, from_v: float, u: float, v: float, level: float
) -> bool:
    """On the straight way to the top at (u, v)."""
    du, dv = u - from_u, v - from_v
    table_steps = 0.0 if patch.table is None else _TABLE_STEPS * math.hypot(du, dv)
    most_turns = 2 * (exact.folding.xs[-1] * abs(du) + exact.folding.ys[-1] * abs(dv))
    if _STEPS_A_TURN * most_turns + table_steps <= 1:  # no step lies between
        return False
    turns, highest = phase_spread(exact, du, dv, math.inf), exact_level(exact, patch, from_u, from_v)
    dip = _DEEP_DIP if turns < 0.5 or exact.is_broad else _ANY_DIP
    steps = math.ceil(_STEPS_A_TURN * turns + table_steps)
    for step in range(1, steps):
        here = exact_level(exact, patch, from_u + du * step / steps, from_v + dv * step / steps)
        if here * dip < min(highest, level):
            return True
        highest = max(highest, here)
    return False


@kernel
def _has_higher_twin(exact: Sum, patch: Patch, u: float, v: float, level: float) -> bool:
    """Whether a climb from another side of the beam ends at least as high, behind a dip."""
    for here_u, here_v in ((-u, -v), (-v, u), (v, -u)):
        step, here = math.hypot(u, v) / 4, 0.0
        while step > 1e-4 * math.hypot(u, v):
            before = here
            for du, dv in ((0.0, 0.0), (step, 0.0), (-step, 0.0), (0.0, step), (0.0, -step)):
                if contains(patch, here_u + du, here_v + dv):
                    trial = exact_level(exact, patch, here_u + du, here_v + dv)
                    if trial > here:
                        here, here_u, here_v = trial, here_u + du, here_v + dv
            step = step if here > before * (1 + _TIE) else step / 2
        if here > level * (1 - _TIE) and _has_dip(exact, patch, here_u, here_v, u, v, level):
            return True
    return False


@kernel
def is_edge_top(surface: Surface, exact: Sum, curve: Floats, t: float, gap: float, level: float) -> bool:
    """Whether the level falls from this point of an edge in every direction that counts.

    A zone's edge cuts through lobes, so there it is enough to lie beyond the main beam.
    """
    patch, (u, v) = surface.patch, point_on(curve, t)
    if in_main_lobe(exact, patch, u, v, level):
        return False
    if patch.zone:
        return not _on_skirt(exact, u, v)
    step = 0.05 * math.hypot(surface.cells.step_u * math.cos(t), surface.cells.step_v * math.sin(t))
    here = exact_level(exact, patch, u, v) * (1 + 1e-7)
    for near_u, near_v in (
        point_on(curve, t - 0.2 * gap),
        point_on(curve, t + 0.2 * gap),
        (u - step * math.cos(t), v - step * math.sin(t)),
        (u + step * math.cos(t), v + step * math.sin(t)),
    ):
        if contains(patch, near_u, near_v) and exact_level(exact, patch, near_u, near_v) > here:
            return False
    return True


@kernel
def _on_skirt(exact: Sum, u: float, v: float) -> bool:
    """Whether the pattern falls all the way from the beam to here."""
    steps, before = math.ceil(_STEPS_A_TURN * phase_spread(exact, u, v, math.inf)), math.inf
    for step in range(_STEPS_A_TURN // 2, steps + 1):  # from half a turn on
        power = exact_power(exact, u * step / steps, v * step / steps)
        if power > before:
            return False
        before = power
    return True
