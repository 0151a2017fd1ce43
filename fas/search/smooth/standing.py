"""The pattern of ports that stand still, on sample grids, and the way back from the samples to the ports."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fas.model.numpy_types import Complexes, Floats
from fas.search.smooth.norm import Phasors
from fas.search.smooth.samples import SampleGrid
from fas.search.smooth.scatter import Scatter

_CELLS_A_PORT = 40  # in emptier rows and columns, a sum over the ports is quicker


class Lattice:
    """For ports on few rows and columns, whose pattern is two matrix products."""

    def __init__(self, grids: Sequence[SampleGrid], points: Floats) -> None:
        xs, self._row = np.unique(points[:, 0], return_inverse=True)
        ys, self._column = np.unique(points[:, 1], return_inverse=True)
        self._sheet = np.zeros((len(xs), len(ys)), np.complex64)
        self._tables = []
        for samples in grids:
            if samples.is_mesh:
                u, v = samples.first[:, 0], samples.second[:, 1]
            else:
                u, v = (samples.first[:, None] + samples.second).reshape(-1, 2).T
            along_u = np.exp(2j * np.pi * np.outer(u, xs)).astype(np.complex64)
            along_v = np.exp(2j * np.pi * np.outer(v, ys)).astype(np.complex64)
            self._tables.append((samples.is_mesh, along_u, along_v))

    def fields(self, shares: Floats | Complexes) -> list[Phasors]:
        """The array factor on each sample grid."""
        self._sheet[self._row, self._column] = shares
        fields = []
        for is_mesh, along_u, along_v in self._tables:
            by_v = along_v @ self._sheet.T
            fields.append(along_u @ by_v.T if is_mesh else (along_u * by_v).sum(axis=1))
        return fields

    def sums(self, factors: Sequence[Phasors]) -> Complexes:
        """For each port, Σ factor·phasor over the samples."""
        sums = np.zeros(self._sheet.shape, complex)
        for (is_mesh, along_u, along_v), each in zip(self._tables, factors, strict=True):
            sums += (along_u.T @ each if is_mesh else along_u.T * each) @ along_v
        return sums[self._row, self._column]


class _Anywhere:
    """The same for ports at any positions."""

    def __init__(self, grids: Sequence[SampleGrid], points: Floats) -> None:
        self._scatter = Scatter(grids, len(points))
        self._points = points

    def fields(self, shares: Floats | Complexes) -> list[Phasors]:
        return self._scatter.fields(self._points, shares.astype(complex))

    def sums(self, factors: Sequence[Phasors]) -> Complexes:
        return self._scatter.sums(factors)[0].astype(complex)


def standing_ports(grids: Sequence[SampleGrid], points: Floats) -> Lattice | _Anywhere:
    rows, columns = (len(np.unique(axis)) for axis in points.T)
    is_lattice = min(rows, columns) > 1 and rows * columns < min(_CELLS_A_PORT, len(points) / 4) * len(points)
    return Lattice(grids, points) if is_lattice else _Anywhere(grids, points)
