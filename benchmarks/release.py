"""This code against the release f9127a1, which it takes from the git history"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import command, print_table

RELEASE = "f9127a1"
ROUNDS = 3
ROOT = Path(__file__).parents[1]
_FIRST_RUN = """
import time, fas
result = fas.optimize(fas.Problem("50x50", 300), steps=8000)
print(time.process_time() - result.cpu_seconds)
"""
_LATER_RUN = """
import json, time, numpy as np, fas, warnings
warnings.simplefilter("ignore")
problem = fas.Problem("50x50", 300)
stack = np.array([fas.optimize(problem, seed=seed, steps=300).layout for seed in range(20)])
runs = [fas.optimize(problem, seed=seed) for seed in range(2)]
def seconds():
    start = time.process_time()
    fas.psll(stack, problem)
    return (time.process_time() - start) / len(stack)
rate = sum(run.evaluations for run in runs) / sum(run.cpu_seconds for run in runs)
print(json.dumps([rate, runs[0].psll_db, 1e6 * np.median([seconds() for _ in range(200)])]))
"""


def measure(source: Path) -> list[float]:
    with tempfile.TemporaryDirectory() as cache:
        environment = {"NUMBA_CACHE_DIR": cache, "NUMBA_NUM_THREADS": "1", "PYTHONPATH": str(source)}
        first, second, later = (
            json.loads(command([sys.executable, "-c", script], source, **environment)[2].splitlines()[0])
            for script in (_FIRST_RUN, _FIRST_RUN, _LATER_RUN)
        )
    return [first - second, *later]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", RELEASE, "fas"], cwd=ROOT, capture_output=True, check=True
        )
        subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
        old, new = np.median([[measure(Path(folder)), measure(ROOT)] for _ in range(ROUNDS)], axis=0)
    names = [
        "First compilation (CPU s)",
        "Steps a second, default run",
        "Its level (dB)",
        "An optimised layout (µs)",
    ]
    rows = [
        [name, f"{a:,.2f}", f"{b:,.2f}", f"{b / a:.2f}×"] for name, a, b in zip(names, old, new, strict=True)
    ]
    print_table(["The paper's case", RELEASE, "Now", "Ratio"], rows)
