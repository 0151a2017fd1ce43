"""The shares against closed forms and a dense least-squares fit; the tests by simulation."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fas.study.analysis.factors import HIGHER, SEEDS, SHARED, factor_shares
from fas.study.analysis.statistics import against_the_best
from tests.study.analysis.test_statistics import at_most

A, B, AB = ("a",), ("b",), ("a", "b")
CELLS = pd.DataFrame(product(range(3), range(4)), columns=["a", "b"])
# One variant sweeps a and b, one only a, and one neither.
NESTED = pd.concat(
    [
        CELLS.assign(variant="x"),
        pd.DataFrame({"a": range(3), "variant": "y"}),
        pd.DataFrame({"variant": ["z"]}),
    ],
    ignore_index=True,
)
NOISES = {
    "normal": lambda rng, cells, seeds: rng.normal(size=(len(cells), seeds)),
    "skewed": lambda rng, cells, seeds: rng.exponential(size=(len(cells), seeds)),
    "tied": lambda rng, cells, seeds: 2.0 * rng.integers(2, size=(len(cells), seeds)),
    "unequal": lambda rng, cells, seeds: rng.normal(size=(len(cells), seeds)) * 3.0 ** -column(cells.a),
    # The same seed starts alike wherever a is the same, as with one population size.
    "shared": lambda rng, cells, seeds: (
        rng.normal(size=(3, seeds))[cells.a.fillna(0).astype(int)]
        + 0.3 * rng.normal(size=(len(cells), seeds))
    ),
}


def column(values):
    return values.fillna(0).to_numpy(float)[:, None]


def table(cells, levels):
    rows = factor_shares(cells, levels, ["a", "b"] if "variant" in cells else [])
    return {row.term: row for row in rows.itertuples()}


def test_shares_of_a_balanced_design():
    cells = pd.DataFrame(product([-1, 1], repeat=3), columns=["a", "b", "c"])
    a, b, c = (column(cells[name]) for name in "abc")
    found = table(cells, 4 * b + 3 * a + 2 * a * c + a * b * c + np.array([-2, 2]))
    expected = {B: 16, A: 9, ("a", "c"): 4, HIGHER: 1, SEEDS: 4}
    assert {term: 34 * row.share for term, row in found.items() if row.share > 1e-9} == pytest.approx(
        expected
    )
    assert (list(found)[:3], list(found)[-2:]) == ([B, A, ("a", "c")], [HIGHER, SEEDS])


def test_with_missing_cells_each_term_gets_what_the_others_leave():
    cells = CELLS.drop([2, 3, 7])
    levels = np.random.default_rng(0).normal(size=(len(cells), 4)) + column(cells.a)

    def left(*names):
        design = pd.get_dummies(cells[list(names)].astype(str)).to_numpy(float)
        means = levels.mean(axis=1)
        return 4 * np.square(means - design @ np.linalg.lstsq(design, means)[0]).sum()

    sums = {A: left("b") - left("a", "b"), B: left("a") - left("a", "b"), AB: left("a", "b")}
    sums[SEEDS] = 4 * levels.var(axis=1).sum()
    total = levels.size * levels.var()
    expected = {term: value / total for term, value in sums.items()} | {
        SHARED: 1 - sum(sums.values()) / total
    }
    assert {term: row.share for term, row in table(cells, levels).items()} == pytest.approx(expected)


def test_on_a_triangular_sweep_the_shares_are_of_the_whole_variance():
    cells = pd.DataFrame([(0, 0), (0, 1), (1, 1)], columns=["a", "b"])
    found = table(cells, column(cells.a + cells.b) + np.zeros(3))
    # The levels 0, 1 and 2 have a sum of squares of 2. Given the other, each setting parts two cells by 1.
    assert [found[term].share for term in (A, B, SHARED, SEEDS)] == pytest.approx([0.25, 0.25, 0.5, 0])


def test_the_seeds_are_in_neither_of_holms_families():
    found = table(CELLS, np.random.default_rng(2).normal(size=(12, 5)) + column(CELLS.a))
    assert found[A].p_holm == pytest.approx(2 * found[A].p, rel=1e-9, abs=0)
    assert found[AB].p_holm == found[AB].p
    assert (np.isnan(found[SEEDS].p_holm), found[SEEDS].p > 0) == (True, True)


def test_two_values_of_one_setting_give_the_paired_t_test():
    levels = np.random.default_rng(1).normal(size=(2, 7))
    assert table(pd.DataFrame({"a": [0, 1]}), levels)[A].p == pytest.approx(stats.ttest_rel(*levels).pvalue)


def test_a_variants_level_is_no_effect_of_its_parameters():
    levels = np.tile(column(NESTED.variant.map({"x": 0, "y": 5, "z": 9})), 4)
    found = table(NESTED, levels)
    assert set(found) == {A, B, AB, ("variant",), ("a", "variant"), SEEDS}
    assert found["variant",].share == pytest.approx(1)


def test_no_variation_and_too_few_seeds():
    assert {(row.share, row.p) for row in table(CELLS, np.full((12, 3), -10.0)).values()} == {(0, 1)}
    rows = table(CELLS, column(CELLS.a) + np.random.default_rng(0).normal(0, 0.01, (12, 2))).values()
    assert all(np.isnan(row.p) and not row.significant for row in rows)


@pytest.mark.parametrize(
    ("noise", "seeds", "cells"),
    [
        ("normal", 3, CELLS),
        ("skewed", 8, CELLS),
        ("tied", 5, CELLS),
        ("unequal", 8, CELLS.drop([2, 3, 7])),
        ("shared", 8, CELLS),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_false_alarms_beside_a_large_real_effect(noise, seeds, cells, monkeypatch):
    monkeypatch.setattr("fas.study.analysis.statistics._RESAMPLES", 100)  # those of the seeds' own test
    rng, trials = np.random.default_rng(0), 200
    found = [table(cells, 10 * column(cells.b) + NOISES[noise](rng, cells, seeds)) for _ in range(trials)]
    assert all(each[B].significant for each in found)
    for term in (A, AB, *([SEEDS] if noise != "shared" else [])):
        assert np.mean([each[term].p < 0.05 for each in found]) <= at_most(0.05, trials)


@pytest.mark.parametrize("term", [A, AB])
def test_a_planted_effect_is_found_and_put_on_top(term, monkeypatch):
    monkeypatch.setattr("fas.study.analysis.statistics._RESAMPLES", 100)
    rng, a, b = np.random.default_rng(0), column(CELLS.a) - 1, column(CELLS.b) - 1.5
    effect = a if term == A else a * b  # a step of one standard deviation
    found = [table(CELLS, effect + NOISES["skewed"](rng, CELLS, 8)) for _ in range(50)]
    assert np.mean([each[term].significant and next(iter(each)) == term for each in found]) >= 0.9


@pytest.mark.parametrize(
    ("noise", "seeds"), [("normal", 3), ("normal", 8), ("skewed", 8), ("tied", 5), ("unequal", 8)]
)
def test_equal_contenders_are_seldom_told_from_their_best(noise, seeds):
    rng, trials, alarms = np.random.default_rng(0), 200, 0
    for _ in range(trials):
        levels = NOISES[noise](rng, CELLS, seeds) + 50 * (column(CELLS.b) > 1)  # half are far behind
        p = against_the_best(dict(enumerate(levels)))[1]
        alarms += any(p[cell] < 0.05 for cell in p if CELLS.b[cell] <= 1)
    assert alarms / trials <= at_most(0.05, trials)


def test_the_gap_that_is_tested_is_that_between_the_medians():
    best, steady = np.r_[np.zeros(16), np.full(14, 10.0)], np.linspace(0.9, 1.1, 30)
    tailed = np.r_[np.full(16, 0.01), np.full(14, 100.0)]
    assert all(stats.ttest_ind(best, each, equal_var=False).pvalue < 0.001 for each in (steady, tailed))
    # One has a lower mean than the best, and the other a higher mean but almost the same median.
    found, p = against_the_best({"best": best, "steady": steady, "tailed": tailed})
    assert (found, min(p.values()) > 0.9) == ("best", True)
    even = np.linspace(0, 1, 6)
    assert against_the_best({0: even, 1: 2 * even + 1})[1][1] == pytest.approx(
        stats.ttest_ind(even, 2 * even + 1, equal_var=False).pvalue
    )


def test_a_clear_gap_is_told_on_three_seeds():
    levels = np.random.default_rng(0).normal(0, 0.1, (15, 3)) + np.r_[0, 0, 1:14][:, None] * 2
    best, p = against_the_best(dict(enumerate(levels)))
    assert [cell for cell in p if p[cell] >= 0.05] == [1 - best]
