"""Numbers, lengths and frequencies as people write them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fas.support.errors import InputError, brief

SPEED_OF_LIGHT = 299_792_458.0
WAVELENGTH = "wavelength"
_METRES = {
    "km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9,
    "ft": 0.3048, "in": 0.0254, "mil": 2.54e-5
}  # fmt: skip
_UNIT_SPELLINGS = {
    WAVELENGTH: r"λ0?|lambdas?|wavelengths?|wl",
    "m": r"m|met(er|re)s?",
    "cm": r"cm|centimet(er|re)s?",
    "mm": r"mm|millimet(er|re)s?",
    "um": r"[uµμ]m|micromet(er|re)s?|microns?",
    "nm": r"nm|nanomet(er|re)s?",
    "km": r"km|kilomet(er|re)s?",
    "ft": r"ft|feet|foot",
    "in": r"in|inch(es)?",
    "mil": r"mils?",
}
HERTZ = {"": 1.0, "hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
_MOST_LISTED = 8  # frequencies in a message
_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(\S*)\s*", re.IGNORECASE)


class Length(NamedTuple):
    value: float
    unit: str = WAVELENGTH

    def in_wavelengths(self, frequency_hz: float | None) -> float:
        return self.value * wavelengths_per(self.unit, frequency_hz)

    def __str__(self) -> str:
        return self.unit if self.value == 1 else f"{self.value:.10g} {self.unit}"


def number(value: Any) -> float:
    """A finite float from a number or its text."""
    try:
        result = float(value.replace("−", "-") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if isinstance(value, bool) or not math.isfinite(result):
        raise InputError(f"{brief(value)} is not a number; write it like 0.5")
    return result + 0.0  # no negative zero, which would change a run's hash


def is_sequence(value: Any) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def pairs(value: Any, example: str) -> list[tuple[float, float]]:
    """One pair or several, from `[a, b]`, `[[a, b], [c, d]]` or the text `a,b; c,d`."""
    if isinstance(value, str):
        value = [part for part in value.split(";") if part.strip()]
    elif not is_sequence(value):
        value = [[value]]
    elif len(value) and not is_sequence(value[0]) and "," not in str(value[0]):
        value = [value]
    rows = [row.split(",") if isinstance(row, str) else row for row in value]
    if not all(is_sequence(row) and len(row) == 2 for row in rows):
        raise InputError(f"give pairs, such as {example}")
    return [(number(first), number(second)) for first, second in rows]


def split_quantity(value: Any) -> tuple[float, str]:
    """`"3.5 GHz"` as `(3.5, "GHz")`."""
    match = _QUANTITY.fullmatch(value.replace("−", "-")) if isinstance(value, str) else None
    if match and "," not in match[2]:
        return number(match[1]), match[2]
    return number(value), ""


def find_unit(text: str) -> str | None:
    text = text.strip().lower()
    return next((unit for unit, spelt in _UNIT_SPELLINGS.items() if re.fullmatch(spelt, text)), None)


def parse_unit(text: str) -> str:
    if unit := find_unit(text):
        return unit
    raise InputError(f"unknown unit {brief(text)}; use one of: {', '.join(_UNIT_SPELLINGS)}")


def find_scale(text: str) -> Length | None:
    """A unit, alone or scaled: `mm`, `2.14λ`, `λ/2`."""
    amount, slash, divisor = text.strip().partition("/")
    match = _QUANTITY.fullmatch(amount.replace("*", ""))
    factor, unit = (float(match[1]), find_unit(match[2])) if match else (1.0, find_unit(amount))
    if slash:
        factor = factor / float(divisor) if re.fullmatch(r"\s*0*[1-9]\d*\.?\d*\s*", divisor) else 0.0
    return Length(factor, unit) if unit and 0 < factor < math.inf else None


def parse_scale(value: Any) -> Length:
    if scale := value if isinstance(value, Length) else find_scale(str(value)):
        return scale
    units = ", ".join(_UNIT_SPELLINGS)
    raise InputError(f"unknown unit {brief(value)}; use one of {units}, or a scale such as λ/2 or 2.14λ")


def parse_length(value: Any) -> Length:
    """A length: wavelengths if bare, or `21.4 mm`, or `λ/8`."""
    if isinstance(value, Length):
        return value
    if isinstance(value, str) and (scale := find_scale(value)):
        return scale
    amount, unit = split_quantity(value)
    if amount < 0:
        raise InputError("a length cannot be negative")
    return Length(amount, parse_unit(unit) if unit else WAVELENGTH)


def parse_length_or_none(value: Any) -> Length | None:
    return None if value is None or str(value).strip().lower() == "none" else parse_length(value)


def parse_share(value: Any) -> Any:
    """`40%` as 0.4; anything else is left as it is."""
    is_percentage = isinstance(value, str) and value.rstrip().endswith("%")
    return number(value.rstrip()[:-1]) / 100 if is_percentage else value


class EquivalentFrequency(float):
    """That of a radio wave of a given `wavelength`. It scales lengths, but is not that of the sound."""

    def as_setting(self) -> dict[str, float]:
        return {"equivalent_hz": float(self)}


def parse_frequency(value: Any) -> float | None:
    if value is None or isinstance(value, EquivalentFrequency):
        return value
    if isinstance(value, dict) and value.keys() == {"equivalent_hz"}:
        return EquivalentFrequency(number(value["equivalent_hz"]))
    amount, unit = split_quantity(value)
    if unit.lower() not in HERTZ:
        raise InputError(f"unknown unit {brief(unit)}; write a frequency like 3.5GHz or 3.5e9")
    hertz = amount * HERTZ[unit.lower()]
    if not 1e3 <= hertz <= 1e19:
        raise InputError(
            f"{hertz:g} Hz is no radio frequency; add the unit, as in 3.5GHz, or give wavelength"
        )
    return hertz


def frequency_text(hertz: float) -> str:
    unit, size = ("GHz", 1e9) if hertz >= 1e9 else ("MHz", 1e6)
    return f"{hertz / size:.7g} {unit}"


def frequencies_text(listed: Sequence[float]) -> str:
    if len(listed) > _MOST_LISTED:
        return f"{len(listed)} from {frequency_text(listed[0])} to {frequency_text(listed[-1])}"
    return ", ".join(map(frequency_text, listed))


def wavelengths_per(unit: str, frequency_hz: float | None) -> float:
    if unit == WAVELENGTH:
        return 1.0
    if frequency_hz is None:
        raise InputError(
            f"lengths in {unit} need a frequency; add --frequency with it (in a study, the key frequency), "
            "written like 3.5GHz, or for sound and light add --wavelength.",
            "frequency",
        )
    return _METRES[unit] * frequency_hz / SPEED_OF_LIGHT


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
