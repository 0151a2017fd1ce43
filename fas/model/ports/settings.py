"""The settings that say where ports may stand, and the geometry that follows from them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from fas.model.numpy_types import Mask
from fas.model.ports.area import Area
from fas.model.ports.chosen import Chosen, Indices, Positions, parse_chosen, port_mask
from fas.model.ports.grid import (
    HALF_WAVE,
    Geometry,
    Grid,
    Ports,
    Size,
    centred_positions,
    check_size,
    grid_within,
    parse_lengths,
    parse_shape,
    pitch_of,
)
from fas.model.ports.start import parse_start
from fas.model.settings import ANY_CASE, OR_NONE, Real, Settings, Topic, Whole, parsed_by, setting, word
from fas.model.units import Length, is_sequence, parse_length_or_none, parse_share
from fas.support.errors import InputError

FREE_SPACING = "free"
LATTICES = ("rectangular", "triangular")
APERTURES = ("rectangle", "circle")


def _parse_grid(value: Any) -> Any:
    return value if value is None or isinstance(value, Grid | Ports) else parse_shape(value)


def _parse_size(value: Any) -> tuple[Length, ...] | None:
    if value is None:
        return None
    lengths = parse_lengths(value)
    if not lengths[0].value:
        raise InputError("give a span above 0, such as 14x14, or one length for a line along x")
    return lengths


def parse_spacing(value: Any) -> Any:
    return word(value) if word(value) in (None, FREE_SPACING) else parse_lengths(value)


def _parse_ports(value: Any) -> str | Geometry:
    if isinstance(value, str):
        if word(value) not in LATTICES:
            raise InputError("use rectangular, triangular or a file")
        return word(value)
    return value if isinstance(value, Grid | Ports) else Ports(value)


def _parse_aperture(value: Any) -> str | Chosen:
    if isinstance(value, str):
        if word(value) not in APERTURES:
            raise InputError("use rectangle, circle or a file")
        return word(value)
    if isinstance(value, Mapping | Positions | Indices):
        return parse_chosen(value)
    rows = [[*row] if isinstance(row, str) else row for row in value] if is_sequence(value) else []
    matrix = np.array(rows, dtype=float)
    if not matrix.size or not np.isin(matrix, (0, 1)).all():
        raise InputError("an aperture mask holds only 0 and 1")
    return matrix == 1


PortList = Annotated[Any, parsed_by(parse_chosen, str, list, dict)]


class PortSettings(Settings):
    grid: Annotated[Any, parsed_by(_parse_grid, str, int)] = setting(
        None,
        "Ports along x and y, such as 50x50; one number is a line along x.",
        Topic.PORTS,
        title="Array",
        phrase="the size of the array",
        prefix="",
    )
    size: Annotated[Any, parsed_by(_parse_size, str, float, list)] = setting(
        None,
        "The span that ports may take, in place of grid: 14x14, or one length for a line.",
        Topic.PORTS,
        title="Size of the array",
        unit="λ",
        prefix="",
    )
    active: Whole | None = setting(
        None,
        "M, the number of active ports.",
        Topic.PORTS,
        ge=1,
        title="Active ports M",
        phrase="the number of active ports",
        prefix="M =",
    )
    fill: Annotated[Real | None, BeforeValidator(parse_share, json_schema_input_type=float | str)] = setting(
        None,
        "M as a fraction of the aperture's ports, in place of active.",
        Topic.PORTS,
        gt=0,
        le=1,
        title="Fill fraction",
    )
    at_most: bool = setting(False, "Whether M is an upper limit, not an exact count.", Topic.PORTS)
    spacing: Annotated[Any, parsed_by(parse_spacing, str, float, list)] = setting(
        None,
        "Port pitch: 0.5 (wavelengths), 0.5x0.7, λ/8, 21.4mm, or free. By default 0.5 times any subarray.",
        Topic.PORTS,
        title="Port spacing",
        unit="λ",
    )
    ports: Annotated[Any, parsed_by(_parse_ports, str, list, dict)] = setting(
        "rectangular", "rectangular, triangular, or a file of candidate positions.", Topic.PORTS
    )
    aperture: Annotated[Any, parsed_by(_parse_aperture, str, list, dict)] = setting(
        "rectangle", "Ports that may be used: rectangle, circle, or a mask file.", Topic.PORTS
    )
    corners: bool = setting(
        False, "Whether the four corner ports of a grid may be on.", Topic.PORTS, is_always_stored=True
    )
    forced_on: PortList = setting(
        (),
        "Ports always on, as row,column from 0: 0,3;7,2. Or a file.",
        Topic.PORTS,
        is_list=True,
        is_always_stored=True,
    )
    forced_off: PortList = setting(
        (), "Ports never on, written like forced_on.", Topic.PORTS, is_list=True, is_always_stored=True
    )
    symmetry: Annotated[Literal["none", "point", "quadrant"], ANY_CASE] = setting(
        "none", "Symmetry of the layout: none, point or quadrant.", Topic.PORTS, is_always_stored=True
    )
    min_distance: Annotated[Length | None, parsed_by(parse_length_or_none, str, float)] = setting(
        None,
        "Least distance between active ports: 0.5 (wavelengths) or 42.8mm. The default is 0.5 for free "
        "ports, and else 0.",
        Topic.PORTS,
        title="Least distance between ports",
        unit="λ",
        prefix="least distance",
    )
    start: Annotated[Any, parsed_by(parse_start, str, dict)] = setting(
        None, "A stored result or a layout's file. Its own settings replace the defaults.", Topic.START
    )
    moves: Annotated[Whole | None, OR_NONE] = setting(
        None,
        "How many ports may be newly switched on; 0 keeps those of the start.",
        Topic.START,
        ge=0,
        title="Moves allowed",
        phrase="the number of moves allowed",
    )
    travel: Annotated[Length | None, parsed_by(parse_length_or_none, str, float)] = setting(
        None,
        "The furthest that a port of the start may go: 0.25 (wavelengths) or 21mm.",
        Topic.START,
        title="Travel allowed",
        unit="λ",
        prefix="travel limit",
    )


def default_spacing(block: tuple[int, int]) -> float | tuple[float, float]:
    """Half a wavelength between the elements, where each port has this many along x and y."""
    return HALF_WAVE if block == (1, 1) else (HALF_WAVE * block[0], HALF_WAVE * block[1])


def geometry_of(
    given: PortSettings, frequency_hz: float | None, block: tuple[int, int] = (1, 1)
) -> Geometry | Area:
    lattice = isinstance(given.ports, str)
    if [given.grid is not None, given.size is not None, not lattice].count(True) != 1:
        raise InputError(
            "give the ports once: either grid (50x50), size (14x14) or ports (a file of positions).", "grid"
        )
    if given.spacing == FREE_SPACING:
        return _area_of(given, frequency_hz)
    spacing = given.spacing or default_spacing(block)
    if given.size is not None:
        triangular = given.ports == "triangular"
        pitch = pitch_of(spacing, triangular, frequency_hz)
        return grid_within(_size_of(given, frequency_hz), pitch, triangular)
    grid = given.grid if lattice else given.ports
    if isinstance(grid, Grid | Ports):
        if given.spacing is not None or (lattice and given.ports == "triangular"):
            raise InputError(
                "these ports have their positions already; leave out spacing and ports, "
                "or give the grid as text, such as '50x50'.",
                "spacing",
            )
        return grid
    return Grid(grid[0], grid[1], spacing, triangular=given.ports == "triangular", frequency=frequency_hz)


def _size_of(given: PortSettings, frequency_hz: float | None) -> Size:
    spans = [length.in_wavelengths(frequency_hz) for length in given.size]
    if len(spans) == 1:  # a line, or a circle's diameter
        spans.append(spans[0] if isinstance(given.aperture, str) and given.aperture == "circle" else 0.0)
    check_size(*spans)
    return spans[0], spans[1]


def _area_of(given: PortSettings, frequency_hz: float | None) -> Area:
    if given.size is None:
        raise InputError("spacing: free needs size, such as 14x14, in place of grid or ports.", "spacing")
    on_a_grid = {
        "fill": given.fill is not None,
        "forced_on": len(given.forced_on) > 0,
        "forced_off": len(given.forced_off) > 0,
        "ports": given.ports != "rectangular",
        "aperture": not isinstance(given.aperture, str),
    }
    for key, used in on_a_grid.items():
        if used:
            raise InputError(
                f"this {key} needs a grid, and spacing: free has none; leave one of them out.", key
            )
    return Area(_size_of(given, frequency_hz), given.aperture == "circle")


def circle_radius(grid: Geometry | Area) -> float:
    return min(size for size in grid.size or grid.aperture if size) / 2


def aperture_mask(grid: Geometry, aperture: str | Chosen) -> Mask:
    if not isinstance(aperture, str):
        return port_mask(grid, aperture, "aperture")
    if aperture == "rectangle":
        return np.ones(grid.shape, bool)
    return (np.hypot(*centred_positions(grid).T) <= circle_radius(grid) + 1e-9).reshape(grid.shape)
