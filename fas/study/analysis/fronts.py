"""The trade between the level, the beam's width and the number of ports, in a study that sweeps those."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fas.study.analysis.runs import Analysis, wider_beamwidth_deg

_COSTS = {"beamwidth": "width_deg", "active": "ports_used", "fill": "ports_used"}


def front_costs(analysis: Analysis) -> list[str]:
    return [cost for axis, cost in _COSTS.items() if axis in analysis.case_axes]


def front_groups(analysis: Analysis) -> list[str]:
    """The settings that are no cost: each of their combinations has its own front."""
    return [axis for axis in analysis.case_factors if axis not in _COSTS]


def with_fronts(analysis: Analysis) -> pd.DataFrame:
    """The runs, with `group`, which numbers those combinations, and `on_front` within that group."""
    runs = analysis.runs.assign(width_deg=wider_beamwidth_deg(analysis.runs))
    others = front_groups(analysis)
    runs["group"] = runs.groupby(others, sort=False).ngroup() if others else 0
    runs["on_front"] = pd.concat([front(group, front_costs(analysis)) for _, group in runs.groupby("group")])
    return runs


def front(runs: pd.DataFrame, costs: list[str]) -> pd.Series:
    """Which runs no other beats in level and in all of `costs` at once. Of equal runs, the first stands."""
    table = runs[["level_db", *costs]].fillna(np.inf).to_numpy().round(3)
    kept: list[int] = []
    for index in np.lexsort(table.T[::-1]):
        if not (table[kept] <= table[index]).all(axis=1).any():
            kept.append(index)
    return pd.Series(np.isin(np.arange(len(runs)), kept), runs.index)


def front_runs(analysis: Analysis) -> pd.DataFrame:
    """Those on a front, each with the name of its layout's file."""
    if not (costs := front_costs(analysis)):
        return analysis.runs.iloc[:0].assign(file="")
    runs = with_fronts(analysis)
    runs = runs[runs.on_front].sort_values(["group", *costs[::-1]])
    return runs.assign(file=[f"front-{k + 1}.csv" for k in range(len(runs))])
