"""Patterns in openEMS's HDF5, in MATLAB's variables and in a workbook."""

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io

from tests.formats.read.element.exports import PHIS, THETAS, by_phi, db, fields, lopsided, narrow
from tests.formats.read.element.scoring import expected, level, refusal

THETA, PHI = np.meshgrid(THETAS, PHIS, indexing="ij")
# 37 × 36, so that a transposed matrix shows
THETA, PHI = THETA[:, :-1], PHI[:, :-1]
GAIN = np.vectorize(db)(THETA, PHI)


def complex_fields(pattern=lopsided):
    parts = np.vectorize(lambda theta, phi: fields(theta, phi, pattern))(THETA, PHI)
    return {"theta": parts[0] + 1j * parts[1], "phi": parts[2] + 1j * parts[3]}


@pytest.mark.parametrize("is_complex", [False, True])
def test_openems(tmp_path, is_complex):
    with h5py.File(path := tmp_path / "nf2ff.h5", "w") as file:
        file["Mesh/theta"], file["Mesh/phi"] = (
            np.radians(THETA[:, 0], dtype="f4"),
            np.radians(PHI[0], dtype="f4"),
        )
        for n, pattern in enumerate((narrow, lopsided)):
            for name, field in complex_fields(pattern).items():
                parts = {"": field} if is_complex else {"_real": field.real.T, "_imag": field.imag.T}
                file.update({f"nf2ff/E_{name}/FD/f{n}{part}": values for part, values in parts.items()})
        file["nf2ff"].attrs["Frequency"] = np.float32([2.4e9, 5.8e9])
    assert level(path, frequency="5.8GHz") == expected()
    assert level(path, frequency="2.4GHz") == expected(narrow)


def test_another_hdf5_file_and_one_that_declares_too_much(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["Mesh/theta"] = THETAS
    assert "no far field of openEMS" in refusal(path)
    with h5py.File(path, "a") as file:
        file.create_dataset("Mesh/phi", (10**10,), "f4", compression="gzip")
        file.create_group("nf2ff/E_theta/FD")
    assert "far more data" in refusal(path)


AXES = {"theta": THETA[:, 0], "phi": PHI[0]}


@pytest.mark.parametrize(
    "variables",
    [
        {"theta_deg": THETA.ravel(), "phi_deg": PHI.ravel(), "gain_db": GAIN.ravel(), "remark": "measured"},
        {"Theta": THETA, "Phi": PHI, "Gain_dBi": GAIN},
        AXES | {"gain": GAIN, "s11": np.ones(5)},
        AXES | {"gain": GAIN.T, "freq": 3e9},
        AXES | {f"E{name}": field for name, field in complex_fields().items()},
        {"pattern": AXES | {"gain_db": GAIN}},
    ],
)
def test_matlab(tmp_path, variables):
    scipy.io.savemat(path := tmp_path / "a.mat", variables)
    assert level(path) == expected()


def test_a_cut_in_matlab(tmp_path):
    theta = np.arange(-90.0, 91)[:, None]
    gain = 10 * np.log10(0.5 + np.cos(np.radians(theta)) ** 2)
    scipy.io.savemat(path := tmp_path / "a.mat", {"theta_deg": theta, "gain_db": gain})
    assert level(path) == expected(lambda u, v: 1.5 - u * u - v * v)


def test_matlab_variables_that_leave_a_doubt(tmp_path):
    scipy.io.savemat(path := tmp_path / "a.mat", {"data": np.c_[PHI.ravel(), THETA.ravel(), GAIN.ravel()]})
    assert "theta=_,phi=_,_=_" in refusal(path)
    assert level({"file": path, "columns": "phi=1,theta=2,db=3"}) == expected()
    scipy.io.savemat(path := tmp_path / "b.mat", {"theta": THETA[:-1, 0], "phi": PHI[0], "gain": GAIN[:-1]})
    assert "may run along either axis" in refusal(path)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for cells in [
        ["Chamber 2"],
        [],
        ["Theta", "Phi", "Gain (dBi)"],
        *([t, p, db(t, p)] for t, p in by_phi()),
    ]:
        book.active.append([None, *cells])
    book.save(path := tmp_path / "a.xlsx")
    assert level(path) == expected()
