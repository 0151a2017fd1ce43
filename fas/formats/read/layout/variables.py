"""The named arrays of a MATLAB, Octave or JSON file as one table."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from fas.formats.read.layout.binary import from_columns, from_matrix, pick
from fas.formats.read.layout.headings import heading
from fas.formats.read.layout.listing import COORDINATES
from fas.formats.read.options import BLANK, DRIVE_ROLES
from fas.formats.read.table import Table
from fas.support.errors import InputError

Variables = dict[str, np.ndarray]
_LENGTH = re.compile(r"d[xy]?$|d_|pitch|spacing|lambda|wavelength", re.IGNORECASE)
_PLACING = ("x", "y", "z", "position")


def from_variables(variables: Variables, path: Path, variable: str | None, wanted: dict[str, str]) -> Table:
    """Positions with the weights that belong to them, vectors of one size as columns, or one matrix."""
    arrays = {name: value for name, value in variables.items() if value.size > 1}
    named = {role: name for role, column in wanted.items() if (name := column.partition(":")[0]) in arrays}
    has_numbered_axes = bool(wanted.keys() & COORDINATES) and not named
    if variable is not None:
        pick(path, arrays, variable, "variable")
    if found := _positions_and_weights(arrays, variable, named):
        used, columns = found
        table = from_columns(columns, str(path), [])
    elif used := _vectors(arrays, variable, named, has_numbered_axes):
        table = from_columns(_split({name: arrays[name] for name in used}), str(path), [])
        rows, width = arrays[used[0]].reshape(len(arrays[used[0]]), -1).shape
        table.shape = rows, width
    elif variable is None and len(arrays) > 1:
        raise InputError(
            f"{path} holds several candidates: {', '.join(arrays)}; choose with --variable NAME, or name "
            f"vectors in the blanks of --columns x={BLANK},y={BLANK},amplitude={BLANK} and leave out what "
            "they lack."
        )
    else:
        name, matrix = pick(path, arrays, variable, "variable")
        used, table = [name], from_matrix(matrix, f"{path}, variable {name}")
    note_left_out(table, [name for name in arrays if name not in used])
    lengths = [
        f"{name} = {value.item():g}"
        for name, value in variables.items()
        if value.size == 1 and _LENGTH.match(name)
    ]
    if lengths:
        table.notes.append(
            f"did not use {', '.join(lengths)}; if that is the pitch or the wavelength, give it as a flag"
        )
    return table


def note_left_out(table: Table, names: list[str]) -> None:
    """Of the variables that were not read."""
    if names:
        table.notes.append(f"ignored the variables {', '.join(names)}")
    if weights := [name for name in names if is_drive(name)]:
        table.warnings.append(f"{', '.join(weights)} may hold weights, which this score is without")


def is_drive(name: str) -> bool:
    """By its words alone, since a history of levels is in dB too."""
    return heading(name)._replace(unit="").hint in DRIVE_ROLES


def _is_mask(values: np.ndarray) -> bool:
    return bool(np.isin(values, (0, 1)).all())


def _positions_and_weights(
    arrays: Variables, variable: str | None, named: dict[str, str]
) -> tuple[list[str], Variables] | None:
    """One variable holds all positions, and others a weight for each: their names, and the columns."""
    places = [variable] if variable else [name for name in arrays if heading(name).role in _PLACING]
    if len(places) != 1 or named.keys() - set(DRIVE_ROLES) or is_drive(place := places[0]):
        return None
    found, positions = heading(place), arrays[place].squeeze()
    if _is_mask(positions) and found.role not in _PLACING:
        return None
    if np.iscomplexobj(positions) and positions.imag.any():
        positions = np.array([positions.real, positions.imag])
    positions = np.atleast_2d(positions.real)
    for axes in (positions, positions.T) if positions.ndim == 2 else ():
        fitting = [name for name, value in arrays.items() if value.size == axes.shape[1] and name != place]
        fitting = [name for name in fitting if heading(name).role not in _PLACING]
        if len(axes) <= 3 and any(is_drive(name) or name in named.values() for name in fitting):
            titles = [f"{axis} ({found.unit})" if found.unit else axis for axis in "xyz"]
            if len(axes) == 1 and found.role in _PLACING:
                titles = [place]
            return [place, *fitting], dict(zip(titles, axes, strict=False)) | _split(
                {name: arrays[name] for name in fitting}
            )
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
    axes = axes or [name for name in arrays if heading(name).role in ("x", "y")]
    if variable is None and {heading(name).role for name in axes} == {"x", "y"} and len(axes) == 2:
        used = sized_like(axes[0])
        # Beside a mask or a matrix of weights, x and y are more likely its axes than its ports.
        cells = arrays[axes[0]].size * arrays[axes[1]].size
        others = [name for name in arrays if name not in used]
        has_matrix = any(_is_mask(arrays[name]) or arrays[name].size == cells for name in others)
        return [] if has_matrix or axes[1] not in used else used
    chosen = [variable] if variable else list(arrays)
    if not chosen or (len(chosen) == 1 and _is_mask(arrays[chosen[0]])):
        return []
    if not has_numbered_axes and all(map(is_drive, chosen)) and set(chosen) <= set(sized_like(chosen[0])):
        phases = [name for name in sized_like(chosen[0]) if heading(name).role == "phase"]
        return list(dict.fromkeys([*chosen, *phases]))
    is_axis = (
        chosen[0] in axes and arrays[chosen[0]].squeeze().ndim == 1 and not np.iscomplexobj(arrays[chosen[0]])
    )
    return chosen if len(chosen) == 1 and is_axis else []


def _split(arrays: Variables) -> Variables:
    """A complex variable becomes two columns."""
    columns = {}
    for name, value in arrays.items():
        if np.iscomplexobj(value) and value.imag.any():
            columns[f"{name} real"] = value.real
            columns[f"{name} imag"] = value.imag
        else:
            columns[name] = value.real
    return columns
