"""Half-power widths, for the first of a region's beams at the centre frequency.

A cut holds u or v fixed, so it is a circle on the sphere. It is followed from the beam in both directions,
over the horizon and on behind the array if need be, until the power has fallen to a half.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from fas.model.drive import has_phases
from fas.model.numpy_types import Floats
from fas.model.problem import Problem
from fas.pattern.array import Array
from fas.pattern.coverage import at_its_top
from fas.pattern.field import factor_power, pattern_power

RIPPLE = 0.1  # of the beam's power; a dip that stays above it does not end a broadened beam
_TRIALS, _NARROWINGS = 17, 3
_ELEMENT_STRIDE = 0.2  # radians


def beamwidths_of(array: Array) -> tuple[float, float]:
    array = at_its_top(array)
    widths = [_width_in_front(array, axis) for axis in (0, 1)]
    beam = _on_sphere(*array.beam_uv)
    at_horizon = [False, False]
    for axis in (0, 1):
        if math.isnan(widths[axis]):
            centre = beam * np.eye(3)[1 - axis]
            widths[axis] = _width_around(array, centre, np.cross(np.eye(3)[1 - axis], beam))
            at_horizon[axis] = not math.isnan(widths[axis])
    # Near end-fire, the cut across the beam shrinks to a point, and a great circle takes its place.
    for axis in (0, 1):
        if math.isnan(widths[axis]) and at_horizon[1 - axis]:
            widths[axis] = _width_around(array, np.zeros(3), np.eye(3)[axis] - beam * beam[axis])
    return widths[0], widths[1]


def beamwidth_excess(widths: tuple[float, float], problem: Problem) -> float:
    """Degrees by which the wider plane misses the problem's `beamwidth`; 0 if both meet it."""
    if not problem.beamwidth:
        return 0.0
    limited = np.array(problem.geometry.aperture) > 0  # across a line, the beam is a fan
    return float((np.nan_to_num(widths, nan=180) - problem.beamwidth)[limited].max(initial=0))


def _on_sphere(u: float, v: float) -> Floats:
    return np.array([u, v, math.sqrt(max(1 - u * u - v * v, 0))])


def _angle_deg(first: Floats, second: Floats) -> float:
    return math.degrees(2 * math.asin(min(np.linalg.norm(first - second) / 2, 1.0)))


def _width_in_front(array: Array, axis: int) -> float:
    """NaN unless both half-power directions lie above the horizon."""
    beam = array.beam_uv

    def power(along: Floats) -> Floats:
        u, v = (along, beam[1]) if axis == 0 else (beam[0], along)
        return pattern_power(array, u, v)

    rim = math.sqrt(max(1 - beam[1 - axis] ** 2, 0))
    stride = 1 / max(np.ptp(array.positions[:, axis]), 1.0)
    ends = [_beam_edge(array, power, beam[axis], side * rim, side * stride) for side in (-1, 1)]
    if np.isnan(ends).any():
        return math.nan
    return _angle_deg(*(_on_sphere(end, beam[1]) if axis == 0 else _on_sphere(beam[0], end) for end in ends))


def _width_around(array: Array, centre: Floats, heading: Floats) -> float:
    """On the circle about `centre` that leaves the beam towards `heading`."""
    spoke = _on_sphere(*array.beam_uv) - centre
    radius = float(np.linalg.norm(spoke))
    if min(radius, float(np.linalg.norm(heading))) < 1e-6:
        return math.nan
    across = heading * radius / np.linalg.norm(heading)

    def power(turn: Floats) -> Floats:
        u, v, w = (centre + np.outer(np.cos(turn), spoke) + np.outer(np.sin(turn), across)).T
        element = np.where(w < -1e-12, array.antenna.power_behind(u, v), array.antenna.element_power(u, v))
        return factor_power(array, u, v) * element / array.antenna.element_power(*array.beam_uv)

    stride = 1 / max(np.ptp(array.positions, axis=0).max(), 1.0)
    if np.ptp(array.positions @ np.c_[spoke[:2], across[:2]], axis=0).max() < 1e-9:
        stride = max(stride, _ELEMENT_STRIDE)  # around a line's own axis, only the element varies
    start, stop = (_beam_edge(array, power, 0.0, side * 2 * math.pi, side * stride) for side in (-1, 1))
    if math.isnan(stop - start):
        return math.nan
    angle = math.degrees(2 * math.asin(min(radius * abs(math.sin((stop - start) / 2)), 1.0)))
    # Past half of the circle, the two directions draw together again.
    return angle if stop - start <= math.pi else 4 * math.degrees(math.asin(min(radius, 1.0))) - angle


def _beam_edge(
    array: Array, power: Callable[[Floats], Floats], start: float, stop: float, stride: float
) -> float:
    """Phases can broaden a beam into several tops. It ends where it last falls to a half."""
    edge = _half_power(power, start, stop, stride)
    weights = array.drive.weights
    if math.isnan(edge) or weights is None or not has_phases(weights):
        return edge
    beyond = np.linspace(edge, stop, math.ceil(abs((stop - edge) / stride) * _TRIALS) + 2)[1:]
    levels = power(beyond)
    is_high = (levels >= 0.5) & np.logical_and.accumulate(levels > RIPPLE)
    return _half_power(power, beyond[is_high][-1], stop, stride) if is_high.any() else edge


def _half_power(power: Callable[[Floats], Floats], start: float, stop: float, stride: float) -> float:
    """Where `power` first falls to a half between `start` and `stop`, or NaN."""
    near, narrowings = start, 0
    while narrowings < _NARROWINGS:
        trials = np.linspace(near, stop if abs(stride) > abs(stop - near) else near + stride, _TRIALS)
        below = int(np.argmax(power(trials) < 0.5))
        if below:
            near, stride = trials[below - 1], trials[below] - trials[below - 1]
            narrowings += 1
        elif narrowings:
            break
        elif trials[-1] == stop:
            return math.nan
        else:
            near = trials[-1]
    before, after = power(np.array([near, near + stride]))
    return float(near + stride * (before - 0.5) / (before - after))
