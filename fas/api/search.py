"""One function in front of every algorithm, and one that also finds the number of ports."""

from __future__ import annotations

import signal
from collections.abc import Mapping, Sequence
from threading import current_thread, main_thread
from typing import Unpack, overload

from fas.api.interrupts import noting
from fas.api.keywords import SearchKeywords, spelt_out
from fas.api.result import Interrupted, Result, result_of
from fas.api.warnings import warn
from fas.compiled.threads import one_thread
from fas.model.problem import Problem
from fas.model.units import number
from fas.pattern.warnings import found_warnings
from fas.search.fewest import search_counts
from fas.search.parameters import Seeds
from fas.search.registry import DEFAULT, PARAMETERS, choose
from fas.search.run import best_of
from fas.search.warnings import search_warnings
from fas.support.errors import InputError, brief
from fas.support.printing import fixed
from fas.support.progress import Bar
from fas.support.users_code import Function


@overload
def optimize(problem: Problem, algorithm: str = DEFAULT, **parameters: Unpack[SearchKeywords]) -> Result: ...
@overload
def optimize(problem: Problem, algorithm: Function, **parameters: object) -> Result: ...
@spelt_out(SearchKeywords, Seeds, *PARAMETERS)
def optimize(problem: Problem, algorithm: str | Function = DEFAULT, **parameters: object) -> Result:
    """Search for the layout with the lowest PSLL.

    `algorithm` is a name, such as auto, iga or gwo, or your own function, which gets any further keywords.

    Every algorithm takes `seconds`. auto takes `steps`, the GAs and the swarms `population` and
    `generations`; config/README.md says which takes the others. A figure that is easy to misread comes with a
    UserWarning. Ctrl-C raises `Interrupted`, which holds the best result so far.

    >>> from fas import Grid, Problem
    >>> result = optimize(Problem(Grid(16, 16), active=64), steps=2000)
    >>> result.active, result.psll_db < -15
    (64, True)
    """
    return _interruptible(problem, algorithm, parameters, None)


@overload
def fewest_ports(
    problem: Problem, target_db: float, algorithm: str = DEFAULT, **parameters: Unpack[SearchKeywords]
) -> Result: ...
@overload
def fewest_ports(problem: Problem, target_db: float, algorithm: Function, **parameters: object) -> Result: ...
@spelt_out(SearchKeywords, Seeds, *PARAMETERS)
def fewest_ports(
    problem: Problem, target_db: float, algorithm: str | Function = DEFAULT, **parameters: object
) -> Result:
    """The run with the fewest ports that met `target_db`; if none did, the run that came closest.

    `problem.active` is ignored; read `result.active`. Each count tried gets the whole budget, and counts are
    bisected, so the answer is the fewest found, not a proven minimum. The other arguments are `optimize`'s.

    >>> from fas import Grid, Problem
    >>> fewest_ports(Problem(Grid(12, 12), active=1), target_db=-10, steps=1000).psll_db <= -10
    True
    """
    return _interruptible(problem, algorithm, parameters, number(target_db))


def _interruptible(
    problem: Problem, algorithm: str | Function, parameters: Mapping[str, object], target_db: float | None
) -> Result:
    """Ctrl-C still raises, so that it ends a loop of searches too. A program's own handler stays."""
    is_ours = (
        current_thread() is main_thread() and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    with noting(*[signal.SIGINT] * is_ours) as received:
        result = search(problem, algorithm, parameters, target_db, received)
    if received:
        raise Interrupted(result)
    return result


def search(
    problem: Problem,
    algorithm: str | Function,
    parameters: Mapping[str, object],
    target_db: float | None,
    signals: Sequence[int],
) -> Result:
    """With a `target_db`, for the fewest ports. Once `signals` holds one, it ends with the best so far."""
    seeds, own = Seeds.among(parameters)
    method = choose(algorithm, own)
    if not isinstance(problem, Problem):
        raise InputError(f"{brief(problem)} is no problem; pass fas.Problem(grid, active=...).")
    if target_db is None:  # else each count is checked in its turn
        method.check(problem)
    warn(said := search_warnings(method, problem))
    with Bar(method.on(problem).name) as bar:

        def progress(share: float, best_db: float) -> bool:
            bar.show(share, fixed(best_db, " dB"))
            return bool(signals)

        if target_db is None:
            result = result_of(best_of(problem, method, seeds, progress))
        else:
            result = result_of(search_counts(problem, target_db, method, seeds, progress))
    with one_thread():
        found = found_warnings(result.array)
    warn(text for text in found if text not in said)
    if result.late_gain_db:
        falling = f"the level was still falling fast when the budget ended, by {result.late_gain_db:.1f} dB"
        warn([f"{falling} in its second half; a longer search would lower it."])
    return result
