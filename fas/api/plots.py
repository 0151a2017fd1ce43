"""Drawing any array."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

from matplotlib.figure import Figure

from fas.api.classes import as_array, takes_array_keywords
from fas.api.keywords import ArrayKeywords, ArrayOrLayout, GridOrProblem
from fas.api.warnings import warn
from fas.pattern.array import Array
from fas.report.figures.fonts import fonts_for
from fas.report.figures.patterns import overview_figure
from fas.report.figures.style import house_style, save, settled
from fas.report.pages.live import live_page
from fas.search.registry import algorithm_name
from fas.search.result import SearchResult
from fas.support.atomic import write_file


@takes_array_keywords
def plot(layout: ArrayOrLayout, grid: GridOrProblem = None, **settings: Unpack[ArrayKeywords]) -> Figure:
    """An array beside its pattern, and the cuts through the beam. The arguments are those of `Array`.

    A notebook shows the figure; a script calls its `savefig` or `show`. matplotlib's style and backend stay
    as they are.

    >>> import numpy as np
    >>> from fas import Grid
    >>> figure = plot(np.ones((8, 8)), Grid(8, 8), beams=(30, 0))
    >>> figure.axes[0].get_title()
    '64 active ports'
    """
    name = algorithm_name(layout.algorithm) if isinstance(layout, SearchResult) else ""
    with house_style():
        return settled(overview_figure(name, as_array(layout, grid, settings)))


def write_plot(
    path: Path, name: str, array: Array, warnings: Sequence[str], solved: Array | None = None
) -> None:
    """That figure, or for .html a live page with the warnings. `solved` has the currents that NEC found."""
    if path.suffix.lower() == ".html":
        write_file(path, live_page(name, array, warnings, solved))
        return
    warn(fonts_for(name).warnings)
    with house_style(name):
        save(overview_figure(name, array, solved), path)
