"""The settings of ports, antenna, region and drive, as the one flat set of keys that users write."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeVar, cast

import numpy as np
from pydantic import Field, model_validator

from fas.model.antenna.antenna import WIRE_LENGTHS, Antenna
from fas.model.conflicts import check_element, check_phases
from fas.model.drive import DriveSettings, PhaseShifters
from fas.model.ports.area import Area
from fas.model.ports.settings import FREE_SPACING, PortSettings, geometry_of
from fas.model.ports.start import BringsSettings
from fas.model.region import Region
from fas.model.settings import Settings, parsed_by, word
from fas.model.units import is_sequence, number
from fas.support.errors import InputError

Part = TypeVar("Part", bound=Settings)
LIST_VALUED = ("beams", "quiet_zones", "forced_on", "forced_off")  # one value of these is a list already


class PatternSettings(Antenna, Region, PhaseShifters):
    """All that scoring a given layout takes."""

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        check_element(region=self, antenna=self)
        check_phases(region=self, antenna=self, shifters=self)
        return self

    def part(self, model: type[Part]) -> Part:
        """The Region, the Antenna or the DriveSettings alone. Its values are checked already."""
        values = {name: getattr(self, name) for name in model.model_fields}
        return cast(Part, model.model_construct(**values))


def _parse_beamwidth(value: Any) -> tuple[float, float] | None:
    if word(value) in (None, "none"):
        return None
    parts = value.replace("°", "").replace("x", ",").split(",") if isinstance(value, str) else value
    widths = [number(part) for part in (parts if is_sequence(parts) else [parts])]
    if len(widths) not in (1, 2) or not all(0 < width < 180 for width in widths):
        raise InputError(
            "give degrees above 0 and below 180: one value, or one for u and one for v as in 5,10"
        )
    return widths[0], widths[-1]


class ProblemSettings(PatternSettings, PortSettings, DriveSettings):
    """Every setting of a problem. Flags, study keys and the JSON schema are made from these fields."""

    beamwidth: Annotated[Any, parsed_by(_parse_beamwidth, str, float, list)] = Field(
        None, description="Widest half-power beam allowed, in degrees: one value, or one for each plane."
    )


# A key that the user gives also replaces these of a start's own, which belong to its old value.
_EXTENT = ("grid", "size", "spacing", "ports", "aperture", "forced_on", "forced_off")
_REPLACES = {
    "grid": _EXTENT,
    "size": _EXTENT,
    "ports": _EXTENT,
    "fill": ("active",),
    "element": WIRE_LENGTHS,
    "amplitudes": ("amplitude_range_db",),
}


def with_start_defaults(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The given settings, and the start's own for the others."""
    given = {
        key: value for key, value in settings.items() if key not in ("grid", "active") or value is not None
    }
    start = given.get("start")
    if isinstance(start, BringsSettings):
        own = start.as_start()
        del given["start"]
    elif isinstance(start, np.ndarray | list):
        own = ProblemSettings(start=start).start.own_settings()
    else:
        return given
    if word(given.get("spacing")) == FREE_SPACING:
        own = _with_free_ports(own)
    if own.get("amplitudes") == "kept":
        asked = PortSettings(**{key: (own | given).get(key) for key in ("moves", "active")})
        if (asked.moves, asked.active) != (0, own["active"]):  # a port that moves needs a new amplitude
            own["amplitudes"] = "free"
    replaced = {name for key in given for name in _REPLACES.get(key, ())}
    if word(given.get("phases")) == "free":  # they free the amplitudes too, unless those are given
        replaced.add("amplitudes")
    return {key: value for key, value in own.items() if key not in replaced} | given


def _with_free_ports(own: dict[str, Any]) -> dict[str, Any]:
    """A start's settings, with the span of its grid or list in place of those ports."""
    extent = {key: own[key] for key in ("grid", "size", "spacing", "ports") if key in own}
    if not extent or extent.get("spacing") == FREE_SPACING:
        return own
    geometry = geometry_of(PortSettings(**extent), None)
    assert not isinstance(geometry, Area)
    size = geometry.size or (2 * np.abs(geometry.positions).max(axis=0)).tolist()
    kept = {key: value for key, value in own.items() if key not in _EXTENT}
    return kept | {"size": list(size), "aperture": own.get("aperture", "rectangle")}
