"""The highest lobes of given currents, before it is known which of them is the beam."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.numpy_types import Complexes, Floats
from fas.pattern.array_factor import array_power

_SAMPLES_A_LOBE = 3
_FINE_SAMPLES, _MOST_FINE = 12, 400  # a lobe, and a unit of u or v; the faint tops of shoulders need them
_SAMPLE_LOSS = 0.6  # the least share of a top's power that its best sample has
_MOST_TOPS = 24
_FINEST_STEP = 1e-5  # in samples


class Top(NamedTuple):
    power: float
    direction: Floats  # (u, v)


def line_axis(points: Floats) -> Floats | None:
    """The unit vector along the ports, if they lie on one line."""
    if len(points) < 2:
        return None
    _, spreads, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return axes[0] if spreads[1] <= 1e-6 * spreads[0] else None


def highest_tops(points: Floats, currents: Complexes, antenna: Antenna, share: float = 1.0) -> list[Top]:
    """The visible tops that have this share of the highest one's power, highest first.

    Of equal ones, the nearest to broadside comes first. `currents` include the phases that steer.
    """

    def power(u: Floats, v: Floats) -> Floats:
        return array_power(points, currents, u, v) * antenna.element_power(u, v)

    gain, axis = antenna.gain, line_axis(points)
    sizes = np.ptp(points, axis=0) + (gain.equivalent_size if gain else 0.0)
    fine = np.minimum(_FINE_SAMPLES * sizes, _MOST_FINE) if share < 1 else 0
    halves = np.ceil(np.maximum(np.maximum(_SAMPLES_A_LOBE * sizes, fine), 8)).astype(int)
    u, v = (np.linspace(-1, 1, 2 * half + 1) for half in halves)
    if axis is not None and not gain:  # a line's beam is a fan, which is named in the plane of the line
        along = np.linspace(-1, 1, 2 * int(np.hypot(*halves)) + 1)[:, None]
        u, v = along * axis[0], along * axis[1]
        directions = np.array([axis * (along[1] - along[0])])
    else:
        directions = np.diag(1 / halves)
        u = u[:, None]
    sampled = power(u, v) * (np.hypot(u, v) <= 1 + 1 / halves.min())
    u, v = np.broadcast_arrays(u, v)
    starts = np.nonzero(is_local_maximum(sampled) & (sampled >= _SAMPLE_LOSS * share * sampled.max()))
    places = np.c_[u[starts], v[starts]]
    # Among many grating lobes, the one nearest to broadside need not have the highest sample.
    highest_sampled = np.argsort(-sampled[starts])[:_MOST_TOPS]
    nearest = np.argsort(np.hypot(*places.T))[:_MOST_TOPS]
    places = climbed(power, places[np.union1d(highest_sampled, nearest)], directions, within)
    tops = [Top(level, place) for level, place in zip(power(*places.T).tolist(), places, strict=True)]
    highest = max(top.power for top in tops)
    tops.sort(
        key=lambda top: (
            -round(top.power / highest, 6),
            round(math.hypot(*top.direction), 5),
            -top.direction[0],
        )
    )
    return [top for top in tops if top.power >= share * highest * (1 - 1e-6)]


def is_local_maximum(samples: Floats) -> np.ndarray:
    padded = np.pad(samples, 1)
    rows, columns = samples.shape
    shifted = (padded[i : i + rows, j : j + columns] for i in range(3) for j in range(3))
    return np.logical_and.reduce([samples >= neighbour for neighbour in shifted])


def within(points: Floats, radius: float = 1.0) -> Floats:
    """Each (u, v) beyond this radius moves onto it. By default that is the horizon."""
    return points * radius / np.maximum(np.linalg.norm(points, axis=-1, keepdims=True), radius)


def climbed(
    power: Callable[[Floats, Floats], Floats],
    places: Floats,
    directions: Floats,
    nearest_allowed: Callable[[Floats], Floats],
) -> Floats:
    """A pattern search from each pair of coordinates in `places`, by steps along `directions`."""
    moves = np.array(list(product((0, -1, 1), repeat=len(directions)))) @ directions
    steps, every = np.full(len(places), 0.5), np.arange(len(places))
    for _ in range(200):
        trials = nearest_allowed(places[:, None] + steps[:, None, None] * moves)
        levels = power(trials[..., 0].ravel(), trials[..., 1].ravel()).reshape(len(places), -1)
        best = np.where(levels.max(axis=1) > levels[:, 0] * (1 + 1e-13), levels.argmax(axis=1), 0)
        places = trials[every, best]
        steps = np.where(best == 0, steps / 3, steps)
        if steps.max() < _FINEST_STEP:
            break
    return places
