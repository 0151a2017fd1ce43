"""Statistics on levels in dB, where lower is better. docs/statistics.md gives the reasons."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from fas.model.numpy_types import Floats

Key = TypeVar("Key", bound=Hashable)
ALPHA = 0.05
TIE_DB = 0.001
LEAST_SEEDS = 3  # for the tests that go by the runs' scatter; those by ranks need more
_DECIMALS = 3  # closer levels tie; the same optimum scores a little differently when mirrored
_NEVER = 1e15  # stands for the infinite cost or level of a run that never got there, and ranks last
_RESAMPLES = 20_000
_MOST_EXACT = 100  # runs in two samples together
_MOST_PERMUTED = 2000  # cells of Friedman's table
_MOST_FOR_SHIFT = 3000  # runs a side; the shift takes every difference between two runs


class Summary(NamedTuple):
    runs: int
    best_db: float
    lower_quartile_db: float
    median_db: float
    upper_quartile_db: float
    median_low_db: float
    median_high_db: float


class Comparison(NamedTuple):
    p: float
    a12: float  # the chance that a run of the first is lower than one of the second; ties count half
    shift_db: float  # first minus second
    shift_low_db: float
    shift_high_db: float


def summarise(levels: ArrayLike) -> Summary:
    """The median's interval lies between two of the runs, and covers at least 95 %; that takes six runs."""
    values = np.asarray(levels, float)
    low, high = stats.quantile_test(values).confidence_interval(1 - ALPHA)
    best, lower, median, upper = np.percentile(values, [0, 25, 50, 75])
    return Summary(len(values), best, lower, median, upper, low, high)


def compare(first: ArrayLike, second: ArrayLike) -> Comparison:
    """Two-sided Mann–Whitney test, Vargha–Delaney A, and the Hodges–Lehmann shift with its interval."""
    a, b = (np.minimum(np.asarray(each, float), _NEVER).round(_DECIMALS) for each in (first, second))
    ranks = np.rint(2 * stats.rankdata(np.r_[a, b])).astype(int)  # doubled, so that ties give whole numbers
    a12 = 1 - (ranks[: len(a)].sum() / 2 - len(a) * (len(a) + 1) / 2) / (len(a) * len(b))
    p = _rank_sum_p(ranks, len(a))
    a, b = a[:_MOST_FOR_SHIFT], b[:_MOST_FOR_SHIFT]
    differences, rank = np.sort(np.subtract.outer(a, b), axis=None), _critical_rank(len(a), len(b))
    low, high = differences[[rank - 1, -rank]] if rank > 0 else (math.nan, math.nan)
    return Comparison(p, a12, float(np.median(differences)), low, high)


def _rank_sum_p(ranks: np.ndarray, first: int) -> float:
    """The chance that `first` ranks drawn at random sum as far from the mean as the first ones do."""
    mean = first * (len(ranks) + 1)
    distance = abs(ranks[:first].sum() - mean)
    if len(ranks) <= _MOST_EXACT:
        chances = _rank_sums(tuple(np.sort(ranks).tolist()), first)
        return min(float(chances[np.abs(np.arange(len(chances)) - mean) >= distance].sum()), 1.0)
    values, counts = np.unique(ranks, return_counts=True)
    if counts.max() <= len(ranks) / 10 and min(first, len(ranks) - first) >= 20:
        return float(stats.mannwhitneyu(ranks[:first], ranks[first:], method="asymptotic").pvalue)
    rng = np.random.default_rng(0)
    sums = [rng.multivariate_hypergeometric(counts, first, 1000) @ values for _ in range(_RESAMPLES // 1000)]
    return float((np.abs(np.ravel(sums) - mean) >= distance).sum() + 1) / (_RESAMPLES + 1)


@lru_cache(maxsize=64)
def _rank_sums(ranks: tuple[int, ...], drawn: int) -> Floats:
    """The chance of each sum of `drawn` of these ranks."""
    ways = np.zeros((drawn + 1, sum(ranks[-drawn:]) + 1))
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, : ways.shape[1] - rank].copy()
    return ways[drawn] / ways[drawn].sum()


def _critical_rank(first: int, second: int) -> int:
    """How many of the ordered differences from either end the shift's interval leaves out, plus one."""
    total, pairs = first + second, first * second
    if total > _MOST_EXACT:
        return math.floor(pairs / 2 - stats.norm.isf(ALPHA / 2) * math.sqrt(pairs * (total + 1) / 12))
    chances = _rank_sums(tuple(range(1, total + 1)), first)[first * (first + 1) // 2 :]
    return int((np.cumsum(chances) <= ALPHA / 2 + 1e-12).sum())


def holm(p_values: ArrayLike) -> Floats:
    p = np.asarray(p_values, float)
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def against_the_best(samples: Mapping[Key, ArrayLike]) -> tuple[Key, dict[Key, float]]:
    """The sample with the lowest median, the first among equals; and each other's p against it.

    The best was picked after the fact, so p is corrected for every pair, as in Tamhane's T2. The clearest
    difference goes first, and a sample that has been told apart no longer counts among the pairs.
    """
    levels = {key: np.asarray(each, float).round(_DECIMALS) for key, each in samples.items()}
    best = min(levels, key=lambda key: round(np.median(np.asarray(samples[key])), _DECIMALS))
    alone = {key: _median_gap_p(each, levels[best]) for key, each in levels.items() if key != best}
    corrected, highest = {}, 0.0
    for gone, key in enumerate(sorted(alone, key=lambda key: alone[key])):
        highest = max(highest, 1 - (1 - alone[key]) ** math.comb(len(levels) - gone, 2))
        corrected[key] = highest
    return best, corrected


def _median_gap_p(other: Floats, best: Floats) -> float:
    """Welch's t, for the gap between the medians. A median jumps where runs tie, so the means' caps that."""
    if (
        min(len(other), len(best)) < 2
        or np.isinf(np.r_[other, best]).any()
        or np.ptp(other) == np.ptp(best) == 0
    ):
        return compare(other, best).p  # no spread to go by, so by ranks
    gap = max(min(np.median(other) - np.median(best), other.mean() - best.mean()), 0)
    spreads = [(each.std(ddof=1), len(each)) for each in (other, best)]
    return float(stats.ttest_ind_from_stats(gap, *spreads[0], 0, *spreads[1], equal_var=False).pvalue)


def can_reach_significance(runs: int, comparisons: int = 1) -> bool:
    """Whether even two samples without overlap would pass Holm's first step."""
    return 2 * comparisons < ALPHA * math.comb(2 * min(runs, 100), min(runs, 100))


def rank_across_cases(medians: ArrayLike) -> tuple[Floats, float]:
    """Mean ranks of the columns (1 is best) and Friedman's p; with two columns, the sign test's.

    p is NaN with one case or one column.
    """
    table = np.asarray(medians, float).round(_DECIMALS)
    ranks = stats.rankdata(table, axis=1).mean(axis=0)
    if min(table.shape) < 2:
        return ranks, math.nan
    if not np.ptp(table, axis=1).any():
        return ranks, 1.0
    if table.shape[1] == 2:
        first, second = table.T
        return ranks, float(stats.binomtest(int((first < second).sum()), int((first != second).sum())).pvalue)
    if table.size > _MOST_PERMUTED:
        return ranks, float(stats.friedmanchisquare(*table.T).pvalue)
    return ranks, _friedman_p(np.rint(2 * stats.rankdata(table, axis=1)).astype(int))


def _friedman_p(ranks: np.ndarray) -> float:
    """By shuffling each row: in every way while that is quick, and else at random."""
    cases, variants = ranks.shape
    observed = np.square(ranks.sum(axis=0)).sum()
    if variants <= 4 and cases <= 10:
        ways = Counter({(0,) * variants: 1})
        for row in ranks.tolist():
            before, ways = ways, Counter()
            for sums, count in before.items():
                for order in permutations(row):
                    ways[tuple(sorted(map(sum, zip(sums, order, strict=True))))] += count
        return (
            sum(count for sums, count in ways.items() if sum(s * s for s in sums) >= observed) / ways.total()
        )
    rng = np.random.default_rng(0)
    sums_at_random = sum(rng.permuted(np.tile(row, (_RESAMPLES, 1)), axis=1) for row in ranks)
    return float((np.square(sums_at_random).sum(axis=1) >= observed).sum() + 1) / (_RESAMPLES + 1)


def critical_difference(variants: int, cases: int) -> float:
    """Nemenyi's: two mean ranks that lie further apart differ significantly."""
    studentised = stats.studentized_range.isf(ALPHA, variants, math.inf)
    return float(studentised * math.sqrt(variants * (variants + 1) / (12 * cases)))


def p_text(p: float, name: str = "p") -> str:
    """As a journal prints it: `p = 0.032`, `p < 0.001`."""
    return f"{name} < 0.001" if p < 0.001 else f"{name} > 0.99" if p > 0.99 else f"{name} = {p:#.2g}"
