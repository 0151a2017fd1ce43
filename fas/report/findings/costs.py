"""Whether the contenders had equal budgets, and how they compare at one."""

from __future__ import annotations

import math
from collections.abc import Iterator

from fas.report.findings.subjects import of_the_others, subject
from fas.report.names import case_name, listed
from fas.report.tables.answers import budget_text
from fas.report.tables.table import decibels
from fas.study.analysis.costs import (
    CPU_TIME,
    EVALUATIONS,
    UNEQUAL,
    clocks,
    cost_ratios,
    equal_budget,
    fair_clock,
)
from fas.study.analysis.runs import Analysis
from fas.study.analysis.standings import has_enough_seeds
from fas.study.analysis.statistics import ALPHA, against_the_best

_COSTS = {EVALUATIONS: "evaluations", CPU_TIME: "CPU time"}


def equal_cost(analysis: Analysis) -> Iterator[str]:
    """On the featured case, or if the costs are alike there, on that where they differ most."""
    if clock := fair_clock(analysis):
        ratios = cost_ratios(analysis, clock)
        case = analysis.featured_case if ratios[analysis.featured_case] > UNEQUAL else ratios.idxmax()
        best = analysis.medians.loc[case].idxmin()
        yield _difference(analysis, case, clock, best)
        yield _at_one_budget(analysis, case, clock, best)


def _difference(analysis: Analysis, case: str, clock: str, best: str) -> str:
    ratios = {each: cost_ratios(analysis, each)[case] for each in (clock, *clocks(analysis))}
    differences = [f"{_times(ratio)} in {_COSTS[each]}" for each, ratio in ratios.items() if ratio > UNEQUAL]
    own = analysis.table_of(clock).loc[case, best] / equal_budget(analysis, case, clock).budget
    taken = f"took {_times(own)} the {_COSTS[clock]} of the cheapest"
    where = "" if case == analysis.featured_case else f" on {case_name(analysis, case)}"
    return (
        f"Costs{where} differ by up to {listed(differences)}, and the best "
        f"{taken if own > 1.05 else 'is among the cheapest'}."
    )


def _at_one_budget(analysis: Analysis, case: str, clock: str, best: str) -> str:
    equal = equal_budget(analysis, case, clock)
    medians = equal.medians
    winner, p = against_the_best({best: equal.levels[best]} | equal.levels)  # so that the best keeps a tie
    budget = budget_text(equal.budget, clock) + (" of CPU time" if clock == CPU_TIME else "")
    sentence = f"At an equal budget of {budget}, {subject(analysis, winner)} is "
    if winner == best:
        sentence += f"still lowest, at {decibels(medians[best])}"
    else:
        stands = f"is at {decibels(medians[best])}" if math.isfinite(medians[best]) else "has no layout yet"
        sentence += f"lowest, at {decibels(medians[winner])}, and {subject(analysis, best)} {stands}"
    tied = sum(p[name] >= ALPHA and math.isfinite(medians[name]) for name in p)
    contested = [each for each in analysis.cases if len(analysis.of(each)) > 1]
    if tied and has_enough_seeds(analysis):
        sentence += f"; {of_the_others(tied, len(p))} cannot be told from the lowest"
    elif len(contested) > 1:
        wins = sum(equal_budget(analysis, each, clock).medians.idxmin() == winner for each in contested)
        sentence += f"; by that measure the lowest leads in {wins} of {len(contested)} cases"
    return f"{sentence}."


def _times(ratio: float) -> str:
    return f"{ratio:,.{1 if ratio < 9.95 else 0}f} times"
