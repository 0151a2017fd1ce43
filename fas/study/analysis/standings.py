"""The contenders of one case in order, each against a reference and against the best."""

from __future__ import annotations

import math
from typing import NamedTuple

import pandas as pd

from fas.study.analysis.runs import Analysis
from fas.study.analysis.statistics import (
    ALPHA,
    LEAST_SEEDS,
    against_the_best,
    can_reach_significance,
    compare,
)


class Standings(NamedTuple):
    reference: str
    test: str  # in a sentence; empty if the seeds are too few, and every p is then NaN
    rows: pd.DataFrame  # by contender, the best first


def standings(analysis: Analysis, case: str) -> Standings:
    """Columns: `median_db`; the shift from the reference, with its `p`; and `is_tied` with the best.

    The reference is the baseline. Where parameters are swept, no contender is meant as one, so it is the
    best; and they are too many for a rank test on a few seeds.
    """
    medians = analysis.medians.loc[case].dropna().sort_values(kind="stable")
    runs = analysis.of(case)
    levels = {name: runs[name].level_db.to_numpy() for name in medians.index}
    best = medians.index[0]
    if analysis.parameter_axes:
        reference, test = (
            best,
            "The test is Welch's, on the gap between the medians, corrected for every pair.",
        )
        p = p_against_best = against_the_best(levels)[1]
    else:
        reference = analysis.baseline if analysis.baseline in levels else best
        test = "The test is Mann–Whitney's, with Holm's correction."
        p, p_against_best = _holm_p(analysis, case, reference), _holm_p(analysis, case, best)
    shifts = {name: compare(levels[name], levels[reference]) for name in levels if name != reference}
    rows = pd.DataFrame({"median_db": medians, "p": pd.Series(p, dtype=float)}, medians.index)
    for column in ("shift_db", "shift_low_db", "shift_high_db"):
        rows[column] = pd.Series(
            {name: getattr(shift, column) for name, shift in shifts.items()}, dtype=float
        )
    rows["is_tied"] = [name != best and p_against_best[name] >= ALPHA for name in rows.index]
    if not has_enough_seeds(analysis):
        return Standings(reference, "", rows.assign(p=math.nan, is_tied=False))
    return Standings(reference, test, rows)


def has_enough_seeds(analysis: Analysis) -> bool:
    """Whether the standings' test could tell any two contenders apart."""
    if analysis.parameter_axes:
        return analysis.seeds >= LEAST_SEEDS
    return can_reach_significance(analysis.seeds, max(analysis.pairs.case.value_counts(), default=1))


def _holm_p(analysis: Analysis, case: str, one: str) -> dict[str, float]:
    pairs = analysis.pairs[analysis.pairs.case == case]
    return {
        row.against if row.contender == one else row.contender: row.p_holm
        for row in pairs.itertuples()
        if one in (row.contender, row.against)
    }
