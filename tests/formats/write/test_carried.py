"""fas's own files read back to the same figures."""

import csv
import json
from dataclasses import asdict

import numpy as np
import pytest
import scipy.io
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fas
from tests import reference
from tests.helpers import in_process, random_layout, study_in_process

THETA = np.arange(0, 91, 2.0)
TABLE = {"theta_deg": THETA, "phi_deg": [0], "gain_db": -THETA / 9}
PORTS = [
    {"grid": "7x6"},
    {"grid": "12x12", "spacing": 0.25, "min_distance": 0.5},
    {"grid": 20, "spacing": 0.6},
    {"grid": "6x6", "spacing": 0.55, "ports": "triangular"},
    {"size": "3.2x2.9", "spacing": 0.5},
    {"size": "3x3", "spacing": "free"},
    {"ports": fas.Grid(6, 5, 0.7).positions + np.random.default_rng(0).uniform(0, 0.1, (30, 2))},
]
OPTIONS = {
    "beams": [(25, 40), [(10, 0), (20, 135)]],
    "scan": [20],
    "mainlobe": ["box", "first-null", "ellipse:0.4,0.45"],
    "element": [1.5, "dipole", TABLE],
    "coupling": ["wire"],
    "bandwidth": [0.04],
    "field_of_view": [70],
    "cuts": [True],
    "quiet_zones": [{"centre": [0.7, 0], "radius": 0.05, "depth_db": 5}],
    "phase_bits": [2, 3],
    "steering": ["phase"],
    "amplitude_step_db": [1.5],
    "subarray": ["2x2"],
    "amplitudes": ["free"],
    "phases": ["free"],
    "frequency": ["3.5GHz"],
}
options = st.lists(st.sampled_from(list(OPTIONS)), max_size=5, unique=True).flatmap(
    lambda names: st.fixed_dictionaries({name: st.sampled_from(OPTIONS[name]) for name in names})
)


def assert_same_figures(found, expected):
    found, expected = (asdict(fas.evaluate(each)) for each in (found, expected))
    levels = [name for name in expected if name.endswith(("_db", "_dbi")) and name != "objective_db"]
    assert found["mainlobe"] == expected["mainlobe"]
    for name in (*levels, "beamwidth_u_deg", "beamwidth_v_deg", "active", "unused", "taper_efficiency"):
        np.testing.assert_allclose(found[name], expected[name], atol=2e-3, err_msg=name)


def saved_by_a_spreadsheet(path, delimiter):
    rows = list(csv.reader(path.read_text().splitlines()))
    width = max(map(len, rows))
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        csv.writer(file, delimiter=delimiter).writerows(row + [""] * (width - len(row)) for row in rows)


@settings(max_examples=40)
@given(ports=st.sampled_from(PORTS), given=options, delimiter=st.sampled_from(",;\t"))
def test_any_result_reads_back(tmp_path, ports, given, delimiter):
    try:
        problem = fas.Problem(active=12, **ports | given)
    except fas.InputError:
        assume(False)
    result = fas.optimize(problem, steps=8)
    unit = "mm" if "frequency" in given else "wavelength"
    for name, form in (("a.csv", {}), ("b.csv", {"unit": unit}), ("a.mat", {})):
        fas.write_layout(path := tmp_path / name, result, **form)
        assert_same_figures(array := fas.read_layout(path), result)
        shared = np.vdot(array.excitation, result.excitation) / np.vdot(array.excitation, array.excitation)
        assert abs(shared) == pytest.approx(1)
        assert array.phase_bits == given.get("phase_bits")
        if name.endswith(".csv"):
            assert np.loadtxt(path, delimiter=",", comments=("#", "x")).size >= 24 or "grid" in ports
            saved_by_a_spreadsheet(path, delimiter)
            assert_same_figures(fas.read_layout(path), result)


def test_a_two_bit_design_comes_back_with_four_phases(tmp_path):
    result = fas.optimize(fas.Problem("8x8", 30, beams=(20, 30), phase_bits=2), steps=100)
    for name in ("a.csv", "a.mat"):
        result.save(tmp_path / name)
        in_process("export", tmp_path / name, "--out", tmp_path / "b.csv", "--beam", "35,0")
        for array in (fas.read_layout(tmp_path / name), fas.read_layout(tmp_path / "b.csv")):
            quarters = np.angle(array.excitation) / (np.pi / 2)
            np.testing.assert_allclose(quarters, quarters.round(), atol=1e-6)


def test_other_programs_open_the_files_as_before(tmp_path):
    array = fas.Array(layout := random_layout((9, 7), 30), fas.Grid(9, 7, 0.25), scan=10, element=TABLE)
    fas.write_layout(tmp_path / "mask.csv", array)
    fas.write_layout(tmp_path / "ports.csv", array, format="coordinates")
    fas.write_layout(tmp_path / "a.mat", array)
    assert (np.loadtxt(tmp_path / "mask.csv", delimiter=",") == layout).all()
    np.testing.assert_allclose(np.loadtxt(tmp_path / "ports.csv", delimiter=",", skiprows=1), array.positions)
    assert json.loads(scipy.io.loadmat(tmp_path / "a.mat")["settings_json"].tobytes())["scan"] == 10


@pytest.mark.parametrize(
    "own", [{"mainlobe": "first-null"}, {"beams": (20, 0)}, {"beams": (20, 0), "phase_bits": 2}]
)
@pytest.mark.parametrize("theta", [3, 23, 35])
def test_edited_phases_are_scored_for_the_beam_that_they_make(tmp_path, own, theta):
    array = fas.Array(random_layout((8, 8), 40), fas.Grid(8, 8), **own)
    fas.write_layout(path := tmp_path / "a.csv", array, format="coordinates")
    comments = [line for line in path.read_text().splitlines() if line.startswith("# fas")]
    phases = -360 * array.positions[:, 0] * np.sin(np.radians(theta))
    header = "\n".join(["x (wavelength),y (wavelength),phase (deg)", *comments])
    np.savetxt(path, np.c_[array.positions, phases], "%.6f", ",", header=header, comments="")
    edited = fas.read_layout(path)
    assert edited.beam == pytest.approx((theta, 0))
    assert fas.psll(edited) == pytest.approx(reference.first_null_psll(array.positions, (theta, 0)), abs=0.01)


def test_a_port_that_was_moved_off_the_files_grid_is_named(tmp_path):
    fas.write_layout(path := tmp_path / "a.csv", np.ones((3, 3)), fas.Grid(3, 3), beam=(20, 0))
    path.write_text(path.read_text().replace("\n0.5,0.5,", "\n0.7,0.5,"))
    with pytest.raises(fas.InputError, match=r"port at \(0.7, 0.5\) λ is none of the ports of 3x3"):
        fas.read_layout(path)


@pytest.mark.parametrize(
    "problem",
    [
        "grid: 6x6\nphase_bits: 2",
        "grid: 12x12\nspacing: [0.25, 0.3]\nelement: cos^1\nscan: 20",
        "size: 3x3\nspacing: free\nbeams: [20, 0]\namplitudes: free\nmainlobe: box",
    ],
)
def test_a_studys_layouts_read_back(tmp_path, problem):
    from fas.report.build import _layouts
    from fas.study.analysis.runs import Analysis

    path = study_in_process(
        tmp_path, f"{problem}\nactive: 14\nseeds: 2\nvariants:\n  auto: {{algorithm: auto, steps: 20}}"
    )
    (table,) = _layouts(Analysis(fas.open_study(path).dataset), tmp_path / "layouts")
    assert table.rows
    for *_, level, file in table.rows:
        assert fas.psll(fas.read_layout(tmp_path / file.key)) == pytest.approx(level.value, abs=2e-3)


@pytest.mark.parametrize("name", ["b.csv", "b.mat", "b.tsv"])
def test_export_prints_the_level_of_what_it_writes(tmp_path, name):
    result = fas.optimize(fas.Problem("12x12", 72, frequency="3GHz"), steps=1000)
    result.save(tmp_path / "a.nc")
    said = in_process("export", tmp_path / "a.nc", "--out", tmp_path / name, "--beam", "30,0").stdout
    steered = reference.first_null_psll(result.positions, (30, 0))
    assert steered > result.psll_db + 1
    assert f"PSLL of {steered:.2f} dB" in said
