"""The block of elements that one port feeds in phase."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fas.model.numpy_types import Floats
from fas.model.settings import is_set
from fas.model.units import is_sequence
from fas.support.errors import InputError

_MOST_A_SIDE = 16


class Subarray(NamedTuple):
    """Its elements are spread evenly over the port's cell of the grid."""

    counts: tuple[int, int] = (1, 1)  # along x and y
    cell: tuple[float, float] = (0.0, 0.0)  # the ports' pitch in wavelengths, once their grid is known

    def as_setting(self) -> str:
        return "{}x{}".format(*self.counts)

    @property
    def in_words(self) -> str:
        return "{}×{} elements".format(*self.counts)

    @property
    def pitch(self) -> Floats:
        """Of the elements."""
        return np.divide(self.cell, self.counts)

    @property
    def offsets(self) -> Floats:
        """(x, y) of each element, from its port."""
        places = np.indices(self.counts).reshape(2, -1).T
        return (places - places.mean(axis=0)) * self.pitch

    def around(self, ports: Floats) -> Floats:
        """(x, y) of the elements of each of these ports in turn."""
        return (ports[:, None] + self.offsets).reshape(-1, 2)

    def by_element(self, values: np.ndarray) -> np.ndarray:
        """In that order, from one value for each port."""
        return np.repeat(values, len(self.offsets))

    def power(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The block's |AF|² over that at broadside. At another frequency, multiply u and v by f/f0."""
        along_x, along_y = (
            sum(np.cos(2 * np.pi * offset * np.asarray(sine)) for offset in offsets) / len(offsets)
            for offsets, sine in zip(map(np.unique, self.offsets.T), (u, v), strict=True)
        )
        return np.square(along_x * along_y)


def parse_subarray(value: Any) -> Subarray | None:
    if isinstance(value, Subarray):
        return value
    if not is_set(value):
        return None
    parts = value if is_sequence(value) else re.split(r"[x×X*]", str(value))
    counts = [int(part) if str(part).strip().isdecimal() else 0 for part in parts]
    if len(counts) != 2 or not 1 <= min(counts) <= max(counts) <= _MOST_A_SIDE:
        raise InputError(f"give the elements along x and y, each from 1 to {_MOST_A_SIDE}, as in 2x2 or 1x4")
    return Subarray((counts[0], counts[1])) if max(counts) > 1 else None
