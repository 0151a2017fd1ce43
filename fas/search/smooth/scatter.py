"""The smooth cost of ports at any positions, with its slopes."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from fas.compiled.decorators import entry, inlined
from fas.model.numpy_types import Complexes, Floats
from fas.search.smooth.norm import Phasors
from fas.search.smooth.samples import SampleGrid
from fas.search.smooth.shaped import smooth_level

# With fewer of either, a non-uniform FFT gains little on matrix products.
_MANY_PORTS, _MANY_SAMPLES = 1200, 5000
_TOLERANCE = 1e-6


class Scatter:
    def __init__(self, grids: Sequence[SampleGrid], ports: int) -> None:
        self._grids = grids
        self._ports = ports
        self._transforms = [
            _Fourier(samples)
            if ports >= _MANY_PORTS and samples.weights.size >= _MANY_SAMPLES and _is_even_mesh(samples)
            else _Products(samples, ports)
            for samples in grids
        ]

    def cost(self, points: Floats, shares: Complexes, squarings: int) -> tuple[float, Floats, Complexes]:
        """For shares that sum to 1: J, its slopes by the positions, and h with dJ = Re Σ h·d(shares)."""
        fields = self.fields(points, shares)
        value = smooth_level(self._grids, fields, squarings)
        sums = self.sums(fields)
        return value, -2 * np.pi * (sums[1:] * shares).imag.T, sums[0].astype(complex)

    def fields(self, points: Floats, shares: Complexes) -> list[Phasors]:
        """The array factor on each sample grid."""
        x, y, drive = points[:, 0].copy(), points[:, 1].copy(), shares.astype(np.complex64)
        return [transform.field(x, y, drive) for transform in self._transforms]

    def sums(self, factors: Sequence[Phasors]) -> Phasors:
        """(3, port): Σ factor·phasor over the samples, and the same times u and times v.

        It is for the positions that `fields` saw last.
        """
        sums = np.zeros((3, self._ports), np.complex64)
        for transform, each in zip(self._transforms, factors, strict=True):
            transform.add_sums(each, sums)
        return sums


class _Products:
    """Any sample grid, by matrix products. `add_sums` is for the positions that `field` saw last."""

    def __init__(self, samples: SampleGrid, ports: int) -> None:
        self._grid = samples
        self._first, self._second = (
            np.empty((len(offsets), ports), np.complex64) for offsets in (samples.first, samples.second)
        )

    def field(self, x: Floats, y: Floats, drive: Phasors) -> Phasors:
        _fill_phasors(self._grid.first, x, y, self._first)
        _fill_phasors(self._grid.second, x, y, self._second)
        return self._first @ (self._second * drive).T

    def add_sums(self, slopes: Phasors, sums: Phasors) -> None:
        _gather(self._grid.first, self._first, slopes @ self._second, 1.0, sums)
        if len(self._second) > 1:
            _gather(self._grid.second, self._second, slopes.T @ self._first, 0.0, sums)


class _Fourier:
    """The same for an even mesh, by non-uniform FFTs."""

    def __init__(self, samples: SampleGrid) -> None:
        import finufft

        self._u, self._v = samples.first[:, 0], samples.second[:, 1]
        self._forth, self._back = (
            finufft.Plan(kind, samples.weights.shape, eps=_TOLERANCE, isign=1, nthreads=1, upsampfac=1.25)
            for kind in (1, 2)
        )

    def field(self, x: Floats, y: Floats, drive: Phasors) -> Phasors:
        u, v = self._u, self._v
        self._centring = np.exp(2j * np.pi * (u[len(u) // 2] * x + v[len(v) // 2] * y))
        for plan in (self._forth, self._back):
            plan.setpts(2 * np.pi * (u[1] - u[0]) * x, 2 * np.pi * (v[1] - v[0]) * y)
        return self._forth.execute(drive * self._centring).astype(np.complex64)

    def add_sums(self, slopes: Phasors, sums: Phasors) -> None:
        for into, factor in zip(sums, (np.ones(1), self._u[:, None], self._v), strict=True):
            into += self._back.execute(slopes * factor) * self._centring


def _is_even_mesh(samples: SampleGrid) -> bool:
    if min(samples.weights.shape) < 2 or not samples.is_mesh:
        return False
    return all(np.ptp(np.diff(axis)) < 1e-12 for axis in (samples.first[:, 0], samples.second[:, 1]))


@inlined
def _sine(turns: float) -> np.float32:
    """sin 2π·turns to 1e-7, in a form that the compiler can vectorise."""
    whole = np.floor(turns + 0.5)
    t = np.float32(turns - whole)
    t = min(t, np.float32(0.5) - t)
    x = max(t, np.float32(-0.5) - t) * np.float32(2 * math.pi)
    s = x * x
    series = np.float32(1 / 362880) - s * np.float32(1 / 39916800)
    series = np.float32(1 / 120) - s * (np.float32(1 / 5040) - s * series)
    return x - x * s * (np.float32(1 / 6) - s * series)


@entry
def _fill_phasors(offsets: Floats, x: Floats, y: Floats, table: Phasors) -> None:
    for i in range(len(offsets)):
        u, v, row = offsets[i, 0], offsets[i, 1], table[i]
        for k in range(len(row)):
            turns = u * x[k] + v * y[k]
            row[k] = complex(_sine(turns + 0.25), _sine(turns))


@entry
def _gather(offsets: Floats, table: Phasors, partial: Phasors, plain: float, sums: Phasors) -> None:
    for i in range(len(offsets)):
        row, other = table[i], partial[i]
        for axis in range(3):
            factor, into = np.float32(offsets[i, axis - 1] if axis else plain), sums[axis]
            for k in range(len(row) if factor else 0):
                term = row[k] * other[k]
                into[k] += complex(term.real * factor, term.imag * factor)
