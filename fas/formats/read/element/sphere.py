"""From samples in any convention of angles to a table over θ from 0 to 180° and φ from 0 to 360°."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from fas.formats.read.element.samples import Samples
from fas.model.antenna.cuts import MOST_CUTS
from fas.model.antenna.table import GainTable, check_steps, difference_db
from fas.model.numpy_types import Floats
from fas.support.errors import InputError

_CONFLICT_DB = 3.0  # two values of one direction that differ this much are not one pattern
_NOISE_DB = 0.5


class Cut(NamedTuple):
    angles: Floats  # rising; negative on the side φ + 180°
    power: Floats

    @property
    def has_both_halves(self) -> bool:
        return bool(self.angles[0] < 0 < self.angles[-1])


def tabulated(samples: Samples, notes: list[str]) -> GainTable:
    """What had to be assumed is added to `notes`."""
    theta = 180 - (180 - samples.theta) % 360
    theta, phi = np.abs(theta).round(3), ((samples.phi + 180 * (theta < 0)).round(3) % 360).round(3)
    thetas, row = np.unique(theta, return_inverse=True)
    phis, column = np.unique(phi, return_inverse=True)
    if len(thetas) * len(phis) > 20 * len(theta) + 1000:
        raise InputError("its angles lie on no grid; export the pattern in even steps of θ and φ")
    if len(thetas) == 1:
        raise InputError(f"it holds only θ = {thetas[0]:g}°; export θ from 0° to 90° or more")
    is_pole = thetas % 180 == 0
    power = _means(samples.power / samples.power.max(), row, column, is_pole, notes)
    has_data = ~np.isnan(power[~is_pole]).all(axis=0)
    if not has_data.any():
        raise InputError("it holds only the poles; export θ from 0° to 90° or more")
    if len(planes := np.unique((phis[has_data] % 180).round(3))) <= MOST_CUTS:
        return _of_cuts(thetas, planes, [_cut(thetas, phis, power, plane) for plane in planes], notes)
    # A pole is one direction whatever its φ.
    power[is_pole] = np.nanmean(power[is_pole], axis=1, keepdims=True)
    if len(holes := np.argwhere(np.isnan(power) & has_data)):
        i, j = holes[0]
        raise InputError(
            f"the pattern lacks θ = {thetas[i]:g}° at φ = {phis[j]:g}°; export every pair of angles"
        )
    return table_of(thetas, phis[has_data], power[:, has_data])


def table_of(thetas: Floats, phis: Floats, power: Floats) -> GainTable:
    return GainTable(thetas, phis, 10 * np.log10(power + 1e-30))


def _means(
    power: Floats, row: np.ndarray, column: np.ndarray, is_pole: np.ndarray, notes: list[str]
) -> Floats:
    """NaN where there is no sample. A chamber measures some directions twice, such as φ = 0° and 360°."""
    shape = row.max() + 1, column.max() + 1
    sums, counts, highest = np.zeros((3, *shape))
    np.add.at(sums, (row, column), power)
    np.add.at(counts, (row, column), 1)
    np.maximum.at(highest, (row, column), power)
    # Against a top ten times as high, so that the noise of weak directions does not count.
    spread = difference_db(power, np.where(is_pole[row], power, highest[row, column]), top=10)
    if spread > _CONFLICT_DB:
        raise InputError(
            f"it gives one direction several values, {spread:.1f} dB apart; name every angle's column, and "
            "export one port"
        )
    if spread > _NOISE_DB:
        notes.append(f"it gives some directions twice, up to {spread:.1f} dB apart; their mean is used.")
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def _of_cuts(thetas: Floats, planes: Floats, cuts: list[Cut], notes: list[str]) -> GainTable:
    """Cuts may differ in their angles, so all are read at every θ. A missing half mirrors the other."""
    from scipy.interpolate import CubicSpline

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
        return table_of(thetas, planes, halves[0])
    if is_mirrored:
        notes.append("where a cut covers only one side of broadside, that side stands for the other.")
    return table_of(thetas, np.r_[planes, planes + 180], np.array(halves).T)


def _cut(thetas: Floats, phis: Floats, power: Floats, plane: float) -> Cut:
    is_own = np.isclose((phis - plane + 90) % 180, 90, atol=1e-3)
    signed = np.outer(thetas, np.where(np.isclose(phis[is_own], plane, atol=1e-3), 1, -1)) + 0.0
    is_known = ~np.isnan(power[:, is_own])
    angles, index = np.unique(signed[is_known], return_inverse=True)
    levels = np.bincount(index, power[:, is_own][is_known]) / np.bincount(index)
    if len(angles) < 2:
        raise InputError(
            f"it holds only θ = {abs(angles[0]):g}° at φ = {plane:g}°; export every pair of angles"
        )
    # The two poles are each one direction, which a file may list under any φ, or under one end of a cut.
    for pole, is_wanted in ((0, True), (180, angles[-1] > 90), (-180, angles[0] < -90)):
        if is_wanted and pole not in angles and abs(pole) in thetas:
            place = np.searchsorted(angles, pole)
            level = np.nanmean(power[thetas == abs(pole)])
            angles, levels = np.insert(angles, place, pole), np.insert(levels, place, level)
    check_steps("θ", angles)
    return Cut(angles, levels)
