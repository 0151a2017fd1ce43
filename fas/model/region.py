"""Which directions count, and by how much."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, Self

from pydantic import model_validator

from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry
from fas.model.settings import Real, Settings, Topic, parsed_by, setting, word
from fas.model.units import is_sequence, number, pairs
from fas.support.errors import ConflictError, InputError, suggest

FIRST_NULL = "first-null"
BROADSIDE = ((0.0, 0.0),)
MAX_BEAMS = 64
MAX_ZONES = 16
SCAN_AZIMUTHS = range(0, 360, 45)  # of the beams that stand for a scan cone under coupling


class MainLobe(NamedTuple):
    shape: str
    half_widths: tuple[float, float] | None = None
    is_given: bool = True  # if not, a search holds the beam by a rule of its own

    def __str__(self) -> str:
        return self.shape + (":{:.12g},{:.12g}".format(*self.half_widths) if self.half_widths else "")


DEFAULT_MAINLOBE = MainLobe(FIRST_NULL, is_given=False)


class QuietZone(NamedTuple):
    """A rectangle or a circle of directions (u, v)."""

    centre: tuple[float, float]
    half_widths: tuple[float, float]
    circular: bool
    depth_db: float

    def as_setting(self) -> dict[str, object]:
        if self.circular:
            return {"centre": list(self.centre), "radius": self.half_widths[0], "depth_db": self.depth_db}
        u, v = ([round(c - h, 12), round(c + h, 12)] for c, h in zip(*self[:2], strict=True))
        return {"u": u, "v": v, "depth_db": self.depth_db}


def direction_cosines(theta_deg: float, phi_deg: float) -> tuple[float, float]:
    sine, phi = math.sin(math.radians(theta_deg)), math.radians(phi_deg)
    return round(sine * math.cos(phi), 14) + 0.0, round(sine * math.sin(phi), 14) + 0.0


def _parse_beams(value: Any) -> tuple[tuple[float, float], ...]:
    beams = pairs(value, "[30, 0] or [[30, 0], [20, 90]] for (θ, φ) in degrees; as a flag, '30,0;20,90'")
    if not 1 <= len(beams) <= MAX_BEAMS:
        raise InputError(f"give 1 to {MAX_BEAMS} beams; for a whole cone use scan")
    if not all(0 <= theta <= 90 for theta, _ in beams):
        raise InputError("θ runs from 0 to 90 degrees; for the opposite side add 180 to φ")
    return tuple(beams)


def _parse_mainlobe(value: Any) -> MainLobe:
    if isinstance(value, MainLobe):
        return value
    if word(value) in (None, "none"):
        return DEFAULT_MAINLOBE
    shape, widths = "box", value
    if isinstance(value, Mapping) and len(value) == 1:
        ((shape, widths),) = value.items()
    elif isinstance(value, str) and (match := re.fullmatch(r"\s*([A-Za-z][\w-]*)[\s:]*(.*)", value)):
        shape, widths = match[1].lower().replace("_", "-"), match[2] or None
    if shape not in (shapes := ("box", "ellipse", FIRST_NULL)):
        raise InputError(suggest(shape, shapes))
    if widths is None:
        return MainLobe(shape)
    if isinstance(widths, str):
        widths = re.split(r"[,x×]", widths)
    numbers = [number(width) for width in (widths if is_sequence(widths) else [widths])]
    if shape == FIRST_NULL or len(numbers) not in (1, 2) or min(numbers) <= 0:
        raise InputError("give one or two positive half-widths in u and v, as in ellipse:0.06,0.08")
    return MainLobe(shape, (numbers[0], numbers[-1]))


def _parse_zone(value: Any) -> QuietZone:
    if isinstance(value, QuietZone):
        return value
    keys = set(value) if isinstance(value, Mapping) else set()
    if keys == {"u", "v", "depth_db"}:
        (u0, u1), (v0, v1) = (sorted(pairs([value[axis]], "u: [0.3, 0.5]")[0]) for axis in "uv")
        centre, half = ((u0 + u1) / 2, (v0 + v1) / 2), ((u1 - u0) / 2, (v1 - v0) / 2)
    elif keys == {"centre", "radius", "depth_db"}:
        centre, half = pairs([value["centre"]], "centre: [0.4, 0]")[0], (number(value["radius"]),) * 2
    else:
        raise InputError(
            "write a zone as {u: [0.3, 0.5], v: [-0.1, 0.1], depth_db: 10} "
            "or {centre: [0.4, 0], radius: 0.1, depth_db: 10}"
        )
    zone = QuietZone(centre, half, "radius" in keys, number(value["depth_db"]))
    if min(half) <= 0 or not 0 <= zone.depth_db <= 60:
        raise InputError("give the zone a positive size, and a depth_db from 0 to 60")
    if zone.circular:
        gap = math.hypot(*centre) - half[0]
    else:
        gap = math.hypot(*(max(abs(c) - h, 0) for c, h in zip(centre, half, strict=True)))
    if gap >= 1:
        raise InputError("the zone lies outside the visible region; keep u² + v² below 1")
    return zone


def _parse_zones(value: Any) -> tuple[QuietZone, ...]:
    zones = value if is_sequence(value) else [] if value in (None, "none") else [value]
    if len(zones) > MAX_ZONES:
        raise InputError(f"the limit is {MAX_ZONES} zones; merge some")
    return tuple(_parse_zone(zone) for zone in zones)


class Region(Settings):
    """The beams, and the directions around them in which sidelobes count."""

    beams: Annotated[tuple[tuple[float, float], ...], parsed_by(_parse_beams, str, list)] = setting(
        BROADSIDE,
        "Steering directions (θ, φ) in degrees that one layout serves: 30,0;20,90. The default is 0,0.",
        Topic.BEAM,
        is_list=True,
        is_always_stored=True,
    )
    scan: Real = setting(
        0.0,
        "Serve every beam within this many degrees of broadside.",
        Topic.BEAM,
        ge=0,
        le=90,
        title="Scan range",
        unit="°",
        is_always_stored=True,
    )
    mainlobe: Annotated[MainLobe, parsed_by(_parse_mainlobe, str, float, list, dict)] = setting(
        DEFAULT_MAINLOBE,
        "What is no sidelobe: first-null, box, ellipse, or with half-widths, ellipse:0.06,0.08. By default "
        "levels are to the first null, and a search keeps the beam as narrow as the filled aperture's.",
        Topic.BEAM,
        title="Main lobe",
        prefix="main lobe",
        stored_as=str,
    )
    field_of_view: Real = setting(
        90.0, "Sidelobes count only within this many degrees of broadside.", Topic.BEAM, gt=0, le=90, unit="°"
    )
    cuts: bool = setting(
        False, "Count sidelobes only on the two principal planes through the beam.", Topic.BEAM
    )
    quiet_zones: Annotated[tuple[QuietZone, ...], parsed_by(_parse_zones, str, list, dict)] = setting(
        (),
        "Areas that must lie deeper: {u: [0.3, 0.5], v: [-0.1, 0.1], depth_db: 10}.",
        Topic.BEAM,
        is_list=True,
        is_always_stored=True,
    )

    @model_validator(mode="after")
    def _check_directions(self) -> Self:
        if self.quiet_zones and self.scan:
            raise ConflictError("quiet_zones with scan is not supported; list the beams instead.", "scan")
        if self.tilt > self.field_of_view:
            raise ConflictError(
                f"a beam at {self.tilt:g}° lies outside field_of_view = {self.field_of_view:g}°; widen the "
                "view, or keep beams and scan within it.",
                "field_of_view",
            )
        return self

    @property
    def tilt(self) -> float:
        """The largest θ of any beam, in degrees."""
        return max(self.scan, *(theta for theta, _ in self.beams))

    @property
    def served_beams(self) -> tuple[tuple[float, float], ...]:
        """Coupled currents change with the beam, so a search begins with a few for the scan cone."""
        cone = (*BROADSIDE, *((self.scan, float(phi)) for phi in SCAN_AZIMUTHS)) if self.scan else ()
        return tuple(dict.fromkeys((*self.beams, *cone)))


def mainlobe_half_widths(region: Region, grid: Geometry | Area) -> tuple[float, float]:
    """In u and v; infinite across a linear array, whose beam is a fan."""
    if region.mainlobe.shape == FIRST_NULL:
        return 0.0, 0.0
    given = region.mainlobe.half_widths
    half_u, half_v = (
        math.inf if not size else given[axis] if given else 1 / size
        for axis, size in enumerate(grid.aperture)
    )
    return half_u, half_v
