"""cuts and field_of_view, and the warnings that come with a result."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fas
from fas.pattern.bounds import chebyshev_bound_db
from tests import reference
from tests.helpers import random_layout

GRID = fas.Grid(12, 9, (0.7, 0.55))
LOBE = reference.box(GRID.shape, GRID.spacing)
seeds, beams = st.integers(0, 2**32), st.tuples(st.floats(0, 30), st.floats(0, 360))


@given(seed=seeds, beam=beams)
def test_cuts(seed, beam):
    layout = random_layout(GRID.shape, 40, seed)
    points = reference.positions(layout, GRID.spacing)
    cuts = [reference.cut_psll(points, axis, LOBE[axis], beam) for axis in (0, 1)]
    whole = reference.one_beam_psll(points, LOBE, beam)
    for only_cuts, level in ((True, max(cuts)), (False, whole)):
        found = fas.evaluate(layout, GRID, beams=beam, cuts=only_cuts, mainlobe="box")
        levels = [found.psll_db, found.whole_psll_db, found.cut_u_db, found.cut_v_db]
        assert levels == pytest.approx([level, whole, *cuts], abs=0.01)


@given(seed=seeds, beam=beams, view=st.floats(30, 90), q=st.sampled_from([0, 1]))
def test_field_of_view(seed, beam, view, q):
    layout = random_layout(GRID.shape, 40, seed)
    expected = reference.one_beam_psll(
        reference.positions(layout, GRID.spacing),
        LOBE,
        beam,
        view=view,
        element=lambda u, v: abs(1 - u * u - v * v) ** q,
    )
    assert fas.psll(layout, GRID, beams=beam, field_of_view=view, element=q, mainlobe="box") == pytest.approx(
        expected, abs=0.01
    )


def test_many_ports_off_a_grid():
    points = np.random.default_rng(0).uniform(0, 30, (4000, 2))
    expected = reference.psll(points, (0.04, 0.04))
    assert fas.psll(np.ones(4000), fas.Ports(points), mainlobe=0.04) == pytest.approx(expected, abs=0.01)


def test_the_chebyshev_bound_and_where_there_is_none():
    expected = -20 * np.log10(np.cosh(49 * np.arccosh(1 / np.cos(np.pi / 50))))
    assert chebyshev_bound_db(fas.Problem("50x50", 300)) == pytest.approx(expected)
    assert np.isnan(chebyshev_bound_db(fas.Problem("50x50", 300, element=1)))


def warnings_of(grid, active, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fas.optimize(fas.Problem(grid, active, **settings), steps=3000)
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("grid", "active", "settings", "message"),
    [
        (
            "20x10",
            108,
            {"symmetry": "quadrant", "corners": True, "mainlobe": "box:0.17,0.34"},
            "hides a sidelobe",
        ),
        ("10x10", 40, {"spacing": 1}, "a grating lobe holds every layout on this grid near 0 dB"),
        ("100", 30, {"mainlobe": "first-null"}, "shrank the array"),
        ("40", 30, {"mainlobe": "first-null", "beamwidth": 1}, "misses beamwidth by 1."),
        ("1x30", 20, {"beams": (30, 0)}, "give the beam as 30,90"),
    ],
)
def test_warnings(grid, active, settings, message):
    assert message in warnings_of(grid, active, **settings)


@pytest.mark.parametrize("active", [40, 200])  # the second ends near the Dolph–Chebyshev bound
def test_no_warning_on_a_plain_case(active):
    assert warnings_of("20x20", active) == ""
