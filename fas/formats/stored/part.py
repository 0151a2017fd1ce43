"""The file of one part of a study: the variables of a run's file, along a first dimension `run`."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fas.formats.stored.netcdf import RUN_ATTRIBUTES, VARIABLES, StoredRun, read_classic, write_classic
from fas.formats.stored.upgrade import PART


def write_part(path: Path, named_runs: Sequence[tuple[str, StoredRun]]) -> None:
    """A run's name tells it from the others, as "scan 30, seed 2" does."""
    names, runs = zip(*named_runs, strict=True)
    attributes = {
        key: json.dumps([run.attributes[key] for run in runs], default=int) for key in RUN_ATTRIBUTES
    }
    values = {
        name: stacked(name, (len(runs),), found)
        for name in VARIABLES
        if (found := [((row,), run.values[name]) for row, run in enumerate(runs) if name in run.values])
    }
    write_classic(path, PART, attributes, values, names)


def read_part(path: Path) -> Iterator[StoredRun]:
    """Their variables stay padded, but for the histories."""
    attributes, values = read_classic(path, PART)
    columns = [json.loads(attributes[key]) for key in RUN_ATTRIBUTES]
    for row, own in enumerate(zip(*columns, strict=True)):
        records = np.isfinite(values["history_step"][row]).sum()
        yield StoredRun(
            dict(zip(RUN_ATTRIBUTES, own, strict=True)),
            {name: each[row, :records] if "history" in name else each[row] for name, each in values.items()},
        )


def stacked(
    name: str, shape: tuple[int, ...], values: Sequence[tuple[tuple[int | slice, ...], np.ndarray]]
) -> np.ndarray:
    """A variable of several runs, each at its place in `shape`. Padded with NaN, and `layout` with 0."""
    inner = tuple(map(max, zip(*(np.shape(value) for _, value in values), strict=True)))
    array = np.zeros(shape + inner, np.int8) if name == "layout" else np.full(shape + inner, np.nan)
    for place, value in values:
        array[(*place, *map(slice, np.shape(value)))] = value
    return array
