"""A shaped beam. No layout makes one without its drive, so the two are chosen together throughout."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from fas.model.drive import EQUAL, Drive
from fas.model.numpy_types import Mask
from fas.model.ports.grid import Grid
from fas.model.ports.space import Placement
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.chains.dense import is_dense, sublattice_of
from fas.search.chains.free import on_half_wave_grid
from fas.search.descent.search import improve
from fas.search.objective import Found, Solution, unheeded
from fas.search.repair import Genome
from fas.search.smooth.drive_variables import within_limits
from fas.search.start import start_solution
from fas.search.weights.discrete import choose_ports
from fas.search.weights.fit import as_settable, fit, with_shallow_zones
from fas.search.weights.shaping import defocused, first_drive
from fas.search.weights.swaps import swap_ports

_LAST_FIT_SHARE = 0.3  # of `seconds`
_FIRST_DRIVES_SHARE, _COARSER_SHARE = 0.1, 0.5  # each of what is left


def shape_beam(problem: Problem, budget: Budget, rng: Generator, steps: int) -> None:
    """The ports are chosen for exact phases; the last fit takes `steps` to choose any phase bits."""
    ports = problem.ports

    def consider(placement: Placement, drive: Drive = EQUAL) -> None:
        budget.objective.consider(*as_settable(problem, Solution(placement, drive)))

    consider(ports.fallback, Drive(defocused(problem, ports.points_of(ports.fallback), rng)))
    easier = with_shallow_zones(problem.changed(phase_bits=None))
    choose = _placed if ports.is_free else _switched
    chosen = choose(easier, budget.leaving_time(_LAST_FIT_SHARE), rng, consider)
    consider(*chosen)
    fit(problem, budget.afterwards(), chosen, rng, steps)


def _switched(problem: Problem, budget: Budget, rng: Generator, found: Found) -> Solution:
    """Among the ports of a grid or a list."""
    ports = problem.ports
    starts = [start_solution(problem, ports.fallback)] if ports.has_start else []
    if not ports.is_limited:
        starts += map(Solution, _central_layouts(problem, rng))
    drives = budget.part(_FIRST_DRIVES_SHARE)
    starts = [
        first_drive(problem, each, drives.part(1 / (len(starts) - k)), rng) for k, each in enumerate(starts)
    ]
    if ports.is_limited:
        return swap_ports(problem, budget, starts, rng)
    if is_dense(problem) and (sublattice := sublattice_of(problem.without_start())):
        coarse, places = sublattice
        layout, drive = _switched(coarse, budget.part(_COARSER_SHARE), rng, unheeded)
        starts.append(Solution(np.isin(np.arange(len(ports.fallback)), places[layout]), drive))

    def offer(placement: Placement, drive: Drive = EQUAL) -> None:
        found(placement, Drive(within_limits(problem.drive, drive.sources(problem.active))))

    return choose_ports(problem, budget, starts, rng, offer)


def _central_layouts(problem: Problem, rng: Generator) -> Iterator[Mask]:
    """The ports nearest to the middle; and on a planar grid, the same of every other port."""
    grid, genome, leaders = problem.grid, Genome(problem), problem.sites.ports[:, 0]
    offsets = grid.positions - grid.positions[problem.allowed.ravel()].mean(axis=0)
    merits = [-np.hypot(*(offsets / np.maximum(grid.aperture, 1e-9)).T)]
    if isinstance(grid, Grid) and min(grid.shape) > 1:
        merits.append(merits[0] + (np.indices(grid.shape).sum(axis=0).ravel() % 2 == 0))
    for each in merits:
        yield genome.layouts(genome.ranked(each[leaders] + 1e-6 * rng.random(len(leaders)), rng))


def _placed(problem: Problem, budget: Budget, rng: Generator, found: Found) -> Solution:
    """Free ports descend from their start, or else from the best of the half-wave grid or from a lattice."""
    goes_on = problem.ports.has_start and not problem.ports.start_fault
    problem = problem if goes_on else problem.without_start()
    on_grid = None if goes_on else on_half_wave_grid(problem)
    if on_grid and on_grid.active < on_grid.allowed.sum():
        layout, drive = _switched(on_grid, budget.part(_COARSER_SHARE), rng, unheeded)
        start = Solution(on_grid.grid.positions[layout], drive)
    else:
        start = start_solution(problem) if goes_on else Solution(problem.ports.fallback)
        start = first_drive(problem, start, budget.part(_FIRST_DRIVES_SHARE), rng)
    found(*start)
    return improve(problem, budget, start, rng, found)
