"""One array gives one set of figures, in whatever form it is passed."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fas
from tests import reference
from tests.helpers import in_process, random_layout

GRID, LAYOUT = fas.Grid(10, 8), random_layout((10, 8), 36)
POINTS = reference.positions(LAYOUT, 0.5) - (2.25, 1.75)  # from the centre
TAPER = np.exp(-0.15 * np.square(POINTS).sum(axis=1))
RAMP = np.exp(-2j * np.pi * POINTS[:, 0] * np.sin(np.radians(30)))
ROUGH = RAMP * np.exp(0.3j * np.random.default_rng(0).normal(size=36))
LOBE = (0.3, 0.3)
SETTINGS = [
    {"scan": 20},
    {"beams": (25, 60)},
    {"weights": TAPER},
    {"element": "cos^1.5"},
    {"mainlobe": "ellipse:0.3"},
    {"cuts": True},
    {"frequency": "3GHz", "bandwidth": 0.1},
    {"quiet_zones": {"centre": [0.6, 0], "radius": 0.05, "depth_db": 10}},
]


def figures(*arguments, **settings):
    return [
        fas.psll(*arguments, **settings),
        fas.evaluate(*arguments, **settings).objective_db,
        fas.directivity(*arguments, **settings),
        *fas.beamwidths(*arguments, **settings),
        *fas.pattern_db(*arguments, [0.3, -0.7], 0.1, **settings),
        fas.sampled_psll(*arguments, samples=40, **settings),
        fas.tolerance(*arguments, phase_error=5, trials=2, **settings).median_db,
    ]


@pytest.fixture(scope="module")
def result():
    return fas.optimize(fas.Problem(GRID, 30, amplitudes="free", mainlobe=0.3, beams=(15, 0)), steps=100)


@given(st.lists(st.sampled_from(SETTINGS), max_size=2), st.lists(st.sampled_from(SETTINGS), max_size=2))
def test_keywords_replace_an_arrays_settings(own, later):
    own, later = ({key: value for each in part for key, value in each.items()} for part in (own, later))
    if {"scan", "quiet_zones"} <= {*own, *later} or {"element", "bandwidth", "quiet_zones"} <= {*own, *later}:
        later = own = {}
    expected = pytest.approx(figures(LAYOUT, GRID, **own | later), abs=1e-6)
    assert figures(fas.Array(LAYOUT, GRID, **own), **later) == expected
    changed = fas.Array(fas.Array(LAYOUT, GRID, **own), **later)
    assert figures(changed) == expected
    assert figures(changed.layout, changed.grid, **changed.region) == expected


def test_an_array_against_the_reference():
    array = fas.Array(LAYOUT, GRID, weights=TAPER, beams=(30, 0), mainlobe=0.3)
    np.testing.assert_allclose(array.positions, POINTS)
    np.testing.assert_allclose(array.excitation, TAPER * RAMP, atol=1e-12)
    for beam in [(30, 0), (10, 90)]:
        expected = reference.psll(POINTS, LOBE, beams=[beam], drive=TAPER)
        assert fas.psll(array, beams=beam) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("weights", [2j * RAMP, -TAPER * RAMP, ROUGH], ids=["ramp", "taper", "rough"])
def test_weights_without_a_beam_are_the_excitation(weights):
    array = fas.Array(LAYOUT, GRID, weights=weights)
    np.testing.assert_allclose(array.excitation, weights, atol=1e-9)
    assert array.beam[0] == pytest.approx(30, abs=2)
    np.testing.assert_allclose(fas.Array(array, weights=TAPER).excitation, TAPER)


def test_an_element_moves_the_beam_that_was_found_and_not_one_that_was_given():
    found, told = (
        fas.Array(LAYOUT, GRID, weights=ROUGH),
        fas.Array(LAYOUT, GRID, weights=ROUGH / RAMP, beams=(30, 0)),
    )
    moved = fas.Array(found, element="cos^4")
    assert moved.beam[0] < found.beam[0] - 0.5
    np.testing.assert_allclose(moved.excitation, ROUGH, atol=1e-9)
    assert fas.Array(told, element="cos^4").beam == (30, 0)


def test_phases_are_rounded_once_for_another_beam(tmp_path):
    array = fas.Array(LAYOUT, GRID, beams=(17, 0), phase_bits=2)
    exact = -2 * np.pi * POINTS[:, 1] * np.sin(np.radians(23))
    expected = np.exp(0.5j * np.pi * np.round(exact / (np.pi / 2)))
    np.testing.assert_allclose(fas.Array(array, beams=(23, 90)).excitation, expected, atol=1e-9)
    fas.write_layout(tmp_path / "a.mat", array, beam=(23, 90))
    np.testing.assert_allclose(fas.read_layout(tmp_path / "a.mat").excitation, expected, atol=1e-9)


def test_a_result_has_its_own_level_by_every_route(result, tmp_path):
    result.save(path := tmp_path / "a.nc")
    arrays = [
        result.array,
        fas.load(path).array,
        fas.read_layout(path),
        pickle.loads(pickle.dumps(result.array)),
    ]
    assert all(isinstance(array, fas.Array) for array in arrays)
    assert isinstance(fas.load(path).problem, fas.Problem)
    levels = [
        *map(fas.psll, [result, *arrays]),
        json.loads(in_process("evaluate", path, "--json").stdout)["psll_db"],
    ]
    assert levels == [result.psll_db] * 6
    assert result.psll_db == pytest.approx(
        reference.psll(result.positions, LOBE, beams=[(15, 0)], drive=result.weights), abs=0.01
    )
    steered = json.loads(in_process("evaluate", path, "--beams", "40,0", "--json").stdout)["psll_db"]
    assert fas.evaluate(result, beams=(40, 0)).psll_db == steered != result.psll_db


def test_plots_and_writers_take_a_result_with_keywords(result, tmp_path):
    level = f"{fas.psll(result, beams=(40, 0)):.2f} dB".replace("-", "−")
    assert level in fas.plot(result, beams=(40, 0)).legends[0].get_texts()[1].get_text()
    fas.write_layout(tmp_path / "a.csv", result, beams=(0, 0), weights=np.arange(1, 31))
    np.testing.assert_allclose(fas.read_layout(tmp_path / "a.csv").excitation, np.arange(1, 31))


def test_a_start_brings_the_arrays_settings(result):
    problem = fas.Problem(start=fas.Array(LAYOUT, GRID, scan=20, element="cos^1", mainlobe=0.3), moves=2)
    assert {key: problem.settings[key] for key in ("active", "scan", "element", "mainlobe")} == {
        "active": 36, "scan": 20, "element": "cos^1", "mainlobe": "box:0.3,0.3",
    }  # fmt: skip
    assert fas.Problem(start=result.array).settings == fas.Problem(start=result).settings
    turned = fas.Problem(start=fas.Array(result, beams=(5, 90))).settings
    assert turned == fas.Problem(start=result).settings | {"beams": [[5, 90]]}


def test_an_element_file_serves_an_array_a_problem_and_a_stored_one(result, tmp_path):
    theta = np.arange(0, 91.0, 2)
    table = np.c_[theta, 20 * np.log10(np.cos(np.radians(theta)) + 1e-6)]
    np.savetxt(
        file := tmp_path / "element.csv", table, "%g", ",", header="theta (deg),gain (dB)", comments=""
    )
    result.save(tmp_path / "a.nc")
    problem = fas.load(tmp_path / "a.nc").problem.changed(element=file)
    expected = pytest.approx(fas.psll(result, element="cos^1"), abs=0.01)
    assert fas.psll(fas.Array(result, element=str(file))) == expected
    assert fas.psll(result.layout, problem, weights=result.weights) == expected


def test_an_array_keeps_its_own_layout_and_is_scored_as_it_stands():
    layout = LAYOUT.copy()
    array = fas.Array(layout, GRID)
    before = fas.evaluate(array).active
    layout[:] = True
    array.layout[tuple(np.argwhere(LAYOUT)[0])] = False
    assert (before, fas.evaluate(array).active, len(array.positions)) == (36, 35, 35)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fas.psll(LAYOUT), "needs its grid"),
        (lambda: fas.psll(fas.Array(LAYOUT, GRID), GRID), "has its own ports"),
        (lambda: fas.Array(np.stack([LAYOUT, LAYOUT]), GRID), "not a stack"),
        (lambda: fas.evaluate(fas.Array(LAYOUT, GRID), scna=30), "did you mean 'scan'"),
        (lambda: fas.pattern_db(fas.Array(LAYOUT, GRID), 0.5), "u and v"),
        (lambda: fas.psll(np.stack([LAYOUT] * 3), GRID, weights=np.ones((2, 10, 8))), "give one each"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(fas.InputError, match=message):
        call()
