"""Weights without positions: a vector or a matrix, which --spacing puts on a grid."""

from __future__ import annotations

import re

import numpy as np

from fas.formats.read.layout.headings import Heading
from fas.formats.read.layout.listing import Listing
from fas.formats.read.layout.masks import without_labels
from fas.formats.read.layout.parts import Parts
from fas.formats.read.options import BLANK
from fas.formats.read.table import Row, Table, check_decimal_marks, check_widths, is_number, numbers
from fas.support.errors import InputError

_WIDEST_LIST = 5  # columns of a list of ports without a header


def list_matrix(table: Table, parts: Parts, is_shaped: bool) -> Listing | None:
    """A bare matrix as one column of amplitudes; None if titles say more. `is_shaped` by --grid."""
    titles = {re.sub(r"\d", "", each.title) for each in parts.header or ()} - {""}
    has_labels_only = parts.header is None or (len(parts.header) > 2 and len(titles) <= 1)
    if parts.is_counted or table.named or not has_labels_only or not parts.body:
        return None
    rows = without_labels(parts.body, is_number)
    matrix = numbers(table, rows, list(range(check_widths(table, rows))), may_be_complex=True)
    check_decimal_marks(table, [(row, cell) for row in rows for cell in row.cells])
    if not is_shaped and _may_be_a_list(matrix):
        raise InputError(
            f"{table.origin}: its {len(matrix)}x{matrix.shape[1]} numbers may be a list of ports or a matrix "
            "of weights. Coordinates fix the spacing, so for them leave out --spacing. For weights, give "
            f"their shape with --grid, or fill in the blanks of --columns amplitude={BLANK},phase={BLANK}"
        )
    if rows is not parts.body or parts.header:
        table.notes.append("left out the row or column labels")
    is_plane = min(matrix.shape) > 1  # a vector's doubt is settled by --columns, as any column's is
    if is_plane and not np.iscomplexobj(matrix) and (matrix.max() <= 0 or matrix.min() < -1):
        raise InputError(
            f"{table.origin}: its weights are negative and may be in dB; save them as linear, scaled to 1."
        )
    table.shape = len(matrix), matrix.shape[1]
    cells = [Row(row.line, [cell]) for row in rows for cell in row.cells]
    return Listing(table, cells, [Heading("")], {}, roles={"amplitude": 0})


def _may_be_a_list(matrix: np.ndarray) -> bool:
    """Positions along a line rise steadily, and lists are narrow. A taper is the same from both ends."""
    narrow, long = sorted(matrix.shape)
    if np.iscomplexobj(matrix) or np.allclose(matrix, matrix[::-1, ::-1], rtol=1e-4, atol=0):
        return False
    if narrow == 1:
        return bool((np.diff(matrix.ravel()) > 0).all())
    return narrow <= _WIDEST_LIST and long > (2 * narrow if narrow > 3 else narrow)


def check_in_order(listing: Listing) -> None:
    """Rows stand on the grid in the file's order, so their numbers must not say otherwise."""
    for index, found in enumerate(listing.header):
        if index in listing.roles.values() or (found.title and found.role != "number"):
            continue
        ends = [re.fullmatch(r"\D*(\d+)(?:\.0*)?", cell) for cell in listing.cells(index)]
        steps = np.diff([int(end[1]) for end in ends if end])
        if all(ends) and steps.any() and (steps != 1).any():
            raise listing.question(
                f"{listing.title(index)} does not count up by one, so the rows may not be in the ports' "
                "order",
                "List every port in order, with 0 for one that is off; or give each its position.",
                int((steps != 1).argmax()) + 1,
            )
