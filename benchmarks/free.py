"""Free positions against published levels, and against SciPy's L-BFGS on NumPy, on one core"""

import time

import numpy as np

import fas
from benchmarks.common import print_table
from benchmarks.other_tools import scipy_lbfgs

# Ports, size, edge of the main lobe, least distance, the published level, CPU seconds.
PUBLISHED = [
    (100, "9x9", 0.18, 0.5, -28.97, 20),
    (300, "14x14", 0.11571, 0.5, -33.75, 20),
    (1000, "25x25", 0.0648, 0.5, -37.02, 120),
    (78, "73", 0.01867, 0.5, -25.66, 20),
    (132, "90.5", 0.0142, 0.5, -25.81, 20),
    (251, "250.5", 0.00497, 0.5, -27.68, 20),
    (200, "11x11", 0.81 / 5.5, 0.5, -33.2, 20),
    (500, "18x18", 0.81 / 9, 0.5, -35.3, 60),
    (600, "120x120", 0.81 / 60, 2.5, -21.8, 120),
]


def problem_of(active: int, size: str, edge: float, distance: float, spacing: object = "free") -> fas.Problem:
    shape = "circle" if "x" in size else "rectangle"
    settings = {"aperture": shape, "mainlobe": f"ellipse:{edge}", "min_distance": distance, "corners": True}
    return fas.Problem(size=size, spacing=spacing, active=active, **settings)


def main() -> None:
    fas.optimize(problem_of(9, "3x3", 0.4, 0.5), steps=100)
    reached, raced = [], []
    for *case, published, seconds in PUBLISHED:
        name, ours = f"{case[0]} in {case[1]}", fas.optimize(problem_of(*case), seconds=seconds)
        reached.append([name, seconds, published, f"{ours.psll_db:.2f}", f"{ours.psll_db - published:+.2f}"])
        if case[0] <= 300:
            raced.append([name, *_race(case)])
    print_table(["Ports", "CPU s", "Published (dB)", "fas (dB)", "Difference"], reached)
    print_table(["Ports", "SciPy's level (dB)", "SciPy (s)", "fas to that level (s)", "Ratio"], raced)


def _race(case: list) -> list[str]:
    """Medians of 5 seeds on both sides."""
    problem = problem_of(*case)
    level_db, theirs = np.median([_with_scipy(case, seed) for seed in range(5)], axis=0)
    their_cells = [f"{level_db:.2f}", f"{theirs:.1f}"]
    for seconds in theirs / 2.0 ** np.arange(7, -1.1, -0.5):
        runs = [fas.optimize(problem, seconds=seconds, seed=seed) for seed in range(5)]
        ours_db, ours = np.median([(run.psll_db, run.cpu_seconds) for run in runs], axis=0)
        if ours_db <= level_db:
            return [*their_cells, f"{ours:.2f}", f"{theirs / ours:.0f}×"]
    return [*their_cells, "never", ""]


def _with_scipy(case: list, seed: int) -> tuple[float, float]:
    """The level and the seconds. The start, a layout on the half-wave grid, is not counted in that time."""
    problem = problem_of(*case)
    start = fas.optimize(problem_of(*case, spacing=0.5), steps=5000, seed=seed).positions
    began = time.thread_time()
    points = scipy_lbfgs(start, problem.geometry.size, case[2], case[3])
    seconds = time.thread_time() - began
    return fas.psll(np.ones(len(points)), problem.placed(points)), seconds
