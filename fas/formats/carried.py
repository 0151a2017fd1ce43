"""The settings that fas's own .csv and .mat files carry, so that they read back to the same figures.

In a .csv, each is a comment such as `# fas beams: [[30.0 0.0]]`. That is JSON with spaces for its commas and
single quotes for its double ones, which a spreadsheet keeps in one cell.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from fas.model.antenna.subarray import parse_subarray
from fas.model.drive import Drive, in_phase_share, steering_phases
from fas.model.numpy_types import Complexes, Floats
from fas.model.ports.area import Area
from fas.model.ports.grid import ON_A_PORT, Geometry, Grid, Ports, grid_within, ports_within
from fas.model.ports.settings import PortSettings, geometry_of
from fas.model.region import BROADSIDE, Region
from fas.model.units import number
from fas.pattern.array import Array
from fas.pattern.given import with_settings
from fas.support.errors import InputError

COMMENT = re.compile(r"\s*fas (\w+): (.*?)[\s\"]*")
_PHASE_DIGITS = 8  # in radians; the last digits are those of the printing
_GEOMETRY = ("grid", "spacing", "ports")
_IN_PHASE, _SAME_SHARE = "in_phase", 0.01  # no setting, but the check that the phases are still those written
_TO_CELL = str.maketrans({",": " ", '"': "'"} | {mark: f"\\u{ord(mark):04x}" for mark in " ';|"})
_FROM_CELL = str.maketrans({" ": ",", "'": '"'})
_ONE_CELL = re.compile(r".{1,30000}(?<! )(?! )")  # a spreadsheet cuts longer text, and drops outer spaces


def carried_settings(array: Array) -> dict[str, Any]:
    """Every format has a place of its own for the frequency. A `size` bears only on a main lobe's shape."""
    settings = {name: value for name, value in array.own_settings.items() if name != "frequency"}
    return (
        settings | {"size": list(array.grid.size)} if array.grid.size and "mainlobe" in settings else settings
    )


def list_settings(array: Array) -> dict[str, Any]:
    """For a list of the active ports, which cannot show the others."""
    carried = carried_settings(array)
    if not carried and array.amplitudes.all():  # the rows say all
        return {}
    share = in_phase_share(array.positions, array.excitation, array.beam)
    return _geometry_settings(array.grid) | carried | ({_IN_PHASE: round(share, 4)} if share < 0.9999 else {})


def has_own_phases(points: Floats, excitation: Complexes, carried: dict[str, Any]) -> bool:
    """False once they were edited, so that the file's `beams` and `phase_bits` no longer describe them."""
    beam = Region(beams=carried.get("beams", BROADSIDE)).beams[0]
    written = number(carried.get(_IN_PHASE, 1))
    return abs(in_phase_share(points, excitation, beam) - written) < _SAME_SHARE


def by_port(points: Floats, feeds: Complexes, carried: dict[str, Any]) -> tuple[Floats, Complexes] | None:
    """The places and feeds of the ports whose elements these are; None if they are no longer whole blocks."""
    from scipy.spatial import KDTree

    if not (block := parse_subarray(carried.get("subarray"))):
        return points, feeds
    grid = written_grid(carried, points)
    if not isinstance(grid, Grid):
        return None
    block = block._replace(cell=grid.spacing)
    distances, elements = KDTree(block.around(grid.positions)).query(points)
    ports, rows, counts = np.unique(elements // len(block.offsets), return_index=True, return_counts=True)
    is_whole = (counts == len(block.offsets)).all() and distances.max() < ON_A_PORT
    if is_whole and np.allclose(feeds[np.argsort(elements)], block.by_element(feeds[rows])):
        return grid.positions[ports], feeds[rows]
    return None


def written_grid(carried: dict[str, Any], points: Floats) -> Geometry:
    extent = {key: carried[key] for key in _GEOMETRY if key in carried}
    grid = geometry_of(PortSettings(**extent), None) if extent else Ports(points)
    assert not isinstance(grid, Area)
    return grid


def own_names(carried: Iterable[str]) -> list[str]:
    """Those that are settings of the array."""
    return [name for name in carried if name not in (*_GEOMETRY, "size", _IN_PHASE)]


def _geometry_settings(grid: Geometry) -> dict[str, Any]:
    if isinstance(grid, Grid):
        return {"grid": str(grid), "spacing": list(grid.spacing)} | (
            {"ports": "triangular"} if grid.triangular else {}
        )
    return {} if grid.size else {"ports": grid.positions.tolist()}  # free ports are all on, so all are listed


def as_comments(settings: dict[str, Any]) -> str:
    cells = {
        name: json.dumps(value, separators=(",", ":")).translate(_TO_CELL) for name, value in settings.items()
    }
    return "".join(
        f"# fas {name}: {part}\n" for name, text in cells.items() for part in _ONE_CELL.findall(text)
    )


def from_comments(comments: Iterable[str]) -> dict[str, Any]:
    texts: dict[str, str] = {}
    for name, part in (match.groups() for match in map(COMMENT.fullmatch, comments) if match):
        texts[name] = texts.get(name, "") + part
    settings = {}
    for name, text in texts.items():
        try:
            settings[name] = json.loads(text.translate(_FROM_CELL))
        except ValueError:
            raise InputError(
                f"the comment `# fas {name}:` is not as fas wrote it; export the file again."
            ) from None
    return settings


def with_carried(array: Array, carried: dict[str, Any], excitation: Complexes | None = None) -> Array:
    """`array` has the file's ports, and `excitation` is their whole feed for the first beam."""
    settings = {name: carried[name] for name in own_names(carried)}
    if size := carried.get("size"):
        array = array.replaced(grid=_within(array.grid, (size[0], size[1])))
    if excitation is not None:
        beam = Region.among(settings)[0].beams[0]
        phases = np.angle(excitation * np.exp(-1j * steering_phases(array.positions, beam)))
        array = array.replaced(drive=Drive.of(np.abs(excitation) * np.exp(1j * phases.round(_PHASE_DIGITS))))
    array = with_settings(array, settings)
    if array.rounds_each_beam:  # the first beam's rounding is no part of the others
        plain = array.driven_by(Drive.of(array.amplitudes.astype(complex)))
        return plain if np.allclose(plain.excitation, array.excitation, atol=1e-6) else array
    return array


def _within(grid: Geometry, size: tuple[float, float]) -> Geometry:
    if not isinstance(grid, Grid):
        return ports_within(size, grid.positions)
    sized = grid_within(size, grid.spacing, grid.triangular)
    return sized if sized.shape == grid.shape else grid  # the mask or its spacing is no longer the file's own
