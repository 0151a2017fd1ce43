"""The best drive of given ports: the steps from a start to the exact fit."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from fas.model.drive import EQUAL, Drive
from fas.model.numpy_types import Complexes
from fas.model.ports.space import Placement
from fas.model.problem import Problem
from fas.model.region import FIRST_NULL, MainLobe
from fas.search.budget import Budget
from fas.search.objective import Objective, Solution, ports_of
from fas.search.parameters import MOST_VARIABLES
from fas.search.smooth.drive_variables import DriveVariables, within_limits
from fas.search.start import consider_start
from fas.search.subproblems import solve_in_stages
from fas.search.weights.allowed import AllowedWeights, amplitude_groups
from fas.search.weights.attenuators import stepped_in_turn
from fas.search.weights.discrete import choose_discretely
from fas.search.weights.exact import fit_exactly
from fas.search.weights.sampled import Sampled, Stages
from fas.search.weights.shaping import first_drive, rounded_in_turn

_OPENING = 4, ((2, 40), (4, 80), (6, 120))  # samples a lobe, and the stages of a descent
_LONG_OPENING = 4, ((1, 200), (2, 300), (4, 600), (6, 600))  # where the fit is not convex
_SHAPING = 6, ((5, 200), (7, 300))  # of a shaped beam, whose first drive is near its bottom
_FIRST_DRIVE_SHARE, _ROUNDING_SHARE = 0.3, 0.5
_CLOSING = 8, ((7, 500), (9, 1000))  # in place of the exact fit
# Under `seconds`, the shares of the time for the main lobe's width, the descent and the phase bits.
_STAGES_SHARE, _DESCENT_SHARE, _PHASES_SHARE = 0.5, 0.6, 0.8
_STEPS_SHARE = 0.25  # for the attenuators' steps: of the time, or on top of the run's steps
_SHALLOW_DB, _DEEPER_DB = 20.0, 40.0  # the depths by which a descent comes to a deep quiet zone
_WIDER = 1.03  # a main lobe that is a little too wide leaves it to `beamwidth` to hold the beam
_FAINT = (3e-3, 1e-3, 3e-4, 1e-4)  # of the largest amplitude
_FREE_OF_COST_DB = 0.01
_MOST_REFITS = 4  # each for further beams of a coupled scan


def fit_best(problem: Problem, budget: Budget, rng: Generator, steps: int) -> Solution:
    """Give the run's best ports their drive."""
    objective = budget.objective
    assert objective.best is not None
    start = Solution(objective.best, objective.best_drive)
    if problem.drive.phase_bits:
        objective.restart_from(*as_settable(problem, start))
        consider_start(objective)
        budget.raise_history()
    if problem.region.coverage:
        unrounded = with_shallow_zones(problem.changed(phase_bits=None))
        start = first_drive(unrounded, start, budget.afterwards(steps).part(_FIRST_DRIVE_SHARE), rng)
        objective.consider(*as_settable(problem, start))
    return fit(problem, budget, start, rng, steps)


def as_settable(problem: Problem, solution: Solution) -> Solution:
    """With its phases rounded to the shifters' bits."""
    placed, active = ports_of(problem, solution)
    points, beam = placed.grid.positions[active], problem.region.beams[0]
    return Solution(solution.placement, solution.drive.rounded(points, beam, problem.drive.phase_bits))


def fit(
    problem: Problem, budget: Budget, start: Solution, rng: Generator, steps: int, keeps_bits: bool = False
) -> Solution:
    """Offers the result to the objective. `steps` are for choosing phase bits and attenuator codes."""
    if problem.ports.has_start and not problem.ports.are_kept:
        problem = problem.without_start()
    if problem.at_most:
        problem = problem.changed(active=len(ports_of(problem, start)[1]), at_most=False)
    if problem.region.mainlobe.shape == FIRST_NULL or (problem.beamwidth and not _holds_width(problem)):
        for_stages = budget.leaving_time(1 - _STAGES_SHARE).afterwards(steps)
        problem = _with_main_lobe(problem, for_stages, start, rng)
    placed, active = ports_of(problem, start)
    weights = start.drive.sources(len(active))
    if problem.drive.phase_bits and not keeps_bits:
        unrounded = problem.changed(phase_bits=None).placed(start.placement)
        weights = _continuous(unrounded, active, weights, budget.leaving_time(_PHASES_SHARE))
        for_bits = budget.leaving_time(1 - _PHASES_SHARE).afterwards(steps)
        weights = _with_chosen_bits(placed, Solution(start.placement, Drive(weights)), for_bits, rng)
    objective = budget.objective
    has_steps = problem.drive.amplitude_step_db and problem.drive.chooses_amplitudes
    smooth = budget.leaving_time(_STEPS_SHARE) if has_steps else budget
    for _ in range(_MOST_REFITS):
        placed = placed.on_the_same_ports(beams=objective.problem.region.beams)
        weights = _continuous(placed, active, weights, smooth)
        found = _without_faint_ports(objective, Solution(start.placement, Drive(weights)))
        objective.consider(*found)
        if not (objective.has_cone and smooth.lasts() and objective.take_in_worst_beams()):
            break
    if smooth.lasts():
        budget.note_convergence()
    if has_steps:
        for_steps = budget.afterwards(math.ceil(_STEPS_SHARE * steps))
        for stepped in stepped_in_turn(placed, active, found.drive.sources(len(active)), for_steps, rng):
            objective.consider(start.placement, Drive(stepped))
    return found


def with_shallow_zones(problem: Problem, depth_db: float = _SHALLOW_DB) -> Problem:
    """A deep zone swamps a descent, while weights can deepen a shallow one at little cost in the end."""
    zones = problem.region.quiet_zones
    if not _variable_count(problem) or all(zone.depth_db <= depth_db for zone in zones):
        return problem
    shallow = tuple(zone._replace(depth_db=min(zone.depth_db, depth_db)) for zone in zones)
    return problem.on_the_same_ports(quiet_zones=shallow)


def _variable_count(problem: Problem) -> int:
    return problem.active * (problem.drive.chooses_amplitudes + problem.drive.varies_phases)


def _holds_width(problem: Problem) -> bool:
    """Whether the exact fit runs, and has the amplitudes to shape the beam with."""
    return problem.drive.chooses_amplitudes and _variable_count(problem) <= MOST_VARIABLES


def _descended(
    problem: Problem, active: np.ndarray, weights: Complexes, plan: tuple[float, Stages], budget: Budget
) -> Complexes:
    per_lobe, stages = plan
    sampled = Sampled(problem, active, per_lobe)
    sampled.switch_on(np.arange(len(active)))
    variables = DriveVariables(problem.drive, weights, amplitude_groups(problem, active))
    return within_limits(problem.drive, sampled.descend(variables, stages, budget)[0])


def _continuous(problem: Problem, active: np.ndarray, weights: Complexes, budget: Budget) -> Complexes:
    """The best of what can vary smoothly: a descent on samples, then the exact fit."""
    drive = problem.drive
    if not _variable_count(problem) or len(active) < 2:
        return weights / np.abs(weights).max()
    is_exact = _variable_count(problem) <= MOST_VARIABLES
    if problem.region.coverage:
        weights = _descended(
            with_shallow_zones(problem), active, weights, _SHAPING, budget.part(_DESCENT_SHARE)
        )
    elif drive.is_convex and is_exact:
        weights = _descended(with_shallow_zones(problem), active, weights, _OPENING, budget)
    else:
        deepest_db = max((zone.depth_db for zone in problem.region.quiet_zones), default=0)
        depths_db = [depth for depth in (_SHALLOW_DB, _DEEPER_DB) if depth < deepest_db] + [deepest_db]
        for depth_db, part in zip(depths_db, budget.part(_DESCENT_SHARE).parts(len(depths_db)), strict=False):
            weights = _descended(with_shallow_zones(problem, depth_db), active, weights, _LONG_OPENING, part)
    if not is_exact:
        return _descended(problem, active, weights, _CLOSING, budget)
    if not budget.lasts():
        return weights
    return fit_exactly(problem, active, amplitude_groups(problem, active), weights, budget)


def _with_chosen_bits(problem: Problem, start: Solution, budget: Budget, rng: Generator) -> Complexes:
    """The objective sees each best so far, since the last may just miss a limit."""

    def found(_: Placement, drive: Drive = EQUAL) -> None:
        budget.objective.consider(start.placement, Drive(within_limits(problem.drive, drive.sources(1))))

    active = ports_of(problem, start)[1]
    weights = start.drive.sources(len(active))
    points, beam = problem.grid.positions[active], problem.region.beams[0]
    drives = [Drive(weights).rounded(points, beam, problem.drive.phase_bits)]
    if problem.region.coverage:
        drives += map(Drive, rounded_in_turn(problem, active, weights, budget.part(_ROUNDING_SHARE), rng))
    starts = [Solution(np.ones(len(active), bool), drive) for drive in drives]
    allowed = AllowedWeights(problem, rng, active)
    return choose_discretely(problem, allowed, starts, budget, rng, found).weights


def _with_main_lobe(problem: Problem, budget: Budget, start: Solution, rng: Generator) -> Problem:
    """The problem with a main lobe of fixed widths, which rough fits find."""
    tried: list[MainLobe] = []
    has_only_bits = problem.drive.phase_bits and not _variable_count(problem)

    def fit_roughly(subproblem: Problem, part: Budget, before: Solution | None) -> Solution:
        if before and subproblem.region.mainlobe == tried[-1]:
            return before
        tried.append(subproblem.region.mainlobe)
        placed, active = ports_of(subproblem, start)
        if has_only_bits:
            return Solution(start.placement, Drive(_with_chosen_bits(placed, before or start, part, rng)))
        weights = (before or start).drive.sources(len(active))
        return Solution(start.placement, Drive(_descended(placed, active, weights, _OPENING, part)))

    easier = problem if has_only_bits else with_shallow_zones(problem.changed(phase_bits=None))
    shape, widths, _ = solve_in_stages(easier, budget, fit_roughly).problem.region.mainlobe
    assert widths
    growth = _WIDER if problem.beamwidth and _holds_width(problem) else 1
    wider = problem.changed_if_possible(mainlobe=MainLobe(shape, (widths[0] * growth, widths[1] * growth)))
    return wider or problem.changed(mainlobe=MainLobe(shape, widths))


def _without_faint_ports(objective: Objective, found: Solution) -> Solution:
    """An interior point only nears 0. Weights that it leaves there become 0, where that costs nothing."""
    problem, weights = objective.problem, found.drive.weights
    assert weights is not None
    if not problem.drive.chooses_amplitudes or problem.drive.least_amplitude:
        return found
    for share in _FAINT:
        is_faint = np.abs(weights) < share
        if not is_faint.any():
            break
        trial = Solution(found.placement, Drive(weights * ~is_faint))
        if objective.level_db(*trial) < objective.level_db(*found) + _FREE_OF_COST_DB:
            return trial
    return found
