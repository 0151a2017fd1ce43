"""The settings that say what a port radiates, at which frequencies, and how ports couple."""

from __future__ import annotations

from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from fas.model.antenna.dipole import Dipole, dipole_gain
from fas.model.antenna.element import DIPOLE, Element, PatternFile, element_setting, parse_element
from fas.model.antenna.gain import Gain
from fas.model.antenna.network import WIRE, Network, NetworkFile, parse_coupling
from fas.model.antenna.table import GainTable
from fas.model.numpy_types import Floats
from fas.model.settings import Real, Settings, parsed_by, word
from fas.model.units import Length, parse_frequency, parse_length
from fas.support.errors import ConflictError, InputError

WIRE_LENGTHS = ("dipole_length", "dipole_radius", "ground")


def _parse_ground(value: object) -> Length | None:
    return None if word(value) in (None, "none") else parse_length(value)


class Antenna(Settings):
    """The element that every port carries, and the network between the ports."""

    element: Annotated[Element, parsed_by(parse_element, str, float, dict)] = Field(
        None, description="Field pattern of one port: isotropic, cos^q such as cos^1.5, dipole, or a file."
    )
    dipole_length: Annotated[Any, parsed_by(parse_length, str, float)] = Field(
        0.47, description="Length of a dipole, which lies along x."
    )
    dipole_radius: Annotated[Any, parsed_by(parse_length, str, float)] = Field(
        0.002, description="Radius of a dipole's wire."
    )
    ground: Annotated[Any, parsed_by(_parse_ground, str, float, type(None))] = Field(
        None, description="Height of the dipoles above a conducting plane, or none."
    )
    coupling: Annotated[Any, parsed_by(parse_coupling, str, dict)] = Field(
        None, description="Mutual coupling: none, wire (from the dipoles' geometry), or a Touchstone file."
    )
    source_ohms: Real = Field(50.0, gt=0, le=1e6, description="Resistance of the source behind each port.")
    frequency: Annotated[float | None, parsed_by(parse_frequency, str, float)] = Field(
        None, description="Centre frequency, such as 3.5GHz; needed for lengths in mm or m."
    )
    bandwidth: Real = Field(
        0.0, ge=0, lt=2, description="Fractional band about the centre frequency, steered by time delay."
    )

    @model_validator(mode="after")
    def _resolve(self) -> Self:
        """Lengths become wavelengths, and files are read at the frequencies that count."""
        values = self.__dict__
        for name in WIRE_LENGTHS:
            if isinstance(values[name], Length):
                values[name] = values[name].in_wavelengths(self.frequency)
        if self.coupling == WIRE and self.element is None:
            values["element"] = DIPOLE
        if isinstance(self.coupling, Network | NetworkFile):
            values["coupling"] = self.coupling.at(self.frequency, self.frequency_ratios)
        if isinstance(values["element"], GainTable | PatternFile):
            values["element"] = values["element"].at(self.frequency)
        self._check_wires()
        return self

    def _check_wires(self) -> None:
        if self.element != DIPOLE:
            wire_settings = list(self.beyond_defaults(*WIRE_LENGTHS))
            if self.coupling == WIRE:
                wire_settings.append("coupling")
            for name in wire_settings:
                raise ConflictError(f"{name} describes wires; set element: dipole, or leave it out.", name)
        elif not 0.05 <= self.dipole_length <= 0.8:
            raise InputError("dipole_length runs from 0.05 to 0.8 λ; check its unit.", "dipole_length")
        elif not 1e-6 <= self.dipole_radius <= self.dipole_length / 30:
            raise InputError(
                "dipole_radius runs from 1e-6 λ to a thirtieth of dipole_length.", "dipole_radius"
            )
        elif self.ground is not None and not 2 * self.dipole_radius <= self.ground <= 2:
            raise InputError(
                "ground runs from the wire's diameter to 2 λ; for free space write none.", "ground"
            )

    def on(self, positions: Floats) -> Self:
        """For ports at these positions, since a line of them uses an element's cut as it is."""
        if not isinstance(self.element, GainTable) or not self.element.planes:
            return self
        return self.model_copy(update={"element": self.element.on(positions)})

    @property
    def exponent(self) -> float:
        """q of a cos^q element, else 0."""
        return self.element if isinstance(self.element, float) else 0.0

    @property
    def dipole(self) -> Dipole | None:
        return Dipole(self.dipole_length, self.dipole_radius, self.ground) if self.element == DIPOLE else None

    @property
    def gain(self) -> Gain | None:
        """The element's pattern, where it has no closed form."""
        if dipole := self.dipole:
            return dipole_gain(dipole, self.coupling == WIRE)
        return self.element.gain if isinstance(self.element, GainTable) else None

    def element_power(self, u: ArrayLike, v: ArrayLike) -> Floats:
        if gain := self.gain:
            return gain.front(u, v)
        return np.maximum(1 - np.square(u) - np.square(v), 0) ** self.exponent

    def power_behind(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """`element_power` at the mirror image of (u, v), behind the array."""
        if gain := self.gain:
            theta = np.degrees(np.arcsin(np.minimum(np.hypot(u, v), 1)))
            return gain.power(180 - theta, np.degrees(np.arctan2(v, u)))
        return np.full(np.broadcast(u, v).shape, 1.0 if self.element is None else 0.0)

    @property
    def frequency_ratios(self) -> tuple[float, ...]:
        """f/f0 at the band's centre and edges, which stand for the band where currents change with it."""
        return (1.0, 1 - self.bandwidth / 2, 1 + self.bandwidth / 2) if self.bandwidth else (1.0,)

    def as_settings(self) -> dict[str, object]:
        """The settings in one canonical spelling that JSON can hold. The rarer ones stand only where used."""
        settings = {
            "bandwidth": self.bandwidth,
            "element": element_setting(self.element),
            **self.beyond_defaults(*WIRE_LENGTHS, "source_ohms", "coupling"),
        }
        if isinstance(self.coupling, Network):
            settings["coupling"] = self.coupling.as_setting()
            settings["frequency"] = self.frequency
        return settings
