"""The settings that a start brings along. Those that the user gives replace them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from fas.model.antenna.antenna import WIRE_LENGTHS, Antenna
from fas.model.drive import has_phases, steering_phases
from fas.model.ports.area import Area
from fas.model.ports.grid import as_layouts
from fas.model.ports.settings import FREE_SPACING, PortSettings, geometry_of
from fas.model.ports.start import start_setting
from fas.model.region import Region
from fas.model.settings import is_set, word
from fas.model.units import is_sequence
from fas.pattern.array import Array
from fas.search.result import SearchResult
from fas.support.errors import InputError

# A key that the user gives also replaces these of a start's own, which belong to its old value.
_EXTENT = ("grid", "size", "spacing", "ports", "aperture", "forced_on", "forced_off")
_REPLACES = {
    "grid": _EXTENT,
    "size": _EXTENT,
    "ports": _EXTENT,
    "fill": ("active",),
    "element": WIRE_LENGTHS,
    "envelope": ("mainlobe", "beamwidth", "coverage"),
    "coverage": ("mainlobe", "beamwidth", "envelope", "beams", "phases", "min_efficiency"),
    "amplitudes": ("amplitude_range_db",),
    "phase_bits": ("steering",),
}


def with_start_defaults(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The given settings, and the start's own for the others."""
    given = {
        key: value for key, value in settings.items() if key not in ("grid", "active") or value is not None
    }
    start = given.get("start")
    if isinstance(start, Array | SearchResult):
        own = _of_an_array(start if isinstance(start, Array) else start.array, given.get("coverage"))
    elif is_sequence(start):
        own = _of_a_layout(start, given)
    else:
        return given
    del given["start"]
    if word(given.get("spacing")) == FREE_SPACING:
        own = _with_free_ports(own)
    if own.get("amplitudes") == "kept":
        asked = PortSettings(**{key: (own | given).get(key) for key in ("moves", "active")})
        if (asked.moves, asked.active) != (0, own["active"]):  # a port that moves needs a new amplitude
            own["amplitudes"] = "free"
    replaced = {name for key in given for name in _REPLACES.get(key, ()) if _replaces(key, given[key])}
    # Free phases free the amplitudes too, unless those are given; a coverage frees only those that were kept.
    # Steps are there to be chosen, so they do that too.
    frees_kept = "phases" in replaced or is_set(given.get("amplitude_step_db"))
    if word(given.get("phases")) == "free" or (frees_kept and own.get("amplitudes") == "kept"):
        replaced.add("amplitudes")
    return {key: value for key, value in own.items() if key not in replaced} | given


def _replaces(key: str, value: Any) -> bool:
    return key not in ("envelope", "coverage", "phase_bits") or is_set(value)


def _of_an_array(array: Array, coverage: Any) -> dict[str, Any]:
    weights = array.unrounded.weights if array.rounds_each_beam else array.weights
    shaped = Region(coverage=coverage)
    if shaped.coverage and weights is not None and has_phases(weights):  # they may cover it already
        weights = array.excitation * np.exp(-1j * steering_phases(array.positions, shaped.beams[0]))
    start = start_setting(array.positions, weights)
    own = array.settings | {"start": start, "active": len(array.positions)}
    if array.problem:
        limits = ("moves", "travel", "at_most")
        return {key: value for key, value in array.problem.settings.items() if key not in limits} | own
    own |= {"grid": array.grid, "corners": _has_corners(array.layout)}
    if "amplitudes" in start:
        own["amplitudes"] = "kept"
    if not array.phase_bits and array.weights is not None and has_phases(array.weights):
        own["phases"] = "free"
    return own


def _of_a_layout(layout: Any, given: dict[str, Any]) -> dict[str, Any]:
    """Of a mask of the problem's ports, or of the (x, y) of the active ones."""
    try:
        values = np.asarray(layout, float)
    except (TypeError, ValueError):
        raise InputError(
            "start: give a result, an Array, a layout of 0 and 1, or (x, y) pairs.", "start"
        ) from None
    if values.shape[1:] == (2,) and not np.isin(values, (0, 1)).all():
        return {"start": {"positions": values}, "active": len(values)}
    has_ports = given.keys() & {"grid", "size", "ports"}
    own = {"grid": values.shape} if values.ndim == 2 and not has_ports else {}
    ports, _ = PortSettings.among(own | given | {"start": None})
    if ports.spacing == FREE_SPACING:
        raise InputError(
            "free ports have no grid for a mask to switch; start from a result, or from (x, y) pairs.",
            "start",
        )
    antenna = Antenna(frequency=given.get("frequency"), subarray=given.get("subarray"))
    grid = geometry_of(ports, antenna.frequency, antenna.block.counts)
    assert not isinstance(grid, Area)
    if (mask := as_layouts(values, grid)).shape != grid.shape:
        raise InputError("start is one layout, not a stack.", "start")
    positions = grid.positions[mask.ravel()]
    return own | {"start": {"positions": positions}, "active": len(positions), "corners": _has_corners(mask)}


def _has_corners(layout: np.ndarray) -> bool:
    return layout.ndim == 2 and bool(layout[np.ix_([0, -1], [0, -1])].any())


def _with_free_ports(own: dict[str, Any]) -> dict[str, Any]:
    """A start's settings, with the span of its grid or list in place of those ports."""
    extent = {key: own[key] for key in ("grid", "size", "spacing", "ports") if key in own}
    if not extent or extent.get("spacing") == FREE_SPACING:
        return own
    geometry = geometry_of(PortSettings(**extent), None)
    assert not isinstance(geometry, Area)
    size = geometry.size or (2 * np.abs(geometry.positions).max(axis=0)).tolist()
    kept = {key: value for key, value in own.items() if key not in _EXTENT}
    if not kept.get("min_distance"):  # the pitch kept them apart
        kept["min_distance"] = None
    return kept | {"size": list(size), "aperture": own.get("aperture", "rectangle")}
