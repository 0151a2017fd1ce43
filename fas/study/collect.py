"""From the parts of a study to one dataset. docs/results.md describes it."""

from __future__ import annotations

import json
import math
import os
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fas.formats.stored.contents import stored_array
from fas.formats.stored.netcdf import VARIABLES, DamagedFileError, StoredRun, damage_error
from fas.formats.stored.part import read_part, stacked
from fas.study.metrics import Metric, label_of
from fas.study.plan.parts import Part
from fas.study.plan.sweep import Sweep, featured_labels, own_label
from fas.support.sources import logic_digest

if TYPE_CHECKING:
    import xarray as xr

    from fas.pattern.array import Array

_MOST_RECORDS = 1001
_RECORDS_IN_ALL = 10_000_000


def manifest(sweep: Sweep, parts: Sequence[Part]) -> dict[str, Any]:
    """Everything that decides the dataset, so that its hash tells whether a stored one is current."""
    settings, parameter_axes = sweep.file.settings, sweep.parameter_axes
    contenders = [
        {
            "name": contender.name,
            "labels": {"variant": contender.variant}
            | {key: own_label(contender, key) for key in parameter_axes},
            "parameters": {"algorithm": contender.method.name, **contender.method.parameters.in_use()},
        }
        for contender in sweep.contenders
    ]
    return {
        "code": [logic_digest(__name__), *(metric.code for metric in sweep.metrics)],
        "folder": os.path.relpath(sweep.file.path.parent) if sweep.metrics else "",
        "parts": [part.file for part in parts],
        "case_axes": list(sweep.axes.items()),
        "contender_axes": [*parameter_axes.items(), ("variant", list(settings.variants))],
        "seeds": list(settings.seeds),
        "cases": [case._asdict() for case in sweep.cases],
        "contenders": contenders,
        "series": [series[:3] for series in sweep.series],
        "settings": {
            "name": settings.name,
            "baseline": settings.baseline or next(iter(settings.variants)),
            "showcase": settings.showcase,
            "target_db": settings.target_db,
            "skipped": sweep.skipped,
            "problem": sweep.file.problem,
            "variants": settings.variants,
            "cases": settings.cases,
            "featured": featured_labels(sweep),
            "svg": settings.svg,
            "metrics": settings.metrics,
        },
    }


def collect(plan: dict[str, Any], runs: Path, as_public: Callable[[Array], Array]) -> xr.Dataset:
    """`as_public` makes the array that a user's metric is given."""
    import xarray as xr

    case_axes, contender_axes = dict(plan["case_axes"]), dict(plan["contender_axes"])
    axes = {**case_axes, **contender_axes, "seed": plan["seeds"]}
    shape = tuple(map(len, axes.values()))
    case_places = [_place(case_axes, case["labels"]) for case in plan["cases"]]
    contender_places = [_place(contender_axes, contender["labels"]) for contender in plan["contenders"]]
    cases, contenders = plan["cases"], plan["contenders"]
    records = min(max(_RECORDS_IN_ALL // math.prod(shape), 16), _MOST_RECORDS)
    loaded, provenance = _load(plan, runs, records, as_public)
    metrics = {name: ((), "", label_of(name, given)) for name, given in plan["settings"]["metrics"].items()}

    data: dict[str, Any] = {}
    for name, (dimensions, units, long_name) in (VARIABLES | metrics).items():
        placed = [
            ((*case_places[case], *contender_places[contender], seed), value)
            for (case, contender, seed), value in loaded.pop(name, {}).items()
        ]
        if placed:
            about = {"units": units, "long_name": long_name} if units else {"long_name": long_name}
            data[name] = ((*axes, *dimensions), stacked(name, shape, placed), about)

    def describe(
        name: str, own_axes: dict[str, Any], places: list[Any], values: list[Any], **attributes: str
    ) -> None:
        is_text = isinstance(values[0], str)
        array = np.full(
            tuple(map(len, own_axes.values())), "" if is_text else np.nan, object if is_text else float
        )
        for place, value in zip(places, values, strict=True):
            array[place] = value
        data[name] = (tuple(own_axes), array, attributes)

    problems, parameters = (
        [json.dumps(c["settings"]) for c in cases],
        [json.dumps(c["parameters"]) for c in contenders],
    )
    describe("problem", case_axes, case_places, problems, long_name="the problem's settings, as JSON")
    describe(
        "parameters",
        contender_axes,
        contender_places,
        parameters,
        long_name="algorithm and parameters, as JSON",
    )
    names = [contender["name"] for contender in contenders]
    describe(
        "contender", contender_axes, contender_places, names, long_name="the variant with its swept values"
    )
    if "fill" in plan["settings"]["problem"] and not plan["settings"]["cases"]:
        fills = [case["fill"] for case in cases]
        describe("fill", case_axes, case_places, fills, units="1", long_name="fill fraction asked for")
    coordinates = {
        name: (name, _coordinate(labels), {"long_name": name.replace("_", " ")})
        for name, labels in axes.items()
    }
    if "size" in plan["settings"]["problem"]:
        coordinates["size"] = coordinates["grid"]
    attributes = {
        "run_ids": " ".join(sorted({key for *_, key in plan["series"]})),
        "name": plan["settings"]["name"],
        "summary": f"Runs: {len(plan['series']) * len(plan['seeds']):,}. Cases: {len(cases):,}. "
        f"Seeds: {len(plan['seeds']):,}. Variants: {', '.join(contender_axes['variant'])}.",
        "settings": json.dumps(plan["settings"] | {"contenders": names, "case_dimensions": list(case_axes)}),
        **{key: "; ".join(sorted(values)) for key, values in provenance.items()},
    }
    return xr.Dataset(data, coordinates, attributes)


def _place(axes: dict[str, list[Any]], labels: dict[str, Any]) -> tuple[Any, ...]:
    """A variant without some swept parameter stands along the whole of that axis."""
    return tuple(
        slice(None) if labels[key] is None else axis.index(labels[key]) for key, axis in axes.items()
    )


def _coordinate(labels: list[Any]) -> np.ndarray:
    is_text = any(isinstance(label, str) for label in labels)
    return np.array([str(label) for label in labels], object) if is_text else np.array(labels)


def _load(
    plan: dict[str, Any], runs: Path, records: int, as_public: Callable[[Array], Array]
) -> tuple[dict[str, dict[Any, Any]], dict[str, set[str]]]:
    """Each variable and metric by its run; and what made the runs."""
    metrics = [
        Metric(name, given, Path(plan["folder"])) for name, given in plan["settings"]["metrics"].items()
    ]
    loaded: dict[str, dict[Any, Any]] = defaultdict(dict)
    provenance: dict[str, set[str]] = {"software": set(), "cpu": set()}
    for case, contender, seed, run in _runs_of(plan, runs):
        for name, value in run.values.items():
            if name.startswith("history") and len(value) > records:
                value = value[_thinned(len(value), records)]
            loaded[name][case, contender, seed] = value
        for metric in metrics:
            where = _run_name(plan["cases"][case], plan["contenders"][contender], plan["seeds"][seed])
            loaded[metric.name][case, contender, seed] = metric.of(as_public(stored_array(run)), where)
        for name, values in provenance.items():
            values.add(run.attributes[name])
    return loaded, provenance


def _runs_of(plan: dict[str, Any], runs: Path) -> Iterator[tuple[int, int, int, StoredRun]]:
    """Each run, after the places of its case, contender and seed in the manifest."""
    owners = defaultdict(list)  # two variants may name the same search
    for case, contender, key in plan["series"]:
        owners[key].append((case, contender))
    seeds, damaged = {seed: place for place, seed in enumerate(plan["seeds"])}, []
    for path in (runs / file for file in plan["parts"]):
        try:
            part = list(read_part(path))
        except DamagedFileError:
            part = []
        if not part or any(run.attributes["run_id"] not in owners for run in part):
            damaged.append(path)
            continue
        for run in part:
            for case, contender in owners[run.attributes["run_id"]]:
                yield case, contender, seeds[run.attributes["seed"]], run
    if damaged:
        raise damage_error(damaged)


def _run_name(case: dict[str, Any], contender: dict[str, Any], seed: int) -> str:
    labels = case["labels"] | {"variant": contender["name"], "seed": seed}
    return ", ".join(f"{key} {value}" for key, value in labels.items())


def _thinned(count: int, kept: int) -> np.ndarray:
    """Indices that keep the first and the last record, densest at the start, where most happens."""
    return np.arange(kept) + np.rint((count - kept) * np.linspace(0, 1, kept) ** 2).astype(int)
