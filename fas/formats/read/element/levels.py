"""Which columns hold the whole radiated power, where their titles settle it."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from enum import IntEnum, auto
from itertools import product
from typing import NamedTuple

import numpy as np

from fas.formats.read.element.export import Export
from fas.formats.read.element.titles import FAMILIES, Conditions, Meaning

# A maker gives these alone as the pattern. A lone θ component has nulls that the element has not.
_MAY_STAND_ALONE = ("RHCP", "LHCP", "co-polar", "Ludwig-3 x", "Ludwig-3 y")
_GAIN = re.compile(r"gain|dir|power|field|^abs\(")


class Kind(IntEnum):
    """What may stand for the pattern, the surest first."""

    COMPLEX_FIELD = auto()
    TOTAL = auto()
    GAIN = auto()  # not called total, but no component
    COMPONENTS = auto()
    UNNAMED = auto()  # the only column of levels
    CONSTANT = auto()
    ONE_COMPONENT = auto()


class Term(NamedTuple):
    """A column whose power is added to that of the others in its `trace`."""

    column: int
    scale: str
    factor: float = 1.0
    trace: Conditions = ()


def titled_levels(export: Export, meanings: dict[int, Meaning]) -> list[list[Term]]:
    """The file's quantities of the surest kind. If there are several, they should be one pattern."""
    levels = {column: meaning for column, meaning in meanings.items() if meaning.is_level}
    quantities: dict[tuple[object, ...], dict[int, Meaning]] = defaultdict(dict)
    for column, meaning in levels.items():
        quantity = meaning.stem, _family(meaning), bool(meaning.part), meaning.scale == "db"
        quantities[quantity][column] = meaning
    by_kind = defaultdict(list)
    for own in quantities.values():
        if (scale := _scale(export, own, levels)) and (kind := _kind(export, own, levels)):
            by_kind[kind].append(_terms(own, scale))
    if not by_kind:
        return []
    surest = min(by_kind)
    if surest == Kind.CONSTANT and any(_varies(export, column) for column in levels):
        return by_kind[Kind.ONE_COMPONENT]  # it is an empty total, and no isotropic element
    # Beside one component, a gain may be the other.
    return by_kind[surest] + (by_kind[Kind.ONE_COMPONENT] if surest == Kind.GAIN else [])


def _family(meaning: Meaning) -> tuple[str, ...]:
    """The components that make up a whole with this one."""
    return next((tuple(family) for family in FAMILIES if meaning.component in family), ("",))


def _varies(export: Export, column: int) -> bool:
    return len(np.unique(export.column(column))) > 1


def _scale(export: Export, own: dict[int, Meaning], levels: dict[int, Meaning]) -> str:
    first = next(iter(own.values()))
    scale = first.scale
    if not scale and first.name.lower().startswith("abs("):  # CST's components are on the scale of its total
        scale = next((each.scale for each in levels.values() if each.scale and not each.component), "")
    values = np.nan_to_num([export.column(column) for column in own])
    if values.min() >= 0 or first.part:
        return scale
    if first.may_be_signed or scale == "attenuation":
        return scale if -values.min() <= values.max() else ""  # else it looks like a gain in decibels
    return "db" if scale or not first.component else ""


def _kind(export: Export, own: dict[int, Meaning], levels: dict[int, Meaning]) -> Kind | None:
    first = next(iter(own.values()))
    if not first.name and not first.conditions:
        return Kind.UNNAMED if len(levels) == 1 else None
    held = {(meaning.component, meaning.part) for meaning in own.values()}
    parts = ("real", "imag") if first.part else ("",)
    if held != set(product(_family(first), parts)):
        is_alone = held == set(product([first.component], parts)) and first.component in _MAY_STAND_ALONE
        return Kind.ONE_COMPONENT if is_alone else None
    if not any(_varies(export, column) for column in own):
        return Kind.CONSTANT if first.scale else None
    if first.part:
        return Kind.COMPLEX_FIELD
    if first.component:
        return Kind.COMPONENTS
    if not first.scale:
        return Kind.UNNAMED if own == levels else None
    if "total" in first.stem:
        return Kind.TOTAL
    has_components = any(meaning.component for meaning in levels.values())
    return Kind.GAIN if _GAIN.search(first.stem) or not has_components else None


def _terms(own: dict[int, Meaning], scale: str) -> list[Term]:
    """A column that repeats another's title is a trace of its own."""
    seen: Counter[tuple[object, ...]] = Counter()
    terms = []
    for column, meaning in own.items():
        seen[key := (meaning.component, meaning.part, meaning.conditions)] += 1
        trace = *meaning.conditions, ("copy", str(seen[key]))
        terms.append(Term(column, scale, meaning.factor_on(scale), trace))
    return terms
