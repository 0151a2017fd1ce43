from itertools import combinations

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import fas
from fas.search.objective import Objective
from tests import reference
from tests.helpers import random_layout

BRIEF = {
    "cga": {"generations": 8, "population": 11},
    "iga": {"generations": 8, "population": 11},
    "random": {"generations": 2, "population": 11},
    "ift": {"trials": 4, "iterations": 15},
    "auto": {"steps": 300},
    "gwo": {"generations": 2, "population": 11},
    "chicken": {"generations": 2, "population": 11},
}
FREE_PORTS = np.random.default_rng(0).uniform(0, 5, (70, 2))
SETTINGS = [
    {"beams": [(30, 0), (20, 90)], "element": 1},
    {"scan": 45, "bandwidth": 0.2, "mainlobe": "ellipse"},
    {"quiet_zones": {"centre": [0.5, 0], "radius": 0.1, "depth_db": 8}},
    {"aperture": "circle", "forced_on": [(5, 5)], "forced_off": [(5, 6)]},
    {"spacing": 0.25, "min_distance": 0.5},
    {"grid": "11x9", "symmetry": "quadrant"},
    {"ports": "triangular", "symmetry": "point"},
    {"grid": None, "ports": FREE_PORTS, "min_distance": 0.3},
    {"grid": "1x40"},
    {"mainlobe": "first-null", "beamwidth": 14},
    {"at_most": True, "cuts": True, "symmetry": "point"},
    {"grid": None, "size": "6x5", "spacing": 0.8, "field_of_view": 40, "element": "dipole"},
    {"coupling": "wire", "ground": 0.25, "beams": (20, 45), "symmetry": "point"},
    {"coupling": "wire", "spacing": 0.25, "grid": "16x12", "bandwidth": 0.05},
]


def assert_feasible(layout, active, spacing, symmetry="none", min_distance=0, corners=False):
    assert layout.sum() == active
    assert corners or not layout[[0, 0, -1, -1], [0, -1, 0, -1]].any()
    assert symmetry == "none" or (layout == layout[::-1, ::-1]).all()
    assert symmetry != "quadrant" or (layout == layout[::-1]).all()
    assert pdist(reference.positions(layout, spacing)).min(initial=9) >= min_distance - 1e-6


@pytest.mark.parametrize("algorithm", BRIEF)
@pytest.mark.parametrize("settings", SETTINGS, ids=lambda settings: "+".join(settings))
def test_every_algorithm_takes_every_setting_and_repeats(algorithm, settings):
    problem = fas.Problem(**{"grid": "12x10", "active": 20, **settings})
    first, again, other = (
        fas.optimize(problem, algorithm, seed=seed, **BRIEF[algorithm]) for seed in (1, 1, 2)
    )
    assert problem.violation(first.layout) is None
    assert (first.layout == again.layout).all()
    assert first.history.best_db.tolist() == again.history.best_db.tolist() != other.history.best_db.tolist()
    assert (np.diff(first.history.best_db) <= 0).all()
    assert first.history.best_db[-1] == pytest.approx(
        fas.evaluate(first.layout, problem).objective_db, abs=1e-3
    )


@pytest.mark.parametrize("algorithm", BRIEF)
@given(
    shape=st.tuples(st.integers(5, 12), st.integers(5, 12)),
    active=st.integers(1, 30),
    symmetry=st.sampled_from(["none", "point", "quadrant"]),
    min_distance=st.sampled_from([0, 0.5, 0.8]),
    corners=st.booleans(),
)
def test_every_layout_of_every_generation_is_feasible(
    algorithm, shape, active, symmetry, min_distance, corners
):
    rules = {"symmetry": symmetry, "min_distance": min_distance, "corners": corners}
    try:
        problem = fas.Problem(fas.Grid(*shape, 0.3), active, **rules)
    except fas.InputError as error:  # only a count that the rules cannot give
        assert error.key == "active" and (symmetry != "none" or min_distance or active > np.prod(shape) - 4)
        assume(False)
    scored, score, consider = [], Objective.score, Objective.consider
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Objective, "score", lambda self, stack: scored.extend(stack.copy()) or score(self, stack)
        )
        patch.setattr(
            Objective, "consider", lambda self, one: scored.append(one.copy()) or consider(self, one)
        )
        result = fas.optimize(problem, algorithm, **BRIEF[algorithm])
    assert scored
    for layout in [*scored, result.layout]:
        assert_feasible(layout.reshape(shape), active, 0.3, **rules)


@pytest.mark.parametrize("algorithm", BRIEF)
@pytest.mark.parametrize("active", [64, 256])
def test_a_dense_fluid_grid_up_to_its_packing_limit(algorithm, active):
    problem = fas.Problem(fas.Grid(64, 64, 0.125), active, min_distance=0.5)
    assert_feasible(
        fas.optimize(problem, algorithm, **BRIEF[algorithm]).layout, active, 0.125, min_distance=0.5
    )


@pytest.mark.parametrize("algorithm", [*BRIEF, "exhaustive"])
def test_a_problem_with_one_layout(algorithm):
    problem = fas.Problem("6x6", 32)
    assert (fas.optimize(problem, algorithm, **BRIEF.get(algorithm, {})).layout == problem.allowed).all()


def test_the_papers_case():
    problem = fas.Problem(fas.Grid(50, 50), 300)
    random, cga, iga, ift, tabu = (
        fas.optimize(problem, name) for name in ("random", "cga", "iga", "ift", "tabu")
    )
    assert random.evaluations == cga.evaluations == iga.evaluations == 30_100
    assert iga.history.step.tolist() == list(range(301))
    assert iga.history.diversity[0] == pytest.approx(2 * 0.12 * 0.88, abs=0.002)
    assert (iga.history.mean_db >= iga.history.best_db - 1e-9).all()
    assert -15.8 > random.psll_db > -16.8 > max(cga.psll_db, iga.psll_db)
    assert ift.psll_db < -18.7
    assert -20.76 < tabu.psll_db < -20.3  # the first is the Dolph–Chebyshev limit


def test_exhaustive_against_the_reference():
    inner = [port for port in range(12) if port not in (0, 2, 9, 11)]
    layouts = [np.isin(np.arange(12), chosen).reshape(4, 3) for chosen in combinations(inner, 5)]
    result = fas.optimize(fas.Problem("4x3", 5), "exhaustive")
    assert result.evaluations == len(layouts)
    assert result.psll_db == pytest.approx(min(map(reference.grid_psll, layouts)), abs=0.01)


@pytest.mark.parametrize(
    ("grid", "active", "settings"),
    [
        ("5x5", 6, {}),
        ("5x5", 16, {}),
        ("1x20", 11, {}),
        ("9x9", 21, {"symmetry": "quadrant"}),
        ("7x6", 12, {"symmetry": "point", "beams": (30, 20)}),
        ("6x6", 5, {"spacing": 0.3, "min_distance": 0.5}),
    ],
)
def test_tabu_finds_the_proven_optimum(grid, active, settings):
    problem = fas.Problem(grid, active, **settings)
    optimum = fas.optimize(problem, "exhaustive").psll_db
    assert [fas.optimize(problem, seed=seed).psll_db for seed in range(3)] == pytest.approx(
        [optimum] * 3, abs=0.002
    )


def test_tabu_deepens_a_quiet_zone():
    zone = {"u": [0.4, 0.6], "v": [-0.1, 0.1], "depth_db": 10}
    layout = fas.optimize(fas.Problem("20x20", 150, quiet_zones=zone), steps=3000).layout
    assert reference.grid_psll(layout, zone=zone) < reference.grid_psll(layout) - 9


def test_restarts_keep_the_best_of_consecutive_seeds():
    problem = fas.Problem("14x14", 40)
    best = min(
        (fas.optimize(problem, seed=seed, steps=100) for seed in (5, 6, 7, 8)), key=lambda r: r.objective_db
    )
    together = fas.optimize(problem, seed=5, restarts=4, steps=100)
    assert (together.seed, together.psll_db) == (best.seed, best.psll_db)


@pytest.mark.parametrize("algorithm", BRIEF)
def test_a_time_budget_replaces_the_count(algorithm, monkeypatch):
    clock = iter(np.arange(0, 1000, 0.01))
    monkeypatch.setattr("fas.search.budget.working_seconds", lambda: next(clock))
    result = fas.optimize(fas.Problem("10x10", 20), algorithm, seconds=1, **BRIEF[algorithm])
    assert result.cpu_seconds == pytest.approx(1, abs=0.05)
    assert len(result.history) > 30


def test_fewest_ports_against_the_proven_minimum():
    needed = next(
        m for m in range(1, 17) if fas.optimize(fas.Problem("5x4", m), "exhaustive").objective_db <= -9
    )
    result = fas.fewest_ports(fas.Problem("5x4", 1), -9, steps=3000)
    assert (result.layout.sum(), result.psll_db <= -9) == (needed, True)


def test_fewest_ports_returns_its_best_when_the_target_is_out_of_reach():
    result = fas.fewest_ports(fas.Problem("8x8", 1, min_distance=0.6), -18, steps=500)
    assert -18 < result.psll_db < -10


FREE = {"size": "3x3", "spacing": "free", "active": 12, "min_distance": 0.5}


TAPER = {"amplitudes": "free", "mainlobe": "ellipse:0.4"}
KEPT = {"start": random_layout((8, 8), 20), "moves": 0, "beams": (20, 0), "phase_bits": 3}


@pytest.mark.parametrize(
    ("settings", "asked", "ran"),
    [
        ({"grid": "8x8", "active": 20}, "auto", "tabu"),
        ({"size": "3x3", "spacing": 0.25, "active": 12, "min_distance": 0.5}, "auto", "tabu"),
        (FREE, "auto", "descent"),
        ({"grid": "8x8", "active": 20} | TAPER, "auto", "auto"),
        ({"grid": "8x8", "active": 20} | TAPER, "tabu", "tabu"),
        (FREE | TAPER, "auto", "auto"),
        (FREE | TAPER, "descent", "descent"),
        (KEPT, "auto", "weights"),
        (KEPT, "tabu", "weights"),
    ],
)
def test_what_a_result_reports_repeats_it(settings, asked, ran):
    problem = fas.Problem(**settings)
    first = fas.optimize(problem, asked, seed=3, restarts=2, steps=300)
    again = fas.optimize(problem, first.algorithm, seed=first.seed, **first.parameters)
    assert (first.algorithm, again.algorithm) == (ran, ran)
    np.testing.assert_array_equal(again.positions, first.positions)
    np.testing.assert_array_equal(again.excitation, first.excitation)


@pytest.mark.parametrize(("ports", "name"), [({"grid": "8x8", "active": 20}, "tabu"), (FREE, "descent")])
def test_only_auto_chooses_the_ports_with_their_drive(ports, name):
    problem = fas.Problem(**ports | TAPER)
    equal, fitted = (
        fas.optimize(each, name, steps=500) for each in (problem.changed(amplitudes="equal"), problem)
    )
    np.testing.assert_array_equal(fitted.positions, equal.positions)
    assert fas.optimize(problem, steps=500).psll_db < fitted.psll_db < equal.psll_db


@pytest.mark.parametrize(
    ("settings", "name"), [(FREE, "tabu"), (FREE, "weights"), ({"grid": "8x8", "active": 20}, "descent")]
)
def test_an_algorithm_for_other_ports_is_refused_naming_auto(settings, name):
    with pytest.raises(fas.InputError, match=f"^{name} .*; use auto"):
        fas.optimize(fas.Problem(**settings), name)


def test_a_narrow_main_lobe_warns():
    with pytest.warns(UserWarning, match="skirt"):
        fas.optimize(fas.Problem("12x12", 40, mainlobe=0.05), steps=200)


@pytest.mark.parametrize(
    ("algorithm", "parameters", "message"),
    [
        ("igaa", {}, "did you mean 'iga'"),
        ("iga", {"generation": 3}, "did you mean 'generations'"),
        ("iga", {"mutation_probability": 1.5}, "mutation_probability = 1.5.*0 to 1"),
        ("iga", {"population": 4}, "elites = 5 exceeds"),
        ("tabu", {"population": 4}, "for tabu, unknown key"),
        ("tabu", {"seed": -1}, "seed = -1"),
        ("descent", {}, "descent moves ports freely.*use auto"),
        ("exhaustive", {}, "would score 225,792,840 layouts"),
    ],
)
def test_bad_parameters(algorithm, parameters, message):
    with pytest.raises(fas.InputError, match=message):
        fas.optimize(fas.Problem("6x6", 12), algorithm, **parameters)
