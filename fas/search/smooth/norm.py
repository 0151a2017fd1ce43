"""The cost J = log(Σ Lᵖ)/p over the samples' levels L. As p grows, it nears the logarithm of the highest."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fas.compiled.decorators import entry
from fas.compiled.simd import Singles
from fas.search.smooth.samples import SampleGrid

Phasors = NDArray[np.complex64]
_NEGLIGIBLE = np.float32(1e-12)  # denormal numbers are slow


def power_norm(grids: Sequence[SampleGrid], fields: Sequence[Phasors], squarings: int) -> float:
    """J for p = 2^squarings. Each field is overwritten by G, where dJ = Re Σ G·d(field)."""
    levels = [np.empty(field.shape, np.float32) for field in fields]
    for samples, field, level in zip(grids, fields, levels, strict=True):
        _weigh(field.reshape(-1), samples.weights.reshape(-1), level.reshape(-1))
    top = max(max(float(level.max()) for level in levels), 1e-30)
    total = 0.0
    for level in levels:
        _raise(level.reshape(-1), 1 / top, squarings)
        total += float(level.sum())
    for field, level in zip(fields, levels, strict=True):
        _to_slopes(field.reshape(-1), level.reshape(-1), 2 / total)
    return math.log(top) + math.log(total) / 2**squarings


@entry
def _weigh(field: Phasors, weights: Singles, levels: Singles) -> None:
    for k in range(len(field)):
        levels[k] = (field[k].real * field[k].real + field[k].imag * field[k].imag) * weights[k]


@entry
def _raise(levels: Singles, scale: float, squarings: int) -> None:
    for k in range(len(levels)):
        levels[k] = max(levels[k] * np.float32(scale), _NEGLIGIBLE)
    for _ in range(squarings):
        for k in range(len(levels)):
            levels[k] = max(levels[k] * levels[k], _NEGLIGIBLE)


@entry
def _to_slopes(field: Phasors, raised: Singles, scale: float) -> None:
    for k in range(len(field)):
        re, im = field[k].real, field[k].imag
        factor = (raised[k] - _NEGLIGIBLE) * np.float32(scale) / (re * re + im * im + _NEGLIGIBLE)
        field[k] = complex(re * factor, -im * factor)
