"""Reading and writing layout files."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

from numpy.typing import ArrayLike

from fas.api.keywords import ReadingKeywords, WritingKeywords
from fas.api.result import Result
from fas.formats.design import Design, design_of
from fas.formats.read.layout.file import read_design
from fas.formats.read.options import Reading
from fas.formats.write.layout import Writing, write_design
from fas.model.keywords import File, spelt_out
from fas.model.ports.grid import Geometry, as_layouts
from fas.model.problem import Problem
from fas.support.errors import InputError


@spelt_out(ReadingKeywords, Reading)
def read_layout(path: File, **options: Unpack[ReadingKeywords]) -> Design:
    """Read a mask, coordinates, weights, a solver's array file, a stored result or a study's best run.

    The keywords supply what the file leaves unsaid. Anything ambiguous raises InputError. docs/layouts.md
    lists the formats.
    """
    given = Reading(**{key: value for key, value in options.items() if value is not None})
    return read_design(Path(path), given)


@spelt_out(WritingKeywords, Writing)
def write_layout(
    path: File,
    layout: Result | Design | ArrayLike,
    grid: Geometry | Problem | None = None,
    **options: Unpack[WritingKeywords],
) -> None:
    """Write a Result, what `read_layout` returned, or a layout of 0 and 1 with its `grid`.

    The dipoles' keywords serve the nec format alone.
    """
    given = Writing(**{key: value for key, value in options.items() if value is not None})
    if isinstance(layout, Result):
        design = design_of(layout.layout, layout.problem, layout.drive)
    elif isinstance(layout, Design):
        design = layout
    elif isinstance(grid, Problem):
        design = design_of(as_layouts(layout, grid.grid), grid)
    elif grid is not None:
        design = Design(as_layouts(layout, grid), grid)
    else:
        raise InputError("a bare layout needs its grid: write_layout(path, layout, fas.Grid(nx, ny)).")
    write_design(Path(path), design, given)
