"""The beam that a given excitation makes."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.drive import steering_phases
from fas.model.numpy_types import Complexes, Floats
from fas.model.region import direction_cosines
from fas.pattern.tops import highest_tops, line_axis

Beam = tuple[float, float]  # θ and φ in degrees
ROUNDING = 1e-6  # radians; float32 holds a phase no better
_ISOTROPIC = Antenna()


def aim(
    points: Floats,
    excitation: Complexes,
    antenna: Antenna = _ISOTROPIC,
    currents: Complexes | None = None,
    rounding: float = ROUNDING,
) -> tuple[Beam, Complexes]:
    """The beam of this excitation, and the weights that give it back when they are steered to that beam.

    The beam is the top of the pattern of `currents`, which differ from the excitation only with coupling.
    Phases that lie within `rounding` radians of a ramp are that ramp, and their beam is where it points.
    """
    if _is_ramp(points, excitation, (0.0, 0.0), rounding):
        return (0.0, 0.0), np.abs(excitation) + 0j
    top = highest_tops(points, excitation, _ISOTROPIC)[0]
    direction = _best_ramp(points, excitation, top.direction)
    for digits in range(10):  # the tidiest angles that fit
        if _is_ramp(points, excitation, beam := angles_of(direction, digits), rounding):
            return beam, np.abs(excitation) + 0j
    if antenna.has_pattern or currents is not None:
        top = highest_tops(points, excitation if currents is None else currents, antenna)[0]
    beam = angles_of(top.direction, 4)
    return beam, excitation * np.exp(-1j * steering_phases(points, beam))


def angles_of(direction: Floats, digits: int) -> Beam:
    u, v = direction
    theta = round(math.degrees(math.asin(min(math.hypot(u, v), 1))), digits)
    return theta, round(math.degrees(math.atan2(v, u)), digits) % 360 if theta else 0.0


def _phase_errors(points: Floats, excitation: Complexes, direction: Floats) -> Floats:
    """Of the ports that are fed, against the ramp that steers to (u, v)."""
    residual = (excitation * np.exp(2j * np.pi * points @ direction))[excitation != 0]
    return np.angle(residual / residual[np.abs(residual).argmax()])


def _is_ramp(points: Floats, excitation: Complexes, beam: Beam, rounding: float) -> bool:
    return bool(np.ptp(_phase_errors(points, excitation, np.array(direction_cosines(*beam)))) <= 2 * rounding)


def _best_ramp(points: Floats, excitation: Complexes, near: Floats) -> Floats:
    """Its (u, v), by least squares on the phases."""
    fed, errors = points[excitation != 0], _phase_errors(points, excitation, near)
    return near - np.linalg.lstsq(fed - fed.mean(axis=0), errors, rcond=1e-6)[0] / (2 * np.pi)


def miss_deg(points: Floats, beam: Beam, wanted: Beam) -> float:
    """The angle between two beams. Those of a line are cones about it."""
    first, second = (np.array(direction_cosines(*each)) for each in (beam, wanted))
    if (axis := line_axis(points)) is not None:
        return float(np.ptp(np.degrees(np.arcsin(np.clip([first @ axis, second @ axis], -1, 1)))))
    rise = math.cos(math.radians(beam[0])) - math.cos(math.radians(wanted[0]))
    return math.degrees(2 * math.asin(min(math.hypot(*(first - second), rise) / 2, 1)))


def idle_steering(points: Floats, beams: tuple[Beam, ...]) -> Iterator[str]:
    """A beam that is steered across a line of ports."""
    if not any(theta for theta, _ in beams) or (axis := line_axis(points)) is None:
        return
    along = round(math.degrees(math.atan2(axis[1], axis[0])), 3) % 180
    for theta, phi in beams:
        if theta and abs(axis @ direction_cosines(90, phi)) < 1e-6:
            name = {0: "x", 90: "y"}.get(along, f"φ = {along:g}°")  # type: ignore[call-overload]
            yield (
                f"the beam {theta:g},{phi:g} is steered across this linear array, which lies along {name}, "
                f"so it steers nothing; to steer along it, give the beam as {theta:g},{along:g}."
            )
