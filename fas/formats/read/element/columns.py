"""From titled columns to samples of the power over frequency, θ and φ."""

from __future__ import annotations

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fas.formats.read.element.export import LEAST_HERTZ, Export
from fas.formats.read.element.levels import Term, factor_of, titled_levels
from fas.formats.read.element.options import PatternReading
from fas.formats.read.element.roles import Roles
from fas.formats.read.element.samples import Samples
from fas.formats.read.options import BLANK
from fas.formats.read.table.cells import value_of
from fas.formats.read.table.titles import Conditions, title_of
from fas.formats.read.table.vocabulary import unit_of
from fas.model.antenna.table import difference_db
from fas.model.numpy_types import Floats
from fas.support.errors import InputError

_SCALE_WORDS = {
    "db": "in dB",
    "attenuation": "as attenuation in dB",
    "power": "as a linear power",
    "field": "as a linear field",
}
_CUTS_OR_POLARISATIONS = ("horizontal", "vertical")
_SAME_PATTERN_DB = 0.1
_MOST_DB, _MOST_LINEAR = 600.0, 1e100

Traces = dict[Conditions, Floats]  # a power for each row, for each set of conditions in the titles


class Pattern(NamedTuple):
    """All that a file holds."""

    by_frequency: dict[float | None, Samples]  # rising; None if the file states none
    export: Export  # without its values
    quantity: str
    notes: list[str]


class Columns:
    def __init__(self, export: Export, path: Path, given: PatternReading) -> None:
        self._export, self._roles = export, Roles(export, path, given)
        self._titles, self._notes = self._roles.titles, [*export.notes, *self._roles.notes]

    def pattern(self) -> Pattern:
        export = self._export
        terms = self._roles.levels or self._titled_terms()
        traces = self._traces(terms)
        theta, phi = self._angles(traces)
        frequencies = self._frequencies(traces)
        if np.isnan([theta, phi]).any() or 0 < np.isnan(frequencies).sum() < len(frequencies):
            raise InputError("it states θ, φ or the frequency for only part of its data; add it.")
        blocks = np.tile(export.for_each_row(range(len(export.blocks))), len(traces))
        samples = Samples(theta, phi, _joined(traces), blocks)
        if (is_blank := np.isnan(samples.power)).all():
            raise self._roles.question()
        if is_blank.any():
            samples, frequencies = samples.only(~is_blank), frequencies[~is_blank]
            self._notes.append(f"{is_blank.sum():,} blank levels are left out.")
        if not np.allclose(export.axes, np.eye(3)):
            self._notes.append("its angles refer to axes of its own, and are turned into the model's.")
        about = replace(export, blocks=[], cell_error=None)
        return Pattern(samples.split(frequencies), about, self._quantity(terms), self._notes)

    def _titled_terms(self) -> list[Term]:
        free = {k: title for k, title in enumerate(self._titles) if k not in self._roles.axes.values()}
        if not (quantities := titled_levels(self._export, free)):
            raise self._roles.question()
        terms, *others = quantities
        first = free[terms[0].column]
        may_be_cuts = "phi" not in self._roles.axes and first.component in _CUTS_OR_POLARISATIONS
        if may_be_cuts or not all(_are_alike(self._traces(terms), self._traces(other)) for other in others):
            raise self._roles.question()
        if first.component and {free[term.column].component for term in terms} == {first.component}:
            self._notes.append(f"its {first.component} component alone is taken as the whole.")
        if first.scale != "db" and terms[0].scale == "db":
            self._notes.append("its levels have no unit, and some are negative, so they are read as dB.")
        return terms

    def _quantity(self, terms: list[Term]) -> str:
        titles = {term.column: self._titles[term.column] for term in terms}
        if all(title.hint in ("real", "imag") and title.component for title in titles.values()):
            components = dict.fromkeys(title.component for title in titles.values())
            return f"complex {' and '.join(components)} field, summed in power"
        names = list(dict.fromkeys(title.text or f"column {k + 1}" for k, title in titles.items()))
        is_summed = len(terms) > len({term.trace for term in terms})
        listed = (" + " if is_summed else ", ").join([*names[:4], "…"] if len(names) > 4 else names)
        return f"{listed} {_SCALE_WORDS[terms[0].scale]}{', summed in power' if is_summed else ''}"

    def _values(self, column: int, scale: str = "") -> Floats:
        """Only a level may be blank, and only one in dB may be −inf."""
        values = self._export.column(column)
        is_bad = np.isposinf(values) if scale == "db" else np.isinf(values) if scale else ~np.isfinite(values)
        if is_bad.any() and self._export.cell_error:
            raise self._export.cell_error(int(is_bad.argmax()), column)
        if is_bad.any():
            raise InputError("it holds a value that is not finite; export the pattern again.")
        return values

    def _traces(self, terms: list[Term]) -> Traces:
        traces: Traces = {}
        for term in terms:
            values = self._values(term.column, term.scale) * factor_of(self._titles[term.column], term.scale)
            is_linear = term.scale in ("power", "field")
            levels = -values if term.scale == "attenuation" else np.abs(values) if is_linear else values
            is_too_high = (levels > (_MOST_LINEAR if is_linear else _MOST_DB)).any()
            if is_too_high or (term.scale == "power" and (values < 0).any()):
                fault = f"column {term.column + 1} runs from {np.nanmin(values):g} to {np.nanmax(values):g}"
                raise InputError(f"{fault}, so it is no level {_SCALE_WORDS[term.scale]}; name its scale.")
            power = levels ** (2 if term.scale == "field" else 1) if is_linear else 10 ** (levels / 10)
            traces[term.trace] = traces.get(term.trace, 0) + power
        return traces

    def _angles(self, traces: Traces) -> tuple[Floats, Floats]:
        columns = {role: column for role, column in self._roles.axes.items() if role != "frequency"}
        angles = {role: self._values(column) for role, column in columns.items()}
        units = {role: unit_of(self._titles[column].unit) for role, column in columns.items()}
        unlabelled = [role for role, unit in units.items() if unit.kind != "angle"]
        in_radians = [role for role, unit in units.items() if unit == unit_of("rad")]
        if unlabelled and _look_like_radians([angles[role] for role in unlabelled]):
            in_radians += unlabelled
            self._notes.append("its bare angles end at a multiple of π/2, so they are read as radians.")
        angles |= {role: _degrees(angles[role]) for role in in_radians}
        if "elevation" in angles:
            angles["theta"] = 90 - angles["elevation"]
        of_blocks = self._export.for_each_row([block.phi_deg for block in self._export.blocks])
        theta = _along("theta", traces, angles.get("theta", np.full(len(of_blocks), math.nan)))
        phi = _along("phi", traces, angles.get("phi", of_blocks))
        if np.isnan(theta).all():
            raise self._roles.question()
        if np.isnan(phi).all():
            phi = np.zeros_like(theta)
            self._notes.append("it names no φ, so its cut is taken to lie at φ = 0°, with θ rising to +x.")
        if (np.abs([theta, phi]) > 720).any():
            raise InputError("it has angles of over two turns; check which columns hold θ and φ.")
        return theta, phi

    def _frequencies(self, traces: Traces) -> Floats:
        hertz = self._export.for_each_row([block.frequency_hz for block in self._export.blocks])
        if "frequency" in self._roles.axes:
            column = self._roles.axes["frequency"]
            values, unit = self._values(column), unit_of(self._titles[column].unit)
            if unit.kind == "frequency" or values.min() >= LEAST_HERTZ:
                hertz = values * unit.size
            elif np.ptp(values):
                advice = self._roles.advice({"frequency": f"{column + 1}:{BLANK}"})
                raise InputError(f"its frequencies have no unit; write it for the blank in {advice}")
        hertz = _along("frequency", traces, hertz)
        return np.where((hertz > 0) & np.isfinite(hertz), hertz, math.nan)


def _joined(traces: Traces) -> Floats:
    return np.concatenate(list(traces.values()))


def _along(axis: str, traces: Traces, of_rows: Floats) -> Floats:
    """For each sample: what its trace's title states, or else what its row holds."""
    stated = (_stated(axis, conditions) for conditions in traces)
    return np.concatenate([np.where(math.isnan(value), of_rows, value) for value in stated])


def _stated(axis: str, conditions: Conditions) -> float:
    """In degrees or hertz; NaN if the conditions leave it open."""
    text = next((text for key, text in conditions if title_of(key).role == axis), "")
    number, unit = value_of(text.strip())
    is_sure = axis != "frequency" or unit or number.real >= LEAST_HERTZ
    return number.real * unit_of(unit).size if is_sure else math.nan


def _are_alike(*pair: Traces) -> bool:
    """But for a factor, as a gain and a directivity are."""
    first, second = (np.nan_to_num(_joined(traces)) for traces in pair)
    if len(first) != len(second) or not (first.any() and second.any()):
        return False
    return difference_db(first / first.max(), second / second.max()) <= _SAME_PATTERN_DB


def _look_like_radians(columns: list[Floats]) -> bool:
    """Within a turn, and ending at or one step short of a multiple of π/2."""
    if max(np.abs(values).max() for values in columns) > 2 * np.pi + 0.01:
        return False
    angles = max((np.unique(np.abs(values)) for values in columns), key=len)
    ends = angles[-1] + np.array([0, np.diff(angles)[-1] if len(angles) > 1 else 0])
    return bool((np.abs(ends[:, None] - np.pi / 2 * np.arange(1, 5)) < 0.006).any())


def _degrees(radians: Floats) -> Floats:
    """Whole degrees, if that is what these are to the two decimals or more that they were printed with."""
    degrees = np.degrees(radians)
    return degrees.round() if np.abs(degrees - degrees.round()).max() < 0.3 else degrees
