"""The fewest active ports that meet a level."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from fas.model.antenna.network import MAX_COUPLED
from fas.model.ports.grid import MAX_FREE_PORTS
from fas.model.problem import Problem
from fas.pattern.bounds import check_target
from fas.search.budget import Progress
from fas.search.objective import worst_level_db
from fas.search.parameters import Seeds
from fas.search.registry import Method
from fas.search.result import SearchResult
from fas.search.run import best_of
from fas.support.errors import InputError

_PEAK_OVER_MEAN = 3.0  # of a good layout's sidelobes; it gives the first count to try
_STRIDE = 1.25
_STEEPEST = 10.0  # dB for ten times the ports, as the mean sidelobe falls
_LUCK_DB = 0.15  # by which one run can beat those of the counts beside it
_MOST_FURTHER_COUNTS = 40


def search_counts(
    problem: Problem, target_db: float, method: Method, seeds: Seeds, progress: Progress | None = None
) -> SearchResult:
    region, nothing_db = problem.region, worst_level_db(problem)
    if not -200 < target_db < region.envelope_depth_db:
        raise InputError(
            f"target_db = {target_db:g}: give a level below 0 dB, such as -17.5; or 0 to meet an envelope.",
            "target_db",
        )
    if problem.ports.has_start:
        raise InputError("target_db finds the ports itself; leave out start.", "start")
    if problem.at_most:
        raise InputError("target_db finds the number of ports itself; leave out at_most.", "at_most")
    check_target(target_db, problem)
    counts = (_most_free(problem) if problem.ports.is_free else problem).ports.counts
    results: list[SearchResult] = []
    levels_db = {-1: nothing_db}  # by the index in `counts`; ports that do not fit score as none do
    stopped = False

    def report(fraction: float, best_db: float) -> bool:
        nonlocal stopped
        stopped |= bool(progress and progress(fraction, best_db))
        # With phase_bits, the early levels are those of phases that are not rounded yet.
        return stopped or (best_db <= target_db and seeds.restarts == 1 and not problem.phase_bits)

    def fits(index: int) -> bool:
        """Searches with that many ports, if they fit."""
        levels_db[index] = nothing_db
        if candidate := problem.changed_if_possible(active=int(counts[index])):
            results.append(best_of(candidate, method, seeds, report))
            levels_db[index] = reached_db(results[-1])
        return candidate is not None

    # Levels fall with M only up to a point, so climb from below until one count works.
    failed, limit = -1, len(counts)
    wanted = min(_PEAK_OVER_MEAN * 10 ** ((region.envelope_depth_db - target_db) / 10), counts[-1] / 4)
    while min(levels_db.values()) > target_db and failed + 1 < limit and not stopped:
        index = max(int(np.searchsorted(counts, wanted)), failed + 1)
        index = index if index < limit else (failed + limit) // 2 if limit < len(counts) else limit - 1
        if fits(index):
            failed, wanted = index, counts[index] * _STRIDE
        else:
            limit = index
    for _ in range(_MOST_FURTHER_COUNTS):
        if stopped or (middle := _next_index(levels_db, counts, target_db)) is None:
            break
        fits(middle)
    return min(results, key=lambda each: (max(reached_db(each), target_db), each.problem.active))


def reached_db(result: SearchResult) -> float:
    """The PSLL too must meet a target that is a level. The history tells of a failed constraint."""
    best_db = float(result.history.best_db[-1])
    return best_db if result.problem.region.envelope else max(best_db, result.psll_db)


def _next_index(levels_db: dict[int, float], counts: np.ndarray, target_db: float) -> int | None:
    """The middle of a gap between tried counts: that below the fewest that worked, as in a bisection.

    Levels scatter, and the climb may have stepped over the few counts that work. So next come the other gaps
    that may hide the target, the most promising first.
    """
    hopes = []
    for low, high in pairwise(sorted(levels_db)):
        middle = (low + high) // 2 if high - low > 1 else None
        if levels_db[high] <= target_db and middle is not None:
            return middle
        if levels_db[high] <= target_db:
            break
        fall_db = _STEEPEST * math.log10(counts[high] / counts[low if low >= 0 else high])
        hopes += [] if middle is None else [(min(levels_db[low], levels_db[high]) - fall_db, middle)]
    hope_db, middle = min(hopes, default=(math.inf, None))
    return middle if hope_db - _LUCK_DB <= target_db else None


def _most_free(problem: Problem) -> Problem:
    """As many free ports as fit, up to four for each port of a half-wave grid."""
    most = min(
        4 * int(problem.ports.filled[0].sum()), MAX_COUPLED if problem.antenna.coupling else MAX_FREE_PORTS
    )
    return problem.changed(active=most, at_most=True)
