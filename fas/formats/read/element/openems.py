"""The far field that openEMS's nf2ff writes, in HDF5.

/Mesh/theta and /Mesh/phi are in radians, and /nf2ff has the attribute Frequency. For the frequency n, each of
/nf2ff/E_theta/FD and /nf2ff/E_phi/FD holds f{n}_real and f{n}_imag, with a row for each φ. Later versions
write one complex f{n} instead, with a row for each θ.
"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.read.binary import check_shapes, hdf5_items
from fas.formats.read.element.export import FIELDS, Block, Export
from fas.formats.text import MAX_SOLVER_BYTES
from fas.support.errors import InputError


def read(content: bytes, path: Path) -> Export:
    with hdf5_items(content, path) as items:
        if not {"nf2ff/E_theta/FD", "Mesh/theta", "Mesh/phi"} <= items.keys():
            raise InputError("it is HDF5, but no far field of openEMS; give what nf2ff writes, or a table.")
        check_shapes(
            (item.shape for item in items.values() if hasattr(item, "shape")), path, MAX_SOLVER_BYTES
        )
        angles = np.meshgrid(items["Mesh/theta"], items["Mesh/phi"], indexing="ij", copy=False)
        blocks = []
        for n, frequency in enumerate(np.ravel(items["nf2ff"].attrs["Frequency"]).tolist()):
            theta, phi = (_field(items, f"nf2ff/E_{name}/FD/f{n}") for name in ("theta", "phi"))
            columns = np.stack([*angles, theta.real, theta.imag, phi.real, phi.imag], -1, dtype=float)
            blocks.append(Block(columns.reshape(-1, 6), frequency))
    return Export("openEMS nf2ff", ["Theta [rad]", "Phi [rad]", *FIELDS], blocks)


def _field(items: dict[str, Any], name: str) -> Any:
    """With a row for each θ."""
    if name in items:
        return items[name][()]
    return (items[f"{name}_real"][()] + 1j * items[f"{name}_imag"][()]).T
