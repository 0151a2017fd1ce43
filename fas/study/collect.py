"""From run files to one dataset. docs/results.md describes it."""

from __future__ import annotations

import json
import math
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fas.formats.stored.netcdf import VARIABLES, DamagedFileError, StoredRun, read_run
from fas.study.plan.sweep import Sweep, featured_labels, own_label, run_path
from fas.support.errors import InputError
from fas.support.sources import logic_digest

if TYPE_CHECKING:
    import xarray as xr

_MOST_RECORDS = 1001
_RECORDS_IN_ALL = 10_000_000


def manifest(sweep: Sweep) -> dict[str, Any]:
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
        "code": logic_digest(__name__),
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
        },
    }


def collect(plan: dict[str, Any], runs: Path) -> xr.Dataset:
    import xarray as xr

    case_axes, contender_axes = dict(plan["case_axes"]), dict(plan["contender_axes"])
    axes = {**case_axes, **contender_axes, "seed": plan["seeds"]}
    shape = tuple(map(len, axes.values()))
    case_places = [_place(case_axes, case["labels"]) for case in plan["cases"]]
    contender_places = [_place(contender_axes, contender["labels"]) for contender in plan["contenders"]]
    loaded, provenance = _load(plan, runs, min(max(_RECORDS_IN_ALL // math.prod(shape), 16), _MOST_RECORDS))

    data: dict[str, Any] = {}
    for name, (dimensions, units, long_name) in VARIABLES.items():
        if not (parts := loaded.pop(name, None)):
            continue
        inner = tuple(map(max, zip(*(part.shape for part in parts.values()), strict=True)))
        array = np.zeros(shape + inner, np.int8) if name == "layout" else np.full(shape + inner, np.nan)
        for (case, contender, seed), part in parts.items():
            array[(*case_places[case], *contender_places[contender], seed, *map(slice, part.shape))] = part
        data[name] = ((*axes, *dimensions), array, {"units": units, "long_name": long_name})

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

    cases, contenders = plan["cases"], plan["contenders"]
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
    plan: dict[str, Any], runs: Path, records: int
) -> tuple[dict[str, dict[Any, np.ndarray]], dict[str, set[str]]]:
    loaded: dict[str, dict[Any, np.ndarray]] = {}
    provenance: dict[str, set[str]] = {"software": set(), "cpu": set()}
    damaged = []
    for case, contender, key in plan["series"]:
        for index, seed in enumerate(plan["seeds"]):
            if (run := _intact(path := run_path(runs, key, seed), key, seed)) is None:
                damaged.append(str(path))
                continue
            for name, value in run.values.items():
                if name.startswith("history") and len(value) > records:
                    value = value[_thinned(len(value), records)]
                loaded.setdefault(name, {})[case, contender, index] = value
            for name, values in provenance.items():
                values.add(run.attributes[name])
    if damaged:
        raise InputError(
            "these run files are damaged, or not what their names say, so nothing was collected. "
            f"To recompute them, run\n  rm {shlex.join(sorted(set(damaged)))}\n"
            "and then the same command again."
        )
    return loaded, provenance


def _intact(path: Path, key: str, seed: int) -> StoredRun | None:
    try:
        run = read_run(path)
    except DamagedFileError:
        return None
    return run if (run.attributes["run_id"], run.attributes["seed"]) == (key, seed) else None


def _thinned(count: int, kept: int) -> np.ndarray:
    """Indices that keep the first and the last record, densest at the start, where most happens."""
    return np.arange(kept) + np.rint((count - kept) * np.linspace(0, 1, kept) ** 2).astype(int)
