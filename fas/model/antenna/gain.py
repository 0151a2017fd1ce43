"""An element's pattern on the one fine grid that every measure reads."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fas.model.antenna.subarray import Subarray
from fas.model.numpy_types import Floats

THETA_DEG, PHI_DEG = np.linspace(0, 180, 721), np.linspace(0, 360, 361)  # of every Gain's `field`


class Gain:
    """A field pattern on THETA_DEG × PHI_DEG, fine enough to be read bilinearly. Equal tables are equal.

    A `block` has a closed form that scales with the frequency, so it stays out of `field` and `power`.
    """

    def __init__(self, field: Floats, block: Subarray | None = None) -> None:
        self.block = block
        self.field = np.ascontiguousarray(np.abs(field) / np.abs(field).max())
        self._hash = hash(self.field.tobytes())
        self.is_even = np.allclose(
            self.field[:, :181], self.field[:, 180:], atol=1e-9
        )  # alike after half a turn

    def power(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
        i, j = np.broadcast_arrays(np.divide(theta_deg, THETA_DEG[1]), np.mod(phi_deg, 360) / PHI_DEG[1])
        row, column = (
            np.minimum(i.astype(int), len(THETA_DEG) - 2),
            np.minimum(j.astype(int), len(PHI_DEG) - 2),
        )
        upper, lower = (
            self.field[k, column] * (column + 1 - j) + self.field[k, column + 1] * (j - column)
            for k in (row, row + 1)
        )
        return (upper * (row + 1 - i) + lower * (i - row)) ** 2

    def front(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The power in front of the array, at direction cosines u and v."""
        theta = np.arcsin(np.minimum(np.hypot(u, v), 1))
        return self.power(np.degrees(theta), np.degrees(np.arctan2(v, u)))

    @cached_property
    def equivalent_size(self) -> float:
        """In wavelengths, that of the uniform aperture whose pattern changes as fast in front of the array.

        For a side L, the field f has Σ|∇f|² / Σf² = (2πL)²/12.
        """
        front = self.field[: len(THETA_DEG) // 2 + 1]
        by_theta, by_phi = np.gradient(front, np.radians(THETA_DEG[1]), np.radians(PHI_DEG[1]))
        sine = np.sin(np.radians(THETA_DEG[1 : len(front), None]))
        slopes = (by_theta[1:] ** 2 * sine + by_phi[1:] ** 2 / sine).sum()
        own = float(np.sqrt(12 * slopes / (front[1:] ** 2 * sine).sum()) / (2 * np.pi))
        return own + (float(np.ptp(self.block.offsets, axis=0).max()) if self.block else 0.0)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Gain) and self.block == other.block and np.array_equal(self.field, other.field)
        )

    def __hash__(self) -> int:
        return self._hash


@lru_cache(maxsize=8)
def block_gain(block: Subarray, own: Gain | None, exponent: float) -> Gain:
    """Of a block of elements that have their `own` pattern, or else that of cos^exponent θ."""
    cosines = np.maximum(np.cos(np.radians(THETA_DEG)), 0)
    return Gain(own.field if own else np.outer(cosines**exponent, np.ones(len(PHI_DEG))), block)
