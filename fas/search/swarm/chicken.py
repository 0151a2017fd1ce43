"""Chicken swarm optimisation: roosters wander, hens follow roosters, and chicks their mothers."""

from __future__ import annotations

from contextlib import suppress
from itertools import count

import numpy as np
from numpy.random import Generator

from fas.model.numpy_types import Floats
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.objective import Objective
from fas.search.swarm.keys import Keys
from fas.search.swarm.niapy_loop import BudgetSpent
from fas.search.swarm.parameters import Swarm

ROOSTER_SHARE, HEN_SHARE, MOTHER_SHARE = 0.2, 0.6, 0.1  # of the swarm, and of the hens
REGROUP_EVERY = 10  # generations
FOLLOWING = (0.5, 0.9)  # how far a chick goes towards its mother
_TINY = np.finfo(float).tiny


def search(problem: Problem, objective: Objective, budget: Budget, rng: Generator, given: Swarm) -> None:
    keys = Keys(objective, budget, rng, given)
    birds = rng.random((given.population, keys.length))
    roosters = max(round(ROOSTER_SHARE * len(birds)), 2)
    adults = roosters + round(HEN_SHARE * len(birds))
    with suppress(BudgetSpent):
        levels = np.array([keys(bird) for bird in birds])
        for generation in count():
            if generation % REGROUP_EVERY == 0:
                order = np.argsort(levels, kind="stable")
                birds, levels = birds[order], levels[order]
                leaders = _leaders(len(birds), roosters, adults, rng)
            for k in range(len(birds)):
                if k < roosters:
                    moved = rooster_move(birds[k], levels[k], levels[_another(roosters, [k], rng)], rng)
                elif k < adults:
                    others = [leaders[k], _another(adults, [k, leaders[k]], rng)]
                    moved = hen_move(birds[k], levels[k], birds[others], levels[others], rng)
                else:
                    moved = birds[k] + rng.uniform(*FOLLOWING) * (birds[leaders[k]] - birds[k])
                moved = np.clip(moved, 0, 1)
                if (level := keys(moved)) < levels[k]:
                    birds[k], levels[k] = moved, level


def rooster_move(x: Floats, own: float, other: float, rng: Generator) -> Floats:
    """x·(1 + N(0, σ²)), where σ² is 1 if it is the fitter of the two, and else exp((f_k − f_i)/|f_i|)."""
    variance = 1.0 if own <= other else np.exp((other - own) / (abs(own) + _TINY))
    return x * (1 + np.sqrt(variance) * rng.standard_normal(len(x)))


def hen_move(x: Floats, own: float, others: Floats, levels: Floats, rng: Generator) -> Floats:
    """Towards her rooster by up to exp((f_i − f_1)/|f_i|), and another bird by up to exp(f_2 − f_i)."""
    pulls = np.exp(np.minimum([(own - levels[0]) / (abs(own) + _TINY), levels[1] - own], 50))
    return x + (pulls[:, None] * rng.random(others.shape) * (others - x)).sum(axis=0)


def _leaders(birds: int, roosters: int, adults: int, rng: Generator) -> np.ndarray:
    """For each hen her rooster, and for each chick its mother."""
    hens = np.arange(roosters, adults)
    mothers = rng.choice(hens, max(round(MOTHER_SHARE * len(hens)), 1), replace=False)
    return np.r_[rng.integers(roosters, size=adults), rng.choice(mothers, max(birds - adults, 0))]


def _another(below: int, apart_from: list[int], rng: Generator) -> int:
    while (drawn := int(rng.integers(below))) in apart_from:
        pass
    return drawn
