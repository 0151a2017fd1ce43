"""Ports that may stand anywhere in an area."""

from __future__ import annotations

import copy
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.area import LEAST_DISTANCE, Area, pack_freely
from fas.model.ports.grid import HALF_WAVE, Geometry, Ports, grid_within, ports_within
from fas.model.ports.move_limits import most_compatible
from fas.model.ports.settings import FREE_SPACING, PortSettings, aperture_mask
from fas.model.ports.sites import MIRRORS, Clearance, build_sites
from fas.model.ports.space import Placement, PortSpace
from fas.support.errors import InputError

_MOST_FILLED = 512  # ports a side of the grid that stands for the filled area


class FreePorts(PortSpace):
    """It has a `grid` only once `placed` has put the ports somewhere; a layout then switches them all on."""

    is_free = True
    geometry: Area

    def __init__(self, area: Area, given: PortSettings, clearance: Clearance, travel: float | None) -> None:
        super().__init__(given, clearance._replace(distance=max(clearance.distance, LEAST_DISTANCE)), travel)
        if given.active is None:
            raise InputError("give the number of ports, such as active: 300.", "active")
        self.geometry = area
        self.fallback = pack_freely(area, given.active, given.symmetry, self.clearance, given.at_most)
        self.active = len(self.fallback)
        self.counts = np.arange(2, self.active + 1)
        self._placed: Ports | None = None

    @property
    def grid(self) -> Geometry:
        if self._placed is None:
            raise InputError(
                "this problem's ports are free, so it has no grid; pass result.problem, which has the ports "
                "that the search found."
            )
        return self._placed

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.active,)

    @property
    def aperture(self) -> Mask:
        return np.ones(self.grid.shape, bool)

    @property
    def allowed(self) -> Mask:
        return self.aperture

    @property
    def filled(self) -> tuple[Mask, Geometry]:
        """A half-wave grid stands for the area."""
        width, height = self.geometry.size
        sides = (8 * _MOST_FILLED, 1) if self.geometry.is_line else (_MOST_FILLED, _MOST_FILLED)
        dx, dy = (
            float(np.clip(HALF_WAVE, span / (most - 1), span / 2)) if span else HALF_WAVE
            for span, most in zip((width, height), sides, strict=True)
        )
        grid = grid_within(self.geometry.size, (dx, dy))
        return aperture_mask(grid, self.given.aperture), grid

    def placed(self, placement: ArrayLike) -> Self:
        space = copy.copy(self)
        space._placed = ports_within(self.geometry.size, placement)
        return space

    def layout_of(self, placement: Placement) -> Mask:
        return np.ones(len(placement), bool)

    def points_of(self, placement: Placement) -> Floats:
        return placement

    def _place(self, positions: Floats, weights: Complexes) -> tuple[Placement, Complexes]:
        if self.geometry.is_line and positions[:, 1].any():
            x, y = positions[np.argmax(positions[:, 1] != 0)]
            raise InputError(
                f"the start's port at ({x:.6g}, {y:.6g}) λ lies off the line; give size a height.", "start"
            )
        return positions, weights

    @property
    def may_stay(self) -> Mask:
        """As many of the start's ports as were found to meet the aperture and the distance together."""
        return self._most_staying[0]

    @cached_property
    def _most_staying(self) -> tuple[Mask, bool]:
        inside = self.geometry.holds(self.start)
        sites = build_sites(
            Ports(self.start), inside, np.zeros_like(inside), self.given.symmetry, self.clearance
        )
        chosen, is_proven = most_compatible(sites)
        return chosen[sites.site_of], is_proven

    def _fit_to_start(self) -> tuple[int | None, bool]:
        """Only a descent finds places for the ports that must move, so the fallback stays as it is."""
        if not self.is_limited:
            return 0, True
        symmetry, travel = self.given.symmetry, self.travel
        if symmetry != "none" and (not _is_symmetric(self.start, symmetry) or len(self.start) != self.active):
            raise InputError(
                f"on free ports, moves and travel take {symmetry} symmetry only from a start that has it, "
                "with as many ports; set symmetry: none.",
                "symmetry",
            )
        staying = int(self.may_stay.sum())
        if self.given.at_most:
            most = staying + self.most_moves
            self.active = max(min(self.active, most, most if travel is None else len(self.start)), 2)
            self.counts = np.arange(2, self.active + 1)
            self.fallback = self.fallback[: self.active]
        if travel is not None:
            in_reach = self.geometry.holds(self.start, travel).sum() if travel else staying
            if in_reach < self.active:
                return None, True
        return max(self.active - staying, 0), self._most_staying[1]

    def extent_settings(self) -> dict[str, object]:
        return {"size": list(self.geometry.size), "spacing": FREE_SPACING}

    def _broken_constraint(self, on: Mask) -> str | None:
        points, symmetry = self.grid.positions[on], self.given.symmetry
        if not self.geometry.holds(points).all():
            return "it has a port outside the aperture"
        if not _is_symmetric(points, symmetry):
            return f"it lacks {symmetry} symmetry"
        return self._too_close if len(self.clearance.pairs_among(points)) else None


def _is_symmetric(points: Floats, symmetry: str) -> bool:
    from scipy.spatial import KDTree

    return all(KDTree(points).query(points * mirror)[0].max() <= 1e-9 for mirror in MIRRORS[symmetry])
