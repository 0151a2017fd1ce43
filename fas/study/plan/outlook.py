"""What an invocation is about to do to a study: the runs that it needs, and the dataset that it replaces."""

from __future__ import annotations

import json
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from fas.formats.stored.netcdf import UnreadableFileError, attributes_of, read_study
from fas.study.folders import RUNS, dataset_of, is_made_from, run_path, stored_seeds
from fas.study.plan.sweep import Sweep
from fas.support.atomic import write_file
from fas.support.sources import digest, file_digest
from fas.support.version import __version__

Runs = dict[tuple[str, int], float]  # the estimated seconds of each, by its key and seed


class Outlook(NamedTuple):
    name: str
    is_current: bool
    wanted: int
    missing: Runs
    remarks: list[str]
    keep_as: Path | None  # where the earlier dataset goes, if it holds runs that exist nowhere else
    is_readable: bool  # that dataset


def is_collected(dataset: Path, manifest_digest: str) -> bool:
    with suppress(UnreadableFileError):
        return dataset.exists() and attributes_of(dataset).get("manifest") == manifest_digest
    return False


def outlook(sweep: Sweep, is_current: bool) -> Outlook:
    seeds, name = set(sweep.file.settings.seeds), sweep.file.settings.name
    missing = {
        (key, seed): series.needs.seconds
        for key, series in sweep.distinct_series.items()
        for seed in seeds - stored_seeds(RUNS, key)
    }
    dataset, loss, is_readable = dataset_of(name), None, True
    try:
        loss = None if is_current or not dataset.exists() else _loss(sweep, dataset, missing)
    except UnreadableFileError:
        loss, is_readable = "its dataset cannot be read", False
    keep_as = _kept_path(dataset) if loss else None
    said = [f"{loss}. The earlier dataset is kept as {keep_as}."] if loss else []
    said += sweep.remarks
    remarks = [
        *(f"{name} skips {reason}" for reason in sweep.skipped[:10]),
        *(f"{name}: {text}" for text in said),
    ]
    return Outlook(
        name, is_current, len(sweep.distinct_series) * len(seeds), missing, remarks, keep_as, is_readable
    )


def keep(outlook: Outlook) -> None:
    """A sound dataset also stays in its place, until the new one is ready."""
    if outlook.keep_as and not outlook.keep_as.exists():
        write_file(outlook.keep_as, dataset_of(outlook.name).read_bytes())
    if not outlook.is_readable:
        dataset_of(outlook.name).unlink()


def _loss(sweep: Sweep, dataset: Path, missing: Runs) -> str | None:
    """Why the dataset must be kept, if it must."""
    earlier = read_study(dataset, ["objective_db", "problem", "parameters"])
    table = earlier.to_dataframe().reset_index().dropna(subset="objective_db")
    held = {
        digest([json.loads(problem), json.loads(parameters)]): group.seed.tolist()
        for (problem, parameters), group in table.groupby(["problem", "parameters"])
    }
    keys, repeated, has_new_code = set(earlier.attrs["run_ids"].split()), 0, False
    for series in sweep.distinct_series.values():
        method = sweep.contenders[series.contender].method
        parameters = {"algorithm": method.name, **method.parameters.in_use()}
        seeds = held.get(digest([sweep.cases[series.case].settings, parameters]), [])
        repeated += sum((series.key, seed) in missing for seed in set(seeds))
        has_new_code |= bool(seeds) and series.key not in keys
    before, now = earlier.attrs["software"].partition(",")[0], f"fas {__version__}"
    if before != now:
        reason = f"{before} made them, and the code of {now} differs"
    elif has_new_code:
        reason = "the code that computes them has changed"
    elif not is_made_from(
        dataset, (run_path(RUNS, key, seed) for key in keys for seed in earlier.seed.values)
    ):
        reason = "their files were deleted" if repeated else "the files of some were deleted"
    else:
        return None
    return f"{f'{repeated:,} runs will be repeated' if repeated else 'its runs are replaced'}, since {reason}"


def _kept_path(path: Path) -> Path:
    return path.with_name(
        f"study-{datetime.fromtimestamp(path.stat().st_mtime):%Y-%m-%d}-{file_digest(path)[:6]}.nc"
    )
