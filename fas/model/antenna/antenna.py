"""The settings that say what a port radiates, at which frequencies, and how ports couple."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BeforeValidator, model_validator

from fas.model.antenna.dipole import Dipole, dipole_gain
from fas.model.antenna.element import DIPOLE, Element, element_setting, parse_element
from fas.model.antenna.gain import Gain, block_gain
from fas.model.antenna.network import WIRE, Network, parse_coupling
from fas.model.antenna.subarray import Subarray, parse_subarray
from fas.model.antenna.table import GainTable
from fas.model.numpy_types import Floats
from fas.model.settings import ANY_CASE, Real, Settings, Topic, parsed_by, setting
from fas.model.units import Length, parse_frequency, parse_length, parse_length_or_none, parse_share
from fas.support.errors import ConflictError, InputError

WIRE_LENGTHS = ("dipole_length", "dipole_radius", "ground")


class Antenna(Settings):
    """The element that every port carries, and the network between the ports."""

    element: Annotated[Element, parsed_by(parse_element, str, float, dict)] = setting(
        None,
        "Field pattern of one port: isotropic (the default), cos^q such as cos^1.5, dipole, or a file.",
        Topic.ANTENNA,
        stored_as=element_setting,
        is_always_stored=True,
    )
    subarray: Annotated[Subarray | None, parsed_by(parse_subarray, str, type(None))] = setting(
        None,
        "The block of elements that each port feeds in phase, such as 2x2. They fill its cell of the grid.",
        Topic.ANTENNA,
    )
    dipole_length: Annotated[Any, parsed_by(parse_length, str, float)] = setting(
        0.47, "Length of a dipole, which lies along x.", Topic.ANTENNA
    )
    dipole_radius: Annotated[Any, parsed_by(parse_length, str, float)] = setting(
        0.002, "Radius of a dipole's wire.", Topic.ANTENNA
    )
    ground: Annotated[Any, parsed_by(parse_length_or_none, str, float, type(None))] = setting(
        None,
        "Height of the dipoles above a conducting plane; by default there is none.",
        Topic.ANTENNA,
        title="Height above the ground",
        unit="λ",
    )
    coupling: Annotated[Any, parsed_by(parse_coupling, str, dict)] = setting(
        None,
        "Mutual coupling: none (the default), wire (from the dipoles' geometry), or a Touchstone file.",
        Topic.ANTENNA,
    )
    source_ohms: Real = setting(
        50.0, "Resistance of the source behind each port.", Topic.ANTENNA, gt=0, le=1e6
    )
    frequency: Annotated[float | None, parsed_by(parse_frequency, str, float)] = setting(
        None,
        "Centre frequency, such as 3.5GHz; needed for lengths in mm or m.",
        Topic.ANTENNA,
        is_always_stored=True,
    )
    bandwidth: Annotated[Real, BeforeValidator(parse_share, json_schema_input_type=float | str)] = setting(
        0.0,
        "Fractional band about the centre frequency, such as 0.05 or 5%.",
        Topic.BEAM,
        ge=0,
        lt=2,
        is_always_stored=True,
    )
    steering: Annotated[Literal["delay", "phase"] | None, ANY_CASE] = setting(
        None,
        "delay holds the beam over the band; with phase, it squints. The default is delay, or phase with "
        "phase_bits.",
        Topic.BEAM,
    )

    @model_validator(mode="after")
    def _resolve(self) -> Self:
        """Lengths become wavelengths, and a table or a network must serve the frequencies that count."""
        values = self.__dict__
        if self.subarray and self.coupling:
            raise ConflictError(
                "subarray with coupling is not supported, since it models the ports and not a block's "
                "elements; leave one out.",
                "subarray",
            )
        for name in WIRE_LENGTHS:
            if isinstance(values[name], Length):
                values[name] = values[name].in_wavelengths(self.frequency)
        if self.coupling == WIRE and self.element is None:
            values["element"] = DIPOLE
        if isinstance(self.coupling, Network):
            values["coupling"] = self.coupling.at(self.frequency, self.frequency_ratios)
        if isinstance(values["element"], GainTable):
            values["element"] = values["element"].at(self.frequency)
        self._check_wires()
        return self

    def _check_wires(self) -> None:
        if self.element != DIPOLE:
            fields = Antenna.model_fields
            wire_settings = [name for name in WIRE_LENGTHS if getattr(self, name) != fields[name].default]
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

    @property
    def block(self) -> Subarray:
        """The subarray, or else one element."""
        return self.subarray or Subarray()

    @property
    def has_pattern(self) -> bool:
        """Whether a port radiates more in some directions than in others."""
        return bool(self.element or self.subarray)

    @property
    def exponent(self) -> float:
        """q of a cos^q element, else 0."""
        return self.element if isinstance(self.element, float) else 0.0

    @property
    def dipole(self) -> Dipole | None:
        return Dipole(self.dipole_length, self.dipole_radius, self.ground) if self.element == DIPOLE else None

    @property
    def own_gain(self) -> Gain | None:
        """The pattern of one element, where it has no closed form."""
        if dipole := self.dipole:
            return dipole_gain(dipole, self.coupling == WIRE)
        return self.element.gain if isinstance(self.element, GainTable) else None

    @property
    def gain(self) -> Gain | None:
        """The pattern of a port, unless it is isotropic or cos^q."""
        return block_gain(self.subarray, self.own_gain, self.exponent) if self.subarray else self.own_gain

    def element_power(self, u: ArrayLike, v: ArrayLike, ratio: float = 1.0) -> Floats:
        """Of a port, with its block at f/f0 = `ratio`. The element keeps its pattern over the band."""
        if gain := self.own_gain:
            return gain.front(u, v) * self._block_power(u, v, ratio)
        own = np.maximum(1 - np.square(u) - np.square(v), 0) ** self.exponent
        return own * self._block_power(u, v, ratio)

    def power_behind(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """`element_power` at the mirror image of (u, v), behind the array."""
        if gain := self.own_gain:
            theta = np.degrees(np.arcsin(np.minimum(np.hypot(u, v), 1)))
            return gain.power(180 - theta, np.degrees(np.arctan2(v, u))) * self._block_power(u, v)
        return np.full(np.broadcast(u, v).shape, self.element is None) * self._block_power(u, v)

    def _block_power(self, u: ArrayLike, v: ArrayLike, ratio: float = 1.0) -> Floats | float:
        return self.subarray.power(np.multiply(u, ratio), np.multiply(v, ratio)) if self.subarray else 1.0

    def squint(self, ratio: float) -> float:
        """The beam's (u, v) at f/f0 = `ratio`, over that to which it was steered."""
        return 1 / ratio if self.steering == "phase" else 1.0

    def squinted_deg(self, theta_deg: float) -> float:
        """The θ to which such a beam moves at the band's lower end; infinite beyond the horizon."""
        if (squint := self.squint(1 - self.bandwidth / 2)) == 1:
            return theta_deg
        sine = math.sin(math.radians(theta_deg)) * squint
        return math.degrees(math.asin(sine)) if sine <= 1 else math.inf

    @property
    def frequency_ratios(self) -> tuple[float, ...]:
        """f/f0 at the band's centre and edges, for which a search works out coupled currents."""
        return (1.0, 1 - self.bandwidth / 2, 1 + self.bandwidth / 2) if self.bandwidth else (1.0,)
