"""What a file may leave unsaid."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from fas.model.keys import ProblemSettings
from fas.model.ports.grid import parse_shape
from fas.model.ports.settings import parse_spacing
from fas.model.settings import ANY_CASE, Settings, Topic, parsed_by, setting
from fas.model.units import WAVELENGTH, EquivalentFrequency, Length, parse_length, parse_scale
from fas.support.errors import InputError, suggest

DRIVE_ROLES = ("amplitude", "power", "attenuation", "phase", "real", "imag")
ROLES = ("x", "y", "z", "r", "phi", "on", "off", *DRIVE_ROLES)
BLANK = "_"  # stands in advice for what only the user knows


def parse_columns(value: Any, roles: tuple[str, ...] = (*ROLES, "header")) -> tuple[tuple[str, str], ...]:
    """`x=east,y=3,phase=ph:deg`, or a mapping, as (role, column) pairs."""
    if isinstance(value, str):
        value = [part.partition("=")[::2] for part in re.split(r"[,;](?=\s*\w+\s*=)", value)]
    try:
        pairs = [
            (str(a).strip().lower(), str(b).strip())
            for a, b in (value.items() if isinstance(value, Mapping) else value)
        ]
    except (TypeError, ValueError):
        pairs = [("", "")]
    for role, column in pairs:
        if not column:
            raise InputError(
                f"give each role its column, by name or by number from 1, as in {roles[0]}=1,{roles[1]}=2"
            )
        if BLANK in (role, *column.split(":")):
            raise InputError(f"fill in each blank, {BLANK}, from what you know of the file")
        if role not in roles:
            raise InputError(f"'{role}' is no role: {suggest(role, roles)}")
    if len(dict(pairs)) < len(pairs):
        raise InputError("a role is given twice; keep one")
    return tuple(pairs)


def _parse_wavelength(value: Any) -> Length:
    length = parse_length(value)
    if length.unit == WAVELENGTH or not length.value:
        raise InputError("give a length above 0 with its unit, such as 85.75mm or 1550nm")
    return length


class PortReading(Settings):
    """These are also keys of a study and flags of `fas optimize`, for its file of ports."""

    unit: Annotated[Any, parsed_by(parse_scale, str)] = setting(
        None,
        "Unit of coordinates that state none: wavelength, m, mm, ft, or a scale such as λ/2.",
        Topic.READING,
    )
    wavelength: Annotated[Any, parsed_by(_parse_wavelength, str)] = setting(
        None, "The wavelength, such as 85.75mm, in place of frequency: for sound and light.", Topic.READING
    )
    columns: Annotated[tuple[tuple[str, str], ...], parsed_by(parse_columns, str, dict)] = setting(
        (),
        "Which column is what, by name or number: x=east,y=north,off=4. Also z, on, amplitude, "
        "power, attenuation, phase, real, imag, r, phi.",
        Topic.READING,
    )
    sheet: Annotated[str | None, parsed_by(str, str)] = setting(
        None, "The sheet to read, if a workbook has several.", Topic.READING
    )
    variable: str | None = setting(None, "The variable to read, if a file has several.", Topic.READING)

    @property
    def equivalent_hz(self) -> float | None:
        return EquivalentFrequency(1 / self.wavelength.in_wavelengths(1.0)) if self.wavelength else None


class Reading(PortReading):
    frequency: Annotated[float | None, ProblemSettings.model_fields["frequency"]] = None
    spacing: Annotated[Any, parsed_by(parse_spacing, str)] = setting(
        None,
        "Port pitch of a mask (0.5 by default) or of bare weights: 0.5x0.7, λ/8 or 21.4mm.",
        Topic.READING,
    )
    grid: Annotated[Any, parsed_by(parse_shape, str)] = setting(
        None, "The shape of a flat mask or of bare weights, such as 8x8.", Topic.READING
    )
    repeats: Annotated[Literal["refuse", "add"], ANY_CASE] = setting(
        "refuse",
        "What to do with a position that is listed twice: refuse, or add up its drives.",
        Topic.READING,
    )
    mimo: Annotated[Literal["virtual", "tx", "rx", "all"] | None, ANY_CASE] = setting(
        None, "Which array of a list of transmitters and receivers: virtual, tx, rx or all.", Topic.READING
    )
    select: str | None = setting(None, "Narrow a study's runs: variant=iga,active=300.", Topic.READING)
