"""One look for every figure: IEEE column widths, embedded fonts, and no meaning in colour alone."""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import seaborn as sns
from matplotlib import style as mpl_style
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from fas.report.figures.fonts import fonts_for
from fas.support.atomic import write_file

COLUMN, PAGE = 3.5, 7.16  # inches
Look = dict[str, Any]  # keywords of a line
_SCREEN_DPI, _SHOWN_DPI = 160, 120  # in a notebook: drawn finer than it is shown
_MOST_WHITE, _MOST_BLACK = 0.5, 0.65  # mixed into the ends of an ordered scale
_MOST_LEGEND = 0.4  # of the height of the plot under it
_COLOURS = [
    *(sns.color_palette("colorblind")[k] for k in (0, 3, 2, 4, 1, 9, 5, 7)),
    *map(to_rgb, ("#333333", "#661a80", "#999933", "#882255", "#332288", "#44aa99", "#cc6677", "#117733")),
]
LOOKS = len(_COLOURS)
_MARKERS = "osD^vP<X>ph*d"
_DASHES = [
    "-",
    (0, (4, 1.5)),
    (0, (1, 1)),
    (0, (5, 1.2, 1, 1.2)),
    (0, (2.5, 2.5)),
    (0, (7, 1.5)),
    (0, (3, 1, 1, 1, 1, 1)),
]
_RC: dict[Any, Any] = {
    "text.parse_math": False,  # users' names stay text
    "svg.hashsalt": "fas",
    "savefig.dpi": 300,
    "figure.constrained_layout.use": True,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.handlelength": 2.4,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.0,
    "legend.borderpad": 0.2,
    **{f"{axis}tick.major.{key}": value for axis in "xy" for key, value in (("size", 2.5), ("width", 0.6))},
    **dict.fromkeys(
        ["font.size", "axes.labelsize", "axes.titlesize", "legend.fontsize", "figure.labelsize"], 8
    ),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize"], 8),
}


@contextmanager
def house_style(names: str = "") -> Iterator[None]:
    """It starts from matplotlib's defaults, whatever the user's own style, and puts that back.

    `names` holds any text of the user's that will be drawn.
    """
    fonts = fonts_for(names)
    # matplotlib would embed other outlines as if they were TrueType, which some readers refuse.
    of_fonts: dict[Any, Any] = {
        "font.family": list(fonts.families),
        "pdf.fonttype": 42 if fonts.are_true_type else 3,
    }
    with (
        mpl_style.context("default"),
        sns.axes_style("ticks"),
        mpl.rc_context(_RC | of_fonts),
        warnings.catch_warnings(),
    ):
        if fonts.missing:  # `fonts.warnings` says so once, with the remedy
            warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class HouseFigure(Figure):
    """pyplot does not know of it, so it needs no backend. It still shows in a notebook or a window."""

    entries: Sequence[tuple[str, Look]] = ()  # of its legend

    def set_size_inches(self, w: Any, h: float | None = None, forward: bool = True) -> None:
        """A legend that no longer fits takes fewer columns."""
        before = self.get_figwidth()
        super().set_size_inches(w, h, forward)
        if self.get_figwidth() < before and self.legends and self.entries:  # saving calls this too
            with house_style(" ".join(name for name, _ in self.entries)):
                if not _legend_fits(self):
                    _fit_legend(self)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        with house_style():
            self.savefig(content := io.BytesIO(), format="png", dpi=_SCREEN_DPI)
        return content.getvalue(), {"width": round(self.get_figwidth() * _SHOWN_DPI)}

    def show(self, warn: bool = True) -> None:
        """In a window of the user's backend, until that is closed."""
        from matplotlib import pyplot

        if self.canvas.manager is None:
            pyplot.figure(FigureClass=lambda *_, **__: self)  # type: ignore[arg-type]
        pyplot.show()


def settled(figure: Figure) -> Figure:
    """Ticks are made when a figure is first drawn, so draw it while the house style holds."""
    figure.draw_without_rendering()
    return figure


def look(index: int) -> Look:
    """The index-th of the lines that differ in kind."""
    choices: dict[str, Sequence[Any]] = {"color": _COLOURS, "marker": _MARKERS, "linestyle": _DASHES}
    return {key: options[index % len(options)] for key, options in choices.items()}


def shade(base: Look, index: int, count: int) -> Look:
    """The line of the index-th of `count` ordered values: the colour of `base`, from light to dark."""
    if count == 1:
        return base
    darkness = np.linspace(-_MOST_WHITE, _MOST_BLACK, count)[index] * (0.7 if count == 2 else 1)
    colour = np.array(base["color"]) * (1 - abs(darkness)) + max(-darkness, 0)
    return base | {"color": tuple(colour), "marker": look(index)["marker"]}


def panels(
    places: Sequence[tuple[int, int]], height: float, extra: float = 0.0, wide: bool = False, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A panel of this height at each (row, column): one column in a column's width, more across the page."""
    rows, columns = (1 + max(each) for each in zip(*places, strict=True))
    figure = HouseFigure((PAGE if wide or columns > 1 else COLUMN, rows * height + extra))
    grid = figure.subplots(rows, columns, squeeze=False, **shared)
    for row, column in set(np.ndindex(rows, columns)) - set(places):
        grid[row, column].remove()
    for row, column in places:
        if (row + 1, column) not in places:
            grid[row, column].tick_params(labelbottom=True)
        if (row, column - 1) not in places:
            grid[row, column].tick_params(labelleft=True)
    return figure, [grid[place] for place in places]


def panel(height: float, wide: bool = False) -> tuple[Figure, Axes]:
    figure, (axes,) = panels([(0, 0)], height, wide=wide)
    return figure, axes


def legend(figure: Figure, entries: Sequence[tuple[str, Look]]) -> None:
    """Above the panels, in as many columns as fit. The figure grows, so that the plot stays the larger."""
    assert isinstance(figure, HouseFigure)
    figure.entries = entries
    _fit_legend(figure)
    height = figure.legends[0].get_window_extent().height / figure.dpi
    figure.set_figheight(max(figure.get_figheight(), height / _MOST_LEGEND) + height)


def _fit_legend(figure: HouseFigure) -> None:
    lines, count = [Line2D([], [], **style) for _, style in figure.entries], len(figure.entries)
    shapes = [(52, math.ceil(count / rows)) for rows in range(1, count + 1)] + [(36, 1), (24, 1)]
    for characters, columns in shapes:
        names = [wrapped(name, characters, most_lines=2) for name, _ in figure.entries]
        figure.legends.clear()
        figure.legend(lines, names, loc="outside upper center", ncols=columns)
        if _legend_fits(figure):
            break


def _legend_fits(figure: Figure) -> bool:
    """With some room, since text comes out a little wider or narrower in each format."""
    return figure.legends[0].get_window_extent().width < 0.97 * figure.bbox.width


def wrapped(text: str, width: int, most_lines: int = 3) -> str:
    return "\n".join(textwrap.wrap(text, width, max_lines=most_lines, placeholder=" …"))


def log_x(axes: Axes) -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1,) if high > 30 * low else (1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def save(figure: Figure, path: Path) -> bytes:
    kind = path.suffix[1:].lower()
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    figure.savefig(content := io.BytesIO(), format=kind, metadata=undated.get(kind))
    figure.set_layout_engine("none")  # laid out once, for every format
    write_file(path, content.getvalue())
    return content.getvalue()
