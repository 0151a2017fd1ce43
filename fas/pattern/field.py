"""An array's pattern at any directions, in float64: that of its first beam, at the centre frequency."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fas.model.numpy_types import Floats
from fas.model.region import FIRST_NULL, Region, mainlobe_half_widths
from fas.pattern.array import Array
from fas.pattern.array_factor import relative_power
from fas.pattern.coverage import reference_power
from fas.pattern.currents import first_currents


def factor_power(array: Array, u: ArrayLike, v: ArrayLike) -> Floats:
    """|AF|² in the directions (u, v), over that at the beam."""
    beam_u, beam_v = array.beam_uv
    du, dv = np.subtract(u, beam_u), np.subtract(v, beam_v)
    return relative_power(array.positions, du, dv, first_currents(array))


def pattern_power(array: Array, u: ArrayLike, v: ArrayLike) -> Floats:
    """The same with the element; of a shaped beam, over the top of its ripple."""
    power, antenna = factor_power(array, u, v) / reference_power(array), array.antenna
    if not antenna.has_pattern:
        return power
    return power * antenna.element_power(u, v) / antenna.element_power(*array.beam_uv)


def sampled_level_db(array: Array, samples: int) -> float:
    """Samples cannot tell where a null lies, so the paper's box stands in for first-null."""
    axis = np.linspace(-1, 1, samples)
    u, v = axis[:, None], axis
    power = pattern_power(array, u, v) * (np.hypot(u, v) <= 1)
    region = Region(mainlobe="box") if array.directions.mainlobe.shape == FIRST_NULL else array.directions
    (half_u, half_v), (beam_u, beam_v) = mainlobe_half_widths(region, array.grid), array.beam_uv
    norm = np.hypot if region.mainlobe.shape == "ellipse" else np.maximum
    is_sidelobe = norm(np.abs(u - beam_u) / half_u, np.abs(v - beam_v) / half_v) >= 1
    with np.errstate(divide="ignore"):
        return float(10 * np.log10((power * is_sidelobe).max() / power.max()))
