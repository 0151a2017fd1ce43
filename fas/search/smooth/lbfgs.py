"""Limited-memory BFGS that can be paused after any evaluation, and that puts up with float32 noise.

A step is −H·g for the gradient g. H estimates the inverse Hessian from the last 16 moves and the changes of g
along them, by the two-loop recursion (Nocedal and Wright, Numerical Optimization, algorithm 7.4). A step that
fails Armijo's test is cut to 0.3 of its length.

SciPy's keeps control until it ends, and its strict line search gives up at that noise.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from fas.compiled.decorators import entry, inlined
from fas.model.numpy_types import Floats

Cost = Callable[[Floats], tuple[float, Floats]]  # a flat vector -> the value and its gradient
_MEMORY = 16
_MOST_RETREATS = 8


class Lbfgs:
    def __init__(self, cost: Cost, start: Floats, longest: float) -> None:
        """No step moves a coordinate further than `longest`."""
        self._cost = cost
        self._longest = longest
        self.x = start.copy()
        self.value, self._gradient = cost(self.x)
        self._moves, self._changes = np.zeros((2, _MEMORY, len(start)))
        self._scratch = np.zeros((2, _MEMORY))
        self._pairs = self._retreats = 0
        self.settled = False
        self._aim()

    def _aim(self) -> None:
        self._step = -self._gradient
        if self._pairs:
            _two_loops(self._moves, self._changes, self._pairs, self._scratch, self._step)
        length = np.abs(self._step).max()
        self.settled = self.settled or not length > 0
        if not self.settled:
            self._step *= min(self._longest / length, 1) if self._pairs else self._longest / 10 / length

    def advance(self, evaluations: int) -> None:
        for _ in range(evaluations):
            if self.settled:
                return
            trial = self.x + self._step
            value, gradient = self._cost(trial)
            if value < self.value + 1e-4 * (self._gradient @ self._step):
                self._accept(trial, value, gradient)
            elif self._retreats < _MOST_RETREATS:
                self._retreats += 1
                self._step *= 0.3
            else:  # forget the curvature; if even the gradient's own direction fails, this is the bottom
                self.settled, self._pairs, self._retreats = not self._pairs, 0, 0
                self._aim()

    def _accept(self, x: Floats, value: float, gradient: Floats) -> None:
        change = gradient - self._gradient
        curvature = change @ self._step
        if curvature > 1e-8 * math.sqrt((change @ change) * (self._step @ self._step)):
            at = self._pairs % _MEMORY
            self._moves[at], self._changes[at], self._scratch[0, at] = self._step, change, 1 / curvature
            self._pairs += 1
        self.x, self.value, self._gradient, self._retreats = x, value, gradient, 0
        self._aim()


@inlined
def _dot(a: Floats, b: Floats) -> float:
    first = second = third = fourth = 0.0
    for k in range(0, len(a) - 3, 4):
        first, second = first + a[k] * b[k], second + a[k + 1] * b[k + 1]
        third, fourth = third + a[k + 2] * b[k + 2], fourth + a[k + 3] * b[k + 3]
    for k in range(len(a) // 4 * 4, len(a)):
        first += a[k] * b[k]
    return first + second + third + fourth


@inlined
def _add(into: Floats, factor: float, vector: Floats) -> None:
    for k in range(len(into)):
        into[k] += factor * vector[k]


@entry
def _two_loops(moves: Floats, changes: Floats, pairs: int, scratch: Floats, step: Floats) -> None:
    """Multiply `step` by H, in place. `moves` and `changes` are rings, shaped (_MEMORY, variables)."""
    reciprocals, shares = scratch[0], scratch[1]
    oldest = max(pairs - _MEMORY, 0)
    newest = (pairs - 1) % _MEMORY
    for pair in range(pairs - 1, oldest - 1, -1):
        at = pair % _MEMORY
        shares[at] = reciprocals[at] * _dot(moves[at], step)
        _add(step, -shares[at], changes[at])
    _add(step, 1 / (reciprocals[newest] * _dot(changes[newest], changes[newest])) - 1, step)
    for pair in range(oldest, pairs):
        at = pair % _MEMORY
        _add(step, shares[at] - reciprocals[at] * _dot(changes[at], step), moves[at])
