"""The settings of ports, antenna, region and drive, as the one flat set of keys that users write."""

from __future__ import annotations

from typing import Annotated, Any, Self, TypeVar, cast

from pydantic import model_validator

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.table import GainTable
from fas.model.conflicts import check_coverage, check_element, check_phases
from fas.model.drive import DriveSettings, Quantisation
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry, Grid
from fas.model.ports.settings import PortSettings
from fas.model.region import Region
from fas.model.settings import Settings, Topic, is_set, parsed_by, setting
from fas.model.units import is_sequence, number
from fas.support.errors import ConflictError, InputError

Part = TypeVar("Part", bound=Settings)


class PatternSettings(Antenna, Region, Quantisation):
    """All that scoring a given layout takes."""

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if self.phase_bits:
            if self.steering == "delay":
                raise ConflictError("phase_bits steer by phase; leave out steering: delay.", "steering")
            self.__dict__["steering"] = "phase"
        check_coverage(region=self, antenna=self)
        check_element(region=self, antenna=self)
        return self

    def on(self, grid: Geometry | Area) -> Self:
        """For these ports. A block fills their cell, and a line of them uses an element's cut as it is."""
        placed, positions = self, grid.corners if isinstance(grid, Area) else grid.positions
        if self.subarray:
            if not isinstance(grid, Grid):
                raise ConflictError(
                    "subarray fills a cell of a grid, so it does not support spacing: free or a list of "
                    "ports; use a grid, or give the block's pattern as element.",
                    "subarray",
                )
            placed = self.model_copy(update={"subarray": self.subarray._replace(cell=grid.spacing)})
            check_element(region=placed, antenna=placed)  # only now is the block's pattern known
        if isinstance(self.element, GainTable) and self.element.planes:
            return placed.model_copy(update={"element": self.element.on(placed.block.around(positions))})
        return placed

    def part(self, model: type[Part]) -> Part:
        """The Region, the Antenna or the DriveSettings alone. Its values are checked already."""
        values = {name: getattr(self, name) for name in model.model_fields}
        return cast(Part, model.model_construct(**values))


def _parse_beamwidth(value: Any) -> tuple[float, float] | None:
    if not is_set(value):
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

    beamwidth: Annotated[Any, parsed_by(_parse_beamwidth, str, float, list)] = setting(
        None,
        "Widest half-power beam allowed, in degrees: one value, or one for each plane. By default the beam "
        "stays within the filled aperture's first nulls.",
        Topic.BEAM,
        title="Beamwidth limit",
        unit="°",
    )

    @model_validator(mode="before")
    @classmethod
    def _free_the_phases(cls, values: dict[str, Any]) -> dict[str, Any]:
        return {"phases": "free"} | values if is_set(values.get("coverage")) else values

    @model_validator(mode="after")
    def _check_drive(self) -> Self:
        check_phases(region=self, drive=self)
        if self.beamwidth and self.has_mask:
            mask = "coverage" if self.coverage else "envelope"
            raise ConflictError(f"{mask} bounds the main lobe itself; leave out beamwidth.", "beamwidth")
        for_pencil_beams = {
            "phases: steered": self.phases != "free",
            "min_efficiency": self.min_efficiency != DriveSettings().min_efficiency,
            "at_most": self.at_most,
        }
        for name, is_given in for_pencil_beams.items():
            if self.coverage and is_given:
                key = name.partition(":")[0]
                raise ConflictError(f"{name} is for pencil beams, not for a coverage; leave it out.", key)
        return self
