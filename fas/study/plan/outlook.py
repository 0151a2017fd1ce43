"""What an invocation is about to do to a study: the runs that it needs, and the dataset that it replaces."""

from __future__ import annotations

import json
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from fas.formats.stored.netcdf import UnreadableFileError, read_study
from fas.model.units import duration
from fas.study.plan.estimate import report_seconds
from fas.study.plan.jobs import Job, stored_seeds
from fas.study.plan.sweep import Sweep
from fas.support.sources import digest, file_digest
from fas.support.version import __version__


class Outlook(NamedTuple):
    lines: list[str]
    keep_as: Path | None  # where the earlier dataset goes, if the new one will not hold its runs


def outlook(sweep: Sweep, runs: Path, stale: Path | None, wait: str) -> Outlook:
    """`stale` is the study's dataset, if it has one that is not current; `wait` is the time that it needs."""
    seeds, name = set(sweep.file.settings.seeds), sweep.file.settings.name
    missing = {key: seeds - stored_seeds(runs, key) for key in sweep.distinct_series}
    wanted, to_run = len(missing) * len(seeds), sum(map(len, missing.values()))
    line = f"{name}: {wanted:,} runs wanted, {wanted - to_run:,} stored"
    if to_run:
        line += f"; the rest take an estimated {wait}"
    if not stale:
        return Outlook([f"{line}."], None)
    try:
        return _against_earlier(sweep, stale, missing, line)
    except UnreadableFileError:
        keep_as = _kept_path(stale)
        return Outlook(
            [f"{line}.", f"{name}: its earlier dataset cannot be read, and is kept as {keep_as}."], keep_as
        )


def waiting_seconds(sweep: Sweep, jobs: Sequence[Job], cores: int | None, slower: float) -> float:
    """For a study's searches and its report; on a cluster, their CPU time.

    A run that several studies share counts for the first.
    """
    own = [job.seconds for job in jobs if job.studies[0] == sweep.file.settings.name]
    searching = max(sum(own) / (cores or 1), max(own, default=0))
    return searching + slower * report_seconds(len(sweep.series) * len(sweep.file.settings.seeds))


def wait_text(seconds: float, cores: int | None) -> str:
    where = f"on {cores} core{'s' if cores > 1 else ''}" if cores else "of CPU time"
    return f"{duration(seconds)} {where}"


def _against_earlier(sweep: Sweep, path: Path, missing: dict[str, set[int]], line: str) -> Outlook:
    earlier = read_study(path, ["objective_db", "problem", "parameters"])
    table = earlier.to_dataframe().reset_index().dropna(subset="objective_db")
    held = {
        digest([json.loads(problem), json.loads(parameters)]): set(group.seed.tolist())
        for (problem, parameters), group in table.groupby(["problem", "parameters"])
    }
    known, repeated, replaced = earlier.run_ids.split(), 0, False
    for series in sweep.distinct_series.values():
        method = sweep.contenders[series.contender].method
        parameters = {"algorithm": method.name, **method.parameters.in_use()}
        seeds = held.get(digest([sweep.cases[series.case].settings, parameters]), set())
        repeated += len(seeds & missing[series.key])
        replaced |= bool(seeds) and series.key not in known
    before, now = earlier.software.partition(",")[0], f"fas {__version__}"
    if before == now and not repeated and not replaced:  # another release's is kept, whatever has changed
        return Outlook([f"{line}."], None)
    if before != now:
        reason = f"{before} made them, and the code of {now} differs"
    else:
        reason = "the code that computes them has changed" if replaced else "their files were deleted"
    keep_as = _kept_path(path)
    name = sweep.file.settings.name
    again = f"{repeated:,} runs will be repeated" if repeated else "its runs are replaced"
    return Outlook(
        [f"{line}.", f"{name}: {again}, since {reason}. The earlier dataset is kept as {keep_as}."], keep_as
    )


def _kept_path(path: Path) -> Path:
    return path.with_name(
        f"study-{datetime.fromtimestamp(path.stat().st_mtime):%Y-%m-%d}-{file_digest(path)[:6]}.nc"
    )
