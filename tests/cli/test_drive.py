"""A chosen drive on its way through the commands, files and studies."""

import json

import numpy as np
import pytest
import xarray as xr

import fas
from fas.report.build import build_report
from tests import reference
from tests.helpers import in_process, random_layout, study_in_process

LOBE = ("--mainlobe", "ellipse:0.3")
LAYOUT = random_layout((8, 8), 30, seed=3)


def as_json(*arguments):
    return json.loads(in_process(*arguments, "--json").stdout)


def excitation(printed):
    return np.array(printed["weights"]) @ [1, 1j]


@pytest.fixture
def mask(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("mask.csv", LAYOUT, "%d", ",")
    return "mask.csv"


@pytest.mark.parametrize(
    "drive",
    [
        (),
        ("--amplitudes", "free"),
        ("--phases", "free"),
        ("--phase-bits", 3),
        ("--phases", "free", "--coupling", "wire"),
    ],
)
def test_the_weights_are_printed_stored_and_exported(mask, drive):
    start = ("--start", mask, "--moves", 0, "--steps", 300)
    printed = as_json(
        "optimize", *start, *LOBE, "--beams", "20,0", *drive, "--out", "a.nc", "--plot", "a.png"
    )
    points, feed = np.array(printed["positions"]), excitation(printed)
    assert (points == fas.Grid(8, 8).positions[LAYOUT.ravel()]).all()
    if "wire" not in drive:
        weights = feed * np.exp(2j * np.pi * points @ reference.cosines(20, 0))
        expected = reference.psll(points, (0.3, 0.3), beams=[(20, 0)], ellipse=True, drive=weights)
        assert printed["psll_db"] == pytest.approx(expected, abs=0.01)
    assert as_json("evaluate", "a.nc")["psll_db"] == pytest.approx(printed["psll_db"], abs=1e-4)
    in_process("export", "a.nc", "--out", "a.csv", "--format", "coordinates")
    table = np.loadtxt("a.csv", delimiter=",", skiprows=1)
    amplitudes = table[:, 2] if table.shape[1] == 4 else 1
    np.testing.assert_allclose(amplitudes * np.exp(1j * np.radians(table[:, -1])), feed, atol=1e-9)
    for name in ("a.mat", "a.tsv"):
        in_process("export", "a.nc", "--out", name, "--frequency", "3GHz")
        design = fas.read_layout(name)
        read = design.excitation
        np.testing.assert_allclose(read[read != 0], feed[feed != 0], atol=1e-6)


def test_a_mask_is_refused_before_a_search_for_weights(mask):
    with pytest.raises(fas.InputError, match="a mask holds no"):
        in_process(
            "optimize",
            "--grid",
            "8x8",
            "--active",
            9,
            "--amplitudes",
            "free",
            "--out",
            "a.txt",
            "--format",
            "mask",
        )


def test_a_start_brings_its_settings_and_given_ones_replace_them(mask):
    first = ("--amplitudes", "free", "--amplitude-range-db", 3, "--spacing", 0.4, "--scan", 10)
    printed = as_json("optimize", "--start", mask, "--moves", 0, *LOBE, *first, "--out", "a.nc")
    assert np.ptp(printed["positions"]) == pytest.approx(2.8)
    again = as_json("optimize", "--start", "a.nc", "--moves", 0)
    assert again["psll_db"] == pytest.approx(printed["psll_db"], abs=1e-6)
    equal = as_json("optimize", "--start", "a.nc", "--moves", 0, "--amplitudes", "equal")
    expected = reference.psll(np.array(equal["positions"]), (0.3, 0.3), scan=10, ellipse=True)
    assert equal["psll_db"] == pytest.approx(expected, abs=0.01)


def test_a_files_taper_is_kept_unless_it_is_set_free(mask):
    points, taper = fas.Grid(8, 8).positions[LAYOUT.ravel()], np.linspace(0.5, 1, 30)
    np.savetxt(
        "taper.csv", np.c_[points, taper][::-1], "%g", ",", header="x (λ),y (λ),amplitude", comments=""
    )
    start = ("optimize", "--start", "taper.csv", "--moves", 0, *LOBE, "--grid", "8x8", "--corners")
    kept = as_json(*start, "--phases", "steered")
    np.testing.assert_allclose(excitation(kept), taper, atol=1e-5)
    assert as_json(*start, "--amplitudes", "free")["psll_db"] < kept["psll_db"] - 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--moves", 0, "--grid", "9x8"), r"port at \(-1.75, .*\) λ is none of the ports of 9x8"),
        (("--moves", 0, "--active", 32), "30 active ports, not 32"),
        (("--moves", 0, "--symmetry", "point"), "lacks point symmetry"),
        (("--moves", 0, "--target-db", -10), "leave out --start"),
    ],
)
def test_a_start_that_does_not_fit_is_refused(mask, flags, message):
    with pytest.raises(fas.InputError, match=message):
        in_process("optimize", "--start", mask, *flags)


def test_a_study_makes_a_codebook_of_a_given_layout(mask, tmp_path):
    text = "start: mask.csv\nmoves: 0\nphases: free\nmainlobe: ellipse:0.3\nbeams: [[[0, 0]], [[25, 0]]]\n"
    path = study_in_process(tmp_path, text + "seeds: 1\nvariants: [auto]\n")
    study = xr.load_dataset(path).squeeze()
    for theta in (0, 25):
        run = study.sel(beams=f"[[{theta}, 0]]")
        weights, points = run.weights.values @ [1, 1j], run.positions.values
        expected = reference.psll(points, (0.3, 0.3), beams=[(theta, 0)], ellipse=True, drive=weights)
        assert float(run.psll_db) == pytest.approx(expected, abs=0.01)
        np.testing.assert_array_equal(fas.read_layout(path, select=f"beams=[[{theta}, 0]]").weights, weights)
    assert not [sentence for sentence in build_report(path) if "fail" in sentence]
    assert all(fas.read_layout(each).weights is not None for each in (path.parent / "layouts").glob("*.csv"))
    assert (study.crb_u > 0).all()
