"""The best weights for a given set of directions, as a cone program about the present weights."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.pattern.coverage import Extremes
from fas.search.smooth.drive_variables import per_aperture, pointing_slopes
from fas.search.weights.blocks import FieldLimits, Inequalities, LengthLimit
from fas.search.weights.cones import Block, Cost, solve
from fas.search.weights.feed import Feed
from fas.search.width import half_power_directions

# The last variables: the scale of the amplitudes' bounds; by how much the beam's direction, its width and
# the efficiency are missed, which keeps every program feasible; and the level.
# A shaped beam has the top of its ripple before them.
_TOP, _SCALE, _MISS, _LEVEL = -4, -3, -2, -1
_RIPPLE_SAFETY = 0.998  # tops and bottoms move a little in a round, and must stay within the ripple
_MISS_UNIT = 1e-3  # a miss of this share of the beam's field costs as much as the whole level
_SAFETY = 1 - 2e-5  # so that rounding never takes the width or the efficiency past its limit


class Fitted(NamedTuple):
    weights: Complexes
    promise: float  # the highest field that they give these directions, over the beam's
    multipliers: Floats  # of the directions; they sum to 1
    held_back: float  # the slope of the stiffness's cost there; about the share of the level still to gain


class Program:
    """Minimise t where |AF| ≤ t·AF(beam) in each direction, within the limits of the drive.

    The weights are w = exp(jφ)·(a + jb) for their present phases φ. Free amplitudes make `a` variables, and
    free phases `b`. With both and no range, the program is exact. Otherwise b/a is a small turn of the phase,
    and the program holds only near the present weights.

    Directions hold the pattern only where they lie, so the cost also has `stiffness` times the mean square
    change of the pattern over the region, as in a proximal bundle method.

    Under coupling, each condition has its own field at the beam, so the level is the highest of several
    ratios. The program then takes one step of the method of Crouzeix, Ferland and Schaible.
    """

    def __init__(
        self, problem: Problem, points: Floats, feed: Feed, groups: np.ndarray, samples: Floats
    ) -> None:
        """Ports with one number in `groups` share their amplitude. `samples` are rows of (Δu, Δv, weight)."""
        drive = problem.drive
        self._problem = problem
        self._points = points
        self._feed = feed
        self._has_amplitudes = drive.chooses_amplitudes
        self._has_phases = drive.varies_phases
        self._is_convex = drive.is_convex
        shared = np.unique(groups, return_inverse=True)[1]
        self._members = sparse.csr_array((np.ones(len(points)), (np.arange(len(points)), shared)))
        self._amplitudes = self._members.shape[1] * self._has_amplitudes  # their count
        rows = feed.back(0, self._phasors(samples))
        self._mean_square = rows.conj().T @ rows / max(len(rows), 1)
        self.size = self._amplitudes + len(points) * self._has_phases + 3 + bool(problem.region.coverage)

    def solve(
        self,
        weights: Complexes,
        directions: Sequence[Floats],
        level: float,
        accuracy: float,
        turn: float,
        stiffness: float,
        lasts: Callable[[], bool],
        held: Extremes | None = None,
    ) -> Fitted:
        """`directions` has rows of (Δu, Δv, weight) for each condition.

        `level` is about the field that they will have over the beam's, and `accuracy` a share of that. No
        phase moves by more than `turn` radians, unless the program is convex. `held` are the directions of
        a shaped beam's coverage and transition.
        """
        sizes, phasors = np.abs(weights) / np.abs(weights).mean(), np.exp(1j * np.angle(weights))
        in_line, across = self._parts(sizes)
        basis = sparse.diags_array(phasors) @ (in_line + 1j * across)
        z = self._unit(_SCALE) * (sizes.max() * 1.01 if self._has_amplitudes else 1) + self._unit(_LEVEL)
        if self._has_amplitudes:
            z[: self._amplitudes] = sizes @ self._members / self._members.sum(axis=0)

        top = 1.0  # the field to which levels refer, over the beam's
        if held:
            currents = self._feed.currents(0, weights)
            top = np.abs(self._phasors(held.tops) @ currents / currents.sum()).max()

        def fields(condition: int, rows: Complexes) -> Complexes:
            """Rows that act on the currents, as rows that act on z, over the present field at the beam."""
            total = self._feed.currents(condition, sizes * phasors).sum() * top
            return self._feed.back(condition, rows / total) @ basis

        beams = np.array([fields(k, np.ones(len(sizes), complex)).real for k in range(len(directions))])
        if held:
            z += self._unit(_TOP)
            beams = self._unit(_TOP)[None]
        mean_beam, miss = beams.mean(axis=0), self._unit(_MISS) * _MISS_UNIT
        rows = np.concatenate([fields(k, self._phasors(each) / level) for k, each in enumerate(directions)])
        which = np.repeat(np.arange(len(directions)), [len(each) for each in directions])
        # The solver starts all cones with one multiplier. These rows are scaled so that it is about right.
        count = len(rows) / 2
        blocks: list[Block] = [
            FieldLimits(rows, self._unit(_LEVEL) + beams - mean_beam, which),
            Inequalities(np.array([mean_beam, self._unit(_MISS)]) * count, np.array([-count, 0.0])),
            self._bounds(sizes, turn),
            self._efficiency(basis, (sizes * phasors).sum(), miss),
        ]
        if held:
            blocks += self._ripple([fields(0, self._phasors(each)) for each in held], z, miss)
        elif self._has_phases:
            blocks.append(Inequalities((miss + self._pointing(fields)) / _MISS_UNIT * count / 100))
        if self._problem.beamwidth:
            edges = fields(0, self._phasors(half_power_directions(self._problem))) / _SAFETY
            blocks.append(FieldLimits(edges * 10, (beams[:1] + miss) * 10, np.zeros(len(edges), int)))
        scaled = basis / (level * top * self._feed.currents(0, sizes * phasors).sum())
        pull = 2 * stiffness * (scaled.conj().T @ self._mean_square @ scaled).real + 1e-6 * np.eye(self.size)
        cost = Cost(self._unit(_LEVEL) + self._unit(_MISS), pull, z)
        z, gap, multipliers = solve(cost, blocks, max(10 * accuracy, 0.03), accuracy, lasts)
        return Fitted(
            phasors * self._joined(in_line @ z, across @ z),
            level * (z[_LEVEL] - gap),
            multipliers[0],
            math.sqrt(2 * stiffness * abs((z - cost.start) @ pull @ (z - cost.start))),
        )

    def _unit(self, index: int) -> Floats:
        return np.eye(1, self.size, index % self.size)[0]

    def _phasors(self, directions: Floats) -> Complexes:
        return np.exp(2j * np.pi * directions[:, :2] @ self._points.T) * np.sqrt(directions[:, 2:3])

    def _parts(self, sizes: Floats) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The matrices that give a and b from z."""
        ports = len(sizes)
        if self._has_amplitudes:
            in_line = self._members @ sparse.eye_array(self._amplitudes, self.size)
        else:
            in_line = sparse.csr_array(sizes[:, None]) @ sparse.csr_array(self._unit(_SCALE)[None])
        across = sparse.csr_array((ports, self.size))
        if self._has_phases:
            across = sparse.eye_array(ports, self.size, k=self._amplitudes)
        return in_line.tocsr(), across.tocsr()

    def _joined(self, a: Floats, b: Floats) -> Complexes:
        if self._is_convex and self._has_phases:
            return a + 1j * b
        return np.maximum(a, 0) * np.exp(1j * b / np.maximum(a, 1e-12))

    def _bounds(self, sizes: Floats, turn: float) -> Inequalities:
        """least·scale ≤ a ≤ scale, and |b| ≤ turn·a."""
        scale, least = sparse.csr_array(self._unit(_SCALE)[None]), self._problem.drive.least_amplitude
        amplitudes = sparse.eye_array(self._amplitudes, self.size)
        scales = sparse.csr_array(np.ones((self._amplitudes, 1))) @ scale
        rows = [scale] if least or not self._is_convex else [sparse.csr_array((0, self.size))]
        if least:
            rows += [amplitudes - least * scales, scales - amplitudes]
        elif not self._has_phases:
            rows.append(amplitudes)
        if not self._is_convex:
            turns = sparse.eye_array(len(sizes), self.size, k=self._amplitudes) / turn
            limits = sparse.csr_array(np.maximum(sizes, 1e-6)[:, None] / sizes.max() ** self._has_amplitudes)
            rows += [limits @ scale + turns, limits @ scale - turns]
        return Inequalities(sparse.vstack(rows, format="csr"))

    def _efficiency(self, basis: sparse.csr_array, total: complex, miss: Floats) -> LengthLimit:
        """√(min_efficiency·M)·‖w‖ ≤ Σw, both over the present Σw."""
        factor = math.sqrt(self._problem.drive.min_efficiency * basis.shape[0]) / abs(total) / _SAFETY
        rows = sparse.vstack([basis.real, basis.imag], format="csr") * factor
        return LengthLimit(rows * 10, ((basis.sum(axis=0) / total).real + miss) * 10)

    def _pointing(self, fields: Callable[[int, Complexes], Complexes]) -> Floats:
        """Rows that are 0 or more where the field at the beam keeps its phase, and the beam its direction."""
        beam = fields(0, np.ones(len(self._points), complex))
        slopes = fields(0, 2j * np.pi * (self._points * per_aperture(self._problem)).T.astype(complex)).real
        least, most = (np.outer(each, beam.real) for each in pointing_slopes(self._problem))
        return np.r_[slopes - least, most - slopes, beam.imag[None], -beam.imag[None]]

    def _ripple(self, fields: Sequence[Complexes], z: Floats, miss: Floats) -> list[Block]:
        """No field passes the top, and none in the coverage falls through the ripple.

        A floor is not convex, so it holds the part of each field that is in line with the present one.
        """
        coverage = self._problem.region.coverage
        assert coverage
        tops, bottoms, beside = fields
        highest = tops[[np.abs(tops @ z).argmax()]]
        in_line = (
            np.r_[bottoms, highest] * np.exp(-1j * np.angle(np.r_[bottoms, highest] @ z))[:, None]
        ).real
        floor = 10 ** (-coverage.ripple_db * _RIPPLE_SAFETY / 20) * self._unit(_TOP)
        limits, which = (
            np.array([self._unit(_TOP), in_line[-1]]) + miss,
            np.repeat([0, 1], [len(tops), len(beside)]),
        )
        scale = 1 / (1 - floor[_TOP])  # so that the ripple counts as the level does
        return [
            FieldLimits(np.r_[tops, beside] * scale, limits * scale, which),
            Inequalities((in_line[:-1] - floor + miss) * scale),
        ]
