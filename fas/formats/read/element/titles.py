"""What a column's title says: an angle, a frequency, or which level on which scale."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from fas.formats.read.element.lines import LEAST_HERTZ, NUMBER, number_and_unit
from fas.formats.read.table import LINEAR_UNITS, POWER_UNITS
from fas.model.units import HERTZ

ANGLE = re.compile(r"theta|θ|phi|φ|angle|azim|elev|\b(az|el|deg)\b", re.IGNORECASE)
# Components whose powers add up to the whole.
FAMILIES = [
    {"θ": r"theta|θ|(?<![a-z])e_?th\b", "φ": r"phi|φ|(?<![a-z])e_?ph\b"},
    {"RHCP": r"rhcp?|right", "LHCP": r"lhcp?|left"},
    {
        "co-polar": r"co[-_ ]?pol\w*|(?<![a-z])e?co\b",
        "cross-polar": r"cross[-_ ]?(pol\w*)?|x[-_ ]?pol\w*|(?<![a-z])e?cx\b",
    },
    {"Ludwig-3 x": r"l3x", "Ludwig-3 y": r"l3y"},
    {"horizontal": r"horiz\w*|\bh[-_ ]?pol\w*", "vertical": r"verti\w*|\bv[-_ ]?pol\w*"},
    {"azimuth": r"(?<=abs\()(azim|alpha)\w*", "elevation": r"(?<=abs\()(elev|epsil)\w*"},  # CST's Ludwig 2
    {"major": r"major", "minor": r"minor"},
    {axis: rf"((?<=gain)|(?<=dir)|(?<=\bre)|(?<=\be)){axis}\b" for axis in "xyz"},
]
_COMPONENTS = {name: pattern for family in FAMILIES for name, pattern in family.items()}
_AXES = {"theta": r"theta|θ|angle|deg(rees?)?", "phi": r"phi|φ|ϕ", "frequency": r"freq(uency)?|f"}
_AXIS_UNIT = r"deg\w*|°|rad(?:ians?)?|[kmgt]?hz"
_CONDITION = re.compile(rf"([\w$θφ]+)\s*=\s*(?:'([^']*)'|({NUMBER}\s*(?:{_AXIS_UNIT})?))", re.IGNORECASE)
_NO_LEVEL = re.compile(r"phase|ang_|\barg\b|axial|\bar\b|ratio|tilt|efficien|xpd|\bdeg|°|\brad\b")
_PARTS = {  # but rETheta is HFSS's r·Eθ
    "real": r"^re(?![a-z])|^re(?=e_?(th|ph))|real(?![a-z])( part)?|_re\b",
    "imag": r"^im(?![a-z])|^im(?=e_?(th|ph))|imag(inary)?(?![a-z])( part)?|_im\b",
}
_POWER = re.compile(r"gain|dir|power|grlz|intensity|w/m|va/m|p-pattern")
_FIELD = re.compile(
    r"(?<!far)(?<!far[- ])field|volt|v/m|\[m?v|\br?e(_?total|_?theta|_?phi|[lr]hcp|l3[xy]|[xyz])?\b"
)

Conditions = tuple[tuple[str, str], ...]  # as in HFSS's  - Freq='3GHz' Phi='90deg'


class Meaning(NamedTuple):
    name: str  # the title without its conditions
    conditions: Conditions = ()
    axis: str = ""  # theta, phi or frequency
    unit: str = ""  # of an axis
    is_level: bool = False
    stem: str = ""  # what the columns of one quantity have in common
    component: str = ""
    part: str = ""  # real or imag
    scale: str = ""  # db, attenuation, power or field
    may_be_signed: bool = False  # whether its title makes it a field, so that a minus does not mean decibels
    factor: float = 1.0  # turns its values into true decibels, or into volts or watts

    def factor_on(self, scale: str) -> float:
        """It holds only for the scale that the title gives."""
        return self.factor if scale == self.scale else 1.0


def meaning_of(title: str) -> Meaning:
    conditions = tuple((key, quoted or bare) for key, quoted, bare in _CONDITION.findall(title.lower()))
    name = _CONDITION.sub("", title.split(" - ")[0] if conditions and " - " in title else title)
    name = re.sub(r"(?<=\))_\d+|\[\s*\]|\(\s*\)", "", name)  # HFSS numbers a second trace
    name = re.sub(r"\s+(?=[)\]])", "", " ".join(name.split())).strip(" ,@")
    text = name.lower()
    for axis, pattern in _AXES.items():
        if match := re.fullmatch(
            rf"(?:{pattern})(?:[ _]angle)?(?:[\s_/(\[]*(?P<unit>{_AXIS_UNIT})[.)\]]*)*", text
        ):
            return Meaning(name, conditions, axis, match["unit"] or "")
    if _NO_LEVEL.search(text):
        return Meaning(name, conditions)
    stem, part = _without(re.sub(r"\[.*\]", "", text).strip(), _PARTS)
    stem, component = _without(stem, _COMPONENTS)
    scale, factor = _scale(text, part)
    is_signed = scale == "field" and bool(part or re.search(r"field|v/m|\[m?v", text))
    return Meaning(name, conditions, "", "", True, stem.strip(), component, part, scale, is_signed, factor)


def stated(axis: str, conditions: Conditions) -> float:
    """In degrees or hertz; NaN if the conditions leave it open."""
    text = next((text for name, text in conditions if re.fullmatch(_AXES[axis], name)), "")
    value, unit = number_and_unit(text.strip())
    if axis == "frequency":
        return value * HERTZ.get(unit, math.nan) if unit or value >= LEAST_HERTZ else math.nan
    return math.degrees(value) if unit.startswith("rad") else value


def _without(text: str, patterns: dict[str, str]) -> tuple[str, str]:
    """The text less the first pattern that it holds, and that pattern's name."""
    for name, pattern in patterns.items():
        if re.search(pattern, text):
            return re.sub(pattern, "", text), name
    return text, ""


def _scale(text: str, part: str) -> tuple[str, float]:
    if re.search(r"atten|\bloss", text):
        return "attenuation", 1.0
    if re.search(r"db|(?<![a-z])log[ _]?mag", text):
        # HFSS's dB20 and dB10 apply that factor to whatever they are given.
        is_doubled = "db20" in text and _POWER.search(text)
        is_halved = "db10" in text and not _POWER.search(text)
        return "db", 0.5 if is_doubled else 2.0 if is_halved else 1.0
    unit = match[1] if (match := re.search(r"[(\[](\w+)(/m\S*)?[)\]]$", text)) else ""
    if unit in POWER_UNITS or (_POWER.search(text) and not part):
        return "power", POWER_UNITS.get(unit, 1.0)
    if part or unit in LINEAR_UNITS or _FIELD.search(text) or re.search(r"amp|mag", text):
        return "field", LINEAR_UNITS.get(unit, 1.0)
    return "", 1.0
