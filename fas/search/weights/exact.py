"""Fitting a drive to the true tops of its lobes.

Each round finds the best weights for a set of directions, then adds the tops of their pattern to the set. The
set's optimum lies below that of the whole region and the true level above it, so the fit knows when it is
done.
"""

from __future__ import annotations

import math

import numpy as np

from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.pattern.coverage import Extremes, find_extremes
from fas.pattern.meter import condition_patches
from fas.search.budget import Budget
from fas.search.smooth.drive_variables import within_limits
from fas.search.weights.feed import Feed
from fas.search.weights.lobes import Lobes
from fas.search.weights.program import Program
from fas.search.weights.sampled import is_even

_CLOSE = 10 ** (0.025 / 20)  # of the true level to the promised one
_MOST_SAMPLES = 3000  # over which the stiffness measures a change of the pattern
_MOST_ROUNDS = 40
_FLOOR = 1e-6  # of the beam's field; below it, float32 cannot score a drive
_LOOKED_AT, _FIRST_SHARE, _LATER_SHARE = 0.1, 0.3, 0.9  # of the highest power; lower tops stay out of the set
_IDLE = 0.1  # of the mean multiplier; a direction with less leaves the set
_FIRST_STIFFNESS, _SOFTENING, _SETTLED = 0.3, 0.3, 0.004
_SHORTER_STEPS = 0.7, 0.45, 0.25
_GOOD_STEP = 0.3  # of the promised gain
_ROUGH, _FINE = 0.01, 8e-4  # the program's accuracy, as a share of the level
_ROUNDS_HELD = 8  # for which a coverage's tops and bottoms stay in the set
_MISSED = 1e6  # the level of a missed ripple
_FIRST_TURN, _TURN_SHRINKS, _LAST_TURN = 0.3, 0.75, 0.001  # radians


def fit_exactly(
    problem: Problem, active: np.ndarray, groups: np.ndarray, weights: Complexes, budget: Budget
) -> Complexes:
    """The best weights of these ports of the problem's grid, from `weights` that are good already.

    Levels here are fields over the beam's.
    """
    points, feed = problem.grid.positions[active], Feed(problem, active)
    directions = _Directions(problem, points, feed)
    samples = directions.coarse_samples(min(4 * len(points) + 200, _MOST_SAMPLES))
    program = Program(problem, points, feed, groups, samples)
    level = directions.add_tops(weights, _FIRST_SHARE)
    # The start may miss the beamwidth, and so be lower than any weights that count.
    best, best_level = weights, math.inf if problem.beamwidth else level
    stiffness, accuracy, turn = _FIRST_STIFFNESS, _ROUGH, _FIRST_TURN
    is_convex, has_gained = problem.drive.is_convex, True
    for _ in range(_MOST_ROUNDS):
        if level < _FLOOR or turn < _LAST_TURN or not budget.lasts():
            break
        scale = level if level < _MISSED else directions.sidelobes
        fitted = program.solve(
            weights, directions.rows, scale, accuracy, turn, stiffness, budget.lasts, directions.held
        )
        if not budget.lasts() or not np.abs(fitted.weights).max() > 0:
            break
        # Dropping directions without a gain could go round in a circle.
        if has_gained:
            directions.drop_idle(fitted.multipliers)
        trial = within_limits(problem.drive, fitted.weights)
        trial_level = directions.add_tops(trial, _LATER_SHARE, fitted.promise)
        good_level = level - _GOOD_STEP * (level - fitted.promise)
        is_good = trial_level < good_level
        if is_convex and best_level < math.inf and trial_level > fitted.promise * _CLOSE:
            trial, trial_level = _part_of_the_way(problem, directions, (weights, level), (trial, trial_level))
        budget.spend(0, evaluations=1)
        has_gained = trial_level < good_level or not is_convex
        is_close = min(trial_level, best_level) < fitted.promise * _CLOSE
        if is_close or is_good:
            stiffness *= _SOFTENING
        # A turn of the phases fills deep nulls, which the next, smaller turn clears again.
        if trial_level < best_level or not is_convex:
            weights, level = trial, trial_level
        if trial_level < best_level:
            best, best_level = trial, trial_level
        if is_close and fitted.held_back < _SETTLED:
            break
        if not is_convex:
            turn *= _TURN_SHRINKS
        accuracy = float(np.clip((1 - fitted.promise / best_level) / 10, _FINE, _ROUGH))
    return best


def _part_of_the_way(
    problem: Problem, directions: _Directions, start: tuple[Complexes, float], end: tuple[Complexes, float]
) -> tuple[Complexes, float]:
    """Of (weights, level). Lobes that slip between the directions grow with the square of the step."""
    first, last = (weights / abs(weights.sum()) for weights, _ in (start, end))
    best = end
    for share in _SHORTER_STEPS:
        weights = within_limits(problem.drive, first + share * (last - first))
        level = directions.highest(weights)
        if level >= best[1]:
            break
        best = weights, level
    return best


class _Directions:
    """The set: for each condition, rows of (Δu, Δv, weight)."""

    def __init__(self, problem: Problem, points: Floats, feed: Feed) -> None:
        self._problem, self._points, self._feed = problem, points, feed
        self.held: Extremes | None = None  # those of a shaped beam's coverage
        self._recent: list[Extremes] = []
        self.sidelobes = math.inf  # the lowest level so far, whatever the ripple
        self._lobes = [Lobes(patches, points, is_even(problem)) for patches in condition_patches(problem)]
        self.coarse_samples = self._lobes[0].coarse_samples
        self.rows = [np.zeros((0, 3)) for _ in self._lobes]

    def _tops(self, weights: Complexes, share: float) -> list[Floats]:
        found = []
        for condition, lobes in enumerate(self._lobes):
            currents = self._feed.currents(condition, weights)
            found.append(lobes.tops(currents / currents.sum(), share))
        return found

    def _extremes(self, weights: Complexes) -> Extremes | None:
        problem = self._problem
        if not (coverage := problem.region.coverage):
            return None
        currents = self._feed.currents(0, weights)
        return find_extremes(coverage, problem.antenna, problem.geometry.aperture, self._points, currents)

    def _level(self, power: float, extremes: Extremes | None) -> float:
        """A shaped beam's refers to the top that the ripple's bottom allows. A missed ripple is above all."""
        if not extremes or not (coverage := self._problem.region.coverage):
            return math.sqrt(power)
        self.sidelobes = min(self.sidelobes, math.sqrt(power / extremes.top))
        if excess_db := extremes.excess_db(coverage):
            return _MISSED * (1 + excess_db)
        return math.sqrt(power / extremes.top * 10 ** ((extremes.ripple_db - coverage.ripple_db) / 10))

    def highest(self, weights: Complexes) -> float:
        power = max(tops[:, 3].max(initial=0) for tops in self._tops(weights, 1))
        return self._level(power, self._extremes(weights))

    def add_tops(self, weights: Complexes, share: float, promise: float = math.inf) -> float:
        """Those that reach this share of the promised power. Returns the highest field."""
        found, extremes = self._tops(weights, _LOOKED_AT), self._extremes(weights)
        highest = max(tops[:, 3].max(initial=0) for tops in found)
        floor = share * min(highest, max(promise, 0) ** 2 * (extremes.top if extremes else 1))
        for condition, tops in enumerate(found):
            self.rows[condition] = np.r_[self.rows[condition], tops[tops[:, 3] >= floor, :3]]
        if extremes:
            self._recent = [extremes, *self._recent[:_ROUNDS_HELD]]
            self.held = Extremes(*(np.concatenate(each) for each in zip(*self._recent, strict=True)))
        return self._level(highest, extremes)

    def drop_idle(self, multipliers: Floats) -> None:
        ends = np.cumsum([len(each) for each in self.rows])
        is_needed = np.split(multipliers > _IDLE * multipliers.mean(), ends[:-1])
        self.rows = [each[kept] for each, kept in zip(self.rows, is_needed, strict=True)]
