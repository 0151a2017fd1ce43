"""From titled columns, and what the user says of them, to samples of the power over frequency, θ and φ."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from fas.formats.read.element.export import Export
from fas.formats.read.element.levels import Term, titled_levels
from fas.formats.read.element.lines import Lines, number_and_unit
from fas.formats.read.element.options import AXES, SCALES, PatternReading
from fas.formats.read.element.samples import Samples
from fas.formats.read.element.titles import Meaning, meaning_of
from fas.formats.read.options import BLANK
from fas.model.antenna.table import difference_db
from fas.model.arrays import Floats
from fas.model.units import HERTZ
from fas.support.errors import InputError, brief

_SCALE_WORDS = {
    "db": "in dB",
    "attenuation": "as attenuation in dB",
    "power": "as a linear power",
    "field": "as a linear field",
}
_MOST_LISTED = 12  # columns in a question
_SAME_PATTERN_DB = 0.1
_MOST_DB = 600.0
_LEAST_HERTZ = 1e6  # a smaller frequency without a unit may be in megahertz or gigahertz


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
        self._given = given
        self._notes = list(export.notes)
        self._meanings = [meaning_of(title) for title in export.titles]
        self._named = [
            term for role, text in given.columns if role in SCALES for term in self._terms(role, text)
        ]
        self._axes = self._find_axes()

    def pattern(self) -> Pattern:
        terms = self._named or self._titled_terms()
        traces = self._traces(terms)
        theta, phi = self._angles(traces)
        frequencies = self._frequencies(traces)
        if np.isnan(phi).all():
            phi = np.zeros_like(theta)
            self._notes.append(
                "the file names no φ, so its cut is taken to lie at φ = 0°, with θ rising to +x."
            )
        if np.isnan([theta, phi]).any() or 0 < np.isnan(frequencies).sum() < len(frequencies):
            raise InputError(
                f"{self._lines.path} states θ, φ or the frequency for only part of its data; add it."
            )
        blocks = self._export.for_each_row(range(len(self._export.blocks)))
        samples = Samples(theta, phi, np.concatenate(list(traces.values())), np.tile(blocks, len(traces)))
        quantity = self._quantity(terms)
        export = self._export
        return Pattern(samples.split(frequencies), export.format, quantity, export.band, tuple(self._notes))

    def _quantity(self, terms: list[Term]) -> str:
        meanings, scale = [self._meanings[term.column] for term in terms], terms[0].scale
        components = " and ".join(dict.fromkeys(meaning.component for meaning in meanings)) or "whole"
        if all(meaning.part for meaning in meanings):
            return f"complex {components} field, summed in power"
        names = list(
            dict.fromkeys(self._meanings[term.column].name or f"column {term.column + 1}" for term in terms)
        )
        listed = " + ".join(names[:4]) + (" + …" if len(names) > 4 else "")
        is_summed = len(terms) > len({term.trace for term in terms})
        return f"{listed} {_SCALE_WORDS[scale]}{', summed in power' if is_summed else ''}"

    def _column(self, text: str) -> int:
        titles = [title.lower() for title in self._export.titles]
        if text.isdecimal() and 1 <= int(text) <= len(titles):
            return int(text) - 1
        for names in (titles, [title.partition(" [")[0] for title in titles]):
            if text.lower() in names:
                return names.index(text.lower())
        raise InputError(
            f"{self._lines.path} has no column {brief(text)}; give a number from 1 to {len(titles)}."
        )

    def _terms(self, role: str, text: str) -> list[Term]:
        """One column, a sum such as 3+5, or a run such as 2-37."""
        columns: list[int] = []
        for part in [text] if text.lower() in map(str.lower, self._export.titles) else text.split("+"):
            ends = part.split("-") if re.fullmatch(r"\d+-\d+", part.strip()) else [part]
            first, *_, last = sorted(self._column(end.strip()) for end in ends * 2)
            columns += range(first, last + 1)
        scale, meanings = SCALES[role], self._meanings
        return [
            Term(k, scale, meanings[k].factor if meanings[k].scale == scale else 1.0, meanings[k].conditions)
            for k in columns
        ]

    def _find_axes(self) -> dict[str, tuple[int, str]]:
        """The column and the unit of each."""
        axes = {}
        for role, text in self._given.columns:
            if role in AXES:
                name, unit = (text, "") if ":" not in text else text.lower().rsplit(":", 1)
                if unit not in ("", *(HERTZ if role == "frequency" else ("deg", "rad"))):
                    units = "Hz, MHz or GHz" if role == "frequency" else "deg or rad"
                    raise InputError(f"columns: {brief(unit)} is no unit of {role}; write {units}.")
                column = self._column(name.strip())
                in_title = re.search(r"\b(rad|deg)", self._export.titles[column].lower().replace("_", " "))
                axes[role] = column, unit or self._meanings[column].unit or (in_title[1] if in_title else "")
        taken = [*(column for column, _ in axes.values()), *(term.column for term in self._named)]
        if len(set(taken)) < len(taken) or {"theta", "elevation"} <= axes.keys():
            raise InputError("columns: give each column one role, and only one of theta and elevation.")
        # The title `angle` gives way to `theta`.
        for column in sorted(
            range(len(self._meanings)), key=lambda k: self._meanings[k].name[:5].lower() == "angle"
        ):
            if (meaning := self._meanings[column]).axis and column not in taken:
                axes.setdefault(meaning.axis, (column, meaning.unit))
        is_bare_cut = len(self._meanings) == 2 and (self._named or not any(self._export.titles))
        if is_bare_cut and not axes and 0 not in taken:
            axes["theta"] = 0, ""
        return axes

    def _titled_terms(self) -> list[Term]:
        taken = {column for column, _ in self._axes.values()}
        free: dict[int, Meaning] = {k: each for k, each in enumerate(self._meanings) if k not in taken}
        if not (quantities := titled_levels(self._export, free)):
            raise self._question()
        shapes = (
            [np.concatenate(list(self._traces(terms).values())) for terms in quantities]
            if quantities[1:]
            else []
        )
        for other in shapes[1:]:
            first = shapes[0]
            if (
                len(other) != len(first)
                or difference_db(first / first.max(), other / other.max()) > _SAME_PATTERN_DB
            ):
                raise self._question()
        components = {self._meanings[term.column].component for term in quantities[0]}
        if len(components) == 1 and (component := components.pop()):
            self._notes.append(f"the file holds only the {component} component, which is taken as the whole.")
        return quantities[0]

    def _question(self) -> InputError:
        titles, first_row = self._export.titles, self._export.blocks[0].values[0]
        listed = [
            f"{k + 1}: {title[:50] or f'{first_row[k]:g} …'}" for k, title in enumerate(titles[:_MOST_LISTED])
        ]
        listed += [f"and {len(titles) - _MOST_LISTED:,} more"] if len(titles) > _MOST_LISTED else []
        stated = {key for meaning in self._meanings for key, _ in meaning.conditions}
        has_phi = (
            len(titles) > 2 and "phi" not in stated and ("phi" in self._axes or "theta" not in self._axes)
        )
        roles = dict.fromkeys(("theta", "phi") if has_phi else ("theta",), BLANK)
        roles |= {
            role: str(column + 1)
            for role, (column, _) in self._axes.items()
            if role in roles and titles[column]
        }
        roles |= dict(self._given.columns)
        if "elevation" in roles:
            del roles["theta"]
        columns = ",".join(map("=".join, (roles | ({} if self._named else {BLANK: BLANK})).items()))
        return InputError(
            f"{self._lines.path} does not say which columns hold θ, φ and the total gain, and on what scale. "
            f"Its columns are {', '.join(listed)}. Give the element as "
            f"{self._given.advice(self._lines.path, columns=columns)} with the blanks filled in. θ counts "
            "from broadside; for an angle from the horizon write elevation. The level's role is its scale: "
            "db, attenuation, power or field, and 3+4 adds two components. Cuts that stand side by side need "
            "their planes in their titles, as in phi=90."
        )

    def _values(self, column: int, may_be_null: bool = False) -> Floats:
        values = self._export.column(column)
        is_bad = np.isnan(values) | (np.isposinf(values) if may_be_null else np.isinf(values))
        if is_bad.any() and self._export.rows is not None:
            raise self._lines.no_number(self._export.rows[is_bad.argmax()], column)
        if is_bad.any():
            raise InputError(f"{self._lines.path} holds an infinite value; export the pattern again.")
        return values

    def _traces(self, terms: list[Term]) -> dict[tuple[tuple[str, str], ...], Floats]:
        """The power of each."""
        traces: dict[tuple[tuple[str, str], ...], Floats] = defaultdict(lambda: np.zeros(1))
        for term in terms:
            values = self._values(term.column, may_be_null=term.scale == "db") * term.factor
            if term.scale == "attenuation":
                values = -values
            is_linear = term.scale in ("power", "field")
            if (term.scale == "power" and values.min() < 0) or values.max() > (
                1e100 if is_linear else _MOST_DB
            ):
                raise InputError(
                    f"{self._lines.path}: column {term.column + 1} runs from {values.min():g} to "
                    f"{values.max():g}, so it is no level {_SCALE_WORDS[term.scale]}; name its scale in "
                    "columns."
                )
            power = values ** (2 if term.scale == "field" else 1) if is_linear else 10 ** (values / 10)
            traces[term.trace] = traces[term.trace] + power
        return traces

    def _on_traces(self, rows: Floats, key: str, traces: dict[tuple[tuple[str, str], ...], Floats]) -> Floats:
        """What a trace's title states, in degrees or hertz, or else what the rows hold."""
        parts = []
        for trace in traces:
            stated = next((text for name, text in trace if re.fullmatch(key, name)), "")
            value, unit = number_and_unit(stated.strip())
            if key.startswith("f"):
                value *= HERTZ.get(unit, math.nan) if unit or value >= _LEAST_HERTZ else math.nan
            elif unit.startswith("rad"):
                value = math.degrees(value)
            parts.append(rows if math.isnan(value) else np.full(len(rows), value))
        return np.concatenate(parts)

    def _angles(self, traces: dict[tuple[tuple[str, str], ...], Floats]) -> tuple[Floats, Floats]:
        angles = {role: self._values(self._axes[role][0]) for role in AXES[:3] if role in self._axes}
        unlabelled = [role for role in angles if not self._axes[role][1]]
        in_radians = [role for role in angles if self._axes[role][1].startswith("rad")]
        if unlabelled and _look_like_radians([angles[role] for role in unlabelled]):
            in_radians += unlabelled
            self._notes.append(
                "its angles have no unit, and end at a multiple of π/2, so they are read as radians."
            )
        angles |= {role: _degrees(angles[role]) for role in in_radians}
        stated_phi = self._export.for_each_row([block.phi_deg for block in self._export.blocks])
        theta = (
            90 - angles["elevation"] if "elevation" in angles else angles.get("theta", stated_phi * math.nan)
        )
        theta = self._on_traces(theta, "theta|θ", traces)
        phi = self._on_traces(angles.get("phi", stated_phi), "phi|φ", traces)
        if np.isnan(theta).all():
            raise self._question()
        if max(np.abs(theta).max(), np.abs(np.nan_to_num(phi)).max()) > 720:
            raise InputError(
                f"{self._lines.path} has angles of over two turns; check which columns hold θ and φ."
            )
        return theta, phi

    def _frequencies(self, traces: dict[tuple[tuple[str, str], ...], Floats]) -> Floats:
        hertz = self._export.for_each_row([block.frequency_hz for block in self._export.blocks])
        if "frequency" in self._axes:
            column, unit = self._axes["frequency"]
            values = self._values(column)
            if unit in HERTZ and (unit or values.min() >= _LEAST_HERTZ):
                hertz = values * HERTZ[unit]
            elif np.ptp(values):
                columns = dict(self._given.columns) | {"frequency": f"{column + 1}:{BLANK}"}
                advice = self._given.advice(
                    self._lines.path, columns=",".join(map("=".join, columns.items()))
                )
                raise InputError(
                    f"{self._lines.path} gives its frequencies no unit; give the element as {advice}, with "
                    "Hz, MHz or GHz for the blank."
                )
        hertz = self._on_traces(hertz, "freq(uency)?|f", traces)
        return np.where(hertz > 0, hertz, math.nan)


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
