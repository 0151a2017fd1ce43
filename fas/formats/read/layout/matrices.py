"""Tables without positions: a 0/1 mask, the indices of some ports, or bare weights."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from fas.formats.read.layout.listing import Listing, counts_up
from fas.formats.read.layout.positions import stated_unit
from fas.formats.read.options import BLANK, DRIVE_ROLES, Reading
from fas.formats.read.table.titles import Title
from fas.model.numpy_types import Mask
from fas.support.errors import InputError

_MOSTLY = 0.7  # of the cells are 0 or 1: a mask with a fault, not coordinates
_FEWEST_LABELS = 3  # since 0, 1 may be a mask's own cells
_WIDEST_LIST = 5  # columns of a list of ports without a header


def as_mask(listing: Listing, given: Reading) -> Mask | None:
    """None if the table is no mask."""
    roles, width = {title.role for title in listing.titles}, listing.cells.shape[1]
    is_list = {"x", "y"} <= roles or (roles & {"x", "y", "position"} and width < _WIDEST_LIST)
    if is_list or listing.is_counted or (roles & set(DRIVE_ROLES) and width > 1):
        return None
    inner = _without_labels(listing)
    if not np.isin(inner.values, (0, 1)).all():
        if not given.unit and not listing.titles:
            _check_is_no_faulty_mask(listing, bool(given.spacing))
        return None
    are_places = len(np.unique(listing.values[:, :2].real, axis=0)) == len(listing.values)
    if given.unit and inner is listing and width in (2, 3, 5) and are_places:
        return None
    if inner is not listing or listing.titles:
        listing.notes.append("left out the row or column labels")
    return np.array(inner.values == 1) ^ (roles - {"number", ""} == {"off"})


def _check_is_no_faulty_mask(listing: Listing, may_be_weights: bool) -> None:
    values = listing.values
    is_binary = np.isin(values, (0, 1))
    x_and_y = is_binary[:2] if len(values) <= 3 < values.shape[1] else is_binary[:, :2]
    # A slip in a mask is a whole number, and rare. Sparse weights have more values besides 0 and 1.
    others = values[~is_binary]
    is_slip = len(others) < max(2, 0.1 * np.count_nonzero(values)) and (others == others.real.round()).all()
    if x_and_y.mean() >= _MOSTLY and (is_slip or not may_be_weights):
        listing.numbers(list(range(values.shape[1])))
        row, column = np.argwhere(~is_binary)[0]
        fault = f"{listing.cells[row, column]} in column {column + 1} is neither 0 nor 1"
        raise listing.error(f"{fault}. Correct it; or give coordinates --unit, and weights --spacing.", row)


def as_indices(listing: Listing, given: Reading) -> list[list[float]] | None:
    """(row, column) of some ports: under those titles, or as bare pairs of whole numbers that are no mask."""
    hints, cells = [title.hint for title in listing.titles], listing.cells
    if given.unit or given.columns or {"x", "y"} <= set(hints):
        return None
    if hints.count("row") == hints.count("column") == 1:
        for title in listing.titles:
            if title.text and title.hint not in ("row", "column") and title.role not in ("number", "remark"):
                remedy = "list only the ports that are meant, and remove that column"
                raise InputError(f"the column {title.text!r} may say which ports count; {remedy}.")
        return listing.numbers([hints.index("row"), hints.index("column")]).tolist()
    are_pairs = not hints and cells.shape[1] == 2 and all(map(str.isdecimal, cells.flat))
    is_mask = set(cells.flat) <= {"0", "1"}
    return (
        listing.numbers([0, 1]).tolist() if are_pairs and not is_mask and not stated_unit(listing) else None
    )


def as_weights(listing: Listing, is_shaped: bool) -> Listing | None:
    """A bare matrix as one column of amplitudes; None if titles say more. `is_shaped` by --grid."""
    labels = {re.sub(r"\d", "", title.text) for title in listing.titles} - {""}
    if listing.is_counted or listing.shape or len(listing.titles) in (1, 2) or len(labels) > 1:
        return None
    inner = _without_labels(listing)
    matrix = inner.numbers(list(range(inner.cells.shape[1])), may_be_complex=True)
    if not is_shaped and _may_be_a_list(matrix):
        raise InputError(
            "its numbers may be a list of ports or a matrix of weights. Coordinates fix the spacing, so for "
            "them leave out --spacing. For weights, give their shape with --grid, or fill in the blanks of "
            f"--columns amplitude={BLANK},phase={BLANK}"
        )
    if inner is not listing or listing.titles:
        listing.notes.append("left out the row or column labels")
    is_plane = min(matrix.shape) > 1  # a vector's doubt is settled by --columns, as any column's is
    if is_plane and not np.iscomplexobj(matrix) and (matrix.max() <= 0 or matrix.min() < -1):
        raise InputError("its weights are negative and may be in dB; save them as linear, scaled to 1.")
    cells, lines = inner.cells.reshape(-1, 1), inner.line_of.repeat(matrix.shape[1])
    return replace(
        inner, cells=cells, lines=lines, titles=[Title()], shape=matrix.shape, roles={0: "amplitude"}
    )


def _may_be_a_list(matrix: np.ndarray) -> bool:
    """Positions along a line rise steadily, and lists are narrow. A taper is the same from both ends."""
    narrow, long = sorted(matrix.shape)
    if np.iscomplexobj(matrix) or np.allclose(matrix, matrix[::-1, ::-1], rtol=1e-4, atol=0):
        return False
    if narrow == 1:
        return bool((np.diff(matrix.ravel()) > 0).all())
    return narrow <= _WIDEST_LIST and long > (2 * narrow if narrow > 3 else narrow)


def _without_labels(listing: Listing) -> Listing:
    """Those of a matrix's rows and columns, as pandas and spreadsheets add them."""
    values = listing.values
    top = int(len(values) > 1 and counts_up(values[0, np.isfinite(values[0])], _FEWEST_LABELS))
    first = values[top:, 0]
    are_names = min(len(first), values.shape[1]) > 1 and np.isnan(first).all()
    left = int(are_names or (counts_up(first, _FEWEST_LABELS) and values.shape[1] > 3))
    inner = replace(listing, cells=listing.cells[top:, left:], lines=listing.line_of[top:])
    return inner if top or left else listing


def check_order(listing: Listing) -> None:
    """Rows without positions stand on the grid in the file's order, so nothing may say otherwise."""
    lines = np.unique(listing.line_of)
    blocks = np.split(lines, np.flatnonzero(np.diff(lines) > 1) + 1)
    if len(blocks) > 1 and len(blocks[0]) > 1 and len(set(map(len, blocks))) == 1:
        remedy = "save the one to score in a file of its own, or remove the lines between them"
        raise InputError(f"it holds {len(blocks)} blocks of {len(blocks[0])} rows; {remedy}.")
    for k, title in enumerate(listing.titles if listing.roles else ()):
        ends = [re.fullmatch(r"\D*(\d+)(?:\.0*)?", cell) for cell in listing.cells[:, k]]
        steps = np.diff([int(end[1]) for end in ends if end])
        is_number = k not in listing.roles and (not title.text or title.role == "number") and all(ends)
        if is_number and steps.any() and (steps != 1).any():
            fault = f"{listing.title(k)} does not count up by one, so these may be several blocks"
            remedy = "List the ports of one array in order, with 0 for one that is off; or give positions."
            raise listing.question(fault, remedy, (steps != 1).argmax() + 1)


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
        order = "column by column, as MATLAB does" if listing.by_columns else "row by row"
        listing.notes.append(f"filled the grid {order}")
    return np.ascontiguousarray(values.reshape(shape, order="F" if listing.by_columns else "C"))
