"""Drawing any layout."""

from __future__ import annotations

from typing import Unpack

from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from fas.model.keys import PatternSettings
from fas.model.keywords import PatternKeywords, spelt_out
from fas.model.ports.grid import Geometry
from fas.model.problem import Problem
from fas.pattern.array import as_array
from fas.report.overview import overview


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
    return overview("", as_array(layout, grid, weights, region))
