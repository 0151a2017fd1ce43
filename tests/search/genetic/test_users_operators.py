"""A user's selection, crossover and mutation within the compiled GA."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fas
from tests import reference
from tests.helpers import in_process

PROBLEM = fas.Problem("8x8", 20)
SHORT = {"population": 10, "generations": 6}


def scramble(layout, problem, rng):
    assert problem.violation(layout) is None
    return rng.random(layout.shape) < 0.5


def halves(first, second, problem, rng):
    assert problem.violation(first) is problem.violation(second) is None
    first[:2], second[:2] = second[:2].copy(), first[:2].copy()
    return first, second


def fitter_half(fitness, rng):
    return rng.choice(np.argsort(-fitness)[: len(fitness) // 2], len(fitness))


OWN = {"mutation": scramble, "crossover": halves, "selection": fitter_half}
PROBLEMS = [
    {"grid": "8x8"},
    {"grid": "8x8", "symmetry": "quadrant"},
    {"grid": "8x8", "symmetry": "point", "forced_off": [(2, 3)]},
    {"grid": "12x12", "spacing": 0.25, "min_distance": 0.5, "at_most": True},
    {"grid": "8x8", "ports": "triangular"},
    {"grid": 30, "corners": True},
]


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    st.sets(st.sampled_from(sorted(OWN)), min_size=1),
    st.sampled_from(PROBLEMS),
    st.sampled_from(["cga", "iga"]),
)
def test_any_mix_is_repaired_has_a_full_history_and_repeats(keys, ports, algorithm):
    problem = fas.Problem(active=12, mainlobe="box:0.3", **ports)
    result = fas.optimize(problem, algorithm, mutation_probability=0.7, **SHORT, **{k: OWN[k] for k in keys})
    assert problem.violation(result.layout) is None
    assert result.evaluations == 70
    assert np.isfinite(result.history.diversity[:7]).all() and result.history.step[-1] == 6
    again = fas.optimize(problem, result.algorithm, seed=result.seed, **result.parameters)
    assert (again.layout == result.layout).all()


@pytest.mark.parametrize("symmetry", ["none", "quadrant"])
def test_what_an_operator_returns_is_what_is_bred(symmetry):
    problem = fas.Problem("8x8", 20, symmetry=symmetry, mainlobe="box:0.25")
    good = fas.optimize(problem, steps=3000)
    expected = reference.psll(good.positions, (0.25, 0.25))
    always = SHORT | {"adaptive": False, "mutation_probability": 1, "crossover_probability": 1}
    mutated = fas.optimize(problem, "iga", mutation=lambda *_: good.layout, **always)
    crossed = fas.optimize(
        problem, "iga", crossover=lambda *_: (good.layout,) * 2, **always | {"mutation_probability": 0}
    )
    assert [mutated.psll_db, crossed.psll_db] == pytest.approx([expected] * 2, abs=0.01)
    assert fas.optimize(problem, "iga", **always).psll_db > expected + 0.1


def test_a_selection_sees_the_fitness_and_picks_the_parents():
    seen = []

    def only_the_worst(fitness, rng):
        seen.append(fitness)
        return [fitness.argmin()] * len(fitness)

    idle = {"elites": 0, "adaptive": False, "mutation_probability": 0}
    result = fas.optimize(PROBLEM, "iga", selection=only_the_worst, **SHORT, **idle)
    assert -seen[0].max() == result.objective_db
    assert seen[1].tolist() == [seen[0].min()] * 10


@pytest.mark.parametrize(("probability", "calls"), [(0, 0), (1, 60)])
def test_the_probability_decides_how_often_a_mutation_is_called(probability, calls):
    seen = []
    keep = lambda layout, *_: seen.append(layout.shape) or layout  # noqa: E731
    fas.optimize(PROBLEM, "cga", mutation=keep, mutation_probability=probability, **SHORT)
    assert seen == [(8, 8)] * calls


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"mutation": lambda layout, problem, rng: None}, "returned None; return one layout"),
        ({"mutation": lambda layout, problem, rng: layout * 2}, "of 0 and 1"),
        (
            {"mutation": lambda layout, problem, rng: 1 / 0},
            r"ZeroDivisionError.*test_users_operators.py, line",
        ),
        ({"mutation": lambda layout: layout}, r"called as mutate\(layout, problem, rng\)"),
        ({"crossover": lambda first, *_: first}, r"shape \(8, 8\).*return two layouts"),
        ({"crossover": lambda first, *_: (first, first[0])}, "return two layouts"),
        ({"selection": lambda fitness, rng: [0, 1]}, "return 10 whole numbers from 0 to 9"),
        ({"selection": lambda fitness, rng: [10] * 10}, "return 10 whole numbers"),
        ({"selection": "rank"}, "use tournament, roulette or module:function"),
        (
            {"mutation": scramble, "mutation_fraction": 0.1},
            "mutation_fraction has no effect on your own mutation",
        ),
    ],
)
def test_a_mistake_is_named(parameters, message):
    with pytest.raises(fas.InputError, match=message):
        fas.optimize(PROBLEM, "iga", **SHORT, **parameters)


def test_a_flag_names_an_operator_and_the_result_opens_without_its_module(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rolling.py").write_text(
        "import numpy\ndef roll(layout, problem, rng):\n    return numpy.roll(layout, 1)"
    )
    flags = "--grid=8x8", "--active=20", "--algorithm=iga", "--population=10", "--generations=6"
    said = in_process("optimize", *flags, "--mutation=rolling:roll", "--json", "--out=a.nc")
    (tmp_path / "rolling.py").unlink()
    rolled = fas.optimize(PROBLEM, "iga", mutation=lambda layout, *_: np.roll(layout, 1), **SHORT)
    assert json.loads(said.stdout)["psll_db"] == pytest.approx(rolled.psll_db)
    assert fas.load("a.nc").parameters["mutation"] == "rolling:roll"
