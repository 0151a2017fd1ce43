"""From samples in any convention of angles to a table over θ from 0 to 180° and φ from 0 to 360°.

Samples in a few planes stay cuts, and those on a whole grid stay as they are. All others are `scattered`.
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from fas.formats.read.element.samples import Samples, angles_of, directions_of, table_of
from fas.formats.read.element.scattered import interpolated
from fas.model.antenna.cuts import MOST_CUTS
from fas.model.antenna.table import GainTable, check_steps, difference_db
from fas.model.numpy_types import Floats, Mask
from fas.support.errors import InputError

_CONFLICT_DB = 3.0  # two values of one direction that differ this much are not one pattern
_NOISE_DB = 0.5
_OFF_PLANE_DEG = 1.0  # a positioner may miss a cut's plane, a multiple of 5°, by this much


class Cut(NamedTuple):
    angles: Floats  # rising; negative on the side φ + 180°
    power: Floats

    @property
    def has_both_halves(self) -> bool:
        return bool(self.angles[0] < 0 < self.angles[-1])


def tabulated(samples: Samples, axes: Floats, notes: list[str]) -> GainTable:
    """The rows of `axes` are the array's x, y and z in the samples' axes. What is assumed joins `notes`."""
    own = _distinct(samples, notes)
    is_turned = not np.allclose(axes, np.eye(3))
    turned = _distinct(own.turned(axes), []) if is_turned else own
    if planes := _planes(turned):
        return _of_cuts(turned, planes, notes)
    if table := _on_grid(turned):
        return table
    table = _on_grid(own) if is_turned and _reaches_both_poles(own) else None
    if table is None or table.planes:
        return interpolated(turned, notes)
    # The splines of a whole grid hold its finer steps better than scattered samples would.
    step = 1.0 if np.diff(table.theta_deg).min() < 4 else 2.0
    thetas, phis = np.arange(0, 180.1, step), np.arange(0, 360, step)
    theta, phi = angles_of(directions_of(thetas[:, None], phis) @ axes)
    return table_of(thetas, phis, table.gain.power(np.minimum(theta, table.theta_deg[-1]), phi))


def _distinct(samples: Samples, notes: list[str]) -> Samples:
    """With θ from 0 to 180°, and the mean where a direction comes twice, as φ = 0° and 360° do."""
    theta = 180 - (180 - samples.theta) % 360
    theta, phi = np.abs(theta).round(3), ((samples.phi + 180 * (theta < 0)).round(3) % 360).round(3)
    directions, which = np.unique(theta + 1j * phi, return_inverse=True)
    if np.ptp(theta) == 0 or not (theta % 180).any():
        raise InputError(f"it holds only θ = {theta[0]:g}°; export θ from 0° to 90° or more")
    power, highest = samples.power / samples.power.max(), np.zeros(len(directions))
    np.maximum.at(highest, which, power)
    # Against a top ten times as high, so that the noise of weak directions does not count.
    spread = difference_db(power, np.where(theta % 180 == 0, power, highest[which]), top=10)
    if spread > _CONFLICT_DB:
        remedy = "name every angle's column, and export one port"
        raise InputError(f"it gives one direction several values, {spread:.1f} dB apart; {remedy}")
    if spread > _NOISE_DB:
        notes.append(f"it gives some directions twice, up to {spread:.1f} dB apart; their mean is used.")
    means = np.bincount(which, power) / np.bincount(which)
    return Samples(directions.real, directions.imag, means, np.zeros(len(means), int))


def _reaches_both_poles(samples: Samples) -> bool:
    thetas = np.unique(samples.theta)
    return bool(thetas[0] == 0 and thetas[-1] >= 180 - np.diff(thetas).max())


def _on_grid(samples: Samples) -> GainTable | None:
    """None unless every θ has every φ. A pole is one direction, whatever its φ."""
    is_pole = samples.theta % 180 == 0
    thetas, row = np.unique(samples.theta, return_inverse=True)
    phis, column = np.unique(samples.phi[~is_pole], return_inverse=True)
    is_crowded = _repeats(thetas).any() or _repeats(np.r_[phis, phis[:2] + 360]).any()
    lacks_pole = 0.5 < thetas[0] / np.diff(thetas).min() < 1.5
    if is_crowded or lacks_pole or np.count_nonzero(thetas % 180) * len(phis) != len(column):
        return None
    power = np.outer(np.bincount(row, samples.power) / np.bincount(row), np.ones(len(phis)))
    power[row[~is_pole], column] = samples.power[~is_pole]
    return table_of(thetas, phis, power)


def _repeats(angles: Floats) -> Mask:
    """Which steps are so short that they only measure an angle again. A spline would magnify their noise."""
    steps = np.pad(np.diff(angles), 1, constant_values=np.inf)
    return (steps[1:-1] < 1) & (5 * steps[1:-1] < np.minimum(steps[:-2], steps[2:]))


def _planes(samples: Samples) -> list[float]:
    """The φ of the cuts in which all samples lie, if those are few."""
    phi = samples.phi[samples.theta % 180 > 0] % 180
    planes, nearest = np.unique(phi.round(3)), np.round(phi / 5) * 5
    if np.abs(phi - nearest).max() < _OFF_PLANE_DEG:
        planes = min(planes, np.unique(nearest % 180), key=len)
    return planes.tolist() if len(planes) <= MOST_CUTS else []


def _of_cuts(samples: Samples, planes: list[float], notes: list[str]) -> GainTable:
    """Cuts may differ in their angles, so all are read at every θ. A missing half mirrors the other."""
    from scipy.interpolate import CubicSpline

    cuts = [_cut(samples, plane) for plane in planes]
    thetas = np.unique(np.abs(np.concatenate([cut.angles for cut in cuts])))
    thetas = thetas[thetas <= min(np.abs(cut.angles).max() for cut in cuts)]
    if all(cut.has_both_halves for cut in cuts):
        thetas = np.union1d(thetas, 0)
    halves, is_mirrored = [], False
    for sign, (angles, power) in product((1, -1), cuts):
        is_known = (angles[0] <= sign * thetas) & (sign * thetas <= angles[-1])
        is_mirrored |= not is_known[(thetas > 0) & (thetas <= 90)].all()
        field = CubicSpline(angles, np.sqrt(power))(np.where(is_known, sign, -sign) * thetas)
        halves.append(np.maximum(field, 0) ** 2)
    if len(cuts) == 1 and not cuts[0].has_both_halves:
        return table_of(thetas, np.array(planes), halves[0])
    if is_mirrored:
        notes.append("where a cut covers only one side of broadside, that side stands for the other.")
    return table_of(thetas, np.r_[planes, np.add(planes, 180)], np.array(halves).T)


def _cut(samples: Samples, plane: float) -> Cut:
    along = np.cos(np.radians(samples.phi - plane))
    is_own = np.abs(along) > np.cos(np.radians(_OFF_PLANE_DEG))
    signed, power = (samples.theta * np.sign(along))[is_own] + 0.0, samples.power[is_own]
    if len(np.unique(signed)) < 2:
        raise InputError(f"it holds only one θ at φ = {plane:g}°; export every pair of angles")
    # The two poles are each one direction, which a file may list under any φ, or under one end of a cut.
    for pole, is_wanted in ((0, True), (180, signed.max() > 90), (-180, signed.min() < -90)):
        if is_wanted and pole not in signed and (at_pole := samples.theta == abs(pole)).any():
            signed, power = np.r_[signed, pole], np.r_[power, samples.power[at_pole].mean()]
    angles, which = np.unique(signed, return_inverse=True)
    which = np.cumsum(np.r_[False, ~_repeats(angles)])[which]
    angles, levels = (np.bincount(which, each) / np.bincount(which) for each in (signed, power))
    check_steps("θ", angles)
    return Cut(angles.round(3), levels)
