"""Directivity and half-power widths, for the first of a region's beams at the centre frequency."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fas.model.arrays import Complexes, Floats
from fas.model.ports.grid import Geometry, Grid
from fas.model.problem import Problem
from fas.pattern.array import Array, as_array
from fas.pattern.field import relative_power, steered_power

_PAIRS_AT_ONCE = 1_000_000
_MOST_PAIRED = 3000  # ports off a grid; for more, integrating over the sphere is quicker


def directivity(
    layout: ArrayLike, grid: Geometry | Problem, *, weights: ArrayLike | None = None, **region: Any
) -> float:
    """4π × the intensity in the beam's direction over the radiated power, in dBi.

    Isotropic ports radiate into the whole sphere: D = |Σ I|² / Σ_ij I_i·I_j*·sinc(2·r_ij), for currents I.
    A cos^q element radiates into the front half, and ₀F₁(; q + 3/2; −π²r²) / (4q + 2) replaces the sinc.
    Other elements are integrated over the sphere.

    >>> round(directivity(np.ones((50, 50)), Grid(50, 50)), 2)
    35.89
    """
    return directivity_of(as_array(layout, grid, weights, region))


def directivity_of(array: Array) -> float:
    many = not isinstance(array.grid, Grid) and len(array.points) > _MOST_PAIRED
    radiated = _integrated(array) if array.antenna.gain or many else _summed(array)
    return 10 * math.log10(float(array.antenna.element_power(*array.beam)) / radiated)


def _summed(array: Array) -> float:
    """The mean of the power pattern over the sphere, in closed form."""
    points, currents = array.points, array.first_currents
    shares = np.full(len(points), 1 / len(points)) if currents is None else currents / currents.sum()
    steered = shares * np.exp(-2j * np.pi * points @ array.beam)
    q = None if array.antenna.element is None else array.antenna.exponent
    pairs = _separations(points, steered, array.grid)
    return float(sum((products * _coherence(np.hypot(dx, dy), q)).sum() for dx, dy, products in pairs))


def _coherence(distance: Floats, q: float | None) -> Floats:
    if q is None:
        return np.sinc(2 * distance)
    from scipy.special import hyp0f1

    return hyp0f1(q + 1.5, -((np.pi * distance) ** 2)) / (4 * q + 2)


def _separations(
    points: Floats, currents: Complexes, grid: Geometry
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """(dx, dy, Re Σ I_i·I_j*) over all ordered pairs of ports."""
    if isinstance(grid, Grid):
        pitch = np.array(grid.spacing) / (1, 2 if grid.triangular else 1)
        cells = np.rint((points - points.min(axis=0)) / pitch).astype(int)
        sheet = np.zeros(2 * cells.max(axis=0) + 2, complex)
        sheet[tuple(cells.T)] = currents
        dx, dy = (
            np.fft.fftfreq(size, 1 / size) * step for size, step in zip(sheet.shape, pitch, strict=True)
        )
        yield dx[:, None], dy, np.fft.ifft2(np.abs(np.fft.fft2(sheet)) ** 2).real
        return
    for part in np.array_split(np.arange(len(points)), len(points) ** 2 // _PAIRS_AT_ONCE + 1):
        products = np.outer(currents[part], currents.conj()).real
        yield points[part, :1] - points[:, 0], points[part, 1:] - points[:, 1], products


def _integrated(array: Array) -> float:
    """The same by Gauss's rule, on circles around the array's longer axis."""
    from scipy.special import roots_legendre

    extent, antenna = np.ptp(array.points, axis=0), array.antenna
    along, along_weights = roots_legendre(int(np.pi * np.hypot(*extent)) + 96)
    angle, angle_weights = roots_legendre(int(1.2 * np.pi * extent.min()) + 96)
    across = np.outer(np.sqrt(1 - along**2), np.sin(angle * np.pi / 2))
    u, v = (along[:, None], across) if extent[0] >= extent[1] else (across, along[:, None])
    if gain := antenna.gain:
        theta, phi = np.degrees(np.arcsin(np.minimum(np.hypot(u, v), 1))), np.degrees(np.arctan2(v, u))
        both_sides = gain.power(theta, phi) + gain.power(180 - theta, phi)
    else:
        both_sides = antenna.element_power(u, v) * (2 if antenna.element is None else 1)
    power = relative_power(array.points, u - array.beam[0], v - array.beam[1], array.first_currents)
    return float(along_weights @ (power * both_sides) @ angle_weights) / 8


def beamwidths(
    layout: ArrayLike, grid: Geometry | Problem, *, weights: ArrayLike | None = None, **region: Any
) -> tuple[float, float]:
    """Full half-power widths in degrees along u and along v; NaN where the beam stays above half power.

    >>> [round(width, 2) for width in beamwidths(np.ones((20, 10)), Grid(20, 10))]
    [5.08, 10.21]
    """
    return beamwidths_of(as_array(layout, grid, weights, region))


def beamwidths_of(array: Array) -> tuple[float, float]:
    widths = []
    for axis in (0, 1):
        first, second = (_half_power_direction(array, axis, side) for side in (-1, 1))
        widths.append(math.degrees(2 * math.asin(min(np.linalg.norm(first - second) / 2, 1.0))))
    return widths[0], widths[1]


def beamwidth_excess(widths: tuple[float, float], problem: Problem) -> float:
    """Degrees by which the wider plane misses the problem's `beamwidth`; 0 if both meet it."""
    if not problem.beamwidth:
        return 0.0
    limited = np.array(problem.geometry.aperture) > 0  # across a line, the beam is a fan
    return float((np.nan_to_num(widths, nan=180) - problem.beamwidth)[limited].max(initial=0))


def _half_power_direction(array: Array, axis: int, side: int) -> Floats:
    points, beam = array.points, array.beam

    def direction(along: Any) -> tuple[Any, Any]:
        return (along, beam[1]) if axis == 0 else (beam[0], along)

    near, rim = beam[axis], side * math.sqrt(max(1 - beam[1 - axis] ** 2, 0))
    stride, narrowings = side / max(np.ptp(points[:, axis]), 1.0), 0
    while narrowings < 3:
        trials = np.linspace(near, rim if abs(stride) > abs(rim - near) else near + stride, 17)
        power = steered_power(points, array.first_currents, beam, array.antenna, *direction(trials))
        if (below := int(np.argmax(power < 0.5))) > 0:
            near, stride, narrowings = trials[below - 1], trials[below] - trials[below - 1], narrowings + 1
        elif narrowings or trials[-1] == rim:
            break
        else:
            near = trials[-1]
    if not narrowings:
        return np.full(3, math.nan)
    ends = steered_power(
        points, array.first_currents, beam, array.antenna, *direction(np.array([near, near + stride]))
    )
    u, v = direction(near + stride * (ends[0] - 0.5) / (ends[0] - ends[1]))
    return np.array([u, v, math.sqrt(max(1 - u * u - v * v, 0))])
