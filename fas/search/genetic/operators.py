"""The genetic operators of the paper's section III. A population is a boolean matrix, one row each."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from fas.compiled.decorators import entry, kernel
from fas.model.numpy_types import Floats, Mask
from fas.search.repair import draw


def roulette(fitness: Floats, rng: Generator) -> NDArray[np.intp]:
    """Parents drawn with replacement, in proportion to max(F, 0); uniformly if all of those are 0."""
    wheel = np.cumsum(np.clip(fitness, 0, 1e3))
    if not wheel[-1]:
        wheel = np.arange(1.0, len(fitness) + 1)
    return np.searchsorted(wheel, rng.random(len(fitness)) * wheel[-1], side="right")


def tournament(fitness: Floats, rng: Generator, size: int) -> NDArray[np.intp]:
    """Each parent is the fittest of `size` distinct individuals."""
    winners = np.empty(len(fitness), np.intp)
    _tournaments(fitness, size, np.arange(len(fitness)), winners, rng)
    return winners


def linear_schedule(fraction: float, start: float, end: float) -> float:
    """p(t) = p_max − (p_max − p_min)·t/T."""
    return start - (start - end) * fraction


def crossover(population: Mask, probability: float, rng: Generator, uniform_share: float) -> None:
    """Cross consecutive pairs in place: uniformly with chance `uniform_share`, else between two points."""
    _cross(population.view(np.uint8), float(probability), float(uniform_share), rng)


def mutate(population: Mask, probability: float, rng: Generator, fraction: float) -> None:
    """With `probability`, flip L = max(1, round(fraction·N)) distinct bits of an individual, in place."""
    length = population.shape[1]
    _flip(population, float(probability), max(1, int(fraction * length + 0.5)), np.zeros(length, bool), rng)


def keep_elites(parents: Mask, fitness: Floats, children: Mask, child_fitness: Floats, count: int) -> None:
    """Overwrite the `count` least fit children with the fittest of the parents' generation."""
    best, worst = (
        np.argsort(-fitness, kind="stable")[:count],
        np.argsort(child_fitness, kind="stable")[:count],
    )
    children[worst], child_fitness[worst] = parents[best], fitness[best]


def diversity(population: Mask) -> float:
    """The mean share of genes in which two distinct individuals differ."""
    size, length = population.shape
    differing = _differing_pairs(population.view(np.uint8), np.zeros(length, np.int32))
    return differing / (size * (size - 1) / 2 * length)


@entry
def _tournaments(fitness: Floats, size: int, order: np.ndarray, winners: np.ndarray, rng: Generator) -> None:
    for parent in range(len(winners)):
        for seat in range(size):
            pick = seat + draw(rng, len(order) - seat)
            order[seat], order[pick] = order[pick], order[seat]
            if seat == 0 or fitness[order[seat]] > fitness[winners[parent]]:
                winners[parent] = order[seat]


@entry
def _cross(population: np.ndarray, probability: float, uniform_share: float, rng: Generator) -> None:
    for pair in range(len(population) // 2):
        first, second = population[2 * pair], population[2 * pair + 1]
        if rng.random() >= probability or len(first) < 2:
            continue
        if rng.random() < uniform_share:
            _swap_at_random(first, second, rng)
        else:
            a, b = draw(rng, len(first)), draw(rng, len(first) - 1)
            b += b >= a
            _swap(first[min(a, b) : max(a, b) + 1], second[min(a, b) : max(a, b) + 1])


@kernel
def _swap(first: np.ndarray, second: np.ndarray) -> None:
    for k in range(len(first)):
        first[k], second[k] = second[k], first[k]


@kernel
def _swap_at_random(first: np.ndarray, second: np.ndarray, rng: Generator) -> None:
    for start in range(0, len(first), 32):
        a, b = first[start : start + 32], second[start : start + 32]
        coins = np.uint32(draw(rng, 1 << 32))
        for k in range(len(a)):
            change = (a[k] ^ b[k]) & np.uint8(coins >> np.uint32(k))
            a[k] ^= change
            b[k] ^= change


@entry
def _flip(population: Mask, probability: float, bits: int, flipped: Mask, rng: Generator) -> None:
    for genes in population:
        if rng.random() < probability:
            flipped[:] = False
            for top in range(len(genes) - bits, len(genes)):  # Floyd's sampling without replacement
                position = draw(rng, top + 1)
                position = top if flipped[position] else position
                flipped[position], genes[position] = True, not genes[position]


@entry
def _differing_pairs(population: np.ndarray, ones: np.ndarray) -> int:
    for genes in population:
        for k in range(len(genes)):
            ones[k] += genes[k]
    pairs = 0
    for k in range(len(ones)):
        pairs += ones[k] * (len(population) - ones[k])
    return pairs
