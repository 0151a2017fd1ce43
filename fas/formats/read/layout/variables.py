"""The named arrays of a MATLAB, Octave or JSON file as one listing."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from fas.formats.read.binary import MAX_CELLS, check_size, pick
from fas.formats.read.layout.listing import Listing, port_title, port_titles
from fas.formats.read.matlab import Variables
from fas.formats.read.options import BLANK, DRIVE_ROLES
from fas.support.errors import InputError


def from_matrix(matrix: np.ndarray, origin: str) -> Listing:
    check_size(matrix.size, MAX_CELLS, origin)
    matrix = matrix.squeeze() if matrix.ndim > 2 else matrix
    if matrix.dtype.kind not in "biufc" or matrix.ndim not in (1, 2) or not matrix.size:
        raise InputError(f"it is a {matrix.dtype} array of shape {matrix.shape}; save one numeric matrix.")
    return Listing(origin, _as_cells(matrix).reshape(len(matrix), -1))


def from_variables(variables: Variables, path: Path, variable: str | None, wanted: dict[str, str]) -> Listing:
    """One variable leads, and those with a value for each of its ports join it as columns."""
    arrays = {name: value for name, value in variables.items() if value.size > 1}
    numeric = {name: value for name, value in arrays.items() if value.dtype.kind != "O"}
    named = {role: name for role, column in wanted.items() if (name := column.partition(":")[0]) in arrays}
    lead, matrix = pick(path, numeric, variable or _lead(numeric, named), "variable")
    is_vector = matrix.squeeze().ndim == 1 and not matrix.imag.any()
    is_axis = _role(lead) in ("x", "y", "z") and (is_vector or sum(map(_is_place, numeric)) > 1)
    is_column = is_axis or is_drive(lead) or lead in named.values()
    columns = {lead: matrix} if is_column else _axes(lead, matrix)
    count = next((values.size for values in columns.values()), 0)
    joining = [name for name, value in arrays.items() if value.size == count and name != lead]
    if variable:  # it may be one of several layouts, or of several tapers
        roles = ("phase", "imag") if is_drive(lead) else DRIVE_ROLES
        joining = [name for name in joining if name in named.values() or port_title(name).hint in roles]
    is_numbered = wanted.keys() & {"x", "y"} and not named  # --columns counts the matrix's own columns
    needs_its_name = (is_column or port_title(lead).unit) and not is_numbered and not _is_mask(matrix)
    is_list = joining and (is_column or _is_place(lead) or not _is_mask(matrix))
    if not columns or not (is_list or needs_its_name):
        listing, joining = from_matrix(matrix, f"{path}, variable {lead}"), []
    else:
        columns |= {name: arrays[name] for name in joining}
        check_size(count * len(columns), MAX_CELLS, path)
        cells = np.column_stack([_as_cells(values).ravel() for values in columns.values()])
        listing = Listing(str(path), cells, port_titles(list(columns)), shape=(len(matrix), -1))
    others = {name: value for name, value in numeric.items() if name not in (lead, *joining)}
    # Beside a mask or a matrix of weights, x and y are more likely its axes than its ports.
    rivals = [_is_mask(each) or each.size == count**2 for each in others.values()]
    rivals += [] if "y" in map(_role, joining) else list(map(_is_place, others))
    if any(rivals) and not variable and not named:
        raise _ask_for_variable(numeric)
    scalars = [f"{name} = {value.item():g}" for name, value in variables.items() if value.size == 1]
    note_left_out(listing, list(others), scalars[:20])
    return listing


def _lead(arrays: Variables, named: dict[str, str]) -> str | None:
    """The positions, or else the weights. None if there is nothing to choose from."""
    places = sorted(filter(_is_place, arrays), key=len)  # x before x_old and pos
    leads = [*(named[axis] for axis in "xy" if axis in named), *places, *named.values()]
    if not leads and len(arrays) > 1 and not all(map(is_drive, arrays)):
        raise _ask_for_variable(arrays)
    return next(iter(leads or arrays), None)


def note_left_out(listing: Listing, arrays: list[str], scalars: list[str]) -> None:
    if arrays or scalars:
        listing.notes.append(f"ignored the variables {', '.join(arrays + scalars)}")
    if weights := list(filter(is_drive, arrays)):
        listing.warnings.append(f"{', '.join(weights)} may hold weights, which this score is without")


def is_drive(name: str) -> bool:
    """By its words alone, since a history of levels is in dB too."""
    title = port_title(name)
    return title.hint in ("real", "imag") or port_title(" ".join(title.words)).hint in DRIVE_ROLES


def axis_titles(name: str) -> list[str]:
    """For the columns of a variable such as pos_mm."""
    unit = port_title(name).unit
    return [f"{axis} ({unit})" if unit else axis for axis in "xyz"]


def _axes(name: str, matrix: np.ndarray) -> Variables:
    """The coordinates in a matrix, or in x + jy; none if it is too wide for them."""
    axes = np.array([matrix.real, matrix.imag]).squeeze() if matrix.imag.any() else matrix.real.squeeze()
    axes = min(np.atleast_2d(axes), np.atleast_2d(axes.T), key=len)
    return dict(zip(axis_titles(name), axes, strict=False)) if axes.ndim == 2 and len(axes) <= 3 else {}


def _ask_for_variable(arrays: Variables) -> InputError:
    return InputError(
        f"it holds several candidates: {', '.join(list(arrays)[:20])}; choose with --variable NAME, or name "
        f"vectors in the blanks of --columns x={BLANK},y={BLANK},amplitude={BLANK}, less what they lack."
    )


def _role(name: str) -> str:
    return port_title(name).role


def _is_place(name: str) -> bool:
    return _role(name) in ("x", "y", "z", "position")


def _is_mask(values: np.ndarray) -> bool:
    return bool(np.isin(values, (0, 1)).all())


def _as_cells(values: np.ndarray) -> np.ndarray:
    return np.vectorize(str, [object])(values.astype(object))
