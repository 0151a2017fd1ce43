"""A file of some ports names the problem's own."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fas
from tests.helpers import random_layout

GRID = fas.Grid(8, 6, (0.5, 0.7))
MILLIMETRES = 299_792_458e3 / 3.5e9


def as_text(form, mask):
    def table(header, rows):
        return header + "".join(",".join(f"{value:.9g}" for value in row) + "\n" for row in rows)

    points, indices = GRID.positions[mask.ravel()], np.argwhere(mask)
    return {
        "mask": table("", mask * 1),
        "wavelengths": table("x (wavelength),y (wavelength)\n", points),
        "millimetres": table("x (mm),y (mm)\n", points * MILLIMETRES),
        "indices": table("row,column\n", indices),
        "columns first": table("Col,Row\n", indices[:, ::-1]),
        "empty notes": table("col,row,note\n", indices[:, ::-1]),
        "bare indices": table("", indices),
        "a log": "Dead ports of panel B\nid,row,column,note\n"
        + "".join(f"P{k},{row},{column},no output\n" for k, (row, column) in enumerate(indices)),
    }[form]


@pytest.mark.parametrize(
    "form",
    [
        "mask",
        "wavelengths",
        "millimetres",
        "indices",
        "columns first",
        "empty notes",
        "bare indices",
        "a log",
    ],
)
@given(count=st.integers(1, 9), seed=st.integers(0, 1000))
def test_every_form_names_the_same_ports(tmp_path, form, count, seed):
    mask = np.pad(random_layout((6, 4), count, seed), ((2, 0), (1, 1)))
    (path := tmp_path / f"{count}-{seed}.csv").write_text(as_text(form, mask))
    shared = {"grid": GRID, "active": count, "corners": True, "frequency": "3.5GHz", "mainlobe": "box"}
    assert (fas.Problem(**shared, forced_off=path).allowed == ~mask).all()
    assert (fas.Problem(**shared, aperture=path).allowed == mask).all()
    forced = fas.Problem(**shared, forced_on=path)
    assert (fas.optimize(fas.Problem(**forced.settings), steps=1).layout == mask).all()


def test_positions_among_a_list_of_ports(tmp_path):
    points = np.random.default_rng(0).uniform(0, 4, (20, 2)).round(4)
    np.savetxt(
        path := tmp_path / "dead.csv",
        points[[7, 3]],
        "%.4f",
        ",",
        header="x (λ),y (λ)",
        comments="",
        encoding="utf-8",
    )
    assert np.flatnonzero(~fas.Problem(ports=points, active=5, forced_off=path).allowed).tolist() == [3, 7]


@pytest.mark.parametrize("key", ["forced_on", "forced_off", "aperture"])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1\n1,0\n", r"mask has shape \(2, 2\), the grid \(8, 6\)"),
        (as_text("mask", random_layout((8, 6), 9)).replace("\n", ",0\n"), r"mask has shape \(8, 7\)"),
        ("x (wavelength),y (wavelength)\n0,0\n", r"at \(0, 0\) λ is none of the ports of 8x6"),
        ("row,column\n8,2\n", r"no port \[8, 2\]"),
        ("row,column\n3,4\n5\n2,2\n", "line 3: 1 values where there should be 2"),
        ("row,column\n3,4\n5,1,7\n2,2\n", "line 3: 3 values where there should be 2"),
        ("row,column,status\n1,2,dead\n1,3,fine\n", "'status' may say which ports count"),
    ],
)
def test_what_names_no_ports_of_the_grid_is_refused(tmp_path, key, text, message):
    (path := tmp_path / "a.csv").write_text(text)
    with pytest.raises(fas.InputError, match=message):
        fas.Problem(GRID, 9, **{key: path})


def test_a_mask_of_another_shape_is_refused_in_python_too():
    with pytest.raises(fas.InputError, match="mask has shape"):
        fas.Problem(GRID, 9, forced_off=np.eye(2, dtype=bool))
