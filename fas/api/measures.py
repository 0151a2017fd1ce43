"""Scoring a given layout: its peak sidelobe level, its pattern and its other figures."""

from __future__ import annotations

import warnings
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from fas.api.keywords import ToleranceKeywords
from fas.model.antenna.as_read import antenna_warnings
from fas.model.keys import PatternSettings
from fas.model.keywords import PatternKeywords, spelt_out
from fas.model.numpy_types import Floats
from fas.model.ports.grid import Geometry, Grid, Ports, as_layouts
from fas.model.problem import Problem
from fas.pattern.array import as_array, parts_of, shifters_of
from fas.pattern.directivity import directivity_of
from fas.pattern.evaluation import Evaluation, evaluation_of
from fas.pattern.field import steered_power
from fas.pattern.meter import sidelobe_meter
from fas.pattern.other_beams import rival_caution
from fas.pattern.tolerances import Errors, Tolerance, spread_of
from fas.pattern.widths import beamwidths_of

Vector = np.ndarray[tuple[int], Any]
Matrix = np.ndarray[tuple[int, int], Any]


@overload
def psll(
    layout: Vector, grid: Ports, *, weights: ArrayLike | None = None, **region: Unpack[PatternKeywords]
) -> float: ...
@overload
def psll(
    layout: Vector | Matrix,
    grid: Grid | Problem,
    *,
    weights: ArrayLike | None = None,
    **region: Unpack[PatternKeywords],
) -> float: ...
@overload
def psll(
    layout: ArrayLike,
    grid: Geometry | Problem,
    *,
    weights: ArrayLike | None = None,
    **region: Unpack[PatternKeywords],
) -> float | Floats: ...
@spelt_out(PatternKeywords, PatternSettings)
def psll(
    layout: ArrayLike,
    grid: Geometry | Problem,
    *,
    weights: ArrayLike | None = None,
    **region: Unpack[PatternKeywords],
) -> float | Floats:
    """The peak sidelobe level in dB: a float for one layout, an array for a stack.

    PSLL = 20·log10(max |AF| / |AF at the beam|), the true maximum over the continuous sidelobe region and its
    boundary. `layout` holds 1 for each active port of `grid`. If `grid` is a Problem, its settings replace
    the defaults below.

    `weights` are real or complex, shaped like the layout or one for each active port. Without `beams`, they
    are the whole excitation, and the beam is the top of their pattern. With `beams`, they act on top of the
    steering, and levels refer to its direction. With unequal amplitudes, `mainlobe` is by default first-null.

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


@spelt_out(PatternKeywords, PatternSettings)
def evaluate(
    layout: ArrayLike,
    grid: Geometry | Problem,
    *,
    weights: ArrayLike | None = None,
    **region: Unpack[PatternKeywords],
) -> Evaluation:
    """The PSLL with its direction, cuts, quiet zones, directivity and beamwidths. Arguments as for `psll`.

    It warns of a doubtful element or network and of a beam that is not single, and gives the reason for a
    PSLL at or above 0 dB.

    >>> round(evaluate(np.ones((10, 10)), Grid(10, 10)).directivity_dbi, 2)
    21.72
    """
    array = as_array(layout, grid, weights, region)
    figures = evaluation_of(array)
    for caution in filter(None, [*antenna_warnings(array.antenna), rival_caution(array, figures)]):
        warnings.warn(caution, stacklevel=2)
    return figures


@spelt_out(PatternKeywords, PatternSettings)
def directivity(
    layout: ArrayLike,
    grid: Geometry | Problem,
    *,
    weights: ArrayLike | None = None,
    **region: Unpack[PatternKeywords],
) -> float:
    """4π × the intensity in the beam's direction over the radiated power, in dBi.

    Isotropic ports radiate into the whole sphere: D = |Σ I|² / Σ_ij I_i·I_j*·sinc(2·r_ij), for currents I.
    A cos^q element radiates into the front half, and ₀F₁(; q + 3/2; −π²r²) / (4q + 2) replaces the sinc.
    Other elements are integrated over the sphere.

    >>> round(directivity(np.ones((50, 50)), Grid(50, 50)), 2)
    35.89
    """
    return directivity_of(as_array(layout, grid, weights, region))


@spelt_out(PatternKeywords, PatternSettings)
def beamwidths(
    layout: ArrayLike,
    grid: Geometry | Problem,
    *,
    weights: ArrayLike | None = None,
    **region: Unpack[PatternKeywords],
) -> tuple[float, float]:
    """Full half-power widths in degrees along u and along v; NaN where the beam stays above half power.

    >>> [round(width, 2) for width in beamwidths(np.ones((20, 10)), Grid(20, 10))]
    [5.08, 10.21]
    """
    return beamwidths_of(as_array(layout, grid, weights, region))


@spelt_out(PatternKeywords, PatternSettings)
def pattern_db(
    layout: ArrayLike,
    grid: Geometry | Problem,
    u: ArrayLike,
    v: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    **region: Unpack[PatternKeywords],
) -> Floats:
    """The pattern in dB below the beam, at direction cosines u and v, which broadcast.

    It is that of the first of `beams`, at the centre frequency, with the element, coupling and `weights`.

    >>> float(pattern_db(np.ones((8, 8)), Grid(8, 8), 0.5, 0.0, beams=(30, 0)).round(9))
    0.0
    """
    array = as_array(layout, grid, weights, region)
    with np.errstate(divide="ignore"):
        return 10 * np.log10(
            steered_power(array.points, array.first_currents, array.beam, array.antenna, u, v)
        )


@spelt_out(ToleranceKeywords, Errors, PatternSettings)
def tolerance(
    layout: ArrayLike,
    grid: Geometry | Problem,
    *,
    weights: ArrayLike | None = None,
    **settings: Unpack[ToleranceKeywords],
) -> Tolerance:
    """A seeded Monte Carlo of the PSLL, relative to each trial's own level in the beam's direction.

    The arguments are those of `psll`, and the errors. Errors are independent and normal, and a trial keeps at
    least one port. They act on the sources, so with coupling a dead port stays in place behind its source's
    resistance.

    >>> tolerance(np.ones((10, 10)), Grid(10, 10), phase_error=10, trials=50).p95_db > -12.97
    True
    """
    region = {key: value for key, value in settings.items() if key in PatternSettings.model_fields}
    errors = {key: value for key, value in settings.items() if key not in region}
    return spread_of(as_array(layout, grid, weights, region), Errors(**errors))
