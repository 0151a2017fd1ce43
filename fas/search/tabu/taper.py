"""A start for a large grid: a random layout whose density already gives low first sidelobes.

A walk moves one port a step, so it would spend many thousands of steps on shaping that density.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from fas.kernel.patches import problem_patches
from fas.model.arrays import Floats, Mask
from fas.model.ports.sites import FREE, ON
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.smooth.lbfgs import Lbfgs
from fas.search.smooth.norm import power_norm
from fas.search.smooth.samples import sample_grids

LOBES, PER_LOBE = 16, 4  # how far out the density is shaped, and how finely that is sampled
_STAGES = ((2, 60), (4, 140), (6, 200))  # squarings of the norm, and evaluations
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
            if lbfgs.settled or not part.lasts():
                break
            lbfgs.advance(_ROUND)
            part.spend_up_to(_ROUND)
        logits = lbfgs.x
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
    """The smooth level of real weights on a lattice, whose pattern is two matrix products."""

    def __init__(self, problem: Problem) -> None:
        grid = problem.grid
        (xs, self._row), (ys, self._column) = (
            np.unique(axis, return_inverse=True) for axis in grid.positions.T
        )
        extent = float(np.ptp(xs)), float(np.ptp(ys))
        self._grids = sample_grids(problem_patches(problem), extent, PER_LOBE, True, LOBES)
        self._weights, self._tables = np.zeros((len(xs), len(ys)), np.complex64), []
        for samples in self._grids:
            first, second, is_mesh = samples.first, samples.second, samples.is_mesh
            u, v = (first[:, 0], second[:, 1]) if is_mesh else (first[:, None] + second).reshape(-1, 2).T
            along_u, along_v = (
                np.exp(2j * np.pi * np.outer(*each)).astype(np.complex64) for each in ((u, xs), (v, ys))
            )
            self._tables.append((is_mesh, along_u, along_v))

    def __call__(self, density: Floats, squarings: int) -> tuple[float, Floats]:
        self._weights[self._row, self._column] = shares = density / density.sum()
        fields = []
        for is_mesh, along_u, along_v in self._tables:
            by_v = along_v @ self._weights.T
            fields.append(along_u @ by_v.T if is_mesh else (along_u * by_v).sum(axis=1))
        value, slopes = power_norm(self._grids, fields, squarings), np.zeros(self._weights.shape)
        for (is_mesh, along_u, along_v), field in zip(self._tables, fields, strict=True):
            slopes += ((along_u.T @ field if is_mesh else along_u.T * field) @ along_v).real
        by_share = slopes[self._row, self._column]
        return value, (by_share - by_share @ shares) / density.sum()
