"""Grids whose ports stand closer than they may be switched on together.

Low sidelobes need the ports packed tightly at the centre. A walk moves a port only to a place that is clear
of all others, so from a random layout it never gets there. A sublattice without conflicts has no such
trouble, and comes first. A walk on it races with one on the whole grid, from a layout of free ports that is
pinned to the grid. The winner ends on the whole grid.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from fas.model.antenna.network import WIRE
from fas.model.drive import Drive
from fas.model.numpy_types import Mask
from fas.model.ports.grid import HALF_WAVE, Grid
from fas.model.ports.sites import ON
from fas.model.problem import Problem
from fas.model.region import FIRST_NULL, MainLobe, mainlobe_half_widths
from fas.search.budget import Budget
from fas.search.chains.race import Race
from fas.search.chains.sketch import SKETCH_SHARE, FirstLayout, sketch_steps
from fas.search.descent.search import roughly_placed
from fas.search.descent.snapping import snap
from fas.search.objective import Found, Solution
from fas.search.repair import Genome
from fas.search.tabu.search import TabuSearch, walk

_FREE_SHARE, _SNAP_SHARE, _TRIAL_SHARE, _RACE_SHARE = 0.25, 0.6, 0.1, 0.85  # each of what is left


class DenseSearch:
    """Solves the subproblems of one run. Each goes on from the one before, on the sublattice too."""

    def __init__(self, rng: Generator, found: Found, first_layout: FirstLayout) -> None:
        self._rng = rng
        self._first_layout = first_layout
        self._found = found
        self._coarse_layout: Mask | None = None
        self._coarse_steps = 0
        self._has_pinned = False

    def solve(self, problem: Problem, budget: Budget, before: Solution | None) -> Solution:
        rng, race = self._rng, Race()
        starts: list[Mask | None] = [before.placement] if before else []
        on_sublattice = None
        if sublattice := sublattice_of(problem):
            coarse, ports = sublattice
            part = budget.part(_TRIAL_SHARE if before else SKETCH_SHARE, most=sketch_steps(problem))
            first = self._coarse_layout if before else self._first_layout(coarse, part, rng)
            on_sublattice = TabuSearch(
                coarse, first, rng, lambda each, *_: self._found(spread(problem, ports, each, rng))
            )
            race.enter(on_sublattice, part)
            self._coarse_steps += on_sublattice.steps
        # The descent is worth its time only where the walk on the sublattice has had enough.
        if not self._has_pinned and (not sublattice or self._coarse_steps >= sketch_steps(problem)):
            self._has_pinned = True
            if pinned := pinned_start(problem, budget, rng):
                starts.append(pinned.placement)
        for first in starts or ([] if sublattice else [None]):
            race.enter(TabuSearch(problem, first, rng, self._found), budget.part(_TRIAL_SHARE))
        race.run(budget.part(_RACE_SHARE))
        if race.leader is not on_sublattice:
            best = race.leader.run(budget)
        elif budget.lasts():
            best = walk(problem, budget, spread(problem, ports, race.leader.best, rng), rng, self._found)
        else:
            best = spread(problem, ports, race.leader.best, rng)
        self._coarse_layout = on_sublattice.best if on_sublattice else None
        return Solution(best)


def is_dense(problem: Problem) -> bool:
    return isinstance(problem.grid, Grid) and (problem.sites.have_rivals or max(_strides(problem)) > 1)


def pinned_start(problem: Problem, budget: Budget, rng: Generator) -> Solution | None:
    """Free ports with their amplitudes, pinned to the grid. It takes about half of the budget."""
    free = _with_free_ports(problem) if problem.sites.have_rivals else None
    if free is None:
        return None
    placed = roughly_placed(free, budget.part(_FREE_SHARE), rng)
    amplitudes = snap(problem, free, placed, budget.part(_SNAP_SHARE))
    layout = _repaired(problem, amplitudes > 0, rng)
    # A port that the repair added gets the mean amplitude.
    weights = np.where(amplitudes > 0, amplitudes, amplitudes[amplitudes > 0].mean())[layout]
    return Solution(layout, Drive(weights + 0j))


def spread(problem: Problem, ports: np.ndarray, layout: Mask, rng: Generator) -> Mask:
    """A layout of the sublattice, whose `ports` these are, on the whole grid."""
    fine = np.zeros(len(problem.grid.positions), bool)
    fine[ports[layout]] = True
    return _repaired(problem, fine, rng)


def _repaired(problem: Problem, layout: Mask, rng: Generator) -> Mask:
    genome = Genome(problem)
    return genome.layouts(genome.feasible(layout, rng))


def _shared_changes(problem: Problem) -> dict[str, object]:
    """Both starts keep the fine grid's main lobe. A network is that of the fine grid's ports alone."""
    half_u, half_v = np.minimum(mainlobe_half_widths(problem.region, problem.grid), 9).tolist()
    shape = problem.region.mainlobe.shape
    lobe = MainLobe(shape) if shape == FIRST_NULL else MainLobe(shape, (half_u, half_v))
    coupling = WIRE if problem.antenna.coupling == WIRE else None
    kept = {} if problem.region.has_mask else {"mainlobe": lobe}
    return kept | {"coupling": coupling, "size": None, "spacing": None, "forced_off": ()}


def _strides(problem: Problem) -> list[int]:
    """Every how many ports along x and y are clear of each other, and as near to half a wave as can be."""
    grid = problem.grid
    assert isinstance(grid, Grid)
    return [
        max(math.ceil(reach / pitch - 1e-6), math.floor(HALF_WAVE / pitch + 1e-6), 1) if count > 1 else 1
        for reach, pitch, count in zip(problem.ports.clearance.reach, grid.spacing, grid.shape, strict=True)
    ]


def sublattice_of(problem: Problem) -> tuple[Problem, np.ndarray] | None:
    """The problem on every few ports, and the place of each of those in the fine layout."""
    grid = problem.grid
    assert isinstance(grid, Grid)
    strides = _strides(problem)
    lines = (
        np.arange((count - 1) % stride // 2, count, stride)
        for count, stride in zip(grid.shape, strides, strict=True)
    )
    ports = np.arange(len(grid.positions)).reshape(grid.shape)[np.ix_(*lines)]
    if grid.triangular or ports.size < 2:
        return None
    changes = {
        "grid": ports.shape,
        "spacing": np.multiply(grid.spacing, strides).tolist(),
        "aperture": problem.allowed.ravel()[ports],
        "corners": True,
        "forced_on": (problem.sites.state == ON)[problem.sites.site_of][ports],
    }
    coarse = problem.changed_if_possible(**_shared_changes(problem) | changes)
    return (coarse, ports.ravel()) if coarse else None


def _with_free_ports(problem: Problem) -> Problem | None:
    """The same aperture without the grid. There is none for a line along y."""
    grid = problem.grid
    assert isinstance(grid, Grid)
    size = np.ptp(grid.positions[problem.aperture.ravel()], axis=0)
    changes = _shared_changes(problem) | {
        "grid": None,
        "size": size,
        "spacing": "free",
        "ports": "rectangular",
        "aperture": "circle" if problem.settings["aperture"] == "circle" and size.all() else "rectangle",
        "forced_on": (),
        "coupling": None,
    }
    # A grid cannot pack as tightly as free ports do, so they keep a little further apart if they can.
    roomy = problem.min_distance + min(0.3 * max(grid.spacing), 0.08 * problem.min_distance)
    return problem.changed_if_possible(**changes, min_distance=roomy) or problem.changed_if_possible(
        **changes
    )
