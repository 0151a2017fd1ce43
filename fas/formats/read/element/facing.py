"""An element that was modelled pointing along another axis than z, which is fas's broadside."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fas.formats.read.element.samples import Samples
from fas.formats.read.element.sphere import table_of, tabulated
from fas.model.antenna.table import GainTable
from fas.model.numpy_types import Floats
from fas.support.errors import InputError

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


def turned(samples: Samples, facing: str, notes: list[str]) -> GainTable:
    """The table with that axis of the file at broadside."""
    axes = np.array(AXES[facing], float)
    theta, phi = _angles(_directions(samples.theta, samples.phi) @ axes.T)
    if len(np.unique((phi[theta % 180 > 0] % 180).round(3))) <= 2:  # cuts through that axis stay cuts
        return tabulated(samples._replace(theta=theta, phi=phi), notes)
    own = tabulated(samples, notes)
    if own.theta_deg[-1] < 180 - np.diff(own.theta_deg).max():
        raise InputError(
            f"facing {facing} needs the whole sphere, but θ ends at {own.theta_deg[-1]:g}°; export it all"
        )
    if own.planes:
        raise InputError(
            f"its cuts do not all pass through {facing}; export the whole sphere, or two that do"
        )
    step = 1.0 if np.diff(own.theta_deg).min() < 4 else 2.0
    thetas, phis = np.arange(0, 180.1, step), np.arange(0, 360, step)
    theta, phi = _angles(_directions(thetas[:, None], phis) @ axes)
    return table_of(thetas, phis, own.gain.power(np.minimum(theta, own.theta_deg[-1]), phi))


class Aside(NamedTuple):
    """A peak that lies far from a weak broadside."""

    axis: str  # the nearest
    is_pointed: bool  # unlike a monopole's, which goes all round
    is_half_space: bool  # whether the samples end at the horizon, as over a ground


def peak_aside(samples: Samples) -> Aside | None:
    directions, power = _directions(samples.theta, samples.phi), samples.power / samples.power.max()
    x, y, z = peak = directions[power.argmax()]
    if z > _ASIDE or (power[directions[:, 2] > _NEAR] > _HALF_POWER).any():
        return None

    def is_weak(direction: tuple[float, float, float]) -> bool:
        near = power[directions @ direction > _NEAR]
        return len(near) > 0 and near.max() < _HALF_POWER

    axis = max(AXES, key=lambda name: peak @ AXES[name][2])
    is_two_way = abs(z) < _HORIZON and is_weak((-y, x, z)) and is_weak((y, -x, z))  # as a loop is
    is_pointed = is_weak((0, 0, 1) if axis == "-z" else (-x, -y, z)) or is_two_way
    return Aside(
        axis, bool(is_pointed), bool(directions[:, 2].min() > -0.01 and directions[:, 2].max() > 0.01)
    )


def _directions(theta_deg: Floats, phi_deg: Floats) -> Floats:
    theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)


def _angles(directions: Floats) -> tuple[Floats, Floats]:
    x, y, z = np.moveaxis(directions, -1, 0)
    return np.degrees(np.arctan2(np.hypot(x, y), z)).round(6), np.degrees(np.arctan2(y, x)).round(6) % 360
