"""Which column is what: as the user says in `columns`, or else as the titles do."""

from __future__ import annotations

import math
import re
from pathlib import Path

from fas.formats.read.element.export import Export
from fas.formats.read.element.levels import Term
from fas.formats.read.element.options import AXES, SCALES, PatternReading
from fas.formats.read.element.titles import ANGLE, Conditions, meaning_of, stated
from fas.formats.read.options import BLANK
from fas.model.units import HERTZ
from fas.support.errors import InputError, brief

_MOST_LISTED = 12  # columns in a question
_NEAR_BORESIGHT_DEG = 30


class Roles:
    def __init__(self, export: Export, path: Path, given: PatternReading) -> None:
        self._export = export
        self._path = path
        self._given = given
        self._titles = [title.lower() for title in export.titles]
        self.meanings = [meaning_of(title) for title in export.titles]
        self.notes: list[str] = []
        # The levels that the user names, and the column and the unit of each axis.
        self.levels = [
            term for role, text in given.columns if role in SCALES for term in self._terms(role, text)
        ]
        self.axes = {role: self._axis(role, text) for role, text in given.columns if role in AXES}
        self._add_titled_axes()

    def question(self) -> InputError:
        """Where the titles do not settle it."""
        titles, first_row = self._export.titles, self._export.blocks[0].values[0]
        listed = [
            f"{k + 1}: {title[:50] or f'{first_row[k]:g} …'}" for k, title in enumerate(titles[:_MOST_LISTED])
        ]
        if len(titles) > _MOST_LISTED:
            listed.append(f"and {len(titles) - _MOST_LISTED:,} more")
        roles = {"theta": BLANK}
        if len(titles) > 2 and ("phi" in self.axes or "theta" not in self.axes):
            roles["phi"] = BLANK
        for role, (column, _) in self.axes.items():
            if role in roles and titles[column]:
                roles[role] = str(column + 1)
        if "elevation" in self.axes:
            del roles["theta"]
        advice = self.advice(roles | dict(self._given.columns) | ({} if self.levels else {BLANK: BLANK}))
        return InputError(
            f"{self._path} does not say which columns hold θ, φ and the total gain, and on what scale. Its "
            f"columns are {', '.join(listed)}. Give the element as {advice} with the blanks filled in. θ "
            "counts from broadside; for an angle from the horizon write elevation. The level's role is its "
            "scale: db, attenuation, power or field, and 3+4 adds two polarisations. For cuts that stand "
            "side by side, give each one's φ, as in db=2@0+3@90."
        )

    def advice(self, roles: dict[str, str]) -> str:
        columns = roles | {role: text for role, text in self._given.columns if role not in roles}
        return self._given.advice(self._path, columns=",".join(map("=".join, columns.items())))

    def _column(self, text: str) -> int:
        """By its number from 1, or by its title with or without a unit."""
        if text.isdecimal() and 1 <= int(text) <= len(self._titles):
            return int(text) - 1
        for names in (self._titles, [title.partition(" [")[0] for title in self._titles]):
            if text.lower() in names:
                return names.index(text.lower())
        raise InputError(
            f"{self._path} has no column {brief(text)}; give a number from 1 to {len(self._titles)}."
        )

    def _terms(self, role: str, text: str) -> list[Term]:
        """One column, a sum such as 3+5, a run such as 2-37, or cuts with their planes, as in 2@0+3@90."""
        terms, scale = [], SCALES[role]
        for part in [text] if text.lower() in self._titles else text.split("+"):
            plane: Conditions = ()
            if cut := re.fullmatch(r"(.+)@\s*(-?\d+(?:\.\d*)?)\s*", part):
                part, plane = cut[1], (("phi", f"{float(cut[2]):g}"),)
            is_run = re.fullmatch(r"\s*\d+-\d+\s*", part)
            ends = [self._column(end.strip()) for end in (part.split("-") if is_run else [part])]
            for column in range(min(ends), max(ends) + 1):
                meaning = self.meanings[column]
                terms.append(Term(column, scale, meaning.factor_on(scale), plane + meaning.conditions))
        return terms

    def _axis(self, role: str, text: str) -> tuple[int, str]:
        """Such as 2:rad."""
        name, unit = (
            text.lower().rsplit(":", 1) if ":" in text and text.lower() not in self._titles else (text, "")
        )
        if unit not in ("", *(HERTZ if role == "frequency" else ("deg", "rad"))):
            units = "Hz, MHz or GHz" if role == "frequency" else "deg or rad"
            raise InputError(f"columns: {brief(unit)} is no unit of {role}; write {units}.")
        column = self._column(name.strip())
        in_title = re.search(r"(?<![a-z])(rad(?!iat)|deg|[kmg]?hz)", self._titles[column])
        return column, unit or (in_title[1] if in_title else "")

    def _add_titled_axes(self) -> None:
        taken = [*(column for column, _ in self.axes.values()), *(term.column for term in self.levels)]
        if len(set(taken)) < len(taken) or {"theta", "elevation"} <= self.axes.keys():
            raise InputError("columns: give each column one role, and only one of theta and elevation.")
        # A column called `angle` is θ only if no other is.
        for column in sorted(range(len(self._titles)), key=lambda k: self._titles[k].startswith("angle")):
            if (meaning := self.meanings[column]).axis and column not in taken:
                self.axes.setdefault(meaning.axis, (column, meaning.unit))
        is_bare_cut = len(self._titles) == 2 and (self.levels or not any(self._titles))
        if is_bare_cut and not self.axes and 0 not in taken:
            self.axes["theta"] = 0, ""
        elif self._is_cut_from_boresight():
            self.axes = {"theta": self._axis("theta", "1")}
            name = brief(self.meanings[0].name)
            self.notes.append(f"its top lies near 0° of {name}, so that angle is taken as θ.")

    def _is_cut_from_boresight(self) -> bool:
        """A level over one angle of another name, such as a turntable's azimuth, with its top near 0°."""
        if len(self._titles) != 2 or not ANGLE.search(self._titles[0]):
            return False
        if self._given.columns or "theta" in self.axes:
            return False
        if not math.isnan(stated("theta", self.meanings[1].conditions)):  # a cut around the z axis
            return False
        top = self._export.column(0)[self._export.column(1).argmax()]
        return bool(abs((top + 180) % 360 - 180) <= _NEAR_BORESIGHT_DEG)
