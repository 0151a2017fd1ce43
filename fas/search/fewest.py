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
from fas.search.parameters import Seeds
from fas.search.registry import Method
from fas.search.result import SearchResult
from fas.search.run import best_of
from fas.support.errors import InputError

_PEAK_OVER_MEAN = 3.0  # of a good layout's sidelobes; it gives the first count to try
_STRIDE = 1.25
_STEEPEST = 10.0  # dB for ten times the ports, as the mean sidelobe falls
_LUCK_DB = 0.3  # by which one run can beat those of the counts beside it
_MOST_FURTHER_COUNTS = 30


def search_counts(
    problem: Problem, target_db: float, method: Method, seeds: Seeds, progress: Progress | None = None
) -> SearchResult:
    if not -200 < target_db < 0:
        raise InputError(
            f"target_db = {target_db:g}: a sidelobe level lies below 0 dB, such as -17.5.", "target_db"
        )
    if problem.ports.has_start:
        raise InputError("target_db finds the ports itself; leave out start.", "start")
    if problem.at_most:
        raise InputError("target_db finds the number of ports itself; leave out at_most.", "at_most")
    check_target(target_db, problem)
    counts = (_most_free(problem) if problem.ports.is_free else problem).ports.counts
    results: dict[int, SearchResult] = {}  # by their index in `counts`
    stopped = False

    def report(fraction: float, best_db: float) -> bool:
        nonlocal stopped
        stopped |= bool(progress and progress(fraction, best_db))
        # With phase_bits, the early levels are those of phases that are not rounded yet.
        return stopped or (best_db <= target_db and seeds.restarts == 1 and not problem.drive.phase_bits)

    def meets(index: int) -> bool | None:
        """None if that many ports do not fit."""
        candidate = problem.changed_if_possible(active=int(counts[index]))
        if candidate is None:
            return None
        results[index] = best_of(candidate, method, seeds, report)
        return reached_db(results[index]) <= target_db

    # Levels fall with M only up to a point, so climb from below until one count works, then bisect.
    failed, limit, worked = -1, len(counts), None
    wanted = min(_PEAK_OVER_MEAN * 10 ** (-target_db / 10), counts[-1] / 4)
    while worked is None and failed + 1 < limit and not stopped:
        index = max(int(np.searchsorted(counts, wanted)), failed + 1)
        index = index if index < limit else (failed + limit) // 2 if limit < len(counts) else limit - 1
        if (outcome := meets(index)) is None:
            limit = index
        elif outcome:
            worked = index
        else:
            failed, wanted = index, counts[index] * _STRIDE
    # The climb may have stepped over the few counts that work, which then lie around the lowest level.
    for _ in range(_MOST_FURTHER_COUNTS):
        levels_db = {index: reached_db(result) for index, result in results.items()}
        if worked is not None or stopped or (middle := _most_promising(levels_db, counts, target_db)) is None:
            break
        if meets(middle):
            failed, worked = max(index for index in levels_db if index < middle), middle
    while worked is not None and worked - failed > 1 and not stopped:
        middle = (failed + worked) // 2
        failed, worked = (failed, middle) if meets(middle) else (middle, worked)
    return min(results.values(), key=lambda each: (max(reached_db(each), target_db), each.problem.active))


def reached_db(result: SearchResult) -> float:
    """The PSLL too must meet a target. The history tells of a beam that is too wide."""
    return max(float(result.history.best_db[-1]), result.psll_db)


def _most_promising(levels_db: dict[int, float], counts: np.ndarray, target_db: float) -> int | None:
    """The middle of the gap between tried counts that may hide the lowest level; None if none may do."""
    hopes = [
        (
            min(levels_db[low], levels_db[high]) - _STEEPEST * math.log10(counts[high] / counts[low]),
            (low + high) // 2,
        )
        for low, high in pairwise(sorted(levels_db))
        if high - low > 1
    ]
    hope_db, middle = min(hopes, default=(math.inf, None))
    return middle if hope_db - _LUCK_DB <= target_db else None


def _most_free(problem: Problem) -> Problem:
    """As many free ports as fit, up to four for each port of a half-wave grid."""
    most = min(
        4 * int(problem.ports.filled[0].sum()), MAX_COUPLED if problem.antenna.coupling else MAX_FREE_PORTS
    )
    return problem.changed(active=most, at_most=True)
