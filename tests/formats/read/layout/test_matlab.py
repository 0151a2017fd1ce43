"""The files in octave/ hold the mask of layouts/mask.csv, and were saved by GNU Octave 7.3."""

import io
import struct
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import fas

FILES = Path(__file__).parents[2] / "octave"
MASK = np.loadtxt(FILES.parent / "layouts" / "mask.csv", delimiter=",").astype(bool)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("two-masks.txt", {"variable": "mask"}),
        *((name, {}) for name in ("mask-and-scalars.mat", "logical.txt", "sparse.txt")),
        *((name, {}) for name in ("sparse-v7.mat", "with-cell-v7.mat")),
        *((name, {"unit": "wavelength"}) for name in ("vectors.txt", "complex.txt", "complex-v7.mat")),
    ],
)
def test_what_octave_saves(name, options):
    np.testing.assert_array_equal(fas.read_layout(FILES / name, **options).layout, MASK)


def test_two_variables_are_not_one_mask():
    with pytest.raises(fas.InputError, match="mask, other; choose with --variable"):
        fas.read_layout(FILES / "two-masks.txt")


def element(kind, content):
    return struct.pack("<II", kind, len(content)) + content + bytes(-len(content) % 8)


def saved(**variables):
    scipy.io.savemat(file := io.BytesIO(), variables)
    return file.getvalue()


def test_a_string_and_the_function_workspace_beside_the_mask(tmp_path):
    """MATLAB saves a string as an opaque object, and its content in a last variable without a name."""
    texts = b"".join(element(1, text) for text in (b"remark", b"MCOS", b"string"))

    def unnamed(kind, values):
        head = element(6, struct.pack("<II", kind, 0)) + element(5, struct.pack("<ii", 1, len(values)))
        return element(14, head + element(1, b"") + element(2, values))

    opaque = element(14, element(6, struct.pack("<II", 17, 0)) + texts + unnamed(13, bytes(6)))
    (tmp_path / "a.mat").write_bytes(saved(mask=MASK) + opaque + unnamed(9, bytes([0, 1] * 20)))
    assert "__function_workspace__" in scipy.io.loadmat(tmp_path / "a.mat")
    np.testing.assert_array_equal(fas.read_layout(tmp_path / "a.mat").layout, MASK)


def test_a_sparse_mask_in_version_7_3(tmp_path):
    matrix = scipy.sparse.csc_array(MASK * 1.0)
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        group = file.create_group("mask")
        group.attrs["MATLAB_sparse"] = np.uint64(len(MASK))
        group["data"], group["ir"], group["jc"] = (
            matrix.data,
            np.uint64(matrix.indices),
            np.uint64(matrix.indptr),
        )
    np.testing.assert_array_equal(fas.read_layout(tmp_path / "a.mat").layout, MASK)


def test_a_flat_mask_is_filled_as_its_program_flattens(tmp_path):
    (tmp_path / "a.mat").write_bytes(saved(mask=MASK.ravel(order="F")))
    np.save(tmp_path / "a.npy", MASK.ravel())
    for name in ("a.mat", "a.npy"):
        np.testing.assert_array_equal(fas.read_layout(tmp_path / name, grid="12x8").layout, MASK)
