"""The weight that a tabulated element or an envelope gives an offset: the highest over a band and a cone."""

from __future__ import annotations

import math
from typing import NamedTuple

from fas.compiled.decorators import inlined, kernel
from fas.model.numpy_types import Floats

Pair = tuple[float, float]
_BAND_STEPS, _BAND_HALVINGS = 8, 8  # only an envelope's bends need the halvings
_AZIMUTHS = 8  # tried on two rings of the cone, before the best is refined
_HALVINGS = 7
_TILTS, _TILT_HALVINGS = 12, 14  # of the beams in line with an offset


class Sight(NamedTuple):
    """What the beams and the band are, and how a direction is seen from them."""

    beam: Pair
    scan: float  # sine of the cone's half-angle
    band: Pair  # f0/f at its ends
    view: float  # sine of the field of view
    cosine: float  # q of the element's cos^q θ, where it has no table
    axes: Pair  # 1 along each axis on which the ports spread, else 0
    block: tuple[Pair, Pair]  # a subarray's elements along x and y, and their pitch at the band's frequency


@kernel
def tabulated_weight(
    table: Floats | None, envelope: Floats | None, sight: Sight, u: float, v: float
) -> tuple[float, Pair, float]:
    """The weight, and the beam and the f0/f that have it. In a cone, the element is relative to each beam's.

    `envelope` has a row of angles from the beam in radians, and one of the logarithms of their weights. Two
    further rows may give a cone's weight by the offset's length in the same way, but not its beam.
    """
    if not sight.scan:
        weight, stretch, _ = _over_band(table, envelope, sight, sight.beam, u, v)
        return weight, sight.beam, stretch
    if envelope is None:
        return _over_cone(table, envelope, sight, u, v)
    if len(envelope) > 2:
        return _interpolated(envelope, 2, math.hypot(u * sight.axes[0], v * sight.axes[1])), sight.beam, 1.0
    in_line = _in_line(table, envelope, sight, u, v)
    if table is None:
        return in_line
    anywhere = _over_cone(table, envelope, sight, u, v)
    return anywhere if anywhere[0] > in_line[0] else in_line


@kernel
def _over_cone(
    table: Floats | None, envelope: Floats | None, sight: Sight, u: float, v: float
) -> tuple[float, Pair, float]:
    # The beam that leans away from the offset always sees it, so the search starts there.
    away, scan = math.atan2(-v, -u), sight.scan
    best, best_stretch, tilt, turn = 0.0, sight.band[0], scan, 0.0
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
        beam = next_tilt * math.cos(away + next_turn), next_tilt * math.sin(away + next_turn)
        weight, stretch, is_seen = _over_band(table, envelope, sight, beam, u, v)
        if is_seen or trial == 0:
            weight /= max(_element_power(table, sight, beam[0], beam[1]), 1e-6)
            if weight > best:
                best, best_stretch, tilt, turn = weight, stretch, next_tilt, next_turn
        trial += 1
    return best, (tilt * math.cos(away + turn), tilt * math.sin(away + turn)), best_stretch


@kernel
def _in_line(
    table: Floats | None, envelope: Floats | None, sight: Sight, u: float, v: float
) -> tuple[float, Pair, float]:
    """Over the beams that lean towards the offset or away, which see it at every angle that any does."""
    length = math.sqrt(u * u + v * v) + 1e-300
    # The furthest lean towards it from which it is in view at f0/f's highest, and at its lowest.
    least = -sight.scan
    most = max(min(sight.scan, sight.view - length * sight.band[1]), least)
    last = max(min(sight.scan, sight.view - length * sight.band[0]), least)
    best, best_lean, best_stretch = -1.0, least, sight.band[0]
    for trial in range(-1, _TILTS + 1 + 2 * _TILT_HALVINGS):
        lean = most if trial < 0 else _next_place(least, last, _TILTS, trial, best_lean)
        beam = lean * u / length, lean * v / length
        weight, stretch, _ = _over_band(table, envelope, sight, beam, u, v)
        weight /= max(_element_power(table, sight, beam[0], beam[1]), 1e-6)
        if weight > best:
            best, best_lean, best_stretch = weight, lean, stretch
    return best, (best_lean * u / length, best_lean * v / length), best_stretch


@kernel
def _over_band(
    table: Floats | None, envelope: Floats | None, sight: Sight, beam: Pair, u: float, v: float
) -> tuple[float, float, bool]:
    """The highest weight along beam + t·(u, v), its t, and whether any of that stretch is in view."""
    (beam_u, beam_v), band = beam, sight.band
    length = u * u + v * v + 1e-300
    nearest = -(beam_u * u + beam_v * v) / length
    half_chord = math.sqrt(max(nearest**2 - (beam_u**2 + beam_v**2 - sight.view**2 - 1e-12) / length, 0.0))
    start, stop = max(band[0], nearest - half_chord), min(band[1], nearest + half_chord)
    is_seen = start <= stop
    if not is_seen:
        start = stop = min(max(nearest, band[0]), band[1])
    best, best_t = 0.0, start
    trials = _BAND_STEPS + 1 + (0 if envelope is None else 2 * _BAND_HALVINGS)
    for trial in range(trials if stop > start else 1):
        t = _next_place(start, stop, _BAND_STEPS, trial, best_t)
        weight = _element_power(table, sight, beam_u + t * u, beam_v + t * v)
        if envelope is not None:
            weight *= _envelope_weight(envelope, sight.axes, beam, beam_u + t * u, beam_v + t * v)
        if weight > best:
            best, best_t = weight, t
    return best, best_t, is_seen


@inlined
def _next_place(start: float, stop: float, steps: int, trial: int, best: float) -> float:
    """Even steps from start to stop; after those, ever shorter ones to either side of the best."""
    if trial <= steps:
        return start + (stop - start) * trial / steps
    step = (stop - start) / steps / (1 << (trial - steps + 1) // 2)
    return min(max(best + step * (1 - 2 * (trial % 2)), start), stop)


@kernel
def _element_power(table: Floats | None, sight: Sight, u: float, v: float) -> float:
    """Antenna.element_power, for one direction."""
    if table is None:
        return max(1 - u * u - v * v, 0.0) ** sight.cosine if sight.cosine else 1.0
    i = math.asin(min(math.sqrt(u * u + v * v), 1.0)) / math.pi * (table.shape[0] - 1)
    j = (math.atan2(-v, -u) / (2 * math.pi) + 0.5) * (table.shape[1] - 1)
    row, column = int(i), min(int(j), table.shape[1] - 2)
    upper = table[row, column] * (column + 1 - j) + table[row, column + 1] * (j - column)
    lower = table[row + 1, column] * (column + 1 - j) + table[row + 1, column + 1] * (j - column)
    field, (counts, pitch) = upper * (row + 1 - i) + lower * (i - row), sight.block
    return (field * _line_field(counts[0], pitch[0] * u) * _line_field(counts[1], pitch[1] * v)) ** 2


@inlined
def _line_field(count: float, turns: float) -> float:
    """Of `count` elements whose phases lie `turns` apart, over that in phase. Its sign is of no account."""
    below = count * math.sin(math.pi * turns) if count > 1 else 0.0
    return math.sin(count * math.pi * turns) / below if abs(below) > 1e-7 else 1.0


@kernel
def _envelope_weight(envelope: Floats, axes: Pair, beam: Pair, u: float, v: float) -> float:
    """In the direction (u, v), at the angle that masks.angles_between gives; 0 within the main lobe."""
    beam_u, beam_v, u, v = beam[0] * axes[0], beam[1] * axes[1], u * axes[0], v * axes[1]
    rise = math.sqrt(max(1 - u * u - v * v, 0.0)) - math.sqrt(max(1 - beam_u**2 - beam_v**2, 0.0))
    angle = 2 * math.asin(min(math.sqrt((u - beam_u) ** 2 + (v - beam_v) ** 2 + rise * rise) / 2, 1.0))
    return _interpolated(envelope, 0, angle) if angle >= envelope[0, 0] else 0.0


@kernel
def _interpolated(table: Floats, row: int, place: float) -> float:
    """The weight whose logarithm the next row gives, linearly between the places in this row."""
    below, above = 0, table.shape[1] - 1
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (middle, above) if table[row, middle] <= place else (below, middle)
    share = min((place - table[row, below]) / (table[row, above] - table[row, below] + 1e-300), 1.0)
    return math.exp(table[row + 1, below] + share * (table[row + 1, above] - table[row + 1, below]))
