"""How ports couple: not at all, as wires, or by a measured or simulated impedance matrix."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fas.model.settings import word
from fas.support.errors import ConflictError, InputError, suggest
from fas.support.sources import by_name

WIRE = "wire"
MAX_COUPLED = 4000  # active ports; the work grows with the cube
_SAME_FREQUENCY = 1e-5


class Network:
    """Impedances in ohms, shaped (frequency, port, port), in the order of `layout.ravel()`."""

    def __init__(self, frequencies_hz: ArrayLike, impedances: ArrayLike) -> None:
        self.frequencies_hz = np.array(frequencies_hz, float)
        self.impedances = np.asarray(impedances, "<c8")
        if not np.isfinite(self.impedances).all():
            raise InputError("this network has no impedance matrix, since a port is an ideal open circuit")
        self._hash = hash(self.impedances.tobytes())

    @property
    def ports(self) -> int:
        return self.impedances.shape[-1]

    def at(self, frequency_hz: float | None, ratios: Sequence[float]) -> Network:
        """Only the matrices at these multiples of the centre frequency, in their order."""
        listed = self.frequencies_hz
        span = f"{len(listed)} from {listed.min() / 1e9:.9g} to {listed.max() / 1e9:.9g} GHz"
        if frequency_hz is None and len(listed) > 1:
            raise InputError(
                f"the coupling file has several frequencies, {span}; give frequency.", "coupling"
            )
        chosen = []
        for wanted in (frequency_hz or listed[0]) * np.array(ratios):
            chosen.append(nearest := int(np.abs(listed - wanted).argmin()))
            if abs(listed[nearest] / wanted - 1) > _SAME_FREQUENCY:
                raise ConflictError(
                    f"the coupling file lacks {wanted / 1e9:.9g} GHz; the nearest that it has is "
                    f"{listed[nearest] / 1e9:.9g} GHz. Change frequency or bandwidth, or export that point.",
                    "coupling",
                )
        return (
            self if chosen == list(range(len(listed))) else Network(listed[chosen], self.impedances[chosen])
        )

    def as_setting(self) -> dict[str, Any]:
        packed = base64.b64encode(self.impedances.tobytes()).decode()
        return {"frequencies_hz": self.frequencies_hz.tolist(), "ports": self.ports, "impedances": packed}

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Network) and self.as_setting() == other.as_setting())

    def __hash__(self) -> int:
        return self._hash


def names_a_network_file(value: Any) -> bool:
    return isinstance(value, PathLike) or (isinstance(value, str) and bool(Path(value).suffix))


def parse_coupling(value: Any) -> str | Network | None:
    if word(value) in (None, "none", WIRE) or isinstance(value, Network):
        return None if word(value) == "none" else word(value)
    if isinstance(value, Mapping) and set(value) == {"frequencies_hz", "ports", "impedances"}:
        flat = np.frombuffer(base64.b64decode(value["impedances"]), "<c8")
        return Network(value["frequencies_hz"], flat.reshape(-1, value["ports"], value["ports"]))
    if names_a_network_file(value):
        return by_name("fas.formats.read.network.touchstone", "read_network")(Path(value))
    raise InputError(suggest(value, ["none", WIRE, "a Touchstone file such as array.s64p"]))
