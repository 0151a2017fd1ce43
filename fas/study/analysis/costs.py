"""What the contenders cost, and how they compare at one cost. A *clock* is evaluations or CPU time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from fas.model.numpy_types import Floats
from fas.study.analysis.runs import FLOOR_DB, Analysis

EVALUATIONS, CPU_TIME = "evaluations", "cpu_seconds"
UNEQUAL = 1.5  # the ratio of two costs from which final levels are no fair comparison


class EqualBudget(NamedTuple):
    budget: float
    levels: dict[str, Floats]  # of each contender's runs by then; inf for a run that has no layout yet

    @property
    def medians(self) -> pd.Series:
        return pd.Series({name: np.median(levels) for name, levels in self.levels.items()})


def median_costs(analysis: Analysis, clock: str) -> pd.DataFrame:
    """Cases × contenders. An algorithm that scores nothing has no cost in evaluations."""
    costs = analysis.table_of(clock)
    return costs.where(costs > 0)


def cost_ratios(analysis: Analysis, clock: str) -> pd.Series:
    """In each case, the dearest contender's cost over the cheapest's."""
    costs = median_costs(analysis, clock)
    return (costs.max(axis=1) / costs.min(axis=1)).fillna(1.0)


def clocks(analysis: Analysis) -> tuple[str, ...]:
    """Those by which the contenders may be compared."""
    return (EVALUATIONS,) if analysis.runs_users_python else (EVALUATIONS, CPU_TIME)


def fair_clock(analysis: Analysis) -> str | None:
    """The clock on which to level the contenders, or None if they cost alike on each."""
    # Evaluations repeat exactly, but each family of algorithms means something else by one.
    for clock in clocks(analysis) if analysis.is_one_family else clocks(analysis)[::-1]:
        if cost_ratios(analysis, clock).max() > UNEQUAL:
            return clock
    return None


def equal_budget(analysis: Analysis, case: str, clock: str) -> EqualBudget:
    """From the histories, at the median cost of the case's cheapest contender."""
    budget = median_costs(analysis, clock).loc[case].min()
    levels = {
        name: np.nan_to_num(analysis.best_so_far(runs, clock, np.array([budget]))[:, 0], nan=np.inf)
        for name, runs in analysis.of(case).items()
    }
    return EqualBudget(budget, levels)


def target_db(analysis: Analysis, case: str) -> float:
    """The study's own, or the median of the baseline's runs, or else the highest median."""
    if given := analysis.settings["target_db"]:
        return float(given)
    # Histories hold the objective, so a target that they are to reach is one too.
    medians = {
        name: runs.objective_db.clip(lower=FLOOR_DB).median() for name, runs in analysis.of(case).items()
    }
    return float(medians.get(analysis.baseline, max(medians.values())))


def costs_to_target(analysis: Analysis) -> pd.DataFrame:
    """For each case and contender, the cost to reach the target, and the level at an equal cost."""
    rows = []
    for case in analysis.cases:
        target, equal = target_db(analysis, case), equal_budget(analysis, case, clocks(analysis)[-1])
        for name, runs in analysis.of(case).items():
            costs = {clock: analysis.cost_to_reach(runs, clock, target) for clock in clocks(analysis)}
            rows.append(
                {
                    "case": case,
                    "contender": name,
                    "target_db": target,
                    "success_rate": np.isfinite(costs[EVALUATIONS]).mean(),
                    **{clock: np.percentile(costs[clock], 50, method="inverted_cdf") for clock in costs},
                    "equal_cost": equal.budget,
                    "equal_cost_db": np.median(equal.levels[name]),
                }
            )
    return pd.DataFrame(rows)
