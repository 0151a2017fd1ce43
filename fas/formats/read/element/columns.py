"""From titled columns to samples of the power over frequency, θ and φ."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from fas.formats.read.element.export import Export
from fas.formats.read.element.levels import Term, titled_levels
from fas.formats.read.element.lines import LEAST_HERTZ, Lines
from fas.formats.read.element.options import PatternReading
from fas.formats.read.element.roles import Roles
from fas.formats.read.element.samples import Samples
from fas.formats.read.element.titles import Conditions, stated
from fas.formats.read.options import BLANK
from fas.model.antenna.table import difference_db
from fas.model.numpy_types import Floats
from fas.model.units import HERTZ
from fas.support.errors import InputError

_SCALE_WORDS = {
    "db": "in dB",
    "attenuation": "as attenuation in dB",
    "power": "as a linear power",
    "field": "as a linear field",
}
_CUT_OR_POLARISATION = re.compile(r"(?!.*pol).*(horiz|verti).*", re.IGNORECASE)
_SAME_PATTERN_DB = 0.1
_MOST_DB, _MOST_LINEAR = 600.0, 1e100

Traces = dict[Conditions, Floats]  # a power for each row, for each set of conditions in the titles


class Pattern(NamedTuple):
    """All that a file holds."""

    by_frequency: dict[float | None, Samples]  # rising; None if the file states none
    format: str
    quantity: str
    band: float
    notes: tuple[str, ...]


class Columns:
    def __init__(self, export: Export, lines: Lines, given: PatternReading) -> None:
        self._export = export
        self._lines = lines
        self._roles = Roles(export, lines.path, given)
        self._notes = [*export.notes, *self._roles.notes]

    def pattern(self) -> Pattern:
        export = self._export
        terms = self._roles.levels or self._titled_terms()
        traces = self._traces(terms)
        theta, phi = self._angles(traces)
        frequencies = self._frequencies(traces)
        if np.isnan([theta, phi]).any() or 0 < np.isnan(frequencies).sum() < len(frequencies):
            raise InputError(
                f"{self._lines.path} states θ, φ or the frequency for only part of its data; add it."
            )
        blocks = np.tile(export.for_each_row(range(len(export.blocks))), len(traces))
        by_frequency = Samples(theta, phi, _joined(traces), blocks).split(frequencies)
        return Pattern(by_frequency, export.format, self._quantity(terms), export.band, tuple(self._notes))

    def _titled_terms(self) -> list[Term]:
        taken = {column for column, _ in self._roles.axes.values()}
        free = {column: meaning for column, meaning in enumerate(self._roles.meanings) if column not in taken}
        if not (quantities := titled_levels(self._export, free)):
            raise self._roles.question()
        terms, *others = quantities
        for other in others:
            if not _are_alike(_joined(self._traces(terms)), _joined(self._traces(other))):
                raise self._roles.question()
        first = free[terms[0].column]
        if "phi" not in self._roles.axes and _CUT_OR_POLARISATION.fullmatch(first.name):
            raise self._roles.question()
        if first.component and {free[term.column].component for term in terms} == {first.component}:
            self._notes.append(
                f"the file holds only the {first.component} component, which is taken as the whole."
            )
        if first.scale != "db" and terms[0].scale == "db":
            self._notes.append("its levels have no unit, and some are negative, so they are read as dB.")
        elif first.name.lower() in ("gain", "directivity", "amplitude", "magnitude", "power"):
            self._notes.append("its levels have no unit, and none is negative, so they are read as linear.")
        return terms

    def _quantity(self, terms: list[Term]) -> str:
        meanings = {term.column: self._roles.meanings[term.column] for term in terms}
        if all(meaning.part and meaning.component for meaning in meanings.values()):
            components = dict.fromkeys(meaning.component for meaning in meanings.values())
            return f"complex {' and '.join(components)} field, summed in power"
        names = list(dict.fromkeys(meaning.name or f"column {k + 1}" for k, meaning in meanings.items()))
        is_summed = len(terms) > len({term.trace for term in terms})
        listed = (" + " if is_summed else ", ").join([*names[:4], "…"] if len(names) > 4 else names)
        return f"{listed} {_SCALE_WORDS[terms[0].scale]}{', summed in power' if is_summed else ''}"

    def _values(self, column: int, may_be_null: bool = False) -> Floats:
        """A null is −inf dB."""
        values = self._export.column(column)
        is_bad = np.isnan(values) | (np.isposinf(values) if may_be_null else np.isinf(values))
        if is_bad.any() and self._export.rows is not None:
            raise self._lines.no_number(self._export.rows[is_bad.argmax()], column)
        if is_bad.any():
            raise InputError(f"{self._lines.path} holds an infinite value; export the pattern again.")
        return values

    def _traces(self, terms: list[Term]) -> Traces:
        traces: Traces = {}
        for term in terms:
            values = self._values(term.column, may_be_null=term.scale == "db") * term.factor
            is_linear = term.scale in ("power", "field")
            levels = -values if term.scale == "attenuation" else np.abs(values) if is_linear else values
            is_too_high = levels.max() > (_MOST_LINEAR if is_linear else _MOST_DB)
            if is_too_high or (term.scale == "power" and values.min() < 0):
                raise InputError(
                    f"{self._lines.path}: column {term.column + 1} runs from {values.min():g} to "
                    f"{values.max():g}, so it is no level {_SCALE_WORDS[term.scale]}; name its scale in "
                    "columns."
                )
            power = levels ** (2 if term.scale == "field" else 1) if is_linear else 10 ** (levels / 10)
            traces[term.trace] = traces.get(term.trace, 0) + power
        return traces

    def _angles(self, traces: Traces) -> tuple[Floats, Floats]:
        axes = {role: axis for role, axis in self._roles.axes.items() if role != "frequency"}
        angles = {role: self._values(column) for role, (column, _) in axes.items()}
        unlabelled = [role for role, (_, unit) in axes.items() if not unit]
        in_radians = [role for role, (_, unit) in axes.items() if unit.startswith("rad")]
        if unlabelled and _look_like_radians([angles[role] for role in unlabelled]):
            in_radians += unlabelled
            self._notes.append(
                "its angles have no unit, and end at a multiple of π/2, so they are read as radians."
            )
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
            self._notes.append(
                "the file names no φ, so its cut is taken to lie at φ = 0°, with θ rising to +x."
            )
        if (np.abs([theta, phi]) > 720).any():
            raise InputError(
                f"{self._lines.path} has angles of over two turns; check which columns hold θ and φ."
            )
        return theta, phi

    def _frequencies(self, traces: Traces) -> Floats:
        hertz = self._export.for_each_row([block.frequency_hz for block in self._export.blocks])
        if "frequency" in self._roles.axes:
            column, unit = self._roles.axes["frequency"]
            values = self._values(column)
            if unit in HERTZ and (unit or values.min() >= LEAST_HERTZ):
                hertz = values * HERTZ[unit]
            elif np.ptp(values):
                advice = self._roles.advice({"frequency": f"{column + 1}:{BLANK}"})
                raise InputError(
                    f"{self._lines.path} gives its frequencies no unit; give the element as {advice}, with "
                    "Hz, MHz or GHz for the blank."
                )
        hertz = _along("frequency", traces, hertz)
        return np.where((hertz > 0) & np.isfinite(hertz), hertz, math.nan)


def _joined(traces: Traces) -> Floats:
    return np.concatenate(list(traces.values()))


def _along(axis: str, traces: Traces, of_rows: Floats) -> Floats:
    """For each sample: what its trace's title states, or else what its row holds."""
    values = (stated(axis, conditions) for conditions in traces)
    return np.concatenate(
        [of_rows if math.isnan(value) else np.full(len(of_rows), value) for value in values]
    )


def _are_alike(first: Floats, second: Floats) -> bool:
    """But for a factor, as a gain and a directivity are."""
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
