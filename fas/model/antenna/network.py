"""How ports couple: not at all, as wires, or by a measured or simulated impedance matrix."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fas.model.antenna.origin import Origin
from fas.model.numpy_types import Floats
from fas.model.settings import word
from fas.model.units import frequency_text
from fas.support.errors import ConflictError, InputError, suggest

WIRE = "wire"
MAX_COUPLED = 4000  # active ports; the work grows with the cube
SAME_FREQUENCY = 1e-5


class Network:
    """Impedances in ohms, shaped (frequency, port, port), in the order of `layout.ravel()`."""

    def __init__(
        self, frequencies_hz: ArrayLike, impedances: ArrayLike, origin: Origin | None = None
    ) -> None:
        self.origin = origin or Origin()
        self.frequencies_hz = np.array(frequencies_hz, float)
        self.impedances = np.asarray(impedances, "<c8")
        if not np.isfinite(self.impedances).all():
            raise InputError("this network has no impedance matrix, since a port is an ideal open circuit")
        self._hash = hash(self.impedances.tobytes())

    @property
    def ports(self) -> int:
        return self.impedances.shape[-1]

    @property
    def ratios(self) -> Floats:
        """f/f0 of each matrix; the centre's comes first."""
        return self.frequencies_hz / self.frequencies_hz[0]

    def at(self, frequency_hz: float | None, ratios: Sequence[float]) -> Network:
        """The matrices at these multiples of the centre frequency, in their order; then those between."""
        listed, chosen = self.frequencies_hz, []
        for wanted in (frequency_hz or listed[0]) * np.array(ratios):
            chosen.append(nearest := int(np.abs(listed - wanted).argmin()))
            if abs(listed[nearest] / wanted - 1) > SAME_FREQUENCY:
                raise ConflictError(
                    f"the network lacks {frequency_text(wanted)}; the nearest that it has is "
                    f"{frequency_text(listed[nearest])}. Give coupling again, with its Touchstone file.",
                    "coupling",
                )
        is_within = (listed > listed[chosen].min()) & (listed < listed[chosen].max())
        chosen += [index for index in np.flatnonzero(is_within).tolist() if index not in chosen]
        if chosen == list(range(len(listed))):
            return self
        return Network(listed[chosen], self.impedances[chosen], self.origin)

    def as_setting(self) -> dict[str, Any]:
        packed = base64.b64encode(self.impedances.tobytes()).decode()
        values = {"frequencies_hz": self.frequencies_hz.tolist(), "ports": self.ports, "impedances": packed}
        return values | self.origin.as_setting()

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Network) and self.as_setting() == other.as_setting())

    def __hash__(self) -> int:
        return self._hash


def parse_coupling(value: Any) -> str | Network | None:
    if word(value) in (None, "none", WIRE) or isinstance(value, Network):
        return None if word(value) == "none" else word(value)
    if isinstance(value, Mapping) and set(value) - {"origin"} == {"frequencies_hz", "ports", "impedances"}:
        flat = np.frombuffer(base64.b64decode(value["impedances"]), "<c8")
        return Network(
            value["frequencies_hz"], flat.reshape(-1, value["ports"], value["ports"]), Origin.of(value)
        )
    raise InputError(suggest(value, ["none", WIRE, "a Touchstone file such as array.s64p"]))
