"""Drawing one layout: as a figure, a picture's file, or a live page.

matplotlib and numba take seconds to load, so they are imported where they are used.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from numpy.typing import ArrayLike

from fas.model.keys import PatternSettings
from fas.model.keywords import PatternKeywords, spelt_out
from fas.model.ports.grid import Geometry
from fas.model.ports.moves import Moves
from fas.model.problem import Problem
from fas.support.atomic import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fas.pattern.array import Array

PLOT_ENDINGS = (".png", ".pdf", ".svg", ".html")


@spelt_out(PatternKeywords, PatternSettings)
def plot(
    layout: ArrayLike,
    grid: Geometry | Problem,
    *,
    weights: ArrayLike | None = None,
    **region: Unpack[PatternKeywords],
) -> Figure:
    """Any layout beside its pattern, and the cuts through the beam. The arguments are those of `psll`.

    A notebook shows the figure; a script calls its `savefig` or `show`. matplotlib's style and backend stay
    as they are.

    >>> import numpy as np
    >>> from fas import Grid
    >>> figure = plot(np.ones((8, 8)), Grid(8, 8), beams=(30, 0))
    >>> figure.axes[0].get_title()
    '64 active ports'
    """
    from fas.pattern.array import as_array

    return overview("", as_array(layout, grid, weights, region))


def overview(name: str, array: Array, moves: Moves | None = None) -> Figure:
    from fas.report.patterns import View, overview_figure
    from fas.report.style import house_style, settled

    with house_style():
        return settled(overview_figure(View(name, array, moves)))


def write_plot(path: Path, name: str, array: Array, moves: Moves | None, solved: Array | None = None) -> None:
    """`solved` is the same array with the currents that a field solver found."""
    from fas.report.live import live_page
    from fas.report.patterns import View, overview_figure
    from fas.report.style import house_style, save

    view = View(name, array, moves)
    solved_view = View("NEC-2", solved) if solved else None
    if path.suffix.lower() == ".html":
        write_file(path, live_page(view, solved_view))
        return
    with house_style():
        save(overview_figure(view, solved_view), path)
