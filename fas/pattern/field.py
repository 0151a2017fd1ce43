"""The pattern at any directions, in float64."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from fas.model.antenna.antenna import Antenna
from fas.model.numpy_types import Complexes, Floats
from fas.model.ports.grid import Geometry
from fas.model.region import Region, mainlobe_half_widths
from fas.pattern.array import as_array
from fas.pattern.array_factor import relative_power
from fas.support.errors import InputError


def steered_power(
    points: Floats,
    currents: Complexes | None,
    beam: tuple[float, float],
    antenna: Antenna,
    u: ArrayLike,
    v: ArrayLike,
) -> Floats:
    """Power in the directions (u, v), with the element, over that at `beam`, which is (u, v) too."""
    power = relative_power(points, np.subtract(u, beam[0]), np.subtract(v, beam[1]), currents)
    return power * antenna.element_power(u, v) / antenna.element_power(*beam) if antenna.element else power


def sampled_psll(layout: ArrayLike, grid: Geometry, samples: int = 300) -> float:
    """The paper's measure, for comparison: at broadside, on linspace(−1, 1, samples) in u and v,
    relative to the highest sample. It misses the tops of the lobes and of the beam.

    >>> from fas import Grid
    >>> round(sampled_psll(np.ones((50, 50)), Grid(50, 50)), 2)
    -13.15
    """
    if not 8 <= samples <= 8192:
        raise InputError(f"samples = {samples}: use 8 to 8192.", "samples")
    axis = np.linspace(-1, 1, samples)
    u, v = axis[:, None], axis
    power = relative_power(as_array(layout, grid, None, {}).points, u, v) * (np.hypot(u, v) <= 1)
    half_u, half_v = mainlobe_half_widths(Region(), grid)
    sidelobes = power * ((np.abs(u) >= half_u) | (np.abs(v) >= half_v))
    with np.errstate(divide="ignore"):
        return float(10 * np.log10(sidelobes.max() / power.max()))
