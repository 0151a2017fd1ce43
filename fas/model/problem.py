"""The whole question. It joins the ports, the antenna, the region and the drive."""

from __future__ import annotations

import copy
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.network import MAX_COUPLED
from fas.model.conflicts import check_region
from fas.model.drive import EQUAL, LEAST_SHAPED_EFFICIENCY, Drive, DriveSettings, taper_efficiency
from fas.model.first_nulls import filled_mainlobe
from fas.model.keys import ProblemSettings
from fas.model.numpy_types import Mask
from fas.model.ports.area import Area
from fas.model.ports.candidates import Candidates
from fas.model.ports.free import FreePorts
from fas.model.ports.grid import HALF_WAVE, Geometry
from fas.model.ports.move_limits import MoveLimits
from fas.model.ports.moves import Moves
from fas.model.ports.settings import geometry_of
from fas.model.ports.sites import Clearance, Sites
from fas.model.ports.space import PortSpace
from fas.model.region import MainLobe, Region
from fas.model.units import Length
from fas.support.errors import InputError

# The settings that are stored as the ports resolve them, and not as they were given.
_RESOLVED = (
    "grid",
    "size",
    "spacing",
    "ports",
    "active",
    "fill",
    "aperture",
    "forced_on",
    "forced_off",
    "min_distance",
    "start",
    "travel",
)


class Problem:
    """`settings` are those of ProblemSettings, with all files read. `fas.Problem` reads them.

    One that `is_solved` has a stored answer, so its start needs no repair until it is searched again.
    """

    def __init__(self, is_solved: bool = False, /, **settings: Any) -> None:
        given = ProblemSettings(**settings)
        geometry = geometry_of(given, given.frequency, given.block.counts)
        given = given.on(geometry)
        self._aperture = geometry.aperture
        self._take(given, _held_mainlobe(given, geometry))
        self.symmetry = given.symmetry
        self.at_most = given.at_most
        self.beamwidth = given.beamwidth
        least = given.min_distance or Length(HALF_WAVE if isinstance(geometry, Area) else 0.0)
        self.min_distance = least.in_wavelengths(given.frequency)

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
        if not is_solved:
            self.ports.check_start()
        self.active = self.ports.active
        if self.drive.amplitude_rule == "kept":
            self._check_kept_amplitudes()

    def _take(self, given: ProblemSettings, held: MainLobe) -> None:
        self._given = given
        self.antenna = given.part(Antenna)
        self.reported_region = given.part(Region)  # that of `psll_db`
        self.region = self.reported_region.model_copy(update={"mainlobe": held})  # that of a search
        self.phase_bits = given.phase_bits
        self.drive = given.part(DriveSettings)  # what a search chooses, so its bits are those of one beam
        if given.has_several_beams or self.has_idle_bits:
            self.drive = self.drive.model_copy(update={"phase_bits": None})
        if given.coverage:  # the gain is shared among the pencil beams that would fill it
            least = LEAST_SHAPED_EFFICIENCY / given.coverage.pencil_beams(self._aperture)
            self.drive = self.drive.model_copy(update={"min_efficiency": least})

    @property
    def has_idle_bits(self) -> bool:
        """Whether there are phase bits, but no phase to set."""
        return bool(self.phase_bits) and not self.region.tilt and self._given.phases != "free"

    @property
    def rounds_each_beam(self) -> bool:
        """Whether each of several beams has its ramp rounded to the phase bits, and so its own currents."""
        return bool(self.phase_bits) and self.region.has_several_beams

    def _check_kept_amplitudes(self) -> None:
        if not self.ports.are_kept:
            raise InputError(
                "amplitudes: kept needs all ports of a start to stay, with moves: 0; or set amplitudes to "
                "free or equal.",
                "amplitudes",
            )
        efficiency = taper_efficiency(np.abs(self.ports.start_weights))
        if self.drive.is_chosen and efficiency < self.drive.min_efficiency and not self.region.coverage:
            raise InputError(
                f"the start's amplitudes have a taper efficiency of {efficiency:.3g}, below min_efficiency; "
                "lower that, or set amplitudes: free.",
                "min_efficiency",
            )

    @property
    def plain_drive(self) -> Drive:
        """That before any of it is chosen or rounded."""
        return Drive(np.abs(self.ports.start_weights) + 0j) if self.drive.amplitude_rule == "kept" else EQUAL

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

    def placed(self, placement: ArrayLike) -> Self:
        """This problem with its free ports standing at these positions. Other ports stand where they did."""
        problem = copy.copy(self)
        problem.ports = self.ports.placed(placement)
        return problem

    def allowing(self, moves: int) -> Self:
        """This problem with fewer moves, though enough for its fallback."""
        assert isinstance(self.ports, Candidates)
        problem = copy.copy(self)
        problem.ports = self.ports.allowing(moves)
        return problem

    def on_the_same_ports(self, **values: object) -> Self:
        """This problem with other values, checked already, for settings of its region, antenna or drive."""
        problem = copy.copy(self)
        problem._take(self._given.model_copy(update=values), self.region.mainlobe)
        return problem

    def equally_driven(self) -> Self:
        """This problem with nothing to choose but the ports."""
        return self.on_the_same_ports(**dict(DriveSettings()))

    def changed(self, **settings: object) -> Self:
        """This problem with other values for some settings."""
        changed: dict[str, Any] = {**dict(self._given), "active": self.active, "fill": None, **settings}
        return type(self)(**changed)

    def without_start(self) -> Self:
        return self.changed(start=None, moves=None, travel=None) if self.ports.has_start else self

    def changed_if_possible(self, **settings: object) -> Self | None:
        """None if no layout meets the changed problem, which only an attempt to pack its ports can tell."""
        try:
            return self.changed(**settings)
        except InputError:
            return None

    @property
    def settings(self) -> dict[str, Any]:
        """The settings, in one spelling that JSON can hold. `Problem(**settings)` rebuilds the problem."""
        settings = self.ports.resolved_settings() | self._given.as_settings((*_RESOLVED, "amplitudes"))
        if self.drive.amplitude_rule == "free" or self.drive.chooses_phases or self.phase_bits:
            settings["min_efficiency"] = self._given.min_efficiency
        if (
            self.drive.amplitude_rule != "equal"
            or self.drive.phases == "free"
            or self.drive.amplitude_step_db
        ):
            settings["amplitudes"] = self.drive.amplitude_rule
        return settings | {"min_distance": self.min_distance}

    def __repr__(self) -> str:
        return f"Problem({self.geometry!r}, active={self.active})"


def _held_mainlobe(given: ProblemSettings, geometry: Geometry | Area) -> MainLobe:
    """To the first null alone, the lowest level is that of a small array, so something must hold the beam."""
    if given.has_mask:
        return given.part(Region).changed(mainlobe=None).mainlobe
    if given.mainlobe.is_given or given.beamwidth:
        return given.mainlobe
    return filled_mainlobe(geometry, given.aperture)
