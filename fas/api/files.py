"""Reading and writing layout files."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

import numpy as np

from fas.api.classes import Array, as_array
from fas.api.keywords import (
    ArrayKeywords,
    ArrayOrLayout,
    File,
    GridOrProblem,
    ReadingKeywords,
    WritingKeywords,
    spelt_out,
)
from fas.api.warnings import warn
from fas.formats.read.options import Reading
from fas.formats.write.layout import ENDINGS, Writing, rendered, write_array
from fas.model.drive import EQUAL, Drive
from fas.model.keys import PatternSettings
from fas.model.problem import Problem
from fas.pattern.array import Array as BaseArray
from fas.pattern.array import array_of
from fas.pattern.given import GivenWeights
from fas.support.atomic import check_is_no_input, check_writable, user_path
from fas.support.errors import InputError

if TYPE_CHECKING:
    from fas.pattern.evaluation import Evaluation

_OF_THE_ARRAY = ArrayKeywords.__optional_keys__ - Writing.model_fields.keys()


@spelt_out(ReadingKeywords, Reading)
def read_layout(path: File, **options: Unpack[ReadingKeywords]) -> Array:
    """Read a mask, coordinates, weights, a solver's array file, a stored result or a study's best run.

    A file that fas wrote has its own settings. Any other array has the defaults, and the beam that its
    phases make. The keywords supply what the file leaves unsaid, and anything ambiguous raises InputError.
    docs/layouts.md lists the formats.
    """
    from fas.formats.read.layout.file import read_array

    given = Reading(**{key: value for key, value in options.items() if value is not None})
    array = read_array(user_path(path), given)
    warn(array.warnings)
    return Array(array)


@spelt_out(WritingKeywords, Writing, GivenWeights, PatternSettings)
def write_layout(
    path: File, layout: ArrayOrLayout, grid: GridOrProblem = None, **options: Unpack[WritingKeywords]
) -> None:
    """Write an Array, a Result, or a layout with its `grid`. It warns of what the file cannot hold.

    Several beams as `beam` make a codebook. The dipoles' keywords serve the nec format alone.
    """
    settings = {key: value for key, value in options.items() if key in _OF_THE_ARRAY}
    given = Writing(
        **{key: value for key, value in options.items() if key not in settings and value is not None}
    )
    warn(write_array(user_path(path), as_array(layout, grid, settings), given).warnings)


def export(path: Path, array: BaseArray, given: Writing) -> Evaluation:
    """Write the array, and score what was written."""
    from fas.api.measures import evaluate

    file = write_array(path, array, given)
    warn(file.warnings)
    return evaluate(file.array)


def check_output(out: Path, format: str | None, problem: Problem, inputs: Mapping[str, Path]) -> None:
    """Refuse now, not after the search, a file that could not hold the result, or one of the `inputs`."""
    is_a_run = out.suffix.lower() == ".nc" and not format
    check_is_no_input(
        out, [path for key, path in inputs.items() if not (is_a_run and key == "start" and _is_a_run(path))]
    )
    check_writable(out)
    if is_a_run:
        return
    if not format and out.suffix.lower() not in ENDINGS:
        raise InputError(f"--out {out}: end it in .nc or {', '.join(ENDINGS)}, or add --format.")
    sample = problem.ports.fallback
    layout = problem.ports.layout_of(sample)
    is_weighted = problem.drive.is_chosen or problem.plain_drive.weights is not None
    drive = Drive(np.linspace(0.5, 1, layout.sum(), dtype=complex)) if is_weighted else EQUAL
    writing = Writing(format=format) if format else Writing()
    rendered(out, array_of(layout, problem.placed(sample), drive), writing)


def _is_a_run(path: Path) -> bool:
    """A new run holds its start, so it may replace that one."""
    from fas.formats.stored.contents import holds_a_study

    return path.suffix.lower() == ".nc" and not holds_a_study(path)
