"""A start for a large grid: a random layout whose density already gives low first sidelobes.

A walk moves one port a step, so it would spend many thousands of steps on shaping that density.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from fas.kernel.selections import problem_patches
from fas.model.numpy_types import Floats, Mask
from fas.model.ports.sites import FREE, ON
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.smooth.lbfgs import Lbfgs
from fas.search.smooth.norm import power_norm
from fas.search.smooth.samples import sample_grids
from fas.search.smooth.standing import Lattice

LOBES, PER_LOBE = 16, 4  # how far out the density is shaped, and how finely that is sampled
# A longer descent only pushes the lobes out to where the samples end.
_STAGES = ((2, 20), (4, 40), (6, 60))  # squarings of the norm, and evaluations
_COUNT_STIFFNESS = 30.0
_ROUND = 10
_BLOCK = 2  # ports along each side


def tapered_start(problem: Problem, budget: Budget, rng: Generator) -> Mask:
    """A flat layout of about the right count; it still needs the repair."""
    sites, level = problem.sites, _DensityLevel(problem)
    free, forced = sites.state == FREE, sites.state == ON

    def chances(logits: Floats) -> Floats:
        return free * (0.5 + 0.5 * np.tanh(logits / 2)) + forced

    def cost(logits: Floats, squarings: int) -> tuple[float, Floats]:
        density = chances(logits)
        value, slopes = level(density[sites.site_of], squarings)
        surplus = float(density @ sites.size) / problem.active - 1
        by_site = np.bincount(sites.site_of, slopes + 2 * _COUNT_STIFFNESS * surplus / problem.active)
        return value + _COUNT_STIFFNESS * surplus**2, by_site * density * (1 - density)

    fill = np.clip(problem.active / max(sites.size[free].sum(), 1), 1e-3, 0.999)
    logits = np.full(len(free), np.log(fill / (1 - fill)))
    for index, (squarings, evaluations) in enumerate(_STAGES):
        part = budget.part(1 / (len(_STAGES) - index))
        lbfgs = Lbfgs(lambda x, k=squarings: cost(x, k), logits, 1.0)  # type: ignore[misc]
        for _ in range(evaluations // _ROUND):
            lbfgs.advance(_ROUND)  # at least once, since an even density would be drawn as a lattice
            part.spend_up_to(_ROUND)
            if lbfgs.settled or not part.lasts():
                break
        logits = lbfgs.x
        if not budget.lasts():
            break
    return _drawn(problem, chances(logits), rng)[sites.site_of]


def _drawn(problem: Problem, chances: Floats, rng: Generator) -> Mask:
    """Each site is on by its chance, and each small block holds its expected count to within one.

    Independent draws would add noise to the first sidelobes, which the density already brings to the limit.
    """
    rows, columns = np.unravel_index(problem.sites.ports[:, 0], problem.grid.shape)
    order = np.lexsort((rng.random(len(chances)), columns // _BLOCK, rows // _BLOCK))
    on = np.empty(len(chances), bool)
    on[order] = np.diff(np.floor(np.cumsum(chances[order]) + rng.random()), prepend=0) > 0
    return on


class _DensityLevel:
    """The smooth level of real weights on a lattice, and its slopes by them."""

    def __init__(self, problem: Problem) -> None:
        points = problem.grid.positions
        width, height = np.ptp(points, axis=0).tolist()
        self._grids = sample_grids(problem_patches(problem), (width, height), PER_LOBE, True, LOBES)
        self._lattice = Lattice(self._grids, points)

    def __call__(self, density: Floats, squarings: int) -> tuple[float, Floats]:
        shares = density / density.sum()
        fields = self._lattice.fields(shares)
        value = power_norm(self._grids, fields, squarings)
        by_share = self._lattice.sums(fields).real.copy()
        return value, (by_share - by_share @ shares) / density.sum()
