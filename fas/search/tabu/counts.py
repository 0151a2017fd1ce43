"""How many ports each row and column of a grid should hold.

Along v = 0 the pattern depends on the rows' counts alone, and along u = 0 on the columns'. These two cuts
often set the PSLL, and one swap moves them by tenths of a dB, so a walk over layouts seldom meets the few
best counts. A tabu search over the counts themselves, on a cost like that of cost.py, finds them quickly.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from fas.compiled.decorators import entry, inlined, kernel
from fas.compiled.simd import LANES, Singles, aligned, fill, fma, larger, largest, load, padded, store, total
from fas.kernel.patches import highest_weights, reach, with_mirrors
from fas.kernel.selections import problem_patches
from fas.kernel.transform import phase_table
from fas.model.numpy_types import Mask
from fas.model.ports.grid import Grid
from fas.model.ports.sites import FREE, OFF, ON
from fas.model.problem import Problem
from fas.search.repair import draw

OVERSAMPLING = 8
HINGE, PRESSURE_GAIN, PRESSURE_LEAK = 0.7, 0.06, 0.001
LONGEST_REST = 5
MOVES_A_STEP = 6  # on each axis; they take about as long as one step over layouts
_RESTING = 1e9
_DETOURS = 50
_MOST_ELONGATED = 8  # past this, planning costs more than the walk, and the lines are too short to gain


class Cut(NamedTuple):
    """The search along one axis. A line is a row or a column."""

    phases: Singles  # (line, cos|sin, sample), times the root of the region's weight
    bounds: np.ndarray  # (least|most, line)
    counts: np.ndarray
    best: np.ndarray
    rests_until: np.ndarray  # (falling|rising, line)
    field: Singles  # (re|im, sample)
    pressure: Singles


def has_free_lines(problem: Problem) -> bool:
    """Whether the ports stand in rows and columns, and each can move without regard to the others."""
    grid, sites = problem.grid, problem.sites
    planar = isinstance(grid, Grid) and not grid.triangular and min(grid.shape) > 1
    planar = planar and max(grid.shape) <= _MOST_ELONGATED * min(grid.shape)
    return planar and sites.size.max() == 1 and not sites.have_rivals


class Planner:
    """Starts from the counts of a layout. The problem must have free lines."""

    def __init__(self, problem: Problem, layout: Mask) -> None:
        self._problem, self.steps = problem, 0
        self._state = problem.sites.state.reshape(layout.shape)
        self._cuts = [self._make_cut(axis, layout.sum(axis=1 - axis)) for axis in (0, 1)]

    @property
    def level_db(self) -> float:
        """The higher of the two cuts, with the best counts so far."""
        fields = (np.einsum("l,lps->ps", cut.best, cut.phases) for cut in self._cuts)
        level = max(np.square(field).sum(axis=0).max() for field in fields)
        return 10 * math.log10(level / self._problem.active**2 + 1e-300)

    def advance(self, steps: int, rng: Generator) -> None:
        for cut in self._cuts:
            _advance(cut, (self.steps * MOVES_A_STEP, (self.steps + steps) * MOVES_A_STEP), rng)
        self.steps += steps

    def fitted(self, layout: Mask, rng: Generator) -> Mask:
        """The layout with ports slid along their lines towards the best counts as far as they can."""
        layout, free = layout.copy(), self._state == FREE
        for cut, lines, movable in zip(self._cuts, (layout, layout.T), (free, free.T), strict=True):
            for _ in range(abs(lines.sum(axis=1) - cut.best).sum() + _DETOURS):
                surplus = (lines.sum(axis=1) - cut.best)[:, None]
                leaving, vacant = movable & lines & (surplus > 0), movable & ~lines
                arriving = vacant & (surplus < 0)
                if not (leaving.any(axis=0) & arriving.any(axis=0)).any():
                    arriving = vacant  # no direct way, so go by another line
                if not (across := np.flatnonzero(leaving.any(axis=0) & arriving.any(axis=0))).size:
                    break
                at = rng.choice(across)
                for ports in (leaving, arriving):
                    lines[rng.choice(np.flatnonzero(ports[:, at])), at] ^= True
        return layout

    def _make_cut(self, axis: int, counts: np.ndarray) -> Cut:
        grid, patches = (
            self._problem.grid,
            with_mirrors(problem_patches(self._problem)),
        )
        positions = np.unique(grid.positions[:, axis])
        limit, step = reach(patches)[axis], 1 / (OVERSAMPLING * max(np.ptp(positions), 5))
        edge = (patches[0].lobe_u, patches[0].lobe_v)[axis] * (1 + 1e-9)
        offsets = np.hypot(edge, np.arange(padded(math.ceil(limit / step) + 1)) * step)
        u, v = np.outer(np.eye(2)[axis], offsets)
        phases = phase_table(positions, offsets)
        phases *= np.sqrt(highest_weights(patches, u, v))
        bounds = np.array([self._state == ON, self._state != OFF]).sum(axis=2 - axis)
        scratch = np.zeros_like(bounds), aligned(2, len(offsets)), aligned(len(offsets))
        return Cut(phases, bounds, counts, counts.copy(), *scratch)


@entry
def _advance(cut: Cut, span: tuple[int, int], rng: Generator) -> None:
    """A move takes a port from one line and gives it to another."""
    least = _set_field(cut, cut.best)
    _set_field(cut, cut.counts)
    for move in range(span[0], span[1]):
        for rising in range(2):
            change = 2 * rising - 1
            line = _best_line(cut, rising, move, 1 / least)
            cut.counts[line] += change
            cut.rests_until[1 - rising, line] = move + 1 + draw(rng, LONGEST_REST)
            top = _add(cut, line, change)
        for j in range(0, len(cut.pressure), LANES):
            gain = larger(_level(cut, 0, 0, j) / least - 1, 0.0) * PRESSURE_GAIN
            pressure = fma(load(cut.pressure, (j,)), 1 - PRESSURE_LEAK, gain)
            store(cut.pressure, (j,), larger(pressure, 1e-9))
        if top < least * (1 - 1e-5):
            least = top
            for line in range(len(cut.best)):
                cut.best[line] = cut.counts[line]


@kernel
def _best_line(cut: Cut, rising: int, move: int, scale: float) -> int:
    """The line whose change costs least; a resting one only if no other has room."""
    chosen, least = 0, math.inf
    for line in range(len(cut.counts)):
        if cut.counts[line] != cut.bounds[rising, line]:
            summed = fill(0.0)
            for j in range(0, len(cut.pressure), LANES):
                level = _level(cut, line, 2 * rising - 1, j)
                excess = larger(fma(level, scale, load(cut.pressure, (j,)) - HINGE), 0.0)
                summed = fma(excess * excess, excess, summed)
            cost = total(summed) + _RESTING * (cut.rests_until[rising, line] > move)
            if cost < least:
                chosen, least = line, cost
    return chosen


@kernel
def _set_field(cut: Cut, counts: np.ndarray) -> float:
    cut.field[:], top = 0, 0.0
    for line in range(len(counts)):
        top = _add(cut, line, counts[line])
    return top


@kernel
def _add(cut: Cut, line: int, ports: int) -> float:
    """Add ports to a line's share of the field, and return the highest level."""
    top = fill(1e-6)
    for j in range(0, len(cut.pressure), LANES):
        top = larger(top, _level(cut, line, ports, j))
        for part in range(2):
            store(cut.field, (part, j), _changed(cut, line, ports, part, j))
    return largest(top)


@inlined
def _level(cut: Cut, line: int, ports: int, j: int) -> Any:
    re, im = _changed(cut, line, ports, 0, j), _changed(cut, line, ports, 1, j)
    return fma(re, re, im * im)


@inlined
def _changed(cut: Cut, line: int, ports: int, part: int, j: int) -> Any:
    return fma(load(cut.phases, (line, part, j)), ports, load(cut.field, (part, j)))
