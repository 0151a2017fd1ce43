import numpy as np
import pytest
from niapy.algorithms.basic.de import cross_best1

import fas
from fas.search.repair import Genome
from fas.search.swarm.chicken import hen_move, rooster_move
from fas.study.plan.config import read_studies
from fas.study.plan.sweep import expand

PROBLEM = fas.Problem("12x12", 40)


@pytest.mark.parametrize(
    "algorithm",
    ["gwo", "cuckoo", "chicken", "pso", "niapy:DifferentialEvolution", "niapy:ParameterFreeBatAlgorithm"],
)
def test_a_swarm_has_the_budget_of_the_gas_and_uses_it(algorithm):
    result = fas.optimize(PROBLEM, algorithm, population=20, generations=40)
    assert (result.evaluations, result.history.step.tolist()) == (20 * 41, list(range(41)))
    assert result.history.best_db[-1] < result.history.best_db[0] - 0.5


def test_the_highest_keys_are_on():
    rng = np.random.default_rng(0)
    keys = rng.random(144)
    expected = np.argsort(-keys * PROBLEM.allowed.ravel())[:40]
    assert set(np.flatnonzero(Genome(PROBLEM).ranked(keys, rng))) == set(expected)


@pytest.mark.parametrize(("own", "rival", "variance"), [(-12, -10, 1), (-10, -15, np.exp(-0.5))])
def test_a_fitter_rooster_wanders_further(own, rival, variance):
    moved = rooster_move(np.full(100_000, 0.5), own, rival, np.random.default_rng(0))
    assert (moved.mean(), moved.var()) == pytest.approx((0.5, variance / 4), abs=0.006)


def test_a_hen_follows_her_rooster_and_another_bird():
    others = np.array([[1.0], [-2.0]]) * np.ones(100_000)
    moved = hen_move(np.zeros(100_000), -10, others, np.array([-12, -11]), np.random.default_rng(0))
    assert moved.mean() == pytest.approx((np.exp(0.2) - 2 * np.exp(-1)) / 2, abs=0.005)


def test_niapys_own_parameters_reach_it():
    usual, other = (
        fas.optimize(PROBLEM, "niapy:ParticleSwarmAlgorithm", population=10, generations=5, **given)
        for given in ({}, {"c1": 0.1, "c2": 0.3})
    )
    assert usual.history.mean_db.tolist() != other.history.mean_db.tolist()


@pytest.mark.parametrize(
    ("algorithm", "parameters", "message"),
    [
        ("niapy:BatAlgoritm", {}, "did you mean 'batalgorithm'"),
        ("niapy:BatAlgorithm", {"loudnes": 1}, "'loudness'"),
    ],
)
def test_misspellings(algorithm, parameters, message):
    with pytest.raises(fas.InputError, match=message):
        fas.optimize(PROBLEM, algorithm, **parameters)


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ("algorithm: 'niapy:RandomSearch'", "use algorithm: random"),
        ("algorithm: 'niapy:DifferentialEvolution', strategy: cross_best1", "needs a Python function"),
        ("algorithm: 'niapy:MultipleTrajectorySearch', local_searches: mts_ls1", "needs a Python function"),
        ("algorithm: 'niapy:ParticleSwarmAlgorithm', c1: high", "fails with population = 100, c1 = 'high'"),
        ("algorithm: 'niapy:ClonalSelectionAlgorithm', population: 5", "fails with population = 5"),
    ],
)
def test_what_would_fail_in_the_run_is_refused_in_the_plan(tmp_path, variant, message):
    (tmp_path / "mine.yaml").write_text(f"grid: 6x6\nactive: 12\nvariants: {{a: {{{variant}}}}}")
    with pytest.raises(fas.InputError, match=message):
        expand(read_studies([tmp_path / "mine.yaml"], {})[0])


def test_python_can_pass_a_function():
    usual, other = (
        fas.optimize(PROBLEM, "niapy:DifferentialEvolution", population=10, generations=5, **given)
        for given in ({}, {"strategy": cross_best1})
    )
    assert usual.history.mean_db.tolist() != other.history.mean_db.tolist()
