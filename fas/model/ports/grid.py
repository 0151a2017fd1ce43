"""Where the ports are: a regular lattice, or any list of positions."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fas.model.numpy_types import Floats, Mask
from fas.model.units import Length, is_sequence, parse_frequency, parse_length, split_quantity
from fas.support.errors import InputError, brief

MAX_PORTS = 512 * 512
MAX_FREE_PORTS = 20_000
MAX_SIDE = 4096  # ports along one axis
MAX_APERTURE = 4096.0  # wavelengths along one axis
MAX_AREA = 512.0 * 512.0  # square wavelengths; the number of lobes grows with it
SAME_POSITION = 1e-9
HALF_WAVE = 0.5
ON_A_PORT = 1e-3  # wavelengths; files round their coordinates
_TIMES = re.compile(r"\s*[x×X*]\s*")

Size = tuple[float, float]
Lengths = (
    float | str | Sequence[float | str] | Floats
)  # as users give them: 0.5, "21.4mm", "0.5x0.7" or a pair


def parse_shape(value: Any) -> tuple[int, int]:
    parts = _TIMES.split(value.strip()) if isinstance(value, str) else value
    if str(value).strip().isdecimal():  # one number is a line along x
        parts = [str(value).strip(), 1]
    if not is_sequence(parts) or len(parts) != 2 or not all(str(part).isdecimal() for part in parts):
        raise InputError("write a grid as two whole numbers of ports, such as 50x50, or one for a line")
    nx, ny = int(parts[0]), int(parts[1])
    if min(nx, ny) < 1 or nx * ny < 2:
        raise InputError(f"a {nx}x{ny} grid is no array; give it at least two ports")
    if max(nx, ny) > MAX_SIDE or nx * ny > MAX_PORTS:
        raise InputError(f"the limit is {MAX_PORTS:,} ports, {MAX_SIDE} along one axis; use a smaller grid")
    return nx, ny


def parse_lengths(value: Any) -> tuple[Length, ...]:
    """One length, or one for each axis, as a pair or as `0.5x0.7`. In `20x30mm` the unit serves both."""
    if isinstance(value, str):
        parts = _TIMES.split(value.strip())
        if len(parts) == 2 and "/" not in value and not split_quantity(parts[0])[1]:
            parts[0] += split_quantity(parts[1])[1]
    else:
        parts = list(value) if is_sequence(value) and not isinstance(value, Length) else [value]
    if len(parts) not in (1, 2):
        raise InputError("give one length, or one for x and one for y as in 0.5x0.7")
    return tuple(parse_length(part) for part in parts)


def pitch_of(spacing: Any, triangular: bool, frequency: Any) -> tuple[float, float]:
    pitch = [length.in_wavelengths(parse_frequency(frequency)) for length in parse_lengths(spacing)]
    if len(pitch) == 1:
        pitch.insert(0, pitch[0] * (math.sqrt(3) / 2 if triangular else 1))
    if min(pitch) < 1e-3:
        raise InputError(f"a spacing of {min(pitch):g} λ is too small; the least is 0.001 λ.", "spacing")
    return pitch[0], pitch[1]


def aperture_of(size: Size) -> tuple[float, float]:
    """That of a half-wave grid with this span, whatever the pitch, so that all pitches share a main lobe."""
    width, height = (span + HALF_WAVE if span else 0.0 for span in size)
    return width, height


@dataclass(frozen=True, init=False)
class Grid:
    """A centred lattice of nx × ny ports. Row i of a layout is x, column j is y.

    `spacing` is one length or (dx, dy), in wavelengths, or such as "21.4 mm" with a `frequency`.
    A `triangular` lattice shifts every other row by dy/2; one spacing makes it equilateral.

    >>> Grid(3, 2, spacing=0.5).positions[0]
    array([-0.5 , -0.25])
    """

    nx: int
    ny: int
    spacing: tuple[float, float]
    triangular: bool
    size: Size | None = field(repr=False)  # the span that the ports may take, if the problem gave one

    def __init__(
        self,
        nx: int,
        ny: int,
        spacing: Lengths = 0.5,
        *,
        triangular: bool = False,
        frequency: float | str | None = None,
    ) -> None:
        nx, ny = parse_shape((nx, ny))
        pitch = pitch_of(spacing, triangular, frequency)
        if triangular and min(nx, ny) == 1:
            raise InputError("a triangular lattice needs at least 2x2 ports; use a larger grid.", "grid")
        check_size(nx * pitch[0], ny * pitch[1])
        values = {"nx": nx, "ny": ny, "spacing": pitch, "triangular": triangular, "size": None}
        for name, value in values.items():
            object.__setattr__(self, name, value)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.nx, self.ny

    @cached_property
    def positions(self) -> Floats:
        """(x, y) of every port in wavelengths, in the order of `layout.ravel()`."""
        row, column = np.indices(self.shape, dtype=float).reshape(2, -1)
        if self.triangular:
            column += row % 2 / 2 - 0.25
        centred = np.column_stack([row - (self.nx - 1) / 2, column - (self.ny - 1) / 2])
        return _read_only(centred * self.spacing)

    @property
    def aperture(self) -> tuple[float, float]:
        """Nx·dx and Ny·dy, or 0 across a linear array; with a `size`, the aperture of that size."""
        if self.size:
            return aperture_of(self.size)
        dx, dy = self.spacing
        return self.nx * dx * (self.nx > 1), self.ny * dy * (self.ny > 1)

    def __str__(self) -> str:
        return f"{self.nx}x{self.ny}"


class Ports:
    """Ports at any planar positions: n rows of (x, y) in wavelengths. A layout has shape (n,)."""

    size: Size | None = None

    def __init__(self, positions: ArrayLike) -> None:
        try:
            points = np.array(positions, dtype=float)
        except (TypeError, ValueError):
            points = np.empty(0)
        if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2 or not np.isfinite(points).all():
            raise InputError("ports must be two or more rows of finite (x, y), in wavelengths.", "ports")
        if len(points) > MAX_FREE_PORTS:
            raise InputError(f"the limit is {MAX_FREE_PORTS:,} ports off a grid; use fewer.", "ports")
        distinct, counts = np.unique(np.round(points / SAME_POSITION), axis=0, return_counts=True)
        if counts.max() > 1:
            x, y = distinct[counts.argmax()] * SAME_POSITION
            raise InputError(f"two ports share the position ({x:g}, {y:g}); remove one.", "ports")
        check_size(*np.ptp(points, axis=0))
        self.positions: Floats = _read_only(points + 0.0)

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.positions),)

    @cached_property
    def aperture(self) -> tuple[float, float]:
        """The extent along x and y plus one typical spacing, as Nx·dx is for a grid."""
        if self.size:
            return aperture_of(self.size)
        pitch = float(np.median(nearest_distances(self.positions)))
        width, height = (float(e + pitch) * (e > SAME_POSITION) for e in np.ptp(self.positions, axis=0))
        return float(width), float(height)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Ports)
            and self.size == other.size
            and np.array_equal(self.positions, other.positions)
        )

    def __hash__(self) -> int:
        return hash(self.positions.tobytes())

    def __repr__(self) -> str:
        return f"Ports({len(self.positions)} positions)"

    def __str__(self) -> str:
        return f"{len(self.positions)} ports"


Geometry = Grid | Ports


def grid_within(size: Size, pitch: tuple[float, float], triangular: bool = False) -> Grid:
    """The largest centred lattice whose ports span no more than `size`."""
    spans = (size[0], size[1] - pitch[1] / 2 if triangular else size[1])
    nx, ny = (max(int(span / step + 1e-6), 0) + 1 for span, step in zip(spans, pitch, strict=True))
    try:
        grid = Grid(nx, ny, pitch, triangular=triangular)
    except InputError as error:
        raise InputError(f"this size and spacing give {nx}x{ny} ports: {error}", "size") from None
    object.__setattr__(grid, "size", size)
    return grid


def ports_within(size: Size | None, positions: ArrayLike) -> Ports:
    ports = Ports(positions)
    ports.size = size
    return ports


def centred_positions(grid: Geometry) -> Floats:
    points = grid.positions
    return points - (points.min(axis=0) + points.max(axis=0)) / 2


def nearest_distances(points: Floats) -> Floats:
    """From each point to its nearest neighbour."""
    from scipy.spatial import KDTree

    return KDTree(points).query(points, k=[2])[0][:, 0]


def ports_at(grid: Geometry, points: Floats, what: str, remedy: str, key: str | None = None) -> np.ndarray:
    """The index of the port at each of these positions."""
    from scipy.spatial import KDTree

    distances, ports = KDTree(grid.positions).query(points)
    if (distances > ON_A_PORT).any():
        x, y = points[np.argmax(distances > ON_A_PORT)]
        raise InputError(f"{what} at ({x:.6g}, {y:.6g}) λ is none of the ports of {grid}; {remedy}.", key)
    return ports


def as_layouts(layout: ArrayLike, grid: Geometry) -> Mask:
    """Check one layout or a stack, and return it as booleans of the same shape."""
    try:
        array = np.asarray(layout)
    except ValueError:
        raise InputError("the layout's rows differ in length; give a full matrix of 0 and 1.") from None
    rank = len(grid.shape)
    if array.shape[-rank:] != grid.shape or array.ndim > rank + 1:
        raise InputError(
            f"a layout of shape {array.shape} does not fit {grid}; give shape {grid.shape} "
            "(rows are x, columns y), or a stack of those."
        )
    if array.dtype != bool and (odd := array[(array != 0) & (array != 1)]).size:
        raise InputError(
            f"a layout holds only 0 and 1, not {brief(odd.tolist()[0])}; pass amplitudes as weights."
        )
    mask = np.ascontiguousarray(array, dtype=bool)
    if not all(map(np.count_nonzero, mask if mask.ndim > rank else [mask])):
        raise InputError("the layout is empty; switch at least one port on.")
    return mask


def check_size(width: float, height: float) -> None:
    if max(width, height) > MAX_APERTURE + 1e-6 or width * height > MAX_AREA + 1e-6:
        raise InputError(
            f"an aperture of {width:.0f} × {height:.0f} λ is past the limit of {MAX_APERTURE:.0f} λ a side "
            f"and {MAX_AREA:,.0f} λ²; check the unit, the spacing and the frequency.",
            "spacing",
        )


def _read_only(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
