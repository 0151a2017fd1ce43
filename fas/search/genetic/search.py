"""The paper's canonical GA (CGA) and improved GA (IGA): one loop, two sets of operators."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from numpy.random import Generator

from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.genetic.operators import (
    crossover,
    diversity,
    keep_elites,
    linear_schedule,
    mutate,
    roulette,
    tournament,
)
from fas.search.genetic.parameters import Genetic
from fas.search.genetic.users_operators import Breeder, select_with
from fas.search.objective import Objective
from fas.search.repair import Genome
from fas.support.users_code import UsersFunction


class Operators(NamedTuple):
    select: Callable[..., Any]
    crossover_probability: Callable[[float], float]
    cross: Callable[..., None]
    mutation_probability: Callable[[float], float]
    mutate: Callable[..., None]
    keep_elites: Callable[..., None]


def search(
    problem: Problem,
    objective: Objective,
    budget: Budget,
    rng: Generator,
    given: Genetic,
    **own: UsersFunction,
) -> None:
    """`own` are the user's operators, which replace the paper's."""
    operators = operators_for(given)
    if "selection" in own:
        operators = operators._replace(select=partial(select_with, own["selection"]))
    if "crossover" in own:
        operators = operators._replace(cross=partial(Breeder(problem).cross_with, own["crossover"]))
    if "mutation" in own:
        operators = operators._replace(mutate=partial(Breeder(problem).mutate_with, own["mutation"]))
    evolve(problem, objective, budget, rng, operators, given.population)


def evolve(
    problem: Problem, objective: Objective, budget: Budget, rng: Generator, operators: Operators, size: int
) -> None:
    genome = Genome(problem)
    population = genome.random(size, rng)
    fitness = -objective.score(genome.layouts(population))
    budget.record(-fitness.mean(), diversity(population))
    while budget.lasts():
        budget.spend(1)
        fraction = budget.used
        children = population[operators.select(fitness + problem.region.envelope_depth_db, rng)]
        operators.cross(children, operators.crossover_probability(fraction), rng)
        operators.mutate(children, operators.mutation_probability(fraction), rng)
        genome.repair(children, rng)
        child_fitness = -objective.score(genome.layouts(children))
        operators.keep_elites(population, fitness, children, child_fitness)
        population, fitness = children, child_fitness
        budget.record(-fitness.mean(), diversity(population))


def operators_for(given: Genetic) -> Operators:
    def schedule(start: float, end: float) -> Callable[[float], float]:
        return partial(linear_schedule, start=start, end=end if given.adaptive else start)

    return Operators(
        roulette if given.selection == "roulette" else partial(tournament, size=given.tournament_size),
        schedule(given.crossover_probability, given.final_crossover_probability),
        partial(crossover, uniform_share=given.uniform_share),
        schedule(given.mutation_probability, given.final_mutation_probability),
        partial(mutate, fraction=given.mutation_fraction),
        partial(keep_elites, count=given.elites),
    )
