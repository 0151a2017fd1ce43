"""Packing the missing runs into jobs, and carrying one job out."""

from __future__ import annotations

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from fas.model.problem import Problem
from fas.search.registry import choose
from fas.study.plan.sweep import Series, Sweep, run_key, run_path
from fas.support.errors import InputError
from fas.support.sources import digest

_CLUSTER_SECONDS = 900.0
_LOCAL_SECONDS = (6.0, 50.0)  # long enough to hide a job's start, short enough to keep all cores busy
_JOBS_PER_CORE = 4


@dataclass
class Job:
    studies: list[str]
    seconds: float = 0.0
    memory_mb: float = 0.0
    tasks: list[dict[str, Any]] = field(default_factory=list)

    def as_json(self) -> str:
        return json.dumps(asdict(self))

    @property
    def description(self) -> str:
        """Such as `paper: 50x50, M 300, cga and iga, seeds 0-29`."""
        grids, counts, variants = (
            _listed([str(task["labels"][key]) for task in self.tasks])
            for key in ("grid", "active", "variant")
        )
        seeds = sorted({seed for task in self.tasks for seed in task["seeds"]})
        is_range = len(seeds) > 1 and seeds[-1] - seeds[0] == len(seeds) - 1
        which = f"{seeds[0]}-{seeds[-1]}" if is_range else _listed(list(map(str, seeds)))
        return f"{_listed(self.studies)}: {grids}, M {counts}, {variants}, seeds {which}"

    @property
    def name(self) -> str:
        """The description as a file and a scheduler can take it, with a hash that tells jobs apart."""
        return f"{safe_name(self.description)[:100]}_{digest(self.as_json())[:8]}"

    def minutes_allowed(self, attempt: int) -> int:
        return math.ceil((5 * self.seconds / 60 + 10) * attempt)

    def megabytes_allowed(self, attempt: int) -> int:
        return math.ceil(self.memory_mb * attempt)


def _listed(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    return "+".join(names) if len(names) <= 4 else f"{names[0]}..{names[-1]}"


def safe_name(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9.+-]+", "_", text).strip("_") or "study"


def stored_seeds(runs: Path, key: str) -> set[int]:
    names = (path.stem.removeprefix("seed-") for path in (runs / key).glob("seed-*.nc"))
    return {int(name) for name in names if name.isdecimal()}


def load_job(path: Path) -> Job:
    return Job(**json.loads(path.read_text()))


def pack(sweeps: Sequence[Sweep], runs: Path, cores: int | None) -> list[Job]:
    """Jobs for the runs that `runs` lacks, each run once. `cores` is None on a cluster."""
    wanted_by: dict[tuple[str, int], list[str]] = defaultdict(list)
    sources: dict[str, tuple[Sweep, Series]] = {}
    for sweep in sweeps:
        for series in sweep.distinct_series.values():
            sources.setdefault(series.key, (sweep, series))
            present = stored_seeds(runs, series.key)
            for seed in sweep.file.settings.seeds:
                if seed not in present:
                    wanted_by[series.key, seed].append(sweep.file.settings.name)
    # A job serves one set of studies, so that building one study runs nothing for another.
    groups: dict[tuple[str, ...], list[tuple[str, int]]] = defaultdict(list)
    for run, studies in wanted_by.items():
        groups[tuple(studies)].append(run)
    total = sum(sources[key][1].needs.seconds for key, _ in wanted_by)
    length = (
        min(max(total / (cores * _JOBS_PER_CORE), _LOCAL_SECONDS[0]), _LOCAL_SECONDS[1])
        if cores
        else _CLUSTER_SECONDS
    )
    return [job for studies, group in groups.items() for job in _fill(list(studies), group, sources, length)]


def _fill(
    studies: list[str], group: list[tuple[str, int]], sources: dict[str, tuple[Sweep, Series]], length: float
) -> Iterator[Job]:
    """Jobs of about equal length."""
    if minutes := sources[group[0][0]][0].file.settings.job_minutes:
        length = 60 * minutes
    total = sum(sources[key][1].needs.seconds for key, _ in group)
    length, job = total / math.ceil(total / length), Job(studies)
    for key, seed in group:
        sweep, series = sources[key]
        if job.seconds >= length:
            yield job
            job = Job(studies)
        if not job.tasks or job.tasks[-1]["key"] != key:
            method = sweep.contenders[series.contender].method
            job.tasks.append(
                {
                    "key": key,
                    "labels": sweep.cases[series.case].labels
                    | {"variant": sweep.contenders[series.contender].variant},
                    "seconds": series.needs.seconds,
                    "problem": sweep.cases[series.case].settings,
                    "algorithm": method.name,
                    "parameters": method.parameters.model_dump(),
                    "folder": str(sweep.file.path.parent.resolve()),
                    "seeds": [],
                }
            )
        job.tasks[-1]["seeds"].append(seed)
        job.seconds += series.needs.seconds
        job.memory_mb = max(job.memory_mb, series.needs.memory_mb)
    yield job


def carry_out(job: Job, runs: Path) -> None:
    """Each run is saved as it ends, so a job that is stopped or tried again repeats none."""
    from fas.formats.stored.netcdf import write_run
    from fas.search.run import run

    for task in job.tasks:
        problem = Problem(**task["problem"])
        method = choose(task["algorithm"], task["parameters"], Path(task["folder"]))
        if run_key(task["problem"], method) != task["key"]:
            raise InputError("the code changed while the study was running; run the same command again.")
        if method.source is None:
            run(problem, method, 0, lambda *_: True)  # so that no run's CPU time includes imports and tables
        for seed in task["seeds"]:
            if not (path := run_path(runs, task["key"], seed)).exists():
                result = run(problem, method, seed)
                write_run(path, result, task["key"])
                print(
                    f"{path}: {result.algorithm} on {problem.geometry}, {result.psll_db:.2f} dB", flush=True
                )
