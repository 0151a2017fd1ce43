"""Names as figures, findings and the page print them. Files and the dataset keep the study's own."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fas.model.keys import ProblemSettings
from fas.model.settings import About, Topic, about, fields_of
from fas.search.registry import PARAMETERS
from fas.study.analysis.runs import OF_THE_ARRAY, Analysis, label
from fas.study.plan.config import variant_label

_FIELDS = fields_of(ProblemSettings, *PARAMETERS)
_OTHER_AXES = {"named": About(Topic.SEARCH, "Case", prefix=""), "variant": About(Topic.SEARCH, prefix="")}


def _words(axis: str) -> About:
    """Those of the setting's field. Any others, as of users' parameters, follow from the name."""
    own = about(_FIELDS[axis]) if axis in _FIELDS else _OTHER_AXES.get(axis, About(Topic.SEARCH))
    name = re.sub(r" db$", " dB", axis.replace("_", " "))
    title = own.title or name[:1].upper() + name[1:]
    phrase = own.phrase or f"the {title[:1].lower()}{title[1:]}"
    return replace(own, title=title, phrase=phrase, prefix=name if own.prefix is None else own.prefix)


def axis_title(axis: str, has_units: bool = False) -> str:
    """`has_units` if the ticks name their own."""
    words = _words(axis)
    is_bare = not words.unit or (has_units and words.unit == "λ")
    return words.title if is_bare else f"{words.title} ({words.unit})"


def axis_name(axis: str) -> str:
    """Its title without the unit."""
    return _words(axis).title


def axis_phrase(axis: str) -> str:
    return _words(axis).phrase


def value_name(value: Any) -> str:
    """A list or a mapping comes in words, also from its label: centre (0.4, 0), radius 0.1, depth 10 dB."""
    if value is None or isinstance(value, list | dict):
        written = json.dumps(value, ensure_ascii=False)
        value = re.sub(r'"([^"]*)"|null', lambda found: "none" if found[1] is None else found[1], written)
    text = label(value)
    if text.startswith(("[", "{")):
        text = text[1:].removesuffix(text[0].translate(str.maketrans("[{", "]}")))
        text = re.sub(r"_db: ([-\d.]+)", r": \1 dB", text).replace(": ", " ")
        text = text.translate(str.maketrans("[]{}", "()()")) or "none"
    return text.lower() if text in ("True", "False") else with_minus_signs(typeset(text))


def ticks_of(values: Sequence[Any]) -> tuple[list[str], bool]:
    """Their names along an axis, and whether those have units of their own."""
    names = [value_name(value) for value in values]
    return names, any(re.search(r"λ|\d ?[a-w]", name) for name in names)


def setting_name(axis: str, value: Any) -> str:
    """Such as M = 60, scan 30°, or no ground."""
    words, text = _words(axis), value_name(value)
    if text == "none" and words.prefix:
        return f"no {words.prefix}"
    if re.fullmatch(r"[\d.×]+", text):
        text += words.unit if words.unit == "°" else f" {words.unit}"
    return f"{words.prefix} {text}".strip()


def settings_name(values: Mapping[str, Any]) -> str:
    return ", ".join(setting_name(axis, value) for axis, value in values.items())


def variant_name(analysis: Analysis, variant: str, values: Mapping[str, Any] | None = None) -> str:
    """Such as IGA, or IGA (population 20)."""
    name = variant_label(variant, analysis.settings["variants"][variant])
    return f"{name} ({settings_name(values)})" if values else name


def contender_name(analysis: Analysis, contender: str) -> str:
    return variant_name(analysis, analysis.variant_of[contender], analysis.swept_values(contender))


def case_name(analysis: Analysis, case: str) -> str:
    run = analysis.first_run(case)
    further = {axis: run[axis] for axis in analysis.case_axes if axis not in OF_THE_ARRAY}
    array = case.removesuffix("".join(f", {axis} {label(value)}" for axis, value in further.items()))
    return ", ".join(filter(None, [typeset(array), settings_name(further)]))


def users_names(analysis: Analysis) -> str:
    """All text in a study's figures that may be in another script."""
    variants = (variant_name(analysis, variant) for variant in analysis.variants)
    swept = (label(value) for axis in analysis.swept for value in analysis.values(axis))
    return " ".join([*variants, *analysis.cases, *swept, *(metric.title for metric in analysis.metrics)])


def typeset(text: str) -> str:
    """50x50 as 50×50."""
    return re.sub(r"(?<=\d)x(?=\d)", "×", text)


def with_minus_signs(text: str) -> str:
    return re.sub(r"(?<![\w.])-(?=\d)", "−", text)


def listed(names: Sequence[str]) -> str:
    """a, b and c"""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
