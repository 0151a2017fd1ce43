"""Which column is what: as the user says in `columns`, or else as the titles do."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from fas.formats.read.element.export import Export
from fas.formats.read.element.levels import Term
from fas.formats.read.element.options import AXES, SCALES, PatternReading
from fas.formats.read.options import BLANK
from fas.formats.read.table.titles import ANGLES, Conditions, find_column, listed, title_of
from fas.formats.read.table.vocabulary import unit_of
from fas.support.errors import InputError, brief

_NEAR_BORESIGHT_DEG = 30
_TITLED_AXES = {"theta": "theta", "angle": "theta", "phi": "phi", "azimuth": "phi", "frequency": "frequency"}


class Roles:
    def __init__(self, export: Export, path: Path, given: PatternReading) -> None:
        self._export, self._path, self._given = export, path, given
        self.titles = [title_of(title) for title in export.titles]
        self.notes: list[str] = []
        # The levels that the user names, and the column of each axis.
        scales = {role: text for role, text in given.columns if role in SCALES}
        self.levels = [term for role, text in scales.items() for term in self._terms(role, text)]
        self.axes = {role: self._axis(role, text) for role, text in given.columns if role in AXES}
        taken = [*self.axes.values(), *(term.column for term in self.levels)]
        if len(set(taken)) < len(taken) or {"theta", "elevation"} <= self.axes.keys():
            raise InputError("columns: give each column one role, and only one of theta and elevation.")
        if len(scales) > 1 and scales.keys() != {"real", "imag"}:
            raise InputError("columns: name the level once, on one scale; 3+4 adds two polarisations.")
        self._add_titled_axes(taken)

    def question(self) -> InputError:
        """Where the titles do not settle it."""
        roles = {} if "elevation" in self.axes else {"theta": BLANK}
        if len(self.titles) > 2 and ("phi" in self.axes or "theta" not in self.axes):
            roles["phi"] = BLANK
        roles |= {role: str(k + 1) for role, k in self.axes.items() if role in roles and self.titles[k].text}
        advice = self.advice(roles | dict(self._given.columns) | ({} if self.levels else {BLANK: BLANK}))
        first_row = [f"{value:g}" for value in self._export.blocks[0].values[0]]
        return InputError(
            "it does not say which columns hold θ, φ and the total gain, and on what scale. "
            f"{listed(self.titles, first_row)} Give the element as {advice} with the blanks filled in. θ "
            "counts from broadside; for an angle from the horizon write elevation. The level's role is its "
            "scale: db, attenuation, power or field, and 3+4 adds two polarisations. For cuts that stand "
            "side by side, give each one's φ, as in db=2@0+3@90."
        )

    def advice(self, roles: dict[str, str]) -> str:
        columns = roles | {role: text for role, text in self._given.columns if role not in roles}
        return self._given.advice(self._path, columns=",".join(map("=".join, columns.items())))

    def _column(self, text: str) -> int:
        if (column := find_column(self.titles, text)[0]) is None:
            raise InputError(f"it has no column {brief(text)}; give a number from 1 to {len(self.titles)}.")
        return column

    def _terms(self, role: str, text: str) -> list[Term]:
        """One column, a sum such as 3+5, a run such as 2-37, or cuts with their planes, as in 2@0+3@90."""
        terms = []
        for part in text.split("+") if find_column(self.titles, text)[0] is None else [text]:
            plane: Conditions = ()
            if cut := re.fullmatch(r"(.+)@\s*(-?\d+(?:\.\d*)?)\s*", part):
                part, plane = cut[1], (("phi", f"{float(cut[2]):g}"),)
            is_run = re.fullmatch(r"\s*\d+-\d+\s*", part)
            ends = list(map(self._column, part.split("-") if is_run else [part]))
            for column in range(min(ends), max(ends) + 1):
                terms.append(Term(column, SCALES[role], plane + self.titles[column].conditions))
        return terms

    def _axis(self, role: str, text: str) -> int:
        """A unit may follow, as in 2:rad."""
        column, unit = find_column(self.titles, text)
        kind, units = ("frequency", "Hz, MHz or GHz") if role == "frequency" else ("angle", "deg or rad")
        if (unit or (column is None and ":" in text)) and unit_of(unit).kind != kind:
            raise InputError(f"columns: {brief(text)} gives no unit of {role}; write {units}.")
        column = self._column(text)
        self.titles[column] = self.titles[column]._replace(unit=unit or self.titles[column].unit)
        return column

    def _add_titled_axes(self, taken: list[int]) -> None:
        free = {k: title for k, title in enumerate(self.titles) if k not in taken}
        # Theta (dB) is a component, and no angle.
        titled = {title.role: k for k, title in reversed(free.items()) if title.scale in ("", "linear")}
        # Chambers also call θ elevation. It counts from the horizon if the element is said to face that.
        if "elevation" in titled and len(self.titles) > 2 and self._given.facing not in (None, "z", "-z"):
            angles = self._export.column(titled["elevation"])
            has_theta = {"theta", "angle"} & {*titled, *self.axes}
            if -90 <= angles.min() < 0 < angles.max() <= 90 and not has_theta:
                self.axes.setdefault("elevation", titled["elevation"])
        for role, axis in _TITLED_AXES.items():
            if role in titled and (role != "azimuth" or "elevation" in self.axes):
                self.axes.setdefault(axis, titled[role])
        if len(self.titles) != 2 or 0 in taken or "theta" in self.axes:
            return
        if not self.axes and (self.levels or not self.titles[0].text):
            self.axes = {"theta": 0}
        elif not self._given.columns and self._is_cut_from_boresight():
            self.axes = {"theta": 0}
            self.notes.append(f"its top lies near 0° of {brief(self.titles[0].text)}, which is taken as θ.")

    def _is_cut_from_boresight(self) -> bool:
        """A level over one angle of another name, such as a turntable's azimuth, with its top near 0°."""
        is_angle = self.titles[0].hint in ANGLES or unit_of(self.titles[0].unit).kind == "angle"
        is_around_z = any(title_of(key).role == "theta" for key, _ in self.titles[1].conditions)
        angles, levels = (np.nan_to_num(self._export.column(k), nan=-1e9) for k in (0, 1))
        is_near = abs((angles[levels.argmax()] + 180) % 360 - 180) <= _NEAR_BORESIGHT_DEG
        return bool(is_angle and is_near and not is_around_z)
