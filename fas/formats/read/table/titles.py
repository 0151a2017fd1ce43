"""What a column's title says: its role, its unit and its scale."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from fas.formats.read.table.cells import NUMBER
from fas.formats.read.table.vocabulary import VOCABULARY, named, unit_of

ANGLES = ("theta", "phi", "angle", "azimuth", "elevation")
_ROLES: dict[str, str] = VOCABULARY["roles"]
_COMPONENTS = {name: spelt for family in VOCABULARY["components"] for name, spelt in family.items()}
_NEUTRAL = {kind: VOCABULARY[kind] for kind in ("things", "fillers")}
_CONDITION = re.compile(rf"([\w$]+)\s*=\s*(?:'([^']*)'|({NUMBER}\s*(?:deg\w*|°|rad\w*|[kmgt]?hz)?))", re.I)
_BRACKETS = re.compile(r"\[([^\]]*)\]|\(([^()]*)\)")
_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z\d])|(?<=[A-Z])(?=[A-Z][a-z])")
_LONGEST = 500  # characters of a title
_MOST_LISTED = 12  # columns in a question

Conditions = tuple[tuple[str, str], ...]  # as in HFSS's  - Freq='3GHz' Phi='90deg'


class Title(NamedTuple):
    text: str = ""  # as written, but for its conditions
    role: str = ""  # if its words leave no doubt
    hint: str = ""  # the role that a word or the unit points to
    unit: str = ""  # as written, known or not
    scale: str = ""  # db, attenuation, power, field, or just linear, if it states one
    component: str = ""
    words: tuple[str, ...] = ()  # but for the unit, the component and the part
    conditions: Conditions = ()


def title_of(text: str) -> Title:
    text = text[:_LONGEST]
    if conditions := tuple((key, quoted or bare) for key, quoted, bare in _CONDITION.findall(text.lower())):
        text = re.sub(r"\(\s*\)", "", _CONDITION.sub("", text.split(" - ")[0])).strip(" ,@")
    return _meaning(" ".join(text.split()))._replace(conditions=conditions)


@lru_cache(maxsize=1000)
def _meaning(text: str) -> Title:
    name = re.sub(r"(?<=\))_\d+", "", unicodedata.normalize("NFKC", text))  # HFSS numbers a second trace
    for spelt, plain in VOCABULARY["spellings"].items():
        name = re.sub(spelt, plain, name)
    words, unit, is_linear = _words_and_unit(name)
    roles = {named(word, _ROLES) for word in words if not named(word, _NEUTRAL)}
    hint = role = next((role for role in _ROLES if role in roles), "")
    if not roles and any(named(word, _NEUTRAL) == "things" for word in words):
        hint = role = "number"
    elif any(role not in VOCABULARY["companions"].get(other, ()) for other in roles - {role}):
        role = ""
    kind = unit_of(unit).kind
    if hint == "attenuation" or kind in ("db", "field", "power"):
        scale = hint if hint == "attenuation" else kind
    elif hint in ("real", "imag"):
        scale = "field"
    else:
        scale = VOCABULARY["linear"].get(hint, "linear") if is_linear or kind == "linear" else ""
    hint = hint or {"db": "amplitude", "field": "amplitude", "power": "power"}.get(kind, "")
    component = next(filter(None, (named(word, _COMPONENTS) for word in words)), "")
    others = [word for word in words if not component or named(word, _COMPONENTS) != component]
    stem = tuple(word for word in others if named(word, _ROLES) not in ("real", "imag"))
    return Title(text, role, hint, unit, scale, component, stem)


def _words_and_unit(name: str) -> tuple[list[str], str, bool]:
    """And whether it says that it is a bare ratio, as `linear` and empty brackets do."""
    unit, is_linear = "", False
    for bracket in reversed(list(_BRACKETS.finditer(name))):
        inside = (bracket[1] or bracket[2] or "").strip(" -").removeprefix("in ")
        is_last = not unit and not name[bracket.end() :].strip()
        if unit_of(inside).kind or (is_last and not any(map(_is_known, _words(inside)))):
            unit, is_linear = unit or inside, is_linear or not inside
            name = f"{name[: bracket.start()]} {name[bracket.end() :]}"
    words = _words(name)
    # Most single letters are no units outside brackets: w is a weight.
    units = [word for word in words if unit_of(word).kind and (len(word) > 1 or word in "mλ")]
    is_linear |= any(unit_of(word).kind == "linear" for word in units)
    if stated := [word for word in units if unit_of(word).kind != "linear"]:
        unit = stated[-1] if not unit_of(unit).kind or stated[-1].startswith("db") else unit
    return [word for word in words if word not in units] or words, unit, is_linear


def _words(name: str) -> list[str]:
    """In lower case. GainTotal and xpos are two each."""
    words = []
    for written in re.findall(r"[^\W_]+|#", name):
        is_whole = _is_known(written.lower()) or unit_of(written).kind
        for word in map(str.lower, [written] if is_whole else _CAPITAL.split(written)):
            halves = ([word[:k], word[k:]] for k in range(1, len(word)) if 3 < len(word) < 30)
            parted = next((pair for pair in halves if all(map(_is_known, pair))), [word])
            words += [word] if _is_known(word) else parted
    return words


@lru_cache(maxsize=10_000)
def _is_known(word: str) -> bool:
    return any(named(word, patterns) for patterns in (_ROLES, _NEUTRAL, _COMPONENTS))


def find_column(titles: Sequence[Title], text: str) -> tuple[int | None, str]:
    """By its number from 1, or by its title with or without the unit; and the unit after a colon."""
    name, colon, unit = text.rpartition(":")
    name, unit = (name, unit.strip()) if colon and unit_of(unit.strip()).kind else (text, "")
    if (name := " ".join(name.lower().split())).isdecimal():
        return int(name) - 1 if 1 <= int(name) <= len(titles) else None, unit
    whole = [title.text.lower() for title in titles]
    names = whole + [re.sub(r"\s*(\([^()]*\)|\[.*\])$", "", each) for each in whole]
    return names.index(name) % len(titles) if name in names else None, unit


def listed(titles: Sequence[Title], first_row: Sequence[object]) -> str:
    """For a question. A column without a title shows its first value."""
    shown = zip(titles[:_MOST_LISTED], first_row, strict=False)
    names = [f"{k}: {title.text[:50] or f'{value} …'}" for k, (title, value) in enumerate(shown, 1)]
    more = [f"and {len(titles) - _MOST_LISTED:,} more"] if len(titles) > _MOST_LISTED else []
    return f"Its columns are {', '.join(names + more)}."
