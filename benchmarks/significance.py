"""How often the tests of swept settings find an effect, by simulation"""

import numpy as np

from benchmarks.common import print_table
from fas.study.analysis.statistics import ALPHA, against_the_best
from tests.study.analysis.test_factors import AB, CELLS, NOISES, A, column, table

TRIALS = 1000


def main() -> None:
    rng, rows = np.random.default_rng(1), []
    for name, noise in NOISES.items():
        for seeds in (3, 8):
            counts = np.zeros(4)
            for _ in range(TRIALS):
                scatter = noise(rng, CELLS, seeds)
                null = table(CELLS, scatter + 10 * column(CELLS.b))
                planted = table(CELLS, scatter + column(CELLS.a))
                against_best = against_the_best(dict(enumerate(scatter)))[1]
                counts += np.array([null[A].p, null[AB].p, min(against_best.values()), planted[A].p]) < ALPHA
            rows.append([name, seeds, *(f"{100 * count / TRIALS:.1f}" for count in counts)])
    alarms = [f"False {what} (%)" for what in ("effect", "interaction", "gap to the best")]
    print_table(["Scatter", "Seeds", *alarms, "Planted effect found (%)"], rows)
