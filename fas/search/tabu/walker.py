"""One tabu walk: moves on the smooth cost, with the best layout kept by its true level."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fas.compiled.decorators import entry, kernel
from fas.compiled.simd import Singles
from fas.kernel.patches import problem_patches, with_mirrors
from fas.kernel.peak import highest_peak, list_ports
from fas.kernel.plan import Plans, Scratches
from fas.kernel.scorer import scorer_for
from fas.kernel.transform import sample
from fas.model.arrays import Floats, Mask
from fas.model.ports.grid import Grid
from fas.model.problem import Problem
from fas.search.repair import Genome, Rules, recount
from fas.search.spectrum import Spectrum, back_to_ports, make_spectrum
from fas.search.tabu.cost import Cost, load_gradient, make_cost, make_move, press
from fas.search.tabu.exchanges import Exchanges, choose_exchange, make_exchanges
from fas.search.tabu.moves import Walk, choose_switch, make_walk

_BEST, _RECENT = 0, 1


class ExactScorer(NamedTuple):
    """The kernel's tables, and the best layout that it has scored."""

    plans: Plans
    scratches: Scratches
    drive: Singles
    best_layout: Mask
    levels: Floats  # weight·|AF|²: the best true level, and the recent peak of the samples


class Walker:
    """Starts from a flat layout, which it repairs, or from a random one. It knows nothing of coupling."""

    def __init__(self, problem: Problem, rng: Generator, start: Mask | None = None) -> None:
        genome, patches = Genome(problem), problem_patches(problem)
        scorer, genes = scorer_for(problem.grid, patches, tabulated=True), genome.feasible(start, rng)
        layout = genome.layouts(genes)
        self._grid = problem.grid
        self._rules = genome.rules
        self._walk = make_walk(genes, layout)
        self._spectrum = make_spectrum(problem.grid, with_mirrors(patches))
        self._cost = make_cost(self._spectrum)
        self._filled = problem.active**2
        level = self._filled * 10 ** (scorer.peaks(layout)[0, 0] / 10)
        self._exact = ExactScorer(
            scorer.plans, scorer.scratches, scorer.unit_drive, layout.copy(), np.array([level, 0])
        )
        # A stand-in until the counts are held: one loop for both moves compiles faster than two.
        self._exchanges, self._holding = make_exchanges(Grid(2, 2), self._spectrum), False
        self.steps = self.stalled = 0  # the second counts from the last better layout

    @property
    def best_layout(self) -> Mask:
        return self._exact.best_layout.reshape(self._grid.shape)

    @property
    def layout(self) -> Mask:
        """Where the walk stands; with symmetry, it may be a port or two off the count."""
        return self._walk.layout

    @property
    def best_db(self) -> float:
        return 10 * math.log10(self._exact.levels[_BEST] / self._filled + 1e-300)

    def hold_counts(self, layout: Mask) -> None:
        """Go on from this layout, by moves that keep the count of every row and column."""
        self._walk = make_walk(layout.ravel(), layout.ravel())
        self._exchanges = make_exchanges(self._grid, self._spectrum)
        self._holding, self.stalled = True, 0
        self._cost.pressure[:] = 0

    def advance(self, steps: int, rng: Generator) -> None:
        before, span = self._exact.levels[_BEST], (self.steps, self.steps + steps)
        state = self._walk, self._rules, self._spectrum, self._cost, self._exact, self._exchanges
        _advance(*state, self._holding, span, rng)
        self.steps, self.stalled = self.steps + steps, self.stalled + steps
        if self._exact.levels[_BEST] < before * (1 - 1e-6):
            self.stalled = 0


@entry
def _advance(
    walk: Walk,
    rules: Rules,
    spectrum: Spectrum,
    cost: Cost,
    exact: ExactScorer,
    exchanges: Exchanges,
    holding: bool,
    span: tuple[int, int],
    rng: Generator,
) -> None:
    """A step is one exchange, or two switches: one site off and one on, unless the sites differ in size."""
    recount(walk.genes, rules)
    listed = exact.scratches[0].ports
    ports = listed[: list_ports(walk.layout, listed)]
    sample(spectrum.folding, spectrum.transform, ports, exact.drive, cost.field)  # afresh, against drift
    cost.signs[:] = 0
    surplus, top, levels = len(ports) - rules.active, make_move(cost), exact.levels
    for step in range(span[0], span[1]):
        levels[_RECENT] += (top - levels[_RECENT]) * max(0.01, 20 / (step + 20))
        for turn in range(1 if holding else 2):
            load_gradient(cost, levels[_RECENT], 1.0 - turn)
            back_to_ports(spectrum.back, cost.adjoint)
            if holding:
                choose_exchange(walk, rules, spectrum, cost, exchanges, levels[_RECENT], step, rng)
            else:
                sign = -1 if surplus >= 0 else 1
                surplus += choose_switch(walk, rules, spectrum, cost, levels[_RECENT], sign, step, rng)
            top = make_move(cost)
            # Samples just past the rim can overstate the level, so every 16th layout is scored anyway.
            if surplus == 0 and (top < levels[_BEST] or step % 16 == 0):
                ports = listed[: list_ports(walk.layout, listed)]
                peak = highest_peak(exact.plans, ports, exact.drive, exact.scratches)
                if peak.level < levels[_BEST]:
                    _keep(walk.layout, peak.level, exact)
                if peak.level > top:
                    press(spectrum, cost, peak.u, peak.v)


@kernel
def _keep(layout: Mask, level: float, exact: ExactScorer) -> None:
    exact.levels[_BEST] = level
    for port in range(len(layout)):
        exact.best_layout[port] = layout[port]
