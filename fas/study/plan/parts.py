"""Packing a study's runs into parts. A part is one job's runs, all of one array and one variant."""

from __future__ import annotations

import math
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from fas.formats.stored.upgrade import FORMAT_VERSION
from fas.study.folders import run_path
from fas.study.plan.sweep import Series, Sweep, code_of
from fas.support.sources import digest, source_digest

_PART_SECONDS = 30.0  # long enough to hide a job's start, short enough to keep all cores busy
_MOST_FULL_PARTS = 1000  # Snakemake's time to schedule grows with the square of the jobs
_SHORT_SECONDS = 60.0  # a cluster's profile puts several shorter parts into one job
_SLOWEST = 5  # a node's time over the estimate, at most


@dataclass
class Part:
    folder: str  # such as 50x50/M300/iga, or with named cases small/iga
    seconds: float = 0.0
    memory_mb: float = 0.0
    tasks: list[dict[str, Any]] = field(default_factory=list)  # a search, and the seeds to run it with

    @cached_property
    def name(self) -> str:
        """Such as scan-0..30_seeds-0..9_1f0c55ab27. It ends in a key of the runs, so it cannot go stale."""
        values = {key: [task["swept"].get(key) for task in self.tasks] for key in self.tasks[0]["swept"]}
        values["seeds"] = sorted({seed for task in self.tasks for seed in task["seeds"]})
        spans = (f"{key}-{'..'.join(map(str, dict.fromkeys([v[0], v[-1]])))}" for key, v in values.items())
        runs = [[task["key"], task["swept"], task["seeds"]] for task in self.tasks]
        return f"{_file_name('_'.join(spans))}_{digest([FORMAT_VERSION, self.folder, runs])[:10]}"

    @property
    def file(self) -> str:
        """Within the folder of runs."""
        return f"parts/{self.folder}/{self.name}.nc"

    def run_files(self, runs: Path) -> Iterator[Path]:
        return (run_path(runs, task["key"], seed) for task in self.tasks for seed in task["seeds"])

    @property
    def is_short(self) -> bool:
        return self.seconds < _SHORT_SECONDS

    def minutes_allowed(self, attempt: int) -> int:
        spare = 3 if self.is_short else 10  # to start and to compile; those of a group add up
        return math.ceil((_SLOWEST * self.seconds / 60 + spare) * attempt)

    def megabytes_allowed(self, attempt: int) -> int:
        return math.ceil(self.memory_mb * attempt)


def pack(sweep: Sweep) -> list[Part]:
    """By the estimates alone, so that the parts are the same on every machine, whatever is stored."""
    settings = sweep.file.settings
    total = len(settings.seeds) * sum(series.needs.seconds for series in sweep.series)
    length = 60 * (settings.job_minutes or 0) or max(_PART_SECONDS, total / _MOST_FULL_PARTS)
    by_names: dict[tuple[str, ...], list[Part]] = defaultdict(list)
    for series in sweep.series:
        names, task = _names_and_task(sweep, series)
        parts = by_names[names]
        for seed in settings.seeds:
            if not parts or parts[-1].seconds + series.needs.seconds / 2 > length:
                parts.append(Part("/".join(map(_file_name, names))))
            part = parts[-1]
            if not part.tasks or seed == settings.seeds[0]:
                part.tasks.append(task | {"seeds": []})
            part.tasks[-1]["seeds"].append(seed)
            part.seconds += series.needs.seconds
            part.memory_mb = max(part.memory_mb, series.needs.memory_mb)
    return [part for parts in by_names.values() for part in parts]


def _names_and_task(sweep: Sweep, series: Series) -> tuple[tuple[str, ...], dict[str, Any]]:
    """The names are those of the part's folders."""
    case, contender = sweep.cases[series.case], sweep.contenders[series.contender]
    further = dict(case.labels)
    array = [further.pop("grid"), f"M{further.pop('active')}"]
    names = [*([further.pop("case")] if "case" in further else array), contender.variant]
    return tuple(map(str, names)), {
        "key": series.key,
        "sources": code_of(contender.method, source_digest),
        "swept": further | contender.swept,
        "problem": case.settings,
        "algorithm": contender.method.name,
        "parameters": contender.method.parameters.in_use(),
        "folder": os.path.relpath(sweep.file.path.parent),
    }


def _file_name(text: str) -> str:
    """Also safe in a scheduler's command. Two names that become one are told apart by the part's key."""
    return re.sub(r"[^\w.+-]+", "_", text)[:50].strip("._") or "unnamed"
