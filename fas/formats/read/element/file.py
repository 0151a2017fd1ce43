"""An element's pattern from a file of any format, at one frequency."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache, reduce
from pathlib import Path

import numpy as np

from fas.formats.read.binary import HDF5, ZIP, sheets_of
from fas.formats.read.element import cst, feko, grasp, hfss, nec, openems, plain, planet, uan, variables
from fas.formats.read.element.columns import Columns, Pattern
from fas.formats.read.element.export import Export
from fas.formats.read.element.facing import AXES, Aside, peak_aside
from fas.formats.read.element.options import PatternReading
from fas.formats.read.element.samples import Samples, table_of
from fas.formats.read.element.sphere import tabulated
from fas.formats.read.frequencies import Between, find, lacking
from fas.formats.read.matlab import is_mat, mat_variables
from fas.formats.read.options import BLANK
from fas.formats.read.table.lines import Lines
from fas.formats.text import MAX_SOLVER_BYTES, decode, read_bytes, stamp
from fas.model.antenna.origin import Origin
from fas.model.antenna.table import GainTable, difference_db
from fas.model.numpy_types import Floats
from fas.model.units import frequencies_text, frequency_text
from fas.support.errors import ConflictError, InputError

_FORMATS = (feko, cst, uan, nec, planet, grasp, hfss)  # any other file is a plain table
_SAME = 1e-4  # NEC prints five digits
_WIDEST_GAP = 0.4
_SAME_PATTERN_DB = 0.2
_FAST_CHANGE_DB = 3.0


def read_element(path: Path, options: Mapping[str, object], frequency_hz: float | None) -> GainTable:
    """At the frequency of `options`, or else at the problem's."""
    try:
        return _read(path, stamp(path), PatternReading(**options), frequency_hz)
    except InputError as error:
        is_named = str(error).startswith((str(path), f"cannot read {path}"))
        raise type(error)(f"element: {error if is_named else f'{path}: {error}'}", "element") from None


@lru_cache(maxsize=2)
def _pattern(path: Path, _stamp: object, given: PatternReading) -> Pattern:
    export = _export(path)
    if not export.blocks or not all(len(block.values) for block in export.blocks):
        raise InputError("it has a header without its rows; export the file again, whole.")
    return Columns(export, path, given).pattern()


def _export(path: Path) -> Export:
    content = read_bytes(path, MAX_SOLVER_BYTES)
    if is_mat(content, path):
        return variables.read(mat_variables(content, path))
    if content.startswith(HDF5):
        return openems.read(content, path)
    if not content.startswith(ZIP):
        text = decode(content, path)
        del content  # each form is as large as the file, so only two are held at once
        lines = Lines(text.split("\n"), str(path))
        del text
    elif len(sheets := sheets_of(content, path)) == 1:
        (lines,) = sheets.values()
    else:
        raise InputError(f"it has {len(sheets)} sheets of numbers; save the pattern's sheet as CSV.")
    return next((each for each in _FORMATS if each.recognises(lines)), plain).read(lines)


@lru_cache(maxsize=16)
def _read(path: Path, changed: object, given: PatternReading, problem_hz: float | None) -> GainTable:
    pattern = _pattern(path, changed, given)
    notes = list(pattern.notes)
    between = _between(pattern, given.frequency or problem_hz, path, given)
    lower = _table(pattern, between.lower if between else None, path, given, notes)
    gain_db, warnings, frequency = lower.gain_db, list(lower.origin.warnings), between and between.frequency
    if between and between.share:
        upper = _table(pattern, between.upper, path, given, notes)
        gain_db, change = _interpolated(lower, upper, between)
        text = f"the pattern is interpolated between {between}, whose levels differ by up to {change:.1f} dB"
        if change > _FAST_CHANGE_DB:
            warnings.append(f"{text}; export it at a nearer frequency.")
        else:
            notes.append(f"{text}.")
    if frequency and problem_hz and abs(problem_hz / frequency - 1) > _SAME:
        notes.append(f"the pattern at {frequency_text(frequency)} serves for {frequency_text(problem_hz)}.")
    origin = lower.origin.changed(
        format=pattern.export.format + (f", facing {given.facing}" if given.facing in AXES else ""),
        quantity=pattern.quantity + _chosen_text(given.pattern),
        frequency_hz=frequency,
        band=None if given.frequency else pattern.export.band,
        notes=[f"element: {note}" for note in dict.fromkeys(notes)],
        warnings=[f"element: {warning}" for warning in warnings],
    )
    return GainTable(lower.theta_deg, lower.phi_deg, gain_db, origin)


def _chosen_text(numbers: tuple[int, ...]) -> str:
    if len(numbers) > 1:
        return f", patterns {' + '.join(map(str, numbers))} summed in power"
    return f", pattern {numbers[0]}" if numbers else ""


def _between(pattern: Pattern, wanted: float | None, path: Path, given: PatternReading) -> Between | None:
    """None if the file states no frequency."""
    if not (listed := [frequency for frequency in pattern.by_frequency if frequency]):
        return None
    advice = given.advice(path, frequency=BLANK)
    if wanted is None and len(listed) > 1:
        remedy = f"add frequency to the problem, or give the element as {advice} with one of them."
        raise InputError(f"it holds several frequencies, {frequencies_text(listed)}; {remedy}")
    wanted = wanted or listed[0]
    if between := find(listed, wanted, _SAME, _WIDEST_GAP) or find(listed, wanted, pattern.export.band, 0):
        return between
    raise ConflictError(
        f"it {lacking(listed, wanted, _WIDEST_GAP)}. Export the pattern at that frequency. If the element "
        f"is a scaled copy of the file's, give it as {advice}, with the file's frequency for the blank."
    )


def _table(
    pattern: Pattern, hertz: float | None, path: Path, given: PatternReading, notes: list[str]
) -> GainTable:
    """Of one frequency. Its origin says only whether it should be turned."""
    samples, origin = _one_pattern(pattern.by_frequency[hertz], path, given), Origin()
    if len((whole := samples.without_extra_cuts()).power) < len(samples.power):
        samples = whole
        notes.append("its table of the whole pattern is used, and not the cuts beside it.")
    if not samples.power.any():
        raise InputError("it has a level of 0 everywhere; export the total gain of a driven element.")
    if not given.facing and (aside := peak_aside(samples.turned(pattern.export.axes.T))):
        if samples.rise_from_0_db():
            remedy = "If they are, name them so in columns; facing: z takes them as they are"
            raise InputError(f"its levels rise from 0 dB at broadside, as attenuations do. {remedy}.")
        origin = _turning(aside, path, given)
    try:
        table = tabulated(samples, AXES.get(given.facing or "z", np.eye(3)) @ pattern.export.axes.T, notes)
    except InputError as error:
        raise InputError(f"{error}. {origin.turning}".strip()) from None
    return GainTable(table.theta_deg, table.phi_deg, table.gain_db, origin)


def _turning(aside: Aside, path: Path, given: PatternReading) -> Origin:
    fault = f"its peak lies towards {aside.axis}, but broadside is z"
    advice, as_it_is = given.advice(path, facing=aside.axis), "facing: z takes it as it is"
    return Origin(
        turning=f"In {path}, {fault}. To turn it, give the element as {advice}; {as_it_is}.",
        is_pointed=aside.is_pointed,
        warnings=[f"{fault}. The option facing: {aside.axis} would turn it, and {as_it_is}."],
    )


def _one_pattern(samples: Samples, path: Path, given: PatternReading) -> Samples:
    repeats = samples.repeats()
    if (last := max(given.pattern, default=1)) > len(repeats):
        raise InputError(f"pattern = {last}, but it holds {len(repeats)}; give a number up to that.")
    if given.pattern:
        return reduce(Samples.plus, (repeats[number - 1] for number in given.pattern))
    if len(repeats) == 1:
        return samples
    first, *others = (each.power[np.lexsort((each.theta, each.phi))] for each in repeats)
    for other in others:
        if len(other) != len(first) or difference_db(first, other, first.max() or 1) > _SAME_PATTERN_DB:
            raise InputError(
                f"it gives each direction {len(repeats)} values, as several blocks do. If they are of ports, "
                f"frequencies or designs, give the element as {given.advice(path, pattern=BLANK)}, with "
                "one's number in the file's order for the blank; for two polarisations, write 1+2. If they "
                "are of several φ, name that column in columns."
            )
    return samples


def _interpolated(lower: GainTable, upper: GainTable, between: Between) -> tuple[Floats, float]:
    """The gain in dB, linear in the power relative to each top; and how far the two differ in front."""
    if not all(map(np.array_equal, (lower.theta_deg, lower.phi_deg), (upper.theta_deg, upper.phi_deg))):
        raise InputError(f"it has other angles at each of {between}; export both alike, to interpolate.")
    power, front = lower.power + (upper.power - lower.power) * between.share, lower.theta_deg <= 90
    table = table_of(lower.theta_deg, lower.phi_deg, power)
    return table.gain_db, difference_db(lower.power[front], upper.power[front])
