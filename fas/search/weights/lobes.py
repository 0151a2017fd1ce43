"""The tops of all high lobes of a pattern, in float64. The kernel finds only the highest."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from fas.kernel.outline import Curve, outline
from fas.kernel.patches import Patch, highest_weights, reach, with_mirrors, zone_box
from fas.model.numpy_types import Complexes, Floats
from fas.pattern.array_factor import array_power
from fas.pattern.tops import is_local_maximum

_PER_LOBE, _LEAST_PER_LOBE, _MOST_SAMPLES = 10, 4, 1_000_000
_LEAST_EXTENT = 3.0  # wavelengths; the element and the region have detail of their own
_ACROSS_A_ZONE = 32
_SAMPLE_LOSS = 0.6  # the least share of a top's level that its best sample has
_ZOOMS = (1 / 3, 1 / 12, 1 / 48)  # steps of five trials, in samples
_TRIALS = np.array([0, -1, 1, -2, 2])
_COARSE = 5  # samples
_SAME_TOP = 1 / 64  # of a sample's step


class Lobes:
    """Tops are rows of (Δu, Δv, weight, level), with level = weight·|Σ shares·phasors|²."""

    def __init__(self, patches: tuple[Patch, ...], points: Floats, even: bool) -> None:
        """An `even` pattern needs only the half Δv ≥ 0. Of another, the lower half is a conjugate's upper."""
        mirrored = tuple(patch.mirrored() for patch in patches)
        halves = [(1, with_mirrors(patches))] if even else [(1, patches), (-1, mirrored)]
        self._areas = []
        for sign, half in halves:
            sidelobes = tuple(patch for patch in half if not patch.zone)
            for group in [sidelobes, *((patch,) for patch in half if patch.zone)]:
                self._areas.append((sign, _Area(group, points)))

    def coarse_samples(self, most: int) -> Floats:
        """Rows of (Δu, Δv, weight), spread evenly over each area."""
        found = np.concatenate([area.coarse_samples() * (sign, sign, 1) for sign, area in self._areas])
        return found[np.random.default_rng(0).permutation(len(found))[:most]]

    def tops(self, shares: Complexes, share: float) -> Floats:
        """Those that reach this share of the highest level."""
        sampled = [(sign, area, shares if sign > 0 else shares.conj()) for sign, area in self._areas]
        floor = share * _SAMPLE_LOSS * max(area.sample(own) for _, area, own in sampled)
        found = np.concatenate([area.tops(own, floor) * (sign, sign, 1, 1) for sign, area, own in sampled])
        return found[found[:, 3] >= share * found[:, 3].max(initial=0)]


class _Area:
    """Some patches, on one mesh over Δv ≥ 0 and along their edges."""

    def __init__(self, patches: tuple[Patch, ...], points: Floats) -> None:
        self._patches = patches
        self._points = points
        self._has_extent = np.ptp(points, axis=0) > 1e-9
        reach_u, reach_v = np.maximum(reach(patches), 0.1)
        box = np.array([[-reach_u, reach_u], [0, reach_v]])
        extent = np.maximum(np.ptp(points, axis=0), _LEAST_EXTENT)
        lobes = np.prod(np.ptp(box, axis=1) * extent)
        self._step = 1 / extent / np.clip(math.sqrt(_MOST_SAMPLES / lobes), _LEAST_PER_LOBE, _PER_LOBE)
        if patches[0].zone:
            zone = zone_box(patches[0])
            self._step = np.minimum(self._step, np.ptp(zone, axis=1) / _ACROSS_A_ZONE)
            box = np.clip(zone, box[:, :1], box[:, 1:])
        self._u, self._v = (
            np.arange(math.floor(low / step), math.ceil(high / step) + 1) * step
            for (low, high), step in zip(box, self._step, strict=True)
        )
        self._weights = highest_weights(patches, self._u[:, None], self._v)
        cell = self._step[0], self._step[1]
        curves = [curve for patch in patches for curve in outline(patch, cell, (reach_u, reach_v))]
        steps = [curve.steps(cell) for curve in curves]
        self._curve = np.repeat(np.arange(len(curves)), [len(each) for each in steps])  # of each edge sample
        self._curves = np.array(curves).reshape(-1, len(Curve._fields))[self._curve]
        self._t = np.concatenate([np.zeros(0), *steps])
        self._t_step = np.array([each[1] - each[0] for each in steps])[self._curve]
        self._edge = Curve(*self._curves.T).at(self._t)

    def coarse_samples(self) -> Floats:
        i, j = np.nonzero(self._weights)
        is_taken = (np.rint(self._u[i] / self._step[0]) % _COARSE == 0) & (
            np.rint(self._v[j] / self._step[1]) % _COARSE == 0
        )
        return np.c_[self._u[i], self._v[j], self._weights[i, j]][is_taken]

    def _levels(self, shares: Complexes, u: Floats, v: Floats) -> Floats:
        power = array_power(self._points, shares, u.ravel(), v.ravel()).reshape(u.shape)
        return power * highest_weights(self._patches, u, v)

    def sample(self, shares: Complexes) -> float:
        """Returns the highest sample. `tops` goes on from these samples."""
        self._on_mesh = self._weights * array_power(self._points, shares, self._u[:, None], self._v)
        self._on_edge = self._levels(shares, *self._edge) if len(self._t) else np.zeros(0)
        return max(self._on_mesh.max(), self._on_edge.max(initial=0))

    def tops(self, shares: Complexes, floor: float) -> Floats:
        found = [np.zeros((0, 4))]
        i, j = np.nonzero(is_local_maximum(self._on_mesh) & (self._on_mesh > floor))
        if len(i):
            starts = np.c_[self._u[i], self._v[j]]
            found.append(self._climbed(shares, starts[self._distinct(starts, self._on_mesh[i, j])]))
        # A gap of two entries parts each curve from the next.
        place = np.arange(len(self._t)) + 2 * self._curve + 1
        spaced = np.zeros(place.max(initial=0) + 2)
        spaced[place] = self._on_edge
        is_top = (self._on_edge >= np.maximum(spaced[place - 1], spaced[place + 1])) & (self._on_edge > floor)
        if is_top.any():
            found.append(self._slid(shares, np.flatnonzero(is_top)))
        tops = np.concatenate(found)
        return tops[self._distinct(tops[:, :2], tops[:, 3])]

    def _distinct(self, places: Floats, levels: Floats) -> np.ndarray:
        """The indices of the highest at each place. Across a line of ports, all places are one."""
        order = np.argsort(-levels, kind="stable")
        cells = np.rint(places[order] / (self._step * _SAME_TOP)) * self._has_extent + 0.0
        return order[np.unique(cells, axis=0, return_index=True)[1]]

    def _climbed(self, shares: Complexes, places: Floats) -> Floats:
        """Each moves to the best of 5×5 trials, on ever finer steps. All share the trials' phasors."""
        every = np.arange(len(places))
        centres = np.exp(2j * np.pi * places @ self._points.T) * shares
        for zoom in _ZOOMS:
            moves = np.array(list(product(_TRIALS, repeat=2))) * zoom * self._step
            phasors = np.exp(2j * np.pi * moves @ self._points.T)
            trials = places[:, None] + moves
            weights = highest_weights(self._patches, trials[..., 0], trials[..., 1])
            levels = weights * np.abs(centres @ phasors.T) ** 2
            best = levels.argmax(axis=1)
            places = trials[every, best]
            centres *= phasors[best]
        return np.c_[places, weights[every, best], levels[every, best]]

    def _slid(self, shares: Complexes, samples: np.ndarray) -> Floats:
        """The same along the edges."""
        every, t = np.arange(len(samples)), self._t[samples, None]
        curves = Curve(*self._curves[samples].T[:, :, None])
        for zoom in _ZOOMS:
            trials = np.clip(t + _TRIALS * zoom * self._t_step[samples, None], curves.start, curves.stop)
            levels = self._levels(shares, *curves.at(trials))
            t = trials[every, levels.argmax(axis=1), None]
        u, v = curves.at(t)
        return np.c_[u, v, highest_weights(self._patches, u, v), levels.max(axis=1)]
