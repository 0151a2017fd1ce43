"""The first drive of a shaped beam. Its cost has many valleys, one for each way its phase may run."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from fas.model.drive import Drive
from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.pattern.coverage import coverage_weights
from fas.search.budget import Budget
from fas.search.objective import Solution, ports_of
from fas.search.smooth.drive_variables import DriveVariables, within_limits
from fas.search.weights.sampled import Sampled
from fas.search.weights.spectral import has_spectral_factor, spectral_factor

_PER_LOBE = 4
_TRIAL, _SECOND_LOOK = ((1, 30), (2, 40), (3, 50)), ((4, 150), (5, 150))
_TRIALS_SHARE, _FINALISTS = 0.7, 4
_PINNED_SHARE, _MAKING_UP = 0.25, ((4, 20),)  # of the phases that are left; and the descent after each batch
_NOISE = 0.15  # of a weight; a start that is symmetric would stay so


def first_drive(problem: Problem, start: Solution, budget: Budget, rng: Generator) -> Solution:
    """For the start's ports: the best of short descents from its drive and from defocused beams."""
    problem, active = ports_of(problem, start)
    if has_spectral_factor(problem, problem.grid.positions[active]):
        factor = spectral_factor(problem, active)
        if factor is not None:
            return Solution(start.placement, Drive(within_limits(problem.drive, factor)))
    sampled = Sampled(problem, active, _PER_LOBE)
    sampled.switch_on(every := np.arange(len(active)))

    def descended(weights: Complexes, stages: tuple[tuple[int, int], ...]) -> tuple[Complexes, float]:
        found = sampled.descend(DriveVariables(problem.drive, weights, every), stages, budget.afterwards())
        budget.spend(budget.allow(sum(evaluations for _, evaluations in stages)))
        return found

    tried, trials = [descended(start.drive.sources(len(active)), _TRIAL)], budget.part(_TRIALS_SHARE)
    while len(tried) < 2 or trials.lasts():
        tried.append(descended(defocused(problem, sampled.points, rng), _TRIAL))
    finalists = sorted(tried, key=lambda each: each[1])[: min(len(tried) // 4 + 1, _FINALISTS)]
    best, _ = min((descended(weights, _SECOND_LOOK) for weights, _ in finalists), key=lambda each: each[1])
    return Solution(start.placement, Drive(within_limits(problem.drive, best)))


def rounded_in_turn(
    problem: Problem, active: np.ndarray, weights: Complexes, budget: Budget, rng: Generator
) -> Iterator[Complexes]:
    """Drives with the problem's phase bits. A few are rounded at a time, and the others make up for it.

    Rounding all at once would break the ripple. Each further try starts from another common phase.
    """
    unrounded, every = problem.on_the_same_ports(phase_bits=None), np.arange(len(active))
    sampled = Sampled(unrounded, active, _PER_LOBE)
    sampled.switch_on(every)
    beam, bits = problem.region.beams[0], problem.drive.phase_bits
    common_phase = 0.0
    while not common_phase or budget.lasts():
        trial, pinned = weights * np.exp(1j * common_phase), np.zeros(len(active), bool)
        while not pinned.all():
            rounded = Drive(trial).rounded(sampled.points, beam, bits).sources(len(active))
            errors = np.abs(np.angle(rounded / trial)) * rng.uniform(0.3, 1, len(trial)) / np.abs(trial)
            waiting = np.flatnonzero(~pinned)
            pinned[waiting[np.argsort(errors[waiting])[: math.ceil(_PINNED_SHARE * len(waiting))]]] = True
            variables = DriveVariables(unrounded.drive, np.where(pinned, rounded, trial), every, pinned)
            trial = sampled.descend(variables, _MAKING_UP, budget.afterwards())[0]
            budget.spend(budget.allow(_MAKING_UP[0][1]))
        yield trial
        common_phase = rng.uniform(0, 2 * np.pi)


def defocused(problem: Problem, points: Floats, rng: Generator) -> Complexes:
    """The transform of the wanted pattern, with a random quadratic phase, which spreads it over the ports.

    At a spread of 1, each edge of the coverage comes from one edge of the array; at 0, the pattern is real.
    """
    coverage = problem.region.coverage
    assert coverage
    sizes, middle = np.ptp(points, axis=0), (points.min(0) + points.max(0)) / 2
    shape = coverage.with_transition((sizes[0], sizes[1]), 0.5)
    half = np.array(shape.half_widths)
    du, dv = (np.linspace(-h, h, int(8 * h * size) + 7) for h, size in zip(half, sizes, strict=True))
    u, v = du[:, None] + shape.centre[0], dv + shape.centre[1]
    wanted = shape.holds(u, v) / np.sqrt(np.maximum(coverage_weights(coverage, problem.antenna, u, v), 0.01))
    spread = rng.uniform(0 if problem.drive.chooses_amplitudes else 0.6, 1.1) * np.array(
        [1, rng.choice([1, -1])]
    )
    along_u, along_v = (
        np.exp(2j * np.pi * (bend * offsets**2 - np.outer(places, offsets)))
        for bend, offsets, places in zip(
            spread * sizes / 4 / np.maximum(half, 1e-9), (du, dv), (points - middle).T, strict=True
        )
    )
    weights = (along_u @ wanted * along_v).sum(axis=1) * (
        1 + _NOISE * rng.normal(size=(len(points), 2)) @ (1, 1j)
    )
    if not problem.drive.chooses_amplitudes:
        weights = np.abs(problem.plain_drive.sources(len(points))) * np.exp(1j * np.angle(weights))
    return within_limits(problem.drive, weights)
