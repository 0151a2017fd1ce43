"""Figures that follow the axes which a study sweeps."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fas.formats.stored.netcdf import stored_problem
from fas.model.drive import DriveSettings
from fas.model.problem import Problem
from fas.pattern.limits import chebyshev_bound_db
from fas.report.names import axis_phrase, axis_title, typeset, variant_name
from fas.report.plot import BOUND, BOUND_LINE, MOST_PANELS, Plot, band, entries, look_of, slug, some
from fas.report.style import COLUMN, PAGE, legend, look, panels, wrapped
from fas.study.analysis.runs import Analysis, label

_MOST_ROWS, _MOST_LINES = 36, 6
_AS_LINES = (*DriveSettings.model_fields, "moves", "travel")  # settings whose values share one panel
_REFERENCE: dict[str, Any] = {"color": "0.75", "linewidth": 2.2}


def trends(analysis: Analysis) -> Iterator[Plot]:
    """The level against each swept problem setting; the other settings pick the panel."""
    for axis in analysis.case_axes:
        others = [name for name in analysis.case_axes if name != axis]
        is_alone = len(analysis.contenders) == len(others) == 1 and others[0] in _AS_LINES
        if is_alone and analysis.runs[others[0]].nunique() <= _MOST_LINES:
            yield _trend_in_one_panel(analysis, axis, others[0])
            continue
        groups = list(analysis.runs.groupby(others, sort=False)) if others else [((), analysis.runs)]
        groups, left_out = some(groups, MOST_PANELS, "combinations")
        figure, axes = panels(len(groups), 2.3 if len(groups) <= 4 else 1.7, sharex=True, sharey=True)
        ticks = list(dict.fromkeys(analysis.runs[axis]))
        references: dict[str, dict[str, Any]] = {}
        for each, (values, runs) in zip(axes, groups, strict=True):
            where = _draw_trend(each, analysis, runs, axis, ticks, "contender")
            problems = runs.groupby(where).problem.first().map(stored_problem)
            for name, level, style in (
                ("Mean sidelobe", _mean_sidelobe_db, _REFERENCE),
                (BOUND, chebyshev_bound_db, BOUND_LINE),
            ):
                if (levels := problems.map(level)).notna().all():
                    each.plot(levels.index, levels.values, **references.setdefault(name, style))
            titles = (
                f"{_short(key)} {label(value)}".strip() for key, value in zip(others, values, strict=True)
            )
            each.set_title(wrapped(typeset(", ".join(titles)), 30))
        _label_trend(figure, analysis, axis)
        legend(figure, [*entries(analysis, analysis.contenders), *references.items()])
        caption = f"The lines show the median level against {axis_phrase(axis)}, and the bands its quartiles."
        if "Mean sidelobe" in references:
            caption += " The grey line is the mean sidelobe, (N − M)/(M·(N − 1)): a reference, not a bound."
        caption += left_out
        yield Plot(f"psll_vs_{axis}", caption, figure)


def _trend_in_one_panel(analysis: Analysis, axis: str, other: str) -> Plot:
    """With one contender, the lines can stand for the drives or the limits that are compared."""
    runs = analysis.runs.assign(line=analysis.runs[other].map(label))
    figure, (axes,) = panels(1, 2.4)
    _draw_trend(axes, analysis, runs, axis, list(dict.fromkeys(runs[axis])), "line")
    _label_trend(figure, analysis, axis)
    names = (typeset(f"{_short(other)} {value}".strip()) for value in runs.line.unique())
    legend(figure, [(name, look(index)) for index, name in enumerate(names)])
    caption = f"The lines show the median level against {axis_phrase(axis)}, and the bands its quartiles."
    return Plot(f"psll_vs_{axis}", f"{caption} They differ in {axis_phrase(other)}.", figure)


def parameter_trends(analysis: Analysis) -> Iterator[Plot]:
    """The level against each swept parameter, for the variants that sweep it."""
    runs = pd.concat(analysis.of(analysis.featured_case).values())
    for axis in analysis.dimensions[len(analysis.settings["case_dimensions"]) : -2]:
        sweeping = runs[runs.groupby("variant")[axis].transform("nunique") > 1]
        if sweeping.empty:
            continue
        names = sweeping.contender.map(lambda name: variant_name(analysis, name))
        lines = names.str.replace(rf"(, |(?<=\()){re.escape(axis.replace('_', ' '))} [^,)]*", "", regex=True)
        sweeping = sweeping.assign(line=lines.str.replace("(, ", "(").str.removesuffix(" ()"))
        figure, (axes,) = panels(1, 2.3)
        _draw_trend(axes, analysis, sweeping, axis, list(dict.fromkeys(sweeping[axis])), "line")
        _label_trend(figure, analysis, axis)
        legend(figure, [(name, look(k)) for k, name in enumerate(sweeping.line.unique())])
        yield Plot(
            f"psll_vs_{slug(axis)}",
            f"The lines show the median level on {typeset(analysis.featured_case)} against "
            f"{axis_phrase(axis)}, and the bands its quartiles.",
            figure,
        )


def gain_map(analysis: Analysis) -> Iterator[Plot]:
    others = [name for name in analysis.contenders if name != analysis.baseline]
    cases, left_out = some(analysis.cases, _MOST_ROWS, "cases")
    gains = analysis.medians.loc[cases, others].rsub(analysis.medians.loc[cases, analysis.baseline], axis=0)
    gains = gains.dropna(how="all")
    cases = list(gains.index)
    if len(cases) < 2:
        return
    longest_case, longest_name = (max(map(len, names)) for names in (cases, others))
    width = PAGE if 0.05 * min(longest_case, 45) + 0.42 * len(others) > 2.9 else COLUMN
    upright = 0.055 * longest_name * len(others) > width - 0.05 * min(longest_case, 45) - 0.7
    row_height = 0.17 if longest_case <= 45 else 0.3
    figure = Figure((width, 0.7 + max(len(cases) * row_height, 0.8) + upright * 0.05 * min(longest_name, 28)))
    axes, limit = figure.subplots(), max(np.nanmax(np.abs(gains.to_numpy())), 0.01)
    notes = gains.map(lambda gain: f"{gain:+.2f}".replace("-", "−"))
    scale = {"label": "Gain (dB)", "aspect": 25}
    sns.heatmap(
        gains,
        annot=notes,
        fmt="",
        vmin=-limit,
        vmax=limit,
        cmap="RdBu",
        ax=axes,
        cbar_kws=scale,
        linewidths=0.5,
    )
    axes.set_yticks(np.arange(len(cases)) + 0.5, [wrapped(typeset(case), 45) for case in cases], rotation=0)
    axes.set_xticks(
        np.arange(len(others)) + 0.5,
        [wrapped(variant_name(analysis, name), 28) for name in others],
        rotation=90 * upright,
    )
    baseline = variant_name(analysis, analysis.baseline)
    axes.set(xlabel="", ylabel="", title=wrapped(f"Gain over {baseline}", 45))
    axes.grid(False)
    yield Plot(
        "gain",
        f"Each cell says how far a median lies below that of {baseline}; positive is better.{left_out}",
        figure,
    )


def _draw_trend(
    axes: Axes, analysis: Analysis, runs: pd.DataFrame, axis: str, ticks: list[Any], by: str
) -> pd.Series:
    """Returns where each run stands on the horizontal axis."""
    numeric = runs[axis].dtype.kind in "if"
    where = runs[axis] if numeric else runs[axis].map(ticks.index)
    for index, (name, own) in enumerate(runs.groupby(by, sort=False)):
        quartiles = own.level_db.groupby(where).quantile(np.array([0.25, 0.5, 0.75])).unstack()
        band(
            axes,
            quartiles.index,
            quartiles.to_numpy().T,
            look_of(analysis, name) if by == "contender" else look(index),
        )
    if not numeric:
        names = [wrapped(typeset(label(tick)), 18) for tick in ticks]
        step, tight = len(ticks) // 9 + 1, sum(map(len, names)) > 80 * axes.get_position().width
        turned: dict[str, Any] = {"rotation": 40, "ha": "right"} if tight else {}
        axes.set_xticks(range(0, len(ticks), step), names[::step], **turned)
    elif runs[axis].dtype.kind == "i":
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    return where


def _label_trend(figure: Figure, analysis: Analysis, axis: str) -> None:
    has_units = analysis.runs[axis].map(label).str.contains(r"λ|\d ?[a-w]").any()
    figure.supxlabel(axis_title(axis, has_units))
    figure.supylabel(f"{analysis.level_name} (dB)")


def _mean_sidelobe_db(problem: Problem) -> float:
    if problem.ports.is_free or problem.drive.is_chosen:
        return np.nan
    ports, active = int(problem.aperture.sum()), problem.active
    return 10 * np.log10((ports - active) / (active * (ports - 1))) if ports > active else np.nan


def _short(axis: str) -> str:
    return {
        "grid": "",
        "active": "M =",
        "amplitude_range_db": "Range (dB):",
        "travel": "Travel limit (λ):",
    }.get(axis, axis)
