"""The coupled currents of the active ports at one frequency, kept up to date as ports switch.

With Y = (Z + R)⁻¹ over the active ports, a switch changes Y and the currents by one outer product a port.
Each active port holds a *slot*; the row and column of an empty slot are 0. Z need not equal its
transpose, since a measured network never quite does.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fas.compiled.decorators import entry
from fas.model.antenna.network import WIRE
from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.pattern.currents import loaded_impedances, steering
from fas.pattern.impedance import impedances

Ports = NDArray[np.intp]


class Change(NamedTuple):
    currents: Complexes  # after a switch
    left: Complexes  # (slot, switched port): the left factor of Y's change


class Circuit:
    def __init__(self, problem: Problem, ratio: float, port_in: Ports) -> None:
        """`port_in` gives each slot's port, or −1. The caller changes it after each switch."""
        positions = problem.grid.positions
        self._antenna = problem.antenna
        self._ratio = ratio
        self._positions = positions
        self._port_in = port_in
        self._every = np.arange(len(positions))
        beams = problem.region.served_beams
        self.voltages = steering(problem.antenna, beams, ratio, positions)  # (port, beam)
        self._rows = np.zeros((len(port_in), len(positions)), np.complex64)  # Z[slot, port]
        # Z[port, slot], laid out alike. Wires are reciprocal, and need no copy.
        self._columns = self._rows if problem.antenna.coupling == WIRE else self._rows.copy()
        for slot in np.flatnonzero(port_in >= 0)[:, None]:
            self._fill(slot, port_in[slot])
        self.refresh()
        self._typical = 1 / np.diag(self._inverse)[port_in >= 0].mean()

    def _fill(self, slots: Ports, ports: Ports) -> None:
        network = self._antenna, self._ratio, self._positions
        self._rows[slots] = impedances(*network, ports, self._every)
        if self._columns is not self._rows:
            self._columns[slots] = impedances(*network, self._every, ports).T

    def _loaded(self, ports: Ports) -> Complexes:
        return loaded_impedances(self._antenna, self._ratio, self._positions, ports)

    def refresh(self) -> None:
        """Invert afresh, against drift."""
        slots = np.flatnonzero(self._port_in >= 0)
        self._inverse = np.zeros((len(self._port_in),) * 2, complex)
        self._inverse[np.ix_(slots, slots)] = np.linalg.inv(self._loaded(self._port_in[slots]))
        self.currents = self._inverse @ self.voltages[self._port_in]  # (slot, beam)

    def removal_slopes(self, slopes: Complexes) -> Floats:
        """For each slot, the cost's change to first order, given dJ = Re Σ slopes[port, beam]·dI."""
        through = self._inverse.T @ slopes[self._port_in]
        return -((through * self.currents).sum(axis=1) / (np.diag(self._inverse) + 1e-300)).real

    def addition_slopes(self, slopes: Complexes) -> Floats:
        """Likewise for each port, with a typical port's input impedance in place of its own."""
        adjoint = (self._inverse.T @ slopes[self._port_in]).astype(np.complex64)
        induced = np.array([row @ self._columns for row in self.currents.T.astype(np.complex64)])
        through = np.array([row @ self._rows for row in adjoint.T])
        return ((self.voltages.T - induced) * (slopes.T - through) / self._typical).real.sum(axis=0)

    def trial(self, slots: Ports, ports: Ports | None) -> Change:
        """With `slots` emptied, or filled by `ports`, by the inverse of a matrix in blocks."""
        if ports is None:
            columns = self._inverse[:, slots]
            core = -np.linalg.inv(columns[slots])
            sources = self.currents[slots]
        else:
            into_ports = self._columns[:, ports].T.astype(complex)
            columns = self._inverse @ self._rows[:, ports].astype(complex)
            core = np.linalg.inv(self._loaded(ports) - into_ports @ columns)
            columns[slots] = -np.eye(len(slots))
            sources = into_ports @ self.currents - self.voltages[ports]
        left = (columns @ core).astype(complex, copy=False)
        return Change(self.currents + left @ sources, left)

    def switch(self, slots: Ports, ports: Ports | None, change: Change) -> None:
        if ports is None:
            right = self._inverse[slots]
        else:
            right = self._columns[:, ports].T.astype(complex) @ self._inverse
            right[:, slots] = -np.eye(len(slots))
        _add_products(self._inverse, np.ascontiguousarray(change.left), np.ascontiguousarray(right))
        self.currents = change.currents
        if ports is None:
            self._inverse[slots], self._inverse[:, slots], self.currents[slots] = 0, 0, 0
        else:
            self._fill(slots, ports)


@entry
def _add_products(matrix: Complexes, left: Complexes, right: Complexes) -> None:
    for i in range(len(matrix)):
        for k in range(len(right)):
            factor, row, other = left[i, k], matrix[i], right[k]
            for j in range(len(row)):
                row[j] += factor * other[j]
