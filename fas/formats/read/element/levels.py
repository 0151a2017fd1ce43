"""Which columns hold the whole radiated power, where their titles settle it."""

from __future__ import annotations

from collections import Counter, defaultdict
from enum import IntEnum, auto
from itertools import product
from typing import NamedTuple

import numpy as np

from fas.formats.read.element.export import Export
from fas.formats.read.table.titles import Conditions, Title
from fas.formats.read.table.vocabulary import VOCABULARY, unit_of

# A maker gives these alone as the pattern. A lone θ component has nulls that the element has not.
_MAY_STAND_ALONE = ("RHCP", "LHCP", "co-polar", "Ludwig-3 x", "Ludwig-3 y")
_POWERS, _PARTS = ("gain", "directivity", "power"), ("real", "imag")
Levels = dict[int, Title]  # by column


class Kind(IntEnum):
    """What may stand for the pattern, the surest first."""

    COMPLEX_FIELD = auto()
    TOTAL = auto()
    GAIN = auto()  # not called total, but no component
    COMPONENTS = auto()
    ONE_COMPONENT = auto()


class Term(NamedTuple):
    """A column whose power is added to that of the others in its `trace`."""

    column: int
    scale: str
    trace: Conditions = ()


def titled_levels(export: Export, titles: Levels) -> list[list[Term]]:
    """The file's quantities of the surest kind. If there are several, they should be one pattern."""
    levels = {column: title for column, title in titles.items() if _may_be_a_level(title)}
    varying = {column for column in levels if len(np.unique(export.column(column))) > 1}
    quantities: dict[tuple[object, ...], Levels] = defaultdict(dict)
    for column, title in levels.items():
        quantities[title.words, _family(title), title.hint in _PARTS, title.scale == "db"][column] = title
    by_kind = defaultdict(list)
    for own in quantities.values():
        is_empty = varying and not varying & own.keys()  # and no isotropic element
        if not is_empty and (scale := _scale(export, own, levels)) and (kind := _kind(own, levels)):
            by_kind[kind].append(_terms(own, scale))
    surest = min(by_kind, default=Kind.GAIN)
    # Beside one component, a gain may be the other.
    return by_kind[surest] + (by_kind[Kind.ONE_COMPONENT] if surest == Kind.GAIN else [])


def factor_of(title: Title, scale: str) -> float:
    """Turns a column into true decibels, volts or watts, if it is read on the scale of its title."""
    if scale != title.scale:
        return 1.0
    # HFSS's dB20 and dB10 apply that factor to whatever they are given.
    if (title.unit, title.hint in _POWERS) in (("db20", True), ("db10", False)):
        return 0.5 if title.unit == "db20" else 2.0
    return unit_of(title.unit).size


def _may_be_a_level(title: Title) -> bool:
    is_other = title.hint in ("other", "phase") or title.role == "number"
    return not is_other and unit_of(title.unit).kind not in ("angle", "length", "frequency")


def _family(title: Title) -> tuple[str, ...]:
    """The components that make up a whole with this one."""
    return next((tuple(family) for family in VOCABULARY["components"] if title.component in family), ("",))


def _scale(export: Export, own: Levels, levels: Levels) -> str:
    """Empty if neither a unit nor a minus sign tells it."""
    first = next(iter(own.values()))
    scale = first.scale
    if scale == "linear":  # CST's components are on the scale of its total
        totals = [each.scale for each in levels.values() if not each.component and first.component]
        scale = next((each for each in totals if each in ("power", "field")), "")
    values = np.nan_to_num([export.column(column) for column in own], posinf=0)
    if values.min() >= 0 or scale == "db" or first.hint in _PARTS:
        return scale
    is_mostly_positive = -values.min() <= values.max()
    if scale == "attenuation" or unit_of(first.unit).kind:
        return scale if is_mostly_positive and scale != "power" else ""
    may_be_signed = first.hint == "field" and is_mostly_positive
    is_unnamed_component = first.component and first.hint not in (*_POWERS, "field")
    return "" if may_be_signed or is_unnamed_component else "db"


def _kind(own: Levels, levels: Levels) -> Kind | None:
    first = next(iter(own.values()))
    parts = _PARTS if first.hint in _PARTS else ("",)
    held = {(title.component, title.hint if title.hint in _PARTS else "") for title in own.values()}
    components = {title.component for title in levels.values()} - {""}
    if held != set(product(_family(first), parts)):
        is_alone = components == {first.component} and len(held) == len(parts)
        return Kind.ONE_COMPONENT if is_alone and first.component in _MAY_STAND_ALONE else None
    if first.hint in _PARTS:
        return Kind.COMPLEX_FIELD
    if first.component:
        return Kind.COMPONENTS
    if "total" in first.words:
        return Kind.TOTAL
    is_named = first.hint in (*_POWERS, "field") or (first.scale and not components)
    is_only = own == levels and (len(own) == 1 or first.conditions)
    return Kind.GAIN if is_named or is_only else None


def _terms(own: Levels, scale: str) -> list[Term]:
    """A column that repeats another's title is a trace of its own."""
    seen: Counter[tuple[object, ...]] = Counter()
    terms = []
    for column, title in own.items():
        seen[key := (title.component, title.hint, title.conditions)] += 1
        terms.append(Term(column, scale, (*title.conditions, ("copy", str(seen[key])))))
    return terms
