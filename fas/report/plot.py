"""What the study figures share."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fas.report.names import variant_name
from fas.report.style import look
from fas.study.analysis.runs import Analysis

MOST_PANELS = 16
BOUND = "Dolph–Chebyshev bound"
BOUND_LINE: dict[str, Any] = {"color": "black", "linewidth": 0.7, "linestyle": (0, (1, 2))}


class Plot(NamedTuple):
    name: str
    caption: str
    figure: Figure


def slug(name: str, among: list[str] | None = None) -> str:
    """A file name for `name`; unless it is one already, with its place in `among`, so that no two collide."""
    safe = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")[:60]
    return safe if safe == name or among is None else f"{among.index(name) + 1}-{safe}"


def look_of(analysis: Analysis, contender: str) -> dict[str, Any]:
    return look(analysis.contenders.index(contender))


def entries(analysis: Analysis, contenders: Iterable[str]) -> list[tuple[str, dict[str, Any]]]:
    """For a legend."""
    return [(variant_name(analysis, name), look_of(analysis, name)) for name in contenders]


def some(items: list[Any], most: int, noun: str) -> tuple[list[Any], str]:
    if len(items) <= most:
        return items, ""
    chosen = [items[k] for k in np.linspace(0, len(items) - 1, most).round().astype(int)]
    return chosen, f" Only {most} of the {len(items)} {noun} are drawn; the tables hold all."


def band(axes: Axes, x: Any, quartiles: np.ndarray, style: dict[str, Any], **line: Any) -> None:
    axes.fill_between(x, quartiles[0], quartiles[2], color=style["color"], alpha=0.2, linewidth=0)
    sns.lineplot(x=np.asarray(x), y=quartiles[1], ax=axes, estimator=None, markeredgewidth=0, **style, **line)
