"""Medians as coloured cells: over two swept settings, and over cases and contenders."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colorizer import Colorizer
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from fas.model.numpy_types import Floats
from fas.report.figures.lines import lines_of
from fas.report.figures.plot import Plot, slug, some
from fas.report.figures.style import COLUMN, PAGE, Look, legend, panel, panels, wrapped
from fas.report.names import (
    axis_phrase,
    axis_title,
    case_name,
    contender_name,
    ticks_of,
    variant_name,
)
from fas.report.tables.table import Number
from fas.study.analysis.runs import Analysis
from fas.study.analysis.statistics import ALPHA, LEAST_SEEDS, against_the_best

_MOST_PAIRS, _MOST_PANELS, _MOST_CASES = 3, 6, 40
_CELL = (0.38, 0.3)  # inches, of a cell that holds its number and a mark
_BEST: Look = {"marker": "*", "ms": 8, "linestyle": "", "color": "white", "mec": "black", "mew": 0.5}
_TIED: Look = _BEST | {"marker": "o", "ms": 4}


class _Map(NamedTuple):
    title: str
    runs: pd.DataFrame
    rows: list[Any]
    columns: list[Any]


def heat_maps(analysis: Analysis) -> Iterator[Plot]:
    for pair in _strongest_pairs(analysis):
        down, across = sorted(pair, key=lambda axis: len(analysis.values(axis)))
        maps = _maps(analysis, down, across)
        note = ""
        if len(maps) > _MOST_PANELS:
            note = f" Only the best {_MOST_PANELS} of the {len(maps)} variants are drawn."
            maps = sorted(maps, key=lambda each: each.runs.level_db.median())[:_MOST_PANELS]
        if not maps:
            continue
        caption = "Each cell is the median over the seeds, and the star marks the lowest"
        caption += " of its panel." if len(maps) > 1 else "."
        if analysis.seeds >= LEAST_SEEDS:
            caption += (
                " The dots mark those that cannot be told from it by Welch's test, corrected for every pair."
            )
        if len(analysis.case_factors) + len(analysis.parameter_axes) > 2:
            caption += " The other settings are those of the featured case and the best contender."
        yield Plot(
            f"heatmap_{slug(pair[0])}_{slug(pair[1])}",
            f"{analysis.level_name} by {axis_phrase(pair[0])} and {axis_phrase(pair[1])}",
            caption + note,
            _heat_figure(analysis, maps, down, across),
        )


def _strongest_pairs(analysis: Analysis) -> list[tuple[str, str]]:
    """By the shares of both settings and of their interaction, among the pairs that some variant crosses."""
    pairs = [pair for pair in combinations(analysis.swept, 2) if _variants_over(analysis, pair)]
    pairs.sort(key=lambda pair: -sum(analysis.shares.get(term, 0) for term in (pair[:1], pair[1:], pair)))
    return pairs[:_MOST_PAIRS]


def _variants_over(analysis: Analysis, axes: tuple[str, str]) -> list[str]:
    return [
        variant
        for variant in analysis.variants
        if all(variant in analysis.parameter_axes.get(axis, [variant]) for axis in axes)
    ]


def _maps(analysis: Analysis, down: str, across: str) -> list[_Map]:
    maps = []
    for variant in _variants_over(analysis, (down, across)):
        runs, held = analysis.section(variant, (down, across))
        rows, columns = analysis.values_among(runs, down), analysis.values_among(runs, across)
        if len(runs):
            maps.append(_Map(variant_name(analysis, variant, held), runs, rows, columns))
    return maps


def _heat_figure(analysis: Analysis, maps: list[_Map], down: str, across: str) -> Figure:
    rows, columns = max(len(each.rows) for each in maps), max(len(each.columns) for each in maps)
    side_by_side = int(np.clip((PAGE - 0.9) // (columns * _CELL[0] + 0.1), 1, min(len(maps), 3)))
    is_wide = side_by_side > 1 or columns * _CELL[0] > COLUMN - 1.1
    width = ((PAGE if is_wide else COLUMN) - 0.9) / side_by_side
    height = float(np.clip(rows * _CELL[1], 1.1, 4.0 if len(maps) <= side_by_side else 1.8))
    has_numbers = columns * _CELL[0] <= width and rows * _CELL[1] <= height + 0.01
    places = [divmod(index, side_by_side) for index in range(len(maps))]
    are_alike = all(each.rows == maps[0].rows for each in maps)
    figure, axes = panels(places, height + 0.55, extra=0.15, wide=is_wide, sharey=are_alike)
    medians = [
        each.runs.pivot_table("level_db", down, across, "median").reindex(each.rows, columns=each.columns)
        for each in maps
    ]
    limits = min(each.min(axis=None) for each in medians), max(each.max(axis=None) for each in medians)
    colours = Colorizer("viridis_r", Normalize(limits[0] - 0.005, limits[1] + 0.005))
    for each, shown, table in zip(axes, maps, medians, strict=True):
        _draw_cells(each, table.to_numpy(), colours, ".2f" if has_numbers else "", drop=0.17)
        _mark_best(each, analysis, shown, down, across, lift=0.22 if has_numbers else 0)
        below = _name_cells(each, ticks_of(shown.rows)[0], ticks_of(shown.columns)[0], width, height)
        figure.set_figheight(figure.get_figheight() + below / side_by_side)
        each.set(title=wrapped(shown.title, int(17 * width)))
        each.set_xlabel(axis_title(across, ticks_of(shown.columns)[1]))
    figure.supylabel(wrapped(axis_title(down, ticks_of(analysis.values(down))[1]), int(16 * height) + 8))
    label = wrapped(f"Median {analysis.level_name} (dB)", 24)
    figure.colorbar(axes[0].collections[0], ax=axes, label=label, pad=0.02)
    legend(
        figure,
        [("lowest", _BEST), *([("cannot be told from it", _TIED)] if analysis.seeds >= LEAST_SEEDS else [])],
    )
    return figure


def _mark_best(axes: Axes, analysis: Analysis, shown: _Map, down: str, across: str, lift: float) -> None:
    groups = dict(iter(shown.runs.groupby(["case", "contender"], sort=False)))
    places = {
        key: (shown.columns.index(runs[across].iloc[0]), shown.rows.index(runs[down].iloc[0]) - lift)
        for key, runs in groups.items()
    }
    levels = {key: runs.level_db for key, runs in groups.items()}
    if shown.runs.case.nunique() == 1:
        # The case's other contenders that end higher count too, so that the marks agree with the standings.
        case, lowest = shown.runs.case.iloc[0], min(each.median() for each in levels.values())
        levels |= {
            (case, name): runs.level_db
            for name, runs in analysis.of(case).items()
            if runs.level_db.median() > lowest
        }
    best, p = against_the_best(levels)
    if analysis.seeds >= LEAST_SEEDS:
        tied = np.array([place for key, place in places.items() if p.get(key, 0) >= ALPHA]).reshape(-1, 2)
        axes.plot(*tied.T, **_TIED)
    axes.plot(*places[best], **_BEST)


def gain_map(analysis: Analysis) -> Iterator[Plot]:
    lines, held = lines_of(analysis)
    others = [name for name in lines if name != analysis.baseline]
    cases, left_out = some(analysis.cases, _MOST_CASES, "cases")
    gains = analysis.medians.loc[cases, others].rsub(analysis.medians.loc[cases, analysis.baseline], axis=0)
    gains = gains.dropna(how="all")
    if len(gains) < 2:
        return
    rows = [wrapped(case_name(analysis, case), 45) for case in gains.index]
    names = [lines[name].name for name in others]
    margin = 0.9 + 0.05 * min(max(map(len, rows)), 45)
    is_wide = margin + max(_CELL[0], 0.055 * min(max(map(len, names)), 14)) * len(names) > COLUMN
    height = max(len(rows) * (0.3 if "\n" in "".join(rows) else 0.17), 0.8)
    figure, axes = panel(height + 0.8, is_wide)
    limit = max(np.nanmax(np.abs(gains.to_numpy())), 0.01)
    colours = Colorizer("RdBu", Normalize(-limit, limit))
    _draw_cells(axes, gains.to_numpy(), colours, "+.2f")
    below = _name_cells(axes, rows, names, figure.get_figwidth() - margin, height)
    figure.set_figheight(figure.get_figheight() + below)
    figure.colorbar(axes.collections[0], ax=axes, label="Gain (dB)", aspect=25)
    baseline = contender_name(analysis, analysis.baseline)
    axes.set_title(wrapped(f"Gain over {baseline}", 45))
    caption = f"Each cell says how far a median lies below that of {baseline}; positive is better."
    yield Plot("gain", f"Gain over {baseline}, case by case", caption + held + left_out, figure)


def _draw_cells(axes: Axes, values: Floats, colours: Colorizer, form: str, drop: float = 0) -> None:
    """With each value written in this `form`, if one is given, and `drop` of a cell below its middle."""
    rows, columns = values.shape
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    rule = 0.5 if form else 0
    axes.pcolormesh(*edges, values, colorizer=colours, edgecolors="white", linewidth=rule)
    is_dark = colours.to_rgba(values)[..., :3] @ [0.3, 0.59, 0.11] < 0.5
    for row, column in np.argwhere(np.isfinite(values)) if form else ():
        colour = "white" if is_dark[row, column] else "black"
        text = Number(values[row, column], form).text
        axes.text(column, row + drop, text, color=colour, ha="center", va="center", fontsize=7)
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows - 0.5, -0.5))
    axes.spines[:].set_visible(False)
    axes.grid(False)


def _name_cells(axes: Axes, rows: list[str], columns: list[str], width: float, height: float) -> float:
    """As many names as fit a panel of these inches. Returns the further height that those below it need."""
    down = range(0, len(rows), math.ceil(0.14 * len(rows) / height))
    across = range(0, len(columns), math.ceil(0.3 * len(columns) / width))
    room = int(17 * width / len(across))
    is_tight = any(len(word) > room for place in across for word in columns[place].split())
    turned: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if is_tight else {}
    axes.set_yticks(down, [wrapped(rows[place], 45) for place in down])
    names = [
        wrapped(columns[place], 28, most_lines=2) if is_tight else wrapped(columns[place], room)
        for place in across
    ]
    axes.set_xticks(across, names, **turned)
    return (
        0.04 * min(max(map(len, names)), 28) if is_tight else 0.13 * max(name.count("\n") for name in names)
    )
