"""Powers at scattered directions, as a file lists them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fas.model.antenna.table import GainTable
from fas.model.numpy_types import Floats

_SURFACE = 3, 8  # the fewest θ and φ of a table that covers more than cuts


class Samples(NamedTuple):
    theta: Floats  # degrees, of any sign and size
    phi: Floats
    power: Floats
    block: np.ndarray  # which of the file's tables each is from

    def only(self, chosen: np.ndarray) -> Samples:
        return Samples(self.theta[chosen], self.phi[chosen], self.power[chosen], self.block[chosen])

    def turned(self, axes: Floats) -> Samples:
        """The rows of `axes` are the new x, y and z."""
        theta, phi = angles_of(directions_of(self.theta, self.phi) @ axes.T)
        return self._replace(theta=theta, phi=phi)

    def split(self, frequencies: Floats) -> dict[float | None, Samples]:
        """By rising frequency, which is NaN throughout if the file states none."""
        if np.isnan(frequencies).all():
            return {None: self}
        order = np.argsort(frequencies, kind="stable")
        listed, starts = np.unique(frequencies[order], return_index=True)
        return dict(zip(listed.tolist(), map(self.only, np.split(order, starts[1:])), strict=True))

    def repeats(self) -> list[Samples]:
        """The patterns that it lists one after another or row by row, if every direction comes again."""
        direction = self._direction_numbers()
        counts = np.bincount(direction)
        order = np.argsort(direction, kind="stable")
        turn = np.empty(len(order), int)  # how often its direction came before
        turn[order] = np.arange(len(order)) - np.repeat(np.cumsum(counts) - counts, counts)
        pattern = turn * counts.min() // counts[direction]
        starts = np.cumsum(np.bincount(pattern))[:-1]
        return [self.only(each) for each in np.split(np.argsort(pattern, kind="stable"), starts)]

    def plus(self, other: Samples) -> Samples:
        """The sum in power of two of the `repeats`."""
        direction = other._direction_numbers()
        added = np.bincount(direction, other.power) / np.bincount(direction)
        return self._replace(power=self.power + added[self._direction_numbers()])

    def without_extra_cuts(self) -> Samples:
        """The one table that covers a surface, if the file's others are mere cuts."""
        largest = self.block == np.bincount(self.block).argmax()
        own, others = self.only(largest), self.only(~largest)
        if largest.all() or not own._is_surface():
            return self
        are_cuts = not any(
            others.only(others.block == block)._is_surface() for block in np.unique(others.block)
        )
        return own if are_cuts else self

    def rise_from_0_db(self) -> bool:
        """Whether the lowest level is 0 dB, and lies at broadside."""
        lowest = self.power.argmin()
        return bool(abs(self.power[lowest] - 1) < 0.03 and np.cos(np.radians(self.theta[lowest])) > 0.97)

    def _direction_numbers(self) -> np.ndarray:
        return np.unique(self.theta + 1j * self.phi, return_inverse=True)[1]

    def _is_surface(self) -> bool:
        return len(np.unique(self.theta)) >= _SURFACE[0] and len(np.unique(self.phi)) >= _SURFACE[1]


def directions_of(theta_deg: Floats, phi_deg: Floats) -> Floats:
    theta, phi = np.broadcast_arrays(np.radians(theta_deg), np.radians(phi_deg))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], axis=-1)


def angles_of(directions: Floats) -> tuple[Floats, Floats]:
    x, y, z = np.moveaxis(directions, -1, 0)
    return np.degrees(np.arctan2(np.hypot(x, y), z)).round(6), np.degrees(np.arctan2(y, x)).round(6) % 360


def table_of(thetas: Floats, phis: Floats, power: Floats) -> GainTable:
    return GainTable(thetas, phis, 10 * np.log10(power + 1e-30))
