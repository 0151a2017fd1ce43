"""Symmetry, distance and aperture for ports that move."""

from __future__ import annotations

import math

import numpy as np

from fas.compiled.decorators import entry
from fas.model.numpy_types import Floats, Mask
from fas.model.ports.area import Area
from fas.model.ports.sites import MIRRORS
from fas.model.problem import Problem
from fas.search.smooth.lbfgs import Lbfgs

_MARGIN = 2e-6  # wavelengths; ports aim this much further apart, so that rounding never brings them too close
_SETTLING = 3000  # evaluations
_WIRE_ELLIPSE = 1.02, 5.1  # times the footprint: an ellipse that holds its corners


def area_of(problem: Problem) -> Area:
    """Of a problem with free ports."""
    assert isinstance(problem.geometry, Area)
    return problem.geometry


class Orbits:
    """Only one port of each set of mirror images is a variable. One that lies on a mirror stays there."""

    def __init__(self, points: Floats, symmetry: str, is_line: bool) -> None:
        mirrors, rounded = np.array([(1, 1), *MIRRORS[symmetry]]), points.round(9)
        leaders: list[Floats] = []
        sources, signs = [], []
        for point, key in zip(points, rounded, strict=True):
            images = {tuple(key * mirror): mirror for mirror in mirrors[::-1]}
            if tuple(key) == max(images):
                fixed = [(mirror < 0) for mirror in mirrors if tuple(key * mirror) == tuple(key)]
                movable = ~(np.any(fixed, axis=0) | (False, is_line))
                sources += [len(leaders)] * len(images)
                signs += [mirror * movable for mirror in images.values()]
                leaders.append(point)
        self.start = np.ravel(leaders)
        self.of_port = np.array(sources)  # the orbit of each of `points`
        self._every = np.ones(len(sources), bool)
        self._index, self._signs = 2 * np.array(sources)[:, None] + (0, 1), np.array(signs, float)

    def points(self, variables: Floats) -> Floats:
        return variables[self._index] * self._signs + 0.0

    def moved(self, variables: Floats) -> Mask:
        """The ports that a descent may move."""
        return self._every

    def slopes(self, variables: Floats, by_points: Floats) -> Floats:
        summed = np.bincount(self._index.ravel(), (by_points * self._signs).ravel(), len(self.start))
        return summed.astype(float, copy=False)


class TetheredOrbits(Orbits):
    """Each orbit has a home, which `start` holds. One whose variables are exactly those stays there.

    An offset d from home moves the port by R·sin(|d|/R) along d, so never further than the `travel` R.
    """

    def __init__(self, homes: Floats, symmetry: str, is_line: bool, travel: float | None) -> None:
        super().__init__(homes, symmetry, is_line)
        self._travel = math.inf if travel is None else max(travel, _MARGIN)

    def are_away(self, variables: Floats) -> Mask:
        """For each orbit."""
        return (variables != self.start).reshape(-1, 2).any(axis=1)

    def moved(self, variables: Floats) -> Mask:
        return self.are_away(variables)[self.of_port]

    def _offsets(self, variables: Floats) -> tuple[Floats, Floats]:
        """d and |d|/R of each orbit."""
        offsets = (variables - self.start).reshape(-1, 2)
        return offsets, np.hypot(offsets[:, :1], offsets[:, 1:]) / self._travel

    def points(self, variables: Floats) -> Floats:
        offsets, angles = self._offsets(variables)
        return super().points(self.start + (offsets * np.sinc(angles / np.pi)).ravel())

    def slopes(self, variables: Floats, by_points: Floats) -> Floats:
        offsets, angles = self._offsets(variables)
        slopes, across = super().slopes(variables, by_points).reshape(-1, 2), np.sinc(angles / np.pi)
        squares = np.square(offsets).sum(axis=1, keepdims=True)
        along = offsets * (offsets * slopes).sum(axis=1, keepdims=True) / np.maximum(squares, 1e-300)
        return ((across * slopes + (np.cos(angles) - across) * along) * (squares > 0)).ravel()


class Crowding:
    """The sum of the squared depths by which ports overlap each other and the aperture's edge."""

    def __init__(self, problem: Problem) -> None:
        self._area = area_of(problem)
        distance, wire = problem.ports.clearance
        shapes = [(distance, distance)]
        if math.hypot(*wire) > distance:
            shapes.append(
                (wire[0] * _WIRE_ELLIPSE[0], wire[1] * _WIRE_ELLIPSE[1])
                if self._area.size[1]
                else (wire[0],) * 2
            )
        self._shapes = np.array(shapes) + _MARGIN

    def __call__(self, points: Floats, moved: Mask) -> tuple[float, Floats]:
        """Ports that have not `moved` meet the rules among themselves, if without a margin."""
        outside = (points - self._inside(points, self._area, _MARGIN)) * moved[:, None]
        slopes = 2 * outside
        return float(np.vdot(outside, outside)) + _overlaps(
            points, moved, np.argsort(points[:, 0]), self._shapes, slopes
        ), slopes

    @staticmethod
    def _inside(points: Floats, area: Area, margin: float) -> Floats:
        if area.circular:
            radius = area.radius - margin
            return points * (radius / np.maximum(np.hypot(points[:, 0], points[:, 1]), radius))[:, None]
        half = np.maximum(np.array(area.size) / 2 - margin, 0)
        return np.minimum(np.maximum(points, -half), half)

    def settle(self, orbits: Orbits, variables: Floats) -> Floats | None:
        """Nearby positions that meet every rule exactly, or None if the ports jam."""
        relaxed, depths = self.relax(orbits, variables)
        # No single depth is then as much as the margin.
        return orbits.points(relaxed) if depths < _MARGIN**2 else None

    def relax(self, orbits: Orbits, variables: Floats) -> tuple[Floats, float]:
        """The variables that push the ports apart as far as they go, and the crowding that is left."""

        def cost(x: Floats) -> tuple[float, Floats]:
            value, slopes = self(orbits.points(x), orbits.moved(x))
            return value, orbits.slopes(x, slopes)

        lbfgs = Lbfgs(cost, variables, min(30 * math.sqrt(cost(variables)[0]), 0.2))
        for _ in range(_SETTLING // 10):
            if lbfgs.settled or lbfgs.value < (_MARGIN / 2) ** 2:
                break
            lbfgs.advance(10)
        return lbfgs.x, lbfgs.value


@entry
def _overlaps(points: Floats, moved: Mask, by_x: np.ndarray, shapes: Floats, slopes: Floats) -> float:
    """Each shape is an ellipse that a port keeps free of others."""
    total = 0.0
    for shape in shapes:
        length, stretch = shape[0], shape[0] / shape[1]
        for rank in range(len(by_x)):
            i = by_x[rank]
            for j in by_x[rank + 1 :]:
                dx = points[j, 0] - points[i, 0]
                if dx >= length:
                    break
                dy = (points[j, 1] - points[i, 1]) * stretch
                if dx * dx + dy * dy < length * length and (moved[i] or moved[j]):
                    dx = max(dx, 1e-12)  # ports that coincide part along x
                    apart = math.sqrt(dx * dx + dy * dy)
                    total += (length - apart) ** 2
                    push = 2 * (length - apart) / apart
                    slopes[i, 0], slopes[i, 1] = slopes[i, 0] + push * dx, slopes[i, 1] + push * dy * stretch
                    slopes[j, 0], slopes[j, 1] = slopes[j, 0] - push * dx, slopes[j, 1] - push * dy * stretch
    return total
