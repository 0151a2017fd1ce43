"""The Douglas–Rachford iteration on the weights of an array and their fields.

Two sets must meet. In the first, the weights are allowed and the field lies below a target at every sample,
or within a shaped beam's ripple. In the second, the fields are those of the weights. With the projections P₁
and P₂ on them, a step is

    x ← x + β·(P₂(2·P₁(x) − x) − P₁(x)).

Alternating projections settle where the sets only come close. This does not, since x keeps the sum of what
was missed. With a target just out of reach, P₁(x) wanders among good arrays.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from fas.compiled.decorators import entry
from fas.compiled.simd import Singles
from fas.model.drive import Drive
from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.objective import Solution
from fas.search.smooth.drive_variables import holds_beam, per_aperture, pointing_slopes
from fas.search.smooth.norm import Phasors
from fas.search.weights.allowed import AllowedWeights
from fas.search.weights.sampled import Sampled

_PER_LOBE = 4
_RELAXATION = 0.7  # β
_INERTIA = 0.7  # ρ, what a weight counts against the fields, over the samples' area
_LEAK = 0.003  # of the weights' sum of misses; without it, the choice of some ports freezes
_ROUND = 10  # steps between two looks at the budget


class Reflections:
    """The point is weights x, on the scale of a field of 1 at the beam, and fields y.

    P₂ would need (AᴴA + ρ)⁻¹ for the transform A. Further variables without constraints fill AᴴA up to L
    times the identity, so that a division does it. The slack and its field stand for them.
    """

    def __init__(
        self, problem: Problem, allowed: AllowedWeights, on: np.ndarray, weights: Complexes, rng: Generator
    ) -> None:
        self._allowed = allowed
        self._is_coupled = bool(problem.antenna.coupling)
        self._sampled = sampled = Sampled(problem, allowed.ports, _PER_LOBE)
        sampled.switch_on(on)
        x = np.zeros(len(allowed.ports), complex)
        x[on] = weights / weights.sum()
        self._x: np.ndarray = x if problem.drive.chooses_phases else x.real.copy()
        self._shapes = [field.shape for field in sampled.fields(x)]
        sizes = [math.prod(shape) for shape in self._shapes]
        ends = np.cumsum(sizes).tolist()
        self._spans = [slice(end - size, end) for end, size in zip(ends, sizes, strict=True)]
        levels = np.concatenate([samples.weights.ravel() for samples in sampled.grids])
        self._areas = np.repeat(np.array(sampled.areas, np.float32), sizes) * (levels > 0)
        self._limits = 1 / np.sqrt(np.maximum(levels, np.float32(1e-12)))  # of the field, for a target of 1
        floors = [samples.floor for samples in sampled.grids]
        self._is_sidelobe = np.repeat([floor is None for floor in floors], sizes)
        self._floors = self._limits * np.repeat(
            np.sqrt([floor or 0 for floor in floors], dtype=np.float32), sizes
        )
        self._floors *= levels > 0
        self._y = self._forward(self._x)
        if problem.region.coverage:  # the top of its ripple takes the place of the beam
            top = np.abs(self._y / self._limits)[self._floors > 0].max()
            self._x, self._y = self._x / top, self._y / top
        self._slack = self._x.copy()
        self._slack_field = self._y.copy()
        self._beam = _Beam(problem, sampled.points)
        self._largest_gain = self._power_iteration(rng)  # L

    def _forward(self, weights: Complexes | Floats) -> Phasors:
        return np.concatenate([field.ravel() for field in self._sampled.fields(weights)])

    def _adjoint(self, factors: Phasors) -> Complexes | Floats:
        """`factors` are the conjugates of fields, times their samples' areas."""
        parts = [factors[span].reshape(shape) for span, shape in zip(self._spans, self._shapes, strict=True)]
        sums = self._sampled.sums(parts)
        return sums.conj() if np.iscomplexobj(self._x) else sums.real

    def _power_iteration(self, rng: Generator) -> float:
        vector: np.ndarray = rng.normal(size=len(self._x))
        for _ in range(15):
            image = self._adjoint(self._forward(vector).conj() * self._areas)
            gain = float(np.linalg.norm(image))
            vector = image / gain
        return gain * (1.5 if self._is_coupled else 1.05)  # coupling changes with the ports

    def advance(self, steps: int, target: float, budget: Budget) -> tuple[Solution, float]:
        """The solution that came closest, and the churn: the share of ports whose choice changed in a step.

        `target` is a field, over the beam's.
        """
        x, y, slack, slack_field = self._x, self._y, self._slack, self._slack_field
        rho, gain = _INERTIA * float(self._areas.sum()), self._largest_gain
        limits = self._limits * np.where(self._is_sidelobe, np.float32(target), np.float32(1))
        clipped, factors = np.empty_like(y), np.empty_like(y)
        least_gap, changes, before = math.inf, 0, None
        for step in range(1, steps + 1):
            is_on, weights, choices = self._allowed.nearest(x)
            _reflect_fields(y, slack_field, self._floors, limits, self._areas, clipped, factors)
            pull = self._adjoint(factors) + gain * slack + rho * (2 * weights - x)
            joint = self._beam.held(pull / (gain + rho))
            missed = joint - weights
            x += _RELAXATION * missed - _LEAK * (x - weights)
            slack += _RELAXATION * (joint - slack)
            gap = _move_fields(self._forward(joint), clipped, self._areas, _RELAXATION, y, slack_field)
            gap += rho * np.vdot(missed, missed).real
            if before is None or gap < least_gap:
                least_gap, closest = gap, Solution(is_on, Drive(weights[is_on].astype(complex)))
            changes += 0 if before is None else int(np.count_nonzero(choices != before))
            before = choices
            budget.spend(1, evaluations=1)
            if step % _ROUND == 0 and not budget.lasts():
                break
        if self._is_coupled:
            self._sampled.switch_on(np.flatnonzero(is_on))
            self._slack_field = self._forward(slack)
        return closest, changes / 2 / step / np.count_nonzero(is_on)


class _Beam:
    """Limits on Re(rows·weights): the field at the beam is 1, and chosen phases keep the beam's top there."""

    def __init__(self, problem: Problem, points: Floats) -> None:
        count = 0 if problem.region.coverage else 1
        self._rows, self._limits = np.ones((count, len(points))), np.ones((2, count))
        if holds_beam(problem):
            self._rows = np.r_[self._rows, 1j * self._rows, 2j * np.pi * (points * per_aperture(problem)).T]
            self._limits = np.c_[self._limits, np.zeros(2), pointing_slopes(problem)]
        self._correction = np.linalg.pinv((self._rows @ self._rows.conj().T).real) @ self._rows.conj()

    def held(self, weights: np.ndarray) -> np.ndarray:
        """The nearest weights that meet the conditions."""
        values = (self._rows @ weights).real
        return weights + (np.clip(values, *self._limits) - values) @ self._correction


@entry
def _reflect_fields(
    y: Phasors,
    slack: Phasors,
    floors: Singles,
    limits: Singles,
    areas: Singles,
    clipped: Phasors,
    factors: Phasors,
) -> None:
    """Fill `clipped` with P₁(y), and `factors` with the conjugate of area·(2·P₁(y) − y − slack)."""
    for k in range(len(y)):
        re, im = y[k].real, y[k].imag
        size = np.sqrt(re * re + im * im + np.float32(1e-30))
        share = max(min(limits[k] / size, np.float32(1)), floors[k] / size)
        clipped[k] = complex(re * share, im * share)
        reflection = share + share - np.float32(1)
        factors[k] = complex(
            (re * reflection - slack[k].real) * areas[k], (slack[k].imag - im * reflection) * areas[k]
        )


@entry
def _move_fields(
    field: Phasors, clipped: Phasors, areas: Singles, pace: float, y: Phasors, slack: Phasors
) -> float:
    """The step of y and of the slack's field. Returns Σ area·|field − clipped|²."""
    gap, share = 0.0, np.float32(pace)
    for k in range(len(y)):
        missed, ahead = field[k] - clipped[k], field[k] - slack[k]
        y[k] += complex(share * missed.real, share * missed.imag)
        slack[k] += complex(share * ahead.real, share * ahead.imag)
        gap += areas[k] * (missed.real * missed.real + missed.imag * missed.imag)
    return gap
