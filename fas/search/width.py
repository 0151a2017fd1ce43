"""Where a beam must be at half power to meet `beamwidth`, and testing many layouts for that at once."""

from __future__ import annotations

import math

import numpy as np

from fas.model.numpy_types import Floats, Mask
from fas.model.problem import Problem
from fas.model.region import direction_cosines


def half_power_offsets(problem: Problem, widths_deg: tuple[float, float]) -> Floats:
    """How far from the first beam, along u and along v, a beam of these widths is at half power."""
    beam, offsets = direction_cosines(*problem.region.beams[0]), []
    for axis, width in enumerate(widths_deg):
        radius = math.sqrt(max(1 - beam[1 - axis] ** 2, 1e-12))  # of the circle that the cut is
        half_angle = math.asin(min(math.sin(math.radians(width) / 2) / radius, 1))
        # Offsets of ±δ lie at angles t ± half_angle on that circle, with sin t·cos half_angle = beam/radius.
        sine = min(abs(beam[axis]) / radius / math.cos(half_angle), math.cos(half_angle))
        offsets.append(radius * math.sqrt(1 - sine**2) * math.sin(half_angle))
    return np.array(offsets)


def half_power_directions(problem: Problem) -> Floats:
    """Rows of (Δu, Δv, weight) at which the level must not pass 1 if the beam is to meet `beamwidth`."""
    if not problem.beamwidth:
        return np.zeros((0, 3))
    offsets = np.diag(half_power_offsets(problem, problem.beamwidth))[np.array(problem.geometry.aperture) > 0]
    offsets, beam = np.r_[offsets, -offsets], direction_cosines(*problem.region.beams[0])
    element = problem.antenna.element_power(*(offsets + beam).T) / problem.antenna.element_power(*beam)
    return np.c_[offsets, 2 * element]


class WidthScreen:
    """Equal currents give a beam that is even about its top, so one point on each cut decides."""

    def __init__(self, problem: Problem) -> None:
        assert problem.beamwidth
        region, antenna = problem.region, problem.antenna
        limited = np.array(problem.grid.aperture) > 0
        offsets = half_power_offsets(problem, problem.beamwidth) * (1 - 1e-5)
        phases = 2 * np.pi * (problem.grid.positions * offsets)[:, limited]
        self._phasors = np.c_[np.cos(phases), np.sin(phases)]
        self._elements = np.ones(limited.sum())
        even_element = not region.beams[0][0] and (antenna.gain is None or antenna.gain.is_even)
        if antenna.has_pattern and even_element:
            self._elements = (antenna.element_power(*np.diag(offsets)) / antenna.element_power(0, 0))[limited]
        has_own_currents = antenna.coupling or problem.rounds_each_beam
        self.is_exact = not has_own_currents and (not antenna.has_pattern or even_element)

    def excess(self, stack: Mask) -> Floats:
        """How far the power there lies above a half, in the worse plane."""
        fields = (stack @ self._phasors / stack.sum(axis=1, keepdims=True)).reshape(len(stack), 2, -1)
        return (np.square(fields).sum(axis=1) * self._elements).max(axis=1) - 0.5
