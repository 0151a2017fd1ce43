"""The nearest weights that the hardware allows: M ports, amplitudes in range, phases that can be set."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from fas.model.drive import Drive, rounded_phases, steering_phases
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.sites import OFF, ON, mirror_sets
from fas.model.problem import Problem
from fas.search.objective import Solution
from fas.search.repair import Genome

_FAINT = 1e-6  # of the mean weight; it keeps the phase of a port whose amplitude would be 0


class AllowedWeights:
    """Over all ports of the problem's grid; or over the `kept` ones, which then are all on."""

    def __init__(self, problem: Problem, rng: Generator, kept: np.ndarray | None = None) -> None:
        drive = problem.drive
        self.ports = np.arange(len(problem.grid.positions)) if kept is None else kept
        self.groups = amplitude_groups(problem, self.ports)
        self._drive = drive
        self._rng = rng
        self._genome = Genome(problem) if kept is None else None
        if kept is None:
            sites = problem.sites
            self._is_plain = problem.symmetry == "none" and not sites.have_rivals
            self._barred = np.select([sites.state == OFF, sites.state == ON], [np.inf, -np.inf], 0.0)
        self._group_sizes = np.bincount(self.groups)
        self._count = problem.active if kept is None else len(kept)
        self._steering = steering_phases(problem.grid.positions[self.ports], problem.region.beams[0])
        # Amplitudes lie between these two times the scale.
        self._highest = np.abs(problem.plain_drive.sources(len(self.ports)))
        self._lowest = self._highest * (drive.least_amplitude if drive.chooses_amplitudes else 1)
        self._is_bounded = bool(self._lowest.any())
        self._scale = 2 / self._count / (self._highest + self._lowest).mean()

    def nearest(self, wanted: Complexes | Floats) -> tuple[Mask, Complexes | Floats, np.ndarray]:
        """Which ports are on, every port's weight, and a number for each port's discrete choices.

        `wanted` sums to about 1.
        """
        drive, phasors, settings = self._drive, np.ones(1), np.ones(1)
        if drive.phase_bits:
            phases = rounded_phases(np.angle(wanted), self._steering, drive.phase_bits)
            phasors, settings = np.exp(1j * phases), np.rint(np.exp(1j * phases) * 1e6)
        elif drive.chooses_phases:
            phasors = np.exp(1j * np.angle(wanted))
        along = (wanted * phasors.conj()).real
        if len(self._group_sizes) < len(along):
            along = (np.bincount(self.groups, along) / self._group_sizes)[self.groups]
        if self._is_bounded:
            sizes = np.clip(along, self._scale * self._lowest, self._scale * self._highest)
        else:
            sizes = np.maximum(along, _FAINT / self._count)
        is_on = self._chosen(sizes * (2 * along - sizes))  # how much nearer a port is on than off
        sizes *= is_on
        if self._is_bounded:
            self._rescale(along[is_on], sizes[is_on])
        if drive.chooses_amplitudes:
            sizes *= min(1 / math.sqrt(drive.min_efficiency * self._count * (sizes @ sizes)), 1)
        return is_on, sizes * phasors, is_on * settings

    def repaired(self, solution: Solution) -> Solution:
        """One that breaks a constraint, with its weakest ports dropped or random ones added."""
        wanted = 0.1 * np.abs(solution.weights).min() * self._rng.random(len(self.ports)) + 0j
        wanted[solution.on] += solution.weights
        is_on, nearest, _ = self.nearest(wanted / abs(wanted.sum()))
        return Solution(is_on, Drive(nearest[is_on].astype(complex)))

    def _chosen(self, gains: Floats) -> np.ndarray:
        if self._genome is None:
            return np.ones(len(gains), bool)
        if self._is_plain:  # the same as below, in a tenth of the time
            is_on = np.zeros(len(gains), bool)
            is_on[np.argpartition(self._barred - gains, self._count - 1)[: self._count]] = True
            return is_on
        leaders = self._genome.rules.sites.ports[:, 0]
        return self._genome.layouts(self._genome.ranked(gains[leaders], self._rng))

    def _rescale(self, along: Floats, sizes: Floats) -> None:
        """The least-squares scale for the amplitudes that stand on a bound."""
        bound = sizes * (sizes != along)
        if (match := bound @ along) > 0:
            self._scale *= match / (bound @ bound)


def amplitude_groups(problem: Problem, ports: np.ndarray) -> np.ndarray:
    """Mirror images share their amplitude, unless free phases break the symmetry anyway."""
    if problem.drive.phases == "free" or not problem.drive.chooses_amplitudes:
        return np.arange(len(ports))
    return np.unique(mirror_sets(problem.grid, problem.symmetry)[ports], return_inverse=True)[1]
