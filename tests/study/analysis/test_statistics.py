import math
from itertools import permutations, product

import numpy as np
import pytest

from fas.study.analysis.statistics import can_reach_significance, compare, holm, rank_across_cases, summarise


def test_summary_of_one_to_nine():
    summary = summarise([9, 1, 8, 2, 7, 3, 6, 4, 5])
    assert summary[:5] == (9, 1, 3, 5, 7)
    # At most one of nine runs lies below the true median with chance 10/512, and at most two with 46/512.
    assert (summary.median_low_db, summary.median_high_db) == (2, 8)
    assert math.isnan(summarise([1, 2, 3, 4, 5]).median_low_db)


def test_separated_samples():
    test = compare([1, 2, 3, 4, 5], [11, 12, 13, 14, 15])
    # 2 of the 252 orders are as extreme; U's critical value is 2, so the third difference bounds the shift.
    assert test == pytest.approx((2 / 252, 1, -10, -13, -7))


def test_overlap_and_ties():
    assert compare([1, 3, 5], [2, 4, 6])[:3] == pytest.approx((14 / 20, 6 / 9, -1))
    assert compare([1, 2], [2, 3]).a12 == 3.5 / 4
    assert compare([-10.00001] * 5, [-10.00002] * 5) == pytest.approx((1, 0.5, 0, 0, 0))
    assert math.isnan(compare([1], [2]).shift_low_db)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])


def test_how_many_seeds_significance_needs():
    assert [can_reach_significance(n, 1) for n in (3, 4)] == [False, True]
    assert [can_reach_significance(n, 10) for n in (5, 6)] == [False, True]


def test_friedman():
    ranks, p = rank_across_cases([[1, 2, 3], [1, 2, 3], [1, 3, 2], [4, 5, 6]])
    orders = np.array(list(product(permutations([1, 2, 3]), repeat=4)))
    as_extreme = np.square(orders.sum(axis=1)).sum(axis=1) >= 4**2 + 9**2 + 11**2
    assert (ranks.tolist(), p) == ([1, 2.25, 2.75], pytest.approx(as_extreme.mean()))


def test_ranks_with_little_to_go_on():
    assert rank_across_cases([[1, 2]] * 6)[1] == pytest.approx(2 / 64)
    assert rank_across_cases(np.ones((4, 3)))[1] == 1
    assert math.isnan(rank_across_cases([[1, 2, 3]])[1])


def test_three_equal_runs_against_three_others_are_not_significant():
    assert compare([-10] * 3, [-9] * 3).p == pytest.approx(0.1)


def at_most(share, trials):
    """What a simulation may show for a true share, at three standard errors."""
    return share + 3 * math.sqrt(share * (1 - share) / trials)


@pytest.mark.parametrize(
    ("runs", "levels", "trials"), [(3, 2, 600), (5, 3, 600), (8, 10**6, 600), (60, 2, 100)]
)
def test_false_alarms_under_the_null(runs, levels, trials):
    samples = np.random.default_rng(0).integers(levels, size=(trials, 2, runs))
    assert np.mean([compare(*pair).p < 0.05 for pair in samples]) <= at_most(0.05, trials)


@pytest.mark.parametrize(
    ("shape", "levels", "trials"), [((3, 3), 2, 600), ((6, 3), 1000, 600), ((4, 5), 3, 100)]
)
def test_friedmans_false_alarms_under_the_null(shape, levels, trials):
    tables = np.random.default_rng(0).integers(levels, size=(trials, *shape))
    assert np.mean([rank_across_cases(table)[1] < 0.05 for table in tables]) <= at_most(0.05, trials)


@pytest.mark.parametrize("runs", [6, 9, 30])
def test_the_medians_interval_covers_what_it_says(runs):
    summaries = map(summarise, np.random.default_rng(0).exponential(size=(1000, runs)))
    covered = [each.median_low_db <= math.log(2) <= each.median_high_db for each in summaries]
    assert 1 - np.mean(covered) <= at_most(0.05, 1000)
