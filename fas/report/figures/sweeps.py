"""The level, and any metric of the user's, against each setting that a study sweeps."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from fas.formats.stored.contents import stored_problem
from fas.pattern.bounds import chebyshev_bound_db
from fas.report.figures.lines import MOST_LINES, MOST_SHADES, entries, lines_of, variant_looks
from fas.report.figures.plot import BOUND, BOUND_LINE, Plot, band, draw_bound, facets, slug, some
from fas.report.figures.style import Look, legend, log_x, panel, panels, shade, wrapped
from fas.report.names import (
    axis_phrase,
    axis_title,
    case_name,
    setting_name,
    settings_name,
    ticks_of,
    variant_name,
)
from fas.study.analysis.runs import Analysis, Measure

_MOST_IN_ONE_PANEL = 8
_CAPTION = "The lines show the median, and the bands the quartiles."
_LOGARITHMIC = 10  # the ratio of the ends of an axis from which it is


def trends(analysis: Analysis) -> Iterator[Plot]:
    return _trends(analysis, analysis.level)


def parameter_trends(analysis: Analysis) -> Iterator[Plot]:
    return _parameter_trends(analysis, analysis.level)


def metric_trends(analysis: Analysis) -> Iterator[Plot]:
    for metric in analysis.metrics:
        if analysis.runs[metric.column].notna().any():
            yield from _parameter_trends(analysis, metric)
            yield from _trends(analysis, metric)


def _trends(analysis: Analysis, measure: Measure) -> Iterator[Plot]:
    """Against each swept problem setting; the other settings pick the panel."""
    for axis in analysis.by_strength([axis for axis in analysis.case_axes if axis in analysis.swept]):
        others = [name for name in analysis.case_factors if name != axis]
        if (
            len(analysis.contenders) == len(others) == 1
            and len(analysis.values(others[0])) <= _MOST_IN_ONE_PANEL
        ):
            figure, caption = _trend_in_one_panel(analysis, measure, axis, others[0])
        else:
            figure, caption = _trend_in_panels(analysis, measure, axis, others)
        yield _finished(analysis, measure, axis, figure, caption)


def _trend_in_panels(
    analysis: Analysis, measure: Measure, axis: str, others: list[str]
) -> tuple[Figure, str]:
    (lines, held), split = lines_of(analysis), facets(analysis, analysis.runs, others, measure.column)
    figure, axes = panels(split.places, split.curve_height, sharex=True, sharey=split.share_a_scale)
    for each, title, runs in zip(axes, split.titles, split.runs, strict=True):
        for name, line in lines.items():
            _draw_trend(each, analysis, measure, runs[runs.contender == name], axis, line.look)
        _set_ticks(each, analysis, axis)
        each.set_title(title)
    is_bounded = []
    for each, runs in zip(axes, split.runs, strict=True) if measure is analysis.level else ():
        problems = runs.problem.groupby(_places(analysis, runs, axis)).first().map(stored_problem)
        is_bounded.append(draw_bound(each, problems.index, problems.map(chebyshev_bound_db).to_numpy()))
    legend(figure, [*entries(lines, lines), *([(BOUND, BOUND_LINE)] if any(is_bounded) else [])])
    caption = _CAPTION + held
    if any(is_bounded) and not all(is_bounded):
        caption += " The bound is drawn in the panels that hold it whole."
    return figure, caption + split.caption


def _trend_in_one_panel(analysis: Analysis, measure: Measure, axis: str, other: str) -> tuple[Figure, str]:
    """With one contender, the lines can stand for the values of the other setting."""
    figure, axes = panel(2.4)
    values, runs, base = analysis.values(other), analysis.runs, variant_looks(analysis)[analysis.variants[0]]
    looks = {value: shade(base, index, len(values)) for index, value in enumerate(values)}
    for value, look in looks.items():
        _draw_trend(axes, analysis, measure, runs[runs[other] == value], axis, look)
    _set_ticks(axes, analysis, axis)
    legend(figure, [(setting_name(other, value), look) for value, look in looks.items()])
    return figure, f"{_CAPTION} They differ in {axis_phrase(other)}."


def _parameter_trends(analysis: Analysis, measure: Measure) -> Iterator[Plot]:
    """Against each swept parameter, with a line for each value of the variant's next strongest."""
    bases = variant_looks(analysis)
    for axis in analysis.by_strength(analysis.parameter_axes):
        variants, caption = some(analysis.parameter_axes[axis], MOST_LINES, "variants")
        room = min(MOST_LINES // len(variants), MOST_SHADES)
        figure, axes = panel(2.3)
        shown = []
        for variant in variants:
            groups, note = _lines_along(analysis, variant, axis, room)
            caption += note
            for index, (values, runs) in enumerate(groups):
                look = shade(bases[variant], index, len(groups))
                _draw_trend(axes, analysis, measure, runs, axis, look)
                if len(variants) == 1 and values:
                    axes.set_title(wrapped(variant_name(analysis, variant), 50))
                    shown.append((settings_name(values), look))
                else:
                    shown.append((variant_name(analysis, variant, values), look))
        _set_ticks(axes, analysis, axis)
        legend(figure, shown)
        case = case_name(analysis, analysis.featured_case)
        yield _finished(analysis, measure, axis, figure, f"{_CAPTION} The case is {case}.{caption}")


def _lines_along(
    analysis: Analysis, variant: str, axis: str, room: int
) -> tuple[list[tuple[dict[str, Any], pd.DataFrame]], str]:
    """Up to `room` lines, each as the values that name it and its runs; and a note for the caption."""
    others = analysis.by_strength([each for each in analysis.parameters_swept_by(variant) if each != axis])
    second = others[:1] if room > 1 else []
    runs, held = analysis.section(variant, [axis, *second])
    held = {key: value for key, value in held.items() if key in others}
    note = f" {variant_name(analysis, variant)} has {settings_name(held)}." if held else ""
    if not second or runs.empty:
        return [({}, runs)], note
    (by,) = second
    values, left_out = some(analysis.values_among(runs, by), room, f"values of {axis_phrase(by)}")
    return [({by: value}, runs[runs[by] == value]) for value in values], note + left_out


def _is_numeric(analysis: Analysis, axis: str) -> bool:
    return analysis.runs[axis].dtype.kind in "if"


def _places(analysis: Analysis, runs: pd.DataFrame, axis: str) -> pd.Series:
    """Where each run stands on the horizontal axis."""
    if _is_numeric(analysis, axis):
        return runs[axis]
    return runs[axis].map({value: place for place, value in enumerate(analysis.values(axis))})


def _draw_trend(
    axes: Axes, analysis: Analysis, measure: Measure, runs: pd.DataFrame, axis: str, look: Look
) -> None:
    if len(runs):
        groups = runs[measure.column].groupby(_places(analysis, runs, axis))
        quartiles = groups.quantile(np.array([0.25, 0.5, 0.75])).unstack()
        band(axes, quartiles.index, quartiles.to_numpy().T, look)


def _set_ticks(axes: Axes, analysis: Analysis, axis: str) -> None:
    values, inches = (
        analysis.values(axis),
        axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi,
    )
    if not _is_numeric(analysis, axis):
        names = [wrapped(name, 18) for name in ticks_of(values)[0]]
        step, is_tight = len(values) // 9 + 1, sum(len(name) + 2 for name in names) > 17 * inches
        turned: dict[str, Any] = {"rotation": 40, "ha": "right"} if is_tight else {}
        axes.set_xticks(range(0, len(values), step), names[::step], **turned)
    elif 0 < _LOGARITHMIC * values[0] <= values[-1]:
        log_x(axes)
        axes.set_xticks(_apart(values, int(inches / 0.25)))
        axes.xaxis.set_minor_locator(NullLocator())
    elif analysis.runs[axis].dtype.kind == "i":
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))


def _apart(values: list[float], most: int) -> list[float]:
    """Those rising values that stand clear of each other on a logarithmic axis with room for `most`."""
    least_ratio, kept = (values[-1] / values[0]) ** (1 / max(most, 1)), [values[0]]
    for value in values[1:]:
        if value >= 0.99 * least_ratio * kept[-1]:
            kept.append(value)
    return kept


def _finished(analysis: Analysis, measure: Measure, axis: str, figure: Figure, caption: str) -> Plot:
    figure.supxlabel(axis_title(axis, ticks_of(analysis.values(axis))[1]))
    figure.supylabel(wrapped(measure.axis_title, 40))
    return Plot(
        f"{measure.name.lower()}_vs_{slug(axis)}",
        f"{measure.title} against {axis_phrase(axis)}",
        caption,
        figure,
    )
