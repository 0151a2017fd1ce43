"""Excel and NumPy files as tables. Nothing is unpickled, and nothing inflates without limit."""

from __future__ import annotations

import io
import math
import re
import shlex
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import combinations
from pathlib import Path
from typing import TypeVar

import numpy as np

from fas.formats.read.table import COMMENT, MAX_CELLS, Row, Table, is_number, trimmed
from fas.support.errors import InputError, suggest

Item = TypeVar("Item")
MAX_INFLATED_BYTES = 100_000_000
_LENGTH = re.compile(r"d[xy]?$|d_|pitch|spacing|lambda|wavelength", re.IGNORECASE)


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
    remarks = [Row(row.line, [row.cells[0].lstrip("#%!/ "), *row.cells[1:]]) for row in comments]
    lines = {row.line for row in comments}
    return Table(
        f"{path}, sheet {name}", trimmed([r for r in rows if r.line not in lines]), remarks, "", "row"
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
    if matrix.dtype.kind == "c" and matrix.imag.any():
        if matrix.size != max(matrix.shape, default=0):
            raise InputError(
                f"{origin} is a complex matrix; save positions as one vector x + jy, or save x, y, amplitude "
                "and phase as vectors."
            )
        return from_columns(
            {"x": matrix.real, "y": matrix.imag}, origin, ["read the complex values as x + jy"]
        )
    matrix = matrix.real
    if matrix.dtype.kind not in "biuf" or matrix.ndim not in (1, 2) or matrix.size > MAX_CELLS:
        raise InputError(
            f"{origin} is a {matrix.dtype} array of shape {matrix.shape}; save one numeric matrix."
        )
    rows = matrix.reshape(len(matrix), -1).astype(float).tolist() if matrix.size else []
    return Table(
        origin, [Row(line, list(map(repr, row))) for line, row in enumerate(rows, 1)], row_word="row"
    )


def from_columns(columns: Mapping[str, np.ndarray], origin: str, notes: list[str]) -> Table:
    table = from_matrix(np.column_stack([values.ravel() for values in columns.values()]), origin)
    table.rows.insert(0, Row(0, list(columns)))
    table.named, table.notes = True, notes
    return table


def from_variables(
    variables: dict[str, np.ndarray], path: Path, variable: str | None, named: list[str]
) -> Table:
    """One matrix; or x, or what --columns has `named`, with the other variables of its size as columns."""
    candidates = {name: value for name, value in variables.items() if value.size > 1}
    lengths = [
        f"{name} = {value.item():g}"
        for name, value in variables.items()
        if value.size == 1 and _LENGTH.match(name)
    ]
    notes = (
        [f"did not use {', '.join(lengths)}; if that is the pitch or the wavelength, give it as a flag"]
        if lengths
        else []
    )
    asked = [name for name in named if name in candidates]
    axes = asked or [name for name in candidates if name.lower() in ("x", "y")]
    if variable is None and (asked or len(axes) == 2):
        columns = {name: v for name, v in candidates.items() if v.size == candidates[axes[0]].size}
        others = {name: value for name, value in candidates.items() if name not in columns}
        # Beside a mask, x and y are more likely its axes than its ports.
        if asked or (
            set(axes) <= set(columns) and not any(np.isin(v, (0, 1)).all() for v in others.values())
        ):
            parts: dict[str, np.ndarray] = {}
            for name, value in columns.items():
                is_complex = value.dtype.kind == "c" and value.imag.any()
                parts |= (
                    {f"{name} real": value.real, f"{name} imag": value.imag}
                    if is_complex
                    else {name: value.real}
                )
            ignored = [f"ignored the variables {', '.join(others)}"] if others else []
            return from_columns(parts, str(path), [*ignored, *notes])
    if variable is None and len(candidates) > 1:
        listed = ", ".join(candidates)
        pair = next(
            ([a, b] for a, b in combinations(candidates, 2) if _are_vectors(candidates[a], candidates[b])),
            None,
        )
        vectors = (
            ", or name vectors, as in --columns " + shlex.quote("x={},y={}".format(*pair)) if pair else ""
        )
        raise InputError(f"{path} holds several candidates: {listed}; choose with --variable NAME{vectors}.")
    name, matrix = pick(path, candidates, variable, "variable")
    if (
        name.lower() in ("x", "y")
        and _are_vectors(matrix, matrix)
        and not np.isin(matrix, (0, 1)).all()
        and matrix.dtype.kind != "c"
    ):
        return from_columns({name: matrix}, f"{path}, variable {name}", notes)
    table = from_matrix(matrix, f"{path}, variable {name}")
    table.notes += notes
    return table


def _are_vectors(first: np.ndarray, second: np.ndarray) -> bool:
    return first.size == max(first.shape) == second.size == max(second.shape)
