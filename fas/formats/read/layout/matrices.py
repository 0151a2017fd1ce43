"""Tables without positions: a 0/1 mask, the indices of some ports, or bare weights."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fas.formats.read.layout.listing import Listing, Row
from fas.formats.read.layout.positions import stated_unit
from fas.formats.read.options import BLANK, DRIVE_ROLES, Reading
from fas.formats.read.table.cells import is_number, to_number, value_of
from fas.formats.read.table.titles import Title
from fas.model.numpy_types import Mask
from fas.support.errors import InputError

_MOSTLY = 0.7  # of the cells are 0 or 1: a mask with a fault, not coordinates
_WIDEST_LIST = 5  # columns of a list of ports without a header


def as_mask(listing: Listing, given: Reading) -> Mask | None:
    """None if the table is no mask."""
    roles, rows = {title.role for title in listing.titles}, listing.rows
    is_list = {"x", "y"} <= roles or (roles & {"x", "y", "position"} and listing.width < _WIDEST_LIST)
    if is_list or listing.is_counted or (roles & set(DRIVE_ROLES) and listing.width > 1):
        return None
    are_bits = all(len(row.cells) == 1 and re.fullmatch(r"[01]+", row.cells[0]) for row in rows)
    if are_bits and not (given.unit and len({len(row.cells[0]) for row in rows}) > 1):
        rows = [Row(row.line, list(row.cells[0])) for row in rows]
    inner = replace(listing, rows=_without_labels(rows, lambda cell: to_number(cell) in (0, 1)))
    cells = np.array([value_of(cell).number for row in inner.rows for cell in row.cells])
    if not np.isin(cells, (0, 1)).all():
        # Where x and y would stand
        leading = (
            [row.cells for row in rows[:2]]
            if len(rows) <= 3 < inner.width
            else [row.cells[:2] for row in rows]
        )
        share = np.mean([to_number(cell) in (0, 1) for row in leading for cell in row])
        if given.unit or listing.titles or share < _MOSTLY or (given.spacing and _are_weights(cells)):
            return None
    values = _matrix(inner)
    for row, column in np.argwhere(~np.isin(values, (0, 1)))[:1]:
        raise inner.error(
            f"{inner.rows[row].cells[column]} in column {column + 1} is neither 0 nor 1. Correct the mask; or "
            "give --unit if these are coordinates, and --spacing if they are weights.",
            row,
        )
    are_places = (
        inner.rows is rows
        and inner.width in (2, 3, 5)
        and len(np.unique(values[:, :2], axis=0)) == len(values)
    )
    if given.unit and are_places:
        return None
    if inner.rows is not rows or listing.titles:
        listing.notes.append("left out the row or column labels")
    return np.array(values == 1) ^ (roles - {"number", ""} == {"off"})


def as_indices(listing: Listing, given: Reading) -> list[list[float]] | None:
    """(row, column) of some ports: under those titles, or as bare pairs of whole numbers that are no mask."""
    roles, hints = [title.role for title in listing.titles], [title.hint for title in listing.titles]
    if given.unit or given.columns or {"x", "y"} <= set(roles):
        return None
    if hints.count("row") == hints.count("column") == 1:
        places = [hints.index("row"), hints.index("column")]
        for k, title in enumerate(listing.titles):
            if title.text and k not in places and title.role not in ("number", "remark"):
                remedy = "list only the ports that are meant, and remove that column"
                raise InputError(f"the column {title.text!r} may say which ports count; {remedy}.")
        listing.check_cells(places, len(roles))
        return listing.numbers(places).tolist()
    cells = [cell for row in listing.rows for cell in row.cells]
    are_pairs = (
        not roles and all(len(row.cells) == 2 for row in listing.rows) and all(map(str.isdecimal, cells))
    )
    return (
        listing.numbers([0, 1]).tolist()
        if are_pairs and not set(cells) <= {"0", "1"} and not stated_unit(listing)
        else None
    )


def as_weights(listing: Listing, is_shaped: bool) -> Listing | None:
    """A bare matrix as one column of amplitudes; None if titles say more. `is_shaped` by --grid."""
    labels = {re.sub(r"\d", "", title.text) for title in listing.titles} - {""}
    if (
        listing.is_counted
        or listing.is_named
        or (listing.titles and (len(listing.titles) <= 2 or len(labels) > 1))
    ):
        return None
    inner = replace(listing, rows=_without_labels(listing.rows, is_number))
    matrix = _matrix(inner, may_be_complex=True)
    if not is_shaped and _may_be_a_list(matrix):
        raise InputError(
            f"its {len(matrix)}x{matrix.shape[1]} numbers may be a list of ports or a matrix of weights. "
            "Coordinates fix the spacing, so for them leave out --spacing. For weights, give their shape with "
            f"--grid, or fill in the blanks of --columns amplitude={BLANK},phase={BLANK}"
        )
    if inner.rows is not listing.rows or listing.titles:
        listing.notes.append("left out the row or column labels")
    is_plane = min(matrix.shape) > 1  # a vector's doubt is settled by --columns, as any column's is
    if is_plane and not np.iscomplexobj(matrix) and (matrix.max() <= 0 or matrix.min() < -1):
        raise InputError("its weights are negative and may be in dB; save them as linear, scaled to 1.")
    cells = [Row(row.line, [cell]) for row in inner.rows for cell in row.cells]
    return replace(listing, titles=[Title()], rows=cells, shape=matrix.shape, roles={0: "amplitude"})


def _matrix(listing: Listing, may_be_complex: bool = False) -> np.ndarray:
    columns = list(range(listing.width))
    listing.check_cells(columns, len(columns))
    check_one_block(listing)
    return listing.numbers(columns, may_be_complex)


def check_one_block(listing: Listing) -> None:
    """Without positions, nothing else would show that comments part several arrays of one size."""
    sizes = np.bincount(np.searchsorted(list(listing.remarks), [row.line for row in listing.rows]))
    if len(sizes := sizes[sizes > 0]) > 1 and sizes.min() == sizes.max() > 1:
        remedy = "Save the block to score in a file of its own; if they are one array, remove those comments."
        raise listing.error(
            f"comments part the rows, so the file holds {len(sizes)} blocks. {remedy}", sizes[0]
        )


def check_in_order(listing: Listing) -> None:
    """Rows stand on the grid in the file's order, so their numbers must not say otherwise."""
    for index, title in enumerate(listing.titles):
        if index in listing.roles or (title.text and title.role != "number"):
            continue
        ends = [re.fullmatch(r"\D*(\d+)(?:\.0*)?", cell) for cell in listing.cells(index)]
        steps = np.diff([int(end[1]) for end in ends if end])
        if all(ends) and steps.any() and (steps != 1).any():
            raise listing.question(
                f"{listing.title(index)} does not count up by one, so the rows may be out of order, or several blocks",
                "List the ports of one array in order, with 0 for one that is off; or give each its position.",
                int((steps != 1).argmax()) + 1,
            )


def _are_weights(values: np.ndarray) -> bool:
    """A slip in a mask is a whole number, and rare. Sparse weights have more values besides 0 and 1."""
    others = values[~np.isin(values, (0, 1))]
    is_rare = len(others) < max(2, 0.1 * np.count_nonzero(values))
    return bool(np.isfinite(others).all() and not (is_rare and (others == others.real.round()).all()))


def _may_be_a_list(matrix: np.ndarray) -> bool:
    """Positions along a line rise steadily, and lists are narrow. A taper is the same from both ends."""
    narrow, long = sorted(matrix.shape)
    if np.iscomplexobj(matrix) or np.allclose(matrix, matrix[::-1, ::-1], rtol=1e-4, atol=0):
        return False
    if narrow == 1:
        return bool((np.diff(matrix.ravel()) > 0).all())
    return narrow <= _WIDEST_LIST and long > (2 * narrow if narrow > 3 else narrow)


def _without_labels(body: list[Row], is_value: Callable[[str], bool]) -> list[Row]:
    """Drop the row and column labels of a matrix, as pandas and spreadsheets add them."""

    def counts_up(cells: list[str]) -> bool:
        return len(cells) > 2 and any(
            cells == [str(k + first) for k in range(len(cells))] for first in (0, 1)
        )

    rows = body[1:] if len(body) > 1 and counts_up(list(filter(is_number, body[0].cells))) else body
    first = [row.cells[0] for row in rows]
    if (counts_up(first) and len(rows[0].cells) > 3) or (len(first) > 1 and not any(map(is_number, first))):
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    cells = [cell for row in rows for cell in row.cells] if rows is not body else []
    return rows if cells and all(map(is_value, cells)) else body


def shaped(values: np.ndarray, shape: tuple[int, int] | None, listing: Listing) -> np.ndarray:
    """A flat mask, or flat weights, in the shape that --grid gives."""
    if shape is None or shape == values.shape:
        side = round(values.size**0.5)
        if shape is None and min(values.shape) == 1 and side > 3 and side**2 == values.size:
            listing.notes.append(f"scored as a line; if this is a flattened square, add --grid {side}x{side}")
        return values
    if min(values.shape) > 1 or values.size != shape[0] * shape[1]:
        fault = "it holds {}x{} values, which --grid {}x{} contradicts".format(*values.shape, *shape)
        raise InputError(f"{fault}; correct the flag or leave it out.", "grid")
    if min(shape) > 1:
        listing.notes.append(
            f"filled the grid {'column by column, as MATLAB does' if listing.by_columns else 'row by row'}"
        )
    return np.ascontiguousarray(values.reshape(shape, order="F" if listing.by_columns else "C"))
