"""The .mat file that fas writes, and reads back without having to ask which variable is the layout."""

from __future__ import annotations

import io
import json
from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.carried import carried_settings, with_carried
from fas.formats.stored.upgrade import FORMAT_VERSION, LAYOUT, NewerFormatError, check_version, upgrade
from fas.model.drive import EQUAL, Drive
from fas.model.ports.grid import Geometry, Grid, Ports, as_layouts
from fas.pattern.array import Array, Source, array_from_file
from fas.support.errors import InputError

_VERSION, _SETTINGS = "fas_format_version", "settings_json"


def mat_bytes(array: Array) -> bytes:
    import scipy.io

    grid, block = array.grid, array.antenna.block
    variables: dict[str, Any] = {
        _VERSION: float(FORMAT_VERSION),
        "mask": array.layout,
        "positions_wavelengths": array.element_positions,
        "amplitude": block.by_element(array.amplitudes),
        "phase_deg": block.by_element(np.degrees(array.phases)),
        "beam_deg": np.array([array.beam], float),
    }
    if isinstance(grid, Grid):
        variables |= {"spacing_wavelengths": np.array([grid.spacing]), "triangular": grid.triangular}
    else:
        variables["ports_wavelengths"] = grid.positions
    if array.weights is not None:
        variables["weights"] = array.weights
    if array.frequency_hz:
        variables["frequency_hz"] = array.frequency_hz
    if carried := carried_settings(array):  # as bytes, since numbers survive every way of saving it again
        variables[_SETTINGS] = np.frombuffer(json.dumps(carried).encode(), np.uint8)[None]
    scipy.io.savemat(file := io.BytesIO(), variables, oned_as="column")
    return file.getvalue()


def is_ours(variables: dict[str, np.ndarray]) -> bool:
    return _VERSION in variables


def array_from_mat(variables: dict[str, np.ndarray], path: Path) -> Array:
    try:
        check_version(version := int(variables[_VERSION].item()), path)
        return _array(variables | upgrade({"format_version": version, "kind": LAYOUT}, variables))
    except NewerFormatError:
        raise
    except (KeyError, ValueError, TypeError, IndexError):
        raise InputError(
            f"{path} was edited, and its mask, phase_deg and other variables no longer agree; "
            "choose the one to read with --variable NAME."
        ) from None


def _array(variables: dict[str, np.ndarray]) -> Array:
    mask, grid = variables["mask"], _grid(variables)
    layout, beam = as_layouts(mask.reshape(grid.shape), grid), variables["beam_deg"].ravel().tolist()
    frequency_hz = float(variables["frequency_hz"].item()) if "frequency_hz" in variables else None
    count = int(layout.sum())
    drive = Drive(variables["weights"].reshape(count).astype(complex)) if "weights" in variables else EQUAL
    array = array_from_file(layout, grid, frequency_hz, Source(), beam, drive)
    amplitudes, phases_deg = (variables[name].reshape(count, -1) for name in ("amplitude", "phase_deg"))
    if not np.allclose(
        amplitudes * np.exp(1j * np.radians(phases_deg)), array.excitation[:, None], atol=1e-6
    ):
        raise ValueError("the amplitudes and phases are not those of this beam and these weights")
    carried = json.loads(variables[_SETTINGS].astype(np.uint8).tobytes()) if _SETTINGS in variables else {}
    carried["beams"] = [beam, *carried.get("beams", [])[1:]]
    return with_carried(array, carried)


def _grid(variables: dict[str, np.ndarray]) -> Geometry:
    if "ports_wavelengths" in variables:
        return Ports(variables["ports_wavelengths"])
    (nx, ny), spacing = variables["mask"].shape, variables["spacing_wavelengths"].ravel()
    return Grid(nx, ny, spacing, triangular=bool(variables["triangular"].item()))
