"""Which columns hold the whole radiated power, where their titles settle it."""

from __future__ import annotations

from collections import Counter, defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

from fas.formats.read.element.export import Export
from fas.formats.read.element.titles import FAMILIES, Meaning

# A maker gives these alone as the pattern. A lone θ component has nulls that the element has not.
_MAY_STAND_ALONE = ("RHCP", "LHCP", "co-polar", "Ludwig-3 x", "Ludwig-3 y")


class Term(NamedTuple):
    """A column whose power is added to that of the others in its `trace`."""

    column: int
    scale: str
    factor: float = 1.0
    trace: tuple[tuple[str, str], ...] = ()  # the conditions in its title


def titled_levels(export: Export, meanings: dict[int, Meaning]) -> list[list[Term]]:
    """The file's quantities of the surest kind. If there are several, they should be one pattern."""
    quantities = defaultdict(list)
    for column, meaning in meanings.items():
        if meaning.is_level:
            family = next((k for k, each in enumerate(FAMILIES) if meaning.component in each), None)
            quantities[meaning.stem, family, bool(meaning.part), meaning.scale == "db"].append(column)
    ranked = defaultdict(list)
    for (_, family, *_), columns in quantities.items():
        own = {column: meanings[column] for column in columns}
        scale = _scale(export, own, list(meanings.values()))
        if scale and (rank := _rank(export, own, family, len(quantities))) is not None:
            ranked[rank].append(_terms(own, scale))
    return ranked[min(ranked)] if ranked else []


def _scale(export: Export, own: dict[int, Meaning], every: list[Meaning]) -> str:
    first = next(iter(own.values()))
    scale = first.scale
    if not scale and first.name.lower().startswith("abs("):  # CST's components are on the scale of its total
        scale = next((each.scale for each in every if each.scale and not each.component), "")
    values = np.nan_to_num([export.column(column) for column in own])
    if values.min() >= 0 or first.part:
        return scale
    if first.may_be_signed or scale == "attenuation":
        return scale if -values.min() <= values.max() else ""  # else it looks like a gain in decibels
    return "db"


def _rank(export: Export, own: dict[int, Meaning], family: int | None, quantities: int) -> int | None:
    """The lower, the surer; None for what cannot stand for the pattern."""
    first = next(iter(own.values()))
    held = {(meaning.component, meaning.part) for meaning in own.values()}
    parts = ("real", "imag") if first.part else ("",)
    is_whole = held == set(product([""] if family is None else FAMILIES[family], parts))
    is_alone = held == set(product([first.component], parts)) and first.component in _MAY_STAND_ALONE
    if not first.name and not first.conditions:  # untitled
        return 0 if quantities == len(own) == 1 else None
    if not is_whole:
        return 6 if is_alone else None
    values = np.array([export.column(column) for column in own])
    if all(len(np.unique(column)) == 1 for column in values):
        return 5 if first.scale else None  # left empty, unless nothing else varies
    if first.part:
        return 0
    if family is not None:
        return 3
    if not first.scale:
        return 4 if quantities == 1 else None
    return 1 if "total" in first.stem else 2


def _terms(own: dict[int, Meaning], scale: str) -> list[Term]:
    """A column that repeats another's title is a trace of its own."""
    seen: Counter[tuple[object, ...]] = Counter()
    terms = []
    for column, meaning in own.items():
        seen[key := (meaning.component, meaning.part, meaning.conditions)] += 1
        factor = meaning.factor if scale == meaning.scale else 1.0
        terms.append(Term(column, scale, factor, (*meaning.conditions, ("copy", str(seen[key])))))
    return terms
