"""The whole question. It joins the ports, the antenna, the region and the drive."""

from __future__ import annotations

import copy
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.network import MAX_COUPLED
from fas.model.conflicts import check_region
from fas.model.drive import EQUAL, EQUAL_DRIVE_SETTINGS, Drive, DriveSettings, taper_efficiency
from fas.model.keys import ProblemSettings, with_start_defaults
from fas.model.keywords import ProblemKeywords, spelt_out
from fas.model.numpy_types import Mask
from fas.model.ports.area import Area
from fas.model.ports.candidates import Candidates
from fas.model.ports.free import FreePorts
from fas.model.ports.grid import Geometry
from fas.model.ports.move_limits import MoveLimits
from fas.model.ports.moves import Moves
from fas.model.ports.settings import PortSettings, geometry_of
from fas.model.ports.sites import Clearance, Sites
from fas.model.ports.space import PortSpace
from fas.model.region import Region
from fas.support.errors import InputError


@spelt_out(ProblemKeywords, PortSettings, DriveSettings, Region, Antenna, ProblemSettings)
class Problem:
    """Switch on `active` ports of `grid` so that the peak sidelobe level is lowest.

    `grid` is a Grid, Ports, or text such as "50x50". The keywords are those of a study file, with arrays in
    place of layout files: pass `fas.read_layout(file)` as `start`, and its `layout` or `grid` to the others.
    With `spacing="free"`, give `size` and no `grid`; a result's `problem` has the ports that were found.
    An impossible request raises InputError.

    >>> from fas import Grid
    >>> Problem(Grid(50, 50), active=300, scan=30).active
    300
    """

    def __init__(
        self,
        grid: Geometry | str | int | tuple[int, int] | None = None,
        active: int | None = None,
        **settings: Unpack[ProblemKeywords],
    ) -> None:
        given = ProblemSettings(**with_start_defaults({"grid": grid, "active": active, **settings}))
        geometry = geometry_of(given, given.frequency)
        self._given = given = given.on(geometry.corners if isinstance(geometry, Area) else geometry.positions)
        self.frequency_hz = given.frequency
        self.symmetry = given.symmetry
        self.at_most = given.at_most
        self.beamwidth = given.beamwidth
        self.min_distance = given.min_distance.in_wavelengths(given.frequency)

        self.antenna = given.part(Antenna)
        self.region = given.part(Region)
        self.drive = given.part(DriveSettings)
        check_region(self.region, self.antenna, geometry)
        if self.antenna.coupling and (given.active or 0) > MAX_COUPLED:
            raise InputError(f"the limit is {MAX_COUPLED:,} active ports with coupling; use fewer.", "active")

        clearance = Clearance(self.min_distance)
        if dipole := self.antenna.dipole:
            # Free ports end up as close as they may, and should still pass in a solver.
            wire = dipole.solver_footprint if isinstance(geometry, Area) else dipole.footprint
            clearance = Clearance(self.min_distance, wire)
        travel = None if given.travel is None else given.travel.in_wavelengths(given.frequency)
        self.ports: PortSpace
        if isinstance(geometry, Area):
            self.ports = FreePorts(geometry, given, clearance, travel)
        else:
            self.ports = Candidates(geometry, given, clearance, travel)
        self.ports.check_start()
        self.active = self.ports.active
        if self.drive.amplitude_rule == "kept":
            self._check_kept_amplitudes()

    def _check_kept_amplitudes(self) -> None:
        if not self.ports.are_kept:
            raise InputError(
                "amplitudes: kept needs all ports of a start to stay, with moves: 0; or set amplitudes to "
                "free or equal.",
                "amplitudes",
            )
        efficiency = taper_efficiency(np.abs(self.ports.start_weights))
        if self.drive.is_chosen and efficiency < self.drive.min_efficiency:
            raise InputError(
                f"the start's amplitudes have a taper efficiency of {efficiency:.3g}, below min_efficiency; "
                "lower that, or set amplitudes: free.",
                "min_efficiency",
            )

    @property
    def plain_drive(self) -> Drive:
        """That before any of it is chosen or rounded."""
        return Drive(np.abs(self.ports.start_weights) + 0j) if self.drive.amplitude_rule == "kept" else EQUAL

    def equally_driven(self) -> Problem:
        """This problem with nothing to choose but the ports."""
        problem = copy.copy(self)
        problem._given = self._given.model_copy(update=EQUAL_DRIVE_SETTINGS)
        problem.drive = DriveSettings()
        return problem

    @property
    def grid(self) -> Geometry:
        return self.ports.grid

    @property
    def geometry(self) -> Geometry | Area:
        """The ports to choose from, or the area of free ones."""
        return self.ports.geometry

    @property
    def aperture(self) -> Mask:
        """The ports that lie in the aperture."""
        return self.ports.aperture

    @property
    def allowed(self) -> Mask:
        """The ports that may be on."""
        return self.ports.allowed

    @property
    def sites(self) -> Sites:
        """The groups of ports that switch together, for the searches that choose among ports."""
        assert isinstance(self.ports, Candidates)
        return self.ports.sites

    @property
    def limits(self) -> MoveLimits:
        """`moves` and `travel`, for the same searches."""
        assert isinstance(self.ports, Candidates)
        return self.ports.limits

    def violation(self, layout: ArrayLike) -> str | None:
        """Which constraint `layout` breaks, or None if it is feasible."""
        return self.ports.violation(layout)

    def moves_to(self, layout: Mask) -> Moves | None:
        """From the start, if there is one."""
        return self.ports.moves_to(self.grid.positions[layout.ravel()]) if self.ports.has_start else None

    def placed(self, placement: ArrayLike) -> Problem:
        """This problem with its free ports standing at these positions. Other ports stand where they did."""
        problem = copy.copy(self)
        problem.ports = self.ports.placed(placement)
        return problem

    def within(self, region: Region) -> Problem:
        """This problem with another region, and its ports as they stand."""
        problem = copy.copy(self)
        problem._given = self._given.model_copy(update=dict(region))
        problem.region = region
        return problem

    def changed(self, **settings: object) -> Problem:
        """This problem with other values for some settings."""
        changed: dict[str, Any] = {**dict(self._given), "active": self.active, "fill": None, **settings}
        return Problem(**changed)

    def uncoupled(self) -> Problem:
        problem = copy.copy(self)
        problem._given = self._given.model_copy(update={"coupling": None})
        problem.antenna = problem._given.part(Antenna)
        return problem

    def allowing(self, moves: int) -> Problem:
        """This problem with fewer moves, though enough for its fallback."""
        assert isinstance(self.ports, Candidates)
        problem = copy.copy(self)
        problem.ports = self.ports.allowing(moves)
        return problem

    def without_start(self) -> Problem:
        return self.changed(start=None, moves=None, travel=None) if self.ports.has_start else self

    def changed_if_possible(self, **settings: object) -> Problem | None:
        """None if no layout meets the changed problem, which only an attempt to pack its ports can tell."""
        try:
            return self.changed(**settings)
        except InputError:
            return None

    @property
    def settings(self) -> dict[str, Any]:
        """The settings, in one spelling that JSON can hold. `Problem(**settings)` rebuilds the problem."""
        return {
            **self.ports.as_settings(),
            "min_distance": self.min_distance,
            "frequency": self.frequency_hz,
            **self.region.as_settings(),
            **self.antenna.as_settings(),
            **self.drive.as_settings(),
            **({"beamwidth": list(self.beamwidth)} if self.beamwidth else {}),
        }

    def as_start_with(self, start: dict[str, Any]) -> dict[str, Any]:
        """The settings that a result of this problem brings along as a start."""
        own = {
            key: value for key, value in self.settings.items() if key not in ("moves", "travel", "at_most")
        }
        return own | {"start": start, "active": len(start["positions"])}

    def __repr__(self) -> str:
        return f"Problem({self.geometry!r}, active={self.active})"
