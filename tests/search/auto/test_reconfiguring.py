"""Searches from a start."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

import fas
from fas.search.descent.rules import TetheredOrbits
from tests import reference
from tests.helpers import random_layout

ZONE = {"centre": [0.5, 0], "radius": 0.05, "depth_db": 12}
PORTS = {
    "grid": {"grid": "9x8"},
    "line": {"grid": 25},
    "symmetric": {"grid": "9x9", "symmetry": "quadrant"},
    "dense": {"size": "3x3", "spacing": 0.25, "min_distance": 0.5},
    "list": {"ports": np.random.default_rng(0).uniform(0, 4, (50, 2)), "min_distance": 0.3},
    "free": {"size": "4x4", "spacing": "free", "min_distance": 0.5},
    "free and symmetric": {"size": 10, "spacing": "free", "min_distance": 0.5, "symmetry": "point"},
}
CHANGES = [
    {"quiet_zones": ZONE},
    {"active": 8},
    {"active": 16},
    {"min_distance": 0.6},
    {"at_most": True},
    {"beamwidth": 25},
    {"amplitudes": "free"},
    {"coupling": "wire"},
    {"phase_bits": 3, "beams": (20, 0)},
]


@cache
def built(kind, **settings):
    return fas.optimize(fas.Problem(active=12, **PORTS[kind], **settings), steps=300)


def new_ports(result, start):
    distances = np.hypot(*(result.positions[:, None] - start.positions).T)
    return int((distances.min(axis=0) > 1e-8).sum())


@hypothesis_settings(max_examples=60)
@given(
    st.sampled_from(list(PORTS)),
    st.sampled_from(CHANGES),
    st.sampled_from([None, 0, 1, 4, 8]),
    st.sampled_from([None, None, 0.3, 1]),
)
def test_every_setting_keeps_the_limits_or_is_refused_by_name(kind, changes, moves, travel):
    start = built(kind)
    try:
        result = fas.optimize(fas.Problem(start=start, moves=moves, travel=travel, **changes), steps=60)
    except fas.InputError as error:
        # Only a start that breaks a new constraint may be refused, and only for its limits.
        assert changes.keys() & {"active", "min_distance", "coupling"}
        assert (moves, travel) != (None, None)
        assert error.key in ("moves", "travel", "symmetry") and error.key in str(error)
        assume(False)
    assert result.problem.violation(result.layout) is None
    assert len(result.moves) == new_ports(result, start) <= (16 if moves is None else moves)
    assert np.nanmax(np.hypot(*(result.moves.targets - result.moves.origins).T), initial=0) <= (travel or 99)


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        *((kind, {}) for kind in PORTS),
        ("grid", {"phases": "free"}),
        ("grid", {"phase_bits": 2, "beams": (20, 0)}),
        ("free", {"amplitudes": "free"}),
    ],
)
def test_no_result_is_worse_than_a_feasible_start(kind, settings):
    start = built(kind, **settings)
    for limits in ({}, {"moves": 4}, {"travel": 0.5}):
        assert fas.optimize(fas.Problem(start=start, **limits), steps=2).psll_db <= start.psll_db + 1e-3


@pytest.mark.parametrize("travel", [None, 0.5])
def test_one_move_is_the_best_of_all(travel):
    start, levels = random_layout((5, 4), 7, seed=2), []
    for off, on in product(np.argwhere(start), np.argwhere(~start)):
        if travel is None or abs(off - on).sum() == 1:
            layout = start.copy()
            layout[tuple(off)], layout[tuple(on)] = False, True
            levels.append(reference.grid_psll(layout))
    result = fas.optimize(fas.Problem(start=start, corners=True, moves=1, travel=travel), steps=1000)
    assert result.objective_db == pytest.approx(min(levels), abs=0.01)


@pytest.mark.parametrize(
    "settings",
    [
        {"grid": "20x20"},
        {"grid": "20x20", "amplitudes": "free"},
        {"grid": "14x14", "coupling": "wire"},
        {"size": "6x6", "spacing": 0.125, "min_distance": 0.5},
        {"size": "7x7", "spacing": "free", "min_distance": 0.5},
    ],
    ids=["grid", "weights", "coupling", "dense", "free"],
)
def test_each_further_move_helps_against_an_interferer(settings):
    start = fas.optimize(fas.Problem(active=60, **settings), steps=600)
    worst = fas.evaluate(start.layout, start.problem, weights=start.weights)
    zone = {"centre": [worst.psll_u, worst.psll_v], "radius": 0.02, "depth_db": 15}
    problems = (fas.Problem(start=start, quiet_zones=zone, moves=moves) for moves in (0, 3, 20))
    none, few, many = (fas.optimize(problem, steps=600).objective_db for problem in problems)
    assert many < few < none - 0.3


def test_spares_make_up_for_dead_ports():
    start = fas.optimize(fas.Problem("24x24", 120), steps=2000)
    dead = start.layout & (np.cumsum(start.layout).reshape(24, 24) % 15 == 0)
    result = fas.optimize(fas.Problem(start=start, forced_off=dead, moves=8), steps=1000)
    assert (result.layout & start.layout == start.layout & ~dead).all()
    lost_db = reference.grid_psll(start.layout & ~dead) - start.psll_db
    assert reference.grid_psll(result.layout) < start.psll_db + lost_db / 2


def test_a_grids_ports_can_be_set_free():
    start = built("grid")
    result = fas.optimize(fas.Problem(start=start, spacing="free", min_distance=0.4, travel=0.1), steps=300)
    assert result.moves.longest <= 0.1
    assert result.psll_db < start.psll_db - 0.5


def test_free_ports_that_stand_too_close_are_pushed_apart():
    points = np.array([[-1.5, 1], [0, 0], [0.3, 0], [1, 1], [1, -1]])
    problem = fas.Problem(start=points, size="4x4", spacing="free", min_distance=0.5, travel=0.11)
    result = fas.optimize(problem, "descent", steps=20)
    assert result.problem.violation(result.layout) is None
    with pytest.raises(fas.InputError, match="No repair within travel"):
        fas.optimize(problem.changed(travel=0.09), steps=20)


@pytest.mark.parametrize("travel", [None, 0.2])
def test_the_slopes_of_tethered_ports(travel):
    rng = np.random.default_rng(0)
    orbits = TetheredOrbits(rng.uniform(-2, 2, (6, 2)), "none", False, travel)
    values, pull = orbits.start + rng.normal(0, 0.3, 12), rng.normal(size=(6, 2))
    for step in rng.normal(0, 1e-5, (4, 12)):
        difference = np.vdot(pull, orbits.points(values + step) - orbits.points(values - step)) / 2
        assert orbits.slopes(values, pull) @ step == pytest.approx(difference, rel=1e-5)


@pytest.mark.parametrize("algorithm", ["iga", "cga", "ift", "gwo", "chicken", "random", "exhaustive"])
def test_the_other_algorithms_are_refused_by_name(algorithm):
    with pytest.raises(fas.InputError, match=f"{algorithm} .* does not support start, moves or travel"):
        fas.optimize(fas.Problem(start=built("grid"), moves=2), algorithm)


def test_a_list_without_spare_ports_says_so():
    ports = fas.Ports(built("free").positions)
    with pytest.warns(UserWarning, match="none can move.*spacing: free"):
        fas.optimize(fas.Problem(ports, start=np.ones(12), travel=0.2), steps=5)
