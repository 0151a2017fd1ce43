"""The descent for free ports and a tabu walk for all others, each by the route that suits the problem."""

from __future__ import annotations

from numpy.random import Generator

from fas.model.problem import Problem
from fas.search.auto.dense import DenseSearch, is_dense
from fas.search.auto.free import place_freely
from fas.search.auto.grids import MANY_PORTS, first_layout, sketch_steps
from fas.search.auto.reconfigure import reconfigure
from fas.search.budget import Budget
from fas.search.descent.search import descend_in_stages
from fas.search.objective import Objective, Solution
from fas.search.parameters import Steps
from fas.search.subproblems import solve_in_stages
from fas.search.tabu.search import walk

# Of `seconds`, where the drive is chosen too. Free ports start afresh with their weights, so they need less.
_ALONE_SHARE, _FREE_ALONE_SHARE, _MOST_ALONE_SHARE = 0.1, 0.03, 0.6
_START_SHARE = 0.5  # where a search from nothing follows
_LEAST_STAGE, _LEAST_DENSE_STAGE = 400, 1000  # steps
_COUPLED_SET_UP = 4  # a coupled walk takes about as long to set up as this many layouts to score


def search(problem: Problem, objective: Objective, budget: Budget, rng: Generator, given: Steps) -> None:
    if not problem.drive.is_chosen:
        _choose_ports(problem, budget, rng)
        return
    from fas.search.auto.together import choose_together

    share = (_FREE_ALONE_SHARE if problem.ports.is_free else _ALONE_SHARE) / _MOST_ALONE_SHARE
    alone = budget.leaving_time(1 - _MOST_ALONE_SHARE).leaving_time(1 - share, least=sketch_steps(problem))
    _choose_ports(problem.equally_driven(), alone, rng)
    choose_together(problem, budget.afterwards(), rng, given.steps)


def _choose_ports(problem: Problem, budget: Budget, rng: Generator) -> None:
    ports = problem.ports
    if ports.is_free:
        descend_in_stages(problem, budget, rng, budget.objective.consider, place_freely)
    elif not ports.has_start:
        _walk_from_nothing(problem, budget, rng)
    elif ports.is_limited or not (is_dense(problem) or problem.active >= MANY_PORTS):
        _walk_from_the_start(problem, budget, rng)
    else:  # here a walk cannot make up for a poor start
        _walk_from_the_start(problem, budget.part(_START_SHARE), rng)
        if budget.lasts():
            _walk_from_nothing(problem.without_start(), budget, rng)


def _walk_from_the_start(problem: Problem, budget: Budget, rng: Generator) -> None:
    def solve(subproblem: Problem, part: Budget, before: Solution | None) -> Solution:
        fits = before is not None and before.placement.sum() == subproblem.active
        start = before.placement if before and fits else subproblem.ports.fallback
        return Solution(reconfigure(subproblem, part, start, rng, budget.objective.consider))

    solve_in_stages(problem, budget, solve, least_steps=_LEAST_STAGE)


def _walk_from_nothing(problem: Problem, budget: Budget, rng: Generator) -> None:
    consider = budget.objective.consider
    dense = DenseSearch(rng, consider) if is_dense(problem) else None

    def solve(subproblem: Problem, part: Budget, before: Solution | None) -> Solution:
        if dense:
            return Solution(dense.solve(subproblem, part, before.placement if before else None))
        start = before.placement if before else first_layout(subproblem, part, rng)
        if start is not None and not before and subproblem.antenna.coupling:
            used = budget.used
            consider(start)
            if _COUPLED_SET_UP * (budget.used - used) > budget.left:
                return Solution(start)
        return Solution(walk(subproblem, part, start, rng, consider))

    solve_in_stages(problem, budget, solve, least_steps=_LEAST_DENSE_STAGE if dense else _LEAST_STAGE)
