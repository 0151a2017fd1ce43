"""Looking words and units up in vocabulary.toml."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from fas.model.units import HERTZ, find_scale

VOCABULARY = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


class Unit(NamedTuple):
    kind: str = ""  # length, frequency, angle, db, linear, field or power; empty if it is unknown
    size: float = 1.0  # in hertz, degrees, volts, amperes or watts


def named(word: str, patterns: Mapping[str, str]) -> str:
    """The name of the first pattern that spells the word, if any does."""
    return next((name for name, pattern in patterns.items() if re.fullmatch(pattern, word)), "")


@lru_cache(maxsize=1000)
def unit_of(text: str) -> Unit:
    if text and text.lower() in HERTZ:
        return Unit("frequency", HERTZ[text.lower()])
    units = (Unit(*unit) for spelt, unit in VOCABULARY["units"].items() if re.fullmatch(spelt, text.lower()))
    return next(units, Unit("length" if find_scale(text) else ""))
