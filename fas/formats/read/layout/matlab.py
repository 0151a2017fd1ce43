"""The numeric variables of MATLAB's files, and of Octave's text format, shaped as they are there."""

from __future__ import annotations

import io
import math
import re
import struct
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.read.layout.binary import MAX_INFLATED_BYTES, opening, too_large
from fas.formats.read.layout.variables import Variables
from fas.support.errors import InputError

OCTAVE_VARIABLE = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.MULTILINE)
_HEADER_BYTES, _COMPRESSED = 128, 15


def mat_variables(content: bytes, path: Path) -> Variables:
    with opening(path, "MATLAB"):
        return _hdf5_variables(content, path) if b"\x89HDF" in content[:520] else _v7_variables(content, path)


def _check_sizes(shapes: list[tuple[int, ...]], path: Path) -> None:
    if sum(map(math.prod, shapes)) * 8 > MAX_INFLATED_BYTES:
        raise too_large(path)


def _v7_variables(content: bytes, path: Path) -> Variables:
    import scipy.io
    from scipy.sparse import issparse

    _check_inflation(content, path)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # every string or table is a variable named None
        loaded = scipy.io.loadmat(io.BytesIO(content))
    arrays = {
        name: value for name, value in loaded.items() if hasattr(value, "dtype") and not name.startswith("__")
    }
    numeric = {name: value for name, value in arrays.items() if value.dtype.kind in "biufc"}
    _check_sizes([value.shape for value in numeric.values()], path)
    if len(numeric) < len(arrays) and not any(math.prod(value.shape) > 1 for value in numeric.values()):
        raise InputError(
            f"{path} holds only tables, structs, cells or text; save a plain matrix, as table2array gives."
        )
    return {name: value.toarray() if issparse(value) else value for name, value in numeric.items()}


def _check_inflation(content: bytes, path: Path) -> None:
    order, at, room = "<" if content[126:128] == b"IM" else ">", _HEADER_BYTES, MAX_INFLATED_BYTES
    while content.startswith(b"MATLAB") and at + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        if kind == _COMPRESSED:
            room -= len(zlib.decompressobj().decompress(content[at + 8 : at + 8 + size], room + 1))
        if room < 0:
            raise too_large(path)
        at += 8 + size


def _hdf5_variables(content: bytes, path: Path) -> Variables:
    import h5py
    from scipy.sparse import csc_array

    def plain(group: Any, name: str) -> bool:
        data = group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None
        return isinstance(data, h5py.Dataset) and not (data.external or data.is_virtual)

    with h5py.File(io.BytesIO(content), "r") as file:
        own = {name: file[name] for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink)}
        dense = {
            name: data
            for name, data in own.items()
            if plain(file, name)
            and (data.dtype.kind in "biuf" or data.dtype.names == ("real", "imag"))
            and data.attrs.get("MATLAB_class") not in (b"char", "char")
            and not (data.attrs.get("MATLAB_empty") or data.attrs.get("MATLAB_object_decode"))
        }
        sparse = {
            name: (int(group.attrs["MATLAB_sparse"]), group["jc"].size - 1)
            for name, group in own.items()
            if "MATLAB_sparse" in group.attrs and all(plain(group, part) for part in ("data", "ir", "jc"))
        }
        stored = [own[name][part].shape for name in sparse for part in ("data", "ir")]
        _check_sizes([*(data.shape for data in dense.values()), *sparse.values(), *stored], path)
        arrays = {name: np.asarray(data[()]).T for name, data in dense.items()}  # MATLAB stores columns first
        for name, shape in sparse.items():
            matrix = csc_array(tuple(own[name][part][()].ravel() for part in ("data", "ir", "jc")), shape)
            matrix.check_format()
            arrays[name] = matrix.toarray()
    return {name: a["real"] + 1j * a["imag"] if a.dtype.names else a for name, a in arrays.items()}


def octave_variables(text: str, path: Path) -> Variables:
    parts = OCTAVE_VARIABLE.split(text)
    variables: Variables = {}
    with opening(path, "Octave"):
        for name, kind, body in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            if re.search(r"matrix|scalar$|bool|range", kind) and "null" not in kind:
                # The members of a cell share one name.
                unique = name if name not in variables else f"{name}{len(variables)}"
                variables[unique] = np.real_if_close(_octave_value(kind, body, path))
    return variables


def _octave_value(kind: str, body: str, path: Path) -> np.ndarray:
    sizes = {key: int(size) for key, size in re.findall(r"^[#%] (\w+): (\d+)", body, re.MULTILINE)}
    cells = re.sub(r"^[#%].*", "", body, flags=re.MULTILINE).replace("NA", "nan").split()
    values = np.array([complex(*map(float, cell.strip("()").split(","))) for cell in cells])
    if "range" in kind:
        start, stop, step = values.real[:3]
        _check_sizes([(count := int((stop - start) / step + 1e-9) + 1,)], path)
        return start + step * np.arange(count)[None]
    if dimensions := sizes.get("ndims"):
        return values[dimensions:].reshape(values[:dimensions].real.astype(int), order="F")
    shape = sizes.get("rows", 1), sizes.get("columns", 1)
    _check_sizes([shape], path)
    if "sparse" in kind:
        matrix, (rows, columns, entries) = np.zeros(shape, complex), values.reshape(-1, 3).T
        matrix[rows.real.astype(int) - 1, columns.real.astype(int) - 1] = entries
        return matrix
    return np.diag(values) if "diagonal" in kind else values.reshape(shape)
