"""Directivity, for the first of a region's beams at the centre frequency."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from fas.model.antenna.table import GainTable
from fas.model.numpy_types import Complexes, Floats
from fas.model.ports.grid import Geometry, Grid
from fas.pattern.array import Array
from fas.pattern.coverage import at_its_top
from fas.pattern.currents import first_currents
from fas.pattern.field import factor_power

_PAIRS_AT_ONCE = 1_000_000
_MOST_PAIRED = 3000  # ports off a grid; for more, integrating over the sphere is quicker


def directivity_of(array: Array) -> float:
    """NaN if the element's pattern is only a sector, since the power beyond it is unknown."""
    if isinstance(table := array.antenna.element, GainTable) and table.is_sector:
        return math.nan
    array = at_its_top(array)
    many = not isinstance(array.grid, Grid) and len(array.positions) > _MOST_PAIRED
    radiated = _integrated(array) if array.antenna.gain or many else _summed(array)
    return 10 * math.log10(float(array.antenna.element_power(*array.beam_uv)) / radiated)


def _summed(array: Array) -> float:
    """The mean of the power pattern over the sphere, in closed form."""
    points, currents = array.positions, first_currents(array)
    steered = currents / currents.sum() * np.exp(-2j * np.pi * points @ array.beam_uv)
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

    extent, antenna = np.ptp(array.positions, axis=0), array.antenna
    along, along_weights = roots_legendre(int(np.pi * np.hypot(*extent)) + 96)
    angle, angle_weights = roots_legendre(int(1.2 * np.pi * extent.min()) + 96)
    across = np.outer(np.sqrt(1 - along**2), np.sin(angle * np.pi / 2))
    u, v = (along[:, None], across) if extent[0] >= extent[1] else (across, along[:, None])
    both_sides = antenna.element_power(u, v) + antenna.power_behind(u, v)
    return float(along_weights @ (factor_power(array, u, v) * both_sides) @ angle_weights) / 8
