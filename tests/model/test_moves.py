"""The moves between two layouts, and the fewest that repair a start."""

from itertools import combinations, permutations
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fas
from fas.model.ports.moves import moves_between
from tests import reference
from tests.helpers import random_layout

SEEDS = st.integers(0, 10_000)


def pairings(first, second):
    """(longest, total) of every way to pair the smaller set into the larger."""
    few, many = sorted((first, second), key=len)
    lengths = (np.hypot(*(few - many[list(order)]).T) for order in permutations(range(len(many)), len(few)))
    return [(round(each.max(initial=0), 9), each.sum()) for each in lengths]


@given(SEEDS, st.integers(0, 5), st.integers(0, 5))
def test_the_longest_move_is_shortest_and_then_the_total(seed, leaving, arriving):
    points = np.random.default_rng(seed).permutation(np.indices((6, 6)).reshape(2, -1).T / 2)
    staying, left, reached = points[:3], points[3 : 3 + leaving], points[10 : 10 + arriving]
    moves = moves_between(np.r_[staying, left], np.r_[reached, staying])
    assert (moves.longest, moves.total) == pytest.approx(min(pairings(left, reached)))
    assert moves.targets.tolist() == reached.tolist()
    origins = moves.origins[~np.isnan(moves.origins[:, 0])]
    assert sorted(np.r_[origins, moves.switched_off].tolist()) == sorted(left.tolist())


def fewest_moves(start, dead, active, distance, travel):
    """Over every layout of a small grid; None if there is none."""
    points, found = reference.positions(np.ones(start.shape, bool), 0.5), []
    start = set(np.flatnonzero(start))
    for ports in combinations(np.flatnonzero(~dead), active):
        if all(np.hypot(*(points[a] - points[b])) >= distance for a, b in combinations(ports, 2)):
            left, reached = points[list(start - set(ports))], points[list(set(ports) - start)]
            if travel is None or min(pairings(left, reached))[0] <= travel:
                found.append(len(reached))
    return min(found, default=None)


@given(SEEDS, st.integers(3, 5), st.sampled_from([0, 0.6]), st.sampled_from([None, 0.5, 1]))
def test_a_refusal_names_the_fewest_moves_that_would_do(seed, active, distance, travel):
    start, dead = random_layout((4, 4), 5, seed), random_layout((4, 4), 3, seed + 1)
    settings = {"active": active, "forced_off": dead, "min_distance": distance, "travel": travel}
    settings |= {"start": start, "corners": True}
    least = fewest_moves(start, dead, active, distance, travel)
    if least is None:
        with pytest.raises(fas.InputError, match="No repair within travel"):
            fas.Problem(**settings)
        return
    problem = fas.Problem(**settings, moves=least)
    assert problem.violation(problem.ports.fallback.reshape(4, 4)) is None
    if least:
        with pytest.raises(fas.InputError, match=f"The least that would do is {least}\\."):
            fas.Problem(**settings, moves=least - 1)


def test_a_layout_beyond_the_limits_is_a_violation():
    start, moved = np.zeros((2, 9, 1), bool)
    start[[1, 2, 4]] = moved[[1, 6, 7]] = True
    assert "2 moves" in fas.Problem(start=start, moves=1).violation(moved)
    assert "travel 2 λ" in fas.Problem(start=start, travel=1.5).violation(moved)
    assert fas.Problem(start=start, moves=2, travel="60mm", frequency="10GHz").violation(moved) is None


START = random_layout((8, 8), 20, seed=1)
FREE = {"start": np.array([[-1, 0.1], [0, 0], [0.3, 0], [1, 1]]), "size": "3x3", "spacing": "free"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"grid": "8x8", "active": 20, "travel": 1}, "travel counts from a start"),
        ({"start": START, "active": 23, "moves": 2}, "20 active ports, not 23. The least that would do is 3"),
        ({"start": START, "active": 23, "travel": 1}, "cannot give 23"),
        ({"start": START, "symmetry": "point", "travel": 1}, "travel with point symmetry"),
        ({"start": START, "travel": -1}, "negative"),
        ({"start": START, "moves": 2, "amplitudes": "kept"}, "kept needs"),
        ({"start": START & False, "active": 4}, "empty"),
        (FREE | {"min_distance": 0.5, "moves": 0}, "closer than min_distance. The least that would do is 1"),
        (FREE | {"size": "1x1", "travel": 0.2}, "outside the aperture. No repair within travel"),
        (FREE | {"symmetry": "point", "moves": 2}, "point symmetry only from a start that has it"),
        (FREE | {"size": 3}, r"port at \(-1, 0.1\) λ lies off the line"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(fas.InputError, match=message):
        fas.Problem(**settings)


def crowded():
    """Near the packing limit, where the solver cannot finish."""
    return {"start": random_layout((24, 24), 114, seed=5), "min_distance": 1.1}


def test_a_crowded_start_is_repaired():
    problem = fas.Problem(**crowded(), moves=105)
    result = fas.optimize(problem, steps=20)
    assert len(result.moves) <= 105
    assert fas.evaluate(result).min_spacing_wavelengths >= 1.1


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    def gives_up(*arguments, options, **more):
        assert "time_limit" not in options
        return SimpleNamespace(x=None, status=1)

    monkeypatch.setattr("scipy.optimize.milp", gives_up)
    assert fas.Problem(**crowded(), moves=113).active == 114
    with pytest.raises(fas.InputError, match="though fewer may exist"):
        fas.Problem(**crowded(), moves=10)
    with pytest.raises(fas.InputError, match="though one may exist"):
        fas.Problem(**crowded(), travel=3)
