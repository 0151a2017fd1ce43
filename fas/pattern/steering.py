"""The phases that steer a beam, and the beam that given phases steer."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from fas.model.arrays import Complexes, Floats
from fas.model.drive import steering_phases
from fas.model.region import direction_cosines

_RAMP_WITHIN = math.radians(1.0)


def aim(points: Floats, drive: Complexes) -> tuple[tuple[float, float] | None, Complexes]:
    """The (θ, φ) that `drive` steers to, or None for broadside; and the drive less that steering.

    Phases within 1° of a ramp are that ramp. Other phases point at the top of their pattern, unless broadside
    lies within 3 dB of it. Of equal beams, the one nearest to broadside is taken.
    """
    fed = drive != 0
    if not np.angle(drive[fed] / drive[fed][0]).round(12).any():
        return None, np.abs(drive) + 0j
    centred, guesses = points[fed] - points[fed].mean(axis=0), _likely_directions(points, drive)
    for guess in guesses:
        for _ in range(3):
            residual = drive[fed] * np.exp(2j * np.pi * centred @ guess)
            errors = np.angle(residual / residual.mean())
            guess = guess - np.linalg.lstsq(centred, errors, rcond=1e-6)[0] / (2 * np.pi)
        if np.abs(errors).max() < _RAMP_WITHIN and math.hypot(*guess) < 1 + 1e-6:
            return _angles(guess), np.abs(drive) + 0j

    def height(direction: Floats) -> float:
        return float(abs(drive @ np.exp(2j * np.pi * points @ direction)))

    tops = [_climb(points, drive, guess) for guess in sorted(guesses, key=height)[-8:]]
    top = max(tops, key=lambda direction: (round(height(direction), 6), -math.hypot(*direction)))
    if height(np.zeros(2)) ** 2 >= height(top) ** 2 / 2:
        return None, drive
    return (beam := _angles(top)), drive * np.exp(-1j * steering_phases(points, beam))


def _angles(direction: Floats) -> tuple[float, float]:
    theta, phi = math.asin(min(math.hypot(*direction), 1)), math.atan2(direction[1], direction[0])
    return round(math.degrees(theta), 5), round(math.degrees(phi), 5) % 360


def _heights(points: Floats, drive: Complexes, u: Floats, v: Floats) -> Floats:
    field = np.zeros((len(u), len(v)), complex)
    for part in np.array_split(np.arange(len(points)), len(points) // 1000 + 1):
        along_u = np.exp(2j * np.pi * np.outer(u, points[part, 0])) * drive[part]
        field += along_u @ np.exp(2j * np.pi * np.outer(points[part, 1], v))
    return np.abs(field)


def _likely_directions(points: Floats, drive: Complexes) -> Floats:
    """The highest samples of the driven pattern, the nearest to broadside first."""
    counts = [2 * math.ceil(3 * extent) + 1 for extent in np.ptp(points, axis=0).round(9)]
    u, v = (np.linspace(-1, 1, count) * (count > 1) for count in counts)
    height = _heights(points, drive, u, v) * (np.hypot(u[:, None], v) <= 1 + 2 / max(counts))
    rows, columns = np.nonzero(height >= 0.7 * height.max())
    found = np.c_[u[rows], v[columns]]
    return found[np.argsort(np.hypot(*found.T), kind="stable")][:200]


def _climb(points: Floats, drive: Complexes, direction: Floats) -> Floats:
    extent = np.ptp(points, axis=0).round(9)
    step = (extent > 0) / (6 * np.maximum(extent, 1))
    for _ in range(12):
        u, v = direction[:, None] + step[:, None] * np.array([0, -1, 1, -2, 2])
        i, j = np.unravel_index(_heights(points, drive, u, v).argmax(), (5, 5))
        direction, step = np.array([u[i], v[j]]), step / 2
    return direction


def idle_steering(points: Floats, beams: tuple[tuple[float, float], ...]) -> Iterator[str]:
    """A beam that is steered across a line of ports."""
    if len(points) < 2 or not any(theta for theta, _ in beams):
        return
    _, spreads, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    if spreads[1] > 1e-6 * spreads[0]:
        return
    along = round(math.degrees(math.atan2(axes[0, 1], axes[0, 0])), 3) % 180
    for theta, phi in beams:
        if theta and abs(axes[0] @ direction_cosines(90, phi)) < 1e-6:
            name = {0: "x", 90: "y"}.get(along, f"φ = {along:g}°")  # type: ignore[call-overload]
            yield (
                f"the beam {theta:g},{phi:g} is steered across this linear array, which lies along {name}, "
                f"so it steers nothing; to steer along it, give the beam as {theta:g},{along:g}."
            )
