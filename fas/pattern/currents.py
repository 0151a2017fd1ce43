"""The currents of an array's ports under each beam and frequency.

Phase bits round each beam in another way. Coupled ports have I = (Z + R)⁻¹·V, with a source of resistance R
behind each active port.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.network import MAX_COUPLED
from fas.model.numpy_types import Complexes, Floats
from fas.model.ports.grid import Geometry
from fas.model.region import Region, direction_cosines
from fas.pattern.array import Array
from fas.pattern.impedance import impedances
from fas.support.errors import InputError


class Condition(NamedTuple):
    """One beam, at one frequency or over the band."""

    ratio: float | None  # f/f0; None where the currents are the same at all
    beam: tuple[float, float]  # θ and φ to which it is steered


def served_conditions(region: Region, antenna: Antenna, by_beam: bool = False) -> tuple[Condition, ...]:
    """Empty where one set of currents serves the whole region: without coupling, unless it is `by_beam`."""
    if not antenna.coupling and not by_beam:
        return ()
    ratios = (None,) if antenna.steering == "phase" and not antenna.coupling else antenna.frequency_ratios
    return tuple(Condition(*each) for each in product(ratios, region.served_beams))


def steering(
    antenna: Antenna, beams: Sequence[tuple[float, float]], ratio: float, points: Floats
) -> Complexes:
    """(port, beam): unit voltages that steer to each beam, at f/f0 = `ratio`."""
    sines = np.array([direction_cosines(*beam) for beam in beams])
    return np.exp(-2j * np.pi * ratio * antenna.squint(ratio) * points @ sines.T)


def loaded_impedances(antenna: Antenna, ratio: float, positions: Floats, active: np.ndarray) -> Complexes:
    if len(active) > MAX_COUPLED:
        raise InputError(f"the limit is {MAX_COUPLED:,} active ports with coupling; use fewer.", "coupling")
    matrix = impedances(antenna, ratio, positions, active, active)
    matrix.flat[:: len(active) + 1] += antenna.source_ohms
    return matrix


def sources_of(array: Array, conditions: tuple[Condition, ...]) -> Complexes:
    """(condition, active port), less the phases that steer; or one row for all."""
    arrays = [array.steered_to(each.beam) for each in conditions] if array.rounds_each_beam else [array]
    return np.array([each.drive.sources(int(array.layout.sum())) for each in arrays]).astype(complex)


def currents_of(
    array: Array, conditions: tuple[Condition, ...] = (), faults: Complexes | float = 1.0
) -> Complexes:
    """(condition, active port), less the phases that steer; under the served conditions by default.

    With coupling, they are amperes for sources of 1 V times the drive's weights. `faults` multiply those.
    """
    conditions = conditions or served_conditions(array.directions, array.antenna, array.rounds_each_beam)
    sources = sources_of(array, conditions) * faults
    if not array.antenna.coupling:
        return sources * np.ones((len(conditions) or 1, 1))
    active = np.flatnonzero(array.layout)
    return _coupled_currents(
        active.tobytes(), sources.tobytes(), array.grid, array.antenna, conditions
    ).copy()


def first_currents(array: Array) -> Complexes:
    """Those of the first beam at the centre frequency."""
    if array.antenna.coupling:
        return currents_of(array)[0]
    return array.drive.sources(int(array.layout.sum())).astype(complex)


@lru_cache(maxsize=8)  # a search's answer is scored several times, and thousands of ports take seconds
def _coupled_currents(
    ports: bytes, sources: bytes, grid: Geometry, antenna: Antenna, conditions: tuple[Condition, ...]
) -> Complexes:
    active, found = np.frombuffer(ports, np.intp), []
    rows = np.broadcast_to(
        np.frombuffer(sources, complex).reshape(-1, len(active)), (len(conditions), len(active))
    )
    for ratio, alike in groupby(zip(conditions, rows, strict=True), lambda each: each[0].ratio or 1.0):
        own, own_rows = zip(*alike, strict=True)
        phases = steering(antenna, [each.beam for each in own], ratio, grid.positions[active])
        voltages = phases * np.transpose(own_rows)
        currents = np.linalg.solve(loaded_impedances(antenna, ratio, grid.positions, active), voltages)
        found.append((currents * phases.conj()).T)
    return np.concatenate(found)


def returned_powers(array: Array, conditions: tuple[Condition, ...]) -> Floats:
    """(condition, active port): what comes back, on the scale of the squared amplitudes that go in."""
    waves = sources_of(array, conditions) - 2 * array.antenna.source_ohms * currents_of(array, conditions)
    return np.abs(waves) ** 2
