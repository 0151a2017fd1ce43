import numpy as np
import pytest

import fas
from tests import reference

PROBLEM = fas.Problem("8x8", 20, symmetry="point")


def best_of_some(problem, objective, rng, count=5):
    layouts = objective.random(count)
    return layouts[objective(layouts).argmin()]


def test_a_function_is_counted_and_its_layout_rescored():
    result = fas.optimize(PROBLEM, best_of_some, count=17)
    assert (result.algorithm, result.evaluations, result.parameters) == ("best_of_some", 17, {"count": 17})
    assert result.objective_db == pytest.approx(reference.grid_psll(result.layout), abs=0.01)


def test_an_infeasible_layout_never_enters_the_history():
    def peeks(problem, objective, rng):
        objective(np.ones((8, 8), bool))
        return objective.repair(np.ones((8, 8), bool))

    result = fas.optimize(PROBLEM, peeks)
    assert result.history.best_db.tolist() == [result.objective_db]


def test_seconds_end_an_endless_search():
    def endless(problem, objective, rng):
        while True:
            objective(objective.random(3))

    assert PROBLEM.violation(fas.optimize(PROBLEM, endless, seconds=0.05).layout) is None


@pytest.mark.parametrize(
    ("algorithm", "parameters", "message"),
    [
        (lambda problem, objective, rng: problem.allowed, {}, "infeasible layout: it has 60 active ports"),
        (lambda problem, objective, rng: None, {}, "infeasible layout"),
        (lambda problem, objective, rng: 1 / 0, {}, r"ZeroDivisionError.*test_custom.py, line \d+"),
        (lambda problem: None, {}, "is called as"),
        (best_of_some, {"cout": 3}, "did you mean 'count'"),
        ("no_such_module:search", {}, "put no_such_module.py beside"),
        ("json:dumbs", {}, "did you mean 'dumps'"),
    ],
)
def test_faults_are_named(algorithm, parameters, message):
    with pytest.raises(fas.InputError, match=message):
        fas.optimize(PROBLEM, algorithm, **parameters)
