"""The default search at budgets that are too short for all its stages. Steps make the tests repeat."""

import warnings

import numpy as np
import pytest

import fas
from fas.search.registry import choose
from fas.search.tabu.batches import BatchWalker
from fas.search.tabu.walker import Walker
from fas.search.warnings import search_warnings
from tests import reference

TWO_BEAMS = [(15, 0), (25, 180)]


@pytest.mark.parametrize("spacing", [0.25, "free"])
@pytest.mark.parametrize(
    "settings",
    [
        {"size": "9.5x5.5", "active": 32, "element": "cos^1", "beamwidth": 11.5, "beams": TWO_BEAMS},
        {"size": 28, "active": 28, "field_of_view": 60, "beams": TWO_BEAMS},
    ],
    ids=["plane", "line"],
)
def test_finer_ports_do_not_lose_to_the_half_wave_grid(settings, spacing):
    def median_db(spacing):
        problem = fas.Problem(**settings, spacing=spacing, min_distance=0.5)
        return np.median(
            [fas.optimize(problem, steps=800, seed=seed).history.best_db[-1] for seed in range(5)]
        )

    assert median_db(spacing) < median_db(0.5) + 0.25


@pytest.mark.parametrize("spacing", [0.125, "free"])
def test_a_beamwidth_is_met_before_finer_ports_are_placed(spacing):
    beams = [(39, 0), (25, 180)]
    problem = fas.Problem(
        size="5.5x6.5", spacing=spacing, min_distance=0.5, active=74, beams=beams, beamwidth=10.9
    )
    for seed in range(3):
        result = fas.optimize(problem, steps=600, seed=seed)
        assert max(fas.beamwidths(result)) <= 10.9 and result.psll_db < -12


@pytest.mark.parametrize(
    ("settings", "steps"),
    [
        ({"active": 20}, 7000),
        ({"active": 300}, 10_500),
        ({"active": 1000}, 20_000),
        ({"active": 20, "beamwidth": 3}, 20_000),
        ({"active": 20, "mainlobe": "ellipse:0.06"}, 20_000),
    ],
)
def test_only_a_single_walk_takes_fewer_steps_by_default(settings, steps):
    problem = fas.Problem("50x50", **settings)
    assert choose("auto", {}).on(problem).parameters.in_use() == {"steps": steps}
    assert choose("auto", {"steps": 123}).on(problem).parameters.in_use() == {"steps": 123}


@pytest.mark.parametrize("symmetry", ["none", "point"])
def test_batches_lower_a_large_array_in_fewer_steps(symmetry):
    problem = fas.Problem("72x72", 2000, mainlobe="ellipse:0.05", symmetry=symmetry)
    batches, single = (kind(problem, np.random.default_rng(0)) for kind in (BatchWalker, Walker))
    for walker in (batches, single):
        walker.advance(60, np.random.default_rng(1))
    layout = batches.best_layout.reshape(72, 72)
    assert problem.violation(layout) is None
    expected = reference.psll(reference.positions(layout, 0.5), (0.05, 0.05), ellipse=True)
    assert batches.best_db == pytest.approx(expected, abs=0.01)
    assert batches.best_db < single.best_db - 2


def is_said_to_be_falling(problem, steps):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fas.optimize(problem, steps=steps)
    return any("still falling fast" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("settings", "short", "ample"),
    [
        ({"grid": "40x40", "active": 200}, 50, 3000),
        ({"size": "6x6", "spacing": "free", "active": 50, "min_distance": 0.5}, 40, 10_000),
    ],
    ids=["grid", "free"],
)
def test_a_search_that_is_cut_short_says_so(settings, short, ample):
    assert is_said_to_be_falling(fas.Problem(**settings), short)
    assert not is_said_to_be_falling(fas.Problem(**settings), ample)


def test_a_long_set_up_is_announced_before_the_search(monkeypatch):
    problem = fas.Problem("64x64", 3000, coupling="wire")
    assert not search_warnings(choose("auto", {"seconds": 60}), problem)
    monkeypatch.setattr("fas.search.run.best_of", lambda *_: pytest.fail("it started"))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(UserWarning, match="far exceed seconds = 1 "):
            fas.optimize(problem, seconds=1)
