"""A fixed layout's amplitudes by CVXPY with Clarabel, refitted to the peaks that it misses."""

import cvxpy as cp
import numpy as np
from scipy.ndimage import maximum_filter

_FIRST_SAMPLES = 1500
_CLOSE_DB = 0.03
_PER_LOBE = 40


def best_amplitudes(points: np.ndarray, radius: float) -> tuple[float, float]:
    """The lower bound and the level in dB, for a main lobe of this radius at broadside."""
    step = np.sqrt(np.pi / 2 / _FIRST_SAMPLES)
    u, v = np.mgrid[-1:1:step, 0:1:step].reshape(2, -1)
    inside = (np.hypot(u, v) >= radius) & (np.hypot(u, v) <= 1)
    directions = np.r_[np.c_[u, v][inside], _arc(radius, 30), _arc(1, 60)]
    while True:
        rows = np.exp(2j * np.pi * directions @ points.T)
        weights, level = cp.Variable(len(points), nonneg=True), cp.Variable()
        fields = cp.vstack([rows.real @ weights, rows.imag @ weights])
        limits = [cp.sum(weights) == 1, cp.SOC(level * np.ones(len(rows)), fields, axis=0)]
        cp.Problem(cp.Minimize(level), limits).solve(solver=cp.CLARABEL, max_threads=1)
        peaks, heights = _peaks(points, weights.value, radius)
        bound_db, level_db = 20 * np.log10([level.value, heights.max()])
        if level_db - bound_db < _CLOSE_DB:
            return bound_db, level_db
        directions = np.r_[directions, peaks[heights > level.value]]


def _arc(radius: float, count: int) -> np.ndarray:
    angle = np.linspace(0, np.pi, count, endpoint=False)
    return radius * np.c_[np.cos(angle), np.sin(angle)]


def _peaks(points: np.ndarray, weights: np.ndarray, radius: float) -> tuple[np.ndarray, np.ndarray]:
    """The local maxima of the field on a fine mesh and along the two edges."""
    count = int(_PER_LOBE * np.ptp(points, axis=0).max())
    u, v = np.linspace(-1, 1, 2 * count + 1), np.linspace(0, 1, count + 1)
    along_u, along_v = (np.exp(2j * np.pi * np.outer(*each)) for each in zip((u, v), points.T, strict=True))
    distance = np.hypot(u[:, None], v)
    field = np.abs(along_u * weights @ along_v.T) * ((distance >= radius) & (distance <= 1))
    i, j = np.nonzero((field == maximum_filter(field, 3)) & (field > 0))
    peaks, heights = [np.c_[u[i], v[j]]], [field[i, j]]
    for edge in (_arc(radius, 2 * count), _arc(1, 4 * count)):
        field = np.abs(np.exp(2j * np.pi * edge @ points.T) @ weights)
        is_top = field == maximum_filter(field, 3, mode="wrap")
        peaks.append(edge[is_top])
        heights.append(field[is_top])
    return np.concatenate(peaks), np.concatenate(heights)
