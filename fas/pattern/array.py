"""What the public measures take, checked: a layout, its ports, their antenna and drive, and a region."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.network import WIRE
from fas.model.conflicts import check_element, check_network, check_phases, check_wires_apart
from fas.model.drive import EQUAL, Drive, PhaseShifters
from fas.model.keys import PatternSettings
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.grid import Geometry, Grid, Ports, as_layouts
from fas.model.problem import Problem
from fas.model.region import BROADSIDE, FIRST_NULL, Region, direction_cosines
from fas.pattern.currents import port_currents
from fas.pattern.meter import Lobe, Meter, sidelobe_meter
from fas.pattern.steering import aim
from fas.support.errors import InputError, brief

_NULL = 1e-5  # of the field that the weights would give in phase
_PLAIN = Region(), Antenna()
_EXACT = PhaseShifters()


@dataclass(frozen=True, eq=False)
class Array:
    layout: Mask
    grid: Geometry
    region: Region
    antenna: Antenna
    drive: Drive = EQUAL
    phase_bits: int | None = None  # which `drive` is rounded to already, for the first beam
    before_rounding: Drive | None = None  # where `drive` was rounded from another

    @cached_property
    def points(self) -> Floats:
        return self.grid.positions[self.layout.ravel()]

    @cached_property
    def currents(self) -> Complexes | None:
        return port_currents(self.layout, self.grid, self.region, self.antenna, self.drive)

    @property
    def meter(self) -> Meter:
        return sidelobe_meter(self.grid, self.region, self.antenna)

    @property
    def worst_lobe(self) -> Lobe:
        return self.meter.lobe(self.layout, self.currents)

    @property
    def beam(self) -> tuple[float, float]:
        """(u, v) of the first beam."""
        return direction_cosines(*self.region.beams[0])

    @property
    def first_currents(self) -> Complexes | None:
        """Those of the first beam at the centre frequency."""
        return None if self.currents is None else self.currents[0]


def array_of(layout: Mask, problem: Problem, drive: Drive = EQUAL) -> Array:
    return Array(layout, problem.grid, problem.region, problem.antenna, drive, problem.drive.phase_bits)


def filled_array(problem: Problem) -> Array:
    """The reference for a result. It has no coupling, since on a dense grid its wires would touch."""
    return Array(*problem.ports.filled, problem.region, problem.antenna.changed(coupling=None))


def parts_of(grid: Geometry | Problem, settings: Mapping[str, object]) -> tuple[Geometry, Region, Antenna]:
    """From ports or a problem, and settings that override its own."""
    if isinstance(grid, Problem):
        ports, region, antenna = grid.grid, grid.region, grid.antenna
    elif isinstance(grid, Grid | Ports):
        ports, (region, antenna) = grid, _PLAIN
    else:
        raise InputError(f"{brief(grid)} is no grid; pass fas.Grid(nx, ny), fas.Ports(xy) or a fas.Problem.")
    if not settings:
        return ports, region, antenna
    given = PatternSettings(**{**dict(region), **dict(antenna), **settings})
    return ports, given.part(Region), given.part(Antenna).on(ports.positions)


def shifters_of(grid: Geometry | Problem, settings: Mapping[str, object]) -> PhaseShifters:
    own = grid.drive.phase_bits if isinstance(grid, Problem) else None
    bits = settings.get("phase_bits", own)
    return _EXACT if bits is None else PhaseShifters(phase_bits=bits)


def as_array(
    layout: ArrayLike, grid: Geometry | Problem, weights: ArrayLike | None, settings: Mapping[str, object]
) -> Array:
    """With `phase_bits`, levels refer to the beam that the phases had before they were rounded."""
    array = _unrounded(layout, grid, weights, settings)
    shifters = shifters_of(grid, settings)
    if not shifters.phase_bits:
        return array
    check_phases(array.region, array.antenna, shifters)
    rounded = array.drive.rounded(array.points, array.region.beams[0], shifters.phase_bits)
    return replace(array, drive=rounded, phase_bits=shifters.phase_bits, before_rounding=array.drive)


def _unrounded(
    layout: ArrayLike, grid: Geometry | Problem, weights: ArrayLike | None, settings: Mapping[str, object]
) -> Array:
    ports, region, antenna = parts_of(grid, settings)
    mask = as_layouts(layout, ports)
    if mask.shape != ports.shape:
        raise InputError("this takes one layout, not a stack; loop over the stack.")
    points = ports.positions[mask.ravel()]
    check_network(antenna, ports)
    if antenna.coupling == WIRE:
        check_wires_apart(points, antenna)
    if weights is None:
        return Array(mask, ports, region, antenna)
    drive = _checked(weights, mask)
    # The phases that a search chooses are meant for its problem's beam, broadside too.
    is_aimed = "beams" in settings or (isinstance(grid, Problem) and grid.drive.chooses_phases)
    if not is_aimed and region.beams == BROADSIDE and not region.scan:
        coupled = port_currents(mask, ports, region, antenna, Drive(drive)) if antenna.coupling else None
        beam, drive = aim(points, drive, antenna, None if coupled is None else coupled[0])
        region = region.changed(beams=beam)
        check_element(region, antenna)
    elif abs(drive.sum()) < _NULL * np.abs(drive).sum():
        raise InputError(
            "these weights put a null where the beam is steered, so no level can refer to it; add the "
            "steering to their phases, and leave out beams and scan.",
            "weights",
        )
    if np.allclose(drive, drive[0], rtol=1e-9, atol=0):
        return Array(mask, ports, region, antenna)
    # A taper widens the beam past the box of the filled grid, so its skirt would pass for a sidelobe.
    chosen = "mainlobe" in settings or isinstance(grid, Problem)
    if not chosen and not np.allclose(np.abs(drive), abs(drive[0]), rtol=1e-6, atol=0):
        region = region.changed(mainlobe=FIRST_NULL)
    return Array(mask, ports, region, antenna, Drive(drive))


def _checked(weights: ArrayLike, layout: Mask) -> Complexes:
    try:
        drive = np.asarray(weights, complex)
    except (TypeError, ValueError):
        raise InputError(f"weights = {brief(weights)}: give real or complex numbers.", "weights") from None
    if drive.shape in (layout.shape, (layout.size,)):
        drive = drive.ravel()[layout.ravel()]
    if drive.shape != (layout.sum(),):
        raise InputError(
            f"weights of shape {drive.shape} fit neither the layout, {layout.shape}, nor its {layout.sum()} "
            "active ports; give one for each.",
            "weights",
        )
    if not np.isfinite(drive).all() or not drive.any():
        raise InputError("weights must be finite, and not 0 on every active port.", "weights")
    return drive
