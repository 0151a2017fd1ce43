"""Reading and writing layout files."""

from __future__ import annotations

from pathlib import Path
from typing import Unpack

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
from fas.formats.write.layout import Writing, write_array
from fas.model.keys import PatternSettings
from fas.pattern.given import GivenWeights

_OF_THE_ARRAY = ArrayKeywords.__optional_keys__ - Writing.model_fields.keys()


@spelt_out(ReadingKeywords, Reading)
def read_layout(path: File, **options: Unpack[ReadingKeywords]) -> Array:
    """Read a mask, coordinates, weights, a solver's array file, a stored result or a study's best run.

    A stored result has its problem's settings. Any other array has the first-null rule, and the beam that its
    phases make. The keywords supply what the file leaves unsaid, and anything ambiguous raises InputError.
    docs/layouts.md lists the formats.
    """
    from fas.formats.read.layout.file import read_array

    given = Reading(**{key: value for key, value in options.items() if value is not None})
    array = read_array(Path(path), given)
    warn(array.warnings)
    return Array(array)


@spelt_out(WritingKeywords, Writing, GivenWeights, PatternSettings)
def write_layout(
    path: File, layout: ArrayOrLayout, grid: GridOrProblem = None, **options: Unpack[WritingKeywords]
) -> None:
    """Write an Array, a Result, or a layout with its `grid`. It warns of what the file cannot hold.

    The dipoles' keywords serve the nec format alone.
    """
    settings = {key: value for key, value in options.items() if key in _OF_THE_ARRAY}
    given = Writing(
        **{key: value for key, value in options.items() if key not in settings and value is not None}
    )
    warn(write_array(Path(path), as_array(layout, grid, settings), given))
