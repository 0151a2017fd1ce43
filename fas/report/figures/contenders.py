"""Figures that set the contenders of a case side by side."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fas.pattern.bounds import chebyshev_bound_db
from fas.report.figures.lines import POINTS, Line, contender_looks, entries, lines_of
from fas.report.figures.plot import BOUND, BOUND_LINE, ROOT_CRB, Plot, band, draw_bound, facets, some
from fas.report.figures.style import COLUMN, PAGE, HouseFigure, Look, legend, log_x, panel, panels, wrapped
from fas.report.names import case_name, contender_name
from fas.report.tables.table import decibels
from fas.study.analysis.costs import clocks
from fas.study.analysis.runs import Analysis, root_crb
from fas.study.analysis.standings import standings
from fas.study.analysis.statistics import ALPHA

_MOST_ROWS = 50  # of names, down a page
_SHORT_NAME = 28  # characters; a longer one needs the page's width
_CLOCKS = {  # file, title, axis, and a note where families of algorithms meet
    "step": ("convergence", "Convergence by generation", "Generation", ""),
    "evaluations": (
        "convergence_evaluations",
        "Convergence by evaluations",
        "Evaluations",
        " An evaluation costs differently in each family of algorithms, so compare those by CPU time.",
    ),
    "cpu_seconds": (
        "convergence_cpu",
        "Convergence by CPU time",
        "CPU time (s)",
        " CPU time is the fair measure across algorithm families.",
    ),
}


def convergence(analysis: Analysis) -> Iterator[Plot]:
    case, (lines, held) = analysis.featured_case, lines_of(analysis)
    bound_db, of_case = chebyshev_bound_db(analysis.problem(case)), analysis.of(case)
    for clock, (file, title, axis, note) in _CLOCKS.items():
        shown = [
            name
            for name in lines
            if name in of_case
            and (clock != "step" or "generations" in analysis.parameters(name))
            # An algorithm that scores nothing has no curve against the evaluations.
            and np.nanmax(analysis.per_run(f"history_{clock}", of_case[name])) > 0
        ]
        if not shown or clock not in ("step", *clocks(analysis)):
            continue
        figure, axes = panel(2.4)
        for order, name in enumerate(shown):
            ticks = analysis.per_run(f"history_{clock}", of_case[name])
            start = max(ticks[:, 0].max(), 1 if clock == "evaluations" else 0)
            end = np.nanmax(ticks)
            times = (
                np.linspace(start, end, 301)
                if clock == "step"
                else np.geomspace(max(start, end / 1000), end, 200)
            )
            levels = analysis.best_so_far(of_case[name], clock, np.clip(times, start, end))
            quartiles = np.percentile(levels, [25, 50, 75], axis=0)
            band(axes, times, quartiles, lines[name].look, markevery=(0.03 * order, 0.2))
        if clock != "step":
            log_x(axes)
        axes.set(xlabel=axis, ylabel=f"Best {analysis.level_name} (dB)")
        is_bounded = draw_bound(axes, axes.set_xlim(axes.get_xlim()), [bound_db] * 2)
        legend(figure, [*entries(lines, shown), *([(BOUND, BOUND_LINE)] if is_bounded else [])])
        caption = (
            f"Each line is the median over the seeds on {case_name(analysis, case)}, and its band spans the "
            f"quartiles.{held}{'' if analysis.is_one_family or analysis.runs_users_python else note}"
        )
        if np.isfinite(bound_db) and not is_bounded:
            caption += f" The {BOUND} lies off the scale, at {decibels(bound_db)}."
        yield Plot(file, title, caption, figure)


def distributions(analysis: Analysis) -> Iterator[Plot]:
    is_alone = len(analysis.contenders) == 1 < len(analysis.cases)
    figure, note = _rows_of_cases(analysis) if is_alone else _rows_of_contenders(analysis)
    figure.supxlabel(f"Final {analysis.level_name} (dB)")
    caption = "Each dot is the final level of one run; the box marks the quartiles and the median."
    yield Plot("distributions", "Final levels of the runs", caption + note, figure)


def _rows_of_contenders(analysis: Analysis) -> tuple[Figure, str]:
    """In a panel for each case."""
    split, held = facets(analysis, analysis.runs, analysis.case_factors), ""
    looks = contender_looks(analysis)
    lines = {name: Line(contender_name(analysis, name), looks[name]) for name in analysis.contenders}
    if len(lines) * split.rows > _MOST_ROWS:
        lines, held = lines_of(analysis)
    names = [line.name for line in lines.values()]
    height = 0.5 + _row_height(names) * len(names)
    figure, axes = panels(
        split.places, height, 0.3, _are_long(names), sharex=split.share_a_scale, sharey=True
    )
    for each, title, runs in zip(axes, split.titles, split.runs, strict=True):
        for row, (name, line) in enumerate(lines.items()):
            _draw_runs(each, runs.level_db[runs.contender == name], row, line.look)
        _name_rows(each, names)
        each.set_title(title)
    return figure, held + split.caption


def _rows_of_cases(analysis: Analysis) -> tuple[Figure, str]:
    cases, left_out = some(analysis.cases, _MOST_ROWS, "cases")
    ((contender, look),) = contender_looks(analysis).items()
    names = [case_name(analysis, case) for case in cases]
    figure, axes = panel(0.8 + _row_height(names) * len(names), _are_long(names))
    for row, case in enumerate(cases):
        _draw_runs(axes, analysis.of(case)[contender].level_db, row, look)
    _name_rows(axes, names)
    axes.set_title(wrapped(contender_name(analysis, contender), 40))
    return figure, left_out


def _draw_runs(axes: Axes, levels: pd.Series, row: int, look: Look) -> None:
    if len(levels):
        low, median, high = np.percentile(levels, [25, 50, 75])
        outline = [median, low, low, median, median, high, high, median]
        axes.plot(outline, row + 0.35 * np.array([1, 1, -1, -1, 1, 1, -1, -1]), color="0.2", linewidth=0.6)
        heights = row + np.random.default_rng(row).uniform(-0.22, 0.22, len(levels))
        axes.scatter(levels, heights, 5, color=look["color"], alpha=0.75, linewidths=0)


def effects(analysis: Analysis) -> Iterator[Plot]:
    case = analysis.featured_case
    origin, test, rows = standings(analysis, case)
    rows = rows.drop(origin)
    if rows.empty:
        return
    left_out = f" Only the best {_MOST_ROWS} of {len(rows)} are drawn." if len(rows) > _MOST_ROWS else ""
    rows = rows.head(_MOST_ROWS)
    names, origin = [contender_name(analysis, name) for name in rows.index], contender_name(analysis, origin)
    figure, axes = panel(0.7 + (0.03 + _row_height(names)) * len(rows), _are_long(names))
    axes.axvline(0, color="0.3", linewidth=0.7)
    filled: Look = {"marker": "o", "color": "black", "linestyle": "", "markersize": 4}
    hollow = filled | {"markerfacecolor": "white"}
    for place, row in enumerate(rows.itertuples()):
        axes.plot(
            [row.shift_low_db, row.shift_high_db], [place] * 2, color="black", marker="|", linewidth=0.8
        )
        axes.plot(row.shift_db, place, **(hollow if row.p >= ALPHA else filled))
    _name_rows(axes, names)
    figure.supxlabel(wrapped(f"Shift from {origin} (dB)", 130 if _are_long(names) else 65))
    caption = (
        f"Each point is the Hodges–Lehmann shift on {case_name(analysis, case)}; a positive one is worse."
    )
    if test:
        legend(figure, [("significant", filled), ("not significant", hollow)])
        caption += f" Its 95 % interval, where the seeds allow one, is for that pair alone. {test}"
    yield Plot("effects", f"Shift from {origin}", caption + left_out, figure)


def trade_off(analysis: Analysis) -> Iterator[Plot]:
    costs: dict[str, Callable[[pd.DataFrame], pd.Series]] = {
        "Directivity (dBi)": lambda runs: runs.directivity_dbi,
        "Half-power width (°)": lambda runs: runs[["beamwidth_u_deg", "beamwidth_v_deg"]].mean(axis=1),
        ROOT_CRB: root_crb,
    }
    if not (has_bound := analysis.runs.crb_u.notna().any()):
        del costs[ROOT_CRB]
    if analysis.runs.directivity_dbi.isna().all():  # the element's pattern is only a sector
        del costs["Directivity (dBi)"]
    figure = HouseFigure((PAGE if has_bound else COLUMN, 2.3))
    row = figure.subplots(1, len(costs), sharey=True, squeeze=False)[0]
    (lines, held), of_case = lines_of(analysis), analysis.of(analysis.featured_case)
    shown = [name for name in lines if name in of_case]
    for axes, (label, cost) in zip(row, costs.items(), strict=True):
        for name in shown:
            axes.plot(cost(of_case[name]), of_case[name].psll_db, **lines[name].look | POINTS)
        axes.set(xlabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(4))
    row[0].set(ylabel="PSLL (dB)")
    legend(figure, entries(lines, shown, **POINTS))
    case = case_name(analysis, analysis.featured_case)
    caption = f"Each point is one run on {case}. The width is the mean of both planes."
    if has_bound:
        caption += " So is the bound, on u and v, for one source at 0 dB a port and one snapshot."
    yield Plot("tradeoff", "What a low PSLL costs", caption + held, figure)


def _are_long(names: list[str]) -> bool:
    return max(map(len, names)) > _SHORT_NAME


def _row_height(names: list[str]) -> float:
    return 0.05 + 0.125 * max(wrapped(name, 2 * _SHORT_NAME).count("\n") + 1 for name in names)


def _name_rows(axes: Axes, names: list[str]) -> None:
    axes.set_yticks(range(len(names)), [wrapped(name, 2 * _SHORT_NAME) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    width = axes.get_position().width
    axes.xaxis.set_major_locator(
        MaxNLocator(7 if width > 0.5 else 4 if width > 0.2 else 3, steps=[1, 2, 5, 10])
    )
    axes.yaxis.grid(False)
