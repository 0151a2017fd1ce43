"""The counted objective. It also keeps a run's best layout, for every algorithm alike."""

from __future__ import annotations

import math
from typing import NamedTuple, Protocol

import numpy as np

from fas.kernel.selections import objective_patches
from fas.model.drive import EQUAL, Drive, taper_efficiency
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.space import Placement
from fas.model.problem import Problem
from fas.model.region import MAX_BEAMS
from fas.pattern.array import Array, searched_array
from fas.pattern.coverage import ripple_excess_db
from fas.pattern.meter import higher_lobes, meter_for, served_lobe, worst_lobe
from fas.pattern.widths import beamwidth_excess, beamwidths_of
from fas.search.width import WidthScreen

_REMEMBERED_BYTES = 1 << 22
_FIRST_REVIEW = 500  # evaluations; each later one comes after twice as many
_WORSE_DB = 0.05  # by which a beam must pass the served ones to be taken in


class Solution(NamedTuple):
    placement: Placement
    drive: Drive = EQUAL

    @property
    def on(self) -> np.ndarray:
        """The indices of the active ports, among those to choose from."""
        return np.flatnonzero(self.placement)

    @property
    def weights(self) -> Complexes:
        """Of those ports."""
        return self.drive.sources(len(self.on))


def ports_of(problem: Problem, solution: Solution) -> tuple[Problem, np.ndarray]:
    """The problem whose grid holds the solution's ports, and their indices."""
    return problem.placed(solution.placement), np.flatnonzero(problem.ports.layout_of(solution.placement))


class Found(Protocol):
    """Takes each placement that a search thinks worth a look, as `Objective.consider` does."""

    def __call__(self, placement: Placement, drive: Drive = EQUAL, /) -> object: ...


def unheeded(placement: Placement, drive: Drive = EQUAL, /) -> None:
    """The `Found` of a search on another problem than the run's."""


def worst_level_db(problem: Problem) -> float:
    """The objective of a pattern that is as high everywhere as its beam."""
    region = problem.region
    return region.envelope_depth_db + max((zone.depth_db for zone in region.quiet_zones), default=0.0)


class Objective:
    """Levels are in dB: the PSLL, or a quiet zone's level plus its depth if that is higher.

    An envelope's levels are subtracted. A beam wider than the problem's `beamwidth` scores above any that is
    not, and the higher the wider it is. So do a missed ripple, and a chosen drive below `min_efficiency`.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._infeasible_db = 1 + worst_level_db(problem)
        self._screen = WidthScreen(problem) if problem.beamwidth and not problem.ports.is_free else None
        self.evaluations = 0
        self.best_db = math.inf
        self.best: Placement | None = None
        self.best_drive = EQUAL
        self._known: dict[bytes, float] = {}
        self._reviewed: list[tuple[float, Solution]] = []  # each with its level over the whole cone and band

    def score(self, stack: Mask) -> Floats:
        """The levels of feasible, flat layouts; the best so far is kept."""
        levels = self.levels(stack)
        if len(stack):
            self.offer(stack[levels.argmin()], levels.min())
        if self.has_cone and self.evaluations > _FIRST_REVIEW * 2 ** len(self._reviewed):
            self.take_in_worst_beams()
        return levels

    def levels(self, stack: Mask) -> Floats:
        """Layouts met lately are counted, but not scored again."""
        packed = np.packbits(stack, axis=1)
        keys = packed.view(f"V{packed.shape[1]}").ravel().tolist()
        known = self._known
        if len(known) * (packed.shape[1] + 100) > _REMEMBERED_BYTES:
            known.clear()
        if new := {key: index for index, key in enumerate(keys) if key not in known}:
            fresh = stack if len(new) == len(stack) else stack[list(new.values())]
            known.update(zip(new, self._fresh_levels(fresh).tolist(), strict=True))
        self.evaluations += len(stack)
        return np.array([known[key] for key in keys])

    def _fresh_levels(self, stack: Mask) -> Floats:
        problem, screen = self.problem, self._screen
        if problem.antenna.coupling or problem.rounds_each_beam or (screen and not screen.is_exact):
            return np.array([self.level_db(layout) for layout in stack])
        scorer = meter_for(problem.grid, problem.region, problem.antenna, objective_patches).scorer
        levels = scorer.peaks(stack)[:, 0]
        if not screen:
            return levels
        excess = screen.excess(stack)
        return np.where(excess > 0, self._infeasible_db + excess, levels)

    def array(self, placement: Placement, drive: Drive = EQUAL) -> Array:
        return searched_array(self.problem.ports.layout_of(placement), self.problem.placed(placement), drive)

    def sidelobes_db(self, array: Array) -> float:
        """The level, whatever the beam's width."""
        is_rounded_cone = array.phase_bits and array.directions.scan  # a few beams would say little
        return (worst_lobe if is_rounded_cone else served_lobe)(array, objective_patches).level_db

    def level_db(self, placement: Placement, drive: Drive = EQUAL) -> float:
        """Without counting it or keeping it."""
        problem, array = self.problem, self.array(placement, drive)
        if self._screen and self._screen.is_exact and drive.weights is None:
            excess = float(self._screen.excess(array.layout.reshape(1, -1))[0])
        else:
            excess = beamwidth_excess(beamwidths_of(array), problem) if problem.beamwidth else 0.0
        if drive.weights is not None and problem.drive.is_chosen:
            efficiency = taper_efficiency(array.unrounded.sources(1))
            excess += max(problem.drive.min_efficiency - 1e-9 - efficiency, 0)
        excess += ripple_excess_db(array) if drive.sources(1).sum() else math.inf
        return self._infeasible_db + excess if excess > 0 else self.sidelobes_db(array)

    def consider(self, placement: Placement, drive: Drive = EQUAL) -> float:
        """Keep a feasible placement that a search found by a cost of its own, if it is the best so far."""
        self.offer(placement, level_db := self.level_db(placement, drive), drive)
        return level_db

    def offer(self, placement: Placement, level_db: float, drive: Drive = EQUAL) -> None:
        if level_db < self.best_db:
            self.best_db = float(level_db)
            self.best = placement.copy()
            self.best_drive = drive

    def restart_from(self, placement: Placement, drive: Drive = EQUAL) -> None:
        """Make this the best, whatever came before."""
        self.best_db = math.inf
        self.consider(placement, drive)

    @property
    def has_cone(self) -> bool:
        """Whether a few beams stand for a scan cone, as with coupling, so that others may be worse."""
        return bool(self.problem.antenna.coupling and self.problem.region.scan)

    def take_in_worst_beams(self) -> bool:
        """From now on, also serve those under which the best so far is higher. False if there are none."""
        assert self.best is not None
        best = Solution(self.best, self.best_drive)
        lobes = higher_lobes(self.array(*best), objective_patches, self.best_db + _WORSE_DB)
        self._reviewed.append((max([self.best_db, *(lobe.level_db for lobe in lobes.values())]), best))
        served = self.problem.region.beams
        beams = tuple(dict.fromkeys([*served, *(condition.beam for condition in lobes)]))[:MAX_BEAMS]
        if beams == served:
            return False
        self.problem = self.problem.on_the_same_ports(beams=beams)
        self._known.clear()
        self.restart_from(*best)
        return True

    def round_the_cone(self, problem: Problem) -> None:
        """From now on, score by this problem, which has phase bits as well."""
        assert self.best is not None
        self.problem = problem
        self.restart_from(self.best, self.best_drive)

    def settle(self) -> None:
        """At the end: the best over the whole cone, of the last and of those that were reviewed before."""
        self.take_in_worst_beams()
        self.best_db, (self.best, self.best_drive) = min(self._reviewed, key=lambda each: each[0])
