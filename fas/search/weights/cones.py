"""Second-order cone programs: minimise a cost over z, where each cone (t, b) of h + Gz has |b| ≤ t.

This is the primal-dual interior-point method with Nesterov–Todd scaling and Mehrotra's corrector. General
solvers factor a sparse system with a row for every sample. Here all samples fold into one small dense matrix,
by one product that BLAS does; the benchmark `weights` shows what that gains.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from fas.model.numpy_types import Floats

_MOST_STEPS = 50
_TO_THE_EDGE = 0.98  # the share of the way to a cone's edge that a step may go
_FEASIBLE = 1e-4  # the share of the start's infeasibility that may remain
_RIDGE = 1e-13  # of the normal matrix's diagonal, against rounding


class Block(Protocol):
    """Cones of one size. `offset` is h, shaped (cone, entry); a cone of size 1 is an inequality."""

    offset: Floats

    def times(self, z: Floats) -> Floats:
        """Gz, shaped like `offset`."""

    def back(self, y: Floats) -> Floats:
        """Gᵀy."""

    def normal(self, scale: Floats, q: Floats) -> Floats:
        """Σ scale·Gᵀ(2qqᵀ − J)G over the cones, with J = diag(1, −1, −1, …)."""


class Cost(NamedTuple):
    """linear·z + (z − start)ᵀ·stiffness·(z − start)/2."""

    linear: Floats
    stiffness: Floats
    start: Floats


class Optimum(NamedTuple):
    z: Floats
    gap: float  # the cost less this is a lower bound
    multipliers: list[Floats]  # for each block, one for each cone


def solve(
    cost: Cost, blocks: Sequence[Block], margin: float, gap: float, lasts: Callable[[], bool]
) -> Optimum:
    """From the cost's start, with each cone widened by `margin` to hold it, to within `gap`."""
    cones = _Cones([block.offset.shape for block in blocks])

    def times(z: Floats) -> Floats:
        return np.concatenate([block.times(z).ravel() for block in blocks])

    def back(y: Floats) -> Floats:
        return np.sum([block.back(part) for block, part in zip(blocks, cones.split(y), strict=True)], axis=0)

    def direction(target: Floats) -> tuple[Floats, Floats, Floats]:
        """Newton's step in z, and those in s and y after scaling, whose sum is `target`."""
        pull = back(scaling.inverse(target - scaling.inverse(primal_error))) - dual_error
        step = cho_solve(factor, pull, check_finite=False)
        in_s = scaling.inverse(times(step) + primal_error)
        return step, in_s, target - in_s

    offset = np.concatenate([block.offset.ravel() for block in blocks])
    z = cost.start
    s = cones.widened(offset + times(z), margin)
    y = cones.sign * s / cones.determinant(s)[cones.of_entry]
    y /= cones.split(y)[0][:, 0].sum()  # the first block holds the level, whose multipliers sum to 1
    infeasibility = 1.0
    for _ in range(_MOST_STEPS):
        if (s @ y < gap and infeasibility < _FEASIBLE) or not lasts():
            break
        primal_error = offset + times(z) - s
        dual_error = cost.linear + cost.stiffness @ (z - cost.start) - back(y)
        scaling = _Scaling(cones, s, y)
        matrix = cost.stiffness.copy()
        for block, scale, q in zip(blocks, *scaling.squared_inverse(), strict=True):
            matrix += block.normal(scale, q)
        matrix.flat[:: len(z) + 1] *= 1 + _RIDGE
        try:
            factor = cho_factor(matrix.T, overwrite_a=True, check_finite=False)
        except np.linalg.LinAlgError:  # float64 is used up; this is as near as it gets
            break
        point = scaling.inverse(s)
        _, in_s, in_y = direction(-point)
        reached = min(cones.room(point, in_s), cones.room(point, in_y), 1)
        centring = max((1 - reached) ** 3 * float(s @ y), gap / 2) / len(cones.heads) * (cones.sign > 0)
        step, in_s, in_y = direction(cones.quotient(centring - cones.product(in_s, in_y), point) - point)
        length = min(_TO_THE_EDGE * min(cones.room(point, in_s), cones.room(point, in_y)), 1)
        if not length > 1e-9 or not np.isfinite(step).all():
            break
        z = z + length * step
        s = s + length * (times(step) + primal_error)
        y = y + length * scaling.inverse(in_y)
        infeasibility *= 1 - length
        if not min(cones.determinant(s).min(), cones.determinant(y).min()) > 0:
            break
    return Optimum(z, float(s @ y) + infeasibility, [part[:, 0] for part in cones.split(y)])


class _Cones:
    """The algebra of cones whose entries stand one after another in one vector, each head first."""

    def __init__(self, shapes: Sequence[tuple[int, ...]]) -> None:
        sizes = np.concatenate([np.full(count, size) for count, size in shapes])
        self._shapes = shapes
        self._cuts = np.cumsum([count * size for count, size in shapes])[:-1]
        self.heads = np.cumsum(sizes) - sizes
        self.of_entry = np.repeat(np.arange(len(sizes)), sizes)
        self.sign = np.full(sizes.sum(), -1.0)  # the diagonal of J
        self.sign[self.heads] = 1

    def split(self, x: Floats) -> list[Floats]:
        return [
            part.reshape(shape) for part, shape in zip(np.split(x, self._cuts), self._shapes, strict=True)
        ]

    def sums(self, x: Floats) -> Floats:
        return np.add.reduceat(x, self.heads)

    def determinant(self, x: Floats) -> Floats:
        return self.sums(self.sign * x * x)

    def widened(self, x: Floats, margin: float) -> Floats:
        lengths = np.sqrt(self.sums(x * x * (self.sign < 0)))
        x[self.heads] = np.maximum(x[self.heads], lengths) + margin
        return x

    def product(self, a: Floats, b: Floats) -> Floats:
        """Jordan's: (a·b, a₀b₁ + b₀a₁)."""
        result = a[self.heads][self.of_entry] * b + b[self.heads][self.of_entry] * a
        result[self.heads] = self.sums(a * b)
        return result

    def quotient(self, a: Floats, b: Floats) -> Floats:
        """The x whose product with b is a."""
        head = self.sums(self.sign * a * b) / self.determinant(b)
        result = (a - head[self.of_entry] * b) / b[self.heads][self.of_entry]
        result[self.heads] = head
        return result

    def room(self, x: Floats, step: Floats) -> float:
        """The largest α for which x + α·step stays in every cone."""
        own, mixed = self.determinant(x), self.sums(self.sign * x * step)
        rate = (np.sqrt(np.maximum(mixed**2 - own * self.determinant(step), 0)) - mixed) / own
        return 1 / max(float(rate.max()), 1e-30)


class _Scaling:
    """The W of each cone for which W⁻¹s = Wy."""

    def __init__(self, cones: _Cones, s: Floats, y: Floats) -> None:
        size_s, size_y = np.sqrt(cones.determinant(s)), np.sqrt(cones.determinant(y))
        unit_s, unit_y = s / size_s[cones.of_entry], y / size_y[cones.of_entry]
        self._cones = cones
        self._scale = size_y / size_s
        self._q = (cones.sign * unit_s + unit_y) / np.sqrt(2 + 2 * cones.sums(unit_s * unit_y))[
            cones.of_entry
        ]

    def inverse(self, x: Floats) -> Floats:
        """W⁻¹x."""
        cones, q = self._cones, self._q
        head = cones.sums(q * x)
        result = x + ((head + x[cones.heads]) / (1 + q[cones.heads]))[cones.of_entry] * q
        result[cones.heads] = head
        return result * np.sqrt(self._scale)[cones.of_entry]

    def squared_inverse(self) -> tuple[list[Floats], list[Floats]]:
        """For each block, the scale and q of W⁻² = scale·(2qqᵀ − J)."""
        scales = self._cones.split(self._scale[self._cones.of_entry])
        return [part[:, 0] for part in scales], self._cones.split(self._q)
