"""The drive of a given layout."""

import numpy as np
import pytest
from scipy.signal.windows import chebwin

import fas
from tests import reference
from tests.helpers import random_layout
from tests.search.weights import convex

GRID = fas.Grid(8, 8)
LAYOUT = random_layout((8, 8), 30, seed=3)
POINTS = GRID.positions[LAYOUT.ravel()]
RADIUS = 0.33
ZONE = {"centre": [-0.5, 0.2], "radius": 0.03, "depth_db": 60}


def fitted(**settings):
    settings = {"corners": True, "mainlobe": f"ellipse:{RADIUS}", **settings}
    return fas.optimize(fas.Problem(GRID, start=LAYOUT, moves=0, **settings), steps=1500)


def true_level(result, **region):
    return reference.psll(POINTS, (RADIUS,) * 2, ellipse=True, drive=result.weights, **region)


def efficiency(weights):
    return abs(weights.sum()) ** 2 / len(weights) / (abs(weights) ** 2).sum()


def top_of(result, element=lambda u, v: 1):
    aim = reference.cosines(*result.problem.region.beams[0])
    offsets = np.linspace(-0.1, 0.1, 401)
    level = reference.power(result.positions, offsets[:, None], offsets, result.weights)
    level *= element(offsets[:, None] + aim[0], offsets + aim[1])
    return offsets[list(np.unravel_index(level.argmax(), level.shape))]


# On the long line, tapers that differ by 0.025 lie within 0.01 dB, and rounding picks among them.
@pytest.mark.parametrize(
    ("ports", "level_db", "weight_error"),
    [(9, -20, 0.001), (30, -30, 0.001), (48, -55, 0.001), (100, -25, 0.04)],
)
def test_a_filled_line_gets_dolph_chebyshev(ports, level_db, weight_error):
    edge = 2 / np.pi * np.arccos(1 / np.cosh(np.arccosh(10 ** (-level_db / 20)) / (ports - 1)))
    result = fas.optimize(fas.Problem(ports, ports, corners=True, amplitudes="free", mainlobe=edge), steps=10)
    true_db = reference.psll(result.positions, (edge, np.inf), drive=result.weights)
    assert [result.psll_db, true_db] == pytest.approx([level_db, level_db], abs=0.02)
    np.testing.assert_allclose(result.weights, chebwin(ports, -level_db), atol=weight_error)


def test_a_limit_on_the_width_gives_the_chebyshev_taper_of_that_width():
    x = np.cosh(np.arccosh(10**1.5) / 19) / np.cosh(np.arccosh(10**1.5 / np.sqrt(2)) / 19)
    width = 2 * np.degrees(np.arcsin(2 / np.pi * np.arccos(1 / x)))
    problem = fas.Problem(20, 20, corners=True, amplitudes="free", mainlobe="first-null", beamwidth=width)
    result = fas.optimize(problem, steps=10)
    assert result.psll_db == pytest.approx(-30, abs=0.05)
    assert fas.beamwidths(result.layout, result.problem, weights=result.weights)[0] <= width


@pytest.mark.parametrize("beam", [(0, 0), (30, 20)])
def test_amplitudes_reach_the_convex_optimum(beam):
    result = fitted(amplitudes="free", beams=beam)
    bound_db = convex.lowest_db(convex.phasors(POINTS, convex.directions(RADIUS, beam)), np.ones(30))
    assert (result.layout == LAYOUT).all()
    assert result.weights.min() >= 0
    assert bound_db <= true_level(result, beams=[beam]) < bound_db + 0.05
    assert result.psll_db == pytest.approx(true_level(result, beams=[beam]), abs=0.01)


def test_a_limited_range_reaches_its_own_optimum():
    result = fitted(amplitudes="free", amplitude_range_db=4)
    pairs = (np.eye(30)[:, None] - 10**0.2 * np.eye(30)).reshape(-1, 30)
    bound_db = convex.lowest_db(convex.phasors(POINTS, convex.directions(RADIUS)), np.ones(30), pairs)
    assert result.weights.max() / result.weights.min() <= 10**0.2 * (1 + 1e-9)
    assert bound_db <= true_level(result) < bound_db + 0.05


def test_free_phases_make_a_null_60_db_deep_at_the_optimum():
    result = fitted(phases="free", beams=(20, 0), quiet_zones=ZONE, min_efficiency=0.01)
    in_zone = np.outer(np.linspace(0, 0.03, 8), np.exp(1j * np.linspace(0, 2 * np.pi, 200))).ravel()
    in_zone = np.c_[in_zone.real, in_zone.imag] + ZONE["centre"] - np.array(reference.cosines(20, 0))
    rows = np.r_[
        convex.phasors(POINTS, convex.directions(RADIUS, (20, 0))), 1000 * convex.phasors(POINTS, in_zone)
    ]
    pointing = np.c_[np.zeros((3, 30)), np.c_[POINTS, np.ones(30)].T]
    bound_db = convex.lowest_db(
        np.c_[rows, 1j * rows], np.r_[np.ones(30), np.zeros(30)], np.r_[pointing, -pointing]
    )
    zone_db = true_level(result, beams=[(20, 0)], zone=ZONE)
    assert bound_db <= max(true_level(result, beams=[(20, 0)]), zone_db + 60) < bound_db + 0.05
    assert result.objective_db == pytest.approx(zone_db + 60, abs=0.05)
    assert top_of(result) == pytest.approx([0, 0], abs=1e-3)


def test_phases_alone_make_a_deep_null():
    result = fitted(phases="free", amplitudes="equal", quiet_zones=ZONE | {"depth_db": 45})
    np.testing.assert_allclose(abs(result.weights), 1)
    assert true_level(result, zone=ZONE) < -50
    assert top_of(result) == pytest.approx([0, 0], abs=1e-3)


def test_free_phases_point_the_whole_pattern_with_its_element():
    result = fitted(phases="free", beams=(40, 0), element="cos^2")
    assert top_of(result, lambda u, v: (1 - u * u - v * v) ** 2) == pytest.approx([0, 0], abs=1e-3)


def test_free_phases_undo_coupling():
    coupled, ideal = (fitted(phases="free", element="dipole", coupling=each) for each in ("wire", None))
    # The wire model's own pattern differs a little from the sinusoidal current's.
    assert coupled.psll_db == pytest.approx(ideal.psll_db, abs=0.1)
    assert coupled.psll_db < fitted(amplitudes="free", coupling="wire").psll_db - 0.2


def test_one_set_of_amplitudes_is_the_best_for_all_coupled_beams():
    from scipy.optimize import minimize

    result = fitted(amplitudes="free", coupling="wire", beams=[(0, 0), (25, 90)])

    def level(weights):
        return fas.psll(LAYOUT, result.problem, weights=abs(weights))

    nearby = minimize(level, result.weights, method="Powell", options={"maxfev": 600})
    assert result.psll_db < min(nearby.fun + 0.05, level(np.ones(30)) - 1)


def test_the_efficiency_is_held_and_named_when_it_sets_the_level():
    dense = {"grid": "12", "spacing": 0.2, "active": 12, "corners": True, "phases": "free", "mainlobe": 0.35}
    with pytest.warns(UserWarning, match="min_efficiency = 0.5 sets the level"):
        held = fas.optimize(fas.Problem(**dense), steps=10)
    loose = fas.optimize(fas.Problem(**dense, min_efficiency=0.01), steps=10)
    assert 0.5 <= efficiency(held.weights) < 0.506
    assert loose.psll_db < held.psll_db - 1


def test_ports_that_end_at_0_are_unused():
    """A short line with a wide main lobe has no use for a port far away."""
    ports = fas.Ports(np.c_[[*np.arange(8) / 2, 30.13], np.zeros(9)])
    with pytest.warns(UserWarning, match="1 of the 9 ports end at a weight of 0"):
        result = fas.optimize(fas.Problem(ports, 9, amplitudes="free", mainlobe=0.4), steps=10)
    assert result.weights[-1] == 0
    assert fas.evaluate(result.layout, result.problem, weights=result.weights).unused == 1


def test_mirror_images_share_their_amplitude():
    problem = fas.Problem("9x8", 32, amplitudes="free", symmetry="quadrant", beams=(25, 30), mainlobe=0.3)
    result = fas.optimize(problem, steps=300)
    sheet = np.zeros((9, 8))
    sheet[result.layout] = result.weights
    assert np.ptp(result.weights) > 0.1
    np.testing.assert_allclose(sheet, sheet[::-1])
    np.testing.assert_allclose(sheet, sheet[:, ::-1])


def test_chosen_phase_bits_beat_rounded_ones_and_keep_the_taper():
    grid, taper = fas.Grid(10, 10), np.outer(chebwin(10, 30), chebwin(10, 30)).ravel()
    settings = {"beams": (20, 0), "mainlobe": "ellipse:0.37", "phase_bits": 3}
    start = {"positions": grid.positions, "amplitudes": taper}
    problem = fas.Problem(grid, 100, corners=True, start=start, moves=0, amplitudes="kept", **settings)
    result = fas.optimize(problem, steps=3000)
    steps = np.angle(result.excitation) / (np.pi / 4)
    np.testing.assert_allclose(steps, steps.round(), atol=1e-9)
    np.testing.assert_allclose(abs(result.weights), taper / taper.max())
    level_db = reference.psll(
        grid.positions, (0.37, 0.37), beams=[(20, 0)], ellipse=True, drive=result.weights
    )
    assert level_db < fas.psll(np.ones((10, 10)), grid, weights=taper, **settings) - 3
    assert abs(top_of(result)).max() < 0.01
