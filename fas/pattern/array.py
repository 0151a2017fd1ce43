"""One array as it is driven. Readers return it, results hold it, and measures, plots and writers take it."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.drive import EQUAL, Drive, has_phases, steering_phases
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.grid import Geometry
from fas.model.ports.moves import Moves
from fas.model.problem import Problem
from fas.model.region import BROADSIDE, Region, direction_cosines


@dataclass(frozen=True)
class Source:
    """How an array's file was understood."""

    kind: str = "result"  # or mask, list or weights
    columns: dict[str, str] = field(default_factory=dict)  # role: heading or number
    unit: str = "wavelength"
    spacing_assumed: bool = False
    carried: tuple[str, ...] = ()  # the settings that fas wrote into it
    repeats: int = 0  # active rows that were added to another at the same position


@dataclass(frozen=True, eq=False, repr=False)
class Array:
    """Its parts are checked already. `fas.Array` makes one from what users give, and explains them."""

    layout: Mask
    grid: Geometry
    directions: Region
    antenna: Antenna
    drive: Drive = EQUAL
    phase_bits: int | None = None  # which `drive` is rounded to already, for the first beam
    before_rounding: Drive | None = None  # where `drive` was rounded from another
    stated: frozenset[str] = frozenset()  # settings that were given; else the beam follows the drive
    problem: Problem | None = None  # that it answers
    source: Source | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    amplitude_step_db: float | None = None  # which `drive` is rounded to as well

    @property
    def positions(self) -> Floats:
        """(x, y) of each active port, in wavelengths."""
        return self.grid.positions[self.layout.ravel()]

    @property
    def weights(self) -> Complexes | None:
        """One for each of `positions`, on top of the steering; None if they are all 1."""
        weights = self.drive.weights
        return None if weights is None or (weights == 1).all() else weights

    @property
    def excitation(self) -> Complexes:
        """The whole feed of each of `positions` for the first beam: its weight, with the steering."""
        return self.drive.excitation(self.positions, self.beam)

    @property
    def amplitudes(self) -> Floats:
        return np.abs(self.drive.sources(len(self.positions)))

    @property
    def phases(self) -> Floats:
        """Of the excitation, in radians in (−π, π]."""
        return (
            steering_phases(self.positions, self.beam) if self.weights is None else np.angle(self.excitation)
        )

    @property
    def has_equal_currents(self) -> bool:
        is_plain = self.drive.weights is None and not self.rounds_each_beam
        return is_plain and not self.antenna.coupling and not self.directions.coverage

    @property
    def rounds_each_beam(self) -> bool:
        """Whether each of several beams has its phases rounded, and so has a drive of its own."""
        return bool(self.phase_bits) and self.directions.has_several_beams

    def driven_by(self, drive: Drive) -> Array:
        """With this drive, as its attenuators and phase shifters set it for the first beam."""
        if not self.phase_bits and not self.amplitude_step_db:
            return self.replaced(drive=drive, before_rounding=None)
        settable = drive.stepped(self.amplitude_step_db).rounded(self.positions, self.beam, self.phase_bits)
        return self.replaced(drive=settable, before_rounding=drive)

    def steered_to(self, beam: tuple[float, float]) -> Array:
        """With this one of its beams, or of its cone's, alone."""
        steered = self.replaced(directions=self.directions.with_beam(beam))
        return steered.driven_by(self.unrounded) if self.rounds_each_beam else steered

    @property
    def element_positions(self) -> Floats:
        """(x, y) of the elements of each active port in turn. Without a subarray, they are `positions`."""
        return self.antenna.block.around(self.positions)

    @property
    def unrounded(self) -> Drive:
        return self.before_rounding or self.drive

    @property
    def shared_drive(self) -> Drive:
        """What all beams share: the amplitudes in their steps, and the phases before any rounding."""
        return self.unrounded.stepped(self.amplitude_step_db)

    @property
    def beam(self) -> tuple[float, float]:
        """(θ, φ) of the first beam, in degrees."""
        return self.directions.beams[0]

    @property
    def beam_uv(self) -> tuple[float, float]:
        return direction_cosines(*self.beam)

    @property
    def frequency_hz(self) -> float | None:
        """The centre frequency, if one was given."""
        return self.antenna.frequency

    @property
    def moves(self) -> Moves | None:
        return self.problem.moves_to(self.layout) if self.problem else None

    @property
    def settings(self) -> dict[str, Any]:
        """Every one of PatternSettings."""
        return dict(self.directions) | dict(self.antenna) | self._quantisation

    @property
    def _quantisation(self) -> dict[str, Any]:
        return {"phase_bits": self.phase_bits, "amplitude_step_db": self.amplitude_step_db}

    @property
    def region(self) -> dict[str, Any]:
        """Its settings and weights as keywords: `fas.Array(layout, grid, **region)` is this array again."""
        weights = {} if self.weights is None else {"weights": self.unrounded.weights}
        return {name: value for name, value in self.own_settings.items() if name != "frequency"} | weights

    @property
    def own_settings(self) -> dict[str, Any]:
        """Those that are not the default, as JSON holds them; and the beam, if phases act on top of it."""
        settings = self.directions.as_settings() | self.antenna.as_settings() | self._quantisation
        if self.phase_bits:  # they imply it
            del settings["steering"]
        defaults = Region().as_settings() | Antenna().as_settings()
        if self.weights is not None and has_phases(self.weights):
            del defaults["beams"]
        return {name: value for name, value in settings.items() if value != defaults.get(name)}

    def replaced(self, **parts: Any) -> Array:
        """With other parts, which are not checked."""
        return Array(**{each.name: getattr(self, each.name) for each in fields(self)} | parts)

    def __repr__(self) -> str:
        return f"Array({len(self.positions)} of {self.grid}, beam={self.beam})"


def array_of(layout: Mask, problem: Problem, drive: Drive = EQUAL) -> Array:
    """`drive` is a search's. It has chosen any phase bits of one beam; those of several are only rounded."""
    step_db = problem.drive.amplitude_step_db
    # The phases that a search chooses are meant for its problem's beam, broadside too.
    is_aimed = problem.drive.chooses_phases or problem.phase_bits or problem.region.beams != BROADSIDE
    parts = problem.grid, problem.reported_region, problem.antenna, drive.stepped(step_db), problem.phase_bits
    stated = frozenset(["beams"] if is_aimed else [])
    array = Array(layout, *parts, stated=stated, problem=problem, amplitude_step_db=step_db)
    return array.driven_by(array.drive) if array.rounds_each_beam else array


def searched_array(layout: Mask, problem: Problem, drive: Drive = EQUAL) -> Array:
    """With the main lobe within which the search holds the beam."""
    return array_of(layout, problem, drive).replaced(directions=problem.region, problem=None)


def array_from_file(
    layout: Mask,
    grid: Geometry,
    frequency_hz: float | None,
    source: Source,
    beam: tuple[float, float] = BROADSIDE[0],
    drive: Drive = EQUAL,
) -> Array:
    return Array(layout, grid, Region(beams=beam), Antenna(frequency=frequency_hz), drive, source=source)


def filled_array(problem: Problem) -> Array:
    """The reference for a result. It has no coupling, since on a dense grid its wires would touch.

    Its weights are equal, so in place of a shaped beam it has a pencil beam at the coverage's centre.
    """
    region = problem.reported_region.changed(coverage=None)
    return Array(*problem.ports.filled, region, problem.antenna.changed(coupling=None))
