"""Other ways to score and to search, each in the fastest fair form we found."""

import time

import numpy as np
import scipy.fft
from scipy.optimize import minimize
from scipy.spatial import KDTree

from benchmarks.common import PAPER


class Sampled:
    """The PSLL of a half-wave grid from an FFT. Buffers and the mask are made once."""

    def __init__(self, size: int, pruned: bool = True, half_lobe: float = 0.04) -> None:
        self.size, self.pruned = size, pruned
        u, v = np.abs(np.fft.fftfreq(size, 0.5))[:, None], np.abs(np.fft.fftfreq(size, 0.5))
        sidelobes = (np.hypot(u, v) <= 1) & (np.maximum(u, v) >= half_lobe)
        self.mask = np.ascontiguousarray(sidelobes[:, : size // 2 + 1] if pruned else sidelobes, np.float32)
        self.height = np.empty_like(self.mask)

    def __call__(self, layout: np.ndarray) -> float:
        if self.pruned:  # real input, and the first pass skips the empty rows
            rows = scipy.fft.rfft(layout.astype(np.float32), self.size, axis=1)
            field = scipy.fft.fft(rows, self.size, axis=0, overwrite_x=True)
        else:
            field = np.fft.fft2(layout.astype(np.float32), (self.size, self.size))
        np.multiply(np.abs(field, out=self.height), self.mask, out=self.height)
        return 20 * np.log10(self.height.max() / layout.sum())


def pymoo_ga(seed: int, seconds: float | None = None) -> tuple[np.ndarray, float]:
    """pymoo's GA with a repair, on SciPy's FFT at 512². Returns the layout and the level it believes."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation

    # The last sample inside the main-lobe box counts too, or the GA hides 3 dB of skirt before the next.
    rng, score, allowed = np.random.default_rng(seed), Sampled(512, half_lobe=0.039), PAPER.allowed.ravel()

    class Thinning(Problem):
        def _evaluate(self, x, out, *_, **__):
            out["F"] = np.array([score(genes.reshape(50, 50)) for genes in x])

    class KeepCount(Repair):
        def _do(self, _, x, **__):
            priority = (x + rng.random(x.shape, np.float32)) * allowed
            repaired = np.zeros(x.shape, bool)
            np.put_along_axis(repaired, np.argpartition(-priority, 299, axis=1)[:, :300], True, axis=1)
            return repaired

    start = time.thread_time()
    operators = {"crossover": UniformCrossover(), "mutation": BitflipMutation(), "repair": KeepCount()}
    search = GA(100, sampling=np.zeros((100, 2500), bool), eliminate_duplicates=False, **operators)
    search.setup(Thinning(2500, 1, xl=0, xu=1, vtype=bool), termination=("n_gen", 10**9), seed=seed)
    while time.thread_time() - start < seconds if seconds else search.evaluator.n_eval < 30_000:
        search.next()
    return search.opt[0].X.reshape(50, 50), float(search.opt[0].F[0])


def scipy_lbfgs(start: np.ndarray, size: tuple[float, float], edge: float, distance: float) -> np.ndarray:
    """Free ports in a circle or on a line: the p-norm of the sampled pattern, with penalties that stiffen.

    The result may break the distance and the aperture slightly, and is scored as it is.
    """
    is_line, step = not size[1], 1 / (4 * size[0])
    if is_line:
        u, v = np.linspace(edge, 1, round(2 / step)), np.zeros(1)
        rim = np.zeros((0, 2))
    else:
        u, v = np.arange(-1, 1 + step, step), np.arange(0, 1 + step, step)
        angles = [np.linspace(0, np.pi, round(np.pi * radius / step) + 8) for radius in (edge, 1)]
        rim = np.concatenate(
            [r * np.c_[np.cos(a), np.sin(a)] for r, a in zip((edge, 1), angles, strict=True)]
        )
    counts = (np.hypot(u[:, None], v) >= edge) & (np.hypot(u[:, None], v) <= 1)

    def cost(flat: np.ndarray, p: int) -> tuple[float, np.ndarray]:
        points = flat.reshape(-1, 2)
        a, b = np.exp(2j * np.pi * np.outer(u, points[:, 0])), np.exp(2j * np.pi * np.outer(v, points[:, 1]))
        on_rim = np.exp(2j * np.pi * rim @ points.T)
        fields = a @ b.T * counts, on_rim.sum(axis=1)
        powers = [field.real**2 + field.imag**2 for field in fields]
        top = max(power.max(initial=0) for power in powers)
        raised = [(power / top) ** (p - 1) for power in powers]
        total = sum((each * power).sum() for each, power in zip(raised, powers, strict=True)) / top
        mesh, edges = (
            each * field.conj() / (top * total) for each, field in zip(raised, fields, strict=True)
        )
        sums = np.c_[u @ (a * (mesh @ b)), v @ (b * (mesh.T @ a))] + on_rim.T @ (edges[:, None] * rim)
        slopes = -4 * np.pi * sums.imag

        i, j = KDTree(points).query_pairs(distance, output_type="ndarray").T
        apart, radii = np.linalg.norm(points[i] - points[j], axis=1), np.linalg.norm(points, axis=1)
        overlaps, outside, stiffness = distance - apart, np.maximum(radii - size[0] / 2, 0), p**2 / 4
        pushes = (2 * stiffness * overlaps / apart)[:, None] * (points[i] - points[j])
        np.subtract.at(slopes, i, pushes)
        np.add.at(slopes, j, pushes)
        slopes += (2 * stiffness * outside / np.maximum(radii, 1e-9))[:, None] * points
        penalty = stiffness * (overlaps @ overlaps + outside @ outside)
        return np.log(top) + np.log(total) / p + penalty, (slopes * (1, not is_line)).ravel()

    flat = (start + np.random.default_rng(0).normal(0, 0.02, start.shape) * (1, not is_line)).ravel()
    for p in (2, 4, 8, 16, 40, 100):
        flat = minimize(cost, flat, (p,), "L-BFGS-B", jac=True, options={"maxiter": 250}).x
    return flat.reshape(-1, 2)
