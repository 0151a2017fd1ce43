"""One Fourier iteration: to the pattern, clip the sidelobes, and back to the ports."""

from __future__ import annotations

import numpy as np

from fas.compiled.decorators import entry, inlined
from fas.compiled.simd import LANES, Singles, aligned, fill, larger, load, root
from fas.kernel.patches import Patch, with_mirrors
from fas.kernel.peak import list_ports
from fas.kernel.transform import Field, make_field, sample
from fas.model.numpy_types import Floats, Indices, Mask
from fas.model.ports.grid import Geometry, Grid, nearest_distances
from fas.search.spectrum import Adjoint, Spectrum, back_to_ports, fold_back, make_adjoint, make_spectrum


class Clipper:
    def __init__(self, grid: Geometry, patches: tuple[Patch, ...]) -> None:
        self._spectrum = spectrum = make_spectrum(grid, with_mirrors(patches))
        self._field, self._adjoint = make_field(spectrum.transform), make_adjoint(spectrum)
        self._ports = np.zeros(len(grid.positions) + 1, np.int32)
        self._drive = np.tile(np.array([1, 0], np.float32), (len(grid.positions), 1))
        # The inverse transform weighs each sample by its share of one period of the pattern.
        pitch = grid.spacing if isinstance(grid, Grid) else [np.median(nearest_distances(grid.positions))] * 2
        half_u = spectrum.u[len(spectrum.u) // 2 :]
        u, v = (
            np.gradient(axis) * step * np.where(axis == 0, 0.5, 1) if size else np.full(len(axis), 0.5)
            for axis, step, size in zip((half_u, spectrum.v), pitch, grid.aperture, strict=True)
        )
        self._shares = aligned(*spectrum.weights.shape)
        self._shares[:] = 2 * np.outer(np.r_[u[::-1], u], v)

    def amplitudes(self, layout: Mask, clip_db: float) -> Floats:
        """The excitation of every port after the flat `layout`'s sidelobes are clipped."""
        scratch = (self._field, self._adjoint, self._ports)
        _excess(self._spectrum, self._shares, layout, self._drive, 10 ** (clip_db / 20), *scratch)
        return layout - self._adjoint.values[self._spectrum.back.slot].astype(float)


@inlined
def _clipped_off(spectrum: Spectrum, shares: Singles, field: Field, limit: float, i: int, j: int) -> tuple:
    re, im = load(field.re, (i, j)), load(field.im, (i, j))
    height = larger(root((re * re + im * im) * load(spectrum.weights, (i, j))), limit)
    part = (1 - fill(limit) / height) * load(shares, (i, j))
    return re * part, im * part


@entry
def _excess(
    spectrum: Spectrum,
    shares: Singles,
    layout: Mask,
    drive: Singles,
    clip: float,
    field: Field,
    adjoint: Adjoint,
    ports: Indices,
) -> None:
    count, middle, rows = list_ports(layout, ports), len(shares) // 2, spectrum.transform.rows_needed
    sample(spectrum.folding, spectrum.transform, ports[:count], drive, field)
    for block in range(len(rows)):
        j = block * LANES
        for i in range(rows[block]):
            upper = _clipped_off(spectrum, shares, field, clip * count, middle + i, j)
            fold_back(
                adjoint, i, j, upper, _clipped_off(spectrum, shares, field, clip * count, middle - 1 - i, j)
            )
    back_to_ports(spectrum.back, adjoint)
