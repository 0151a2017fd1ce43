"""One tabu walk: moves on the smooth cost, with the best layout kept by its true level."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from numpy.random import Generator

from fas.compiled.decorators import entry
from fas.compiled.entries import Entry
from fas.compiled.simd import Singles
from fas.kernel.patches import with_mirrors
from fas.kernel.peak import list_ports
from fas.kernel.scorer import scorer_for
from fas.kernel.selections import problem_patches
from fas.kernel.transform import sample
from fas.model.numpy_types import Floats, Indices, Mask
from fas.model.ports.grid import Grid
from fas.model.problem import Problem
from fas.search.repair import Genome, Rules, recount
from fas.search.spectrum import Spectrum, back_to_ports, make_spectrum
from fas.search.tabu.batches import suits_batches
from fas.search.tabu.cost import Cost, load_gradient, make_cost, make_move, press
from fas.search.tabu.counts import has_free_lines
from fas.search.tabu.exchanges import Exchanges, choose_exchange, make_exchanges
from fas.search.tabu.switching import Walk, choose_switch, make_walk
from fas.search.tether import Tether, make_tether

_TOP, _RECENT, _RECORD = 0, 1, 2  # the highest sample, its running mean, and its lowest with all ports on
_ASPIRATION = 1.03  # times that record
_QUICK_PACE = 5.0  # of the pressures, where a step changes little: with few ports to move, or among many
_NO_LOBE = (math.nan, math.nan)


class Walker:
    """Starts from a flat layout, which it repairs, or from a random one. It knows nothing of coupling."""

    def __init__(self, problem: Problem, rng: Generator, start: Mask | None = None) -> None:
        genome, patches = Genome(problem), problem_patches(problem)
        self._grid = problem.grid
        self._rules = genome.rules
        self._scorer = scorer_for(problem.grid, patches)
        self._spectrum = make_spectrum(problem.grid, with_mirrors(patches))
        self._cost = make_cost(self._spectrum)
        self._exchanges: Exchanges | None = None
        self._filled = problem.active**2
        self._ports = np.zeros(len(problem.grid.positions) + 1, np.int32)
        # On a line, aspiration gains nothing in a full run; a record of 0 turns it off.
        self._levels = np.array([0, 0, math.inf if all(problem.grid.aperture) else 0.0])
        self._pace = _QUICK_PACE if problem.ports.is_limited or suits_batches(problem) else 1.0
        cast(Entry, _advance).compile_aside(self._kinds_of_call(problem, rng))
        genes = genome.feasible(start, rng)
        self._walk = make_walk(genes, genome.layouts(genes))
        self._tether = make_tether(problem.limits, genes) if problem.ports.is_limited else None
        self._best = self.layout.copy()
        self.best_db = float(self._scorer.peaks(self.layout)[0, 0])
        self.steps = 0
        self.stalled = 0  # steps since the last better layout

    def _kinds_of_call(self, problem: Problem, rng: Generator) -> Iterator[tuple[Any, ...]]:
        """Stand-ins with the types of the calls to come."""
        genes = self._rules.fallback
        tether = make_tether(problem.limits, genes) if problem.ports.is_limited else None
        rest = 0.0, _NO_LOBE, (0, 0, 0), rng
        yield make_walk(genes, genes), tether, None, *self._state, *rest
        if has_free_lines(problem) and not tether:
            exchanges = make_exchanges(Grid(2, 2), self._spectrum, np.zeros(4, bool))
            yield make_walk(genes, genes), None, exchanges, *self._state, *rest

    @property
    def _state(self) -> tuple[Rules, Spectrum, Cost, float, Indices, Singles, Floats]:
        drive = self._scorer.unit_drive
        return self._rules, self._spectrum, self._cost, self._pace, self._ports, drive, self._levels

    @property
    def best_layout(self) -> Mask:
        return self._best.reshape(self._grid.shape)

    @property
    def layout(self) -> Mask:
        """Where the walk stands; with symmetry, it may be a port or two off the count."""
        return self._walk.layout

    def hold_counts(self, layout: Mask) -> None:
        """Go on from this layout, by moves that keep the count of every row and column."""
        self._walk = make_walk(layout.ravel(), layout.ravel())
        self._exchanges = make_exchanges(self._grid, self._spectrum, layout)
        self.stalled = 0
        self._cost.pressure[:] = 0

    def advance(self, steps: int, rng: Generator) -> None:
        # The loop hands layouts back to be scored. A copy of the kernel in it would be compiled twice.
        before_db = self.best_db
        state = self._walk, self._tether, self._exchanges, *self._state
        first = turn = 2 * self.steps
        last, hidden = first + 2 * steps, _NO_LOBE
        while turn <= last:
            best = self._filled * 10 ** (self.best_db / 10)
            turn, top = _advance(*state, best, hidden, (first, turn, last), rng)
            if turn <= last:
                hidden = self._score(top)
        self.steps += steps
        self.stalled = 0 if self.best_db < before_db - 5e-6 else self.stalled + steps

    def _score(self, top: float) -> tuple[float, float]:
        """Keep the layout if it is the best. Returns its highest lobe's (u, v), if the samples missed it."""
        level_db, u, v = self._scorer.peaks(self.layout)[0].tolist()
        if level_db < self.best_db:
            self.best_db = level_db
            self._best = self.layout.copy()
        return (u, v) if self._filled * 10 ** (level_db / 10) > top else _NO_LOBE


@entry
def _advance(
    walk: Walk,
    tether: Tether | None,
    exchanges: Exchanges | None,
    rules: Rules,
    spectrum: Spectrum,
    cost: Cost,
    pace: float,
    listed: Indices,
    drive: Singles,
    levels: Floats,
    best: float,
    hidden: tuple[float, float],
    turns: tuple[int, int, int],
    rng: Generator,
) -> tuple[int, float]:
    """A step has two turns: one site off and one on, unless the sites differ in size. Or it is one exchange.

    `turns` are this round's first, the next, and its end. It returns the next turn and the highest sample
    when a layout is worth scoring, and a turn past the end when the round is over. Levels are weight·|AF|².
    """
    first, turn, last = turns
    ports = listed[: list_ports(walk.layout, listed)]
    surplus = len(ports) - rules.active
    if turn == first:  # afresh, against drift
        recount(walk.genes, rules)
        sample(spectrum.folding, spectrum.transform, ports, drive, cost.field)
        cost.signs[:] = 0
        levels[_TOP] = make_move(cost)
    if not math.isnan(hidden[0]):
        press(spectrum, cost, hidden[0], hidden[1])
    while turn < last:
        step, is_second = turn // 2, turn % 2
        if not is_second:
            levels[_RECENT] += (levels[_TOP] - levels[_RECENT]) * max(0.01, 20 / (step + 20))
        load_gradient(cost, levels[_RECENT], pace * (1.0 - is_second))
        back_to_ports(spectrum.back, cost.adjoint)
        peak, aspiration = levels[_RECENT], _ASPIRATION * levels[_RECORD]
        if exchanges is None:
            sign = -1 if surplus >= 0 else 1
            surplus += choose_switch(walk, tether, rules, spectrum, cost, peak, aspiration, sign, step, rng)
            turn += 1
        else:
            choose_exchange(walk, rules, spectrum, cost, exchanges, peak, aspiration, step, rng)
            turn += 2
        levels[_TOP] = make_move(cost)
        if surplus == 0:
            levels[_RECORD] = min(levels[_RECORD], levels[_TOP])
        # Samples just past the rim can overstate the level, so every 16th layout is scored anyway.
        if surplus == 0 and (levels[_TOP] < best or step % 16 == 0):
            return turn, levels[_TOP]
    return last + 1, levels[_TOP]
