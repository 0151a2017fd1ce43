"""The pattern of one port, as a setting: isotropic, cos^q, a dipole's, or a table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fas.model.antenna.origin import Origin
from fas.model.antenna.table import GainTable
from fas.model.units import number
from fas.support.errors import InputError

DIPOLE = "dipole"
_COSINE = re.compile(r"\s*cos\s*(?:\^\s*(-?[\d.]+))?\s*θ?", re.IGNORECASE)


Element = float | str | GainTable | None  # q of cos^q, DIPOLE, a table, or isotropic


def names_a_pattern_file(value: Any) -> bool:
    if not isinstance(value, str):
        return False
    is_word = value.strip().lower() in ("isotropic", DIPOLE) or _COSINE.fullmatch(value)
    return not is_word and (Path(value).suffix[1:2].isalpha() or Path(value).is_file())


def parse_element(value: Any) -> Element:
    if value is None or isinstance(value, GainTable):
        return value
    if isinstance(value, Mapping) and set(value) - {"origin"} == {"theta_deg", "phi_deg", "gain_db"}:
        return GainTable(value["theta_deg"], value["phi_deg"], value["gain_db"], Origin.of(value))
    if isinstance(value, str):
        if (name := value.strip().lower()) in ("isotropic", DIPOLE):
            return DIPOLE if name == DIPOLE else None
        if match := _COSINE.fullmatch(value):
            value = match[1] or 1
    try:
        exponent = number(value)
    except InputError:
        exponent = -1
    if not 0 <= exponent <= 20:
        raise InputError(
            "write isotropic, dipole, a pattern file, or cos^q with q from 0 to 20, such as cos^1.5"
        )
    return exponent


def element_setting(element: Element) -> Any:
    if isinstance(element, GainTable):
        return element.as_setting()
    return f"cos^{element:.12g}" if isinstance(element, float) else element or "isotropic"
