"""The beam of given phases: where it is, how wide, and what rivals it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize

import fas
from tests import reference
from tests.helpers import in_process, random_layout

GRID = fas.Grid(9, 7, (0.45, 0.5))
LAYOUT = random_layout(GRID.shape, 40)
POINTS = reference.positions(LAYOUT, GRID.spacing)


@given(
    seed=st.integers(0, 2**32),
    beam=st.tuples(st.floats(0, 45), st.floats(0, 360)),
    bits=st.integers(2, 8),
    q=st.sampled_from([None, 2]),
)
def test_levels_refer_to_the_top_of_the_pattern_that_rounded_phases_make(seed, beam, bits, q):
    rng, aim, step = np.random.default_rng(seed), np.array(reference.cosines(*beam)), 2 * np.pi / 2**bits
    phases = np.round((-2 * np.pi * POINTS @ aim + rng.normal(0, step, 40) / 4) / step) * step + rng.normal(
        0, 0.01, 40
    )
    drive = rng.uniform(0.5, 1, 40) * np.exp(1j * phases)

    def power(at):
        return abs(drive @ np.exp(2j * np.pi * POINTS @ at)) ** 2 * (1 - at @ at) ** (q or 0)

    top = minimize(
        lambda at: -power(at),
        aim,
        method="Nelder-Mead",
        options={"xatol": 1e-8, "initial_simplex": aim + 0.02 * np.eye(3, 2)},
    ).x
    assert fas.pattern_db(LAYOUT, GRID, *top, weights=drive, element=q) == pytest.approx(0, abs=1e-4)
    if q is None:
        angles = np.degrees([np.arcsin(np.hypot(*top)), np.arctan2(top[1], top[0])])
        expected = reference.first_null_psll(POINTS, angles, drive * np.exp(2j * np.pi * POINTS @ top))
        assert fas.psll(LAYOUT, GRID, weights=drive) == pytest.approx(expected, abs=0.01)


def test_of_many_grating_lobes_the_nearest_to_broadside_is_the_beam():
    grid = fas.Grid(8, 8, 6.3)
    ramp = np.exp(-2j * np.pi * grid.positions @ reference.cosines(2, 30))
    found = fas.evaluate(np.ones((8, 8)), grid, weights=ramp, field_of_view=4, mainlobe="first-null")
    assert found.psll_beam == pytest.approx(reference.cosines(2, 30))


def half_power_offset(count, pitch):
    """Of a uniform line, in u."""

    def excess(u):
        return np.sin(count * np.pi * pitch * u) / (count * np.sin(np.pi * pitch * u)) - 0.5**0.5

    return brentq(excess, 1e-6, 1 / (count * pitch))


@pytest.mark.parametrize("theta", [70, 80, 90])
def test_a_beam_that_reaches_the_horizon_joins_its_mirror_image(theta):
    inner = np.degrees(np.arcsin(np.sin(np.radians(theta)) - half_power_offset(12, 0.25)))
    line = np.ones((12, 1)), fas.Grid(12, 1, 0.25)
    assert fas.beamwidths(*line, beams=(theta, 0))[0] == pytest.approx(2 * (90 - inner), abs=0.01)
    if theta < 90:  # an element that radiates nothing backwards ends the beam at the horizon
        assert fas.beamwidths(*line, beams=(theta, 0), element="cos^0")[0] == pytest.approx(
            90 - inner, abs=0.05
        )


def test_the_width_across_a_planar_end_fire_beam_runs_along_the_horizon():
    azimuths = np.radians(np.linspace(0, 30, 30_001))
    points = reference.positions(np.ones((8, 10)), 0.3)
    expected = 2 * np.degrees(
        azimuths[np.argmax(reference.power(points, np.cos(azimuths) - 1, np.sin(azimuths)) < 0.5)]
    )
    assert fas.beamwidths(np.ones((8, 10)), fas.Grid(8, 10, 0.3), beams=(90, 0))[1] == pytest.approx(
        expected, abs=0.01
    )


def test_a_beam_steered_beyond_end_fire_has_its_top_on_the_horizon():
    x = np.arange(12) / 4
    drive = np.exp(-2j * np.pi * x * 1.1)
    assert fas.pattern_db(np.ones((12, 1)), fas.Grid(12, 1, 0.25), 1, 0, weights=drive) == pytest.approx(
        0, abs=1e-6
    )


def two_beams(second):
    x, y = reference.positions(np.ones((12, 12)), 0.5).T - 2.75
    return np.exp(-2j * np.pi * 0.3 * x) + second * np.exp(2j * np.pi * (0.3 * x - 0.1 * y))


FULL, THETA = np.ones((12, 12)), np.arange(91.0)
HOLLOW = {"theta_deg": THETA, "phi_deg": [0], "gain_db": 20 * np.log10(0.03 + np.sin(np.radians(THETA)) ** 2)}


@pytest.mark.parametrize(
    ("layout", "settings", "reason"),
    [
        (FULL, {"weights": two_beams(1)}, "two equal beams"),
        (FULL, {"weights": two_beams(0.85)}, "the beam is split.*--mainlobe box"),
        (FULL, {"weights": two_beams(0.6)}, "the beam is split"),
        (np.indices((12, 12))[0] % 2, {}, "a grating lobe: the active ports add up in phase"),
        (np.eye(12), {"mainlobe": "box"}, "the main beam reaches out of mainlobe"),
        (FULL, {"element": HOLLOW, "mainlobe": "first-null"}, "the element radiates"),
        (FULL, {"weights": two_beams(0), "beams": (0, 0)}, "the weights send more power there"),
    ],
)
def test_a_rival_of_the_beam_is_explained(layout, settings, reason):
    with pytest.warns(UserWarning, match=reason):
        assert fas.evaluate(layout, fas.Grid(12, 12), **settings).psll_db > -6


def test_a_broadened_beam_with_deep_dips_is_named():
    weights = np.sinc(np.linspace(-2, 2, 24))[:, None] * (1 + 3 * np.linspace(-1, 1, 24)[:, None] ** 2)
    with pytest.warns(UserWarning, match="broadened"):
        fas.evaluate(np.ones(weights.shape), fas.Grid(*weights.shape), weights=weights, mainlobe="first-null")


@pytest.mark.filterwarnings("error")
def test_the_high_lobes_of_a_sparse_array_are_no_second_beam():
    ports = fas.Ports([[0, 0], [0.5, 0], [5.2, 0], [5.7, 0]])
    assert -3 < fas.evaluate(np.ones(4), ports, weights=np.exp([0, 0.1j, 0.3j, 0])).psll_db < 0


def test_weights_with_a_null_on_the_given_beam_are_refused():
    with pytest.raises(fas.InputError, match="a null where the beam is steered"):
        fas.psll(np.ones((4, 1)), fas.Grid(4, 1), weights=[1, 1, -1, -1], beams=(10, 0))


def test_the_command_gives_the_reason_for_0_db(tmp_path):
    np.savetxt(tmp_path / "a.csv", np.indices((8, 8))[0] % 2, delimiter=",", fmt="%d")
    assert "warning: the PSLL is 0.00 dB" in in_process("evaluate", tmp_path / "a.csv").output
