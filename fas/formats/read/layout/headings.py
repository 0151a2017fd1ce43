"""What a column's heading says: its role and its unit."""

from __future__ import annotations

import re
import unicodedata
from typing import NamedTuple

from fas.formats.read.table import LINEAR_UNITS, POWER_UNITS, is_unit
from fas.model.units import find_scale

_PLACE = (
    r"(?:pos|positions?|coords?|coordinates?|loc|location|offset|local|rel|relative|cent(?:re|er)|"
    r"element|elem|ant|antenna|port|mic|sensor|axis|value|opt|final|[01in])"
)
_WEIGHT = (
    r"(?:amp|ampl|amplitudes?|mag|magnitudes?|weights?|weighting|w|wts?|wgts?|excitations?|taper|gain|"
    r"voltages?|currents?|coeff?s?|coefficients?|shading|apodi[sz]ation)"
)
_QUALIFIER = (
    r"(?:rel(?:ative)?|norm(?:ali[sz]ed)?|complex|elem(?:ent)?|port|drive|feed|excitation|weights?|taper)"
)


def _qualified(name: str) -> str:
    return rf"(?:{_QUALIFIER} )?(?:{name})(?: {_QUALIFIER})?"


_ROLES = {
    **{
        axis: rf"(?:{_PLACE} ?){{0,2}}(?:{axis}|{others})(?: ?{_PLACE})?"
        for axis, others in (("x", "east|easting"), ("y", "north|northing"), ("z", "up|height"))
    },
    "position": r"(?:(?:element|port|antenna|sensor) )?(?:pos|positions?|locations?|coords|coordinates|xyz?)",
    "r": r"r|rho|ρ|radius|range",
    "phi": r"phi|φ|angle",
    "amplitude": _qualified(_WEIGHT) + "(?: a)?",
    "power": _qualified("power|pwr") + "(?: w)?",
    "attenuation": _qualified("att|atten|attenuation|attenuator|loss"),
    "on": r"(?:is ?)?(?:on|active|enabled?|used|selected)|state|status|on off|mask",
    "off": r"(?:is ?)?(?:off|inactive|disabled|dead|failed)",
    "phase": _qualified("phases?|ph|phs|phase shift"),
    "real": rf"(?:{_WEIGHT} )?(?:re|real)|(?:re|real) {_WEIGHT}",
    "imag": rf"(?:{_WEIGHT} )?(?:im|imag|imaginary)|(?:im|imag|imaginary) {_WEIGHT}",
    "delay": r"delay",
    "theta": r"theta|θ",
    "gamma": r"gamma",
    "number": r"#|no\.?|nr|n|num|number|id|idx|index|i|k|"
    r"element|port|antenna|ant|channel|ch|mic|name|label|key",
}
# Words that make a heading suspect, though they do not settle its role.
_HINTS = {
    "attenuation": r"att|atten\w*|loss",
    "power": r"power|pwr|[mk]?watts?",
    "phase": r"phases?|phs",
    "amplitude": rf"{_WEIGHT}|window|cheb\w*|dolph|taylor|hamming|hann\w*|kaiser|real|imag",
    "z": r"z|height",
}
_PROSE = {"is", "are", "the", "of", "from", "to", "and", "for", "with", "by", "at"}
_COMPASS = {"e": "x", "n": "y", "u": "z"}


class Heading(NamedTuple):
    title: str
    role: str | None = None
    unit: str = ""  # as written

    @property
    def hint(self) -> str | None:
        """Its role, or else the one that a word or the unit in it points to."""
        if self.role:
            return self.role
        words = [word.rstrip("0123456789") for word in _plain(self.title).split()]
        for role, pattern in _HINTS.items():
            if any(re.fullmatch(pattern, word) for word in words):
                return "power" if role == "amplitude" and words[1:][-1:] == ["w"] else role
        if self.unit.lower() in POWER_UNITS:
            return "power"
        return (
            "amplitude" if self.unit.lower().startswith("db") or self.unit.lower() in LINEAR_UNITS else None
        )


def headings(titles: list[str]) -> list[Heading]:
    found = [heading(title) for title in titles]
    letters = [_split_unit(title) for title in titles]
    if {"e", "n"} <= {name for name, _ in letters} and not any(each.role in ("x", "y") for each in found):
        found = [
            Heading(each.title, _COMPASS[name], unit) if name in _COMPASS else each
            for each, (name, unit) in zip(found, letters, strict=True)
        ]
    # Beside a plain x, a column such as x_error is no second x in some unknown unit.
    sure = {each.role for each in found if not each.unit or is_known_unit(each.unit)}
    return [
        Heading(each.title) if each.role in sure and each.unit and not is_known_unit(each.unit) else each
        for each in found
    ]


def is_known_unit(text: str) -> bool:
    return (
        is_unit(text) or find_scale(text) is not None or text.lower().startswith(("deg", "rad", "db", "lin"))
    )


def is_prose(words: list[str]) -> bool:
    return any(word.lower().strip(".,:;") in _PROSE for word in words)


def _plain(text: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return re.sub(r"[\s_\-/()\[\],:]+", " ", text.lower()).strip(" '\"")


def _split_unit(title: str) -> tuple[str, str]:
    """`X (mm)`, `x [λ/2]`, `x / λ` and `x_mm`; what stands in brackets is a unit, known or not."""
    title = unicodedata.normalize("NFKC", title).replace("°", " deg").strip(" '\"")
    if match := re.fullmatch(r"(.+?)\s*[(\[]\s*(?:in )?(.*?)\s*[)\]]", title):
        return _plain(match[1]), match[2].strip(" -")
    for mark in re.finditer(r"[\s_\-/,:]+(?:in[\s_]+)?", title):
        if mark.start() and is_known_unit(unit := title[mark.end() :]) and unit.lower() not in ("a", "w"):
            return _plain(title[: mark.start()]), unit
    return _plain(title), ""


def heading(title: str) -> Heading:
    if match := re.fullmatch(r"(re|im|real|imag)\s*[({](.+)[)}]", title, re.IGNORECASE):  # Re(w) has no unit
        return heading(f"{match[2]} {match[1]}")._replace(title=title)
    name, unit = _split_unit(title)
    for role, pattern in _ROLES.items():
        if re.fullmatch(pattern, name):
            return Heading(title, role, unit)
    if not unit and (match := re.fullmatch(r"([xyz]) (?:in )?(\S+)", name)):
        return Heading(title, match[1], match[2])
    return Heading(title, None, unit)
