"""The linear map from the weights of given ports to their currents."""

from __future__ import annotations

import numpy as np

from fas.model.drive import EQUAL
from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.pattern.currents import loaded_impedances, served_conditions, steering


def rounding_errors(problem: Problem, points: Floats) -> Complexes:
    """(condition, port): the phasor that rounding each beam's ramp leaves on top of it, or 1."""
    conditions = served_conditions(problem.region, problem.antenna, problem.rounds_each_beam)
    if not problem.rounds_each_beam:
        return np.ones((len(conditions) or 1, 1), complex)
    return np.array([EQUAL.rounded(points, each.beam, problem.phase_bits).weights for each in conditions])


class Feed:
    """Under each condition, as pattern/currents.py orders them. Mostly there is one: I = w."""

    def __init__(self, problem: Problem, active: np.ndarray) -> None:
        antenna, positions = problem.antenna, problem.grid.positions
        self._errors = rounding_errors(problem, positions[active])
        self._conditions = []  # of (admittances, steering voltages)
        for ratio in antenna.frequency_ratios if antenna.coupling else ():
            admittances = np.linalg.inv(loaded_impedances(antenna, ratio, positions, active))
            voltages = steering(antenna, problem.region.served_beams, ratio, positions[active])
            self._conditions += [(admittances, each) for each in voltages.T]

    def currents(self, condition: int, weights: Complexes | Floats) -> Complexes:
        """Less the phases that steer."""
        sources = weights * self._errors[condition]
        if not self._conditions:
            return sources
        admittances, voltages = self._conditions[condition]
        return admittances @ (sources * voltages) * voltages.conj()

    def back(self, condition: int, rows: Complexes) -> Complexes:
        """Rows that act on the currents, as rows that act on the weights."""
        if self._conditions:
            admittances, voltages = self._conditions[condition]
            rows = (rows * voltages.conj()) @ admittances * voltages
        return rows * self._errors[condition]
