"""Scoring an array: its peak sidelobe level, its pattern and its other figures."""

from __future__ import annotations

from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from fas.api.classes import as_array, ports_of, takes_array_keywords
from fas.api.keywords import ArrayKeywords, ArrayOrLayout, GridOrProblem, ToleranceKeywords, spelt_out
from fas.api.warnings import warn
from fas.kernel.selections import sidelobe_patches
from fas.model.antenna.as_read import antenna_warnings
from fas.model.keys import PatternSettings
from fas.model.numpy_types import Floats
from fas.model.ports.grid import Grid, Ports, as_layouts
from fas.model.problem import Problem
from fas.pattern.array import Array
from fas.pattern.directivity import directivity_of
from fas.pattern.evaluation import Evaluation, evaluation_of
from fas.pattern.field import pattern_power, sampled_level_db
from fas.pattern.given import GivenWeights
from fas.pattern.meter import meter_for, worst_lobe
from fas.pattern.split import dipping_beams
from fas.pattern.tolerances import Errors, Tolerance, spread_of
from fas.pattern.warnings import array_warnings
from fas.pattern.widths import beamwidths_of
from fas.search.result import SearchResult
from fas.support.errors import InputError

Vector = np.ndarray[tuple[int], Any]
Matrix = np.ndarray[tuple[int, int], Any]


@overload
def psll(layout: Array | SearchResult, **settings: Unpack[ArrayKeywords]) -> float: ...
@overload
def psll(layout: Vector, grid: Ports, **settings: Unpack[ArrayKeywords]) -> float: ...
@overload
def psll(layout: Vector | Matrix, grid: Grid | Problem, **settings: Unpack[ArrayKeywords]) -> float: ...
@overload
def psll(layout: ArrayLike, grid: GridOrProblem, **settings: Unpack[ArrayKeywords]) -> float | Floats: ...
@takes_array_keywords
def psll(
    layout: ArrayOrLayout, grid: GridOrProblem = None, **settings: Unpack[ArrayKeywords]
) -> float | Floats:
    """The peak sidelobe level in dB: a float for one array, and one for each layout of a stack.

    PSLL = 20·log10(max |AF| / |AF at the beam|), the true maximum over the continuous sidelobe region and its
    boundary. The arguments are those of `Array`, but `layout` may be a stack, and its `weights` too.

    >>> round(psll(np.ones((50, 50), bool), Grid(50, 50)), 2)
    -13.25
    """
    if not isinstance(layout, Array | SearchResult):
        layout = as_layouts(layout, ports := ports_of(grid))
        if layout.shape != ports.shape:
            return _levels_of_a_stack(layout, grid, dict(settings))
    array = as_array(layout, grid, settings)
    warn(antenna_warnings(array.antenna))
    return worst_lobe(array).level_db


def _levels_of_a_stack(stack: np.ndarray, grid: GridOrProblem, settings: dict[str, Any]) -> Floats:
    weights = settings.pop("weights", None)
    levels: list[float] = []
    drives = weights if np.ndim(weights) == stack.ndim else [weights] * len(stack)
    if len(drives) != len(stack):
        raise InputError(
            f"a stack of {len(stack)} layouts has {len(drives)} weights; give one each.", "weights"
        )
    for layout, drive in zip(stack, drives, strict=True):
        array = as_array(layout, grid, settings | {"weights": drive})
        if not levels:
            warn(antenna_warnings(array.antenna))
        if not levels and weights is None and array.has_equal_currents and not len(dipping_beams(array)):
            meter = meter_for(array.grid, array.directions, array.antenna, sidelobe_patches)
            return meter.scorer.levels_db(stack)  # all are like the first, and are scored at once
        levels.append(worst_lobe(array).level_db)
    return np.array(levels)


@takes_array_keywords
def evaluate(
    layout: ArrayOrLayout, grid: GridOrProblem = None, **settings: Unpack[ArrayKeywords]
) -> Evaluation:
    """The PSLL with its direction, cuts, quiet zones, directivity and beamwidths. Arguments as for `Array`.

    A figure that is easy to misread comes with a UserWarning.

    >>> round(evaluate(np.ones((10, 10)), Grid(10, 10)).directivity_dbi, 2)
    21.72
    """
    array = as_array(layout, grid, settings)
    warn([*antenna_warnings(array.antenna), *array_warnings(array)])
    return evaluation_of(array)


@takes_array_keywords
def directivity(
    layout: ArrayOrLayout, grid: GridOrProblem = None, **settings: Unpack[ArrayKeywords]
) -> float:
    """4π × the intensity in the beam's direction over the radiated power, in dBi.

    Isotropic ports radiate into the whole sphere: D = |Σ I|² / Σ_ij I_i·I_j*·sinc(2·r_ij), for currents I.
    A cos^q element radiates into the front half, and ₀F₁(; q + 3/2; −π²r²) / (4q + 2) replaces the sinc.
    Other elements are integrated over the sphere.

    >>> round(directivity(np.ones((50, 50)), Grid(50, 50)), 2)
    35.89
    """
    return directivity_of(as_array(layout, grid, settings))


@takes_array_keywords
def beamwidths(
    layout: ArrayOrLayout, grid: GridOrProblem = None, **settings: Unpack[ArrayKeywords]
) -> tuple[float, float]:
    """Full half-power widths in degrees along u and along v; NaN where the beam stays above half power.

    >>> [round(width, 2) for width in beamwidths(np.ones((20, 10)), Grid(20, 10))]
    [5.08, 10.21]
    """
    return beamwidths_of(as_array(layout, grid, settings))


@takes_array_keywords
def pattern_db(
    layout: ArrayOrLayout,
    grid: GridOrProblem | ArrayLike = None,
    u: ArrayLike | None = None,
    v: ArrayLike | None = None,
    **settings: Unpack[ArrayKeywords],
) -> Floats:
    """The pattern in dB below the beam: `pattern_db(array, u, v)`, or `pattern_db(layout, grid, u, v)`.

    The direction cosines u and v broadcast. The pattern is that of the first of `beams`, at the centre
    frequency, with the element, coupling and `weights`.

    >>> float(pattern_db(np.ones((8, 8)), Grid(8, 8), 0.5, 0.0, beams=(30, 0)).round(9))
    0.0
    """
    directions: list[Any] = [each for each in (grid, u, v) if each is not None]
    ports = directions.pop(0) if isinstance(grid, Grid | Ports | Problem) else None
    array = as_array(layout, ports, settings)
    if len(directions) != 2:
        raise InputError("give the directions as u and v, as in pattern_db(array, u, v).")
    with np.errstate(divide="ignore"):
        return 10 * np.log10(pattern_power(array, *directions))


@takes_array_keywords
def sampled_psll(
    layout: ArrayOrLayout, grid: GridOrProblem = None, samples: int = 300, **settings: Unpack[ArrayKeywords]
) -> float:
    """The paper's measure: on linspace(−1, 1, samples) in u and v, against the highest sample.

    It misses the tops of the lobes and of the beam, so use it only for comparison. It takes the first beam at
    the centre frequency, all visible directions, and the paper's box in place of first-null.

    >>> round(sampled_psll(np.ones((50, 50)), Grid(50, 50)), 2)
    -13.15
    """
    if not 8 <= samples <= 8192:
        raise InputError(f"samples = {samples}: use 8 to 8192.", "samples")
    return sampled_level_db(as_array(layout, grid, settings), samples)


@spelt_out(ToleranceKeywords, Errors, GivenWeights, PatternSettings)
def tolerance(
    layout: ArrayOrLayout, grid: GridOrProblem = None, **settings: Unpack[ToleranceKeywords]
) -> Tolerance:
    """A seeded Monte Carlo of the PSLL, the gain lost and the yield. Levels refer to each trial's own beam.

    The arguments are those of `Array`, and the errors. Errors are independent and normal, and a trial keeps
    at least one port. They act on the sources, so with coupling a dead port stays in place behind its
    source's resistance.

    >>> tolerance(np.ones((10, 10)), Grid(10, 10), phase_error=10, trials=50).p95_db > -12.97
    True
    """
    errors, others = Errors.among(settings)
    return spread_of(as_array(layout, grid, others), errors)
