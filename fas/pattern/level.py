"""Scoring a layout from Python: its peak sidelobe level, or every figure."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fas.model.antenna.remarks import antenna_warnings
from fas.model.ports.grid import Geometry, as_layouts
from fas.model.problem import Problem
from fas.pattern.array import as_array, parts_of, shifters_of
from fas.pattern.evaluation import Evaluation, evaluation_of
from fas.pattern.meter import sidelobe_meter
from fas.pattern.rivals import rival_caution


def psll(
    layout: ArrayLike, grid: Geometry | Problem, *, weights: ArrayLike | None = None, **region: Any
) -> Any:
    """The peak sidelobe level in dB: a float for one layout, an array for a stack.

    PSLL = 20·log10(max |AF| / |AF at the beam|), the true maximum over the continuous sidelobe region and its
    boundary. `region` takes the beam, element and coupling settings and `phase_bits`; a Problem brings its
    own. `weights` are real or complex, shaped like the layout or one for each active port. With unequal
    amplitudes, the main lobe is by default first-null; without `beams`, the beam is the top of their pattern.
    With `beams`, they act on top of the steering, and levels refer to its direction.

    >>> from fas import Grid
    >>> round(psll(np.ones((50, 50), bool), Grid(50, 50)), 2)
    -13.25
    """
    ports, where, antenna = parts_of(grid, region)
    layouts = as_layouts(layout, ports)
    for warning in antenna_warnings(antenna):
        warnings.warn(warning, stacklevel=2)
    if weights is None and not antenna.coupling and not shifters_of(grid, region).phase_bits:
        levels = sidelobe_meter(ports, where, antenna).scorer.levels_db(layouts)
    else:
        stack = layouts.reshape(-1, *ports.shape)
        drives: Any = weights if np.ndim(weights) > len(ports.shape) else [weights] * len(stack)  # type: ignore[arg-type]
        arrays = (as_array(each, grid, drive, region) for each, drive in zip(stack, drives, strict=True))
        levels = np.array([array.worst_lobe.level_db for array in arrays])
    return float(levels[0]) if layouts.shape == ports.shape else levels


def evaluate(
    layout: ArrayLike, grid: Geometry | Problem, *, weights: ArrayLike | None = None, **region: Any
) -> Evaluation:
    """The PSLL with its direction, cuts, quiet zones, directivity and beamwidths. Arguments as for `psll`.

    It warns of a doubtful element or network and of a beam that is not single, and gives the reason for a
    PSLL at or above 0 dB.

    >>> from fas import Grid
    >>> round(evaluate(np.ones((10, 10)), Grid(10, 10)).directivity_dbi, 2)
    21.72
    """
    array = as_array(layout, grid, weights, region)
    figures = evaluation_of(array)
    for caution in filter(None, [*antenna_warnings(array.antenna), rival_caution(array, figures)]):
        warnings.warn(caution, stacklevel=2)
    return figures
