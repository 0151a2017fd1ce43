"""--plot, which `fas optimize` and `fas evaluate` share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from fas.support.atomic import check_writable
from fas.support.errors import InputError

if TYPE_CHECKING:
    from fas.model.ports.moves import Moves
    from fas.pattern.array import Array

_ENDINGS = (".png", ".pdf", ".svg")
PlotOption = Annotated[Path | None, Option(help="Draw the layout, its map and its cuts: .png, .pdf or .svg.")]


def check_plot(path: Path, layouts: int = 1) -> None:
    if layouts > 1 or path.suffix.lower() not in _ENDINGS:
        raise InputError(f"--plot draws one file, and its name ends in {', '.join(_ENDINGS)}.")
    check_writable(path)


def draw(path: Path, name: str, array: Array, moves: Moves | None, solved: Array | None = None) -> None:
    from fas.report.patterns import View, overview_figure
    from fas.report.style import house_style, save

    with house_style():
        save(overview_figure(View(name, array, moves), View("NEC-2", solved) if solved else None), path)
