"""The beams of a scan cone and the frequencies of a band at which an array has its highest lobes.

Coupled currents and rounded phases change with the beam b, so the level is a function of both b and the
offset Δ. A lobe keeps its Δ as the beam moves. So this tries the high lobes, and the rim of the view, under a
dense set of beams, and then climbs in b and Δ together. The kernel has the last word on what it finds.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from fas.kernel.outline import outline
from fas.kernel.patches import ALONG_U, Patch, weights
from fas.model.antenna.network import Network
from fas.model.drive import rounded_phases
from fas.model.masks import angles_between
from fas.model.numpy_types import Complexes, Floats
from fas.pattern.array import Array
from fas.pattern.array_factor import array_power
from fas.pattern.currents import Condition, loaded_impedances
from fas.pattern.steering import angles_of
from fas.pattern.tops import is_local_maximum, within

_PER_LOBE = 4  # samples, of offsets and of beams
_LEAST_EXTENT = 4.0  # wavelengths; the element has detail of its own
_MOST_BEAMS, _MOST_TERMS = 5000, 5e9  # the second bounds the beams times the square of the ports
_ROUNDED_BEAMS, _MOST_ROUNDED_PHASES = 5000, 2_000_000  # the second bounds the beams times the ports
_ON_THE_RIM = 0.2  # of those beams
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_MOST_RIM_PAIRS = 1_000_000  # of a beam and a direction
_LOBES_TRIED, _EDGES_TRIED, _LOBES_CLIMBED, _CLIMBED_FROM_RIM = 200, 50, 32, 16
_NULL = 1e-12  # of the element's power
_LAST_STEP, _LEAST_RISE, _MOST_ROUNDS = 1 / 32, 1.0002, 60  # of a sample, and of the power
_WIDEST_STEP, _STEPS_A_TURN = 0.02, 4  # of f/f0; and for a turn of phase across the aperture
# Of (b, Δ): none, the beam's, the offset's, and the beam's with the direction held.
_MOVES = np.array(
    [np.zeros((2, 2))]
    + [np.outer(of, way) for of in ((1, 0), (0, 1), (1, -1)) for way in ((1, 0), (-1, 0), (0, 1), (0, -1))]
)


def band_ratios(array: Array) -> list[float]:
    """The f/f0 that stand for the whole band: those that a network has, or else even steps."""
    antenna = array.antenna
    if isinstance(antenna.coupling, Network):
        return [*antenna.frequency_ratios, *antenna.coupling.ratios[3:].tolist()]
    step = min(_WIDEST_STEP, 1 / _STEPS_A_TURN / max(np.ptp(array.positions, axis=0).max(), 1))
    above = np.linspace(0, antenna.bandwidth / 2, math.ceil(antenna.bandwidth / 2 / step - 1e-9) + 1)[1:-1]
    return [*antenna.frequency_ratios, *(1 - above).tolist(), *(1 + above).tolist()]


def cone_beams(array: Array) -> Floats:
    """(u, v) of beams that fill the cone, and line its rim."""
    radius, points = math.sin(math.radians(array.directions.scan)), array.positions
    if array.phase_bits:
        return _sunflower(radius, min(_ROUNDED_BEAMS, max(_MOST_ROUNDED_PHASES // len(points), 200)))
    steps = _sample_steps(points)
    most = min(_MOST_BEAMS, _MOST_TERMS / len(points) ** 2)
    steps *= max(math.sqrt(math.pi * radius**2 / steps.prod() / most), 1)
    inside = np.array(list(product(*(_axis(radius, step) for step in steps))))
    return np.r_[inside[np.hypot(*inside.T) < radius], circle(radius, steps.min())]


def _sunflower(radius: float, count: int) -> Floats:
    """Rounding errors repeat from beam to beam with a short period, which a mesh of beams could match."""
    index = np.arange(count)
    radii = radius * np.sqrt(np.minimum(index / count / (1 - _ON_THE_RIM), 1))
    return radii[:, None] * np.c_[np.cos(_GOLDEN_ANGLE * index), np.sin(_GOLDEN_ANGLE * index)]


class Cone:
    """One array over one `patch` of a scan cone, at one frequency. Beams are where they point at that one."""

    def __init__(self, array: Array, patch: Patch) -> None:
        self._array = array
        self._ratio = patch.highest
        self._squint = array.antenna.squint(patch.highest)
        self._patch = patch
        self._outline = patch.outline_only()
        self._points = array.positions
        self._steps = _sample_steps(self._points)
        self._sources = array.shared_drive.sources(len(self._points))
        self._admittances = None
        if array.antenna.coupling:
            active = np.flatnonzero(array.layout)
            matrix = loaded_impedances(array.antenna, self._ratio, array.grid.positions, active)
            self._admittances = np.linalg.inv(matrix).astype(np.complex64)
        # The lobes that rounding adds move 2^bits times as fast as the beam.
        moves_beam = np.abs(_MOVES[:, :1]).max(axis=2, keepdims=True)
        self._moves = _MOVES * np.where(moves_beam, 0.5 ** (array.phase_bits or 0), 1) * self._steps

    def high_lobes(self) -> list[tuple[float, Condition]]:
        """The level in dB and the condition of each that was climbed."""
        beams, shares, offsets = self._candidates()
        starts = np.r_[self._best_beams(offsets, beams, shares), self._on_the_rim(beams, shares)]
        places, levels = self._climbed(starts)
        # Once on its top, a lobe may turn out higher under another beam.
        further, further_levels = self._climbed(self._best_beams(places[:, 1], beams, shares))
        steered_to = np.r_[places, further][:, 0] / self._squint
        found = (Condition(self._ratio, angles_of(beam, 9)) for beam in steered_to)
        return list(zip((10 * np.log10(np.r_[levels, further_levels])).tolist(), found, strict=True))

    def under_errors(self, highest_db: float) -> Callable[[Complexes, Floats], float]:
        """The highest power on the tops of many lobes, each under its worst beam, by the ports' errors.

        Those are a factor on each uncoupled port's current, and its shift. Tops past `highest_db` are none.
        """
        beams, shares, offsets = self._candidates()
        places, levels = self._climbed(self._best_beams(offsets, beams, shares, len(offsets)))
        beams, offsets = places[levels < 10 ** (highest_db / 10)].swapaxes(0, 1)
        shares, phasors, element = self._shares(beams), self._phasors(offsets), self._element(beams, offsets)

        def highest(faults: Complexes, shifts: Floats) -> float:
            currents = shares * faults[:, None] * np.exp(2j * np.pi * self._ratio * shifts @ beams.T)
            fields = (currents * phasors * np.exp(2j * np.pi * shifts @ offsets.T)).sum(axis=0)
            return float((element * np.abs(fields / currents.sum(axis=0)) ** 2).max(initial=0))

        return highest

    def _candidates(self) -> tuple[Floats, Complexes, Floats]:
        """The dense set of beams, their shares, and the offsets to try under them."""
        beams = cone_beams(self._array) * self._squint
        return beams, self._shares(beams), np.r_[self._listed_lobes(), self._listed_edges()]

    def _listed_lobes(self) -> Floats:
        """The offsets of the highest, under a few beams."""
        patch = self._patch
        u, v = (_axis(self._ratio * (patch.rim + patch.scan), step) for step in self._steps)
        if patch.cut:
            u, v = (u, np.zeros(1)) if patch.cut == ALONG_U else (np.zeros(1), v)
        element, tops = weights(patch, u[:, None], v), np.zeros((len(u), len(v)))
        for shares in self._shares(patch.scan * _MOVES[:5, 0]).T:
            levels = array_power(self._points, shares, u[:, None], v) * element
            tops = np.maximum(tops, levels * is_local_maximum(levels))
        i, j = np.nonzero(tops)
        offsets = np.c_[u[i], v[j]][np.argsort(-tops[i, j])][: 2 * _LOBES_TRIED]
        return offsets[self._is_sidelobe(offsets)][:_LOBES_TRIED]

    def _listed_edges(self) -> Floats:
        """Likewise on the patch's edges, since the beam's skirt falls steeply between the samples above."""
        cell, far = (self._steps[0], self._steps[1]), self._ratio * (self._patch.rim + self._patch.scan)
        halves = [np.transpose(each.at(each.steps(cell))) for each in outline(self._patch, cell, (far, far))]
        offsets = np.concatenate([np.zeros((0, 2)), *halves, *(-each for each in halves)])
        fields = self._shares(np.zeros((1, 2)))[:, 0] @ self._phasors(offsets)
        levels = np.abs(fields) ** 2 * weights(self._patch, *offsets.T) * self._is_sidelobe(offsets)
        return offsets[np.argsort(-levels)[:_EDGES_TRIED]]

    def _best_beams(
        self, offsets: Floats, beams: Floats, shares: Complexes, most: int = _LOBES_CLIMBED
    ) -> Floats:
        """(b, Δ) of the highest of these lobes, each with the beam that raises it most."""
        element = self._element(beams[:, None], offsets, slack=self._steps.max())
        levels = np.abs(shares.T @ self._phasors(offsets)) ** 2 * element
        highest = np.argsort(-levels.max(axis=0))[:most]
        return np.stack([beams[levels.argmax(axis=0)], offsets], axis=1)[highest]

    def _on_the_rim(self, beams: Floats, shares: Complexes) -> Floats:
        """Likewise where the view ends, since a lobe's flank there changes with the beam."""
        rim = circle(self._patch.rim, self._steps.min())
        stride = len(beams) * len(rim) // _MOST_RIM_PAIRS + 1
        beams, shares = beams[::stride], shares[:, ::stride]
        offsets = (rim - beams[:, None]) * self._ratio
        fields = (shares / self._phasors(self._ratio * beams)).T @ self._phasors(self._ratio * rim)
        element = self._power(rim) / np.maximum(self._power(beams), _NULL)[:, None]
        element *= self._envelope(beams[:, None], rim)
        is_far = np.abs(offsets) @ np.ptp(self._points, axis=0) >= (0 if self._patch.lobe_u else 1)
        levels = (
            np.abs(fields) ** 2 * element * weights(self._outline, offsets[..., 0], offsets[..., 1]) * is_far
        )
        best, tops = levels.argmax(axis=0), levels.max(axis=0)
        tops *= (tops >= np.roll(tops, 1)) & (tops >= np.roll(tops, -1))
        highest = np.argsort(-tops)[: min(np.count_nonzero(tops), _CLIMBED_FROM_RIM)]
        return np.stack([beams[best[highest]], offsets[best[highest], highest]], axis=1)

    def _is_sidelobe(self, offsets: Floats) -> np.ndarray:
        """To the first null, those within half a turn of phase are the beam itself."""
        return (np.ptp(self._points @ offsets.T, axis=0) >= 0.5) | bool(self._patch.lobe_u)

    def _climbed(self, places: Floats) -> tuple[Floats, Floats]:
        """A compass search from each (b, Δ). Returns those that end on a sidelobe, and their levels."""
        places, levels, steps = places.copy(), np.zeros(len(places)), np.full(len(places), 0.5)
        for _ in range(_MOST_ROUNDS):
            if not len(moving := np.flatnonzero(steps >= _LAST_STEP)):
                break
            trials = self._allowed(places[moving, None] + steps[moving, None, None, None] * self._moves)
            if self._patch.envelope:  # a compass search cannot follow the crest that a bend makes
                trials = np.concatenate([trials, self._allowed(self._on_nearest_bend(trials))], axis=1)
            beams, offsets = trials.reshape(-1, 2, 2).swapaxes(0, 1)
            fields = (self._shares(beams) * self._phasors(offsets)).sum(axis=0)
            found = np.abs(fields) ** 2 * self._element(beams, offsets) * weights(self._outline, *offsets.T)
            found, each = found.reshape(len(moving), -1), np.arange(len(moving))
            best = np.where(found.max(axis=1) > found[:, 0] * _LEAST_RISE, found.argmax(axis=1), 0)
            places[moving], levels[moving] = trials[each, best], found[each, best]
            steps[moving[best == 0]] /= 2
        is_kept = self._is_sidelobe(places[:, 1]) & (levels > 0)
        return places[is_kept], levels[is_kept]

    def _on_nearest_bend(self, places: Floats) -> Floats:
        """With each direction turned towards its beam or away, to just beyond a bend of the envelope."""
        beams, bends = places[..., 0, :], np.radians(self._patch.envelope.bends) + 1e-5
        axis, direction = (
            np.concatenate([each, np.sqrt(np.maximum(1 - np.square(each).sum(-1, keepdims=True), 0))], -1)
            for each in (beams, beams + places[..., 1, :] / self._ratio)
        )
        angles = np.arccos(np.clip((axis * direction).sum(-1, keepdims=True), -1 + 1e-12, 1 - 1e-12))
        wanted = bends[np.abs(angles - bends).argmin(axis=-1), None]
        turned = (axis * np.sin(angles - wanted) + direction * np.sin(wanted)) / np.sin(angles)
        return np.stack([beams, (turned[..., :2] - beams) * self._ratio], axis=-2)

    def _allowed(self, places: Floats) -> Floats:
        """With each beam moved into the cone, and each offset out of the main lobe and into view."""
        patch = self._patch
        beams, offsets = within(places[..., 0, :], patch.scan), places[..., 1, :]
        if patch.lobe_u:
            sizes = np.abs(offsets) / (patch.lobe_u, patch.lobe_v)
            norm = np.linalg.norm(sizes, 2 if patch.elliptic else np.inf, axis=-1, keepdims=True)
            offsets = offsets / np.clip(norm, 0.1, 1)
        directions = beams + offsets / self._ratio
        if patch.cut:
            along = np.eye(2)[int(patch.cut != ALONG_U)]
            room = np.sqrt(np.maximum(patch.rim**2 - (beams @ along[::-1]) ** 2, 0))[..., None]
            directions = np.where(along, np.clip(directions, -room, room), beams)
        return np.stack([beams, (within(directions, patch.rim) - beams) * self._ratio], axis=-2)

    def _phasors(self, offsets: Floats) -> Complexes:
        turns = self._points @ offsets.T
        angles = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32)  # whose sines are far quicker
        return np.cos(angles) + 1j * np.sin(angles)

    def _shares(self, beams: Floats) -> Complexes:
        """(port, beam): the currents less the phases that steer, over their sum."""
        currents: np.ndarray = np.outer(self._sources, np.ones(len(beams))).astype(np.complex64)
        if bits := self._array.phase_bits:
            own, ramps = np.angle(self._sources)[:, None], -2 * np.pi * self._ratio * self._points @ beams.T
            errors = (rounded_phases(own, ramps, bits) - own).astype(np.float32)
            currents *= np.cos(errors) + 1j * np.sin(errors)
        if self._admittances is not None:
            phasors = self._phasors(self._ratio * beams)
            currents = self._admittances @ (currents * phasors.conj()) * phasors
        return currents / currents.sum(axis=0)

    def _element(self, beams: Floats, offsets: Floats, slack: float = 1e-9) -> Floats:
        """Its power at these offsets over that at the beam, and over any envelope; 0 out of view."""
        directions = beams + offsets / self._ratio
        in_view = np.linalg.norm(directions, axis=-1) <= self._patch.rim + slack
        at_beam = np.maximum(self._power(beams), _NULL)
        return self._power(directions) * in_view / at_beam * self._envelope(beams, directions)

    def _power(self, directions: Floats) -> Floats:
        return self._array.antenna.element_power(directions[..., 0], directions[..., 1], self._ratio)

    def _envelope(self, beams: Floats, directions: Floats) -> Floats | float:
        if not (envelope := self._patch.envelope):
            return 1.0
        return 10 ** (-envelope.limit_db(angles_between(beams, directions, self._array.grid.aperture)) / 10)


def _sample_steps(points: Floats) -> Floats:
    return np.array([1 / _PER_LOBE / max(np.ptp(axis), _LEAST_EXTENT) for axis in points.T])


def _axis(limit: float, step: float) -> Floats:
    return np.arange(-math.ceil(limit / step), math.ceil(limit / step) + 1, dtype=np.float64) * step


def circle(radius: float, step: float) -> Floats:
    turns = np.linspace(0, 2 * np.pi, 8 * math.ceil(radius / step), endpoint=False)
    return radius * np.c_[np.cos(turns), np.sin(turns)]
