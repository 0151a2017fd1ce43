"""True PSLL in dB after 1, 10 and 60 CPU seconds on the paper's case, on one core"""

import numpy as np

import fas
from benchmarks.common import PAPER, print_table
from benchmarks.other_tools import pymoo_ga

SEEDS = {1: 5, 10: 1, 60: 1}


def main() -> None:
    def level(algorithm: str, seconds: float, seed: int) -> float:
        if algorithm == "pymoo":
            return fas.psll(pymoo_ga(seed, seconds)[0], PAPER)
        return fas.optimize(PAPER, algorithm, seed=seed, seconds=seconds).psll_db

    rows = (
        [name, *(f"{np.median([level(name, s, seed) for seed in range(n)]):.2f}" for s, n in SEEDS.items())]
        for name in ("tabu", "ift", "iga", "cga", "random", "pymoo")
    )
    print_table(["Algorithm", *(f"{seconds} s (seeds: {n})" for seconds, n in SEEDS.items())], rows)
