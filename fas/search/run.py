"""One function in front of every algorithm."""

from __future__ import annotations

import math
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numba
import numpy as np

from fas.compiled.threads import one_thread
from fas.model.problem import Problem
from fas.pattern.array import array_of
from fas.pattern.cautions import search_cautions
from fas.pattern.evaluation import Evaluation, evaluation_of
from fas.pattern.level import psll
from fas.search.objective import Objective, Progress
from fas.search.parameters import Seeds
from fas.search.registry import Method, choose
from fas.search.result import Result
from fas.support.errors import InputError, brief


def optimize(
    problem: Problem, algorithm: Any = "tabu", *, seed: int = 0, restarts: int = 1, **parameters: Any
) -> Result:
    """Search for the layout with the lowest PSLL.

    `algorithm` is a name, such as tabu, iga or gwo, or your own function; config/README.md lists them with
    their `parameters`. With `restarts`, the result carries the seed of the run that won.

    >>> from fas import Grid
    >>> result = optimize(Problem(Grid(16, 16), active=64), steps=2000)
    >>> int(result.layout.sum()), result.psll_db < -15
    (64, True)
    """
    result = best_of(problem, choose(algorithm, parameters), Seeds(seed=seed, restarts=restarts))
    for caution in appraise(result)[1]:
        warnings.warn(caution, stacklevel=2)
    return result


def appraise(result: Result) -> tuple[Evaluation, list[str]]:
    """A result's figures, and the warnings that go with them."""
    array = array_of(result.layout, result.problem)
    with one_thread():
        figures = evaluation_of(array)
        return figures, list(search_cautions(array, figures, result.problem))


def best_of(problem: Problem, method: Method, seeds: Seeds, progress: Progress | None = None) -> Result:
    if not isinstance(problem, Problem):
        raise InputError(f"{brief(problem)} is no problem; pass fas.Problem(grid, active=...).")
    method.check(problem)
    if seeds.restarts == 1:
        return run(problem, method, seeds.seed, progress)
    done, best_db, stopped = np.zeros(seeds.restarts), math.inf, False

    def restart(index: int) -> Result | None:
        def report(fraction: float, level_db: float) -> bool:
            nonlocal best_db, stopped
            done[index], best_db = fraction, min(best_db, level_db)
            stopped |= bool(progress and progress(done.mean(), best_db))
            return stopped

        return None if stopped else run(problem, method, seeds.seed + index, report)

    with ThreadPoolExecutor(min(seeds.restarts, numba.get_num_threads())) as pool:
        try:
            return min(
                filter(None, pool.map(restart, range(seeds.restarts))), key=lambda r: r.history.best_db[-1]
            )
        finally:
            stopped = True


def run(problem: Problem, method: Method, seed: int, progress: Progress | None = None) -> Result:
    """One run, on the calling thread."""
    search = method.load()
    with one_thread():
        objective = Objective(problem, method.parameters.seconds, progress)
        search(problem, objective, np.random.default_rng(seed), method.parameters)
        cpu_seconds, best = objective.cpu_seconds, objective.best
        assert best is not None
        array, solved = objective.array(best), problem.placed(best)
        return Result(
            problem=solved,
            algorithm=method.name,
            parameters=method.parameters.in_use(),
            seed=seed,
            psll_db=psll(array.layout, solved),
            objective_db=objective.sidelobes_db(array),
            evaluations=objective.evaluations,
            cpu_seconds=cpu_seconds,
            layout=array.layout,
            history=objective.history(),
        )
