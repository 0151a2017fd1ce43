"""Every lobe under a tabulated element is found, to 0.01 dB."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fas
from tests import reference
from tests.helpers import random_layout
from tests.kernel import lobes


@pytest.mark.parametrize("rule", lobes.RULES)
@pytest.mark.parametrize("element", lobes.ELEMENTS)
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32), array=st.sampled_from(lobes.ARRAYS))
def test_any_element_array_and_rule(element, rule, seed, array):
    assert abs(lobes.error_db(lobes.random_case(seed, element, array, rule))) < 0.01


@pytest.mark.parametrize(
    "case",
    [
        (0, "tile", "steered"),
        (1, "rings", "thinned"),
        (1, "tile", "tapered"),
        (2, "tile", "steered"),
        (4, "rings", "tapered"),
        (4, "rings", "thinned"),
        (12, "tile", "tapered"),
    ],
    ids=str,
)
def test_tops_on_kinks_at_the_horizon_within_the_beam_and_on_shoulders(case):
    assert abs(lobes.error_db(lobes.random_case(*case, "first-null"))) < 0.01


def test_a_tile_with_sidelobes_of_its_own_in_a_coarse_table():
    theta, phi = np.arange(0, 91.0, 3), np.arange(0, 360.0, 24)
    u, v = (np.outer(np.sin(np.radians(theta)), trig(np.radians(phi))) for trig in (np.cos, np.sin))
    gain_db = 20 * np.log10(np.abs(np.sinc(2.2 * (u - 0.02)) * np.sinc(3.1 * v)) + 1e-3)
    table = {"theta_deg": theta, "phi_deg": phi, "gain_db": gain_db.round(3)}
    case = lobes.Case(np.ones((8, 8), bool), (0.5, 0.5), None, (0.0, 0.0), table, "first-null")
    assert abs(lobes.error_db(case)) < 0.01


@pytest.mark.parametrize("seed", range(6))
def test_the_direction_that_is_reported_has_the_level(seed):
    """Equal currents repeat a lobe at −Δ, where a tilted element may put the skirt of its beam instead."""
    table = lobes.random_case(2095, "narrow", "tapered", "first-null").table
    layout, grid = random_layout((3, 4), 10, seed), fas.Grid(3, 4)
    found = fas.evaluate(layout, grid, element=table, mainlobe="first-null")
    there = fas.pattern_db(layout, grid, found.psll_u, found.psll_v, element=table)
    assert there == pytest.approx(found.psll_db, abs=0.001)


def round_element(gain_db):
    theta = np.arange(91.0)
    return {"theta_deg": theta, "phi_deg": [0], "gain_db": gain_db(np.radians(theta))}


def test_the_ripple_of_a_measured_element_is_no_sidelobe_along_a_lines_fan():
    noise = np.random.default_rng(0).normal(0, 0.1, 91)
    element = round_element(lambda theta: noise)
    level = fas.psll(np.ones((16, 1)), fas.Grid(16, 1), element=element, mainlobe="first-null")
    assert level == pytest.approx(-13.15, abs=0.5)


def test_a_main_lobe_that_the_element_pulls_far_off_the_beam_is_no_sidelobe():
    """Two ports 0.4 λ apart have no sidelobe, wherever cos^20 θ moves their top."""
    level = fas.psll(np.ones((2, 1)), fas.Grid(2, 1, 0.4), beams=(50, 0), element=20, mainlobe="first-null")
    assert level < -20


def test_the_worst_lobe_of_a_scanned_dipole_names_the_beam_that_has_it():
    layout, grid = np.ones((9, 9)), fas.Grid(9, 9, 1.1, triangular=True)
    figures = fas.evaluate(layout, grid, scan=30, element="dipole")
    element, (u, v) = reference.dipole_power(0.47), np.array([figures.psll_beam]).T
    lobe = np.array([figures.psll_u]), np.array([figures.psll_v])
    power = reference.power(grid.positions, lobe[0] - u, lobe[1] - v) * element(*lobe) / element(u, v)
    assert figures.psll_db > 1  # the grating lobe lies nearer to broadside than the beam
    assert 10 * np.log10(power[0]) == pytest.approx(figures.psll_db, abs=0.02)
