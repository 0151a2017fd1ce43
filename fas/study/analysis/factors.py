"""Which swept setting matters: an analysis of variance in which every seed repeats the whole design.

A *cell* is one value of every factor, and a *term* is a factor or a pair of them. docs/statistics.md gives
the reasons for the method.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import sparse, stats

from fas.model.numpy_types import Floats
from fas.study.analysis.statistics import ALPHA, LEAST_SEEDS, holm, rank_across_cases

Term = tuple[str, ...]
SEEDS: Term = ("seeds",)
HIGHER: Term = ("higher interactions",)
SHARED: Term = ("shared between settings",)
_NIL_DB = 1e-6  # an effect below this is the rounding of the fit
_LEAST_SHARED = 1e-6  # of the variation; likewise
_MOST_SWEEPS = 2000


def factor_shares(cells: pd.DataFrame, levels: Floats, of_a_variant: Collection[str] = ()) -> pd.DataFrame:
    """Each term's share of the variation in `levels`, (cell, seed), with its p.

    The strongest stands first, and what the terms leave stands last: higher interactions, what they share
    where cells are missing, and the seeds. With too few seeds, every p is NaN.
    `cells` has a column for each factor. Those `of_a_variant` are empty where a variant does not sweep them.
    """
    # A column of noise goes through the same fits: a term that explains none of it has no freedom of its own.
    noise = np.random.default_rng(0).standard_normal(len(cells))
    values = np.c_[levels - levels.mean(axis=0), noise]
    terms = [term for size in (1, 2) for term in combinations(cells.columns, size)]
    groups = {term: _membership(cells[list(term)]) for term in terms}

    def left_by(fitted: Sequence[Term]) -> Floats:
        return _residuals(values, [groups[term] for term in fitted])

    effects = {}
    for term in terms:
        others = [other for other in terms if other != term and not _contains(other, term, of_a_variant)]
        effects[term] = left_by(others) - left_by([*others, term])
    effects[HIGHER] = left_by(terms)
    rows = [
        (term, levels.shape[1] * np.square(effect[:, :-1].mean(axis=1)).sum(), _effect_p(effect[:, :-1]))
        for term, effect in effects.items()
        if np.abs(effect[:, -1]).max() > 1e-4
    ]
    rows.sort(key=lambda row: (row[0] == HIGHER, -row[1]))
    total = np.square(levels - levels.mean()).sum()
    scatter = np.square(levels - levels.mean(axis=1, keepdims=True)).sum()
    shared = total - scatter - sum(squares for _, squares, _ in rows)
    varies = total > _NIL_DB**2 * levels.size
    if varies and abs(shared) > _LEAST_SHARED * total:
        rows.append((SHARED, shared, math.nan))
    rows.append(
        (SEEDS, scatter, rank_across_cases(levels)[1] if levels.shape[1] >= LEAST_SEEDS else math.nan)
    )

    table = pd.DataFrame(rows, columns=["term", "share", "p"])
    table["share"] = table.share / total if varies else 0.0
    # The settings are one of Holm's families, and their interactions another.
    tested = table[~table.term.isin([SHARED, SEEDS])]
    is_interaction = tested.term.map(lambda term: len(term) > 1 or term == HIGHER)
    table["p_holm"] = tested.p.groupby(is_interaction).transform(holm)
    table["significant"] = table.p_holm < ALPHA
    return table


def _contains(other: Term, term: Term, of_a_variant: Collection[str]) -> bool:
    """Whether fitting `other` would take up part of `term`. A variant's parameter also tells the variant."""
    told = {*other, *(["variant"] if set(other) & set(of_a_variant) else [])}
    return set(term) <= told and not set(other) < set(term)


def _membership(factors: pd.DataFrame) -> sparse.csr_array:
    """(cell, group): 1 where the cell has that combination of these factors' values."""
    group = factors.groupby(list(factors.columns), sort=False, dropna=False).ngroup().to_numpy()
    return sparse.csr_array((np.ones(len(group)), (np.arange(len(group)), group)))


def _residuals(values: Floats, memberships: Sequence[sparse.csr_array]) -> Floats:
    """What the least-squares fit of these groupings leaves of each column.

    Taking out each grouping's means in turn converges to it, in one sweep if no cell is missing. Unlike a
    design matrix, that costs no more than the cells.
    """
    left = values - values.mean(axis=0)
    for _ in range(_MOST_SWEEPS):
        before = left
        for member in memberships:
            left = left - member @ (member.T @ left / member.sum(axis=0)[:, None])
        if np.abs(left - before).max() < 1e-4 * _NIL_DB:
            break
    return left


def _effect_p(effect: Floats) -> float:
    """The chance of so large a mean if the term did nothing. `effect` is (cell, seed), as each seed sees it.

    With n seeds, mean effect m and the seeds' covariance S about it, F = n·|m|² / tr S. It has f and
    (n − 1)·f degrees of freedom, f = (tr S)² / tr S², which is Greenhouse and Geisser's correction.
    """
    seeds = effect.shape[1]
    if seeds < LEAST_SEEDS:
        return math.nan
    mean = effect.mean(axis=1)
    scatter = effect - mean[:, None]
    if np.abs(mean).max() < _NIL_DB:
        return 1.0
    if np.abs(scatter).max() < _NIL_DB:  # every seed agrees exactly, so only the sign test is left
        return 2.0 ** (1 - seeds)
    products = scatter.T @ scatter if seeds < len(scatter) else scatter @ scatter.T
    freedom = np.trace(products) ** 2 / np.square(products).sum()
    ratio = seeds * (seeds - 1) * np.square(mean).sum() / np.trace(products)
    return float(stats.f.sf(ratio, freedom, (seeds - 1) * freedom))
