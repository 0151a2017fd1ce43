"""Expanding a study into cases × contenders × seeds, and naming each run by what decides its result.

A *case* is one problem. A *contender* is a variant with one value for each parameter that it sweeps.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from fas.formats.read.settings import named_files, with_antenna_files, with_layout_files
from fas.model.antenna.as_read import antenna_as_read, antenna_notes
from fas.model.keys import ProblemSettings
from fas.model.ports.grid import Grid, Ports, parse_shape
from fas.model.ports.settings import PortSettings
from fas.model.problem import Problem
from fas.model.settings import about
from fas.model.units import WAVELENGTH
from fas.search.registry import Method, choose
from fas.study.plan.config import MAX_RUNS, PROBLEM_KEYS, StudyFile, overridden
from fas.study.plan.estimate import Estimate, estimate
from fas.support.errors import ConflictError, InputError, brief
from fas.support.sources import digest, file_logic_digest, logic_digest

MAX_CASES = 20_000
MAX_CELLS = 1_000_000  # of the dataset, which also has room for combinations that do not occur
MAX_LAYOUT_CELLS = 2_000_000_000
_TAKEN = (
    "case", "variant", "seed", "x", "y", "port", "xy", "re_im", "zone", "record", "move",
    "layout", "positions", "weights", "evaluations", "problem", "parameters",
)  # fmt: skip
_LIST_VALUED = [
    "ports",
    *(name for name, field in ProblemSettings.model_fields.items() if about(field).is_list),
]
Label = str | int | float | bool


class Case(NamedTuple):
    labels: dict[str, Label]
    settings: dict[str, Any]
    fill: float
    ports: tuple[int, int]  # the shape of its stored layout


class Contender(NamedTuple):
    name: str
    variant: str
    swept: dict[str, Label]
    method: Method


class Series(NamedTuple):
    """One contender on one case: a run for each seed."""

    case: int
    contender: int
    key: str
    needs: Estimate


@dataclass(frozen=True)
class Sweep:
    file: StudyFile
    axes: dict[str, list[Label]]  # of the cases: grid, active, then whatever else is swept
    cases: list[Case]
    contenders: list[Contender]
    series: list[Series]
    skipped: list[str]
    notes: list[str]  # this and the next: what the user should know before the runs
    warnings: list[str]

    @cached_property
    def distinct_series(self) -> dict[str, Series]:
        """By key, since two variants may name the same search."""
        return {series.key: series for series in self.series}

    @cached_property
    def parameter_axes(self) -> dict[str, list[Label]]:
        """A variant that uses a swept parameter without sweeping it adds its own value to the axis."""
        names = dict.fromkeys(name for contender in self.contenders for name in contender.swept)
        found = {name: [own_label(contender, name) for contender in self.contenders] for name in names}
        return {
            name: _ordered([each for each in labels if each is not None]) for name, labels in found.items()
        }


def own_label(contender: Contender, parameter: str) -> Label | None:
    if parameter in contender.swept:
        return contender.swept[parameter]
    in_use = contender.method.parameters.in_use()
    return _label(in_use[parameter]) if parameter in in_use else None


def run_key(settings: dict[str, Any], method: Method) -> str:
    """The same key means the same settings and the same numerical code."""
    code = logic_digest(method.module, "fas.search.run")
    own_code = method.source and file_logic_digest(method.source)
    return digest([settings, method.name, method.parameters.in_use(), code, own_code])


def run_path(runs: Path, key: str, seed: int) -> Path:
    return runs / key / f"seed-{seed}.nc"


def expand(file: StudyFile) -> Sweep:
    with file.blaming():
        options = {key: _options(key, value) for key, value in file.problem.items()}
        variants = [math.prod(map(_length, given.values())) for given in file.settings.variants.values()]
        _check_count(
            math.prod(map(len, options.values())) * max(len(file.settings.cases), 1),
            sum(variants),
            len(file.settings.seeds),
        )
    contenders = list(_contenders(file))
    swept = [key for key, values in options.items() if values is file.problem[key]]
    named = ["case"] if file.settings.cases else []
    extra = [key for key in swept if key not in ("grid", "size", "active", "fill")]
    axes: dict[str, list[Label]] = {key: [] for key in ("grid", "active", *named, *extra)}
    cases: dict[tuple[Label, ...], Case] = {}
    series: list[Series] = []
    skipped: list[str] = []
    notes: list[str] = []
    warnings: list[str] = []
    for name, values in product(file.settings.cases or [""], product(*options.values())):
        within = ("cases", name) if name else ()
        with file.blaming(*within):
            given = overridden(dict(zip(options, values, strict=True)), _own_settings(file, name))
            _check_inputs_are_safe(given, file)
            settings = with_layout_files(given, file.path.parent)
            with suppress(ConflictError):  # a value that is wrong by itself always stops the study
                ProblemSettings(**with_antenna_files(settings, folder=file.path.parent))
            checked, _ = PortSettings.among(settings)
        labels: dict[str, Any] = {"grid": _grid_label(checked, given), "active": checked.active}
        labels |= dict.fromkeys(named, name) | {key: _label(given[key]) for key in extra}
        shown = [*named, *(key for key in swept if key in given)]
        where = ", ".join(f"{key} {labels[key] if key in labels else given[key]}" for key in shown)
        problem = None
        with _skipping(file, where, skipped):
            problem = Problem(**with_antenna_files(settings, folder=file.path.parent))
            labels["active"] = checked.active or problem.active
        for key, label in labels.items():
            axes[key] += [] if label is None else [label]
        if problem is None or (place := tuple(labels.values())) in cases:  # two fills may give one count
            continue
        rows, columns = (*problem.ports.shape, 1)[:2]
        case = cases[place] = Case(labels, problem.settings, checked.fill or math.nan, (rows, columns))
        notes += [f"{part} read: {read['text']}" for part, read in antenna_as_read(problem.antenna).items()]
        notes += antenna_notes(problem.antenna)
        for index, contender in enumerate(contenders):
            with _skipping(file, ", ".join(filter(None, [where, f"variant {contender.name}"])), skipped):
                contender.method.check(problem)
                warnings += contender.method.warnings(problem)
                key = run_key(case.settings, contender.method)
                series.append(Series(len(cases) - 1, index, key, estimate(problem, contender.method)))
    sweep = Sweep(
        file,
        {k: _ordered(v) for k, v in axes.items()},
        list(cases.values()),
        contenders,
        series,
        skipped,
        list(dict.fromkeys(notes)),
        list(dict.fromkeys(warnings)),
    )
    with file.blaming():
        _check_dataset(sweep)
        _check_featured(sweep)
    return sweep


def _check_inputs_are_safe(given: dict[str, Any], file: StudyFile) -> None:
    own = Path("results", file.settings.name).resolve()
    for key, path in named_files(given, file.path.parent).items():
        if path.resolve() == own / "study.nc" or path.resolve().parent == own / "layouts":
            raise InputError(
                f"this study would overwrite its own {key}, {path}; copy that elsewhere, or change name.", key
            )


def _own_settings(file: StudyFile, name: str) -> dict[str, Any]:
    own = {key: value for key, value in file.settings.cases.get(name, {}).items() if key in PROBLEM_KEYS}
    for key, value in own.items():
        if _options(key, value) is value:
            raise InputError(
                f"{key} = {brief(value)}: a case takes one value; sweep at the top, or add a case.", key
            )
    return own


def _grid_label(checked: PortSettings, given: dict[str, Any]) -> str:
    """`size` and a file of ports stand in place of `grid`, and share its dimension."""
    if isinstance(checked.grid, Grid | Ports):  # a start's own
        return str(checked.grid)
    if checked.grid:
        return "{}x{}".format(*checked.grid)
    if checked.size:
        return "x".join(
            f"{span.value:.10g}{'' if span.unit == WAVELENGTH else span.unit}" for span in checked.size
        )
    ports = given.get("ports", given.get("start"))
    return Path(str(ports.get("file") if isinstance(ports, dict) else ports)).name[:40]


@contextmanager
def _skipping(file: StudyFile, where: str, skipped: list[str]) -> Iterator[None]:
    """Go on past an impossible combination, if the study asks for that."""
    with file.blaming():
        try:
            yield
        except InputError as error:
            if not where:
                raise
            if not file.settings.skip_impossible:
                remedy = "To leave such combinations out, add skip_impossible: true."
                raise InputError(f"{where} is impossible: {error} {remedy}", error.key) from None
            skipped.append(f"{where}: {error}")


def _options(key: str, value: Any) -> list[Any]:
    """The values to try: `value` itself if it is a list to sweep."""
    if not isinstance(value, list):
        return [value]
    if key in _LIST_VALUED:
        with suppress(InputError):
            ProblemSettings(**{key: value})
            return [value]
    labels = [_label(each) for each in value]
    if key == "grid":
        with suppress(InputError):
            labels = ["{}x{}".format(*parse_shape(each)) for each in value]
    if not value or len(set(labels)) < len(labels):
        raise InputError(
            f"{key} = {brief(value)}: list at least one value to sweep, and each only once.", key
        )
    return value


def _contenders(file: StudyFile) -> Iterator[Contender]:
    for variant, given in file.settings.variants.items():
        with file.blaming("variants", variant):
            parameters = {key: value for key, value in given.items() if key not in ("algorithm", "label")}
            swept = {
                key: _options(key, value) for key, value in parameters.items() if isinstance(value, list)
            }
            for key in swept.keys() & {*_TAKEN, *ProblemSettings.model_fields}:
                raise InputError(
                    f"'{key}' cannot be swept within a variant; move it to the top or rename it.", key
                )
            for values in product(*swept.values()):
                chosen = dict(zip(swept, values, strict=True))
                method = choose(given["algorithm"], parameters | chosen, file.path.parent)
                labels = {key: _label(value) for key, value in chosen.items()}
                suffix = ", ".join(f"{key} {label}" for key, label in labels.items())
                yield Contender(f"{variant} ({suffix})" if suffix else variant, variant, labels, method)


def _length(value: Any) -> int:
    return len(value) if isinstance(value, list) else 1


def _label(value: Any) -> Label:
    if isinstance(value, Label):
        return value
    text = "none" if value in (None, []) else json.dumps(value, ensure_ascii=False).replace('"', "")
    return text if len(text) <= 80 else f"{text[:60]}… {digest(value)[:6]}"


def _ordered(labels: list[Label]) -> list[Label]:
    """Without repeats; numbers rise, and anything else stays as listed."""
    distinct = list(dict.fromkeys(labels))
    return distinct if any(isinstance(label, str) for label in distinct) else sorted(distinct)


def _check_count(cases: int, contenders: int, seeds: int) -> None:
    if cases > MAX_CASES or cases * contenders * seeds > MAX_RUNS:
        raise InputError(
            f"{cases:,} cases × {contenders:,} variants × {seeds:,} seeds is past the limit of "
            f"{MAX_RUNS:,} runs and {MAX_CASES:,} cases; sweep fewer values, or split the study."
        )


def _check_dataset(sweep: Sweep) -> None:
    if not sweep.series:
        raise InputError(f"every combination is impossible; the first: {sweep.skipped[0]}")
    settings = sweep.file.settings
    sizes = [
        *map(len, (sweep.axes | sweep.parameter_axes).values()),
        len(settings.variants),
        len(settings.seeds),
    ]
    ports = math.prod(map(max, zip(*(case.ports for case in sweep.cases), strict=True)))
    if math.prod(sizes) > MAX_CELLS or math.prod(sizes) * ports > MAX_LAYOUT_CELLS:
        raise InputError(
            f"the dataset would have {math.prod(sizes):,} cells of {ports:,} ports, past the limit of "
            f"{MAX_CELLS:,} cells and {MAX_LAYOUT_CELLS:,} ports in all; split the study."
        )


def featured_labels(sweep: Sweep) -> dict[str, Label] | None:
    """Those of the last case that `featured` describes."""
    wanted = {
        "grid" if key == "size" else key: str(_label(value))
        for key, value in sweep.file.settings.featured.items()
    }
    fitting = (
        case.labels
        for case in sweep.cases[::-1]
        if all(str(case.labels.get(k)) == v for k, v in wanted.items())
    )
    return next(fitting, None) if wanted else None


def _check_featured(sweep: Sweep) -> None:
    if sweep.file.settings.featured and not featured_labels(sweep):
        labels = sweep.cases[-1].labels
        example = (
            labels.get("case") or "{" + ", ".join(f"{key}: {label}" for key, label in labels.items()) + "}"
        )
        raise InputError(
            f"featured names no case that this study runs; write it like featured: {example}", "featured"
        )
