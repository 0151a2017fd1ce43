"""Running any algorithm on a problem: once, or from several seeds."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from fas.compiled.threads import one_thread
from fas.model.problem import Problem
from fas.pattern.array import array_of
from fas.pattern.meter import objective_db, worst_lobe
from fas.search.budget import Budget, Progress
from fas.search.objective import Objective
from fas.search.parameters import Seeds
from fas.search.registry import Method
from fas.search.result import SearchResult
from fas.search.start import consider_start

_FIT_SHARE = 0.25  # of `seconds`, for the drive of the ports that an algorithm chose


def best_of(problem: Problem, method: Method, seeds: Seeds, progress: Progress | None = None) -> SearchResult:
    method.check(problem)
    problem.ports.check_start()
    if seeds.restarts == 1:
        return run(problem, method, seeds.seed, progress)
    done, best_db, stopped = np.zeros(seeds.restarts), math.inf, False

    def restart(index: int) -> SearchResult | None:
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


def run(problem: Problem, method: Method, seed: int, progress: Progress | None = None) -> SearchResult:
    """One run, on the calling thread."""
    method = method.on(problem)
    search = method.load()
    if problem.drive.is_chosen:  # SciPy's algebra takes a while to load, so other runs go without it
        from fas.search.weights.fit import fit_best
    with one_thread():
        asked, given = problem, method.parameters
        # Some beam of a cone puts rounding's own lobe on any sidelobe, so ports can do little against it.
        if problem.phase_bits and problem.region.scan:
            problem = problem.on_the_same_ports(phase_bits=None)
        objective = Objective(problem)
        budget = Budget(objective, given.planned_steps(problem), given.seconds, progress)
        rng = np.random.default_rng(seed)
        consider_start(objective)
        if method.chooses_drive or not problem.drive.is_chosen:
            search(problem, objective, budget, rng, given)
        else:
            search(problem.equally_driven(), objective, budget.leaving_time(_FIT_SHARE), rng, given)
            fit_best(problem, budget.afterwards(), rng, given.phase_steps)
        if objective.has_cone:
            objective.settle()
            budget.raise_history()
        if problem is not asked:
            objective.round_the_cone(asked)
            consider_start(objective)
            budget.raise_history()
        budget.record()
        cpu_seconds, best = budget.cpu_seconds, objective.best
        assert best is not None
        solved = asked.placed(best)
        array = array_of(problem.ports.layout_of(best), solved, objective.best_drive)
        psll_db = worst_lobe(array).level_db
        return SearchResult(
            problem=solved,
            algorithm=method.name,
            parameters=method.parameters.in_use(),
            seed=seed,
            psll_db=psll_db,
            objective_db=objective_db(array, psll_db),
            evaluations=objective.evaluations,
            cpu_seconds=cpu_seconds,
            array=array,
            history=budget.history(),
            late_gain_db=budget.late_gain_db(),
        )
