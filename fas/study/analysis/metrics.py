"""The summary and the tests of a user's metrics. Neither assumes that lower is better."""

from __future__ import annotations

import math

import pandas as pd

from fas.study.analysis.runs import Analysis, Measure
from fas.study.analysis.statistics import compare, holm, summarise

_DIGITS = 7  # of the largest value; closer ones tie


def metric_summary(analysis: Analysis, metric: Measure) -> pd.DataFrame:
    """A row for each case and contender. Runs for which the metric is NaN are left out."""
    rows = [
        {"case": case, "contender": name, **summarise(values)._asdict(), "highest": values.max()}
        for case in analysis.cases
        for name, values in _values(analysis, metric, case).items()
    ]
    return pd.DataFrame(rows)


def metric_pairs(analysis: Analysis, metric: Measure) -> pd.DataFrame:
    """The level's pairs and tests. Holm's family is the case, for this metric."""
    largest = analysis.runs[metric.column].abs().max()
    # `compare` rounds to a thousandth, which suits dB.
    unit = 10.0 ** (math.ceil(math.log10(largest)) - _DIGITS + 3) if largest > 0 else 1.0
    rows = []
    for case, pairs in analysis.pairs.groupby("case", sort=False):
        values = _values(analysis, metric, str(case))
        chosen = [
            pair for pair in zip(pairs.contender, pairs.against, strict=True) if values.keys() >= {*pair}
        ]
        tests = [compare(values[first] / unit, values[second] / unit) for first, second in chosen]
        for (first, second), test, p in zip(chosen, tests, holm([test.p for test in tests]), strict=True):
            row = {key: unit * value if "shift" in key else value for key, value in test._asdict().items()}
            rows.append({"case": case, "contender": first, "against": second, **row, "p_holm": p})
    return pd.DataFrame(rows)


def _values(analysis: Analysis, metric: Measure, case: str) -> dict[str, pd.Series]:
    found = {name: runs[metric.column].dropna() for name, runs in analysis.of(case).items()}
    return {name: values for name, values in found.items() if len(values)}
