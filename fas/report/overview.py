"""One layout on its own: as a figure, a picture's file, or a live page."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from fas.model.ports.moves import Moves
from fas.pattern.array import Array
from fas.report.figures.patterns import View, overview_figure
from fas.report.figures.style import house_style, save, settled
from fas.report.pages.live import live_page
from fas.support.atomic import write_file


def overview(name: str, array: Array, moves: Moves | None = None) -> Figure:
    with house_style():
        return settled(overview_figure(View(name, array, moves)))


def write_plot(path: Path, name: str, array: Array, moves: Moves | None, solved: Array | None = None) -> None:
    """`solved` is the same array with the currents that a field solver found."""
    view = View(name, array, moves)
    solved_view = View("NEC-2", solved) if solved else None
    if path.suffix.lower() == ".html":
        write_file(path, live_page(view, solved_view))
        return
    with house_style():
        save(overview_figure(view, solved_view), path)
