"""The descents from one start, each in stages of a sharper norm and a stiffer penalty.

Overlaps cost a penalty that starts soft, so that ports can slip past each other. Every layout that is offered
has been settled, so it meets the rules exactly. Free amplitudes and phases descend with the ports.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fas.kernel.patches import reach, with_mirrors
from fas.kernel.selections import problem_patches
from fas.model.numpy_types import Floats
from fas.model.ports.grid import nearest_distances
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.descent.level import CoupledLevel, IdealLevel
from fas.search.descent.rules import area_of
from fas.search.descent.variables import Variables
from fas.search.objective import Found, Solution
from fas.search.smooth.lbfgs import Cost, Lbfgs


class Stage(NamedTuple):
    per_lobe: float  # samples along each axis of a plane; a line takes twice as many
    squarings: int  # the norm's p is 2 to this power
    stiffness: float  # of the penalty, per square wavelength
    evaluations: int  # at most


Hop = Callable[[Floats, Generator], Floats]  # variables -> where a descent should go on from
OPENING = (Stage(3, 1, 0.02, 200), Stage(3, 2, 0.1, 400), Stage(3, 3, 1, 700), Stage(4, 4, 10, 1000))
# Far apart, ports shape no taper, so the highest lobes count from the start.
SPARSE_OPENING = (Stage(2.5, 3, 0.02, 500), Stage(3, 4, 0.2, 900), Stage(4, 5, 2, 500))
# With weights, hops in a plane seldom help and openings end far apart, so there are many openings instead.
WEIGHTED_OPENING = (
    Stage(2.3, 2, 0.04, 500),
    Stage(2.5, 3, 0.1, 500),
    Stage(3, 4, 0.5, 300),
    Stage(4, 4, 10, 60),
)
HOP = (Stage(3, 2, 0.03, 100), Stage(3, 3, 0.3, 100), Stage(4, 4, 10, 200))
LINE_HOP = (Stage(3, 2, 0.02, 60), Stage(3, 4, 0.1, 140), Stage(5, 6, 3, 300))
CLOSING = (Stage(6, 5, 30, 2000), Stage(6, 6, 100, 2000), Stage(8, 8, 1000, 2000), Stage(8, 10, 10_000, 2000))
LINE_CLOSING = (
    Stage(5, 6, 10, 3000),
    Stage(8, 8, 100, 6000),
    Stage(16, 10, 1000, 6000),
    Stage(24, 12, 10_000, 6000),
)
# A further opening starts from the best so far; or, with this chance, from the lattice, shrunk a little.
_FROM_THE_LATTICE, _MOST_SHRUNK = 0.4, 0.75
_JAMMED = 1000  # times the stiffness, where the ports have next to no room
_SHAKE, _LONGEST_MOVE, _LONGEST_SPARSE_MOVE = 0.4, 0.2, 1.0  # wavelengths, for a region that reaches to Δ = 1
# Settling the last overlaps would fill a deeper zone, so further stages squeeze them out.
_SHALLOW_DB, _STIFFER = 30.0, (2e5, 4e6)
_LEAST_STAGE = 30  # steps; fewer do not repay the stage's tables
_LONGEST_ROUND = 20  # evaluations between two looks at the budget
_WORK_A_ROUND = 2e7  # ports × lobes


def reopens(problem: Problem) -> bool:
    return problem.drive.chooses_amplitudes and not area_of(problem).is_line


class Placer:
    """`start` meets the rules. The `variables` are its own, unless others are given."""

    def __init__(
        self, problem: Problem, start: Solution, found: Found, variables: Variables | None = None
    ) -> None:
        area = area_of(problem)
        self.variables = variables or Variables(problem, start)
        self.last = start  # the latest layout that met the rules
        self.opened = self.variables.start  # the variables after the first descent
        self._problem = problem
        self._is_line = area.is_line
        self._found = found
        self.closing: tuple[Stage, ...]
        self.hop, self.closing = (LINE_HOP, LINE_CLOSING) if area.is_line else (HOP, CLOSING)
        deepest_db = max((zone.depth_db for zone in problem.region.quiet_zones), default=0)
        if deepest_db > _SHALLOW_DB:
            self.closing += tuple(self.closing[-1]._replace(stiffness=each) for each in _STIFFER)
        self._level = cache(self._make_level)
        self._stiffening = 1.0
        # The shortest move that changes a port's phase, somewhere in the region, by a full turn.
        self._scale = 1 / max(reach(with_mirrors(problem_patches(problem))))
        self.shake = _SHAKE * self._scale
        self._room = float(np.median(nearest_distances(start.placement))) - problem.min_distance
        self._is_sparse = self._room > self._scale
        self._reopens = reopens(problem)
        self._longest = (_LONGEST_SPARSE_MOVE if self._is_sparse else _LONGEST_MOVE) * self._scale
        self._unit = max(self._scale, 2 * problem.min_distance)  # of the overlaps
        work = problem.active * math.prod(span / self._scale + 1 for span in area.size)
        self._round = int(np.clip(_WORK_A_ROUND / work, 1, _LONGEST_ROUND))

    def _make_level(self, per_lobe: float, ideal: bool) -> IdealLevel | CoupledLevel:
        return (IdealLevel if ideal else CoupledLevel)(self._problem, per_lobe)

    def offer(self, variables: Floats) -> bool:
        if solution := self.variables.settled(variables):
            self._found(*solution)
            self.last = solution
        return solution is not None

    def open(self, budget: Budget, rng: Generator) -> None:
        fits = True
        for variables in self.openings(self.variables.start, budget, rng):
            self.opened, fits = variables, self.offer(variables)
        if not fits:
            self.opened, self._stiffening = self.variables.start, _JAMMED
        while fits and self._reopens and budget.lasts():
            self._reopen(budget, rng)

    def _reopen(self, budget: Budget, rng: Generator) -> None:
        variables = self.opened
        if rng.random() < _FROM_THE_LATTICE:
            variables = self.variables.start.copy()
            variables[self.variables.places] *= rng.uniform(_MOST_SHRUNK, 1)
        for opened in self.openings(variables, budget, rng):
            variables = opened
        if self._level_of(variables) < self.opened_level() and self.offer(variables):
            self.opened = variables

    def improve(self, budget: Budget, hopping_share: float, hopped: Hop, rng: Generator) -> Solution:
        """Hops from `opened`, and then the closing. Returns the last layout that met the rules."""
        hopping = budget.part(hopping_share)
        variables, least = self.descend(self.opened, self.hop[-1:], hopping)
        while hopping.lasts():
            trial, value = self.descend(hopped(variables, rng), self.hop, hopping)
            if value < math.inf:
                budget.note_convergence()
            if value < least and self.offer(trial):
                variables, least = trial, value
        return self.close(variables, self.closing, budget)

    def close(self, variables: Floats, stages: Sequence[Stage], budget: Budget) -> Solution:
        for left in range(len(stages), 0, -1):
            if budget.lasts():
                variables = self.descend(variables, [stages[-left]], budget.part(1 / left, _LEAST_STAGE))[0]
                if self.offer(variables):
                    self.opened = variables
        return self.last

    def slopes(self, variables: Floats) -> Floats:
        """Of the level, by each port's (x, y)."""
        points, weights = self.variables.points(variables), self.variables.weights(variables)
        return self._level(OPENING[-1].per_lobe, True)(points, weights, OPENING[-1].squarings)[1]

    def opened_level(self) -> float:
        return self._level_of(self.opened)

    def _level_of(self, variables: Floats) -> float:
        points, weights = self.variables.points(variables), self.variables.weights(variables)
        return self._level(OPENING[-1].per_lobe, True)(points, weights, OPENING[-1].squarings)[0]

    def openings(self, start: Floats, budget: Budget, rng: Generator) -> Iterator[Floats]:
        """The variables after each stage of the first descent."""
        # The start is a lattice, whose grating lobes only a shake of its own scale breaks up.
        shake = max(1 if self._reopens else 0.25, self._room / 2 / (_SHAKE * self._scale))
        variables = self.shaken(start, shake, rng)
        stages = SPARSE_OPENING if self._is_sparse else WEIGHTED_OPENING if self._reopens else OPENING
        for stage, part in zip(stages, budget.parts(len(stages)), strict=False):
            variables = self.descend(variables, [stage], part, ideal=True)[0]
            yield variables

    def shaken(self, variables: Floats, share: float, rng: Generator) -> Floats:
        moved = variables.copy()
        places = moved[self.variables.places]
        places += rng.normal(0, share * _SHAKE * self._scale, len(places))
        return moved

    def hopped(self, variables: Floats, rng: Generator) -> Floats:
        """Either every port is shaken, or two jump to the neighbourhood of others."""
        if rng.random() < 0.4:
            return self.shaken(variables, 1, rng)
        moved = variables.copy()
        ports = moved[self.variables.places].reshape(-1, 2)
        targets = rng.choice(ports, 2) + rng.normal(0, 1.25 * _SHAKE * self._scale, (2, 2))
        ports[rng.integers(len(ports), size=2)] = targets
        return moved

    def descend(
        self, variables: Floats, stages: Sequence[Stage], budget: Budget, ideal: bool = False
    ) -> tuple[Floats, float]:
        """The variables and their cost after these stages; that is infinite if the budget ended first."""
        ideal, value = ideal or not self._problem.antenna.coupling, math.inf
        for stage in stages:
            if not budget.lasts():
                return variables, math.inf
            lbfgs = Lbfgs(self._cost(stage, ideal), variables, self._longest)
            # A step of the budget is about as much work at any sampling.
            steps = (stage.per_lobe / 10 if self._is_line else stage.per_lobe**2 / 6) * (1 if ideal else 2)
            for _ in range(stage.evaluations // self._round):
                lbfgs.advance(self._round)
                budget.spend_up_to(math.ceil(self._round * steps))
                if lbfgs.settled or not budget.lasts():
                    break
            variables, value = lbfgs.x, lbfgs.value
        return variables, value

    def _cost(self, stage: Stage, ideal: bool) -> Cost:
        level = self._level(stage.per_lobe, ideal)
        # The coupling model holds only for wires that are apart.
        stiffness = max(stage.stiffness, 0 if ideal else 10) * self._stiffening / self._unit**2
        return self.variables.cost(level, stage.squarings, stiffness)
