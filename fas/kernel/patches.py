"""A region as the kernel sees it: patches of offsets Δ from the beam, each with a smooth weight.

A level is the maximum of weight·|AF|² over the patches. The element, an envelope and a zone's depth are all
factors of that weight. Direction p of a beam b at frequency f has Δ = (p − b)·f/f0.
"""

from __future__ import annotations

import math
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np

from fas.compiled.decorators import entry, inlined, kernel
from fas.kernel.tables import Sight, tabulated_weight
from fas.model.masks import Envelope
from fas.model.numpy_types import Floats

NO_ZONE, RECTANGLE, CIRCLE = 0.0, 1.0, 2.0
WHOLE, ALONG_U, ALONG_V = 0.0, 1.0, 2.0
_EDGE = 1e-12  # the boundary belongs to the patch, also after rounding
_WEIGHTS_AT_ONCE = 1_000_000
_CONE_SAMPLES = 4096
_STEP_EDGE = 1e-7  # radians; an envelope's step belongs to its lower side, also after rounding


class Patch(NamedTuple):
    beam_u: float
    beam_v: float
    scan: float  # sine of the cone's half-angle
    lowest: float  # f/f0 at the two ends of the band
    highest: float
    exponent: float  # q of cos^q θ; 1 with a table or an envelope
    gain: float  # undoes the element's loss at the beam, and adds a zone's depth
    lobe_u: float  # half-widths of the main lobe; 0 if it ends at the first null
    lobe_v: float
    elliptic: float
    rim: float = 1.0  # sine of the field of view
    cut: float = WHOLE
    zone: float = NO_ZONE
    zone_u: float = 0.0
    zone_v: float = 0.0
    zone_half_u: float = 0.0
    zone_half_v: float = 0.0
    facing: float = 1.0  # −1 in a mirror image, which reads the table the other way round
    cosine: float = 0.0  # that q, where an envelope has taken `exponent`
    block_nx: float = 1.0  # a subarray's elements along x and y
    block_ny: float = 1.0
    block_dx: float = 0.0  # their pitch, in the wavelengths of this patch
    block_dy: float = 0.0
    table: Any = None  # the element's Gain; in compiled code, its field
    envelope: Any = None  # an Envelope, which lies beyond the main lobe above; in compiled code, its table

    def outline_only(self) -> Patch:
        """With a weight of 1 wherever it counts."""
        return self._replace(table=None, envelope=None, exponent=0.0, gain=1.0)

    def mirrored(self) -> Patch:
        turned = {name: -getattr(self, name) for name in ("beam_u", "beam_v", "zone_u", "zone_v")}
        lopsided = self.table is not None and not self.table.is_even
        return self._replace(**turned, facing=-self.facing if lopsided else self.facing)


def with_mirrors(patches: tuple[Patch, ...]) -> tuple[Patch, ...]:
    """|AF(−Δ)| = |AF(Δ)| for equal phases, so these patches need only the half plane Δv ≥ 0."""
    return tuple(dict.fromkeys(each for patch in patches for each in (patch, patch.mirrored())))


def reach(patches: tuple[Patch, ...]) -> tuple[float, float]:
    """The largest |Δu| and Δv in any patch."""
    return (
        max(p.highest * (p.rim + p.scan + abs(p.beam_u)) * (p.cut != ALONG_V) for p in patches),
        max(p.highest * (p.rim + p.scan - p.beam_v) * (p.cut != ALONG_U) for p in patches),
    )


def zone_box(patch: Patch) -> Floats:
    """(u|v, lowest|highest): the offsets that a zone's patch spans over the band."""
    centre = np.array([[patch.zone_u - patch.beam_u], [patch.zone_v - patch.beam_v]])
    ends = centre + np.outer((patch.zone_half_u, patch.zone_half_v), (-1, 1))
    scaled = np.c_[ends * patch.lowest, ends * patch.highest]
    return np.c_[scaled.min(axis=1), scaled.max(axis=1)]


def as_arrays(patches: tuple[Patch, ...]) -> tuple[Floats, Floats | None, Floats | None]:
    """What `patch_in` reads: a row for each patch, and their element's and envelope's tables."""
    first = patches[0]
    rows = np.array([patch[:-2] for patch in patches], float)
    return rows, first.table and first.table.field, first.envelope and _envelope_table(patches)


def cone_bends(patch: Patch) -> Floats:
    """The lengths of the offsets at which an envelope gives a scan cone's weight a crest, at f0."""
    if not patch.scan:
        return np.zeros(0)
    tilt, view, angles = math.asin(patch.scan), math.asin(patch.rim), np.radians(patch.envelope.bends)
    # Of a beam and a direction that lie so far apart, the outer one is on the cone's rim, or the inner one.
    outer = np.array([np.full(len(angles), tilt), np.minimum(tilt + angles, view)])
    lengths = np.append(np.sin(outer) - np.sin(outer - angles), patch.rim - patch.scan)
    return np.unique(lengths[lengths > 0])


def _envelope_table(patches: tuple[Patch, ...]) -> Floats:
    """As kernel/tables.py reads it. Patches share the first one's, and a cone comes first."""
    patch = patches[0]
    if not patch.scan or patch.table or any(other.highest != patch.highest for other in patches):
        return _by_angle(patch.envelope)
    return _by_angle_and_length(patch._replace(cut=WHOLE, gain=1.0, lobe_u=0.0, lobe_v=0.0))


@lru_cache(maxsize=32)
def _by_angle(envelope: Envelope) -> Floats:
    angles, levels_db = np.radians(envelope.angles_deg), np.array(envelope.levels_db)
    rises = np.sign(np.diff(levels_db)) * (np.diff(angles) == 0)
    angles += _STEP_EDGE * (np.r_[rises, 0] + np.r_[0, rises])
    angles[0] -= _STEP_EDGE
    beyond_all = np.r_[np.maximum.accumulate(angles), 2 * np.pi]
    return np.array([beyond_all, np.r_[levels_db, levels_db[-1]] * -math.log(10) / 10])


@lru_cache(maxsize=32)
def _by_angle_and_length(cone: Patch) -> Floats:
    """Without an element's table, a cone's weight depends only on the offset's length, so it is kept."""
    by_angle, end = _by_angle(cone.envelope), cone.highest * (cone.rim + cone.scan)
    bends = np.outer(np.r_[cone_bends(cone), cone.rim + cone.scan], (cone.lowest, cone.highest))
    closing_in = 1 + np.outer((-1, 0, 1), np.geomspace(1e-8, 0.03, 40))
    lengths = np.union1d(np.linspace(0, end, _CONE_SAMPLES), np.outer(bends, closing_in))
    lengths, found = np.r_[lengths[lengths <= end], 3 * end], np.empty(np.count_nonzero(lengths <= end))
    _weigh(np.array([cone[:-2]], float), None, by_angle, lengths[:-1].copy(), 0 * found, found)
    by_length = np.array([lengths, np.log(np.r_[found, found[-1]] + 1e-300)])
    width = max(len(lengths), by_angle.shape[1])
    return np.concatenate(
        [np.pad(each, ((0, 0), (0, width - each.shape[1])), "edge") for each in (by_angle, by_length)]
    )


def weights(patch: Patch, u: Floats | float, v: Floats | float) -> Floats:
    """The weight at offsets (u, v), which broadcast; 0 outside the patch."""
    all_u, all_v = np.broadcast_arrays(u, v)
    if all_u.size > _WEIGHTS_AT_ONCE and len(all_u) > 1:
        halves = zip(np.array_split(all_u, 2), np.array_split(all_v, 2), strict=True)
        return np.concatenate([weights(patch, *half) for half in halves])
    result = np.empty(all_u.shape)
    _weigh(
        *as_arrays((patch,)),
        np.array(all_u, float).ravel(),
        np.array(all_v, float).ravel(),
        result.reshape(-1),
    )
    return result


def highest_weights(patches: tuple[Patch, ...], u: Floats | float, v: Floats | float) -> Floats:
    return reduce(np.maximum, (weights(patch, u, v) for patch in patches))


def worst_condition(patch: Patch, offset: Floats) -> tuple[Floats, float]:
    """The beam of the scan cone and the f0/f of the band that give an offset its weight."""
    if patch.table or patch.envelope:
        rows, table, envelope = as_arrays((patch,))
        by_angle = envelope if envelope is None else envelope[:2]
        *beam_uv, stretch = _tabulated_condition(rows, table, by_angle, *offset.tolist())
        return np.array(beam_uv), stretch
    # cos^q is highest where the direction is nearest to broadside.
    beam = np.array([patch.beam_u, patch.beam_v]) - patch.scan * offset / np.hypot(*offset)
    return beam, float(np.clip(-beam @ offset / (offset @ offset), 1 / patch.highest, 1 / patch.lowest))


@entry
def _tabulated_condition(
    rows: Floats, table: Floats | None, envelope: Floats | None, u: float, v: float
) -> tuple[float, float, float]:
    _, beam, stretch = tabulated_weight(
        table, envelope, _sight(patch_in(rows, 0, table, envelope), 1.0), u, v
    )
    return beam[0], beam[1], stretch


@entry
def _weigh(
    rows: Floats, table: Floats | None, envelope: Floats | None, u: Floats, v: Floats, result: Floats
) -> None:
    patch = patch_in(rows, 0, table, envelope)
    for k in range(len(result)):
        result[k] = taper(patch, u[k], v[k]) if contains(patch, u[k], v[k]) else 0.0


@inlined
def patch_in(rows: Floats, index: int, table: Floats | None, envelope: Floats | None) -> Patch:
    p = rows[index]
    return Patch(
        p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8], p[9], p[10], p[11], p[12], p[13], p[14], p[15],
        p[16], p[17], p[18], p[19], p[20], p[21], p[22], table, envelope,
    )  # fmt: skip


@inlined
def taper(patch: Patch, u: float, v: float) -> float:
    """The weight, continued smoothly past the patch's edges."""
    if patch.exponent == 0:
        return patch.gain
    return patch.gain * max(element_level(patch, u, v), 0.0) ** patch.exponent


@inlined
def element_level(patch: Patch, u: float, v: float) -> float:
    """The highest over the beams and the band: the tables' weight, or cos²θ, negative out of sight."""
    return _element_level(patch, patch.table, patch.envelope, u, v)


@kernel
def _element_level(patch: Patch, table: Floats | None, envelope: Floats | None, u: float, v: float) -> float:
    if table is None:  # noqa: SIM102 - numba drops a dead branch only under a plain test
        if envelope is None:
            return _best_cosine_squared(patch, u, v, 1 / patch.highest, 1 / patch.lowest)
    sign = patch.facing
    return tabulated_weight(table, envelope, _sight(patch, sign), sign * u, sign * v)[0]


@inlined
def _sight(patch: Patch, sign: float) -> Sight:
    beam, band = (sign * patch.beam_u, sign * patch.beam_v), (1 / patch.highest, 1 / patch.lowest)
    axes = 1.0 if patch.lobe_u < math.inf else 0.0, 1.0 if patch.lobe_v < math.inf else 0.0
    block = (patch.block_nx, patch.block_ny), (patch.block_dx, patch.block_dy)
    return Sight(beam, patch.scan, band, patch.rim, patch.cosine, axes, block)


@kernel
def _best_cosine_squared(patch: Patch, u: float, v: float, start: float, stop: float) -> float:
    # Over the directions b + t·Δ with t = f0/f from start to stop. In a cone, b leans away from Δ.
    length = u * u + v * v + 1e-300
    along = patch.beam_u * u + patch.beam_v * v - patch.scan * math.sqrt(length)
    t = min(max(-along / length, start), stop)
    return 1 - (patch.beam_u**2 + patch.beam_v**2 + patch.scan**2 + 2 * t * along + t * t * length)


@inlined
def contains(patch: Patch, u: float, v: float) -> bool:
    if patch.lobe_u > 0 and abs(u) < patch.lobe_u and abs(v) < patch.lobe_v:
        a, b = (u / patch.lobe_u) ** 2, (v / patch.lobe_v) ** 2
        if (a + b if patch.elliptic else max(a, b)) < 1 - _EDGE:
            return False
    if patch.cut and abs(v if patch.cut == ALONG_U else u) > _EDGE:
        return False
    if patch.zone == NO_ZONE:
        radius = patch.highest * (patch.rim + patch.scan)
        from_centre = (u + patch.highest * patch.beam_u) ** 2 + (v + patch.highest * patch.beam_v) ** 2
        return from_centre <= radius * radius + _EDGE
    return _in_zone(patch, u, v)


@kernel
def _in_zone(patch: Patch, u: float, v: float) -> bool:
    start, stop = 1 / patch.highest, 1 / patch.lowest
    to_u, to_v = patch.zone_u - patch.beam_u, patch.zone_v - patch.beam_v
    if patch.zone == RECTANGLE:
        for offset, centre, half in ((u, to_u, patch.zone_half_u), (v, to_v, patch.zone_half_v)):
            first, second = (centre - half - _EDGE) / offset, (centre + half + _EDGE) / offset
            start, stop = max(start, min(first, second)), min(stop, max(first, second))
    else:
        length = u * u + v * v + 1e-300
        middle = (u * to_u + v * to_v) / length
        spread = middle**2 - (to_u**2 + to_v**2 - patch.zone_half_u**2 - _EDGE) / length
        if spread < 0:
            return False
        start, stop = max(start, middle - math.sqrt(spread)), min(stop, middle + math.sqrt(spread))
    return start <= stop and _best_cosine_squared(patch, u, v, start, stop) >= -_EDGE
