"""A problem's start as a solution, with as much of its own drive as the settings allow."""

from __future__ import annotations

import numpy as np

from fas.model.drive import Drive
from fas.model.numpy_types import Complexes
from fas.model.ports.sites import mirror_sets
from fas.model.ports.space import Placement
from fas.model.problem import Problem
from fas.search.objective import Objective, Solution
from fas.search.smooth.drive_variables import within_limits


def consider_start(objective: Objective) -> None:
    """So that no result is worse than a feasible start."""
    ports = objective.problem.ports
    if ports.has_start and not ports.start_fault:
        objective.consider(*start_solution(objective.problem))


def start_solution(problem: Problem, placement: Placement | None = None) -> Solution:
    """The start itself; or `placement`, each port of which takes the weight of the start's nearest."""
    from scipy.spatial import KDTree

    ports = problem.ports
    placement = ports.start if placement is None else placement
    if not problem.drive.is_chosen:
        return Solution(placement, problem.plain_drive)
    points = ports.points_of(placement)
    weights = ports.start_weights[KDTree(ports.start_points).query(points)[1]]
    drive = Drive(_allowed(problem, placement, weights if weights.any() else weights + 1))
    return Solution(placement, drive.rounded(points, problem.region.beams[0], problem.drive.phase_bits))


def _allowed(problem: Problem, placement: Placement, weights: Complexes) -> Complexes:
    drive = problem.drive
    sizes = np.abs(weights if drive.chooses_amplitudes else problem.plain_drive.sources(len(weights)))
    if drive.chooses_amplitudes and drive.phases != "free":  # mirror images share their amplitude
        on = problem.ports.layout_of(placement).ravel()
        groups = mirror_sets(problem.placed(placement).grid, problem.symmetry)[on]
        sizes = np.bincount(groups, sizes)[groups] / np.bincount(groups)[groups]
    return within_limits(drive, sizes * np.exp(1j * np.angle(weights) * drive.chooses_phases))
