"""Expanding a study into cases × contenders × seeds, and naming each run by what decides its result.

A *case* is one problem. A *contender* is a variant with one value for each parameter that it sweeps.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from fas.formats.read.settings import named_files, with_antenna_files, with_layout_files
from fas.model.antenna.as_read import antenna_as_read, antenna_notes
from fas.model.keys import ProblemSettings
from fas.model.ports.grid import Grid, Ports
from fas.model.ports.settings import PortSettings
from fas.model.problem import Problem
from fas.model.units import WAVELENGTH
from fas.search.registry import Method, choose
from fas.search.warnings import search_warnings
from fas.study.folders import dataset_of
from fas.study.metrics import TAKEN_NAMES, Metric
from fas.study.plan.config import MAX_RUNS, PROBLEM_KEYS, StudyFile, overridden
from fas.study.plan.estimate import Estimate, estimate
from fas.study.plan.values import Label, is_swept, label_of, options_of
from fas.support.errors import ConflictError, InputError, brief
from fas.support.sources import digest, logic_digest

MAX_CASES = 20_000
MAX_CELLS = 1_000_000  # of the dataset, which also has room for combinations that do not occur
MAX_LAYOUT_CELLS = 2_000_000_000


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
    contenders: list[Contender]
    metrics: list[Metric]
    axes: dict[str, list[Label]] = field(default_factory=dict)  # of the cases: grid, active, and any others
    cases: list[Case] = field(default_factory=list)
    series: list[Series] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    remarks: dict[str, None] = field(default_factory=dict)  # notes and warnings, each once and in order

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
    return label_of(in_use[parameter]) if parameter in in_use else None


def run_key(settings: dict[str, Any], method: Method) -> str:
    """The same key means the same settings and the same numerical code."""
    return digest([settings, method.name, method.parameters.in_use(), code_of(method, logic_digest)])


def code_of(method: Method, digest_of: Callable[..., str]) -> list[str]:
    """The digests of the modules that compute a run: ours, and the user's."""
    ours = digest_of(method.module, "fas.search.run", "fas.pattern.evaluation")
    return [ours, *(function.code for function in method.users_functions)]


def expand(file: StudyFile) -> Sweep:
    with file.blaming():
        options = {key: options_of(key, value) for key, value in file.problem.items()}
        variants = [math.prod(map(_length, given.values())) for given in file.settings.variants.values()]
        _check_count(
            math.prod(map(len, options.values())) * max(len(file.settings.cases), 1),
            sum(variants),
            len(file.settings.seeds),
        )
    contenders = list(_contenders(file))
    sweep = Sweep(file, contenders, list(_metrics(file, contenders)))
    points = list(_points(file, options))
    # Building a large case takes a while, so the limit is checked first, on what is known without that.
    asked = [point.labels | {"active": point.labels["active"] or point.fill} for point in points]
    least_sizes = [len({labels[key] for labels in asked}) for key in asked[0]]
    shapes = {point.shape for point in points}
    _check_size(sweep, least_sizes, shapes)
    places: set[tuple[Label, ...]] = set()
    for point in points:
        problem = None
        with _skipping(file, point.where, sweep.skipped):
            problem = Problem(**with_antenna_files(point.settings, folder=file.path.parent))
            point.labels["active"] = point.labels["active"] or problem.active
        if problem and (place := tuple(point.labels.values())) not in places:  # two fills may give one count
            places.add(place)
            _add_case(sweep, point, problem)
            shapes.add(sweep.cases[-1].ports)
            _check_size(sweep, least_sizes, shapes)
    for key in points[0].labels:
        sweep.axes[key] = _ordered([point.labels[key] for point in points if point.labels[key] is not None])
    _check_size(sweep, list(map(len, sweep.axes.values())), shapes)
    with file.blaming():
        if not sweep.series:
            raise InputError(f"every combination is impossible; the first: {sweep.skipped[0]}")
        _check_featured(sweep)
    return sweep


class _Point(NamedTuple):
    """A combination of the problem's settings, before its case is built."""

    labels: dict[str, Any]  # active is None where it follows from the problem
    where: str  # its swept values, for a message
    settings: dict[str, Any]
    fill: float | None
    shape: tuple[int, int]  # of its grid, where that is given


def _points(file: StudyFile, options: dict[str, list[Any]]) -> Iterator[_Point]:
    swept = [key for key, value in file.problem.items() if is_swept(key, value)]
    named = ["case"] if file.settings.cases else []
    extra = [key for key in swept if key not in ("grid", "size", "active", "fill")]
    for name, values in product(file.settings.cases or [""], product(*options.values())):
        with file.blaming(*(("cases", name) if name else ())):
            given = overridden(dict(zip(options, values, strict=True)), _own_settings(file, name))
            _check_inputs_are_safe(given, file)
            settings = with_layout_files(given, file.path.parent)
            with suppress(ConflictError):  # a value that is wrong by itself always stops the study
                ProblemSettings(**with_antenna_files(settings, folder=file.path.parent))
            checked, _ = PortSettings.among(settings)
        labels: dict[str, Any] = {"grid": _grid_label(checked, given), "active": checked.active}
        labels |= dict.fromkeys(named, name) | {key: label_of(given[key]) for key in extra}
        shown = [*named, *(key for key in swept if key in given)]
        where = ", ".join(f"{key} {labels[key] if key in labels else given[key]}" for key in shown)
        yield _Point(
            labels, where, settings, checked.fill, checked.grid if isinstance(checked.grid, tuple) else (1, 1)
        )


def _add_case(sweep: Sweep, point: _Point, problem: Problem) -> None:
    rows, columns = (*problem.ports.shape, 1)[:2]
    sweep.cases.append(case := Case(point.labels, problem.settings, point.fill or math.nan, (rows, columns)))
    notes = [f"{part} read: {read['text']}" for part, read in antenna_as_read(problem.antenna).items()]
    sweep.remarks.update(dict.fromkeys([*notes, *antenna_notes(problem.antenna)]))
    for index, contender in enumerate(sweep.contenders):
        where = ", ".join(filter(None, [point.where, f"variant {contender.name}"]))
        with _skipping(sweep.file, where, sweep.skipped):
            contender.method.check(problem)
            warnings = search_warnings(contender.method, problem)
            sweep.remarks.update(dict.fromkeys(f"warning: {warning}" for warning in warnings))
            key = run_key(case.settings, contender.method)
            sweep.series.append(Series(len(sweep.cases) - 1, index, key, estimate(problem, contender.method)))


def _metrics(file: StudyFile, contenders: list[Contender]) -> Iterator[Metric]:
    for name, given in file.settings.metrics.items():
        with file.blaming("metrics", name):
            if any(name in contender.swept for contender in contenders):
                raise InputError("a swept parameter has that name; choose another.")
            yield Metric(name, given, file.path.parent)


def _check_inputs_are_safe(given: dict[str, Any], file: StudyFile) -> None:
    own = dataset_of(file.settings.name).parent.resolve()
    for key, path in named_files(given, file.path.parent).items():
        if path.resolve() == own / "study.nc" or path.resolve().parent == own / "layouts":
            raise InputError(
                f"this study would overwrite its own {key}, {path}; copy that elsewhere, or change name.", key
            )


def _own_settings(file: StudyFile, name: str) -> dict[str, Any]:
    own = {key: value for key, value in file.settings.cases.get(name, {}).items() if key in PROBLEM_KEYS}
    for key, value in own.items():
        if is_swept(key, value):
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


def _contenders(file: StudyFile) -> Iterator[Contender]:
    for variant, given in file.settings.variants.items():
        with file.blaming("variants", variant):
            parameters = {key: value for key, value in given.items() if key not in ("algorithm", "label")}
            swept = {
                key: options_of(key, value) for key, value in parameters.items() if isinstance(value, list)
            }
            for key in swept.keys() & TAKEN_NAMES:
                raise InputError(
                    f"'{key}' cannot be swept within a variant; move it to the top or rename it.", key
                )
            for values in product(*swept.values()):
                chosen = dict(zip(swept, values, strict=True))
                method = choose(given["algorithm"], parameters | chosen, file.path.parent)
                labels = {key: label_of(value) for key, value in chosen.items()}
                suffix = ", ".join(f"{key} {label}" for key, label in labels.items())
                yield Contender(f"{variant} ({suffix})" if suffix else variant, variant, labels, method)


def _length(value: Any) -> int:
    return len(value) if isinstance(value, list) else 1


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


def _check_size(sweep: Sweep, case_sizes: list[int], shapes: set[tuple[int, int]]) -> None:
    settings = sweep.file.settings
    sizes = [
        *case_sizes,
        *map(len, sweep.parameter_axes.values()),
        len(settings.variants),
        len(settings.seeds),
    ]
    cells, ports = math.prod(sizes), math.prod(map(max, zip(*shapes, strict=True)))
    if cells > MAX_CELLS or cells * ports > MAX_LAYOUT_CELLS:
        raise InputError(
            f"{sweep.file.path}: the dataset would have {cells:,} cells of {ports:,} ports, past the "
            f"limit of {MAX_CELLS:,} cells and {MAX_LAYOUT_CELLS:,} ports in all; split the study."
        )


def featured_labels(sweep: Sweep) -> dict[str, Label] | None:
    """Those of the last case that `featured` describes."""
    wanted = {
        "grid" if key == "size" else key: str(label_of(value))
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
