"""What a pattern must keep to: quiet zones, a sidelobe envelope, and the coverage of a shaped beam."""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fas.model.numpy_types import Floats
from fas.model.settings import is_set, word
from fas.model.units import is_sequence, number, pairs
from fas.support.errors import InputError, suggest

FLAT, COSECANT = "flat", "cosecant"
MAX_ZONES = 16
MAX_POINTS = 5000  # of an envelope or a profile
_DEEPEST_DB = 100  # float32 samples cannot score a lower envelope
# Bends that get samples of their own, and an envelope's least, in dB a degree. Climbs get over the others.
_MOST_BENDS, _LEAST_BEND = 16, 0.01
Pair = tuple[float, float]


class Shape(NamedTuple):
    """A rectangle or a circle of directions (u, v)."""

    centre: Pair
    half_widths: Pair
    circular: bool

    def as_setting(self) -> dict[str, object]:
        if self.circular:
            return {"centre": list(self.centre), "radius": self.half_widths[0]}
        u, v = ([round(c - h, 12), round(c + h, 12)] for c, h in zip(*self[:2], strict=True))
        return {"u": u, "v": v}

    def sine_to(self, side: int) -> float:
        """Of the angle from broadside to its nearest direction (−1), or to its furthest (+1)."""
        if self.circular:
            return math.hypot(*self.centre) + side * self.half_widths[0]
        return math.hypot(*(max(abs(c) + side * h, 0) for c, h in zip(*self[:2], strict=True)))

    def holds(self, u: ArrayLike, v: ArrayLike) -> np.ndarray:
        du, dv = np.abs(np.subtract(u, self.centre[0])), np.abs(np.subtract(v, self.centre[1]))
        half_u, half_v = np.add(self.half_widths, 1e-12)
        return np.hypot(du, dv) <= half_u if self.circular else (du <= half_u) & (dv <= half_v)


def _parse_shape(value: Mapping[str, Any]) -> Shape:
    if "radius" in value:
        centre, radius = pairs([value["centre"]], "centre: [0.4, 0]")[0], number(value["radius"])
        return Shape(centre, (radius, radius), True)
    (u0, u1), (v0, v1) = (sorted(pairs([value.get(axis, (0, 0))], "u: [0.3, 0.5]")[0]) for axis in "uv")
    return Shape(((u0 + u1) / 2, (v0 + v1) / 2), ((u1 - u0) / 2, (v1 - v0) / 2), False)


class QuietZone(NamedTuple):
    shape: Shape
    depth_db: float

    def as_setting(self) -> dict[str, object]:
        return self.shape.as_setting() | {"depth_db": self.depth_db}


def _parse_zone(value: Any) -> QuietZone:
    if isinstance(value, QuietZone):
        return value
    keys = set(value) if isinstance(value, Mapping) else set()
    if keys not in ({"u", "v", "depth_db"}, {"centre", "radius", "depth_db"}):
        raise InputError(
            "write a zone as {u: [0.3, 0.5], v: [-0.1, 0.1], depth_db: 10} "
            "or {centre: [0.4, 0], radius: 0.1, depth_db: 10}"
        )
    zone = QuietZone(_parse_shape(value), number(value["depth_db"]))
    if min(zone.shape.half_widths) <= 0 or not 0 <= zone.depth_db <= 60:
        raise InputError("give the zone a positive size, and a depth_db from 0 to 60")
    if zone.shape.sine_to(-1) >= 1:
        raise InputError("the zone lies outside the visible region; keep u² + v² below 1")
    return zone


def parse_zones(value: Any) -> tuple[QuietZone, ...]:
    zones = value if is_sequence(value) else [] if value in (None, "none") else [value]
    if len(zones) > MAX_ZONES:
        raise InputError(f"the limit is {MAX_ZONES} zones; merge some")
    return tuple(_parse_zone(zone) for zone in zones)


class Envelope(NamedTuple):
    """The highest level allowed against the beam: linear between its points, and flat after the last."""

    angles_deg: tuple[float, ...]  # from the beam; two that are equal make a step
    levels_db: tuple[float, ...]

    def as_setting(self) -> list[list[float]]:
        return [list(point) for point in zip(*self, strict=True)]

    def limit_db(self, angles_deg: ArrayLike) -> Floats:
        """Infinite within the main lobe."""
        return np.interp(np.add(angles_deg, 1e-9), *self, left=math.inf)

    @property
    def bends(self) -> list[float]:
        """The angles at which it begins or turns upwards. The margin may be least there, off any top."""
        angles, levels_db = np.array(self)
        slopes = np.diff(levels_db) / np.maximum(np.diff(angles), 1e-9)
        turns = np.diff(np.r_[-np.inf, slopes, 0])
        sharpest = np.argsort(-turns)[: min(np.count_nonzero(turns > _LEAST_BEND), _MOST_BENDS)]
        return np.unique(angles[sharpest]).tolist()

    def least_offset(self, tilt_deg: float) -> float:
        """In (u, v), from any beam within this tilt to its main lobe's edge. Steering shortens it."""
        outer = math.radians(min(tilt_deg + self.angles_deg[0], 90))
        return math.sin(outer) - math.sin(outer - math.radians(self.angles_deg[0]))


def parse_envelope(value: Any) -> Envelope | None:
    if isinstance(value, Envelope):
        return value
    if not is_set(value):
        return None
    points = pairs(value, "[[5, -20], [20, -35]] for (degrees from the beam, dB); as a flag, '5,-20;20,-35'")
    if not 1 <= len(points) <= MAX_POINTS:
        raise InputError(f"give 1 to {MAX_POINTS:,} points")
    angles, levels = zip(*points, strict=True)
    if not 0 < angles[0] < 90 or max(angles) > 180:
        raise InputError(
            "give the degrees from the beam first, up to 180, and begin where the main lobe ends, above 0 "
            "and below 90"
        )
    for before, after in pairwise(angles):
        if after < before:
            raise InputError(f"the angles must rise, but {after:g}° follows {before:g}°")
    if not all(-_DEEPEST_DB <= level <= 0 for level in levels):
        raise InputError(f"give the levels in dB against the beam, from -{_DEEPEST_DB} to 0, and not in dBi")
    return Envelope(angles, levels)


def angles_between(beams: Floats, directions: Floats, aperture: tuple[float, float]) -> Floats:
    """In degrees, for rows of (u, v). A line's beam is a cone about it, so only the sine along it counts."""
    first, second = (each * (np.array(aperture) > 0) for each in (beams, directions))
    rise = np.subtract(
        *(np.sqrt(np.maximum(1 - np.square(each).sum(axis=-1), 0)) for each in (first, second))
    )
    chord = np.sqrt(np.square(first - second).sum(axis=-1) + rise**2)
    return np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1)))


class Coverage(NamedTuple):
    """Within `shape`, the level less the profile spans `ripple_db` at most. Levels refer to its top."""

    shape: Shape
    axes: str  # those that were given: u, v or uv
    ripple_db: float
    transition: float
    profile: str | tuple[Pair, ...]  # a name, or points of (u, v or radius; dB)

    def as_setting(self) -> dict[str, object]:
        shape = {
            key: each for key, each in self.shape.as_setting().items() if len(key) > 1 or key in self.axes
        }
        profile = self.profile if isinstance(self.profile, str) else [list(point) for point in self.profile]
        limits = {"ripple_db": self.ripple_db, "transition": self.transition}
        return shape | limits | ({} if profile == FLAT else {"profile": profile})

    @property
    def axis(self) -> int:
        """That along which a rectangle's profile runs: u, unless only v was given."""
        return int(self.axes == "v")

    @property
    def span(self) -> Pair:
        """The ends of the profile, along that axis or a circle's radius."""
        centre, half = self.shape.centre[self.axis], self.shape.half_widths[self.axis]
        return (0.0, half) if self.shape.circular else (centre - half, centre + half)

    @property
    def bend_offsets(self) -> Floats:
        """From the centre to where a table's slope changes most. The ripple may peak there, off any top."""
        if isinstance(self.profile, str):
            return np.zeros(0)
        (places, levels_db), (low, high) = np.transpose(self.profile), self.span
        turns = np.abs(np.diff(np.diff(levels_db) / np.diff(places)))
        sharpest = places[1:-1][np.argsort(-turns)[:_MOST_BENDS]]
        centre = 0 if self.shape.circular else self.shape.centre[self.axis]
        return sharpest[(low < sharpest) & (sharpest < high)] - centre

    def profile_power(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """Its highest value within the coverage is 1."""
        u, v = np.broadcast_arrays(u, v)
        if self.profile == FLAT:
            return np.ones(u.shape)
        radius = np.hypot(u - self.shape.centre[0], v - self.shape.centre[1])
        along = np.clip(radius if self.shape.circular else (u, v)[self.axis], *self.span)
        if self.profile == COSECANT:
            return (min(map(abs, self.span)) / along) ** 2
        table = np.transpose(self.profile)
        highest_db = np.interp(np.clip(table[0], *self.span), *table).max()
        return 10 ** ((np.interp(along, *table) - highest_db) / 10)

    def with_transition(self, aperture: tuple[float, float], share: float = 1.0) -> Shape:
        """Its shape, grown by this share of the transition. Across a line, a rectangle stays as it is."""
        half_u, half_v = (
            half + share * self.transition * bool(size or self.shape.circular)
            for half, size in zip(self.shape.half_widths, aperture, strict=True)
        )
        return self.shape._replace(half_widths=(half_u, half_v))

    def pencil_beams(self, aperture: tuple[float, float]) -> float:
        """How many of this aperture's the shaped beam spreads its power over, at the level of its centre."""
        shape, across = self.with_transition(aperture, 0.5), np.linspace(-1, 1, 101)
        u, v = (c + h * across * bool(size) for c, h, size in zip(*shape[:2], aperture, strict=True))
        power = self.profile_power(u[:, None], v) * shape.holds(u[:, None], v)
        beams = np.maximum(2 * np.multiply(shape.half_widths, aperture), 1).prod()
        return max(float(beams * power.mean() / self.profile_power(*shape.centre)), 1.0)


def parse_coverage(value: Any) -> Coverage | None:
    if isinstance(value, Coverage):
        return value
    if not is_set(value):
        return None
    keys = set(value) - {"profile"} if isinstance(value, Mapping) else set()
    shapes = ({"u"}, {"v"}, {"u", "v"}, {"centre", "radius"})
    if keys not in [shape | {"ripple_db", "transition"} for shape in shapes]:
        known = ("u", "v", "centre", "radius", "ripple_db", "transition", "profile")
        slips = "".join(f"unknown key '{key}': {suggest(key, known)} " for key in keys - set(known))
        raise InputError(
            slips + "write it as {u: [0.2, 0.6], ripple_db: 1, transition: 0.1}, with v too for a planar "
            "array, or with centre and radius in their place"
        )
    axes = "".join(axis for axis in "uv" if axis in keys) or "uv"
    limits = number(value["ripple_db"]), number(value["transition"])
    coverage = Coverage(_parse_shape(value), axes, *limits, _parse_profile(value.get("profile", FLAT)))
    if (
        not 0.01 <= coverage.ripple_db <= 40
        or coverage.transition <= 0
        or max(coverage.shape.half_widths) <= 0
    ):
        raise InputError("give it a positive size and transition, and a ripple_db from 0.01 to 40")
    if coverage.shape.sine_to(+1) > 1 + 1e-9:
        raise InputError("it reaches beyond the horizon; give sines, not degrees, and keep u² + v² within 1")
    _check_profile(coverage)
    return coverage


def _parse_profile(value: Any) -> str | tuple[Pair, ...]:
    if isinstance(value, str) and "," not in value:
        if word(value) not in (FLAT, COSECANT):
            raise InputError(f"profile: {suggest(value, (FLAT, COSECANT))} Or give a table of (u, dB)")
        return word(value)
    points = pairs(value, "profile: [[0.1, 0], [0.5, -10]] for (u or radius, dB)")
    if not 2 <= len(points) <= MAX_POINTS or any(after[0] <= before[0] for before, after in pairwise(points)):
        raise InputError(f"give the profile 2 to {MAX_POINTS:,} points, whose u or radius rises")
    if np.ptp([level_db for _, level_db in points]) > _DEEPEST_DB:
        raise InputError(f"keep the profile's levels within {_DEEPEST_DB} dB of each other")
    return tuple(points)


def _check_profile(coverage: Coverage) -> None:
    (low, high), profile = coverage.span, coverage.profile
    if profile == COSECANT and (coverage.shape.circular or low <= 0 <= high):
        raise InputError("a cosecant is infinite at broadside; give a range of u on one side of it")
    if not isinstance(profile, str) and (profile[0][0] > low + 1e-9 or profile[-1][0] < high - 1e-9):
        raise InputError(f"the profile's table must span the coverage, from {low:g} to {high:g}")
