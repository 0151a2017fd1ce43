"""Carrying out one part of a study."""

from __future__ import annotations

import fcntl
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from fas.formats.stored.netcdf import DamagedFileError, StoredRun, damage_error, read_run, write_run
from fas.formats.stored.part import write_part
from fas.model.problem import Problem
from fas.search.registry import choose
from fas.study.folders import run_path
from fas.study.plan.parts import Part
from fas.study.plan.sweep import code_of, run_key
from fas.support.errors import InputError
from fas.support.sources import source_digest


def carry_out(part: Part, runs: Path) -> None:
    """Each run is saved as it ends, so a job that is stopped or tried again repeats none."""
    gathered, damaged = [], []
    for task in part.tasks:
        fresh = dict(_run_missing(task, runs))
        for seed in task["seeds"]:
            path = run_path(runs, task["key"], seed)
            if run := fresh.get(seed) or _intact(path, task["key"], seed):
                name = ", ".join(f"{key} {value}" for key, value in (task["swept"] | {"seed": seed}).items())
                gathered.append((name, run))
            else:
                damaged.append(path)
    if damaged:
        raise damage_error(damaged)
    write_part(runs / part.file, gathered)


def _run_missing(task: dict[str, Any], runs: Path) -> Iterator[tuple[int, StoredRun]]:
    if not (missing := [seed for seed in task["seeds"] if not run_path(runs, task["key"], seed).exists()]):
        return
    from fas.search.run import run

    problem = Problem(**task["problem"])
    method = choose(task["algorithm"], task["parameters"], Path(task["folder"]))
    is_edited = code_of(method, source_digest) != task["sources"]  # far quicker to tell than the key
    if is_edited and run_key(task["problem"], method) != task["key"]:
        raise InputError("the code changed while the study was running; run the same command again.")
    if not method.users_functions:
        run(problem, method, 0, lambda *_: True)  # so that no run's CPU time includes imports and tables
    for seed in missing:
        with _alone(path := run_path(runs, task["key"], seed), seed):
            if not path.exists():
                result = run(problem, method, seed)
                yield seed, write_run(path, result, task["key"])
                print(
                    f"{path}: {result.algorithm} on {problem.geometry}, {result.psll_db:.2f} dB", flush=True
                )


@contextmanager
def _alone(path: Path, seed: int) -> Iterator[None]:
    """Parts of two studies may share a run. Then one waits for the other, on a byte that stands for it."""
    with ExitStack() as stack:
        with suppress(OSError):  # without locks both compute it, and each writes the file by a rename
            path.parent.mkdir(parents=True, exist_ok=True)
            fcntl.lockf(stack.enter_context(path.with_name("lock").open("ab")), fcntl.LOCK_EX, 1, seed)
        yield


def _intact(path: Path, key: str, seed: int) -> StoredRun | None:
    try:
        run = read_run(path)
    except DamagedFileError:
        return None
    return run if (run.attributes["run_id"], run.attributes["seed"]) == (key, seed) else None
