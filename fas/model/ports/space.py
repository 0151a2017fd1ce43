"""What ports to choose from and a free area have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fas.model.arrays import Mask
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry
from fas.model.ports.settings import PortSettings
from fas.model.ports.sites import Clearance

# What a search hands around: a flat mask of the ports to choose from, or the (x, y) of each free port.
Placement = np.ndarray


class PortSpace(ABC):
    """Where `active` ports may stand. `Candidates` and `FreePorts` are the two kinds."""

    is_free: ClassVar[bool]
    geometry: Geometry | Area
    active: int
    counts: NDArray[np.int64]  # the numbers of active ports that the symmetry allows, distances aside
    fallback: Placement  # one that meets every constraint

    def __init__(self, given: PortSettings, clearance: Clearance) -> None:
        self.given = given
        self.clearance = clearance

    @property
    @abstractmethod
    def grid(self) -> Geometry:
        """The ports that a layout switches."""

    @property
    @abstractmethod
    def shape(self) -> tuple[int, ...]:
        """That of a layout."""

    @property
    @abstractmethod
    def aperture(self) -> Mask:
        """The ports of `grid` that lie in the aperture."""

    @property
    @abstractmethod
    def allowed(self) -> Mask:
        """Those of them that may be on."""

    @property
    @abstractmethod
    def filled(self) -> tuple[Mask, Geometry]:
        """The whole aperture switched on, as a layout and its ports."""

    @abstractmethod
    def placed(self, placement: ArrayLike) -> Self:
        """This space, with a `grid` that holds the placement's ports."""

    @abstractmethod
    def layout_of(self, placement: Placement) -> Mask:
        """The placement as a layout of that grid."""

    @abstractmethod
    def extent_settings(self) -> dict[str, object]:
        """The settings that give `geometry`."""

    @abstractmethod
    def _broken_constraint(self, on: Mask) -> str | None:
        """Of a flat layout with the right count."""

    def violation(self, layout: ArrayLike) -> str | None:
        """Which constraint `layout` breaks, or None if it is feasible."""
        array, at_most = np.asarray(layout), self.given.at_most
        if array.shape != self.grid.shape or not np.isin(array, (0, 1)).all():
            return f"it is not an array of 0 and 1 with shape {self.grid.shape}"
        on = array.astype(bool).ravel()
        count = int(on.sum())
        if count != self.active and not (at_most and 0 < count < self.active):
            return f"it has {count} active ports, not {'1 to ' if at_most else ''}{self.active}"
        return self._broken_constraint(on)

    @property
    def _too_close(self) -> str:
        wires = ", or wires that touch" if any(self.clearance.wire) else ""
        return "it has ports closer than min_distance" + wires

    def as_settings(self) -> dict[str, object]:
        """The settings in one canonical spelling that JSON can hold."""
        given, aperture = self.given, self.given.aperture
        if not isinstance(aperture, str):
            rows = self.aperture.reshape(len(self.aperture), -1)
            aperture = ["".join(np.where(row, "1", "0")) for row in rows]
        return {
            **self.extent_settings(),
            "active": self.active,
            "aperture": aperture,
            "corners": given.corners,
            "forced_on": [list(port) for port in given.forced_on],
            "forced_off": [list(port) for port in given.forced_off],
            "symmetry": given.symmetry,
            **given.beyond_defaults("at_most"),
        }
