"""Some of a problem's ports, as `aperture`, `forced_on` and `forced_off` name them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from fas.model.numpy_types import Floats, Mask
from fas.model.ports.grid import Geometry, ports_at
from fas.model.units import pairs
from fas.support.errors import InputError

_SAME_SPAN = 1e-3  # wavelengths


class Positions(NamedTuple):
    points: Floats


class Indices(tuple[tuple[int, int], ...]):
    """(row, column) of each."""


Chosen = Mask | Positions | Indices


def parse_chosen(value: Any) -> Chosen:
    """Booleans are a mask, and {positions: …} has (x, y) in wavelengths. Anything else is indices."""
    if isinstance(value, Positions) or (isinstance(value, np.ndarray) and value.dtype == bool):
        return value
    if isinstance(value, Mapping) and set(value) == {"positions"}:
        return Positions(np.reshape(pairs(value["positions"], "[[0.25, -0.75]] for (x, y)"), (-1, 2)))
    if isinstance(value, Mapping) and set(value) == {"indices"}:  # an aperture's bare pairs would be a mask
        value = value["indices"]
    indices = pairs([] if value is None else value, "[[0, 3], [7, 2]] for (row, column), counted from 0")
    if any(index < 0 or index % 1 for pair in indices for index in pair):
        raise InputError("rows and columns are whole numbers, counted from 0")
    return Indices(sorted({(int(row), int(column)) for row, column in indices}))


def port_mask(grid: Geometry, chosen: Chosen, key: str) -> Mask:
    mask = np.zeros((*grid.shape, 1)[:2], bool)
    if isinstance(chosen, np.ndarray):
        if chosen.squeeze().shape != mask.squeeze().shape:
            raise InputError(
                f"the {key} mask has shape {chosen.shape}, the grid {grid.shape}; make them agree (rows are "
                "x, columns y). A file that lists ports needs the titles row,column, or x and y with a unit.",
                key,
            )
        mask[:] = chosen.reshape(mask.shape)
    elif isinstance(chosen, Positions):
        mask.flat[_ports_at(grid, chosen.points, key)] = True
    else:
        for row, column in chosen:
            if row >= mask.shape[0] or column >= mask.shape[1]:
                last = [size - 1 for size in mask.shape]
                raise InputError(
                    f"{key}: {grid} has no port [{row}, {column}]; they run [0, 0] to {last}.", key
                )
            mask[row, column] = True
    return mask.reshape(grid.shape)


def _ports_at(grid: Geometry, points: Floats, key: str) -> np.ndarray:
    low, high = grid.positions.min(axis=0), grid.positions.max(axis=0)
    if np.allclose(np.ptp(points, axis=0), high - low, rtol=0, atol=_SAME_SPAN):
        points = points - points.min(axis=0) + low  # they fit in one place only, wherever their origin is
    remedy = "those run from ({:.6g}, {:.6g}) to ({:.6g}, {:.6g}) λ, so check the origin, unit and spacing"
    return ports_at(grid, points, f"{key}: the position", remedy.format(*low, *high), key)
