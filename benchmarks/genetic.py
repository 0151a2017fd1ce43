"""A whole GA run of 30,000 evaluations on the paper's case, on one core"""

import time
from collections import Counter
from functools import partial

import numpy as np

import fas
from benchmarks.common import PAPER, print_table
from benchmarks.other_tools import Sampled, pymoo_ga
from fas.search.budget import Budget
from fas.search.genetic import search as genetic
from fas.search.objective import Objective
from fas.search.registry import choose
from fas.search.repair import Genome


def main(slow: bool) -> None:
    def ours(algorithm):
        return lambda seed: ((result := fas.optimize(PAPER, algorithm, seed=seed)).layout, result.psll_db)

    ours("iga")(0)
    searches = {"fas iga": (ours("iga"), 9), "fas cga": (ours("cga"), 3), "pymoo GA": (pymoo_ga, 1)}
    for rate in (0.1, 0.003) if slow else ():  # its default, and about one port a child
        searches[f"phased-array-modeling, mutation rate {rate}"] = (partial(_phased_array_modeling, rate), 1)
    measured = {}
    for name, (search, seeds) in searches.items():
        runs = []
        for seed in range(seeds):
            start = time.thread_time()
            layout, believed = search(seed)
            seconds, true = time.thread_time() - start, fas.psll(layout, PAPER)
            runs.append((seconds, true, abs(true - believed)))
        measured[name] = (seeds, *np.median(runs, axis=0))
    rows = (
        [
            name,
            seeds,
            f"{seconds:.2f}",
            f"{seconds / measured['fas iga'][1]:.0f}×",
            f"{true:.2f}",
            f"{error:.2f}",
        ]
        for name, (seeds, seconds, true, error) in measured.items()
    )
    print_table(["Search", "Seeds", "CPU s", "Time over iga's", "True PSLL (dB)", "Its own error (dB)"], rows)
    for algorithm in ("iga", "cga"):
        print(
            f"Selection, crossover and repair take {_operator_share(algorithm):.0%} of a run of {algorithm}."
        )


def _phased_array_modeling(rate: float, seed: int) -> tuple[np.ndarray, float]:
    """It calls our objective, and gets SciPy's FFT at 512²."""
    from phased_array import create_rectangular_array, thin_array_genetic_algorithm

    def as_layout(geometry) -> np.ndarray:
        layout = np.zeros((50, 50), bool)
        layout[tuple(np.rint(axis * 2 + 24.5).astype(int) for axis in (geometry.x, geometry.y))] = True
        return layout

    score, full = Sampled(512), create_rectangular_array(50, 50, 0.5, 0.5)
    best = thin_array_genetic_algorithm(
        full,
        300,
        lambda geometry: score(as_layout(geometry)),
        population_size=100,
        n_generations=300,
        mutation_rate=rate,
        seed=seed,
    )
    return as_layout(best), score(as_layout(best))


def _operator_share(algorithm: str) -> float:
    spent: Counter[str] = Counter()

    def timed(name, function):
        def call(*arguments):
            start = time.perf_counter()
            result = function(*arguments)
            spent[name] += time.perf_counter() - start
            return result

        return call

    operators, repair = genetic.operators_for(choose(algorithm, {}).parameters), Genome.repair
    operators = operators._replace(
        select=timed("part", operators.select), cross=timed("part", operators.cross)
    )
    Genome.repair = timed("part", repair)
    for seed in range(5):
        objective = Objective(PAPER)
        timed("all", genetic.evolve)(
            PAPER, objective, Budget(objective, 300), np.random.default_rng(seed), operators, 100
        )
    Genome.repair = repair
    return spent["part"] / spent["all"]
