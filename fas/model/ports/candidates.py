"""Ports to choose from: a grid, or a list of positions."""

from __future__ import annotations

import copy
from contextlib import suppress
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.chosen import port_mask
from fas.model.ports.grid import Geometry, Grid, Ports, ports_at
from fas.model.ports.move_limits import MoveLimits, move_limits, nearest_sites
from fas.model.ports.packing import feasible_sites, possible_counts
from fas.model.ports.settings import LATTICES, PortSettings, aperture_mask
from fas.model.ports.sites import OFF, ON, Clearance, Sites, build_sites
from fas.model.ports.space import Placement, PortSpace
from fas.support.errors import InputError


class Candidates(PortSpace):
    is_free = False
    geometry: Geometry

    def __init__(
        self, grid: Geometry, given: PortSettings, clearance: Clearance, travel: float | None
    ) -> None:
        super().__init__(given, clearance, travel)
        self.geometry = grid
        self.sites = self._build_sites(given.corners)
        self.counts = possible_counts(self.sites)
        chosen = self._feasible_sites(self._count())
        self.fallback = chosen[self.sites.site_of]
        self.active = int(self.fallback.sum())
        if not given.at_most:
            self._fix_centre(chosen)

    def _build_sites(self, corners: bool) -> Sites:
        given, grid = self.given, self.grid
        allowed = self.aperture & ~port_mask(grid, given.forced_off, "forced_off")
        if isinstance(grid, Grid) and not corners:
            allowed[np.ix_([0, -1], [0, -1])] = False
        forced = port_mask(grid, given.forced_on, "forced_on")
        return build_sites(grid, allowed.ravel(), forced.ravel(), given.symmetry, self.clearance)

    def _feasible_sites(self, count: int) -> Mask:
        try:
            return feasible_sites(self.grid, self.sites, count, self.given.at_most)
        except InputError as error:
            if self.given.corners or not self._fits_with_corners(count):
                raise
            raise InputError(
                f"{error} That many fit with the grid's corners, which are off unless you add --corners "
                "(in a study or Python, the key corners).",
                "active",
            ) from None

    def _fits_with_corners(self, count: int) -> bool:
        with suppress(InputError):
            return bool(feasible_sites(self.grid, self._build_sites(corners=True), count).any())
        return False

    def _count(self) -> int:
        active, fill = self.given.active, self.given.fill
        if active is not None and fill is None:
            return active
        if active is not None or fill is None:
            raise InputError("give the number of ports once: either active (300) or fill (0.12).", "active")
        wanted = max(int(fill * self.aperture.sum() + 0.5), 1)
        if not self.counts.size or wanted > self.counts.max():
            return wanted
        return int(self.counts[np.abs(self.counts - wanted).argmin()])

    def _fix_centre(self, chosen: Mask) -> None:
        """The parity of M alone decides the centre port of a symmetric layout."""
        sites = self.sites
        lone = np.flatnonzero(sites.size == 1)
        if sites.size.max() == 1 or len(lone) != 1:
            return
        centre = int(lone[0])
        sites.state[centre] = ON if chosen[centre] else OFF
        if chosen[centre]:
            sites.state[sites.rivals_of(centre)] = OFF

    @property
    def grid(self) -> Geometry:
        return self.geometry

    @property
    def shape(self) -> tuple[int, ...]:
        return self.grid.shape

    @cached_property
    def aperture(self) -> Mask:
        return aperture_mask(self.grid, self.given.aperture)

    @cached_property
    def allowed(self) -> Mask:
        return (self.sites.state != OFF)[self.sites.site_of].reshape(self.shape)

    @property
    def filled(self) -> tuple[Mask, Geometry]:
        return self.aperture, self.grid

    def placed(self, placement: ArrayLike) -> Self:
        return self

    def layout_of(self, placement: Placement) -> Mask:
        return placement.reshape(self.shape)

    def points_of(self, placement: Placement) -> Floats:
        return self.grid.positions[placement]

    def _place(self, positions: Floats, weights: Complexes) -> tuple[Placement, Complexes]:
        remedy = "leave out grid, size, spacing and ports to use the start's own"
        ports = ports_at(self.grid, positions, "the start's port", remedy, "start")
        on, first = np.unique(ports, return_index=True)
        return np.isin(np.arange(len(self.grid.positions)), on), weights[first]

    @cached_property
    def limits(self) -> MoveLimits:
        """Without a start, they limit nothing."""
        start = self.start if self.has_start else np.ones(len(self.fallback), bool)
        return move_limits(self.grid.positions, self.sites, start, self.most_moves, self.travel)

    def allowing(self, moves: int) -> Self:
        space = copy.copy(self)
        space.given = self.given.model_copy(update={"moves": moves})
        space.limits = self.limits._replace(moves=moves)
        return space

    def _fit_to_start(self) -> tuple[int | None, bool]:
        """The fallback becomes the layout that is nearest to the start."""
        sites, leaders = self.sites, self.sites.ports[:, 0]
        if self.travel is not None and (self.start[leaders][sites.site_of] != self.start).any():
            raise InputError(
                f"travel with {self.given.symmetry} symmetry needs a start that has it; leave one of the two "
                "out.",
                "travel",
            )
        if not self.start_fault and self.start.sum() == self.active:
            self.fallback = self.start
            return 0, True
        chosen, is_proven = nearest_sites(
            sites, self.limits, self.fallback[leaders], self.active, self.given.at_most
        )
        if chosen is None and self.is_limited:
            return None, is_proven
        if chosen is not None:
            self.fallback = chosen[sites.site_of]
            self.active = int(self.fallback.sum())
        return int((self.fallback & ~self.start).sum()), is_proven

    def resolved_settings(self) -> dict[str, object]:
        masks = {
            key: port_mask(self.grid, getattr(self.given, key), key) for key in ("forced_on", "forced_off")
        }
        indices = {key: np.argwhere(mask.reshape(len(mask), -1)).tolist() for key, mask in masks.items()}
        return super().resolved_settings() | indices

    def extent_settings(self) -> dict[str, object]:
        grid = self.grid
        if isinstance(grid, Ports):
            return {"ports": grid.positions.tolist()}
        extent = {"size": list(grid.size)} if grid.size else {"grid": str(grid)}
        return {**extent, "spacing": list(grid.spacing), "ports": LATTICES[grid.triangular]}

    def _broken_constraint(self, on: Mask) -> str | None:
        sites = self.sites
        sites_on = on[sites.ports[:, 0]]
        if (sites_on[sites.site_of] != on).any():
            return f"it lacks {self.given.symmetry} symmetry"
        if (sites_on & (sites.state == OFF)).any():
            return "it uses a port that must stay off"
        if (~sites_on & (sites.state == ON)).any():
            return "it lacks a port that is forced on"
        return self._too_close if sites.crowding(sites_on)[sites_on].any() else None
