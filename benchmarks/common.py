"""Timing and printing."""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numba
import numpy as np

import fas

PAPER = fas.Problem(fas.Grid(50, 50), 300, mainlobe="box")
LARGE = fas.Problem("200x200", fill=0.4, aperture="circle", mainlobe="ellipse:0.016")
FAS = [sys.executable, "-m", "fas"]
# From a small process of its own, since a child starts with its parent's peak memory.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""
numba.set_num_threads(1)
warnings.simplefilter("ignore", UserWarning)  # those that come with a result


def interleaved(tasks: Sequence[Callable[[], object]], rounds: int) -> np.ndarray:
    """Median seconds of each task. They take turns, so that a busy machine slows all alike."""
    seconds = np.empty((rounds + 1, len(tasks)))
    for row in seconds:
        for index, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            row[index] = time.perf_counter() - start
    return np.median(seconds[1:], axis=0)


def command(arguments: Sequence[object], folder: Path | str, **environment: str) -> tuple[float, float, str]:
    """Wall seconds, peak memory in MB of the largest process, and the output."""
    launch = [sys.executable, "-c", _MEASURE, *map(str, arguments)]
    done = subprocess.run(launch, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    seconds, kilobytes = map(float, done.stdout.split()[-2:])
    return seconds, kilobytes / 1024, done.stdout + done.stderr


def unpack(commit: str, folder: Path) -> Path:
    """The files of a commit of this checkout."""
    archive = subprocess.run(
        ["git", "archive", commit], cwd=Path(__file__).parents[1], stdout=subprocess.PIPE
    )
    if archive.returncode:
        sys.exit(f"{commit} is no commit of this checkout.")
    subprocess.run(["tar", "x"], cwd=folder, input=archive.stdout, check=True)
    return folder.resolve()


def random_layouts(shape: tuple[int, int], active: int, count: int) -> np.ndarray:
    rng = np.random.default_rng(0)
    return np.array([rng.permutation(np.prod(shape)).reshape(shape) < active for _ in range(count)])


def median_level(problem: fas.Problem, seeds: int, **parameters: float) -> float:
    runs = (fas.optimize(problem, seed=seed, **parameters) for seed in range(seeds))
    return float(np.median([run.objective_db for run in runs]))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
