"""The beams of a scan cone that a narrow dip of the element splits in two.

A cone is scored by the highest level of all its beams at each offset. That fills such a dip, so the second
top would pass for the main lobe. These beams are therefore scored one by one.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.numpy_types import Floats
from fas.model.region import FIRST_NULL
from fas.pattern.array import Array
from fas.pattern.cone import circle
from fas.pattern.tops import within

_AZIMUTHS = np.radians(np.arange(0, 180, 45))
_HEADINGS = np.c_[np.cos(_AZIMUTHS), np.sin(_AZIMUTHS)]
_TURNS = (0.25, 0.5)  # of phase across the ports, at the offsets where the two tops are looked for
_LEAST_DIP = 1.4  # a ratio of power; a split needs 2, which may lie between those offsets
_STEP = 0.01  # between the beams that are looked at, in u and v
_TRIED, _CLIMBED, _MOST_STEPS = 24, 3, 60


def dipping_beams(array: Array) -> Floats:
    """(u, v) of some that may be split; mostly there are none."""
    region, antenna = array.directions, array.antenna
    if not (region.scan and antenna.gain and region.mainlobe.shape == FIRST_NULL):
        return np.zeros((0, 2))
    extents = np.maximum(np.ptp(array.positions @ _HEADINGS.T, axis=0), 1) * (1 - antenna.bandwidth / 2)
    return _dipping_beams(antenna, math.sin(math.radians(region.scan)), tuple(extents))


@lru_cache(maxsize=8)
def _dipping_beams(antenna: Antenna, radius: float, extents: tuple[float, ...]) -> Floats:
    rings = np.linspace(0, radius, math.ceil(radius / _STEP) + 1)[1:]
    beams = np.concatenate([np.zeros((1, 2)), *(circle(ring, _STEP) for ring in rings)])
    tops = np.zeros(len(beams))
    for turns in _TURNS:
        for offset in _HEADINGS * turns / np.array(extents)[:, None]:
            before, after = (antenna.element_power(*(beams + side * offset).T) for side in (-1, 1))
            tops = np.maximum(tops, np.minimum(before, after) * np.sinc(turns) ** 2)
    dips = tops / np.maximum(antenna.element_power(*beams.T), 1e-12)
    return beams[np.argsort(-dips)[: min(np.count_nonzero(dips > _LEAST_DIP), _TRIED)]]


def worst_split_beams(array: Array, level_db: Callable[[Floats], float]) -> list[Floats]:
    """Climbed from the worst of those; `level_db` scores one beam."""
    if not len(beams := dipping_beams(array)):
        return []
    from scipy.optimize import minimize

    radius = math.sin(math.radians(array.directions.scan))

    def depth_db(beam: Floats) -> float:
        return min(-level_db(within(beam, radius)), 200.0)

    def climbed(start: Floats) -> Floats:
        first = start + np.r_[np.zeros((1, 2)), np.eye(2)] * min(_STEP, radius) / 2
        options = {"initial_simplex": first, "maxfev": _MOST_STEPS, "fatol": 0.005}
        return within(minimize(depth_db, start, method="Nelder-Mead", options=options).x, radius)

    return [climbed(start) for start in sorted(beams, key=depth_db)[:_CLIMBED]]
