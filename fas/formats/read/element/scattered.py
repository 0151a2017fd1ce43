"""Samples on no whole grid: unequal rings, irregular angles, a grid with blanks, or a sector."""

from __future__ import annotations

import math

import numpy as np

from fas.formats.read.element.samples import Samples, directions_of, table_of
from fas.model.antenna.table import WIDEST_GAP, GainTable
from fas.support.errors import InputError

_WIDEST_RADIUS_DEG = math.hypot(*WIDEST_GAP.values()) / 2  # of the empty circles of the coarsest grid
_EDGE_DEG = 0.5  # so far beyond the samples counts as covered, as a positioner may stop at 89.8°
_NEIGHBOURS = 30
_REMEDY = "export the whole sphere, or cuts through broadside"


def interpolated(samples: Samples, notes: list[str]) -> GainTable:
    """Out to the first hole, by cubic radial basis functions through the field at the nearest samples."""
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial import ConvexHull, QhullError

    directions = directions_of(samples.theta, samples.phi)
    try:
        # Each face of the hull cuts a cap off the sphere that holds no sample.
        caps = ConvexHull(directions).equations
    except QhullError:
        raise InputError(f"its samples lie on one circle; {_REMEDY}") from None
    centres, radii = np.degrees(np.arccos(np.clip([caps[:, 2], -caps[:, 3]], -1, 1)))
    usual = float(np.median(radii))
    is_hole = radii > min(max(4 * usual, 5), _WIDEST_RADIUS_DEG)
    reach = math.floor((centres - radii)[is_hole].min(initial=180) + _EDGE_DEG)
    if reach < 1:
        raise InputError(f"its samples do not surround broadside; {_REMEDY}")
    # Crowded samples, as near a pole, would hide the next ring, and their noise would overshoot.
    spacing = math.radians(min(0.8 * usual, 5))
    kept = np.unique((directions / spacing).round(), axis=0, return_index=True)[1]
    points, field = directions[kept], np.sqrt(samples.power[kept])
    field_at = RBFInterpolator(points, field, _NEIGHBOURS, smoothing=(spacing / 4) ** 3, kernel="cubic")
    thetas = np.linspace(0, reach, math.ceil(reach / (1 if usual < 2 else 2)) + 1).round(3)
    wanted = directions_of(thetas[:, None], phis := np.arange(0, 360, 2.0))
    notes.append(f"its samples lie on no whole grid, and are interpolated out to θ = {reach}°.")
    return table_of(thetas, phis, np.maximum(field_at(wanted.reshape(-1, 3)), 0) ** 2)
