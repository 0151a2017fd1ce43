"""The array factor at any directions, in float64."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fas.model.numpy_types import Complexes, Floats

_TERMS_AT_ONCE = 2_000_000
_MOST_DIRECT_TERMS = 20_000_000  # past this, a non-uniform FFT gives the same to ten digits


def relative_power(points: Floats, du: ArrayLike, dv: ArrayLike, currents: Complexes) -> Floats:
    """|AF|² over its value at the beam, at offsets that broadcast."""
    return array_power(points, currents / currents.sum(), du, dv)


def array_power(points: Floats, shares: Complexes, du: ArrayLike, dv: ArrayLike) -> Floats:
    """|Σ shares·exp(j2π(x·du + y·dv))|². A column of du against a row of dv is fastest."""
    du, dv = np.asarray(du, float), np.asarray(dv, float)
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
