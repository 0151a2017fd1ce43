"""An element's tabulated power at an offset from the beam: the highest over a band and a scan cone."""

from __future__ import annotations

import math

from fas.compiled.decorators import kernel
from fas.model.numpy_types import Floats

Pair = tuple[float, float]
_BAND_STEPS = 8
_AZIMUTHS = 8  # tried on two rings of the cone, before the best is refined
_HALVINGS = 7


@kernel
def tabulated_power(
    table: Floats, beam: Pair, scan: float, band: Pair, view: float, u: float, v: float
) -> tuple[float, Pair, float]:
    """The power, and the beam and the f0/f that have it.

    `band` holds f0/f at its ends. In a cone, the power is relative to each beam's own.
    """
    if not scan:
        power, stretch, _ = _over_band(table, beam[0], beam[1], band, view, u, v)
        return power, beam, stretch
    # The beam that leans away from the offset always sees it, so the search starts there.
    away = math.atan2(-v, -u)
    best, best_stretch, tilt, turn = 0.0, band[0], scan, 0.0
    step_tilt, step_turn, halvings, trial = scan / 4, math.pi / _AZIMUTHS, 0, 0
    while halvings < _HALVINGS:
        if trial < 2 * _AZIMUTHS:
            next_tilt, next_turn = scan / (1 + trial // _AZIMUTHS), 2 * math.pi * trial / _AZIMUTHS
        else:
            way = 1 - 2 * (trial % 2)
            next_tilt = min(max(tilt + way * step_tilt * (trial % 4 < 2), -scan), scan)
            next_turn = turn + way * step_turn * (trial % 4 >= 2)
            if trial % 4 == 3:
                step_tilt, step_turn, halvings = step_tilt * 0.55, step_turn * 0.55, halvings + 1
        beam_u, beam_v = next_tilt * math.cos(away + next_turn), next_tilt * math.sin(away + next_turn)
        power, stretch, is_seen = _over_band(table, beam_u, beam_v, band, view, u, v)
        if is_seen or trial == 0:
            power /= max(_power(table, beam_u, beam_v), 1e-6)
            if power > best:
                best, best_stretch, tilt, turn = power, stretch, next_tilt, next_turn
        trial += 1
    return best, (tilt * math.cos(away + turn), tilt * math.sin(away + turn)), best_stretch


@kernel
def _over_band(
    table: Floats, beam_u: float, beam_v: float, band: Pair, view: float, u: float, v: float
) -> tuple[float, float, bool]:
    """The highest power along beam + t·(u, v), its t, and whether any of that stretch is in view."""
    length = u * u + v * v + 1e-300
    nearest = -(beam_u * u + beam_v * v) / length
    half_chord = math.sqrt(max(nearest**2 - (beam_u**2 + beam_v**2 - view**2 - 1e-12) / length, 0.0))
    start, stop = max(band[0], nearest - half_chord), min(band[1], nearest + half_chord)
    is_seen = start <= stop
    if not is_seen:
        start = stop = min(max(nearest, band[0]), band[1])
    best, best_t = 0.0, start
    for step in range(_BAND_STEPS + 1 if stop > start else 1):
        t = start + (stop - start) * step / _BAND_STEPS
        power = _power(table, beam_u + t * u, beam_v + t * v)
        if power > best:
            best, best_t = power, t
    return best, best_t, is_seen


@kernel
def _power(table: Floats, u: float, v: float) -> float:
    """Gain.front, for one direction."""
    i = math.asin(min(math.sqrt(u * u + v * v), 1.0)) / math.pi * (table.shape[0] - 1)
    j = (math.atan2(-v, -u) / (2 * math.pi) + 0.5) * (table.shape[1] - 1)
    row, column = int(i), min(int(j), table.shape[1] - 2)
    upper = table[row, column] * (column + 1 - j) + table[row, column + 1] * (j - column)
    lower = table[row + 1, column] * (column + 1 - j) + table[row + 1, column + 1] * (j - column)
    return (upper * (row + 1 - i) + lower * (i - row)) ** 2
