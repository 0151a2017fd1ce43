"""Each operator against its equation in the paper's section III."""

import math
from collections import Counter

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import fas
from fas.search.budget import Budget
from fas.search.genetic import operators
from fas.search.genetic import search as genetic
from fas.search.objective import Objective
from fas.search.registry import choose
from fas.search.repair import Genome


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def shares(select, fitness, rng):
    picks = np.concatenate([select(np.array(fitness, float), rng) for _ in range(8000)])
    return np.bincount(picks, minlength=len(fitness)) / len(picks)


def opposite_pairs(pairs, length):
    return np.tile([[False], [True]], (pairs, length))


def test_roulette_follows_truncated_fitness(rng):
    assert shares(operators.roulette, [1, -5, 3, 4], rng) == pytest.approx([1 / 8, 0, 3 / 8, 4 / 8], abs=0.01)
    assert shares(operators.roulette, [0, -1, -2, 0], rng) == pytest.approx([1 / 4] * 4, abs=0.01)


def test_a_tournament_picks_the_fittest_of_k(rng):
    fitness = [3, 0, 4, 1, 5, 2]
    expected = [math.comb(rank, 2) / math.comb(6, 3) for rank in fitness]
    assert shares(lambda f, r: operators.tournament(f, r, 3), fitness, rng) == pytest.approx(
        expected, abs=0.01
    )


def test_two_point_crossover_swaps_one_uniformly_chosen_segment(rng):
    population = opposite_pairs(30_000, 5)
    operators.crossover(population, 0.6, rng, uniform_share=0)
    assert (population[::2] != population[1::2]).all()
    expected = {tuple(range(a, b + 1)): 0.6 / 10 for a in range(5) for b in range(a + 1, 5)} | {(): 0.4}
    found = Counter(tuple(np.flatnonzero(child)) for child in population[::2])
    assert {key: count / 30_000 for key, count in found.items()} == pytest.approx(expected, abs=0.008)


def test_uniform_crossover_has_an_independent_fair_mask(rng):
    population = opposite_pairs(20_000, 70)
    operators.crossover(population, 1, rng, uniform_share=1)
    assert (population[::2] != population[1::2]).all()
    np.testing.assert_allclose(np.cov(population[::2].T), np.eye(70) / 4, atol=0.01)


def test_hybrid_crossover_uses_each_kind_half_of_the_time(rng):
    population = opposite_pairs(5000, 200)
    operators.crossover(population, 1, rng, uniform_share=0.5)
    assert (np.diff(population[::2]).sum(axis=1) > 2).mean() == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("length", "fraction", "bits"), [(2500, 0.05, 125), (50, 0.05, 3), (8, 0.05, 1), (60, 0, 1)]
)
def test_mutation_flips_exactly_l_distinct_bits(rng, length, fraction, bits):
    before = rng.random((5000, length)) < 0.3
    operators.mutate(after := before.copy(), 0.4, rng, fraction)
    flipped = before != after
    assert set(flipped.sum(axis=1)) == {0, bits}
    np.testing.assert_allclose(flipped.mean(axis=0), 0.4 * bits / length, atol=0.012)


def test_elites_overwrite_the_worst_children():
    parents, children, fitness = (
        np.eye(4, 8, dtype=bool),
        np.eye(4, 8, 4, dtype=bool),
        np.array([7.0, 2, 9, 3]),
    )
    operators.keep_elites(parents, np.array([5.0, 8, 1, 6]), children, fitness, 2)
    assert (children.argmax(axis=1).tolist(), fitness.tolist()) == ([4, 1, 6, 3], [7, 8, 9, 6])


def test_diversity_is_the_mean_hamming_distance(rng):
    population = rng.random((9, 40)) < 0.3
    assert operators.diversity(population) == pytest.approx(pdist(population, "hamming").mean())


@pytest.mark.parametrize("count", [4, 10, 17])
def test_repair_changes_no_more_than_it_must(rng, count):
    genome, inner = Genome(fas.Problem("6x6", 10)), np.setdiff1d(np.arange(36), [0, 5, 30, 35])
    before = np.isin(np.arange(36), inner[:count])
    genome.repair(after := np.tile(before, (8000, 1)), rng)
    assert ((after != before).sum(axis=1) == abs(count - 10)).all()
    chance = np.where(before, min(10 / count, 1), max(10 - count, 0) / (32 - count)) * np.isin(
        np.arange(36), inner
    )
    np.testing.assert_allclose(after.mean(axis=0), chance, atol=0.02)


def test_repair_replaces_an_active_corner(rng):
    genes = np.arange(36)[None] < 4
    Genome(fas.Problem("6x6", 4)).repair(genes, rng)
    assert (genes[0, :4].tolist(), genes.sum()) == ([False, True, True, True], 4)


@pytest.mark.parametrize(
    ("algorithm", "crossover", "mutation", "fixed"),
    [
        ("cga", [0.6] * 3, [0.1] * 3, (operators.roulette, 0, 0, 1)),
        ("iga", [0.8, 0.7, 0.6], [0.07, 0.04, 0.01], (operators.tournament, 0.5, 0.05, 5)),
    ],
)
def test_the_loop_applies_the_papers_settings(rng, algorithm, crossover, mutation, fixed):
    problem, seen = fas.Problem("8x8", 20), []
    chosen = genetic.operators_for(choose(algorithm, {}).parameters)
    select = getattr(chosen.select, "func", chosen.select)
    assert (
        select,
        *(next(iter(each.keywords.values())) for each in (chosen.cross, chosen.mutate, chosen.keep_elites)),
    ) == fixed
    watched = chosen._replace(cross=lambda _, p, __: seen.append(p), mutate=lambda _, p, __: seen.append(p))
    objective = Objective(problem)
    genetic.evolve(problem, objective, Budget(objective, 3), rng, watched, 10)
    assert (seen[::2], seen[1::2]) == (pytest.approx(crossover), pytest.approx(mutation))
