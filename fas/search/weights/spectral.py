"""The best shaped beam of a uniform line, by spectral factorisation.

Its power pattern is linear in the autocorrelation of the weights, so a linear program finds the global
optimum. The weights with that autocorrelation and the least phase then follow from the cepstrum.
"""

from __future__ import annotations

import numpy as np
from scipy.optimize import linprog

from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.search.weights.sampled import Sampled

_MOST_PORTS = 100  # the program's time grows with their cube
_PER_LOBE = 8
_CEPSTRUM = 1 << 16  # samples
_LIFT = 1e-3  # of the sidelobes' power; it keeps the nulls from 0, whose logarithm is taken


def has_spectral_factor(problem: Problem, points: Floats) -> bool:
    steps = np.diff(points, axis=0)
    is_uniform = 2 < len(points) <= _MOST_PORTS and np.ptp(steps, axis=0).max() < 1e-9
    return bool(is_uniform and problem.drive.is_convex and not problem.antenna.coupling)


def spectral_factor(problem: Problem, active: np.ndarray) -> Complexes | None:
    """None if no drive meets the ripple. The variables are r₀, the other lags' two parts, and the level."""
    sampled, count = Sampled(problem, active, _PER_LOBE), len(active)
    pitch, lags = sampled.points[1] - sampled.points[0], np.arange(1, count)

    def power(turns: Floats) -> Floats:
        phases = 2 * np.pi * np.outer(turns, lags)
        return np.c_[np.ones(len(turns)), 2 * np.cos(phases), -2 * np.sin(phases), np.zeros(len(turns))]

    level, total = np.eye(2 * count)[[-1, 0]]
    efficiency = problem.drive.min_efficiency * count * total - power(np.zeros(1))
    limits = [(-power(np.linspace(0, 1, 2 * _PER_LOBE * count)), 0.0), (efficiency, 0.0)]  # rows·x ≤ bound
    for samples in sampled.grids:
        counts = samples.weights > 0
        rows = (
            power((samples.first[:, None] + samples.second)[counts] @ pitch) * samples.weights[counts, None]
        )
        limits += [(rows - level, 0.0)] if samples.floor is None else [(rows, 1.0), (-rows, -samples.floor)]
    bounds = np.concatenate([np.full(len(rows), bound) for rows, bound in limits])
    best = linprog(level, np.concatenate([rows for rows, _ in limits]), bounds, bounds=(None, None))
    if best.x is None:
        return None
    correlation = np.r_[best.x[0], best.x[1:count] + 1j * best.x[count:-1]]
    pattern = np.fft.hfft(correlation, _CEPSTRUM)
    cepstrum = np.fft.ifft(np.log(pattern - min(pattern.min(), 0) + _LIFT * max(best.x[-1], 1e-9)))
    cepstrum[0] /= 2
    return np.fft.ifft(np.exp(np.fft.fft(cepstrum[: _CEPSTRUM // 2], _CEPSTRUM)))[:count]
