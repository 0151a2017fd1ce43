"""Seeded searches, one for each route, on a commit and on the working tree: `make seeded COMMIT=HEAD~3`.

A change that is meant to keep every result must keep these. It exits with status 1 if one differs.
"""

import json
import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
ROUNDING = 1e-9  # dB, wavelengths and weights

GRID = {"grid": "16x14", "active": 70}
DENSE = {"size": "4x4", "spacing": 0.25, "min_distance": 0.5, "active": 30}
FREE = {"size": "4x4", "spacing": "free", "min_distance": 0.5, "active": 24}
LISTED = {"ports": np.random.default_rng(0).uniform(0, 6, (120, 2)), "active": 40}
TAPER = {"amplitudes": "free", "mainlobe": "ellipse:0.33"}
MASK = np.random.default_rng(1).permutation(144).reshape(12, 12) < 50
POINTS = np.argwhere(MASK[:6, :6]) * 0.75 - 1.75
ZONE = {"centre": [0.5, 0.2], "radius": 0.04, "depth_db": 15}

# route: (problem, algorithm, parameters)
SEARCHES: dict[str, tuple[dict[str, Any], str, dict[str, Any]]] = {
    "cga": (GRID, "cga", {"generations": 40}),
    "iga, scanning": (GRID | {"scan": 30, "symmetry": "point"}, "iga", {"generations": 40}),
    "iga, then its weights": (GRID | TAPER, "iga", {"generations": 10}),
    "ift": (GRID, "ift", {"trials": 4, "iterations": 100}),
    "swarm": (GRID, "gwo", {"generations": 5}),
    "random": (GRID, "random", {"generations": 5}),
    "exhaustive": ({"grid": "4x4", "active": 6}, "exhaustive", {}),
    "grid": ({"grid": "30x30", "active": 150}, "tabu", {"steps": 8000}),
    "list of ports": (LISTED, "auto", {"steps": 1000}),
    "stages": (GRID | {"mainlobe": "first-null", "beamwidth": 9, "at_most": True}, "auto", {"steps": 3000}),
    "dense grid": (DENSE, "tabu", {"steps": 4000}),
    "coupling": ({"grid": "8x8", "active": 24, "coupling": "wire"}, "auto", {"steps": 600}),
    "many ports": ({"grid": "64x64", "active": 1600, "mainlobe": "ellipse:0.05"}, "auto", {"steps": 600}),
    "free ports": (FREE, "descent", {"steps": 2000}),
    "free line": (FREE | {"size": 20}, "auto", {"steps": 2000}),
    "start within moves": ({"start": MASK, "moves": 8, "quiet_zones": ZONE}, "auto", {"steps": 1000}),
    "start on a dense grid": (DENSE | {"start": POINTS, "active": 20}, "auto", {"steps": 3000}),
    "free start": (FREE | {"start": POINTS, "active": len(POINTS)}, "auto", {"steps": 1500}),
    "free start within travel": (
        FREE | {"start": POINTS, "active": len(POINTS), "travel": 0.2},
        "auto",
        {"steps": 800},
    ),
    "weights of kept ports": ({"start": MASK, "moves": 0} | TAPER, "auto", {}),
    "phase bits": (GRID | {"beams": (20, 0), "phase_bits": 3}, "auto", {"steps": 600}),
    "phase bits of free ports": (FREE | {"beams": (20, 0), "phase_bits": 3}, "auto", {"steps": 600}),
    "drive with a grid": (GRID | TAPER, "auto", {"steps": 1000}),
    "drive with a dense grid": (DENSE | TAPER, "auto", {"steps": 2000}),
    "drive with free ports": (FREE | TAPER, "auto", {"steps": 1000}),
    "drive with a start": ({"start": MASK} | TAPER, "auto", {"steps": 600}),
    "drive within moves": ({"start": MASK, "moves": 4} | TAPER, "auto", {"steps": 600}),
}


def search_all(source: Path) -> dict[str, dict[str, Any]]:
    """It uses only public names, so that it runs on any commit."""
    import fas

    assert Path(fas.__file__).is_relative_to(source)
    warnings.simplefilter("ignore", UserWarning)
    found = {}
    for route, (settings, algorithm, parameters) in SEARCHES.items():
        result = fas.optimize(fas.Problem(**settings), algorithm, seed=7, **parameters)
        found[route] = {
            "levels": [
                result.objective_db,
                fas.psll(result.layout, result.problem.grid, mainlobe="first-null"),
            ],
            "layout": result.positions.tolist(),
            "weights": [result.excitation.real.tolist(), result.excitation.imag.tolist()],
            "evaluations": result.evaluations,
        }
    return found


def started_on(source: Path) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-P", __file__, "--search", str(source)]
    return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)


def is_same(before: Any, now: Any) -> bool:
    return np.shape(before) == np.shape(now) and np.allclose(before, now, rtol=0, atol=ROUNDING)


def compare_with(commit: str) -> bool:
    from benchmarks.common import unpack  # not in the searching processes, which may import an earlier fas

    with tempfile.TemporaryDirectory() as folder:
        processes = [started_on(unpack(commit, Path(folder))), started_on(ROOT)]
        outputs = [process.communicate()[0] for process in processes]
    if any(process.returncode for process in processes):
        sys.exit("A search failed; its error stands above.")
    before, now = map(json.loads, outputs)
    print(f"| Route | {commit} (dB) | Working tree (dB) | Differs in |\n| --- | ---: | ---: | --- |")
    are_same = True
    for route in SEARCHES:
        old, new = before[route], now[route]
        differences = [name for name in old if not is_same(old[name], new[name])]
        are_same &= not differences
        print(f"| {route} | {old['levels'][0]:.4f} | {new['levels'][0]:.4f} | {', '.join(differences)} |")
    return are_same


if __name__ == "__main__":
    if sys.argv[1:2] == ["--search"]:
        print(json.dumps(search_all(Path(sys.argv[2]))))
    elif not compare_with(sys.argv[1] if sys.argv[1:] else "HEAD"):
        sys.exit("Some results differ.")
