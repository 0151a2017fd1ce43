"""The front of the level against the beam's width and the number of ports: its figure and its table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.ticker import MaxNLocator

from fas.report.markup import Cell, Number, Table
from fas.report.names import typeset, variant_name
from fas.report.plot import MOST_PANELS, Plot, look_of, some
from fas.report.style import legend, look, panels, wrapped
from fas.study.analysis.fronts import front_costs, with_fronts
from fas.study.analysis.runs import Analysis

_TITLES = {"width_deg": "Half-power width (°)", "ports_used": "Active ports M"}
_PHRASES = {"width_deg": "a beam no wider", "ports_used": "no more ports"}
_FADED = {"alpha": 0.25, "markersize": 2.5}


def fronts(analysis: Analysis) -> Iterator[Plot]:
    if not (costs := front_costs(analysis)):
        return
    runs = with_fronts(analysis)
    groups, left_out = some(list(runs.groupby("group", sort=False)), MOST_PANELS, "combinations")
    figure, axes = panels(len(groups), 2.3 if len(groups) <= 4 else 1.7, sharex=True, sharey=True)
    # With both costs, the width is the axis and each count of ports has its own look.
    by = "active" if len(costs) > 1 else "contender"
    keys = list(runs[by].unique())
    styles: dict[Any, dict[str, Any]] = {
        key: (look(k) if len(costs) > 1 else look_of(analysis, key)) | {"linestyle": "", "markeredgewidth": 0}
        for k, key in enumerate(keys)
    }
    for each, (title, group) in zip(axes, groups, strict=True):
        best = group[group.on_front].sort_values(costs[0])
        for _, line in best.groupby("active") if len(costs) > 1 else [(None, best)]:
            each.step(line[costs[0]], line.level_db, where="post", color="0.5", linewidth=0.6)
        for (key, on_front), own in group.groupby([by, "on_front"]):
            style: dict[str, Any] = styles[key] | ({"markersize": 4.5} if on_front else _FADED)
            each.plot(own[costs[0]], own.level_db, **style)
        each.set_title(wrapped(typeset(title), 30))
        each.xaxis.set_major_locator(MaxNLocator(5, integer=costs[0] == "ports_used", steps=[1, 2, 5, 10]))
    figure.supxlabel(_TITLES[costs[0]])
    figure.supylabel(f"{analysis.level_name} (dB)")
    legend(
        figure,
        [(f"M = {key}" if len(costs) > 1 else variant_name(analysis, key), styles[key]) for key in keys],
    )
    terms = " and ".join(_PHRASES[cost] for cost in costs)
    caption = f"Each point is one run, faded if another is as low with {terms}. The rest form the front."
    yield Plot("front", caption + left_out, figure)


def front_runs(analysis: Analysis) -> pd.DataFrame:
    """With the name of each one's layout file."""
    if not (costs := front_costs(analysis)):
        return analysis.runs.iloc[:0].assign(file="")
    runs = with_fronts(analysis)
    runs = runs[runs.on_front].assign(order=lambda each: pd.factorize(each.group)[0])
    runs = runs.sort_values(["order", *costs[::-1]])
    return runs.assign(file=[f"front-{k + 1}.csv" for k in range(len(runs))])


def front_table(analysis: Analysis) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [
            run.case,
            run.contender,
            Number(run.seed, "d"),
            Number(run.ports_used, ".0f"),
            Number(run.width_deg, ".3f"),
            Number(run.level_db),
            f"layouts/{run.file}",
        ]
        for run in front_runs(analysis).itertuples()
    ]
    header = ["Case", "Variant", "Seed", "Active ports", "Width (°)", f"{analysis.level_name} (dB)", "Layout"]
    if rows:
        yield Table("front", "These runs form the front. The width is that of the wider plane.", header, rows)
