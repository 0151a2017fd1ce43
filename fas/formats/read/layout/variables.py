"""The named arrays of a MATLAB, Octave or JSON file as one listing."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from fas.formats.read.binary import MAX_CELLS, check_size, pick
from fas.formats.read.layout.listing import COORDINATES, Listing, Row, port_title, port_titles
from fas.formats.read.matlab import Variables, as_columns
from fas.formats.read.options import BLANK, DRIVE_ROLES
from fas.support.errors import InputError

_PLACING = ("x", "y", "z", "position")


def from_matrix(matrix: np.ndarray, origin: str) -> Listing:
    check_size(matrix.size, MAX_CELLS, origin)
    matrix = matrix.squeeze() if matrix.ndim > 2 else matrix
    if matrix.dtype.kind not in "biufc" or matrix.ndim not in (1, 2) or not matrix.size:
        raise InputError(
            f"{origin} is a {matrix.dtype} array of shape {matrix.shape}; save one numeric matrix."
        )
    values = (
        matrix.astype(complex) if np.iscomplexobj(matrix) and matrix.imag.any() else matrix.real.astype(float)
    )
    rows = values.reshape(len(matrix), -1).tolist()
    return Listing(origin, [], [Row(line, list(map(repr, row))) for line, row in enumerate(rows, 1)])


def from_columns(columns: Variables, origin: str) -> Listing:
    columns = as_columns(columns)
    listing = from_matrix(np.column_stack([values.ravel() for values in columns.values()]), origin)
    listing.titles, listing.is_named = port_titles(list(columns)), True
    return listing


def from_variables(variables: Variables, path: Path, variable: str | None, wanted: dict[str, str]) -> Listing:
    """Positions with the weights that belong to them, vectors of one size as columns, or one matrix."""
    arrays = {name: value for name, value in variables.items() if value.size > 1}
    named = {role: name for role, column in wanted.items() if (name := column.partition(":")[0]) in arrays}
    if variable is not None:
        pick(path, arrays, variable, "variable")
    if found := _positions_and_weights(arrays, variable, named):
        used, listing = found[0], from_columns(found[1], str(path))
    elif used := _vectors(arrays, variable, named, bool(wanted.keys() & COORDINATES) and not named):
        listing = from_columns({name: arrays[name] for name in used}, str(path))
        listing.shape = len(arrays[used[0]]), -1
    elif variable is None and len(arrays) > 1:
        raise InputError(
            f"{path} holds several candidates: {', '.join(arrays)}; choose with --variable NAME, or name "
            f"vectors in the blanks of --columns x={BLANK},y={BLANK},amplitude={BLANK} and leave out what "
            "they lack."
        )
    else:
        name, matrix = pick(path, arrays, variable, "variable")
        used, listing = [name], from_matrix(matrix, f"{path}, variable {name}")
    scalars = [f"{name} = {value.item():g}" for name, value in variables.items() if value.size == 1]
    note_left_out(listing, [name for name in arrays if name not in used], scalars)
    return listing


def note_left_out(listing: Listing, arrays: list[str], scalars: list[str]) -> None:
    if arrays or scalars:
        listing.notes.append(f"ignored the variables {', '.join(arrays + scalars[:20])}")
    if weights := list(filter(is_drive, arrays)):
        listing.warnings.append(f"{', '.join(weights)} may hold weights, which this score is without")


def is_drive(name: str) -> bool:
    """By its words alone, since a history of levels is in dB too."""
    return port_title(" ".join(port_title(name).words)).hint in DRIVE_ROLES


def axis_titles(name: str) -> list[str]:
    """For the columns of a variable such as pos_mm."""
    unit = port_title(name).unit
    return [f"{axis} ({unit})" if unit else axis for axis in "xyz"]


def _is_mask(values: np.ndarray) -> bool:
    return bool(np.isin(values, (0, 1)).all())


def _positions_and_weights(
    arrays: Variables, variable: str | None, named: dict[str, str]
) -> tuple[list[str], Variables] | None:
    """One variable holds all positions, and others a weight for each: their names, and the columns."""
    placing = [name for name in arrays if port_title(name).role in _PLACING]
    if len(places := [variable] if variable else placing) != 1 or named.keys() - set(DRIVE_ROLES):
        return None
    place, positions = places[0], arrays[places[0]].squeeze()
    if is_drive(place) or (_is_mask(positions) and place not in placing) or positions.ndim > 2:
        return None
    positions = (
        np.array([positions.real, positions.imag]) if positions.imag.any() else np.atleast_2d(positions.real)
    )
    for axes in (positions, positions.T):
        fitting = {
            name: value
            for name, value in arrays.items()
            if value.size == axes.shape[1] and name not in (place, *placing)
        }
        if len(axes) <= 3 and any(is_drive(name) or name in named.values() for name in fitting):
            titles = [place] if len(axes) == 1 and place in placing else axis_titles(place)
            return [place, *fitting], dict(zip(titles, axes, strict=False)) | fitting
    return None


def _vectors(
    arrays: Variables, variable: str | None, named: dict[str, str], has_numbered_axes: bool
) -> list[str]:
    """The variables that are the columns of one list, if their names or --columns say that there is one."""

    def sized_like(first: str) -> list[str]:
        return [name for name, value in arrays.items() if value.size == arrays[first].size]

    if variable is None and named:
        return sized_like(next(iter(named.values())))
    axes = [name for name in arrays if name.lower() in ("x", "y")]
    axes = axes or [name for name in arrays if port_title(name).role in ("x", "y")]
    if variable is None and sorted(port_title(name).role for name in axes) == ["x", "y"]:
        used, cells = sized_like(axes[0]), arrays[axes[0]].size * arrays[axes[1]].size
        # Beside a mask or a matrix of weights, x and y are more likely its axes than its ports.
        has_matrix = any(
            _is_mask(value) or value.size == cells for name, value in arrays.items() if name not in used
        )
        return [] if has_matrix or axes[1] not in used else used
    chosen = [variable] if variable else list(arrays)
    if not chosen or (len(chosen) == 1 and _is_mask(arrays[chosen[0]])):
        return []
    if not has_numbered_axes and all(map(is_drive, chosen)) and set(chosen) <= set(sized_like(chosen[0])):
        return [name for name in sized_like(chosen[0]) if name in chosen or port_title(name).role == "phase"]
    is_axis = (
        chosen[0] in axes and arrays[chosen[0]].squeeze().ndim == 1 and not np.iscomplexobj(arrays[chosen[0]])
    )
    return chosen if len(chosen) == 1 and is_axis else []
