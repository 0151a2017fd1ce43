import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal.windows import chebwin, taylor

import fas
from tests import reference
from tests.helpers import random_layout

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")
GRID = fas.Grid(9, 7, (0.45, 0.6))
LAYOUT = random_layout(GRID.shape, 25)
POINTS = reference.positions(LAYOUT, GRID.spacing)


def test_a_taylor_tapers_skirt_is_no_sidelobe():
    weights, line = taylor(32, 5, 35), np.c_[np.arange(32) / 2, np.zeros(32)]
    power = reference.power(line, np.linspace(0, 1, 20_001), np.zeros(20_001), weights)
    expected = 10 * np.log10(power[np.argmax(np.diff(power) > 0) :].max())
    found = fas.evaluate(np.ones((32, 1)), fas.Grid(32, 1), weights=weights)
    assert found.psll_db == pytest.approx(expected, abs=0.01) == pytest.approx(-35, abs=0.3)
    assert found.directivity_dbi == pytest.approx(10 * np.log10(weights.sum() ** 2 / (weights**2).sum()))


@pytest.mark.parametrize("depth", [30, 45, 60])
@pytest.mark.parametrize("shape", [(16, 1), (1, 64), (301, 1), (12, 20), (40, 40)])
def test_dolph_chebyshev_weights_give_their_level(depth, shape):
    weights = np.outer(*(chebwin(count, depth) for count in shape))
    assert fas.psll(np.ones(shape), fas.Grid(*shape), weights=weights) == pytest.approx(-depth, abs=0.01)


@given(
    seed=st.integers(0, 2**32), beam=st.tuples(st.floats(0, 60), st.floats(0, 360)), q=st.sampled_from([0, 1])
)
def test_complex_weights_against_the_reference(seed, beam, q):
    rng = np.random.default_rng(seed)
    drive = rng.uniform(0.2, 1, 25) * np.exp(1j * rng.normal(0, 0.4, 25))
    level = fas.psll(LAYOUT, GRID, weights=drive, beams=beam, element=q, mainlobe="box")
    assert level == pytest.approx(
        reference.grid_psll(LAYOUT, GRID.spacing, beams=[beam], q=q, drive=drive), abs=0.01
    )


def test_pattern_and_directivity_with_weights():
    rng, axis = np.random.default_rng(0), np.linspace(-1, 1, 21)
    drive = rng.uniform(0.2, 1, 25) * np.exp(1j * rng.normal(0, 0.2, 25))
    levels = fas.pattern_db(LAYOUT, GRID, axis[:, None], axis, weights=drive, beams=(0, 0))
    np.testing.assert_allclose(10 ** (levels / 10), reference.power(POINTS, axis[:, None], axis, drive))
    distances = np.linalg.norm(POINTS[:, None] - POINTS, axis=2)
    expected = abs(drive.sum()) ** 2 / (drive @ np.sinc(2 * distances) @ drive.conj()).real
    assert fas.directivity(LAYOUT, GRID, weights=drive, beams=(0, 0)) == pytest.approx(
        10 * np.log10(expected)
    )


def test_phases_that_steer_set_the_beam():
    drive = np.exp(-2j * np.pi * POINTS @ reference.cosines(25, 70))
    expected = reference.grid_psll(LAYOUT, GRID.spacing, beams=[(25, 70)])
    assert fas.psll(LAYOUT, GRID, weights=drive) == pytest.approx(expected, abs=0.01)


def test_errors_act_on_top_of_the_weights():
    line, weights = (np.ones((32, 1)), fas.Grid(32, 1)), chebwin(32, 50)
    slight, large = (fas.tolerance(*line, weights=weights, phase_error=e, trials=20) for e in (1e-4, 5))
    assert (slight.median_db, large.median_db > -40) == (pytest.approx(-50, abs=0.01), True)


@pytest.mark.parametrize("kind", ["coordinates", "mat", "cst", "hfss", "feko"])
def test_a_files_weights_are_exported(tmp_path, kind):
    rng = np.random.default_rng(1)
    decibels, degrees = rng.uniform(-12, 0, 25), rng.normal(0, 15, 25)
    header = "x (λ),y (λ),amplitude (dB),phase (deg)"
    np.savetxt(
        tmp_path / "a.csv", np.c_[POINTS, decibels, degrees], delimiter=",", header=header, encoding="utf-8"
    )
    fas.write_layout(tmp_path / "b", fas.read_layout(tmp_path / "a.csv"), format=kind, frequency=3e9)
    design = fas.read_layout(
        tmp_path / "b", **{"unit": "m", "frequency": 3e9} if kind in ("hfss", "feko") else {}
    )
    drive = 10 ** (decibels / 20) * np.exp(1j * np.radians(degrees))
    near = np.linspace(-0.05, 0.05, 201)
    top_db = 10 * np.log10(reference.power(POINTS, near[:, None], near, drive).max())
    expected = reference.first_null_psll(POINTS, drive=drive) - top_db
    assert fas.psll(design.layout, design.grid, **design.region) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("weights", "message"), [(np.ones(7), "fit neither"), (np.zeros(25), "not 0"), ("abc", "real or complex")]
)
def test_bad_weights(weights, message):
    with pytest.raises(fas.InputError, match=message):
        fas.psll(LAYOUT, GRID, weights=weights)
