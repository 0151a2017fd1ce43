"""The numeric variables of MATLAB's files, and of Octave's text format, shaped as they are there."""

from __future__ import annotations

import io
import re
import struct
import warnings
import zlib
from pathlib import Path

import numpy as np

from fas.formats.read.binary import HDF5, MAX_INFLATED_BYTES, check_shapes, check_size, hdf5_items, opening
from fas.support.errors import InputError

Variables = dict[str, np.ndarray]
_OCTAVE_VARIABLE = re.compile(r"^[#%] name: (.*)\n[#%] type: (?:global )?(.*)\n", re.MULTILINE)
_HEADER_BYTES, _COMPRESSED = 128, 15


def is_mat(content: bytes, path: Path) -> bool:
    return content.startswith(b"MATLAB") or (path.suffix.lower() == ".mat" and b"\0" in content[:200])


def mat_variables(content: bytes, path: Path) -> Variables:
    """The fields of structs count only in a file without plain arrays."""
    found = _hdf5_variables(content, path) if HDF5 in content[:520] else _v7_variables(content, path)
    plain = {name: value for name, value in found.items() if "." not in name}
    if any(value.size > 1 for value in plain.values()):
        return plain
    if not any(value.size > 1 for value in found.values()):
        raise InputError(f"{path} holds no array of numbers; save a plain matrix, as table2array gives.")
    short = {name.rpartition(".")[2]: value for name, value in found.items()}
    return short if len(short) == len(found) else found


def _v7_variables(content: bytes, path: Path) -> Variables:
    import scipy.io
    from scipy.sparse import issparse

    with opening(path, "MATLAB"), warnings.catch_warnings():
        _check_inflation(content, path)
        warnings.simplefilter("ignore")  # every string or table is a variable named None
        loaded = scipy.io.loadmat(io.BytesIO(content))
    for name, value in list(loaded.items()):
        if type(value) is np.ndarray and value.size == 1:
            loaded |= {f"{name}.{field}": value[field].item() for field in value.dtype.names or ()}
    arrays = {name: value for name, value in loaded.items() if hasattr(value, "dtype") and name[:2] != "__"}
    numeric = {name: value for name, value in arrays.items() if value.dtype.kind in "biufc"}
    check_shapes((value.shape for value in numeric.values()), path)
    return {name: value.toarray() if issparse(value) else value for name, value in numeric.items()}


def _check_inflation(content: bytes, path: Path) -> None:
    """The file declares only the packed size of each variable, and SciPy unpacks without limit."""
    order, at, size = "<" if content[126:128] == b"IM" else ">", _HEADER_BYTES, 0
    while content.startswith(b"MATLAB") and at + 8 <= len(content):
        kind, packed = struct.unpack_from(f"{order}II", content, at)
        if kind == _COMPRESSED:
            stream = content[at + 8 : at + 8 + packed]
            size += len(zlib.decompressobj().decompress(stream, MAX_INFLATED_BYTES + 1))
        check_size(size, MAX_INFLATED_BYTES, path)
        at += 8 + packed


def _hdf5_variables(content: bytes, path: Path) -> Variables:
    """Version 7.3, which SciPy does not read. It stores columns first."""
    from scipy.sparse import csc_array

    with hdf5_items(content, path) as items:
        numeric = {
            name: item
            for name, item in items.items()
            if hasattr(item, "dtype")
            and not name.startswith("#")  # the contents of cells and objects
            and (item.dtype.kind in "biuf" or item.dtype.names == ("real", "imag"))
            and item.attrs.get("MATLAB_class") not in (b"char", "char")
            and not (item.attrs.get("MATLAB_empty") or item.attrs.get("MATLAB_object_decode"))
        }
        sparse = {
            name: (int(item.attrs["MATLAB_sparse"]), numeric[f"{name}/jc"].size - 1)
            for name, item in items.items()
            if "MATLAB_sparse" in item.attrs and f"{name}/data" in numeric
        }
        check_shapes([*(item.shape for item in numeric.values()), *sparse.values()], path)
        arrays = {name: np.asarray(item[()]).T for name, item in numeric.items()}
        arrays = {name: a["real"] + 1j * a["imag"] if a.dtype.names else a for name, a in arrays.items()}
        for name, shape in sparse.items():
            matrix = csc_array(
                tuple(arrays.pop(f"{name}/{part}").ravel() for part in ("data", "ir", "jc")), shape
            )
            matrix.check_format()
            arrays[name] = matrix.toarray()
    return {name.replace("/", "."): array for name, array in arrays.items()}


def octave_variables(text: str, path: Path) -> Variables:
    """None in any other text."""
    parts = _OCTAVE_VARIABLE.split(text)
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
        check_shapes([(count := int((stop - start) / step + 1e-9) + 1,)], path)
        return start + step * np.arange(count)[None]
    if dimensions := sizes.get("ndims"):
        return values[dimensions:].reshape(values[:dimensions].real.astype(int), order="F")
    shape = sizes.get("rows", 1), sizes.get("columns", 1)
    check_shapes([shape], path)
    if "sparse" in kind:
        matrix, (rows, columns, entries) = np.zeros(shape, complex), values.reshape(-1, 3).T
        matrix[rows.real.astype(int) - 1, columns.real.astype(int) - 1] = entries
        return matrix
    return np.diag(values) if "diagonal" in kind else values.reshape(shape)
