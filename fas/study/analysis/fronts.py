"""The trade between the level and the beam's width, the ports or the accuracy, where a study sweeps those."""

from __future__ import annotations

import numpy as np
import pandas as pd

from fas.study.analysis.runs import Analysis, root_crb, wider_beamwidth_deg

_COSTS = {"beamwidth": "width_deg", "active": "ports_used", "fill": "ports_used"}
# These change how far apart the ports stand, and so the Cramér–Rao bound.
_SPREADING = ("beamwidth", "mainlobe", "grid", "size", "spacing", "aperture", "min_distance")


def front_costs(analysis: Analysis) -> list[str]:
    return [cost for axis, cost in _COSTS.items() if axis in analysis.case_axes]


def front_groups(analysis: Analysis) -> list[str]:
    """The settings that are no cost: each of their combinations has its own front."""
    return [axis for axis in analysis.case_factors if axis not in _COSTS]


def with_fronts(analysis: Analysis) -> pd.DataFrame:
    """The runs, with `group`, which numbers those combinations, and `on_front` within that group."""
    runs = analysis.runs.assign(width_deg=wider_beamwidth_deg(analysis.runs))
    return _marked(runs, front_groups(analysis), front_costs(analysis))


def accuracy_groups(analysis: Analysis) -> list[str]:
    return [axis for axis in analysis.case_factors if axis not in _SPREADING]


def with_accuracy_fronts(analysis: Analysis) -> pd.DataFrame | None:
    """Likewise with `root_crb` as the cost. None unless the sweep trades it: a front must span two cases."""
    runs = analysis.runs.assign(root_crb=root_crb(analysis.runs)).dropna(subset="root_crb")
    if runs.empty or not set(analysis.case_factors) & set(_SPREADING):
        return None
    runs = _marked(runs, accuracy_groups(analysis), ["root_crb"])
    return runs if runs[runs.on_front].groupby("group").case.nunique().max() > 1 else None


def _marked(runs: pd.DataFrame, groups: list[str], costs: list[str]) -> pd.DataFrame:
    runs = runs.assign(group=runs.groupby(groups, sort=False).ngroup() if groups else 0)
    return runs.assign(on_front=pd.concat([front(group, costs) for _, group in runs.groupby("group")]))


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
