"""Hardware: choosing attenuator steps, and ports for rounded beams, against rounding the ideal design"""

import time

import fas
from benchmarks.common import print_table

THREE_BEAMS = [(10, 0), (25, 40), (35, 200)]
TAPERED = {"grid": "14x12", "active": 120, "mainlobe": "ellipse:0.24", "amplitudes": "free"}
LINE = {"grid": 40, "active": 40, "corners": True, "beamwidth": 3.3, "amplitudes": "free"}
# name: (the ideal problem, its hardware)
CASES: dict[str, tuple[dict, dict]] = {
    "A line of 40, steps of 0.5 dB": (LINE, {"amplitude_step_db": 0.5}),
    "120 of 14×12, steps of 1 dB": (TAPERED, {"amplitude_step_db": 1}),
    "120 of 14×12, three beams, 5 bits": (TAPERED | {"beams": THREE_BEAMS}, {"phase_bits": 5}),
    "150 equal of 18×18, three beams, 3 bits": (
        {"grid": "18x18", "active": 150, "beams": THREE_BEAMS},
        {"phase_bits": 3},
    ),
}


def main() -> None:
    fas.optimize(fas.Problem("8x8", 20, beams=THREE_BEAMS, phase_bits=3, amplitude_step_db=1), steps=100)
    rows = []
    for name, (settings, hardware) in CASES.items():
        ideal, ideal_seconds = _timed(fas.Problem(**settings))
        chosen, seconds = _timed(problem := fas.Problem(**settings, **hardware))
        hurried = fas.optimize(problem, seconds=seconds / 10)
        levels_db = ideal.psll_db, fas.psll(ideal, **hardware), chosen.psll_db, hurried.psll_db
        rows.append([name, *(f"{level:.2f}" for level in levels_db), f"{seconds / ideal_seconds:.1f}"])
    print_table(
        ["Case", "Ideal (dB)", "Rounded", "Chosen", "In a tenth of its time", "Time over ideal"], rows
    )


def _timed(problem: fas.Problem) -> tuple[fas.Result, float]:
    started = time.process_time()
    return fas.optimize(problem), time.process_time() - started
