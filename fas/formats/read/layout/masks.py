"""Telling a 0/1 mask from a list of ports."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from fas.formats.read.layout.headings import headings
from fas.formats.read.layout.parts import Parts
from fas.formats.read.layout.positions import stated_unit
from fas.formats.read.options import DRIVE_ROLES, Reading
from fas.formats.read.table import (
    Row,
    Table,
    check_widths,
    is_number,
    numbers,
    to_complex,
    to_number,
    usual_width,
)
from fas.model.numpy_types import Mask
from fas.support.errors import InputError

_MOSTLY = 0.7  # of the cells are 0 or 1: a mask with a fault, not coordinates
_REMARKS = re.compile(r"(?:note|comment|remark|reason|description|date)s?|", re.IGNORECASE)  # or no title


def as_mask(table: Table, parts: Parts, given: Reading) -> Mask | None:
    """None if the table is no mask."""
    body, roles = parts.body, {each.role for each in parts.header or ()}
    has_unit = given.unit is not None
    if (
        parts.is_counted
        or (roles & set(DRIVE_ROLES) and usual_width(body) > 1)
        or not body
        or {"x", "y"} <= roles
        or (roles & {"x", "y", "position"} and usual_width(body) < 5)
    ):
        return None
    if all(len(row.cells) == 1 and re.fullmatch(r"[01]+", row.cells[0]) for row in body) and not (
        has_unit and len({len(row.cells[0]) for row in body}) > 1
    ):
        body = [Row(row.line, list(row.cells[0])) for row in body]
    inner = without_labels(body, lambda cell: to_number(cell) in (0, 1))
    cells = np.array([to_number(cell) for row in inner for cell in row.cells])
    is_binary, width = np.isin(cells, (0, 1)), usual_width(inner)
    if not is_binary.all():
        leading = np.array(
            [
                to_number(cell)
                for row in inner[: 2 if len(inner) <= 3 < width else None]
                for cell in row.cells[: None if len(inner) <= 3 < width else 2]
            ]
        )
        if has_unit or parts.header or np.isin(leading, (0, 1)).mean() < _MOSTLY:
            return None
        if given.spacing and _are_weights(inner):
            return None
    check_widths(table, inner)
    values = numbers(table, inner, list(range(width)))
    if not is_binary.all():
        line, column = np.argwhere(~np.isin(values, (0, 1)))[0]
        raise table.error(
            inner[line],
            f"{inner[line].cells[column]} in column {column + 1} is neither 0 nor 1. Correct the mask; or "
            "give --unit if these are coordinates, and --spacing if they are weights.",
        )
    if (
        has_unit
        and inner is body
        and width in (2, 3, 5)
        and len(np.unique(values[:, :2], axis=0)) == len(values)
    ):
        return None
    if inner is not body or parts.header:
        table.notes.append("left out the row or column labels")
    return np.array(values == 1) ^ (roles - {"number", None} == {"off"})


def as_indices(table: Table, parts: Parts, given: Reading) -> list[list[float]] | None:
    """(row, column) of some ports: under those titles, or as bare pairs of whole numbers that are no mask."""
    header, body = parts.header or [], parts.body
    if given.unit or given.columns:
        return None
    # Where its last column is mostly empty, a header is wider than the rows, and `parts` lacks it.
    above = [row.cells for row in table.rows if row.line < body[0].line] if body else []
    header = header or next((headings(cells) for cells in above if _index_columns(cells)), [])
    if {"x", "y"} <= {each.role for each in header}:
        return None
    if places := _index_columns([each.title for each in header]):
        for place, each in enumerate(header):
            if place not in places and each.role != "number" and not _REMARKS.fullmatch(each.title):
                remedy = "list only the ports that are meant, and remove that column"
                raise InputError(f"the column {each.title!r} may say which ports count; {remedy}.")
        for row in body:
            if not max(places) < len(row.cells) <= len(header):
                fault = f"{len(row.cells)} values under {len(header)} headings"
                raise table.error(row, f"{fault}; complete or correct the row.")
        return numbers(table, body, places).tolist()
    cells = [cell for row in body for cell in row.cells]
    are_pairs = not header and all(len(row.cells) == 2 for row in body) and all(map(str.isdecimal, cells))
    if are_pairs and not set(cells) <= {"0", "1"} and not stated_unit(table):
        return numbers(table, body, [0, 1]).tolist()
    return None


def _index_columns(titles: list[str]) -> list[int]:
    """The places of `row` and `column`; none unless each stands once."""
    starts = [title.lower()[:3] for title in titles]
    has_both = starts.count("row") == starts.count("col") == 1
    return [starts.index("row"), starts.index("col")] if has_both else []


def _are_weights(rows: list[Row]) -> bool:
    """A slip in a mask is a whole number, and rare. Sparse weights have more values besides 0 and 1."""
    values = np.array([to_complex(cell) for row in rows for cell in row.cells])
    others = values[~np.isin(values, (0, 1))]
    is_rare = len(others) < max(2, 0.1 * np.count_nonzero(values))
    return bool(np.isfinite(others).all() and not (is_rare and (others == others.real.round()).all()))


def without_labels(body: list[Row], is_value: Callable[[str], bool]) -> list[Row]:
    """Drop the row and column labels of a matrix, as pandas and spreadsheets add them."""

    def counts_up(cells: list[str]) -> bool:
        return len(cells) > 2 and any(
            cells == [str(k + first) for k in range(len(cells))] for first in (0, 1)
        )

    rows = (
        body[1:] if len(body) > 1 and counts_up([cell for cell in body[0].cells if is_number(cell)]) else body
    )
    first = [row.cells[0] for row in rows]
    if (counts_up(first) and len(rows[0].cells) > 3) or (len(first) > 1 and not any(map(is_number, first))):
        rows = [Row(row.line, row.cells[1:]) for row in rows]
    cells = [cell for row in rows for cell in row.cells] if rows is not body else []
    return rows if cells and all(map(is_value, cells)) else body


def shaped(mask: np.ndarray, shape: tuple[int, int] | None, table: Table) -> np.ndarray:
    """A flat mask, or flat weights, in the shape that --grid gives."""
    if shape is None or shape == mask.shape:
        side = round(mask.size**0.5)
        if shape is None and min(mask.shape) == 1 and side > 3 and side**2 == mask.size:
            table.notes.append(f"scored as a line; if this is a flattened square, add --grid {side}x{side}")
        return mask
    if min(mask.shape) > 1 or mask.size != shape[0] * shape[1]:
        raise InputError(
            "{} holds {}x{} values, which --grid {}x{} contradicts; correct the flag or leave it out.".format(
                table.origin, *mask.shape, *shape
            ),
            "grid",
        )
    if min(shape) > 1:
        order = "column by column, as MATLAB does" if table.by_columns else "row by row"
        table.notes.append(f"filled the grid {order}")
    return np.ascontiguousarray(mask.reshape(shape, order="F" if table.by_columns else "C"))
