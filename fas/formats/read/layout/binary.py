"""Excel and NumPy files as tables. Nothing is unpickled, and nothing inflates without limit."""

from __future__ import annotations

import io
import math
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import numpy as np

from fas.formats.read.table import COMMENT, MAX_CELLS, Row, Table, is_number, trimmed
from fas.support.errors import InputError, suggest

Item = TypeVar("Item")
MAX_INFLATED_BYTES = 100_000_000


@contextmanager
def opening(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # these libraries raise many kinds on a damaged file
        raise InputError(
            f"{path} is not a readable {kind} file ({error}); save it again, or as CSV."
        ) from None


def too_large(path: Path) -> InputError:
    return InputError(
        f"{path} unpacks to far more data than a layout has; save the layout in a file of its own."
    )


def pick(path: Path, candidates: Mapping[str, Item], wanted: str | None, kind: str) -> tuple[str, Item]:
    if not candidates:
        raise InputError(f"{path} holds no {kind} of numbers; save the layout as a plain 0/1 matrix.")
    if wanted is None and len(candidates) > 1:
        raise InputError(
            f"{path} holds several candidates: {', '.join(candidates)}; choose with --{kind} NAME."
        )
    if wanted is not None and wanted not in candidates:
        raise InputError(f"{path} has no {kind} '{wanted}' with numbers: {suggest(wanted, candidates)}")
    name = wanted or next(iter(candidates))
    return name, candidates[name]


def from_xlsx(content: bytes, path: Path, sheet: str | None) -> Table:
    import openpyxl

    sheets, cells = {}, 0
    with opening(path, "Excel"):
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > MAX_INFLATED_BYTES
        ):
            raise too_large(path)
        for each in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
            each.reset_dimensions()
            rows = []
            for line, values in enumerate(each.iter_rows(values_only=True), 1):
                if (cells := cells + len(values) + 1) > MAX_CELLS:
                    raise too_large(path)
                rows.append(Row(line, ["" if value is None else str(value).strip() for value in values]))
            if sum(is_number(cell) for row in rows for cell in row.cells) > 1:
                sheets[each.title] = trimmed(rows)
    name, rows = pick(path, sheets, sheet, "sheet")
    comments = [row for row in rows if COMMENT.match(row.cells[0])]
    comments = [Row(row.line, [row.cells[0].lstrip("#%!/ "), *row.cells[1:]]) for row in comments]
    lines = {row.line for row in comments}
    return Table(
        f"{path}, sheet {name}", trimmed([r for r in rows if r.line not in lines]), comments, "", "row"
    )


def from_npy(content: bytes, path: Path) -> Table:
    with opening(path, "NumPy"):
        file = io.BytesIO(content)
        first = np.lib.format.read_magic(file) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
        shape, _, kind = read_header(file)
        if kind.hasobject:
            raise InputError(
                f"{path} holds pickled objects, which fas never loads; save a plain numeric array."
            )
        if math.prod(shape) > MAX_CELLS:
            raise too_large(path)
        return from_matrix(np.load(io.BytesIO(content), allow_pickle=False), str(path))


def from_matrix(matrix: np.ndarray, origin: str) -> Table:
    matrix = matrix.squeeze() if matrix.ndim > 2 else matrix
    matrix = matrix if matrix.dtype.kind == "c" and matrix.imag.any() else matrix.real
    if matrix.dtype.kind not in "biufc" or matrix.ndim not in (1, 2) or matrix.size > MAX_CELLS:
        raise InputError(
            f"{origin} is a {matrix.dtype} array of shape {matrix.shape}; save one numeric matrix."
        )
    rows = (
        matrix.reshape(len(matrix), -1).astype(np.result_type(matrix, float)).tolist() if matrix.size else []
    )
    return Table(
        origin, [Row(line, list(map(repr, row))) for line, row in enumerate(rows, 1)], row_word="row"
    )


def from_columns(columns: Mapping[str, np.ndarray], origin: str, notes: list[str]) -> Table:
    table = from_matrix(np.column_stack([values.ravel() for values in columns.values()]), origin)
    table.rows.insert(0, Row(0, list(columns)))
    table.named, table.notes = True, notes
    return table
