"""One function in front of every algorithm, and one that also finds the number of ports."""

from __future__ import annotations

import warnings
from typing import Unpack, overload

from fas.api.keywords import SearchKeywords
from fas.api.progress import search_bar
from fas.api.result import Result, result_of
from fas.model.keywords import spelt_out
from fas.model.problem import Problem
from fas.search.custom.parameters import Function
from fas.search.fewest import search_counts
from fas.search.parameters import Seeds
from fas.search.registry import ALGORITHMS, DEFAULT, Method, choose
from fas.search.run import appraise, best_of
from fas.support.errors import InputError, brief

_PARAMETERS = [algorithm.parameters for algorithm in ALGORITHMS.values()]


@overload
def optimize(
    problem: Problem,
    algorithm: str = DEFAULT,
    *,
    seed: int = 0,
    restarts: int = 1,
    **parameters: Unpack[SearchKeywords],
) -> Result: ...
@overload
def optimize(
    problem: Problem, algorithm: Function, *, seed: int = 0, restarts: int = 1, **parameters: object
) -> Result: ...
@spelt_out(SearchKeywords, *_PARAMETERS)
def optimize(
    problem: Problem,
    algorithm: str | Function = DEFAULT,
    *,
    seed: int = 0,
    restarts: int = 1,
    **parameters: object,
) -> Result:
    """Search for the layout with the lowest PSLL.

    `algorithm` is a name, such as auto, iga or gwo, or your own function, which gets any further keywords.
    The same `seed` gives the same run. `restarts` runs so many seeds on all cores, and keeps the best.

    Every algorithm takes `seconds`. auto takes `steps`, the GAs and the swarms `population` and
    `generations`; config/README.md says which takes the others. A figure that is easy to misread comes with a
    UserWarning.

    >>> from fas import Grid
    >>> result = optimize(Problem(Grid(16, 16), active=64), steps=2000)
    >>> result.active, result.psll_db < -15
    (64, True)
    """
    method, seeds = choose(algorithm, parameters), Seeds(seed=seed, restarts=restarts)
    _check_problem(problem)
    method.check(problem)
    _forewarn(problem, method)
    with search_bar(method.on(problem).name) as progress:
        result = best_of(problem, method, seeds, progress)
    for caution in appraise(result)[1]:
        warnings.warn(caution, stacklevel=2)
    return result_of(result)


@overload
def fewest_ports(
    problem: Problem,
    target_db: float,
    algorithm: str = DEFAULT,
    *,
    seed: int = 0,
    restarts: int = 1,
    **parameters: Unpack[SearchKeywords],
) -> Result: ...
@overload
def fewest_ports(
    problem: Problem,
    target_db: float,
    algorithm: Function,
    *,
    seed: int = 0,
    restarts: int = 1,
    **parameters: object,
) -> Result: ...
@spelt_out(SearchKeywords, *_PARAMETERS)
def fewest_ports(
    problem: Problem,
    target_db: float,
    algorithm: str | Function = DEFAULT,
    *,
    seed: int = 0,
    restarts: int = 1,
    **parameters: object,
) -> Result:
    """The run with the fewest ports that met `target_db`; if none did, the run that came closest.

    `problem.active` is ignored; read `result.active`. Each count tried gets the whole budget, and counts are
    bisected, so the answer is the fewest found, not a proven minimum. The other arguments are `optimize`'s.

    >>> from fas import Grid
    >>> fewest_ports(Problem(Grid(12, 12), active=1), target_db=-10, steps=1000).psll_db <= -10
    True
    """
    method, seeds = choose(algorithm, parameters), Seeds(seed=seed, restarts=restarts)
    _check_problem(problem)
    _forewarn(problem, method)
    with search_bar(method.on(problem).name) as progress:
        return result_of(search_counts(problem, target_db, method, seeds, progress))


def _check_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"{brief(problem)} is no problem; pass fas.Problem(grid, active=...).")


def _forewarn(problem: Problem, method: Method) -> None:
    for remark in method.warnings(problem):
        warnings.warn(remark, stacklevel=3)
