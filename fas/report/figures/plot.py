"""What the study figures share."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fas.report.figures.style import Look, wrapped
from fas.report.names import settings_name
from fas.study.analysis.runs import Analysis

Item = TypeVar("Item")
BOUND = "Dolph–Chebyshev bound"
ROOT_CRB = "Root of the Cramér–Rao bound (× 0.001)"
BOUND_LINE: Look = {"color": "black", "linewidth": 0.7, "linestyle": (0, (1, 2))}
_MOST_PANELS, _MOST_COLUMNS, _MOST_ROWS = 40, 6, 10


class Plot(NamedTuple):
    name: str  # of its files
    title: str
    caption: str
    figure: Figure


class Facets(NamedTuple):
    """A study's runs, split into panels by some of its settings."""

    places: list[tuple[int, int]]  # (row, column)
    titles: list[str]
    runs: list[pd.DataFrame]
    note: str  # for the caption
    column: str  # of the runs, which the panels show

    @property
    def rows(self) -> int:
        return 1 + max(row for row, _ in self.places)

    @property
    def share_a_scale(self) -> bool:
        """Whether one scale of levels for all panels would leave most of them half of theirs."""
        spans = pd.DataFrame([runs[self.column].agg(["min", "max"]) for runs in self.runs])
        return bool(spans["max"].max() - spans["min"].min() <= 2 * (spans["max"] - spans["min"]).median())

    @property
    def caption(self) -> str:
        return self.note if self.share_a_scale else f" Each panel has its own scale.{self.note}"

    @property
    def curve_height(self) -> float:
        """Of a panel of curves, in inches."""
        return 2.3 if self.rows <= 2 else 1.7 if self.rows <= 4 else 1.25


def facets(analysis: Analysis, runs: pd.DataFrame, axes: Sequence[str], column: str = "level_db") -> Facets:
    """One setting along the columns and the others down the rows, where that fits; else in reading order."""
    if not axes:
        return Facets([(0, 0)], [""], [runs], "", column)
    orders = [{value: place for place, value in enumerate(analysis.values(axis))} for axis in axes]
    groups = {
        tuple(order[value] for order, value in zip(orders, values, strict=True)): (values, own)
        for values, own in runs.groupby(list(axes), sort=False)
    }
    keys, note = some(sorted(groups), _MOST_PANELS, "combinations")
    places = (None if note else _as_matrix(keys)) or _in_reading_order(len(keys))
    width = 130 // max(2, 1 + max(across for _, across in places))
    titles = [wrapped(settings_name(dict(zip(axes, groups[key][0], strict=True))), width) for key in keys]
    return Facets(places, titles, [groups[key][1] for key in keys], note, column)


def _as_matrix(keys: list[tuple[int, ...]]) -> list[tuple[int, int]] | None:
    if len(keys[0]) < 2:
        return None
    for across in reversed(range(len(keys[0]))):
        of_rows = [key[:across] + key[across + 1 :] for key in keys]
        rows, columns = sorted(set(of_rows)), sorted({key[across] for key in keys})
        if 1 < len(columns) <= _MOST_COLUMNS and len(rows) <= _MOST_ROWS:
            return [
                (rows.index(row), columns.index(key[across])) for row, key in zip(of_rows, keys, strict=True)
            ]
    return None


def _in_reading_order(count: int) -> list[tuple[int, int]]:
    columns = math.ceil(count / math.ceil(count / 4))
    return [divmod(index, columns) for index in range(count)]


def slug(name: str, place: int | None = None) -> str:
    """A file name for `name`; unless it is one already, with its `place`, so that no two collide."""
    safe = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:60]
    return safe if safe == name or place is None else f"{place + 1}-{safe}"


def spread(items: list[Item], most: int, keeping: Item | None = None) -> list[Item]:
    """At most so many, evenly from the first to the last; `keeping` takes the place of its nearest."""
    places = np.unique(np.linspace(0, len(items) - 1, most).round().astype(int))
    if keeping in items:
        kept = items.index(keeping)
        places[np.abs(places - kept).argmin()] = kept
    return [items[place] for place in places]


def some(items: list[Item], most: int, noun: str) -> tuple[list[Item], str]:
    """With a note for the caption if any are left out."""
    if len(items) <= most:
        return items, ""
    return spread(items, most), f" Only {most} of the {len(items)} {noun} are drawn; the tables hold all."


def band(axes: Axes, x: Any, quartiles: np.ndarray, style: Look, **line: Any) -> None:
    axes.fill_between(x, quartiles[0], quartiles[2], color=style["color"], alpha=0.15, linewidth=0)
    axes.plot(np.asarray(x), quartiles[1], markeredgewidth=0, **style, **line)


def draw_bound(axes: Axes, x: Any, levels: Any) -> bool:
    """Only if the whole line lies within the range that the data have set. Returns whether it does."""
    low, high = axes.set_ylim(axes.get_ylim())
    frame = 0.015 * (high - low)  # a line this near would hide behind it
    is_whole = len(levels) > 1 and all(low + frame < level < high - frame for level in levels)
    if is_whole:
        axes.plot(x, levels, scalex=False, zorder=1.5, **BOUND_LINE)
    return is_whole
