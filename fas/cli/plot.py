"""--plot, which `fas optimize` and `fas evaluate` share."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Option

from fas.api.result import PLOT_ENDINGS
from fas.support.atomic import check_is_no_input, check_writable
from fas.support.errors import InputError

PlotOption = Annotated[
    Path | None,
    Option(help="Draw the layout, its map and its cuts: .png, .pdf or .svg; or .html for a live page."),
]


def check_plot(path: Path, inputs: Iterable[Path], layouts: int = 1) -> None:
    if layouts > 1 or path.suffix.lower() not in PLOT_ENDINGS:
        raise InputError(f"--plot draws one file, and its name ends in {', '.join(PLOT_ENDINGS)}.")
    check_is_no_input(path, inputs)
    check_writable(path)
