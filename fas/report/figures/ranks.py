"""Figures that compare several variants over many cases at once."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from fas.report.figures.lines import contender_looks, entries, lines_of
from fas.report.figures.plot import Plot
from fas.report.figures.style import Look, legend, log_x, panel, panels, wrapped
from fas.report.names import contender_name
from fas.report.tables.table import decibels
from fas.study.analysis.costs import CPU_TIME, EVALUATIONS, clocks, target_db
from fas.study.analysis.runs import Analysis
from fas.study.analysis.statistics import critical_difference, p_text

_MOST_RANKED = 16
_MARGIN = 0.14  # of the axis, on either side, for the ranks' figures
_BAR = 0.45  # rows between the bars that join contenders


def critical_difference_diagram(analysis: Analysis) -> Iterator[Plot]:
    if not analysis.is_benchmark:
        return
    means, p, cases = analysis.ranking
    least = critical_difference(len(means), cases)
    shown = means.head(_MOST_RANKED)
    names = [wrapped(contender_name(analysis, name), 44, most_lines=2) for name in shown.index]
    groups, left = _groups_within(shown, least), math.ceil(len(shown) / 2)
    first_row = 0.9 + _BAR * len(groups)
    row_inches = 0.3 if "\n" in "".join(names) else 0.2
    figure, axes = panel(0.75 + row_inches * (first_row + left + 1), wide=max(map(len, names)) > 10)
    last = math.ceil(shown.max()) if len(shown) < len(means) else len(means)
    looks = contender_looks(analysis)
    free: dict[str, Any] = {"textcoords": "offset points", "annotation_clip": False}
    for place, ((name, rank), text) in enumerate(zip(shown.items(), names, strict=True)):
        is_left = place < left
        row, edge = first_row + (place if is_left else len(shown) - 1 - place), 1 if is_left else last
        edge += _MARGIN * (last - 1) * (-1 if is_left else 1)
        axes.plot([rank, rank, edge], [0, row, row], color=looks[name]["color"], linewidth=1, clip_on=False)
        outward, inward = ("right", "left") if is_left else ("left", "right")
        gap = (-3 if is_left else 3, 0)
        axes.annotate(text, (edge, row), gap, ha=outward, va="center", **free)
        axes.annotate(f"{rank:.2f}", (edge, row), (0, 1), ha=inward, va="bottom", **free)
    for index, ends in enumerate(groups):
        axes.plot(ends, [0.5 + _BAR * index] * 2, color="black", linewidth=2.2, solid_capstyle="round")
    _draw_rank_axis(axes, last, first_row + left + 0.4, least)
    caption = (
        f"Each line hangs from the mean rank of a variant's medians over {cases} cases; 1 is best. A bar "
        f"joins those that lie within Nemenyi's critical difference, {least:.2f}, and so cannot be told "
        f"apart. Friedman's test: {p_text(p)}."
    )
    if len(shown) < len(means):
        caption += f" Only the best {len(shown)} of {len(means)} are drawn."
    yield Plot("critical_difference", "Critical-difference diagram", caption, figure)


def _groups_within(ranks: pd.Series, least: float) -> list[tuple[float, float]]:
    """The ends of each longest run of these rising ranks that spans no more than `least`."""
    groups: list[tuple[float, float]] = []
    values, reached = ranks.to_numpy(), 0
    for first, rank in enumerate(values):
        last = int(np.searchsorted(values, rank + least, side="right")) - 1
        if last > max(first, reached):
            groups.append((rank, values[last]))
            reached = last
    return groups


def _draw_rank_axis(axes: Axes, last: int, depth: float, least: float) -> None:
    axes.set(xlim=(1 - _MARGIN * (last - 1), last + _MARGIN * (last - 1)), ylim=(depth, 0), yticks=[])
    axes.spines[["left", "right", "bottom"]].set_visible(False)
    axes.xaxis.tick_top()
    axes.set_xticks(range(1, last + 1, math.ceil(last / 12)))
    axes.spines["top"].set_bounds(1, last)
    axes.set_title("Mean rank")
    axes.plot([1, 1 + least], [depth] * 2, color="black", marker="|", markersize=5, clip_on=False)
    axes.annotate(f"Critical difference {least:.2f}", (1, depth), (0, -11), textcoords="offset points")
    axes.grid(False)


def share_at_target(analysis: Analysis) -> Iterator[Plot]:
    """The empirical distribution of the cost to reach the target, over every case and seed."""
    if not analysis.is_benchmark:
        return
    (lines, held), cases = lines_of(analysis), analysis.medians.dropna().index
    targets = {case: target_db(analysis, case) for case in cases}
    figure, axes = panels([(0, column) for column in range(len(clocks(analysis)))], 2.4, sharey=True)
    for each, clock in zip(axes, clocks(analysis), strict=True):
        for order, (name, line) in enumerate(lines.items()):
            runs = analysis.runs[(analysis.runs.contender == name) & analysis.runs.case.isin(cases)]
            costs = analysis.cost_to_reach(runs, clock, runs.case.map(targets).to_numpy()[:, None])
            if (end := runs[clock].max()) > 0:
                reached = np.sort(costs[np.isfinite(costs)]).clip(min=1e-6 * end)
                first = reached[0] if len(reached) else end / 2
                shares = np.r_[0 : len(reached) + 1, len(reached)] / len(runs)
                steps: Look = {
                    "drawstyle": "steps-post",
                    "markevery": (0.03 * order, 0.2),
                    "markeredgewidth": 0,
                }
                each.plot(np.r_[first, reached, end], shares, **line.look, **steps)
        log_x(each)
        each.set(xlabel={EVALUATIONS: "Evaluations", CPU_TIME: "CPU time (s)"}[clock], ylim=(-0.02, 1.02))
    axes[0].set_ylabel("Runs that have reached the target")
    axes[0].yaxis.set_major_formatter(PercentFormatter(1, symbol=" %"))
    legend(figure, entries(lines, lines))
    given, baseline = analysis.settings["target_db"], contender_name(analysis, analysis.baseline)
    target = decibels(given) if given else f"the median final level of {baseline} in its case"
    caption = (
        f"Each curve pools a variant's runs on {len(cases)} cases, and ends with its longest run. A "
        f"run's target is {target}.{held}"
    )
    yield Plot("ecdf", "Share of runs that reach the target, against cost", caption, figure)
