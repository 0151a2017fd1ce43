"""An element that was modelled pointing along another axis than z, which is fas's broadside."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fas.formats.read.element.samples import Samples, directions_of

# The array's x, y and z in the file's axes. Where the element lies on its side, the file's z becomes y.
AXES = {
    "x": ((0, 1, 0), (0, 0, 1), (1, 0, 0)),
    "y": ((-1, 0, 0), (0, 0, 1), (0, 1, 0)),
    "-x": ((0, -1, 0), (0, 0, 1), (-1, 0, 0)),
    "-y": ((1, 0, 0), (0, 0, 1), (0, -1, 0)),
    "-z": ((-1, 0, 0), (0, 1, 0), (0, 0, -1)),
}
_HALF_POWER = 0.5
_NEAR = np.cos(np.radians(12))  # a sample this near stands for a direction
_ASIDE = np.cos(np.radians(55))  # a peak further than this from z is not meant for broadside
_HORIZON = np.sin(np.radians(20))


class Aside(NamedTuple):
    """A peak that lies far from a weak broadside."""

    axis: str  # the nearest
    is_pointed: bool  # unlike a monopole's, which goes all round


def peak_aside(samples: Samples) -> Aside | None:
    directions, power = directions_of(samples.theta, samples.phi), samples.power / samples.power.max()
    x, y, z = peak = directions[power.argmax()]
    if z > _ASIDE or (power[directions[:, 2] > _NEAR] > _HALF_POWER).any():
        return None

    def is_weak(direction: tuple[float, float, float]) -> bool:
        near = power[directions @ direction > _NEAR]
        return len(near) > 0 and near.max() < _HALF_POWER

    axis = max(AXES, key=lambda name: peak @ AXES[name][2])
    is_two_way = abs(z) < _HORIZON and is_weak((-y, x, z)) and is_weak((y, -x, z))  # as a loop is
    is_pointed = is_weak((0, 0, 1) if axis == "-z" else (-x, -y, z)) or is_two_way
    return Aside(axis, bool(is_pointed))
