"""The route that `tabu`, `descent` and `auto` take on a problem. docs/algorithms.md has it as a table.

Each route solves a cheaper problem first, and refines that answer. A share is of the budget that is left.
"""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import partial

from numpy.random import Generator

from fas.model.drive import EQUAL, Drive
from fas.model.numpy_types import Floats, Mask
from fas.model.ports.grid import Grid
from fas.model.ports.sites import ON
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.chains.dense import DenseSearch, is_dense, spread, sublattice_of
from fas.search.chains.free import on_half_wave_grid, place_freely
from fas.search.chains.reconfigure import reconfigure
from fas.search.chains.sketch import SKETCH_SHARE, sketch_steps
from fas.search.descent.reconfigure import Reconfiguration
from fas.search.descent.search import improve, place
from fas.search.objective import Found, Objective, Solution, unheeded
from fas.search.parameters import Steps
from fas.search.subproblems import solve_in_stages
from fas.search.tabu.search import walk
from fas.search.tabu.taper import tapered_start

Route = Callable[[Problem, Budget, Generator, Found], Solution]
_MANY_PORTS = 1500  # active ones; a walk would take too long to gather them at the centre
_START_SHARE = 0.5  # for a start, where a search from nothing follows
_LEAST_WALK, _LEAST_DENSE_WALK, _LEAST_DESCENT = 400, 1000, 1000  # steps of one stage
_SOUND_SHARE, _SOUND_STEPS, _SOUND_STEPS_A_WIDTH = 0.35, 1200, 2400  # at most; a width takes several stages
_TAPER_SHARE, _MOST_TAPER_SHARE, _LEAST_TAPER_STEPS = 0.2, 0.4, 120
_COUPLED_SET_UP = 4  # a coupled walk takes about as long to set up as this many layouts to score
# Under `seconds`, where the drive is chosen too. Free ports start afresh with their weights, so need less.
_PORTS_SHARE, _FREE_PORTS_SHARE, _MOST_PORTS_SHARE = 0.1, 0.03, 0.6
_FIRST_FIT_SHARE, _LEAST_LAST_FIT_SHARE, _MOST_LAST_FIT_SHARE = 0.35, 0.05, 0.5
_LAST_OVER_FIRST_FIT = 1.3  # in time


def search(problem: Problem, objective: Objective, budget: Budget, rng: Generator, given: Steps) -> None:
    """Only `auto` gets a problem whose drive is to be chosen; the others' is fitted after them."""
    if not problem.drive.is_chosen and not problem.rounds_each_beam:
        _choose_ports(problem, budget, rng)
        return
    if problem.region.coverage:
        _shape_beam(problem, budget, rng, given.phase_steps)
        return
    share = _FREE_PORTS_SHARE if problem.ports.is_free else _PORTS_SHARE
    at_most = budget.leaving_time(1 - _MOST_PORTS_SHARE)
    for_ports = at_most.leaving_time(1 - share / _MOST_PORTS_SHARE, least=sketch_steps(problem))
    _choose_ports(problem.equally_driven(), for_ports, rng)
    _choose_ports_with_drive(problem, budget.afterwards(), rng, given.phase_steps)


def _choose_ports(problem: Problem, budget: Budget, rng: Generator) -> None:
    if _needs_sound_layout(problem, budget.objective):
        _offer_half_wave_layout(problem.without_start(), budget, copy.deepcopy(rng))
    if problem.ports.is_free:
        _in_turn(_descend_from_start, _descend_from_nothing, problem, budget, rng, budget.objective.consider)
    else:
        _in_turn(_walk_from_start, _walk_from_nothing, problem, budget, rng, budget.objective.consider)


def _needs_sound_layout(problem: Problem, objective: Objective) -> bool:
    """Fine and free ports come to a width or to coupling late, so a short budget may end before they do."""
    is_fine = problem.ports.is_free or is_dense(problem)
    comes_late = bool(problem.beamwidth or problem.antenna.coupling)
    return is_fine and comes_late and not problem.ports.is_limited and not objective.has_cone


def _offer_half_wave_layout(problem: Problem, budget: Budget, rng: Generator) -> None:
    """From a short run of the whole problem on the half-wave grid."""
    if problem.beamwidth:  # its stages would take too long with coupling, which changes a width little
        problem = problem.on_the_same_ports(coupling=None)
    sublattice = None if problem.ports.is_free else sublattice_of(problem)
    coarse = sublattice[0] if sublattice else on_half_wave_grid(problem) if problem.ports.is_free else None
    if coarse is None:
        return
    own = Objective(coarse)
    most = _SOUND_STEPS_A_WIDTH if problem.beamwidth else _SOUND_STEPS
    _walk_from_nothing(coarse, budget.apart(own, _SOUND_SHARE, most), rng, own.consider)
    assert own.best is not None
    budget.objective.consider(
        spread(problem, sublattice[1], own.best, rng) if sublattice else coarse.grid.positions[own.best]
    )
    budget.spend(0, evaluations=own.evaluations)


def _in_turn(
    from_start: Route, from_nothing: Route, problem: Problem, budget: Budget, rng: Generator, found: Found
) -> list[Solution]:
    """From the start, from nothing, or both. Returns the best of each."""
    share = _share_for_start(problem)
    results = [from_start(problem, budget.part(share), rng, found)] if share else []
    if not results or (share < 1 and budget.lasts()):
        results.append(from_nothing(problem.without_start(), budget, rng, found))
    return results


def _share_for_start(problem: Problem) -> float:
    ports = problem.ports
    if not ports.has_start:
        return 0
    if ports.is_limited:  # by `moves` or `travel`
        return 1
    if ports.is_free:
        fits = len(ports.start) == ports.active and not ports.start_fault
        return _START_SHARE if fits else 0
    if is_dense(problem) or problem.active >= _MANY_PORTS:  # a walk cannot make up for a poor start
        return _START_SHARE
    return 1


def _walk_from_nothing(problem: Problem, budget: Budget, rng: Generator, found: Found) -> Solution:
    if is_dense(problem):
        dense = DenseSearch(rng, found, _first_layout)
        return solve_in_stages(problem, budget, dense.solve, least_steps=_LEAST_DENSE_WALK).found

    def solve(subproblem: Problem, part: Budget, before: Solution | None) -> Solution:
        if before:
            return Solution(walk(subproblem, part, before.placement, rng, found))
        first = _first_layout(subproblem, part, rng)
        if first is not None and subproblem.antenna.coupling:
            used = budget.used
            found(first)
            if _COUPLED_SET_UP * (budget.used - used) > budget.left:
                return Solution(first)
        return Solution(walk(subproblem, part, first, rng, found))

    return solve_in_stages(problem, budget, solve, least_steps=_LEAST_WALK).found


def _first_layout(problem: Problem, budget: Budget, rng: Generator) -> Mask | None:
    """Where a walk from nothing begins; None for a random layout."""
    if problem.antenna.coupling:  # a step without it is many times cheaper, and finds much the same density
        ideal = problem.on_the_same_ports(coupling=None)
        sketch = budget.beforehand(SKETCH_SHARE / 2, sketch_steps(problem))
        return walk(ideal, sketch, _first_layout(ideal, sketch, rng), rng, unheeded)
    if problem.active >= _MANY_PORTS and isinstance(problem.grid, Grid):
        for_taper = budget.part_between(_TAPER_SHARE, _MOST_TAPER_SHARE, _LEAST_TAPER_STEPS)
        return tapered_start(problem, for_taper.without_answer(), rng)
    return None


def _walk_from_start(problem: Problem, budget: Budget, rng: Generator, found: Found) -> Solution:
    def solve(subproblem: Problem, part: Budget, before: Solution | None) -> Solution:
        fits = before is not None and before.placement.sum() == subproblem.active
        start = before.placement if before and fits else subproblem.ports.fallback
        return Solution(reconfigure(subproblem, part, start, rng, found))

    return solve_in_stages(problem, budget, solve, least_steps=_LEAST_WALK).found


def _descend_from_nothing(
    problem: Problem, budget: Budget, rng: Generator, found: Found, after_a_walk: bool = True
) -> Solution:
    def solve(subproblem: Problem, part: Budget, before: Solution | None) -> Solution:
        if before and len(before.placement) == subproblem.active:
            return improve(subproblem, part, before, rng, found)
        if after_a_walk:
            return place_freely(subproblem, part, rng, found, _first_layout)
        return place(subproblem, part, [subproblem.ports.fallback], rng, found)

    return solve_in_stages(problem, budget, solve, least_steps=_LEAST_DESCENT).found


def _descend_from_start(problem: Problem, budget: Budget, rng: Generator, found: Found) -> Solution:
    exact = problem.changed(at_most=False) if problem.at_most else problem
    solve = Reconfiguration(exact, rng, found).solve
    return solve_in_stages(exact, budget, solve, least_steps=_LEAST_DESCENT).found


def _choose_ports_with_drive(problem: Problem, budget: Budget, rng: Generator, steps: int) -> None:
    """The ports of equal amplitudes get their best drive first, so the result is never worse than that."""
    # SciPy's algebra takes a while to load, so other runs go without it.
    from fas.search.chains.together import switch_with_drive
    from fas.search.weights.fit import as_settable, fit, fit_best, with_shallow_zones

    if not _has_choice_of_ports(problem):
        fit_best(problem, budget, rng, steps)
        return
    before = budget.used
    first = fit_best(problem, budget.leaving_time(1 - _FIRST_FIT_SHARE), rng, steps)
    if not budget.lasts():
        return
    last_fit_share = _LAST_OVER_FIRST_FIT * (budget.used - before) / (1 - budget.used)
    last_fit_share = min(max(last_fit_share, _LEAST_LAST_FIT_SHARE), _MOST_LAST_FIT_SHARE)
    together, shallow = budget.leaving_time(last_fit_share).afterwards(steps), with_shallow_zones(problem)

    def consider(points: Floats, drive: Drive = EQUAL) -> None:
        budget.objective.consider(*as_settable(shallow, Solution(points, drive)))

    if problem.ports.is_free:
        unrounded = shallow.changed(phase_bits=None)  # a descent cannot choose bits; the last fit does
        from_lattice = partial(_descend_from_nothing, after_a_walk=False)  # a walk knows no weights
        placed = _in_turn(_descend_from_start, from_lattice, unrounded, together, rng, consider)
        fit(problem, budget, min(placed, key=lambda each: budget.objective.level_db(*each)), rng, steps)
    else:
        found = switch_with_drive(shallow, together, first, rng)
        # The reflections have chosen any phase bits. The swaps within limits have only rounded them.
        fit(problem, budget, found, rng, steps, keeps_bits=not problem.ports.is_limited)


def _shape_beam(problem: Problem, budget: Budget, rng: Generator, steps: int) -> None:
    from fas.search.chains.shaped import shape_beam  # likewise
    from fas.search.weights.fit import fit_best

    if _has_choice_of_ports(problem):
        shape_beam(problem, budget, rng, steps)
    else:
        budget.objective.consider(problem.ports.fallback)
        fit_best(problem, budget.afterwards(), rng, steps)


def _has_choice_of_ports(problem: Problem) -> bool:
    if problem.ports.is_free:
        return True
    forced = (problem.sites.state == ON) @ problem.sites.size.astype(int)
    return forced < problem.active and (problem.at_most or problem.active < problem.allowed.sum())
