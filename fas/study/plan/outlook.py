"""What an invocation is about to do to a study: the runs that it needs, and the dataset that it replaces."""

from __future__ import annotations

import json
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from fas.formats.stored.netcdf import DamagedFileError, read_study
from fas.model.units import duration
from fas.study.plan.jobs import stored_seeds
from fas.study.plan.sweep import Sweep
from fas.support.sources import digest, file_digest
from fas.support.version import __version__


class Outlook(NamedTuple):
    lines: list[str]
    keep_as: Path | None  # where the earlier dataset goes, if the new one will not hold its runs


def outlook(sweep: Sweep, runs: Path, stale: Path | None, cores: int | None) -> Outlook:
    """`stale` is the study's dataset, if it has one that is not current."""
    seeds, name = set(sweep.file.settings.seeds), sweep.file.settings.name
    distinct = sweep.distinct_series
    missing = {key: seeds - stored_seeds(runs, key) for key in distinct}
    wanted, to_run = len(distinct) * len(seeds), sum(map(len, missing.values()))
    seconds = sum(len(missing[key]) * series.needs.seconds for key, series in distinct.items())
    line = f"{name}: {wanted:,} runs wanted, {wanted - to_run:,} stored"
    if to_run:
        where = f"on {cores} core{'s' if cores > 1 else ''}" if cores else "of CPU time"
        line += f"; the rest take an estimated {duration(seconds / min(cores or 1, to_run))} {where}"
    with suppress(DamagedFileError):
        if stale:
            return _against_earlier(sweep, stale, missing, line)
    return Outlook([f"{line}."], None)


def _against_earlier(sweep: Sweep, path: Path, missing: dict[str, set[int]], line: str) -> Outlook:
    earlier = read_study(path, ["objective_db", "problem", "parameters"])
    table = earlier.to_dataframe().reset_index().dropna(subset="objective_db")
    held = {
        digest([json.loads(problem), json.loads(parameters)]): set(group.seed.tolist())
        for (problem, parameters), group in table.groupby(["problem", "parameters"])
    }
    known, repeated, replaced = earlier.attrs.get("run_ids", "").split(), 0, False
    for series in sweep.distinct_series.values():
        method = sweep.contenders[series.contender].method
        parameters = {"algorithm": method.name, **method.parameters.in_use()}
        seeds = held.get(digest([sweep.cases[series.case].settings, parameters]), set())
        repeated += len(seeds & missing[series.key])
        replaced |= bool(seeds) and series.key not in known
    if not repeated and not replaced:
        return Outlook([f"{line}."], None)
    before, now = earlier.attrs.get("software", "").partition(",")[0], f"fas {__version__}"
    if before != now:
        reason = f"{before} made them, and the code of {now} differs"
    else:
        reason = "the code that computes them has changed" if replaced else "their files were deleted"
    keep_as = path.with_name(
        f"study-{datetime.fromtimestamp(path.stat().st_mtime):%Y-%m-%d}-{file_digest(path)[:6]}.nc"
    )
    name = sweep.file.settings.name
    again = f"{repeated:,} runs will be repeated" if repeated else "its runs are replaced"
    return Outlook(
        [f"{line}.", f"{name}: {again}, since {reason}. The earlier dataset is kept as {keep_as}."], keep_as
    )
