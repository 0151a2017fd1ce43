"""The margin to an envelope and the figures of a shaped beam, against closed forms and the reference."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal.windows import chebwin

import fas
from tests import reference

ELEMENTS = {
    "isotropic": None,
    "cos^1.5": lambda u, v: np.maximum(1 - u * u - v * v, 0) ** 1.5,
    "dipole": reference.dipole_power(0.47),
}
SEEDS = st.integers(0, 10**6)


def some_array(rng):
    shape = (rng.integers(8, 30), 1) if rng.random() < 0.4 else rng.integers(4, 9, 2)
    layout = rng.random(shape) < rng.uniform(0.6, 1)
    layout[0, 0] = layout[-1, -1] = True
    return layout, fas.Grid(*shape, spacing=0.45)


def some_envelope(rng):
    count = rng.integers(1, 5)
    angles = rng.uniform(5, 30) + np.sort(np.r_[0, rng.uniform(0, 80, count - 1)])
    angles[-1] = angles[-1 - (count > 2 and rng.random() < 0.4)]  # a step
    levels = np.sort(rng.uniform(-35, -5, count))[::-1]
    return np.c_[angles, rng.permutation(levels) if rng.random() < 0.3 else levels].tolist()


@pytest.mark.filterwarnings("ignore:This window is not suitable")
def test_a_chebyshev_line_keeps_its_distance_from_the_lowest_point():
    figures = fas.evaluate(
        np.ones((32, 1)), fas.Grid(32, 1), weights=chebwin(32, 40), envelope="8,-25;30,-33"
    )
    assert (figures.margin_db, figures.objective_db, figures.psll_db) == pytest.approx((7, -7, -40), abs=0.01)


@settings(max_examples=15)
@given(SEEDS, st.sampled_from(list(ELEMENTS)))
def test_the_envelope_follows_the_beam(seed, element):
    rng = np.random.default_rng(seed)
    (layout, grid), envelope, beam = some_array(rng), some_envelope(rng), rng.uniform(0, (55, 360))
    weights = rng.uniform(0.3, 1, layout.sum()) * np.exp(0.2j * rng.normal(size=layout.sum()))
    weights = weights if seed % 2 else None
    array = fas.Array(layout, grid, envelope=envelope, beams=beam, element=element, weights=weights)
    figures, how = fas.evaluate(array), {"drive": weights, "element": ELEMENTS[element]}
    assert figures.margin_db == pytest.approx(
        reference.margin(array.positions, envelope, beam, **how), abs=0.02
    )
    flat = [[envelope[0][0], 0]]
    assert figures.psll_db == pytest.approx(-reference.margin(array.positions, flat, beam, **how), abs=0.02)


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("bandwidth", [0, 0.2])
def test_it_holds_for_every_beam_of_a_cone_and_over_the_band(element, bandwidth):
    envelope, how = [[9, -12], [25, -22], [70, -26]], {"element": ELEMENTS[element]}
    array = fas.Array(np.ones((16, 1)), fas.Grid(16, 1, spacing=0.4), envelope=envelope, element=element)
    margin_db = fas.evaluate(array, scan=40, bandwidth=bandwidth).margin_db
    sampled_db = min(
        reference.margin(array.positions, envelope, (theta, 0), ratio=ratio, **how)
        for theta in np.linspace(0, 40, 9 if bandwidth else 41)
        for ratio in {1 - bandwidth / 2, 1, 1 + bandwidth / 2}
    )
    assert sampled_db - 0.15 < margin_db < sampled_db + 0.01
    assert margin_db < fas.evaluate(array).margin_db - 0.2


def test_a_cone_of_coupled_ports_is_as_bad_as_its_worst_beam():
    array = fas.Array(np.ones((5, 4)), fas.Grid(5, 4), coupling="wire", envelope="30,-10;60,-20")
    beams = [(theta, phi) for theta in (10, 20) for phi in range(0, 91, 15)]
    assert fas.evaluate(array, scan=20).margin_db == pytest.approx(
        fas.evaluate(array, beams=beams).margin_db, abs=0.1
    )


def test_a_quiet_zone_lowers_the_envelope():
    zone, envelope = {"centre": [0.42, 0], "radius": 0.1, "depth_db": 15}, [[16, -10], [60, -25]]
    array = fas.Array(np.ones((12, 12)), fas.Grid(12, 12), envelope=envelope)
    margin_db = fas.evaluate(array, quiet_zones=zone).margin_db
    assert margin_db == pytest.approx(reference.margin(array.positions, envelope, zone=zone), abs=0.02)
    assert margin_db < fas.evaluate(array).margin_db - 5


def test_the_ripple_of_two_ports():
    coverage = {"u": [-0.2, 0.5], "ripple_db": 1, "transition": 0.2}  # their field is cos(πu/2)
    with pytest.warns(UserWarning, match="misses ripple_db = 1 by 2.01 dB"):
        figures = fas.evaluate(np.ones((2, 1)), fas.Grid(2, 1), coverage=coverage)
    assert figures.ripple_db == pytest.approx(10 * np.log10(2))
    assert figures.ripple_excess_db == pytest.approx(10 * np.log10(2) - 1)
    assert figures.psll_db == pytest.approx(20 * np.log10(np.cos(0.2 * np.pi)), abs=1e-3)
    assert (figures.directivity_dbi, figures.least_directivity_dbi) == pytest.approx(
        (10 * np.log10(2), 0), abs=1e-6
    )


def test_a_transition_above_the_top_fails_the_ripple():
    coverage = {"u": [0.5, 0.55], "ripple_db": 3, "transition": 0.6}
    with pytest.warns(UserWarning, match="rises 3.01 dB above the top"):
        assert fas.evaluate(np.ones((2, 1)), fas.Grid(2, 1), coverage=coverage).ripple_excess_db > 3


def test_a_null_at_the_coverages_centre_is_refused():
    with pytest.raises(fas.InputError, match="null at the centre"):
        fas.evaluate(
            np.ones((4, 1)), fas.Grid(4, 1), coverage={"u": [0.4, 0.6], "ripple_db": 1, "transition": 0.1}
        )


def sector_weights(points, centre, half_width):
    """The windowed transform of a flat top."""
    window = np.cos(np.pi * points / (np.ptp(points, axis=0) + 2)).prod(axis=1)
    return np.sinc(2 * half_width * points).prod(axis=1) * window * np.exp(-2j * np.pi * points @ centre)


@settings(max_examples=12)
@given(SEEDS, st.sampled_from(list(ELEMENTS)))
def test_anyones_shaped_beam(seed, element):
    rng = np.random.default_rng(seed)
    shape = [
        {"u": [0.15, 0.45], "profile": "cosecant"},
        {"u": [0.15, 0.45], "v": [-0.1, 0.15], "profile": [[0.1, 0], [0.27, -2], [0.5, 1]]},
        {"centre": [0.3, 0.05], "radius": 0.15},
        {"centre": [0.3, 0], "radius": 0.17, "profile": [[0, -2], [0.1, 0], [0.2, -1]]},
    ][seed % 4]
    coverage, grid = (
        shape | {"ripple_db": 1, "transition": 0.25},
        fas.Grid(10, 9) if seed % 4 else fas.Grid(24, 1),
    )
    weights = sector_weights(grid.positions, (0.3, 0), 0.28) * (
        1 + 0.1 * rng.normal(size=(len(grid.positions), 2)) @ (1, 1j)
    )
    array = fas.Array(np.ones(grid.shape), grid, weights=weights, element=element, coverage=coverage)
    figures = fas.evaluate(array)
    psll_db, ripple_db, _ = reference.shaped_beam(grid.positions, weights, coverage, ELEMENTS[element])
    assert (figures.psll_db, figures.ripple_db) == pytest.approx((psll_db, ripple_db), abs=0.02)
    assert array.excitation == pytest.approx(weights)


@pytest.mark.parametrize("shape", [(32, 1), (14, 14)])
@pytest.mark.parametrize("centre", [(0, 0), (0.25, 0)])
def test_a_flat_top_is_one_beam_without_a_coverage(shape, centre):
    grid = fas.Grid(*shape)
    points = grid.positions
    weights = np.sinc(0.7 * points).prod(axis=1) * np.exp(-2j * np.pi * points @ centre)
    u = np.linspace(-1, 1, 20_001)
    along = 10 * np.log10(reference.power(points, u, 0 * u, weights * np.exp(2j * np.pi * points @ centre)))
    tops = along[1:-1][(along[1:-1] > along[:-2]) & (along[1:-1] > along[2:])] - along.max()
    assert np.count_nonzero(tops > -3) > 1
    assert fas.psll(np.ones(shape), grid, weights=weights) == pytest.approx(tops[tops < -3].max(), abs=0.02)


def test_a_flat_tops_grating_lobe_still_counts():
    grid = fas.Grid(24, 1, spacing=1.1)
    assert fas.psll(np.ones((24, 1)), grid, weights=np.sinc(0.3 * grid.positions[:, 0])) == pytest.approx(
        0, abs=0.01
    )
