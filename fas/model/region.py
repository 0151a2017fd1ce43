"""Which directions count, and by how much."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from typing import Annotated, Any, NamedTuple, Self

from pydantic import model_validator

from fas.model.masks import Coverage, Envelope, QuietZone, parse_coverage, parse_envelope, parse_zones
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry
from fas.model.settings import Real, Settings, Topic, is_set, parsed_by, setting
from fas.model.units import is_sequence, number, pairs
from fas.support.errors import ConflictError, InputError, suggest

FIRST_NULL = "first-null"
BROADSIDE = ((0.0, 0.0),)
MAX_BEAMS = 64
SCAN_AZIMUTHS = range(0, 360, 45)  # of the beams that stand for a scan cone under coupling


class MainLobe(NamedTuple):
    shape: str
    half_widths: tuple[float, float] | None = None
    is_given: bool = True  # if not, a search holds the beam by a rule of its own

    def __str__(self) -> str:
        return self.shape + (":{:.12g},{:.12g}".format(*self.half_widths) if self.half_widths else "")


DEFAULT_MAINLOBE = MainLobe(FIRST_NULL, is_given=False)


def direction_cosines(theta_deg: float, phi_deg: float) -> tuple[float, float]:
    sine, phi = math.sin(math.radians(theta_deg)), math.radians(phi_deg)
    return round(sine * math.cos(phi), 14) + 0.0, round(sine * math.sin(phi), 14) + 0.0


def beam_towards(u: float, v: float) -> tuple[float, float]:
    """(θ, φ) in degrees."""
    return math.degrees(math.asin(min(math.hypot(u, v), 1))), math.degrees(math.atan2(v, u)) % 360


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
    if not is_set(value):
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
    quiet_zones: Annotated[tuple[QuietZone, ...], parsed_by(parse_zones, str, list, dict)] = setting(
        (),
        "Areas that must lie deeper: {u: [0.3, 0.5], v: [-0.1, 0.1], depth_db: 10}.",
        Topic.BEAM,
        is_list=True,
        is_always_stored=True,
    )
    envelope: Annotated[Envelope | None, parsed_by(parse_envelope, str, list, type(None))] = setting(
        None,
        "Highest sidelobes allowed, as (degrees from the beam, dB): 5,-20;20,-35;90,-45, or a file of two "
        "such columns. Its first angle bounds the main lobe.",
        Topic.BEAM,
        is_list=True,
    )
    coverage: Annotated[Coverage | None, parsed_by(parse_coverage, str, dict, type(None))] = setting(
        None,
        "Shape the beam over an area: {u: [0.2, 0.6], ripple_db: 1.2, transition: 0.09}; or with v, or "
        "centre and radius. Its profile is flat, cosecant or a table.",
        Topic.BEAM,
    )

    @model_validator(mode="after")
    def _resolve_masks(self) -> Self:
        """A mask has a main lobe of its own, and a shaped beam is steered to its coverage's centre."""
        values, lobe = self.__dict__, DEFAULT_MAINLOBE
        if self.coverage:
            shape = self.coverage.with_transition((1, 1))
            lobe = MainLobe("ellipse" if shape.circular else "box", shape.half_widths, is_given=False)
            self._check_coverage(self.coverage)
            values["beams"] = (beam_towards(*shape.centre),)
        elif self.envelope:
            radius = self.envelope.least_offset(self.tilt)
            lobe = MainLobe("ellipse", (radius, radius), is_given=False)
        if not self.mainlobe.is_given:
            values["mainlobe"] = lobe
        return self

    def _check_coverage(self, coverage: Coverage) -> None:
        is_centred = math.dist(direction_cosines(*self.beams[0]), coverage.shape.centre) < 1e-9
        is_steered = len(self.beams) > 1 or not (is_centred or self.beams == BROADSIDE)
        for name, is_given in (("beams", is_steered), ("scan", self.scan), ("envelope", self.envelope)):
            if is_given:
                raise ConflictError(
                    f"coverage with {name} is not supported, since a shaped beam lies where its coverage "
                    "does; leave one out.",
                    name,
                )
        if coverage.shape.sine_to(+1) > math.sin(math.radians(self.field_of_view)) + 1e-9:
            raise ConflictError("coverage reaches beyond field_of_view; widen the view.", "field_of_view")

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

    def as_settings(self, leaving_out: Collection[str] = ()) -> dict[str, Any]:
        return super().as_settings([*leaving_out, *([] if self.mainlobe.is_given else ["mainlobe"])])

    @property
    def has_mask(self) -> bool:
        return bool(self.envelope or self.coverage)

    @property
    def mainlobe_rule(self) -> str:
        """The `mainlobe`, or the name of the mask that stands for it."""
        if self.mainlobe.is_given or not self.has_mask:
            return str(self.mainlobe)
        return "coverage" if self.coverage else "envelope"

    @property
    def envelope_depth_db(self) -> float:
        """How far the envelope's lowest point lies below the beam; 0 without one."""
        return -min(self.envelope.levels_db) if self.envelope else 0.0

    @property
    def tilt(self) -> float:
        """The largest θ of any beam, in degrees."""
        return max(self.scan, *(theta for theta, _ in self.beams))

    @property
    def has_several_beams(self) -> bool:
        return bool(self.scan) or len(self.beams) > 1

    def with_beam(self, beam: tuple[float, float]) -> Self:
        """With this one in place of its beams and its cone."""
        return self.model_copy(update={"beams": (beam,), "scan": 0.0})

    @property
    def served_beams(self) -> tuple[tuple[float, float], ...]:
        """Its beams, and a few that stand for the scan cone where each beam has currents of its own."""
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
