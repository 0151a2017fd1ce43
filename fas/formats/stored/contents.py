"""What a stored run, or one run of a stored study, holds: its array, or its whole result."""

from __future__ import annotations

import json
import re
from collections.abc import Collection
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fas.formats.stored.netcdf import VARIABLES, StoredRun, attributes_of, read_run, read_study
from fas.formats.stored.upgrade import STUDY, problem_settings
from fas.model.drive import Drive
from fas.model.problem import Problem
from fas.pattern.array import Array, Source, array_of
from fas.search.registry import ALGORITHMS, built_in
from fas.search.result import HISTORY, SearchResult
from fas.support.errors import InputError, suggest

if TYPE_CHECKING:
    import xarray as xr


def holds_a_study(path: Path) -> bool:
    return attributes_of(path).get("kind") == STUDY


def read_stored_array(path: Path, select: str | None) -> Array:
    """A run's array, or that of a study's best run among those selected."""
    if not holds_a_study(path):
        return stored_array(read_run(path)).replaced(source=Source())
    conditions = filter(None, re.split(r",(?=\s*\w+\s*=)", select or ""))  # a value may hold commas
    selection = [
        (key.strip(), value.strip()) for key, _, value in (each.partition("=") for each in conditions)
    ]
    study = read_study(path)
    best = best_run(study, selection, path)
    where = ", ".join(f"{name} {best[name].item()}" for name in study.psll_db.dims)
    notes = (f"the study's best run: {where}",)
    return stored_array(as_stored_run(best)).replaced(source=Source(), notes=notes)


def best_run(study: xr.Dataset, selection: Collection[tuple[str, object]], path: Path) -> xr.Dataset:
    """The best of the runs that have the selected value of each of some swept settings."""
    keys = [*map(str, study.psll_db.dims), *(name for name in ("size", "fill") if name in study)]
    ranking = ranking_db(study)
    for key, wanted in selection:
        if key not in (*keys, "size"):
            raise InputError(f"{path} has no dimension '{key}': {suggest(key, keys)}", "select")
        values = study["grid" if key == "size" else key]
        labels = np.vectorize(_label, otypes=[object])(values.values)
        is_wanted = labels == _label(wanted)
        if isinstance(wanted, int | float):
            is_wanted |= values.values == wanted
        if not is_wanted.any():
            remedy = suggest(wanted, dict.fromkeys(labels.ravel()))
            raise InputError(f"{path} has no {key} '{_label(wanted)}': {remedy}", "select")
        ranking = ranking.where(values.copy(data=is_wanted))
    if ranking.isnull().all():
        asked = ", ".join(f"{key}={_label(value)}" for key, value in selection)
        raise InputError(f"{path} has no run for {asked}; select another case.", "select")
    return study.isel(ranking.argmin(...))


def _label(value: object) -> str:
    if isinstance(value, list | tuple):
        return json.dumps(value, default=str)
    return f"{value:g}" if isinstance(value, float) else str(value)


def as_stored_run(run: xr.Dataset) -> StoredRun:
    """One run of a study, as its own file holds it, but for a long history, which a study thins."""
    parameters = json.loads(run.parameters.item())
    algorithm, problem = parameters.pop("algorithm"), run.problem.item()
    if algorithm in ALGORITHMS:  # a study holds the one that was asked for, and a run the one that ran
        method = built_in(algorithm, parameters).on(stored_problem(problem))
        algorithm, parameters = method.name, method.parameters.in_use()
    attributes = {"problem": problem, "algorithm": algorithm, "parameters": json.dumps(parameters)}
    values = {name: run[name].values for name in VARIABLES if name in run}
    return StoredRun(attributes | {"seed": run.seed.item()}, values)


def stored_result(run: StoredRun) -> SearchResult:
    attributes, values = run
    array = stored_array(run)
    assert array.problem
    is_record = ~np.isnan(values["history_step"])  # a study pads its histories to the longest
    columns = [values[f"history_{name}"][is_record] for name in HISTORY.names or ()]
    return SearchResult(
        problem=array.problem,
        algorithm=attributes["algorithm"],
        parameters=json.loads(attributes["parameters"]),
        seed=int(attributes["seed"]),
        psll_db=float(values["psll_db"]),
        objective_db=float(values["objective_db"]),
        evaluations=int(values["evaluations"]),
        cpu_seconds=float(values["cpu_seconds"]),
        array=array,
        history=np.rec.fromarrays(columns, dtype=HISTORY),
    )


def level_db(study: xr.Dataset) -> xr.DataArray:
    """By which runs are compared: the PSLL, or with an envelope or quiet zones the objective."""
    has_weights = study.margin_db.notnull()
    if "quiet_zone_db" in study:
        has_weights |= study.quiet_zone_db.notnull().any("zone")
    return study.objective_db.where(has_weights, study.psll_db)


def ranking_db(study: xr.Dataset) -> xr.DataArray:
    """That level, with the runs that miss `beamwidth` or their ripple behind all others."""
    return level_db(study) + 1000 * ((study.beamwidth_excess_deg > 0) | (study.ripple_excess_db > 0))


def stored_array(run: StoredRun) -> Array:
    """A study pads each run's variables to the largest."""
    problem, values = stored_problem(run.attributes["problem"]), run.values
    drive = Drive.of(_unpadded(values["weights"]) @ np.array([1, 1j]))
    if problem.ports.is_free:
        problem = problem.placed(_unpadded(values["positions"]))
        return array_of(problem.allowed, problem, drive)
    rows, columns = (*problem.grid.shape, 1)[:2]
    return array_of((values["layout"][:rows, :columns] == 1).reshape(problem.grid.shape), problem, drive)


def _unpadded(rows: np.ndarray) -> np.ndarray:
    return rows[~np.isnan(rows[:, 0])]


@lru_cache(maxsize=64)
def stored_problem(settings: str) -> Problem:
    return Problem(True, **problem_settings(settings))
