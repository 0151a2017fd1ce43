"""The linear map from the weights of given ports to their currents."""

from __future__ import annotations

import numpy as np

from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.pattern.currents import loaded_impedances, steering


class Feed:
    """Under each condition, as pattern/currents.py orders them. Without coupling there is one: I = w."""

    def __init__(self, problem: Problem, active: np.ndarray) -> None:
        antenna, positions = problem.antenna, problem.grid.positions
        self._conditions = []  # of (admittances, steering voltages)
        for ratio in antenna.frequency_ratios if antenna.coupling else ():
            admittances = np.linalg.inv(loaded_impedances(antenna, ratio, positions, active))
            voltages = steering(problem.region.served_beams, ratio, positions[active])
            self._conditions += [(admittances, each) for each in voltages.T]

    def currents(self, condition: int, weights: Complexes | Floats) -> Complexes:
        """Less the phases that steer."""
        if not self._conditions:
            return weights.astype(complex)
        admittances, voltages = self._conditions[condition]
        return admittances @ (weights * voltages) * voltages.conj()

    def back(self, condition: int, rows: Complexes) -> Complexes:
        """Rows that act on the currents, as rows that act on the weights."""
        if not self._conditions:
            return rows
        admittances, voltages = self._conditions[condition]
        return (rows * voltages.conj()) @ admittances * voltages
