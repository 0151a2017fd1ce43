"""The drive: a fixed layout against CVXPY, ports and weights together, and phase bits, on one core"""

import sys
import tempfile
import time

import numpy as np
from scipy.signal.windows import chebwin

import fas
from benchmarks.common import PAPER, command, print_table
from benchmarks.convex import best_amplitudes

SECONDS, SEEDS = 20, 3
FREE = {"size": "9.5x9.5", "spacing": "free", "min_distance": 0.5}
_THOUSAND = """
import fas, warnings
warnings.simplefilter("ignore")
equal = fas.optimize(fas.Problem("50x50", 1000, mainlobe="ellipse:0.06"), steps=3000)
fitted = fas.optimize(fas.Problem(start=equal, moves=0, amplitudes="free"))
print("fitted", equal.psll_db, fitted.psll_db, fitted.cpu_seconds)
"""


def square(active: int, radius: float) -> fas.Problem:
    return fas.Problem("20x20", active, corners=True, mainlobe=f"ellipse:{radius}")


def fitted(start: object, **settings: object) -> fas.Result:
    return fas.optimize(fas.Problem(start=start, moves=0, amplitudes="free", **settings))


def main() -> None:
    fas.optimize(fas.Problem("8x8", 20, amplitudes="free"), steps=100)
    _against_cvxpy()
    _against_chebyshev()
    _a_thousand_ports()
    _together()
    _phase_bits()


def _against_cvxpy() -> None:
    rows = []
    for active, radius in ((100, 0.15), (220, 0.17)):
        equal = fas.optimize(square(active, radius))
        began = time.process_time()
        bound_db, level_db = best_amplitudes(equal.positions, radius)
        theirs = time.process_time() - began
        runs = [fitted(equal) for _ in range(3)]
        ours = np.median([run.cpu_seconds for run in runs])
        levels = (f"{each:.3f}" for each in (bound_db, level_db, runs[0].psll_db))
        rows.append([f"{active} of 20x20", *levels, f"{theirs:.1f}", f"{ours:.2f}", f"{theirs / ours:.0f}×"])
    print_table(["Layout", "Bound (dB)", "CVXPY (dB)", "fas (dB)", "CVXPY (s)", "fas (s)", "Ratio"], rows)


def _against_chebyshev() -> None:
    errors = []
    for ports, level_db in ((8, -20), (16, -30), (30, -30), (64, -45), (200, -60)):
        stretch = np.cosh(np.arccosh(10 ** (-level_db / 20)) / (ports - 1))
        edge = 2 / np.pi * np.arccos(1 / stretch)
        line = fitted(np.ones((ports, 1)), grid=ports, corners=True, mainlobe=f"box:{edge:.12f}")
        errors.append(line.psll_db - level_db)
    print(
        f"Filled lines of 8 to 200 ports end {min(errors):.4f} to {max(errors):.4f} dB above "
        "Dolph–Chebyshev.\n"
    )


def _a_thousand_ports() -> None:
    before = fas.optimize(PAPER).cpu_seconds
    with tempfile.TemporaryDirectory() as folder:
        _, megabytes, output = command([sys.executable, "-c", _THOUSAND], folder)
    equal_db, level_db, seconds = map(float, output.partition("fitted")[2].split()[:3])
    paper = (before + fas.optimize(PAPER).cpu_seconds) / 2
    print(
        f"1,000 of 50x50 go from {equal_db:.2f} to {level_db:.2f} dB in {seconds:.0f} s, "
        f"{seconds / paper:.1f}× the paper's default run, and {megabytes:.0f} MB.\n"
    )


def _spread(problem: fas.Problem) -> list[str]:
    levels = [fas.optimize(problem, seconds=SECONDS, seed=seed).psll_db for seed in range(SEEDS)]
    return [f"{np.median(levels):.2f}", f"{max(levels):.2f}"]


def _together() -> None:
    cases = {
        "100 of 20x20": square(100, 0.15),
        "220 of 20x20": square(220, 0.17),
        "100 free in 9.5x9.5": fas.Problem(active=100, mainlobe="ellipse:0.15", **FREE),
        "17 free on 14.5": fas.Problem(
            size=14.5, spacing="free", active=17, min_distance=0, mainlobe="box:0.09072"
        ),
    }
    rows = []
    for name, problem in cases.items():
        equal = fas.optimize(problem)
        levels = (f"{each.psll_db:.2f}" for each in (equal, fitted(equal)))
        rows.append([name, *levels, *_spread(problem.changed(amplitudes="free"))])
    print_table(
        ["Case", "Equal (dB)", "With its best weights", f"Together in {SECONDS} s", "Worst seed"], rows
    )
    filled = fitted(np.ones((20, 20)), grid="20x20", corners=True, mainlobe="ellipse:0.17")
    print(f"All 400 ports of the second case give {filled.psll_db:.2f} dB.\n")


def _phase_bits() -> None:
    grid, taper = fas.Grid(16, 16), np.outer(chebwin(16, 30), chebwin(16, 30)).ravel()
    start = {"start": {"positions": grid.positions, "amplitudes": taper}, "moves": 0, "amplitudes": "kept"}
    rows = []
    for bits in (3, 4):
        settings = {"beams": (20, 0), "mainlobe": "ellipse:0.23", "phase_bits": bits}
        rounded_db = fas.psll(np.ones(grid.shape), grid, weights=taper, **settings)
        rows.append(
            [bits, f"{rounded_db:.2f}", *_spread(fas.Problem(grid, 256, corners=True, **start, **settings))]
        )
    print_table(["Bits", "Rounded (dB)", f"Chosen in {SECONDS} s", "Worst seed"], rows)
