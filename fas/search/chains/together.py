"""The ports of a grid or a list and their drive together, after the ports alone have been chosen."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from fas.model.drive import Drive
from fas.model.ports.grid import Grid
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.chains.dense import is_dense, pinned_start, sublattice_of
from fas.search.chains.sketch import SKETCH_SHARE
from fas.search.objective import Solution
from fas.search.start import start_solution
from fas.search.subproblems import solve_in_stages
from fas.search.weights.discrete import choose_ports
from fas.search.weights.fit import as_settable
from fas.search.weights.swaps import swap_ports

_SWAPPING_SHARE = 0.4  # of the budget, for a start without limits
_SKETCH_STEPS = 1200  # on the sublattice of a dense grid
_TAPER = 6.0  # the amplitude falls by 13 dB to the aperture's edge


def switch_with_drive(problem: Problem, budget: Budget, first: Solution, rng: Generator) -> Solution:
    """Swaps serve a start, and reflections any ports that `moves` and `travel` do not tie to it."""

    def solve(subproblem: Problem, part: Budget, start: Solution | None) -> Solution:
        starts = [start] if start else [first, *_further_starts(subproblem, part, first, rng)]
        if subproblem.ports.has_start:
            starts.append(start_solution(subproblem, subproblem.ports.fallback))
            share = 1 if subproblem.ports.is_limited else _SWAPPING_SHARE
            found = swap_ports(subproblem, part.part(share), starts, rng)
            budget.objective.consider(*found)
            if subproblem.ports.is_limited:
                return found
            starts.append(found)
        found = choose_ports(subproblem, part, starts, rng)
        budget.objective.consider(*found)
        return found

    return solve_in_stages(problem, budget, solve).found


def _further_starts(problem: Problem, budget: Budget, first: Solution, rng: Generator) -> Iterator[Solution]:
    if problem.ports.is_limited or not isinstance(problem.grid, Grid):
        return
    if not is_dense(problem):
        yield from _checkerboard(problem)
        return
    problem = problem.without_start()
    if sublattice := sublattice_of(problem):
        coarse, ports = sublattice
        part, before = budget.part(SKETCH_SHARE, most=_SKETCH_STEPS), budget.done
        is_on_it = first.placement[ports].sum() == first.placement.sum()
        own = Solution(first.placement[ports], first.drive) if is_on_it else Solution(coarse.ports.fallback)
        found = choose_ports(coarse, part, [as_settable(coarse, own), *_checkerboard(coarse)], rng)
        yield Solution(np.isin(np.arange(len(first.placement)), ports[found.placement]), found.drive)
        if budget.done - before < _SKETCH_STEPS / 2:  # too short for the descent
            return
    real = problem.changed(phases="steered", phase_bits=None, amplitudes=problem.drive.amplitude_rule)
    if real.drive.is_chosen and (pinned := pinned_start(real, budget, rng)):
        yield as_settable(problem, pinned)


def _checkerboard(problem: Problem) -> Iterator[Solution]:
    """Every other port, under a taper. At broadside on a half-wave grid, its grating lobes are invisible."""
    if problem.drive.chooses_amplitudes:
        grid = problem.grid
        on = np.indices(grid.shape).sum(axis=0).ravel() % 2 == 0
        radii = np.hypot(*(grid.positions[on] / np.maximum(grid.aperture, 1e-9)).T)
        yield as_settable(problem, Solution(on, Drive(np.exp(-_TAPER * radii**2).astype(complex))))
