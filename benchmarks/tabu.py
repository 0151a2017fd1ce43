"""Tabu search against the clock, and against IGA far from the paper's case, on one core"""

import numpy as np

import fas
from benchmarks.common import PAPER, print_table

OTHERS = [("5x5", 0.4), ("9x31", 0.9), ("200x1", 0.5), ("64x16", 0.05), ("100x100", 0.9), ("200x200", 0.05)]


def main() -> None:
    def timed(name: str, problem: fas.Problem, seconds: float, seeds: int) -> list[object]:
        levels = [fas.optimize(problem, seed=seed, seconds=seconds).objective_db for seed in range(seeds)]
        return [name, seconds, seeds, *(f"{level:.2f}" for level in np.percentile(levels, [50, 0, 100]))]

    def against_iga(grid: str, fill: float) -> list[object]:
        iga = fas.optimize(problem := fas.Problem(grid, fill=fill), "iga")
        tabu = fas.optimize(problem, seconds=iga.cpu_seconds)
        return [
            grid,
            f"{fill:.0%}",
            f"{iga.cpu_seconds:.2f}",
            f"{iga.objective_db:.2f}",
            f"{tabu.objective_db:.2f}",
        ]

    runs = [
        ("paper", PAPER, 2, 10),
        ("paper", PAPER, 10, 10),
        ("scan 60", fas.Problem("50x50", 300, scan=60), 10, 3),
        ("154 of 200", fas.Problem("200", 154, mainlobe="first-null", beamwidth=0.582), 10, 3),
    ]
    print_table(["Case", "CPU s", "Seeds", "Median (dB)", "Best", "Worst"], (timed(*run) for run in runs))
    print_table(["Grid", "Fill", "CPU s", "iga (dB)", "tabu (dB)"], (against_iga(*case) for case in OTHERS))
    print(f"The paper's −17.56 dB needs {fas.fewest_ports(PAPER, -17.56).problem.active} ports.")
