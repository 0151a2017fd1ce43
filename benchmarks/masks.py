"""Shaped beams and an envelope against known optima, rescored by the tests' float64 reference"""

import time

import numpy as np

import fas
from benchmarks.common import PAPER, print_table
from tests import reference

SEEDS = 3
# The global optimum of each, from a linear program on the autocorrelation of the weights.
LINES = [
    (32, {"u": [0.2, 0.6], "ripple_db": 1.2, "transition": 0.09}, -44.98),
    (30, {"u": [0.1, 0.5], "ripple_db": 1.2, "transition": 0.1, "profile": "cosecant"}, -39.50),
    (16, {"u": [-0.35, 0.35], "ripple_db": 0.5, "transition": 0.15}, -29.72),
]
# SuperDARN's wide beam: 16 antennas, 15.24 m apart, at 10.8 MHz. Its deployed phases give −8.26 dB.
RADAR = {"spacing": "15.24m", "frequency": "10.8MHz", "amplitudes": "equal"}
WIDE = {"u": [-0.5299, 0.5299], "ripple_db": 3.93, "transition": 0.0293}
FLAT_TOP = {"centre": [0, 0], "radius": 0.2, "ripple_db": 1, "transition": 0.2}
ENVELOPE, GREATEST_MARGIN_DB = [[5, -20], [20, -35], [90, -45]], 5.90


def main() -> None:
    fas.optimize(fas.Problem(12, 10, coverage=LINES[2][1]), steps=100)
    default_seconds = np.median([fas.optimize(PAPER, seed=seed).cpu_seconds for seed in range(SEEDS)])

    def row(name: str, known: str, problem: fas.Problem, seed: int = 0, target_db: float = 0) -> list[object]:
        began = time.process_time()
        result = (
            fas.fewest_ports(problem, target_db, seed=seed) if target_db else fas.optimize(problem, seed=seed)
        )
        seconds = time.process_time() - began
        figures = reference.shaped_beam(result.positions, result.excitation, problem.settings["coverage"])
        return [
            name,
            known,
            result.active,
            *(f"{each:.3f}" for each in figures),
            f"{seconds:.1f}",
            f"{seconds / default_seconds:.1f}×",
        ]

    planar = fas.Problem("14x14", 196, corners=True, coverage=FLAT_TOP)
    rows = [
        *(
            row(
                f"A line of {count}",
                f"{best_db:.2f}",
                fas.Problem(count, count, corners=True, coverage=coverage),
            )
            for count, coverage, best_db in LINES
        ),
        row("Phases alone", "-8.26", fas.Problem(16, 16, corners=True, coverage=WIDE, **RADAR)),
        row("14x14, filled", "-32.34", planar),
        *(row(f"The fewest for -26 dB, seed {seed}", "", planar, seed, -26) for seed in range(SEEDS)),
    ]
    print_table(
        [
            "Case",
            "Known (dB)",
            "Ports",
            "PSLL (dB)",
            "Ripple (dB)",
            "Transition (dB)",
            "Seconds",
            "Default searches",
        ],
        rows,
    )
    result = fas.optimize(fas.Problem(32, 32, corners=True, amplitudes="free", envelope=ENVELOPE))
    margin_db = reference.margin(result.positions, ENVELOPE, drive=result.weights)
    print(f"The envelope's margin is {margin_db:.3f} dB, and the greatest is {GREATEST_MARGIN_DB:.2f} dB.\n")
