"""The setting `start`: the positions of the ports that a search goes on from, and their weights."""

from __future__ import annotations

from typing import Any

import numpy as np

from fas.model.numpy_types import Complexes, Floats
from fas.support.errors import InputError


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


def parse_start(value: Any) -> dict[str, Floats] | None:
    """As `start_setting` spells it. formats/start_defaults.py turns what users pass into that."""
    if value is None:
        return None
    try:
        positions = np.array(value["positions"], float).reshape(-1, 2)
        amplitudes, phases = (
            np.array(value.get(key, np.full(len(positions), default)), float).reshape(len(positions))
            for key, default in (("amplitudes", 1), ("phases", 0))
        )
    except (KeyError, IndexError, TypeError, ValueError):
        raise InputError("give a result, a layout of 0 and 1, or a layout's file") from None
    is_finite = np.isfinite(positions).all() and np.isfinite(phases).all()
    if not is_finite or not (amplitudes >= 0).all() or not 0 < amplitudes.sum() < np.inf:
        raise InputError("its positions must be finite, and its amplitudes 0 or more and not all 0")
    return {"positions": positions, "amplitudes": amplitudes, "phases": phases}
