"""The currents of coupled ports: I = (Z + R)⁻¹·V, with a source of resistance R behind each active port."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.network import MAX_COUPLED
from fas.model.drive import Drive
from fas.model.numpy_types import Complexes, Floats
from fas.model.ports.grid import Geometry
from fas.model.region import Region, direction_cosines
from fas.pattern.array import Array
from fas.pattern.impedance import impedances
from fas.support.errors import InputError


class Condition(NamedTuple):
    """One beam at one frequency."""

    ratio: float
    beam: tuple[float, float]  # θ, φ


def served_conditions(region: Region, antenna: Antenna) -> tuple[Condition, ...]:
    return tuple(Condition(*each) for each in product(antenna.frequency_ratios, region.served_beams))


def steering(beams: Sequence[tuple[float, float]], ratio: float, points: Floats) -> Complexes:
    """(port, beam): unit voltages that point each beam, by time delay, at f/f0 = `ratio`."""
    return np.exp(-2j * np.pi * ratio * points @ np.array([direction_cosines(*beam) for beam in beams]).T)


def loaded_impedances(antenna: Antenna, ratio: float, positions: Floats, active: np.ndarray) -> Complexes:
    if len(active) > MAX_COUPLED:
        raise InputError(f"the limit is {MAX_COUPLED:,} active ports with coupling; use fewer.", "coupling")
    matrix = impedances(antenna, ratio, positions, active, active)
    matrix.flat[:: len(active) + 1] += antenna.source_ohms
    return matrix


def currents_of(array: Array, conditions: tuple[Condition, ...] = ()) -> Complexes:
    """(condition, active port), less the phases that steer. Without coupling, there is one condition.

    With coupling, they are amperes for sources of 1 V times the drive's weights, under the served conditions
    unless others are given.
    """
    active = np.flatnonzero(array.layout)
    sources = array.drive.sources(len(active)).astype(complex)
    if not array.antenna.coupling:
        return sources[None]
    conditions = conditions or served_conditions(array.directions, array.antenna)
    return _coupled_currents(
        active.tobytes(), sources.tobytes(), array.grid, array.antenna, conditions
    ).copy()


@lru_cache(maxsize=8)  # a search's answer is scored several times, and thousands of ports take seconds
def _coupled_currents(
    ports: bytes, sources: bytes, grid: Geometry, antenna: Antenna, conditions: tuple[Condition, ...]
) -> Complexes:
    active, found = np.frombuffer(ports, np.intp), []
    for ratio, alike in groupby(conditions, lambda each: each.ratio):
        phases = steering([each.beam for each in alike], ratio, grid.positions[active])
        voltages = phases * np.frombuffer(sources, complex)[:, None]
        currents = np.linalg.solve(loaded_impedances(antenna, ratio, grid.positions, active), voltages)
        found.append((currents * phases.conj()).T)
    return np.concatenate(found)


def reflected_waves(antenna: Antenna, drive: Drive, currents: Complexes) -> tuple[Floats, Floats]:
    """The powers that go towards each port and that come back, on one scale."""
    voltages = drive.sources(currents.shape[-1])
    return np.abs(voltages) ** 2, np.abs(voltages - 2 * antenna.source_ohms * currents) ** 2
