"""The edges of a patch as curves, cut to the parts that belong to it. A maximum may lie on any of them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fas.kernel.patches import ALONG_U, CIRCLE, RECTANGLE, Patch, cone_bends, weights
from fas.model.masks import Envelope
from fas.model.numpy_types import Floats

_LOOKS_PER_CELL = 16
RADIUS_U, START, STOP, SHEAR = 2, 6, 7, 8  # of a Curve that is a row of an array


class Curve(NamedTuple):
    """(u, v) = centre + (radius_u·cos t, radius_v·sin t + shear·cos t) + slope·t: an arc or a line."""

    centre_u: float
    centre_v: float
    radius_u: float
    radius_v: float
    slope_u: float
    slope_v: float
    start: float
    stop: float
    shear: float = 0.0

    def at(self, t: Floats) -> tuple[Floats, Floats]:
        u = self.centre_u + self.radius_u * np.cos(t) + self.slope_u * t
        return u, self.centre_v + self.radius_v * np.sin(t) + self.slope_v * t + self.shear * np.cos(t)

    def steps(self, cell: tuple[float, float], per_cell: float = 1) -> Floats:
        """Values of t from start to stop, at least `per_cell` of them to a cell of this size."""
        arc = max(self.radius_u / cell[0], math.hypot(self.radius_v, self.shear) / cell[1])
        speed = arc + math.hypot(self.slope_u / cell[0], self.slope_v / cell[1])
        count = (self.stop - self.start) * max(speed, 4.0 if arc else 0.0) * per_cell
        return np.linspace(self.start, self.stop, math.ceil(count) + 2)


def outline(patch: Patch, cell: tuple[float, float], window: tuple[float, float]) -> list[Curve]:
    """The edges of `patch` where |u| and v ≥ 0 lie within `window`."""
    if patch.cut:
        far = 3.01 * patch.highest  # beyond every patch
        line = _line((-far, 0.0), (far, 0.0)) if patch.cut == ALONG_U else _line((0.0, 0.0), (0.0, far))
        if not patch.envelope:
            return list(_clip(_shape_of(patch), line, cell, window))
        # The part beyond each bend, so that the bend is an end of a curve.
        beyond = (Envelope((angle,), (0.0,)) for angle in patch.envelope.bends)
        return [
            piece for each in beyond for piece in _clip(patch._replace(envelope=each), line, cell, window)
        ]
    # An element's weight may be 0 on the horizon; a curve just inside gives the climbs a start.
    rims = [patch.rim + patch.scan]
    if patch.exponent and patch.rim == 1:
        rims = [rims[0] - min(cell) / 4, *(rims if patch.table or patch.envelope else [])]
    edges = list(_main_lobe(patch))
    for scale in {patch.highest, patch.lowest if patch.zone or patch.envelope else patch.highest}:
        edges += _scaled_edges(patch, scale, rims)
        if patch.envelope:
            edges += _envelope_edges(patch, scale)
    if patch.zone and patch.lowest < patch.highest:
        edges += _band_edges(patch, cell)
    return [piece for edge in edges for piece in _clip(_shape_of(patch), edge, cell, window)]


def _shape_of(patch: Patch) -> Patch:
    return patch.outline_only() if patch.table or patch.envelope else patch  # tables are slow


def _line(start: tuple[float, float], stop: tuple[float, float]) -> Curve:
    return Curve(*start, 0.0, 0.0, stop[0] - start[0], stop[1] - start[1], 0.0, 1.0)


def _box(u: float, v: float, half_u: float, half_v: float) -> list[Curve]:
    corners = [(u + a * half_u, v + b * half_v) for a, b in ((1, -1), (1, 1), (-1, 1), (-1, -1))]
    return [_line(corners[k - 1], corners[k]) for k in range(4)]


def _ellipse(u: float, v: float, radius_u: float, radius_v: float) -> Curve:
    return Curve(u, v, radius_u, radius_v, 0.0, 0.0, -math.pi / 2, 3 * math.pi / 2)


def _main_lobe(patch: Patch) -> list[Curve]:
    if not patch.lobe_u:
        return []
    far = 3.01 * patch.highest  # beyond every patch
    if patch.elliptic and math.isfinite(patch.lobe_u + patch.lobe_v):
        return [_ellipse(0.0, 0.0, patch.lobe_u, patch.lobe_v)]
    return _box(0.0, 0.0, min(patch.lobe_u, far), min(patch.lobe_v, far))


def _scaled_edges(patch: Patch, scale: float, rims: list[float]) -> Iterator[Curve]:
    for rim in rims:
        yield _ellipse(-patch.beam_u * scale, -patch.beam_v * scale, rim * scale, rim * scale)
    centre = (patch.zone_u - patch.beam_u) * scale, (patch.zone_v - patch.beam_v) * scale
    half = patch.zone_half_u * scale, patch.zone_half_v * scale
    if patch.zone == RECTANGLE:
        yield from _box(*centre, *half)
    elif patch.zone == CIRCLE:
        yield _ellipse(*centre, *half)


def _envelope_edges(patch: Patch, scale: float) -> Iterator[Curve]:
    if not patch.scan:
        for angle in patch.envelope.bends:
            yield from _around_the_beam(patch, math.radians(angle), scale)
    for radius in cone_bends(patch) * scale:
        lobe_u, lobe_v = (radius if half < math.inf else half for half in (patch.lobe_u, patch.lobe_v))
        yield from _main_lobe(patch._replace(lobe_u=lobe_u, lobe_v=lobe_v))


def _around_the_beam(patch: Patch, angle: float, scale: float) -> Iterator[Curve]:
    """The offsets of the directions at this angle from it."""
    far = 3.01 * patch.highest  # beyond every patch
    if math.isinf(patch.lobe_u + patch.lobe_v):
        along = patch.beam_u if math.isinf(patch.lobe_v) else patch.beam_v
        low, high = ((math.sin(math.asin(along) + side * angle) - along) * scale for side in (-1, 1))
        centre, half = (low + high) / 2, (high - low) / 2
        yield from _box(centre, 0.0, half, far) if math.isinf(patch.lobe_v) else _box(0.0, centre, far, half)
    else:  # a circle about the beam on the sphere, seen from above
        u, v, sine = patch.beam_u, patch.beam_v, math.sin(angle) * scale
        inwards, across = (math.cos(angle) - 1) * scale, math.sqrt(max(1 - u * u, 1e-24))
        height = math.sqrt(max(1 - u * u - v * v, 0))
        ellipse = _ellipse(u * inwards, v * inwards, sine * across, sine * height / across)
        yield ellipse._replace(shear=-sine * u * v / across)


def _band_edges(patch: Patch, cell: tuple[float, float]) -> Iterator[Curve]:
    """Across the band a zone slides along rays from Δ = 0; its outermost rays are edges too."""
    centre_only = _shape_of(patch)._replace(lowest=1.0, highest=1.0, lobe_u=0.0)
    for edge in _scaled_edges(centre_only, 1.0, [1.0]):
        for piece in _clip(centre_only, edge, cell, None):
            u, v = piece.at(piece.steps(cell, 8 * _LOOKS_PER_CELL))
            angle = np.unwrap(np.arctan2(v, u))
            for k in {int(angle.argmin()), int(angle.argmax())}:
                yield _line(*((u[k] * scale, v[k] * scale) for scale in (patch.lowest, patch.highest)))


def _clip(
    patch: Patch, curve: Curve, cell: tuple[float, float], window: tuple[float, float] | None
) -> Iterator[Curve]:
    def inside(t: Floats) -> np.ndarray:
        u, v = curve.at(t)
        seen = window is None or (np.abs(u) <= window[0] + 1e-9) & (v >= -1e-12) & (v <= window[1] + 1e-9)
        return (weights(patch, u, v) > 0) & seen

    # Quarter turns are among the looks: a box that just touches the rim leaves single points there.
    t = np.linspace(curve.start, curve.stop, len(curve.steps(cell, _LOOKS_PER_CELL / 4)) * 4 + 1)
    changes = np.flatnonzero(np.diff(np.r_[False, inside(t), False]))
    if not changes.size:
        return
    is_start = np.arange(len(changes)) % 2 == 0
    good = t[changes - ~is_start]
    bad = t[np.clip(changes - is_start, 0, len(t) - 1)]
    for _ in range(4):  # each time to a 64th
        between = np.empty((len(good), 65))
        between[:, 0], between[:, -1] = good, bad
        for gap in (64, 32, 16, 8, 4, 2):
            between[:, gap // 2 :: gap] = (between[:, :-1:gap] + between[:, gap::gap]) / 2
        is_good = inside(between)
        is_good[:, 0], is_good[:, -1] = True, False
        each, first_bad = np.arange(len(good)), is_good.argmin(axis=1)
        good, bad = between[each, first_bad - 1], between[each, first_bad]
    for start, stop in good.reshape(-1, 2):
        yield curve._replace(start=start, stop=stop)
