"""The .mat file that fas writes, and reads back without having to ask which variable is the layout."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.design import Design
from fas.formats.stored.version import FORMAT_VERSION, NewerFormatError, check_version
from fas.model.ports.grid import Geometry, Grid, Ports, as_layouts
from fas.model.region import FIRST_NULL
from fas.support.errors import InputError

_VERSION = "fas_format_version"


def mat_bytes(design: Design, beam: tuple[float, float]) -> bytes:
    import scipy.io

    grid = design.grid
    points, weights = design.positions, design.weights
    variables: dict[str, Any] = {
        _VERSION: float(FORMAT_VERSION),
        "mask": design.layout,
        "positions_wavelengths": points,
        "amplitude": design.amplitudes,
        "phase_deg": np.degrees(design.phases(beam)),
        "beam_deg": np.array([beam], float),
    }
    if isinstance(grid, Grid):
        variables |= {"spacing_wavelengths": np.array([grid.spacing]), "triangular": grid.triangular}
    else:
        variables["ports_wavelengths"] = grid.positions
    if weights is not None:
        variables["weights"] = weights
    if design.frequency_hz:
        variables["frequency_hz"] = design.frequency_hz
    scipy.io.savemat(file := io.BytesIO(), variables, oned_as="column")
    return file.getvalue()


def is_ours(variables: dict[str, np.ndarray]) -> bool:
    return _VERSION in variables


def design_from_mat(variables: dict[str, np.ndarray], path: Path) -> Design:
    try:
        check_version(int(variables[_VERSION].item()), path)
        return _design(variables)
    except NewerFormatError:
        raise
    except (KeyError, ValueError, TypeError, IndexError):
        raise InputError(
            f"{path} was edited, and its mask, phase_deg and other variables no longer agree; "
            "choose the one to read with --variable NAME."
        ) from None


def _design(variables: dict[str, np.ndarray]) -> Design:
    mask, grid = variables["mask"], _grid(variables)
    layout, beam = as_layouts(mask.reshape(grid.shape), grid), variables["beam_deg"].ravel().tolist()
    frequency_hz = float(variables["frequency_hz"].item()) if "frequency_hz" in variables else None
    design = Design(layout, grid, {"mainlobe": FIRST_NULL, "beams": [beam]}, frequency_hz)
    count = int(layout.sum())
    if "weights" in variables:
        design.region["weights"] = variables["weights"].reshape(count).astype(complex)
    amplitudes = variables["amplitude"].reshape(count) if "amplitude" in variables else 1  # new in version 2
    stated = amplitudes * np.exp(1j * np.radians(variables["phase_deg"].reshape(count)))
    if not np.allclose(stated, design.amplitudes * np.exp(1j * design.phases(tuple(beam))), atol=1e-6):
        raise ValueError("the amplitudes and phases are not those of this beam and these weights")
    return design


def _grid(variables: dict[str, np.ndarray]) -> Geometry:
    if "ports_wavelengths" in variables:
        return Ports(variables["ports_wavelengths"])
    (nx, ny), spacing = variables["mask"].shape, variables["spacing_wavelengths"].ravel()
    return Grid(nx, ny, spacing, triangular=bool(variables["triangular"].item()))
