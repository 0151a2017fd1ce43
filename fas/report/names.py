"""Names as figures, findings and the page print them. Files and the dataset keep the study's own."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fas.search.registry import algorithm_name
from fas.study.analysis.runs import OF_THE_ARRAY, Analysis, label


class _Words(NamedTuple):
    title: str  # of an axis
    phrase: str  # within a sentence
    prefix: str  # before a value
    unit: str = ""  # after a value that is a bare number


_AXES = {
    "active": _Words("Active ports M", "the number of active ports", "M = "),
    "fill": _Words("Fill fraction", "the fill fraction", "fill "),
    "grid": _Words("Array", "the size of the array", ""),
    "size": _Words("Size of the array (λ)", "the size of the array", "", " λ"),
    "named": _Words("Case", "the case", ""),
    "variant": _Words("Variant", "the variant", ""),
    "scan": _Words("Scan range (°)", "the scan range", "scan ", "°"),
    "spacing": _Words("Port spacing (λ)", "the port spacing", "spacing ", " λ"),
    "min_distance": _Words("Least distance (λ)", "the least distance between ports", "least distance ", " λ"),
    "ground": _Words("Height above ground (λ)", "the height above the ground", "ground ", " λ"),
    "beamwidth": _Words("Beamwidth limit (°)", "the limit on the beamwidth", "beamwidth ", "°"),
    "field_of_view": _Words("Field of view (°)", "the field of view", "field of view ", "°"),
    "amplitude_range_db": _Words(
        "Limit on the amplitudes' range (dB)", "the limit on the amplitudes' range", "range limit ", " dB"
    ),
    "min_efficiency": _Words("Least taper efficiency", "the least taper efficiency", "least efficiency "),
    "phase_bits": _Words("Bits of a phase shifter", "the number of phase bits", "phase bits "),
    "moves": _Words("Moves allowed", "the number of moves allowed", "moves "),
    "travel": _Words("Travel allowed (λ)", "the travel allowed", "travel limit ", " λ"),
    "mainlobe": _Words("Main lobe", "the main lobe", "main lobe "),
    **{
        count: _Words(count.capitalize(), f"the number of {count}", f"{count} ")
        for count in ("generations", "steps", "elites", "trials", "iterations", "seconds")
    },
}


def _words(axis: str) -> _Words:
    plain = re.sub(r" db$", " dB", axis.replace("_", " "))
    return _AXES.get(axis, _Words(plain[:1].upper() + plain[1:], f"the {plain}", f"{plain} "))


def axis_title(axis: str, has_units: bool = False) -> str:
    """`has_units` if the ticks name their own."""
    title = _words(axis).title
    return title.removesuffix(" (λ)") if has_units else title


def axis_phrase(axis: str) -> str:
    return _words(axis).phrase


def value_name(value: Any) -> str:
    text = label(value)
    return text.lower() if text in ("True", "False") else re.sub(r"^-(?=\d)", "−", typeset(text))


def ticks_of(values: Sequence[Any]) -> tuple[list[str], bool]:
    """Their names along an axis, and whether those have units of their own."""
    names = [value_name(value) for value in values]
    return names, any(re.search(r"λ|\d ?[a-w]", name) for name in names)


def setting_name(axis: str, value: Any) -> str:
    """Such as M = 60, scan 30°, or no ground."""
    words, text = _words(axis), value_name(value)
    if text == "none" and words.prefix:
        return f"no {words.prefix.strip()}"
    return words.prefix + text + (words.unit if re.fullmatch(r"[\d.×]+", text) else "")


def settings_name(values: Mapping[str, Any]) -> str:
    return ", ".join(setting_name(axis, value) for axis, value in values.items())


def variant_name(analysis: Analysis, variant: str, values: Mapping[str, Any] | None = None) -> str:
    """Such as IGA, or IGA (population 20)."""
    name = str(analysis.settings["variants"][variant].get("label") or algorithm_name(variant))
    return f"{name} ({settings_name(values)})" if values else name


def contender_name(analysis: Analysis, contender: str) -> str:
    return variant_name(analysis, analysis.variant_of[contender], analysis.swept_values(contender))


def case_name(analysis: Analysis, case: str) -> str:
    run = analysis.first_run(case)
    further = {axis: run[axis] for axis in analysis.case_axes if axis not in OF_THE_ARRAY}
    array = case.removesuffix("".join(f", {axis} {label(value)}" for axis, value in further.items()))
    return ", ".join(filter(None, [typeset(array), settings_name(further)]))


def typeset(text: str) -> str:
    """50x50 as 50×50."""
    return re.sub(r"(?<=\d)x(?=\d)", "×", text)


def listed(names: Sequence[str]) -> str:
    """a, b and c"""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
