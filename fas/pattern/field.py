"""The pattern at any directions, in float64."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fas.model.antenna.antenna import Antenna
from fas.model.arrays import Complexes, Floats
from fas.model.ports.grid import Geometry
from fas.model.problem import Problem
from fas.model.region import Region, mainlobe_half_widths
from fas.pattern.array import as_array
from fas.support.errors import InputError

_TERMS_AT_ONCE = 2_000_000
_MOST_DIRECT_TERMS = 20_000_000  # past this, a non-uniform FFT gives the same to ten digits


def relative_power(points: Floats, du: ArrayLike, dv: ArrayLike, currents: Complexes | None = None) -> Floats:
    """|AF|² over its value at the beam, at offsets that broadcast. A column against a row is fastest."""
    du, dv = np.asarray(du, float), np.asarray(dv, float)
    shares = np.full(len(points), 1 / len(points), complex) if currents is None else currents / currents.sum()
    if du.ndim == 2 and du.shape[1] == 1 and _is_row(dv):
        parts = np.array_split(
            np.argsort(points[:, 0]), len(points) * (du.size + dv.size) // (4 * _TERMS_AT_ONCE) + 1
        )
        return (
            np.abs(sum(_on_a_mesh(points[part], shares[part], du.ravel(), dv.ravel()) for part in parts)) ** 2
        )
    du, dv = np.broadcast_arrays(du, dv)
    return np.abs(_anywhere(points, shares, du.ravel(), dv.ravel())).reshape(du.shape) ** 2


def _on_a_mesh(points: Floats, shares: Complexes, u: Floats, v: Floats) -> Complexes:
    (xs, row), (ys, column) = (np.unique(axis, return_inverse=True) for axis in points.T)
    by_row, along_y = np.zeros((len(xs), len(v)), complex), _phasors(ys, v)
    for k, j, share in zip(row, column, shares, strict=True):
        by_row[k] += along_y[j] * share
    return _phasors(u, xs) @ by_row


def _anywhere(points: Floats, shares: Complexes, u: Floats, v: Floats) -> np.ndarray:
    if len(u) * len(points) > _MOST_DIRECT_TERMS:
        import finufft

        x, y = np.ascontiguousarray(2 * np.pi * points.T)
        return finufft.nufft2d3(x, y, shares, u.copy(), v.copy(), eps=1e-10, isign=1, nthreads=1)
    (xs, row), (ys, column) = (np.unique(axis, return_inverse=True) for axis in points.T)
    parts = len(u) * len(points) // _TERMS_AT_ONCE + 1
    pieces = zip(np.array_split(u, parts), np.array_split(v, parts), strict=True)
    return np.concatenate(
        [(_phasors(a, xs)[:, row] * _phasors(b, ys)[:, column]) @ shares for a, b in pieces]
    )


def _is_row(array: Floats) -> bool:
    return array.ndim == 1 or (array.ndim == 2 and len(array) == 1)


def _phasors(first: Floats, second: Floats) -> Complexes:
    return np.exp(2j * np.pi * np.outer(first, second))


def steered_power(
    points: Floats,
    currents: Complexes | None,
    beam: tuple[float, float],
    antenna: Antenna,
    u: ArrayLike,
    v: ArrayLike,
) -> Floats:
    """Power in the directions (u, v), with the element, over that at `beam`, which is (u, v) too."""
    power = relative_power(points, np.subtract(u, beam[0]), np.subtract(v, beam[1]), currents)
    return power * antenna.element_power(u, v) / antenna.element_power(*beam) if antenna.element else power


def pattern_db(
    layout: ArrayLike,
    grid: Geometry | Problem,
    u: ArrayLike,
    v: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    **region: Any,
) -> Floats:
    """The pattern in dB below the beam, at direction cosines u and v, which broadcast.

    It is that of the first of `beams`, at the centre frequency, with the element, coupling and `weights`.

    >>> from fas import Grid
    >>> float(pattern_db(np.ones((8, 8)), Grid(8, 8), 0.5, 0.0, beams=(30, 0)).round(9))
    0.0
    """
    array = as_array(layout, grid, weights, region)
    with np.errstate(divide="ignore"):
        return 10 * np.log10(
            steered_power(array.points, array.first_currents, array.beam, array.antenna, u, v)
        )


def sampled_psll(layout: ArrayLike, grid: Geometry, samples: int = 300) -> float:
    """The paper's measure, for comparison: at broadside, on linspace(−1, 1, samples) in u and v,
    relative to the highest sample. It misses the tops of the lobes and of the beam.

    >>> from fas import Grid
    >>> round(sampled_psll(np.ones((50, 50)), Grid(50, 50)), 2)
    -13.15
    """
    if not 8 <= samples <= 8192:
        raise InputError(f"samples = {samples}: use 8 to 8192.", "samples")
    axis = np.linspace(-1, 1, samples)
    u, v = axis[:, None], axis
    power = relative_power(as_array(layout, grid, None, {}).points, u, v) * (np.hypot(u, v) <= 1)
    half_u, half_v = mainlobe_half_widths(Region(), grid)
    sidelobes = power * ((np.abs(u) >= half_u) | (np.abs(v) >= half_v))
    with np.errstate(divide="ignore"):
        return float(10 * np.log10(sidelobes.max() / power.max()))
