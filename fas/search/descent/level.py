"""The smooth level of free ports and its slopes by their positions and weights, with coupling or without."""

from __future__ import annotations

import numpy as np

from fas.compiled.decorators import entry
from fas.kernel.selections import problem_patches
from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.model.region import direction_cosines
from fas.pattern.currents import loaded_impedances, steering
from fas.pattern.impedance import Wires, between, wires_of
from fas.pattern.meter import Patches, condition_patches
from fas.search.descent.rules import area_of
from fas.search.smooth.drive_variables import through_shares
from fas.search.smooth.samples import SampleGrid, sample_grids, zone_grids
from fas.search.smooth.scatter import Scatter
from fas.search.smooth.shaped import coverage_grids

Slopes = tuple[float, Floats, Complexes]  # J, its slopes by the points, and h with dJ = Re Σ h·d(weights)


def _grids(problem: Problem, patches: Patches, per_lobe: float, even: bool) -> list[SampleGrid]:
    area = area_of(problem)
    # A line's samples are cheap, so it takes twice as many.
    per_lobe *= 2 if area.is_line else 1
    sidelobes = sample_grids(patches, area.size, per_lobe, even) + zone_grids(patches, area.size)
    return sidelobes + coverage_grids(problem, area.size, per_lobe)


class IdealLevel:
    """Without coupling: the cost of smooth/norm.py, for points (port, x|y) with these weights."""

    def __init__(self, problem: Problem, per_lobe: float, ports: int | None = None) -> None:
        grids = _grids(problem, problem_patches(problem), per_lobe, even=not problem.drive.chooses_phases)
        self._scatter = Scatter(grids, ports or problem.active)

    def __call__(self, points: Floats, weights: Complexes, squarings: int) -> Slopes:
        total = weights.sum()
        shares = weights / total
        value, by_points, by_shares = self._scatter.cost(points, shares, squarings)
        return value, by_points, through_shares(by_shares, shares, total)


class CoupledLevel:
    """Moving a port changes every current; one more product with Y = (Z + R)⁻¹ carries the slopes back."""

    def __init__(self, problem: Problem, per_lobe: float) -> None:
        self._region = problem.region
        self._antenna = problem.antenna
        self._beams = np.array([direction_cosines(*beam) for beam in problem.region.served_beams])
        self._scatters = [
            Scatter(_grids(problem, patches, per_lobe, even=False), problem.active)
            for patches in condition_patches(problem)
        ]

    def __call__(self, points: Floats, weights: Complexes, squarings: int) -> Slopes:
        antenna = self._antenna
        scatters = iter(self._scatters)
        every = np.arange(len(points))
        solved, values = [], []
        for ratio in antenna.frequency_ratios:
            matrix = loaded_impedances(antenna, ratio, points, every)
            phases = steering(antenna, self._region.served_beams, ratio, points)
            currents = np.linalg.solve(matrix, phases * weights[:, None])
            direct, by_drive = [], []
            for drive in (currents * phases.conj()).T:
                value, by_points, by_shares = next(scatters).cost(
                    points, shares := drive / drive.sum(), squarings
                )
                values.append(value)
                direct.append(by_points)
                by_drive.append(through_shares(by_shares, shares, drive.sum()))
            solved.append((matrix, phases, currents, np.array(direct), np.array(by_drive).T))
        raised = np.exp((np.array(values) - max(values)) * 2**squarings)
        slopes, by_weights = np.zeros_like(points), np.zeros_like(weights)
        assert antenna.dipole
        for frequency, parts in enumerate(np.split(raised / raised.sum(), len(solved))):
            ratio = antenna.frequency_ratios[frequency]
            matrix, phases, currents, by_places, by_drives = solved[frequency]
            by_current = by_drives * phases.conj() * parts
            adjoint = np.linalg.solve(matrix, by_current)
            by_weights += (adjoint * phases).sum(axis=1)
            by_phase = (adjoint * phases * weights[:, None] - by_current * currents).imag
            by_ramp = 2 * np.pi * ratio * antenna.squint(ratio) * by_phase @ self._beams
            slopes += np.tensordot(parts, by_places, 1) + by_ramp
            _add_mutual_slopes(wires_of(antenna.dipole, ratio), points, adjoint @ currents.T, slopes)
        return max(values) + float(np.log(raised.sum())) / 2**squarings, slopes, by_weights


@entry
def _add_mutual_slopes(wires: Wires, points: Floats, products: Complexes, slopes: Floats) -> None:
    for i in range(len(points)):
        for j in range(i):
            _, by_x, by_y = between(wires, points[i, 0] - points[j, 0], points[i, 1] - points[j, 1])
            both = products[i, j] + products[j, i]
            along_x, along_y = (both * by_x).real, (both * by_y).real
            slopes[i, 0], slopes[i, 1] = slopes[i, 0] - along_x, slopes[i, 1] - along_y
            slopes[j, 0], slopes[j, 1] = slopes[j, 0] + along_x, slopes[j, 1] + along_y
