"""A study's figures. Each function yields plots, or none if the study has nothing for it to show."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fas.pattern.array import array_of, filled_array
from fas.pattern.limits import chebyshev_bound_db
from fas.report.fronts import fronts
from fas.report.names import typeset, variant_name
from fas.report.patterns import View, cuts_figure, layout_figure, maps_figure
from fas.report.plot import BOUND, BOUND_LINE, MOST_PANELS, Plot, band, entries, look_of, slug, some
from fas.report.records import records
from fas.report.style import COLUMN, PAGE, legend, log_x, look, panels, wrapped
from fas.report.sweeps import gain_map, parameter_trends, trends
from fas.study.analysis.runs import Analysis

_BOUND_WITHIN_DB = 4.0  # a bound further below the curves would squeeze them
_CLOCKS = {
    "step": ("convergence", "Generation", ""),
    "evaluations": (
        "convergence_evaluations",
        "Evaluations",
        "An evaluation costs differently in each family of algorithms, so compare those by CPU time.",
    ),
    "cpu_seconds": (
        "convergence_cpu",
        "CPU time (s)",
        "CPU time is the fair measure across algorithm families.",
    ),
}


def convergence(analysis: Analysis) -> Iterator[Plot]:
    case = analysis.featured_case
    generational = {name for name in analysis.contenders if "generations" in analysis.parameters(name)}
    algorithms = {analysis.parameters(name)["algorithm"] for name in analysis.contenders}
    mixed = len(algorithms) > 1 and len(generational) < len(analysis.contenders)
    for clock, (name, title, remark) in _CLOCKS.items():
        shown = {
            key: runs for key, runs in analysis.of(case).items() if clock != "step" or key in generational
        }
        # An algorithm that scores nothing has no curve against the evaluations.
        shown = {
            key: runs
            for key, runs in shown.items()
            if np.nanmax(analysis.per_run(f"history_{clock}", runs)) > 0
        }
        if not shown:
            continue
        figure, (axes,) = panels(1, 2.4)
        for order, (contender, runs) in enumerate(shown.items()):
            ticks = analysis.per_run(f"history_{clock}", runs)
            start, end = ticks[:, 0].max(), np.nanmax(ticks)
            times = (
                np.linspace(start, end, 301)
                if clock == "step"
                else np.geomspace(max(start, end / 1000), end, 200)
            )
            quartiles = np.percentile(
                analysis.best_so_far(runs, clock, np.clip(times, start, end)), [25, 50, 75], axis=0
            )
            band(axes, times, quartiles, look_of(analysis, contender), markevery=(0.03 * order, 0.2))
        if clock != "step":
            log_x(axes)
        axes.set(xlabel=title, ylabel=f"Best {analysis.level_name} (dB)")
        bound_db = chebyshev_bound_db(analysis.problem(case))
        bounded = bool(bound_db > axes.get_ylim()[0] - _BOUND_WITHIN_DB)
        if bounded:
            axes.axhline(bound_db, **BOUND_LINE)
            axes.set_ylim(bottom=min(axes.get_ylim()[0], bound_db - 0.3))
        legend(figure, [*entries(analysis, shown), *([(BOUND, BOUND_LINE)] if bounded else [])])
        yield Plot(
            name,
            f"Each line is the median over the seeds on {typeset(case)}, and its band spans the quartiles. "
            + (remark if mixed else ""),
            figure,
        )


def distributions(analysis: Analysis) -> Iterator[Plot]:
    cases, left_out = some(analysis.cases, MOST_PANELS, "cases")
    names = analysis.contenders
    shown = [variant_name(analysis, name) for name in names]
    figure, axes = panels(len(cases), 0.5 + _row_height(shown) * len(names), extra=0.3, sharey=True)
    for each, case in zip(axes, cases, strict=True):
        runs = pd.concat(analysis.of(case).values())
        place = runs.contender.map(names.index)
        boxes = {"orient": "h", "native_scale": True, "fill": False, "showfliers": False, "linewidth": 0.6}
        sns.boxplot(
            x=runs.level_db, y=place, color="0.2", width=0.7, whis=0, showcaps=False, ax=each, **boxes
        )
        jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(runs))
        each.scatter(
            runs.level_db, place + jitter, 5, [look(k)["color"] for k in place], alpha=0.75, linewidths=0
        )
        _name_rows(each, shown)
        each.set(title=wrapped(typeset(case), 30) if len(analysis.cases) > 1 else "", xlabel="", ylabel="")
    figure.supxlabel(f"Final {analysis.level_name} (dB)")
    yield Plot(
        "distributions",
        f"Each dot is the final level of one run; the box marks the quartiles and the median.{left_out}",
        figure,
    )


def effects(analysis: Analysis) -> Iterator[Plot]:
    rows = analysis.effects[analysis.effects.case == analysis.featured_case]
    if rows.empty:
        return
    names, baseline = (
        [variant_name(analysis, name) for name in rows.contender],
        variant_name(analysis, analysis.baseline),
    )
    figure, (axes,) = panels(1, 0.7 + (0.05 + _row_height(names)) * len(rows))
    axes.axvline(0, color="0.3", linewidth=0.7)
    kinds: dict[bool, dict[str, Any]] = {True: {"marker": "o", "color": "black", "linestyle": ""}}
    kinds[False] = kinds[True] | {"markerfacecolor": "white"}
    for place, row in enumerate(rows.itertuples()):
        axes.plot(
            [row.shift_low_db, row.shift_high_db], [place, place], color="black", marker="|", linewidth=0.8
        )
        axes.plot(row.shift_db, place, markersize=4, **kinds[row.significant])
    _name_rows(axes, names)
    figure.supxlabel(wrapped(f"Shift from {baseline} (dB)", 65))
    legend(figure, [("significant", kinds[True]), ("not significant", kinds[False])])
    caption = (
        f"Each point is the Hodges–Lehmann shift from {baseline} on {typeset(analysis.featured_case)}, with "
        "its 95 % interval where the seeds allow one. A positive shift is worse."
    )
    yield Plot("effects", f"{caption} Significance is by Mann–Whitney with Holm's correction.", figure)


def trade_off(analysis: Analysis) -> Iterator[Plot]:
    has_bound = "crb_u" in analysis.runs  # new in version 3
    figure = Figure((PAGE if has_bound else COLUMN, 2.3))
    left, right, *third = figure.subplots(1, 2 + has_bound, sharey=True)
    shown = analysis.of(analysis.featured_case)
    styles = {
        name: look_of(analysis, name) | {"linestyle": "", "alpha": 0.7, "markeredgewidth": 0}
        for name in shown
    }
    for name, runs in shown.items():
        left.plot(runs.directivity_dbi, runs.psll_db, **styles[name])
        right.plot(runs[["beamwidth_u_deg", "beamwidth_v_deg"]].mean(axis=1), runs.psll_db, **styles[name])
        for axes in third:
            variance = runs[["crb_u", "crb_v"]].replace(np.inf, np.nan).mean(axis=1)
            axes.plot(1000 * np.sqrt(variance), runs.psll_db, **styles[name])
            axes.set(xlabel="Root of the Cramér–Rao bound (× 0.001)")
    left.set(xlabel="Directivity (dBi)", ylabel="PSLL (dB)")
    right.set(xlabel="Half-power width (°)")
    for axes in (left, right, *third):
        axes.xaxis.set_major_locator(MaxNLocator(4))
    legend(figure, [(variant_name(analysis, name), style) for name, style in styles.items()])
    caption = (
        f"Each point shows what one run on {typeset(analysis.featured_case)} pays for its PSLL. The width is "
        "the mean of both planes."
    )
    if has_bound:
        caption += " So is the bound, on u and v, for one source at 0 dB a port and one snapshot."
    yield Plot("tradeoff", caption, figure)


def showcase(analysis: Analysis) -> Iterator[Plot]:
    case = analysis.featured_case
    runs = pd.concat(analysis.of(case).values())
    leader = analysis.of(case)[analysis.medians.loc[case].idxmin()].variant.iloc[0]
    for variant in analysis.settings["showcase"] or [leader]:
        if not (runs.variant == variant).any():
            continue
        best, layout, problem, drive = analysis.best_layout(runs[runs.variant == variant])
        view = View(
            variant_name(analysis, best.contender), array_of(layout, problem, drive), problem.moves_to(layout)
        )
        filled = View("Filled", filled_array(problem))
        which = f"the best run of {view.name} on {typeset(case)} (seed {best.seed})"
        under = f" It is shown where its lobe is worst: {view.conditions}." if view.conditions else ""
        under += " The filled array is shown without coupling." if problem.antenna.coupling else ""
        name = slug(variant, list(analysis.settings["variants"]))
        placed = " The descent placed them." if problem.ports.is_free else ""
        yield Plot(
            f"layout_{name}", f"These are the ports of {which}.{placed}", layout_figure(view, problem.allowed)
        )
        caption = (
            f"The filled array and {which} share one colour scale; each has its worst lobe circled.{under}"
        )
        yield Plot(f"maps_{name}", caption, maps_figure([filled, view]))
        caption = f"The cuts pass through the beam of {which}. The worst lobe may lie off both.{under}"
        yield Plot(f"cuts_{name}", caption, cuts_figure(view, filled))


FIGURES: tuple[Callable[[Analysis], Iterator[Plot]], ...] = (
    distributions, records, trends, parameter_trends, fronts, gain_map, effects, convergence, trade_off,
    showcase,
)  # fmt: skip


def _row_height(names: list[str]) -> float:
    return 0.05 + 0.125 * max(wrapped(name, 28).count("\n") + 1 for name in names)


def _name_rows(axes: Axes, names: list[str]) -> None:
    axes.set_yticks(range(len(names)), [wrapped(name, 28) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.xaxis.set_major_locator(MaxNLocator(5 if axes.get_position().width > 0.5 else 3))
    axes.yaxis.grid(False)
