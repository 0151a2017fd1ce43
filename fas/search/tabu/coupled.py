"""The tabu walk of walker.py for coupled ports, where a switch changes every current."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from fas.kernel.selections import objective_patches
from fas.model.numpy_types import Complexes, Floats, Indices, Mask
from fas.model.ports.sites import FREE
from fas.model.problem import Problem
from fas.pattern.array import searched_array
from fas.pattern.meter import meter_for, served_lobe
from fas.search.repair import Genome
from fas.search.tabu.circuit import Change, Circuit
from fas.search.tabu.driven import DrivenCost
from fas.search.tabu.switching import LONG_REST, LONG_REST_CHANCE, SHORT_REST, SHORTLIST
from fas.search.tether import NEVER, make_tether, rate_within_limits, switched

STEPS_A_SWAP = 4  # of the budget, since a swap takes so much longer than without coupling
_REFRESH_EVERY = 200  # swaps
_SPARE_SLOTS = 4


class CoupledWalker:
    def __init__(self, problem: Problem, rng: Generator, start: Mask | None = None) -> None:
        grid, genome = problem.grid, Genome(problem)
        self._problem, self._sites = problem, problem.sites
        self._genes = genome.feasible(start, rng)
        self._rules = genome.rules
        self._crowding = genome.crowding(self._genes)
        self._tether = make_tether(problem.limits, self._genes)
        self.layout = genome.layouts(self._genes).copy()
        self._port_in = np.r_[np.flatnonzero(self.layout), np.full(_SPARE_SLOTS, -1)]
        self._meter = meter_for(problem.grid, problem.region, problem.antenna, objective_patches)
        self._costs = [DrivenCost(grid, patches) for patches in self._meter.patches]
        self._circuits = [
            Circuit(problem, ratio, self._port_in) for ratio in problem.antenna.frequency_ratios
        ]
        self._rests_until = np.zeros(genome.length, int)
        self.best_layout = self.layout.copy()
        self.best_db = served_lobe(searched_array(self.layout, problem), objective_patches).level_db
        self._recent = max(10 ** (self.best_db / 10), 1e-12)
        self._swaps = self._owed = self.stalled = 0

    def advance(self, steps: int, rng: Generator) -> None:
        swaps, self._owed = divmod(steps + self._owed, STEPS_A_SWAP)
        self.stalled += swaps
        for _ in range(swaps):
            self._swaps += 1
            for turn in range(2):
                self._switch(1.0 - turn, rng)
            if self._swaps % _REFRESH_EVERY == 0:
                for circuit in self._circuits:
                    circuit.refresh()

    def _drives(self, port_in: np.ndarray, currents: list[Complexes]) -> Iterator[tuple[Indices, Complexes]]:
        """For each condition, the active ports and their currents less the phases that steer."""
        slots = np.flatnonzero(port_in >= 0)
        ports = port_in[slots].astype(np.int32)
        for circuit, each in zip(self._circuits, currents, strict=True):
            for drive in (each[slots] * circuit.voltages[ports].conj()).T:
                yield ports, drive

    def _switch(self, pace: float, rng: Generator) -> None:
        drives = list(self._drives(self._port_in, [circuit.currents for circuit in self._circuits]))
        count, found = len(drives[0][0]), zip(self._costs, drives, strict=True)
        flat = self._recent, np.zeros(len(self.layout), complex)  # no ports, no pattern
        tops, slopes = zip(
            *(cost.slopes(*drive, self._recent, pace) if count else flat for cost, drive in found),
            strict=True,
        )
        self._recent += (max(tops) - self._recent) * max(0.01, 20 / (self._swaps + 20)) * pace
        if count == self._problem.active:
            self._score_exactly(drives, max(tops))
        adding = count < self._problem.active
        trials = [self._trial(site, adding) for site in self._shortlist(np.array(slopes), adding)]
        if not trials:
            return
        _, site, slots, port_in, changes = min(trials, key=lambda trial: trial[0])
        ports = self._sites.ports[site, : self._sites.size[site]].astype(np.intp)
        for circuit, change in zip(self._circuits, changes, strict=True):
            circuit.switch(slots, ports if adding else None, change)
        self._port_in[:], self._genes[site], self.layout[ports] = port_in, adding, adding
        np.add.at(self._crowding, self._sites.rivals_of(site), 1 if adding else -1)
        switched(self._tether, site, adding)
        longest = LONG_REST if rng.random() < LONG_REST_CHANCE else SHORT_REST
        self._rests_until[site] = self._swaps + int(rng.random() * longest) + 2 * adding

    def _shortlist(self, slopes: Complexes, adding: bool) -> list[int]:
        rises = self._rises(slopes, adding)
        is_rested = self._rests_until <= self._swaps
        movable = (self._genes != adding) & (self._sites.state == FREE) & (self._crowding == 0)
        if self._problem.ports.is_limited:
            is_vacant = ~self._genes & (self._sites.state == FREE) & (is_rested | adding)
            arrivals = np.where(is_vacant, -(rises if adding else self._rises(slopes, True)), NEVER)
            arrivals = arrivals.astype(np.float32)
            rate_within_limits(self._tether, self._genes, self._rules, arrivals, adding, self._swaps)
            if adding:
                movable &= arrivals > NEVER
            else:
                rises -= self._tether.outlook
        candidates = np.flatnonzero(movable & is_rested if (movable & is_rested).any() else movable)
        if len(candidates) > SHORTLIST:
            candidates = candidates[np.argpartition(rises[candidates], SHORTLIST)[:SHORTLIST]]
        return candidates.tolist()

    def _rises(self, slopes: Complexes, adding: bool) -> Floats:
        """For each site, how far its switch would raise the cost, to first order."""
        changes, is_held = np.zeros(len(self.layout)), self._port_in >= 0
        for circuit, own in zip(self._circuits, np.split(slopes, len(self._circuits)), strict=True):
            by_current = own.T * circuit.voltages.conj()
            if adding:
                changes += circuit.addition_slopes(by_current)
            else:
                changes[self._port_in[is_held]] += circuit.removal_slopes(by_current)[is_held]
        return np.bincount(self._sites.site_of, changes).astype(float)

    def _trial(self, site: int, adding: bool) -> tuple[float, int, np.ndarray, np.ndarray, list[Change]]:
        ports, port_in = (
            self._sites.ports[site, : self._sites.size[site]].astype(np.intp),
            self._port_in.copy(),
        )
        slots = (
            np.flatnonzero(port_in < 0)[: len(ports)]
            if adding
            else (port_in == ports[:, None]).argmax(axis=1)
        )
        port_in[slots] = ports if adding else -1
        changes = [circuit.trial(slots, ports if adding else None) for circuit in self._circuits]
        drives = zip(self._costs, self._drives(port_in, [change.currents for change in changes]), strict=True)
        value = (
            sum(cost.value(*drive, self._recent) for cost, drive in drives)
            if port_in.max() >= 0
            else math.inf
        )
        return value, site, slots, port_in, changes

    def _score_exactly(self, drives: list[tuple[Indices, Complexes]], top: float) -> None:
        """Samples just past the rim can overstate the level, so every 16th layout is scored anyway."""
        top_db = 10 * math.log10(top)
        if top_db >= self.best_db and self._swaps % 16:
            return
        order = np.argsort(drives[0][0])
        lobe = self._meter.lobe(self.layout, np.array([currents[order] for _, currents in drives]))
        if lobe.level_db > top_db:
            self._costs[lobe.condition].press(lobe.du, lobe.dv)
        if lobe.level_db < self.best_db - 1e-5:
            self.best_layout, self.best_db, self.stalled = self.layout.copy(), lobe.level_db, 0
