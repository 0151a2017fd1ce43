"""The far field that openEMS's nf2ff writes, in HDF5.

/Mesh/theta and /Mesh/phi are in radians, and /nf2ff has the attribute Frequency. For the frequency n, each of
/nf2ff/E_theta/FD and /nf2ff/E_phi/FD holds f{n}_real and f{n}_imag, with a row for each φ. Later versions write
one complex f{n} instead, with a row for each θ.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.read.binary import check_shapes, hdf5_items
from fas.formats.read.element.export import FIELDS, Block, Export
from fas.formats.text import MAX_SOLVER_BYTES
from fas.model.numpy_types import Floats
from fas.support.errors import InputError


def read(content: bytes, path: Path) -> Export:
    with hdf5_items(content, path) as items:
        if not {"nf2ff/E_theta/FD", "Mesh/theta", "Mesh/phi"} <= items.keys():
            raise InputError(
                f"{path} is HDF5, but no far field of openEMS; give what its nf2ff writes, or a table."
            )
        frequencies = np.ravel(items["nf2ff"].attrs["Frequency"])
        table = len(frequencies), items["Mesh/theta"].size, items["Mesh/phi"].size, 6
        check_shapes([table], path, MAX_SOLVER_BYTES)
        theta, phi = np.meshgrid(items["Mesh/theta"][()], items["Mesh/phi"][()], indexing="ij")
        blocks = []
        for n, frequency in enumerate(frequencies):
            parts = [
                part
                for name in ("theta", "phi")
                for part in _parts(items, f"nf2ff/E_{name}/FD/f{n}", theta.shape)
            ]
            blocks.append(
                Block(np.stack([theta, phi, *parts], -1, dtype=float).reshape(-1, 6), float(frequency))
            )
    return Export("openEMS nf2ff", ["Theta [rad]", "Phi [rad]", *FIELDS], blocks)


def _parts(items: dict[str, Any], name: str, shape: tuple[int, ...]) -> list[Floats]:
    """Real and imaginary, with a row for each θ."""
    is_complex = name in items
    datasets = [items[name]] if is_complex else [items[f"{name}_real"], items[f"{name}_imag"]]
    if any(each.shape != (shape if is_complex else shape[::-1]) for each in datasets):
        raise ValueError(f"{name} does not fit its angles")
    values = [each[()] for each in datasets]
    return [values[0].real, values[0].imag] if is_complex else [part.T for part in values]
