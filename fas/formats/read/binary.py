"""Excel, NumPy and HDF5 files. Nothing is unpickled, and nothing inflates without limit."""

from __future__ import annotations

import io
import math
import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from fas.formats.read.table.cells import is_number
from fas.formats.read.table.lines import Lines
from fas.support.errors import InputError, suggest

Item = TypeVar("Item")
MAX_CELLS = 3_000_000
MAX_INFLATED_BYTES = 100_000_000
ZIP, HDF5, NPY = b"PK\x03\x04", b"\x89HDF", b"\x93NUMPY"  # how such files start


@contextmanager
def opening(path: Path, kind: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # these libraries raise many kinds on a damaged file
        raise InputError(f"{path} is not a readable {kind} file ({error}); save it again.") from None


def check_size(size: float, limit: float, origin: object) -> None:
    if size > limit:
        raise InputError(f"{origin} holds far more data than fas reads; save only what is needed.")


def check_shapes(shapes: Iterable[tuple[int, ...]], path: Path, limit: int = MAX_INFLATED_BYTES) -> None:
    check_size(8 * sum(map(math.prod, shapes)), limit, path)


def pick(path: Path, candidates: Mapping[str, Item], wanted: str | None, kind: str) -> tuple[str, Item]:
    if not candidates:
        raise InputError(f"{path} holds no {kind} of numbers; save a plain table.")
    if wanted is None and len(candidates) > 1:
        raise InputError(f"it holds several candidates: {', '.join(candidates)}; choose with --{kind} NAME.")
    if wanted is not None and wanted not in candidates:
        raise InputError(f"{path} has no {kind} '{wanted}' with numbers: {suggest(wanted, candidates)}")
    name = wanted or next(iter(candidates))
    return name, candidates[name]


def sheets_of(content: bytes, path: Path) -> dict[str, Lines]:
    """Those of a workbook that hold numbers."""
    import openpyxl

    sheets, cells = {}, 0
    with opening(path, "Excel"):
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        check_size(sum(part.file_size for part in parts), MAX_INFLATED_BYTES, path)
        for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            rows = []
            for row in sheet.iter_rows(values_only=True):
                check_size(cells := cells + len(row) + 1, MAX_CELLS, path)
                rows.append(tuple(row))
            if sum(is_number(str(cell).strip()) for row in rows for cell in row) > 1:
                check_size(len(rows) * (width := max(map(len, rows))), MAX_CELLS, path)
                padded = (row + ("",) * (width - len(row)) for row in rows)
                sheets[sheet.title] = Lines.of_cells(padded, f"{path}, sheet {sheet.title}")
    return sheets


def npy_array(path: Path) -> np.ndarray:
    """Mapped, so that its size can be checked before it is loaded."""
    with opening(path, "plain NumPy"):
        return np.lib.format.open_memmap(path, mode="r")


@contextmanager
def hdf5_items(content: bytes, path: Path) -> Iterator[dict[str, Any]]:
    """Its groups and datasets by their paths, but none that lead to other files."""
    import h5py

    def add(name: str, item: Any) -> None:
        if isinstance(item, h5py.Group) or not (item.external or item.is_virtual):
            items[name] = item

    items: dict[str, Any] = {}
    with opening(path, "HDF5"), h5py.File(io.BytesIO(content), "r") as file:
        file.visititems(add)
        yield items
