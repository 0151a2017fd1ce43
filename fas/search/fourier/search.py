"""The iterative Fourier technique with gradual thinning, the field's usual method.

From a nearly full array, each iteration clips the sidelobes, transforms back, and keeps the ports with the
largest amplitudes, a few fewer each time. The best of many such trials is the result.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from fas.kernel.selections import problem_patches
from fas.model.numpy_types import Mask
from fas.model.ports.sites import FREE, ON
from fas.model.problem import Problem
from fas.model.region import mainlobe_half_widths
from fas.search.budget import Budget
from fas.search.fourier.clipping import Clipper
from fas.search.fourier.parameters import Fourier
from fas.search.objective import Objective, Solution
from fas.search.repair import Genome
from fas.search.subproblems import STAGES, solve_in_stages

_FIRST_OFFSETS_DB = (0.0, 2.0, -2.0, 4.0, -4.0, 6.0, -6.0)  # from the level that a good layout should reach


def search(problem: Problem, objective: Objective, budget: Budget, rng: Generator, given: Fourier) -> None:
    tried: list[tuple[float, float]] = []  # (level reached, offset of the clipping level)

    def solve(subproblem: Problem, part: Budget, _: Solution | None) -> Solution:
        found: list[tuple[float, Mask]] = []
        while not found or part.lasts():
            offset_db = _next_offset_db(tried, rng)
            layout = thin(subproblem, given.clip_db or _likely_level_db(subproblem) + offset_db, given, rng)
            objective.consider(layout)
            level_db = objective.sidelobes_db(objective.array(layout))
            tried.append((level_db, offset_db))
            found = [min([*found, (level_db, layout)], key=lambda each: each[0])]
            part.spend(1, evaluations=given.iterations + 1)
        return Solution(found[0][1])

    solve_in_stages(problem, budget, solve, min(STAGES, given.trials))


def thin(problem: Problem, clip_db: float, given: Fourier, rng: Generator) -> Mask:
    """One trial, which gives a feasible, flat layout."""
    sites, genome = problem.sites, Genome(problem)
    clipper = Clipper(problem.grid, problem_patches(problem))
    free, forced = sites.state == FREE, sites.state == ON
    wanted = (problem.active - sites.size[forced].sum()) / sites.size[free].mean() if free.any() else 0
    counts = np.geomspace(max(given.start_fill * free.sum(), wanted, 1), max(wanted, 1), given.iterations + 1)
    rivals = genome.crowding(free).mean()
    amplitudes = rng.random(genome.length)
    for count in np.rint(counts).astype(int):
        genes = forced.copy()
        genes[np.argpartition(np.where(free, -amplitudes, np.inf), count - 1)[:count]] = True
        amplitudes = clipper.amplitudes(genome.layouts(genes), clip_db)[sites.ports[:, 0]]
        if rivals:  # thin the crowded ports first
            amplitudes -= genome.crowding(genes) * genes / (2 + rivals)
    genome.repair(genes[None], rng)
    return genome.layouts(genes)


def _likely_level_db(problem: Problem) -> float:
    """Set by the scatter of the thinning, or by Chebyshev's level for the main lobe's width."""
    ports, grid = problem.aperture.sum(), problem.grid
    scatter = max(1 - problem.active / ports, 0.1) / problem.active
    lobes = min(
        size * width
        for size, width in zip(grid.aperture, mainlobe_half_widths(problem.region, grid), strict=True)
        if size
    )
    levels_db = problem.region.envelope.levels_db if problem.region.envelope else (0.0,)
    chebyshev_db = -20 * math.log10(math.cosh(min(math.pi * lobes, 20)))
    return max(10 * math.log10(scatter) + 2 - min(levels_db), chebyshev_db - 1 - levels_db[0])


def _next_offset_db(tried: list[tuple[float, float]], rng: Generator) -> float:
    """The result is sensitive to the clipping level, so the trials scan it, and then stay near the best."""
    if len(tried) < len(_FIRST_OFFSETS_DB):
        return _FIRST_OFFSETS_DB[len(tried)]
    return min(tried)[1] + rng.normal(0, 1.2 if len(tried) % 2 else 0.4)
