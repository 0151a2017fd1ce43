"""Moving a few ports of a weighted array: a swap, a short refit, and the swap stays unless it does harm.

The reflections of discrete.py change several ports in each step, which `moves` and `travel` leave no room
for.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from fas.model.drive import Drive
from fas.model.numpy_types import Complexes
from fas.model.ports.sites import FREE
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.objective import Solution
from fas.search.repair import Genome
from fas.search.smooth.drive_variables import DriveVariables, within_limits
from fas.search.tether import NEVER, make_tether, rate_within_limits, switched
from fas.search.weights.allowed import amplitude_groups
from fas.search.weights.discrete import Rated, lowest
from fas.search.weights.sampled import Sampled, Stages

_PER_LOBE = 5
_SQUARINGS = 4
_FIRST_REFIT, _QUICK_REFIT = ((_SQUARINGS, 100),), ((_SQUARINGS, 10),)
_STEPS_A_SWAP = 6
_TRIAL_SHARE = 0.5  # for all starts together; the best gets the rest
_FIRST_TOLERANCE = 0.02  # of the cost, which is the logarithm of a power; it falls to 0 with the budget
_OUTLOOK, _NOISE = 0.3, 0.3  # beside a port's amplitude over the mean, in choosing the one that leaves


def swap_ports(problem: Problem, budget: Budget, starts: Sequence[Solution], rng: Generator) -> Solution:
    """From those of `starts` that are feasible, as one must be. The drive is only roughly fitted."""
    swapper = _Swapper(problem, budget, rng)
    rated = [
        swapper.refitted(start, _FIRST_REFIT)
        for start in starts
        if len(start.on) == problem.active and not problem.violation(problem.ports.layout_of(start.placement))
    ]
    if swapper.has_samples:
        trials = budget.part(_TRIAL_SHARE)
        rated = [swapper.lowered(each, trials.part(1 / (len(rated) - k))) for k, each in enumerate(rated)]
        rated.append(swapper.lowered(lowest(rated)[0], budget))
    _, best = lowest(rated)[0]
    return Solution(best.placement, Drive(within_limits(problem.drive, best.weights)))


class _Swapper:
    def __init__(self, problem: Problem, budget: Budget, rng: Generator) -> None:
        every = np.arange(len(problem.grid.positions))
        self._problem = problem
        self._budget = budget
        self._rng = rng
        self._genome = Genome(problem)
        self._groups = amplitude_groups(problem, every)
        self._sampled = Sampled(problem, every, _PER_LOBE)
        self.has_samples = bool(self._sampled.grids)

    def refitted(self, solution: Solution, stages: Stages) -> Rated:
        problem, on = self._problem, solution.on
        drive = solution.drive.rounded(
            problem.grid.positions[on], problem.region.beams[0], problem.drive.phase_bits
        )
        self._sampled.switch_on(on)
        variables = DriveVariables(problem.drive, drive.sources(len(on)), self._groups[on])
        weights, cost = self._sampled.descend(variables, stages, self._budget)
        return cost, Solution(solution.placement, Drive(weights))

    def lowered(self, best: Rated, budget: Budget) -> Rated:
        (cost, solution), started = best, budget.used
        while budget.lasts():
            swapped = self._swapped(solution)
            trial_cost, trial = self.refitted(swapped, _QUICK_REFIT) if swapped else (cost, solution)
            budget.spend(budget.allow(_STEPS_A_SWAP))
            if trial_cost < cost + _FIRST_TOLERANCE * (1 - budget.fraction_since(started)):
                cost, solution = trial_cost, trial
                best = lowest([best, (cost, solution)])[0]
        return best

    def _swapped(self, solution: Solution) -> Solution | None:
        """A weak site leaves, and its amplitude goes where the gradient wants one. None if none can."""
        sites, rules, rng = self._problem.sites, self._genome.rules, self._rng
        weights = np.zeros(len(sites.site_of), complex)
        weights[solution.on] = solution.weights
        genes = solution.placement[sites.ports[:, 0]]
        sizes = np.abs(weights[sites.ports[:, 0]])
        tether = make_tether(self._problem.limits, genes)

        self._genome.crowding(genes)  # for the outlook
        rate_within_limits(
            tether, genes, rules, self._arrivals(genes, weights)[0], False, int(rng.integers(99))
        )
        merits = _OUTLOOK * tether.outlook - sizes / sizes[genes].mean()
        merits += _NOISE * rng.gumbel(size=len(genes))
        leaving = int(np.where(genes & (sites.state == FREE), merits, NEVER).argmax())
        if not genes[leaving] or sites.state[leaving] != FREE or genes.sum() == 1:
            return None
        genes[leaving], weights[sites.ports[leaving]] = False, 0
        switched(tether, leaving, False)

        merits, phasors = self._arrivals(genes, weights)
        rate_within_limits(tether, genes, rules, merits, True, 0)
        merits[(self._genome.crowding(genes) > 0) | (sites.size != sites.size[leaving])] = NEVER
        merits[leaving] = NEVER
        arriving = int((merits + _NOISE * rng.gumbel(size=len(genes))).argmax())
        if merits[arriving] == NEVER:
            return None
        genes[arriving] = True
        weights[sites.ports[arriving]] = sizes[leaving] * phasors[sites.ports[arriving]]
        placement = self._genome.layouts(genes)
        return Solution(placement, Drive(weights[placement]))

    def _arrivals(self, genes: np.ndarray, weights: Complexes) -> tuple[np.ndarray, Complexes]:
        """How far each vacant site would lower the level, over the spread of that; and each port's phasor."""
        sites, on = self._problem.sites, np.flatnonzero(self._genome.layouts(genes))
        self._sampled.switch_on(on)
        slopes = self._sampled.level(weights[on], _SQUARINGS)[1]
        # A pencil beam's ports arrive in phase with it, and a shaped one's in the phase that helps most.
        phases = np.pi - np.angle(slopes) if self._problem.region.coverage else np.angle(weights.sum())
        phasors = np.exp(1j * phases * self._problem.drive.varies_phases) * np.ones(len(slopes), complex)
        merits = -np.bincount(sites.site_of, (slopes * np.exp(1j * phases)).real)
        is_vacant = ~genes & (sites.state == FREE)
        return np.where(is_vacant, merits / (merits.std() + 1e-300), NEVER).astype(np.float32), phasors
