"""first-null, beamwidth, at_most and cuts in a search."""

import numpy as np
import pytest

import fas
from tests import reference

BRIEF = {
    "iga": {"generations": 40},
    "gwo": {"generations": 10},
    "ift": {"iterations": 50},
    "tabu": {"steps": 3000},
}


def test_haupts_line_with_no_width_set_by_hand():
    result = fas.optimize(fas.Problem("200", 154, mainlobe="first-null", beamwidth=0.582))
    assert result.psll_db == pytest.approx(reference.first_null_psll(result.positions), abs=0.01)
    assert reference.half_power_width(result.positions, 0) <= 0.582
    assert result.psll_db < -23.1


@pytest.mark.parametrize("algorithm", BRIEF)
@pytest.mark.parametrize("mainlobe", ["first-null", "box"])
def test_the_beam_meets_its_limit_in_each_plane(algorithm, mainlobe):
    problem = fas.Problem("16x12", 80, mainlobe=mainlobe, beamwidth=(6.5, 9))
    points = fas.optimize(problem, algorithm, **BRIEF[algorithm]).positions
    assert reference.half_power_width(points, 0) <= 6.5
    assert reference.half_power_width(points, 1) <= 9


@pytest.mark.parametrize("algorithm", BRIEF)
def test_at_most_uses_fewer_ports_where_that_is_lower(algorithm):
    result = fas.optimize(
        fas.Problem("12x12", 144, corners=True, at_most=True), algorithm, **BRIEF[algorithm]
    )
    assert result.active == result.layout.sum() < 144
    assert reference.grid_psll(result.layout) < reference.grid_psll(np.ones((12, 12))) - 2


def test_at_most_against_the_proven_optimum():
    best = min(fas.optimize(fas.Problem("14", m), "exhaustive").objective_db for m in range(1, 13))
    for algorithm in ("exhaustive", "tabu"):
        assert fas.optimize(fas.Problem("14", 12, at_most=True), algorithm).objective_db == pytest.approx(
            best, abs=0.002
        )


def test_a_search_on_the_cuts_gains_there_and_loses_elsewhere():
    cuts, whole = (fas.optimize(fas.Problem("20x20", 60, cuts=only), steps=3000) for only in (True, False))
    expected = max(reference.cut_psll(cuts.positions, axis, 0.1) for axis in (0, 1))
    assert cuts.objective_db == pytest.approx(expected, abs=0.01)
    assert cuts.psll_db < whole.psll_db - 2 < reference.grid_psll(cuts.layout) - 2


def test_ift_finds_a_deep_clipping_level_by_itself():
    problem = fas.Problem("70x70", fill=0.45, aperture="circle", mainlobe="ellipse:0.046")
    fixed = [
        fas.optimize(problem, "ift", trials=2, iterations=100, clip_db=clip).psll_db
        for clip in range(-36, -23, 2)
    ]
    assert fas.optimize(problem, "ift", iterations=100).psll_db < min(fixed) + 1 < -26


def test_a_large_grid_starts_from_a_taper():
    problem = fas.Problem("100x100", fill=0.4, aperture="circle", mainlobe="ellipse:0.032")
    assert fas.optimize(problem, steps=1000).psll_db < -30
