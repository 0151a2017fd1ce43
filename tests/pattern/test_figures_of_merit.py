import numpy as np
import pytest
from phased_array import array_factor_uv, array_factor_vectorized, compute_directivity
from scipy.optimize import brentq
from scipy.spatial.distance import pdist

import fas
from tests import reference
from tests.helpers import random_layout

GRID = fas.Grid(9, 7, (0.45, 0.6))
LAYOUT = random_layout(GRID.shape, 25)
POINTS = reference.positions(LAYOUT, GRID.spacing)


@pytest.mark.parametrize(
    ("shape", "dbi"), [((10, 10), 21.724), ((20, 10), 24.789), ((50, 50), 35.886), ((10, 1), 10)]
)
def test_directivity_of_filled_arrays(shape, dbi):
    assert fas.directivity(np.ones(shape), fas.Grid(*shape)) == pytest.approx(dbi, abs=1e-3)


@pytest.mark.parametrize(
    "grid",
    [GRID, fas.Grid(9, 7, 0.6, triangular=True), fas.Ports(GRID.positions**2 / 3 + GRID.positions * 2)],
)
@pytest.mark.parametrize(("beam", "q"), [((0, 0), None), ((40, 70), None), ((0, 0), 0), ((30, 200), 1.5)])
def test_directivity_against_quadrature(grid, beam, q):
    expected = reference.directivity(grid.positions[LAYOUT.ravel()], beam, q)
    assert fas.directivity(LAYOUT.reshape(grid.shape), grid, beams=beam, element=q) == pytest.approx(
        expected, abs=1e-3
    )


def test_pattern_and_directivity_against_phased_array_modeling():
    (x, y), (u, v) = POINTS.T, np.meshgrid(np.linspace(-0.7, 0.7, 31), np.linspace(-0.7, 0.7, 21))
    drive = np.exp(-2j * np.pi * x * 0.5)
    theirs = np.abs(array_factor_uv(u, v, x, y, drive, 2 * np.pi)) / 25
    np.testing.assert_allclose(
        10 ** (fas.pattern_db(LAYOUT, GRID, u, v, beams=(30, 0)) / 20), theirs, atol=1e-9
    )
    theta, phi = np.meshgrid(np.linspace(0, np.pi, 361), np.linspace(0, 2 * np.pi, 721), indexing="ij")
    field = array_factor_vectorized(theta, phi, x, y, drive, 2 * np.pi)
    expected = 10 * np.log10(compute_directivity(theta, phi, field))
    assert fas.directivity(LAYOUT, GRID, beams=(30, 0)) == pytest.approx(expected, abs=0.02)


def test_a_beam_at_30_degrees_peaks_at_plus_one_half():
    axis = np.linspace(-1, 1, 201)
    levels = fas.pattern_db(LAYOUT, GRID, axis[:, None], axis, beams=(30, 0))
    assert axis[list(np.unravel_index(levels.argmax(), levels.shape))] == pytest.approx([0.5, 0])
    np.testing.assert_allclose(
        10 ** (levels / 10), reference.power(POINTS, axis[:, None] - 0.5, axis), atol=1e-9
    )


@pytest.mark.parametrize("theta", [0, 40])
def test_beamwidths_of_a_filled_array(theta):
    def half_width(n):
        return brentq(
            lambda u: np.sin(n * np.pi * u / 2) / (n * np.sin(np.pi * u / 2)) - 0.5**0.5, 1e-6, 2 / n
        )

    u0 = np.sin(np.radians(theta))
    expected = np.arcsin(u0 + half_width(20)) - np.arcsin(u0 - half_width(20)), 2 * np.arcsin(half_width(10))
    assert fas.beamwidths(np.ones((20, 10)), fas.Grid(20, 10), beams=(theta, 0)) == pytest.approx(
        np.degrees(expected), abs=1e-4
    )


def test_a_fan_beam_has_no_width_across():
    assert np.isnan(fas.beamwidths(np.ones((10, 1)), fas.Grid(10, 1))[1])


def test_the_papers_sampled_measure_gives_its_figure():
    assert fas.sampled_psll(np.ones((50, 50)), fas.Grid(50, 50)) == pytest.approx(-13.15, abs=0.005)


@pytest.mark.parametrize(
    "region", [{}, {"beams": [(35, 20), (50, 200)], "element": 1}, {"scan": 50, "bandwidth": 0.3}]
)
def test_the_worst_lobe_is_where_evaluate_says(region):
    found = fas.evaluate(LAYOUT, GRID, **region)
    direction, beam = np.array([found.psll_u, found.psll_v]), np.array(found.psll_beam)
    taper = ((1 - direction @ direction) / (1 - beam @ beam)) ** region.get("element", 0)
    power = reference.power(POINTS, *((direction - beam) * found.psll_frequency_ratio)[:, None])[0]
    assert 10 * np.log10(power * taper) == pytest.approx(found.psll_db, abs=1e-6)
    assert reference.cosines(found.psll_theta_deg, found.psll_phi_deg) == pytest.approx(direction)


def test_smallest_spacing():
    points = np.random.default_rng(1).uniform(0, 9, (200, 2))
    assert fas.evaluate(np.ones(200), fas.Ports(points)).min_spacing_wavelengths == pytest.approx(
        pdist(points).min()
    )


def test_each_monte_carlo_trial_against_the_reference():
    errors = {"failures": 0.1, "phase_error": 25, "amplitude_error": 2, "trials": 6, "seed": 3}
    spread, rng = (
        fas.tolerance(LAYOUT, GRID, beams=(30, 60), mainlobe="box", **errors),
        np.random.default_rng(3),
    )
    for level in spread.psll_db:
        drive = (
            (rng.random(25) >= 0.1)
            * 10 ** (rng.normal(0, 2, 25) / 20)
            * np.exp(1j * np.radians(rng.normal(0, 25, 25)))
        )
        assert level == pytest.approx(
            reference.grid_psll(LAYOUT, GRID.spacing, beams=[(30, 60)], drive=drive), abs=0.01
        )
    assert (spread.median_db, spread.p95_db) == (sorted(spread.psll_db)[2], spread.psll_db.max())
