"""Free ports, cheapest route first: a walk on the half-wave grid, a short descent, then a full one."""

from __future__ import annotations

import math

from numpy.random import Generator

from fas.model.numpy_types import Floats
from fas.model.ports.grid import HALF_WAVE
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.chains.sketch import SKETCH_SHARE, FirstLayout, sketch_steps
from fas.search.descent.rules import area_of
from fas.search.descent.search import improve, place, polish
from fas.search.objective import Found, Solution, unheeded
from fas.search.tabu.search import walk

# A descent from the lattice needs about four times these steps. Where they take longer than their share, it
# would not come near its bottom.
_POLISH_SHARE, _POLISH_STEPS = 0.25, 300
_LINE_SHARE = 0.1


def place_freely(
    problem: Problem, budget: Budget, rng: Generator, found: Found, first_layout: FirstLayout
) -> Solution:
    on_grid = on_half_wave_grid(problem, coupling=None)
    if on_grid is not None:
        sketch, own_rng = budget.beforehand(SKETCH_SHARE, sketch_steps(problem)), rng.spawn(1)[0]
        layout = walk(on_grid, sketch, first_layout(on_grid, sketch, own_rng), own_rng, unheeded)
        polished = Solution(on_grid.grid.positions[layout])
        found(*polished)
        trial = budget.beforehand(_POLISH_SHARE, _POLISH_STEPS)
        before = trial.done
        polished = polish(problem, trial, polished, found)
        if trial.done - before < _POLISH_STEPS and not trial.lasts():
            return improve(problem, budget, polished, rng, found)
    starts = [*_thinned_line(problem, on_grid, budget.part(_LINE_SHARE), rng), problem.ports.fallback]
    return place(problem, budget, starts, rng, found)


def on_half_wave_grid(problem: Problem, **changes: object) -> Problem | None:
    """None unless its rows and columns plainly hold the ports; an attempt to pack more takes a second."""
    strides = [
        max(math.ceil(reach / HALF_WAVE - 1e-6), 1) if span else 1
        for reach, span in zip(problem.ports.clearance.reach, area_of(problem).size, strict=True)
    ]
    if math.prod(strides) > 1 and problem.active > problem.ports.filled[0].sum() / math.prod(strides):
        return None
    return problem.changed_if_possible(spacing=HALF_WAVE, corners=True, **changes)


def _thinned_line(problem: Problem, on_grid: Problem | None, budget: Budget, rng: Generator) -> list[Floats]:
    """A second start for free ports on a line, which seldom pass each other: a walk on the half-wave grid."""
    if on_grid is None or not area_of(problem).is_line or problem.ports.clearance.reach[0] > HALF_WAVE:
        return []
    return [on_grid.grid.positions[walk(on_grid, budget, None, rng, unheeded)]]
