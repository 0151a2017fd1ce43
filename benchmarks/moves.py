"""Reconfiguring the paper's case, in a tenth of the time of a search from nothing"""

import numpy as np

import fas
from benchmarks.common import PAPER, print_table

ZONE = {"centre": [0.4, 0.2], "radius": 0.02, "depth_db": 20}
STARTS = 5


def failed(layout: np.ndarray, count: int, seed: int) -> np.ndarray:
    dead = np.random.default_rng(seed).choice(np.flatnonzero(layout), count, replace=False)
    return np.isin(np.arange(layout.size), dead).reshape(layout.shape)


def main() -> None:
    fas.optimize(fas.Problem(start=fas.optimize(PAPER, steps=10), moves=5), steps=10)
    starts = [fas.optimize(PAPER, seed=seed) for seed in range(STARTS)]
    seconds = float(np.median([start.cpu_seconds for start in starts])) / 10
    print(
        f"Medians over {STARTS} starts at {np.median([each.psll_db for each in starts]):.2f} dB, "
        f"{seconds:.2f} s each.\n"
    )
    dead = [{"forced_off": failed(start.layout, 15, seed)} for seed, start in enumerate(starts)]
    tasks = {
        "15 ports fail": (dead, (15, 30, None)),
        "A zone 20 dB deep": ([{"quiet_zones": ZONE}] * STARTS, (0, 10, 30, None)),
        "The same, `travel: 0.5`": ([{"quiet_zones": ZONE, "travel": 0.5}] * STARTS, (30, None)),
    }
    rows = []
    for name, (changes, limits) in tasks.items():
        for moves in limits:
            problems = (
                fas.Problem(start=s, moves=moves, **own) for s, own in zip(starts, changes, strict=True)
            )
            runs = [fas.optimize(problem, seconds=seconds) for problem in problems]
            made, *levels = np.median(
                [(len(run.moves), run.objective_db, run.psll_db) for run in runs], axis=0
            )
            rows.append(
                [name, "any" if moves is None else moves, f"{made:.0f}", *(f"{x:.2f}" for x in levels)]
            )
    print_table(["Task", "`moves`", "Made", "With the zone (dB)", "PSLL (dB)"], rows)
