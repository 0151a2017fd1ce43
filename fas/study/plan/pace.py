"""Fitting the estimates to this machine: by the runs that are stored, or else by its measured speed."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from fas.compiled.threads import one_thread
from fas.formats.stored.netcdf import DamagedFileError, read_run
from fas.study.plan.estimate import SECONDS_PER_RUN
from fas.study.plan.jobs import stored_seeds
from fas.study.plan.sweep import Series, Sweep, run_path

# What the two tasks of `slowness` take on a machine on which estimate.py is right.
_PRODUCT_SECONDS, _SORT_SECONDS = 290e-6, 2450e-6
_TRIAL_SECONDS = 0.08
_MOST_THREADS, _MOST_READ = 64, 3


def slowness(cores: int | None) -> float:
    """How many times longer than estimated a run takes here, with so many running; None on a cluster.

    A matrix product stands for the kernel, and a merge sort for the rest. On a workstation the wall clock
    counts, since shared cores and other programs make the user wait too.
    """
    clock, threads = (time.perf_counter, min(cores, _MOST_THREADS)) if cores else (time.thread_time, 1)
    rng = np.random.default_rng(0)
    matrix, numbers = rng.random((192, 192), np.float32), rng.random(20_000)

    def seconds_for(task: Callable[[], object]) -> float:
        task()
        start, count = clock(), 0
        while (elapsed := clock() - start) < _TRIAL_SECONDS:
            task()
            count += 1
        return elapsed / max(count, 1)

    with one_thread(), ThreadPoolExecutor(threads) as pool:
        product = np.mean(list(pool.map(seconds_for, [lambda: matrix @ matrix] * threads)))
        sort = np.mean(list(pool.map(seconds_for, [lambda: np.sort(numbers, kind="stable")] * threads)))
    return float(np.sqrt(product / _PRODUCT_SECONDS * sort / _SORT_SECONDS))


def paced(sweep: Sweep, runs: Path, slower: float) -> Sweep:
    """The same, with the time that each run will take on a machine of this `slowness`."""
    wanted = set(sweep.file.settings.seeds)

    def seconds(series: Series) -> float:
        stored = stored_seeds(runs, series.key)
        if wanted - stored and (taken := _stored_seconds(runs, series.key, sorted(stored)[:_MOST_READ])):
            return float(np.mean(taken)) + SECONDS_PER_RUN * slower
        if given := sweep.contenders[series.contender].method.parameters.seconds:
            return given + SECONDS_PER_RUN * slower
        return series.needs.seconds * slower

    return replace(
        sweep,
        series=[each._replace(needs=each.needs._replace(seconds=seconds(each))) for each in sweep.series],
    )


def _stored_seconds(runs: Path, key: str, seeds: list[int]) -> list[float]:
    taken = []
    for seed in seeds:
        with suppress(DamagedFileError):  # collecting will name it
            taken.append(float(read_run(run_path(runs, key, seed)).values["cpu_seconds"]))
    return taken
