"""The figures of fronts: the level against the beam's width and the ports, and against the accuracy."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fas.report.figures.lines import MOST_LINES, variant_looks
from fas.report.figures.plot import ROOT_CRB, Plot, facets, spread
from fas.report.figures.style import Look, legend, panels, shade
from fas.report.names import setting_name, variant_name
from fas.study.analysis.fronts import (
    accuracy_groups,
    front_costs,
    front_groups,
    with_accuracy_fronts,
    with_fronts,
)
from fas.study.analysis.runs import Analysis

_TITLES = {"width_deg": "Half-power width (°)", "ports_used": "Active ports M", "root_crb": ROOT_CRB}
_PHRASES = {"width_deg": "a beam no wider", "ports_used": "no more ports", "root_crb": "a bound no higher"}
_FADED = {"alpha": 0.25, "markersize": 2.5}


def fronts(analysis: Analysis) -> Iterator[Plot]:
    if costs := front_costs(analysis):
        figure, caption = _front(analysis, with_fronts(analysis), front_groups(analysis), costs)
        yield Plot("front", f"The lowest {analysis.level_name} at each cost", caption, figure)


def accuracy_front(analysis: Analysis) -> Iterator[Plot]:
    if (runs := with_accuracy_fronts(analysis)) is not None:
        figure, caption = _front(analysis, runs, accuracy_groups(analysis), ["root_crb"])
        caption += (
            " The bound is the mean of those on u and v, for one source at 0 dB a port and one snapshot."
        )
        yield Plot("front_crb", f"The lowest {analysis.level_name} at each accuracy", caption, figure)


def _front(analysis: Analysis, runs: pd.DataFrame, groups: list[str], costs: list[str]) -> tuple[Figure, str]:
    split = facets(analysis, runs, groups)
    figure, axes = panels(split.places, split.curve_height, sharex=True, sharey=True)
    # With both costs, the width is the axis and each count of ports has its own shade.
    looks = variant_looks(analysis)
    by = "active" if len(costs) > 1 else "variant"
    if by == "active":
        counts, base = analysis.values("active"), looks[analysis.variants[0]]
        looks = {count: shade(base, index, len(counts)) for index, count in enumerate(counts)}
    styles = {key: look | {"linestyle": "", "markeredgewidth": 0} for key, look in looks.items()}
    for each, title, group in zip(axes, split.titles, split.runs, strict=True):
        best = group[group.on_front].sort_values(costs[0])
        for _, line in best.groupby("active") if by == "active" else [(None, best)]:
            each.step(line[costs[0]], line.level_db, where="post", color="0.5", linewidth=0.6)
        for (key, on_front), own in group.groupby([by, "on_front"]):
            style: Look = styles[key] | ({"markersize": 4.5} if on_front else _FADED)
            each.plot(own[costs[0]], own.level_db, **style)
        each.set_title(title)
        each.xaxis.set_major_locator(MaxNLocator(5, integer=costs[0] == "ports_used", steps=[1, 2, 5, 10]))
    figure.supxlabel(_TITLES[costs[0]])
    figure.supylabel(f"{analysis.level_name} (dB)")
    keys = spread(analysis.values("active") if by == "active" else analysis.variants, MOST_LINES)
    names = [setting_name(by, key) if by == "active" else variant_name(analysis, key) for key in keys]
    legend(figure, [(name, styles[key]) for name, key in zip(names, keys, strict=True)])
    terms = " and ".join(_PHRASES[cost] for cost in costs)
    caption = f"Each point is one run, faded if another is as low with {terms}. The rest form the front."
    return figure, caption + split.note
