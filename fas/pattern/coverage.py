"""How a shaped beam keeps to its coverage: the true tops and bottoms of its pattern there, in float64."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.drive import Drive, steering_phases
from fas.model.masks import FLAT, Coverage, Shape
from fas.model.numpy_types import Complexes, Floats
from fas.model.region import DEFAULT_MAINLOBE, beam_towards
from fas.pattern.array import Array
from fas.pattern.array_factor import array_power
from fas.pattern.currents import first_currents
from fas.pattern.tops import climbed, is_local_maximum

_PER_LOBE = 8
_LEAST_EXTENT = 4.0  # wavelengths; the element and the profile have detail of their own
_MOST_CLIMBED = 400
_TIE_DB = 0.005  # by which the transition may pass the top; the two meet on the coverage's edge
_NULL = 1e-30  # of the power at the beam


class Extremes(NamedTuple):
    """Each has rows of (Δu, Δv, weight, level), with level = weight·|AF|² over the power at the beam."""

    tops: Floats  # within the coverage, and over its profile
    bottoms: Floats
    beside: Floats  # the tops within the transition

    @property
    def top(self) -> float:
        """Of the ripple band."""
        return float(self.tops[:, 3].max())

    @property
    def ripple_db(self) -> float:
        return 10 * math.log10(self.top / max(self.bottoms[:, 3].min(), _NULL))

    @property
    def overshoot_db(self) -> float:
        """By how much the transition rises above the top."""
        overshoot_db = 10 * math.log10(self.beside[:, 3].max(initial=self.top) / self.top)
        return overshoot_db if overshoot_db > _TIE_DB else 0.0

    def excess_db(self, coverage: Coverage) -> float:
        """By how much the ripple and the transition miss their limits together; 0 if both are met."""
        return max(self.ripple_db - coverage.ripple_db, 0.0) + self.overshoot_db


def coverage_weights(
    coverage: Coverage, antenna: Antenna, u: Floats, v: Floats, shaped: bool = True
) -> Floats:
    """In these directions, the element over that at the beam; if `shaped`, also over the profile."""
    element = antenna.element_power(u, v) / antenna.element_power(*coverage.shape.centre)
    return element / coverage.profile_power(u, v) if shaped else element


def find_extremes(
    coverage: Coverage, antenna: Antenna, aperture: tuple[float, float], points: Floats, currents: Complexes
) -> Extremes:
    """`currents` are less the phases that steer to the coverage's centre."""
    shares = currents / currents.sum()
    tops, bottoms = (_local(coverage, antenna, points, shares, coverage.shape, sign) for sign in (1, -1))
    around = _local(
        coverage._replace(profile=FLAT), antenna, points, shares, coverage.with_transition(aperture), 1
    )
    return Extremes(tops, bottoms, around[~coverage.shape.holds(*(around[:, :2] + coverage.shape.centre).T)])


def _local(
    coverage: Coverage, antenna: Antenna, points: Floats, shares: Complexes, shape: Shape, sign: int
) -> Floats:
    """The tops within the shape, or with a `sign` of −1 the bottoms."""
    axes, steps = _coordinates(coverage, antenna, np.ptp(points, axis=0), shape)
    # In a circle, a climb may pass through the centre, and go round and round.
    limits = np.array([axis[-1] for axis in axes]) * (1, np.inf if shape.circular else 1)

    def rows(a: Floats, b: Floats) -> Floats:
        du, dv = (a * np.cos(b), a * np.sin(b)) if shape.circular else (a, b)
        u, v = du + shape.centre[0], dv + shape.centre[1]
        u, v = np.array([u, v]) / np.maximum(np.hypot(u, v), 1)  # a transition may end at the horizon
        du, dv, weights = u - shape.centre[0], v - shape.centre[1], coverage_weights(coverage, antenna, u, v)
        return np.c_[du, dv, weights, weights * array_power(points, shares, du, dv)]

    def height(a: Floats, b: Floats) -> Floats:
        return np.maximum(rows(a, b)[:, 3], _NULL) ** sign

    a, b = np.meshgrid(*axes, indexing="ij")
    sampled = height(a.ravel(), b.ravel()).reshape(a.shape)
    is_top = is_local_maximum(sampled)
    is_top[0, 1:] &= not shape.circular  # all of those are the centre
    is_top[0, 0] |= shape.circular and sampled[0, 0] >= sampled[1].max()
    starts = np.c_[a[is_top], b[is_top]][np.argsort(-sampled[is_top])[:_MOST_CLIMBED]]
    ways = np.diag(steps)[steps > 0]
    return rows(*climbed(height, starts, ways, lambda places: np.clip(places, -limits, limits)).T)


def _coordinates(
    coverage: Coverage, antenna: Antenna, sizes: Floats, shape: Shape
) -> tuple[list[Floats], Floats]:
    """Samples of Δu and Δv, or of a circle's radius and azimuth; and their steps.

    So every edge of the shape, and every bend of the profile, runs along an axis.
    """
    extent = np.maximum(sizes + (antenna.gain.equivalent_size if antenna.gain else 0), _LEAST_EXTENT)
    if shape.circular:
        radius = shape.half_widths[0]
        ends, lobes = [(0, radius), (-np.pi, np.pi)], np.array([1, 2 * np.pi]) * radius * extent.max()
    else:
        varies = (sizes > 0) | antenna.has_pattern | (coverage.profile != FLAT)
        halves = np.multiply(shape.half_widths, varies)
        ends, lobes = [(-half, half) for half in halves], 2 * halves * extent
    axes = [
        np.linspace(*end, math.ceil(_PER_LOBE * count) + 1) for end, count in zip(ends, lobes, strict=True)
    ]
    steps = np.array([np.ptp(axis[:2]) for axis in axes])
    axes[coverage.axis] = np.union1d(axes[coverage.axis], coverage.bend_offsets)
    return axes, steps


@lru_cache(maxsize=4)
def extremes_of(array: Array) -> Extremes:
    coverage = array.directions.coverage
    assert coverage
    return find_extremes(coverage, array.antenna, array.grid.aperture, array.positions, first_currents(array))


def reference_power(array: Array) -> float:
    """That to which levels refer, over the power at the beam."""
    return extremes_of(array).top if array.directions.coverage else 1.0


def ripple_excess_db(array: Array) -> float:
    coverage = array.directions.coverage
    return extremes_of(array).excess_db(coverage) if coverage else 0.0


@lru_cache(maxsize=4)
def plain_extremes(array: Array) -> Extremes:
    """Those of the level itself, whatever the profile."""
    coverage = array.directions.coverage
    assert coverage
    if coverage.profile == FLAT:
        return extremes_of(array)
    flat = array.directions.model_copy(update={"coverage": coverage._replace(profile=FLAT)})
    return extremes_of(array.replaced(directions=flat))


def at_its_top(array: Array) -> Array:
    """A shaped beam as one that points where it is highest within its coverage. Others stay as they are."""
    if not (coverage := array.directions.coverage):
        return array
    tops = plain_extremes(array).tops
    beam = beam_towards(*(tops[tops[:, 3].argmax(), :2] + coverage.shape.centre))
    plain = {"beams": (beam,), "coverage": None, "mainlobe": DEFAULT_MAINLOBE}
    drive = Drive(array.excitation * np.exp(-1j * steering_phases(array.positions, beam)))
    return array.replaced(directions=array.directions.model_copy(update=plain), drive=drive)
