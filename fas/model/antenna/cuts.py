"""A whole pattern from a few cuts through broadside.

A cut is two half-planes, φ and φ + 180°. `power` has a row for each θ and a column for each half-plane.
"""

from __future__ import annotations

import numpy as np

from fas.model.antenna.gain import PHI_DEG, THETA_DEG
from fas.model.numpy_types import Floats, Mask

MOST_CUTS = 3  # more lie close enough for a spline


def planes_of(phi_deg: Floats) -> tuple[float, ...]:
    """The cuts that these half-planes make up: one, or a few at most 90° apart. Else none."""
    first, second = np.array_split(phi_deg, 2)
    if len(first) != len(second) or len(first) > MOST_CUTS or not np.allclose(second - first, 180):
        return ()
    return tuple(first.tolist()) if len(first) == 1 or np.diff(phi_deg).max() < 90 + 1e-6 else ()


def blended(phi_deg: Floats, power: Floats) -> Floats:
    """On PHI_DEG. A share t of the way from one half-plane to the next, they weigh cos² and sin² of t·90°.

    For the two principal cuts that is E·cos²φ + H·sin²φ.
    """
    count = len(phi_deg)
    turned = (PHI_DEG - phi_deg[0]) % 360 + phi_deg[0]
    place = np.interp(turned, np.r_[phi_deg, phi_deg[0] + 360], np.arange(count + 1))
    before = place.astype(int)
    weight = np.cos(np.pi / 2 * (place - before)) ** 2
    return power[:, before % count] * weight + power[:, (before + 1) % count] * (1 - weight)


def ceiling_for_line(plane_deg: float, cut: Floats) -> Floats:
    """On THETA_DEG × PHI_DEG, from the two halves of a cut on THETA_DEG.

    A line of ports has one array factor on each cone around itself. With the element held under this
    ceiling, the cone is highest where it meets the cut, so the cut alone sets the sidelobes.
    """
    is_forwards, angle = _cone_angles(plane_deg)
    forwards, backwards = (np.interp(angle, THETA_DEG, half) for half in cut.T)
    return np.where(THETA_DEG[:, None] > 90, np.inf, np.where(is_forwards, forwards, backwards))


def share_without_lobes(plane_deg: float, power: Floats) -> Floats:
    """On THETA_DEG × PHI_DEG: what keeps a round pattern from rising again as a cone leaves the cut.

    A single cut says nothing across its line, so its lobes must not pass for sidelobes in the fan beam.
    """
    power = np.maximum(power, 1e-30)
    is_beyond = np.triu(np.ones((len(power),) * 2, bool))
    # The lowest power on the way from each θ to each further one.
    lowest = np.minimum.accumulate(np.where(is_beyond, power, np.inf), axis=1)
    rows = np.arange(len(power))[:, None]
    first = np.minimum(np.ceil(_cone_angles(plane_deg)[1] / THETA_DEG[1]).astype(int), rows)
    return np.where(THETA_DEG[:, None] > 90, 1.0, lowest[first, rows] / power[:, None])


def _cone_angles(plane_deg: float) -> tuple[Mask, Floats]:
    """For each direction: on which half of the cut, and at which θ, its cone about the line meets it."""
    along = np.outer(np.sin(np.radians(THETA_DEG)), np.cos(np.radians(PHI_DEG - plane_deg)))
    return along > 0, np.degrees(np.arcsin(np.abs(along)))
