"""What ports to choose from and a free area have in common."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry
from fas.model.ports.moves import STAYS, Moves, lacking, moves_between
from fas.model.ports.settings import PortSettings
from fas.model.ports.sites import Clearance
from fas.model.ports.start import start_setting
from fas.support.errors import InputError

# What a search hands around: a flat mask of the ports to choose from, or the (x, y) of each free port.
Placement = np.ndarray


class PortSpace(ABC):
    """Where `active` ports may stand. `Candidates` and `FreePorts` are the two kinds."""

    is_free: ClassVar[bool]
    geometry: Geometry | Area
    active: int
    counts: NDArray[np.int64]  # the numbers of active ports that the symmetry allows, distances aside
    fallback: Placement  # one that meets every constraint

    def __init__(self, given: PortSettings, clearance: Clearance, travel: float | None) -> None:
        self.given = given
        self.clearance = clearance
        self.travel = travel  # in wavelengths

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
    def _place(self, positions: Floats, weights: Complexes) -> tuple[Placement, Complexes]:
        """The start as a placement, and its weights in the order of that."""

    @abstractmethod
    def points_of(self, placement: Placement) -> Floats:
        """(x, y) of its active ports."""

    @abstractmethod
    def _fit_to_start(self) -> tuple[int | None, bool]:
        """Prepare for the start's repair.

        Returns the fewest moves that were found to do it, or None if `travel` allowed none; and whether that
        is proven.
        """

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
        return self._broken_constraint(on) or self._beyond_limits(self.grid.positions[on])

    def _beyond_limits(self, points: Floats) -> str | None:
        moves, travel = self.given.moves, self.travel
        if moves is not None and (made := int(lacking(points, self.start_points).sum())) > moves:
            return f"it takes {made} moves from the start, not {moves} at most"
        if travel is not None and (longest := self.moves_to(points).longest) > travel + STAYS:
            return f"a port must travel {longest:.4g} λ from the start, not {travel:.4g} at most"
        return None

    @cached_property
    def _placed_start(self) -> tuple[Placement, Complexes]:
        start = self.given.start
        return self._place(start["positions"], start["amplitudes"] * np.exp(1j * start["phases"]))

    @property
    def has_start(self) -> bool:
        return self.given.start is not None

    @property
    def start(self) -> Placement:
        return self._placed_start[0]

    @property
    def start_weights(self) -> Complexes:
        return self._placed_start[1]

    @property
    def start_points(self) -> Floats:
        return self.points_of(self.start)

    @property
    def start_fault(self) -> str | None:
        """Which constraint the start breaks, or None."""
        return self.placed(self.start).violation(self.layout_of(self.start))

    def moves_to(self, points: Floats) -> Moves:
        return moves_between(self.start_points, points)

    @property
    def most_moves(self) -> int:
        if self.travel == 0:
            return 0
        return self.active if self.given.moves is None else min(self.given.moves, self.active)

    @property
    def is_limited(self) -> bool:
        """Whether `moves` or `travel` ties a layout to the start."""
        return self.has_start and (self.most_moves < self.active or self.travel is not None)

    @property
    def are_kept(self) -> bool:
        """Whether the ports are those of the start, so that no search chooses them."""
        return self.has_start and self.most_moves == 0 and len(self.start_points) == self.active

    @cached_property
    def _repair(self) -> tuple[int | None, bool]:
        return self._fit_to_start()

    def check_start(self) -> None:
        """Refuse limits within which the start cannot be repaired."""
        moves, travel = self.given.moves, self.travel
        if not self.has_start:
            for key in ("moves", "travel"):
                if getattr(self.given, key) is not None:
                    raise InputError(f"{key} counts from a start; give start, or leave {key} out.", key)
            return
        count = len(self.start_points)
        if travel is not None and self.active > count and not self.given.at_most:
            raise InputError(
                f"travel moves the start's {count} ports, so it cannot give {self.active}; lower active, or "
                "leave travel out.",
                "travel",
            )
        least, is_proven = self._repair
        if least is None:
            raise self.no_repair(is_proven)
        if moves is None or least <= moves:
            return
        if is_proven:
            verdict = f"The least that would do is {least}."
        else:
            verdict = f"The fewest that were found to do is {least}, though fewer may exist."
        raise InputError(
            f"moves = {moves} gave no repair, and the start does not fit: {self.start_fault}. {verdict}",
            "moves",
        )

    def no_repair(self, is_proven: bool = False) -> InputError:
        key = "moves" if self.travel is None else "travel"
        return InputError(
            f"the start does not fit: {self.start_fault}. No repair within {key} was found"
            f"{'' if is_proven else ', though one may exist'}; raise {key}, or relax that setting.",
            key,
        )

    @property
    def _too_close(self) -> str:
        wires = ", or wires that touch" if any(self.clearance.wire) else ""
        return "it has ports closer than min_distance" + wires

    def resolved_settings(self) -> dict[str, object]:
        """Those that can be given in several ways, in one spelling that JSON can hold."""
        aperture = self.given.aperture
        if not isinstance(aperture, str):
            rows = self.aperture.reshape(len(self.aperture), -1)
            aperture = ["".join(np.where(row, "1", "0")) for row in rows]
        settings = self.extent_settings() | {
            "active": self.active,
            "aperture": aperture,
            "forced_on": [],
            "forced_off": [],
        }
        if self.travel is not None:
            settings["travel"] = self.travel
        if self.has_start:
            settings["start"] = start_setting(self.start_points, self.start_weights)
        return settings
