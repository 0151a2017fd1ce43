"""The setting `start`: the ports that a search goes on from, and their weights."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.grid import Geometry, as_layouts
from fas.support.errors import InputError

_ON_A_PORT = 1e-3  # wavelengths; files round their coordinates


class Start(NamedTuple):
    """Either the positions of the active ports, or a mask of the problem's ports."""

    positions: Floats | None = None
    mask: np.ndarray | None = None
    weights: Complexes | None = None  # one for each position, on top of the steering; a mask has none

    def ports_on(self, grid: Geometry) -> np.ndarray:
        """For each of the start's ports, its index among the grid's."""
        if self.positions is None:
            return np.flatnonzero(_as_one_layout(self.mask, grid))
        from scipy.spatial import KDTree

        distances, ports = KDTree(grid.positions).query(self.positions)
        if (distances > _ON_A_PORT).any():
            x, y = self.positions[np.argmax(distances > _ON_A_PORT)]
            raise InputError(
                f"the start's port at ({x:.6g}, {y:.6g}) λ is none of the ports of {grid}; leave out grid, "
                "size, spacing and ports to use the start's own.",
                "start",
            )
        return ports


def _as_one_layout(mask: Any, grid: Geometry) -> Mask:
    layout = as_layouts(mask, grid)
    if layout.shape != grid.shape:
        raise InputError("start is one layout, not a stack.", "start")
    return layout


def start_setting(positions: Floats, weights: Complexes | Floats | None) -> dict[str, Any]:
    """In one canonical spelling that JSON can hold. Phases are in radians."""
    setting = {"positions": positions.tolist()}
    if weights is None:
        return setting
    amplitudes, phases = np.abs(weights), np.angle(weights)
    # Rounded, so that the spelling of a start that was read back is the same.
    if not np.allclose(amplitudes, amplitudes[0], rtol=1e-9, atol=0):
        setting["amplitudes"] = (amplitudes / amplitudes.max()).round(12).tolist()
    if np.abs(phases).max() > 1e-9:
        setting["phases"] = (phases.round(12) + 0.0).tolist()
    return setting


def parse_start(value: Any) -> Start | None:
    if value is None or isinstance(value, Start):
        return value
    if isinstance(value, str | PurePath):
        raise InputError("for a file, pass fas.read_layout(file)")
    try:
        if not isinstance(value, Mapping):
            array = np.asarray(value, float)
            if array.shape[1:] != (2,) or np.isin(array, (0, 1)).all():
                return Start(mask=array)
            value = {"positions": array}
        positions = np.array(value["positions"], float).reshape(-1, 2)
        amplitudes, phases = (
            np.array(value.get(key, np.full(len(positions), default)), float).reshape(len(positions))
            for key, default in (("amplitudes", 1), ("phases", 0))
        )
    except (KeyError, TypeError, ValueError):
        raise InputError("give a result, a layout of 0 and 1, or a layout's file") from None
    is_finite = np.isfinite(positions).all() and np.isfinite(phases).all()
    if not is_finite or not (amplitudes >= 0).all() or not 0 < amplitudes.sum() < np.inf:
        raise InputError("its positions must be finite, and its amplitudes 0 or more and not all 0")
    return Start(positions, weights=amplitudes * np.exp(1j * phases))
