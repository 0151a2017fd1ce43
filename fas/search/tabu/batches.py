"""The opening of a walk among thousands of ports: many swaps for each gradient.

There, hundreds of lobes stand near the top, and a swap lowers each of them only a little. So the swaps that
the gradient rates best seldom undo each other, and a batch of them costs no more than one. The batch grows
while the cost falls, and shrinks when it rises.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from fas.compiled.decorators import entry
from fas.compiled.simd import Singles
from fas.kernel.patches import with_mirrors
from fas.kernel.scorer import scorer_for
from fas.kernel.selections import problem_patches
from fas.kernel.transform import sample
from fas.model.numpy_types import Indices, Mask
from fas.model.ports.sites import FREE
from fas.model.problem import Problem
from fas.search.repair import Genome
from fas.search.spectrum import Spectrum, back_to_ports, make_spectrum
from fas.search.tabu.cost import Cost, cost_after_move, load_gradient, make_cost, make_move

_MANY_SITES = 1000
_FIRST_SHARE = 0.005  # of the active sites
_GROWTH, _SHRINKAGE, _LEAST_BATCH = 1.2, 0.6, 2
_PACE = 10.0  # of the pressures
_AIM, _MEMORY = 0.85, 0.3  # the cost's peak follows this share of the highest sample, this quickly
_REST = 2  # steps
_PATIENCE = 100  # steps without a better layout, after which single swaps do better


def suits_batches(problem: Problem) -> bool:
    is_plain = not (problem.sites.have_rivals or problem.antenna.coupling or problem.ports.is_limited)
    return is_plain and problem.active >= _MANY_SITES * problem.sites.size.max()


class BatchWalker:
    """Starts from a flat layout, which it repairs, or from a random one."""

    def __init__(self, problem: Problem, rng: Generator, start: Mask | None = None) -> None:
        patches, sites = problem_patches(problem), problem.sites
        self._genome = Genome(problem)
        self._genes = self._genome.feasible(start, rng)
        self._site_of = sites.site_of
        self._movable = (sites.state == FREE) & (sites.size == sites.size.max())
        self._rests_until = np.zeros(len(self._genes), int)
        self._scorer = scorer_for(problem.grid, patches)
        self._spectrum = make_spectrum(problem.grid, with_mirrors(patches))
        self._cost = make_cost(self._spectrum)
        self._batch = _FIRST_SHARE * self._genes.sum()
        self._peak = self._last_cost = 0.0
        self._steps = self._stalled = 0
        self.best_layout = self.layout.copy()
        self.best_db = float(self._scorer.peaks(self.layout)[0, 0])
        self._filled = problem.active**2

    @property
    def layout(self) -> Mask:
        return self._genome.layouts(self._genes)

    @property
    def is_gaining(self) -> bool:
        return self._stalled < _PATIENCE

    def advance(self, steps: int, rng: Generator) -> None:
        for _ in range(steps):
            ports = np.flatnonzero(self.layout).astype(np.int32)
            top, before, after, self._peak = _rate(
                self._spectrum, self._cost, ports, self._scorer.unit_drive, self._peak
            )
            if self._steps:
                growth = _GROWTH if before < self._last_cost else _SHRINKAGE
                self._batch = float(np.clip(self._batch * growth, _LEAST_BATCH, len(ports)))
            self._last_cost = after
            self._steps += 1
            self._stalled += 1
            # Samples just past the rim can overstate the level, so every 16th layout is scored anyway.
            if top < self._filled * 10 ** (self.best_db / 10 - 0.005) or self._steps % 16 == 0:
                self._score()
            self._swap(np.bincount(self._site_of, self._cost.adjoint.values[self._spectrum.back.slot]))

    def _score(self) -> None:
        if (level_db := float(self._scorer.peaks(self.layout)[0, 0])) < self.best_db:
            self.best_layout, self.best_db, self._stalled = self.layout.copy(), level_db, 0

    def _swap(self, slopes: np.ndarray) -> None:
        movable = self._movable & (self._rests_until <= self._steps)
        on, off = np.flatnonzero(movable & self._genes), np.flatnonzero(movable & ~self._genes)
        if count := min(int(self._batch), len(on), len(off)):
            for sites, rises in ((on, -slopes[on]), (off, slopes[off])):
                chosen = sites[np.argpartition(rises, count - 1)[:count]]
                self._genes[chosen] ^= True
                self._rests_until[chosen] = self._steps + 1 + _REST


@entry
def _rate(
    spectrum: Spectrum, cost: Cost, ports: Indices, drive: Singles, peak: float
) -> tuple[float, float, float, float]:
    """Loads the gradient. Returns the highest sample, the cost before and after the pressures and the peak
    adapt, and the new peak.
    """
    sample(spectrum.folding, spectrum.transform, ports, drive, cost.field)
    top = make_move(cost)
    before = cost_after_move(cost, peak)[0]
    peak = peak + (_AIM * top - peak) * _MEMORY if peak else _AIM * top
    load_gradient(cost, peak, _PACE)
    back_to_ports(spectrum.back, cost.adjoint)
    return top, before, cost_after_move(cost, peak)[0], peak
