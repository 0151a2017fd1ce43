"""The default search at short budgets, on one core"""

import numpy as np

import fas
from benchmarks.common import print_table

MIXES, SEEDS = 110, 3
ALLOWED_LOSS_DB, TIE_DB = 0.25, 0.005
ZONE = {"u": [0.35, 0.45], "v": [-0.05, 0.05], "depth_db": 15}
TWO_BEAMS = [(15, 0), (25, 180)]
CASES = {  # with their seconds; ports stand 0.5 λ apart
    "32 free in 9.5×5.75, two beams, `cos^1`, `beamwidth`": (
        {"size": "9.5x5.75", "active": 32, "element": "cos^1", "beamwidth": 10.78, "beams": TWO_BEAMS},
        1.5,
    ),
    "28 free on 28 λ, two beams, a zone": (
        {"size": 28, "active": 28, "field_of_view": 60, "quiet_zones": ZONE, "beams": [(35, 0), (25, 180)]},
        1.5,
    ),
    "56 of 7×7 λ at λ/4, two beams, `beamwidth`": (
        {"size": "7x7", "spacing": 0.25, "active": 56, "beamwidth": 8.86, "beams": TWO_BEAMS},
        10,
    ),
    "48 free in 6×5.5, wires, a band of 30 %": (
        {"size": "6x5.5", "active": 48, "coupling": "wire", "bandwidth": 0.3},
        1,
    ),
    "3,000 free in 200×200": ({"size": "200x200", "active": 3000}, 20),
}


def mix(seed: int) -> dict[str, object]:
    """Random settings, with a fine pitch or free ports."""
    rng = np.random.default_rng(seed)
    is_line = rng.random() < 0.25
    spans = [rng.integers(20, 80) / 2] if is_line else (rng.integers(8, 24, 2) / 2).tolist()
    ports = np.prod(2 * np.array(spans) + 1)
    width_deg = 51 / (min(spans) + 0.5)  # of the filled aperture's beam
    options: dict[str, object] = {
        "element": "cos^1",
        "beams": [(int(rng.integers(10, 40)), 0), (25, 180)],
        "scan": int(rng.integers(10, 45)),
        "bandwidth": 0.1,
        "field_of_view": 60,
        "quiet_zones": ZONE,
        "beamwidth": round(float(width_deg) * rng.uniform(1.2, 1.45), 2),
        "symmetry": "point",
        "at_most": True,
        "mainlobe": f"ellipse:{rng.uniform(1.1, 1.6) / (min(spans) + 0.5):.3f}",
    }
    chosen = {key: value for key, value in options.items() if rng.random() < 0.2}
    if rng.random() < 0.1:
        chosen["amplitudes"] = "free"
    if (
        ports < 200
        and not chosen.keys() & {"bandwidth", "beams", "scan", "amplitudes"}
        and "element" not in chosen
        and rng.random() < 0.2
    ):
        chosen["coupling"] = "wire"
    if chosen.keys() & {"beams", "quiet_zones"}:
        chosen.pop("scan", None)
    if chosen.keys() >= {"element", "quiet_zones"}:  # nor do these go with a band
        chosen.pop("bandwidth", None)
    return chosen | {
        "size": "x".join(map(str, spans)),
        "active": 2 * round(ports * rng.uniform(0.12, 0.55) / 2),
        "min_distance": 0.5,
        "spacing": [0.25, 0.125, "free", "free"][rng.integers(4)],
    }


def median(problem: fas.Problem, *algorithm: str, **parameters: float) -> tuple[float, float]:
    """The level, which is above 0 dB if the beam is too wide, and the CPU seconds."""
    runs = [fas.optimize(problem, *algorithm, seed=seed, **parameters) for seed in range(SEEDS)]
    level_db, seconds = np.median([(run.history.best_db[-1], run.cpu_seconds) for run in runs], axis=0)
    return level_db, seconds


def compare(settings: dict[str, object]) -> tuple[float, float, float, float]:
    """IGA's seconds on the half-wave grid; its level, and in that time auto's there and on the fine ports."""
    fine, half_wave = fas.Problem(**settings), fas.Problem(**settings | {"spacing": 0.5})
    iga_db, seconds = median(half_wave, "iga")
    return seconds, iga_db, median(half_wave, seconds=seconds)[0], median(fine, seconds=seconds)[0]


def main() -> None:
    for seed in range(4):  # so that no run's time includes an import
        fas.optimize(fas.Problem(**mix(seed)), steps=3000)
    mixes = [mix(seed) for seed in range(MIXES)]
    seconds, iga_db, half_wave_db, fine_db = np.array([compare(settings) for settings in mixes]).T
    is_weighted = np.array(["amplitudes" in settings for settings in mixes])
    print(f"One IGA run takes {seconds.min():.2f} to {seconds.max():.1f} s.\n")
    rows = [
        [
            drive,
            name,
            f"{(loss > allowed).sum()} of {len(loss)}",
            f"{np.median(loss):+.2f}",
            f"{loss.max():+.2f}",
        ]
        for drive, among in (("equal", ~is_weighted), ("free", is_weighted))
        for name, loss, allowed in (
            ("half-wave `auto` against IGA", (half_wave_db - iga_db)[among], TIE_DB),
            ("finer or free `auto` against IGA", (fine_db - iga_db)[among], TIE_DB),
            ("finer or free against half-wave `auto`", (fine_db - half_wave_db)[among], ALLOWED_LOSS_DB),
        )
    ]
    print_table(["Amplitudes", "Comparison", "Mixes lost", "Median (dB)", "Worst (dB)"], rows)
    for index in np.flatnonzero(fine_db - half_wave_db > ALLOWED_LOSS_DB):
        print(f"Lost by {fine_db[index] - half_wave_db[index]:.2f} dB: {mixes[index]}\n")
    print_table(["Case", "CPU s", "`auto` (dB)", "On the half-wave grid (dB)"], map(_case_row, CASES))
    circle = fas.Problem("170x170", fill=0.35, aperture="circle", mainlobe="ellipse:0.0195")
    levels = [f"{fas.optimize(circle, seconds=seconds).psll_db:.2f}" for seconds in (5, 15, 60)]
    print_table(["Case", "5 s", "15 s", "60 s"], [["170×170 circle, 35 % full", *levels]])


def _case_row(name: str) -> list[object]:
    settings, seconds = CASES[name]
    settings = {"spacing": "free", "min_distance": 0.5} | settings
    problems = fas.Problem(**settings), fas.Problem(**settings | {"spacing": 0.5})
    return [name, seconds, *(f"{median(problem, seconds=seconds)[0]:.2f}" for problem in problems)]
