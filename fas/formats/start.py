"""The settings that a start brings along. Those that the user gives replace them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from fas.model.antenna.antenna import WIRE_LENGTHS
from fas.model.drive import has_phases
from fas.model.ports.area import Area
from fas.model.ports.grid import Grid
from fas.model.ports.settings import FREE_SPACING, PortSettings, geometry_of
from fas.model.ports.start import Start, start_setting
from fas.model.settings import word
from fas.pattern.array import Array
from fas.search.result import SearchResult

# A key that the user gives also replaces these of a start's own, which belong to its old value.
_EXTENT = ("grid", "size", "spacing", "ports", "aperture", "forced_on", "forced_off")
_REPLACES = {
    "grid": _EXTENT,
    "size": _EXTENT,
    "ports": _EXTENT,
    "fill": ("active",),
    "element": WIRE_LENGTHS,
    "amplitudes": ("amplitude_range_db",),
}


def with_start_defaults(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The given settings, and the start's own for the others."""
    given = {
        key: value for key, value in settings.items() if key not in ("grid", "active") or value is not None
    }
    start = given.get("start")
    if isinstance(start, Array | SearchResult):
        own = _of_an_array(start if isinstance(start, Array) else start.array)
        del given["start"]
    elif isinstance(start, np.ndarray | list):
        own = _of_a_layout(PortSettings(start=start).start)
    else:
        return given
    if word(given.get("spacing")) == FREE_SPACING:
        own = _with_free_ports(own)
    if own.get("amplitudes") == "kept":
        asked = PortSettings(**{key: (own | given).get(key) for key in ("moves", "active")})
        if (asked.moves, asked.active) != (0, own["active"]):  # a port that moves needs a new amplitude
            own["amplitudes"] = "free"
    replaced = {name for key in given for name in _REPLACES.get(key, ())}
    if word(given.get("phases")) == "free":  # they free the amplitudes too, unless those are given
        replaced.add("amplitudes")
    return {key: value for key, value in own.items() if key not in replaced} | given


def _of_an_array(array: Array) -> dict[str, Any]:
    start = start_setting(array.positions, array.weights)
    own = array.settings | {"start": start, "active": len(array.positions)}
    if array.problem:
        limits = ("moves", "travel", "at_most")
        return {key: value for key, value in array.problem.settings.items() if key not in limits} | own
    if "mainlobe" not in array.stated:  # a search has a default of its own
        del own["mainlobe"]
    own |= {"grid": array.grid, "corners": isinstance(array.grid, Grid) and _has_corners(array.layout)}
    if "amplitudes" in start:
        own["amplitudes"] = "kept"
    if array.unrounded.weights is not None and has_phases(array.unrounded.weights):
        own["phases"] = "free"
    return own


def _of_a_layout(start: Start) -> dict[str, Any]:
    if start.mask is None:
        return {"active": len(np.asarray(start.positions))}
    own: dict[str, Any] = {"active": int(np.count_nonzero(start.mask))}
    if start.mask.ndim == 2 and start.mask.size:
        own |= {"grid": start.mask.shape, "corners": _has_corners(start.mask)}
    return own


def _has_corners(layout: np.ndarray) -> bool:
    return bool(layout[np.ix_([0, -1], [0, -1])].any())


def _with_free_ports(own: dict[str, Any]) -> dict[str, Any]:
    """A start's settings, with the span of its grid or list in place of those ports."""
    extent = {key: own[key] for key in ("grid", "size", "spacing", "ports") if key in own}
    if not extent or extent.get("spacing") == FREE_SPACING:
        return own
    geometry = geometry_of(PortSettings(**extent), None)
    assert not isinstance(geometry, Area)
    size = geometry.size or (2 * np.abs(geometry.positions).max(axis=0)).tolist()
    kept = {key: value for key, value in own.items() if key not in _EXTENT}
    return kept | {"size": list(size), "aperture": own.get("aperture", "rectangle")}
