"""The counted objective. It also keeps a run's best layout, history and budget, for every algorithm alike."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from fas.compiled.decorators import working_seconds
from fas.kernel.patches import objective_patches
from fas.model.arrays import Floats, Mask
from fas.model.problem import Problem
from fas.pattern.array import Array, array_of
from fas.pattern.beam import beamwidth_excess, beamwidths_of
from fas.pattern.meter import Meter, meter_for, objective_meter
from fas.search.result import HISTORY
from fas.search.width import WidthScreen

Progress = Callable[[float, float], bool | None]  # (fraction done, best dB) -> True to stop
Candidate = np.ndarray  # a flat layout, or the positions of free ports
_REMEMBERED_BYTES = 1 << 22
_MOST_RECORDS = 200_000
_TOO_WIDE_DB = 1.0


class Objective:
    """Levels are in dB: the PSLL, or a quiet zone's level plus its depth if that is higher.

    A beam wider than the problem's `beamwidth` scores above 0 dB, and the higher the wider it is.
    """

    def __init__(self, problem: Problem, seconds: float | None, progress: Progress | None = None) -> None:
        self.problem = problem
        self._screen = WidthScreen(problem) if problem.beamwidth and not problem.ports.is_free else None
        self.evaluations = 0
        self.best_db = math.inf
        self.best: Candidate | None = None
        self.seconds, self._progress = seconds, progress
        self._known: dict[bytes, float] = {}
        self._records: list[tuple[Any, ...]] = []
        self._started = working_seconds()

    @cached_property
    def _meter(self) -> Meter:
        return objective_meter(self.problem)

    def score(self, stack: Mask) -> Floats:
        """The levels of feasible, flat layouts; the best so far is kept."""
        levels = self.levels(stack)
        if len(stack):
            self.offer(stack[levels.argmin()], levels.min())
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
        if not self._screen:
            return self._meter.levels_db(stack)
        if not self._screen.is_exact:
            return np.array([self.level_db(layout) for layout in stack])
        excess = self._screen.excess(stack)
        return np.where(excess > 0, _TOO_WIDE_DB + excess, self._meter.levels_db(stack))

    def array(self, candidate: Candidate) -> Array:
        return array_of(self.problem.ports.layout_of(candidate), self.problem.placed(candidate))

    def sidelobes_db(self, array: Array) -> float:
        """The level, whatever the beam's width."""
        meter = meter_for(array.grid, array.region, array.antenna, objective_patches)
        return meter.lobe(array.layout, array.currents).level_db

    def level_db(self, candidate: Candidate) -> float:
        """Without counting it or keeping it."""
        array = self.array(candidate)
        if self._screen and self._screen.is_exact:
            excess = float(self._screen.excess(array.layout.reshape(1, -1))[0])
        else:
            excess = beamwidth_excess(beamwidths_of(array), self.problem) if self.problem.beamwidth else 0.0
        return _TOO_WIDE_DB + excess if excess > 0 else self.sidelobes_db(array)

    def consider(self, candidate: Candidate) -> float:
        """Keep a feasible candidate that a search found by a cost of its own, if it is the best so far."""
        self.offer(candidate, level_db := self.level_db(candidate))
        return level_db

    def offer(self, candidate: Candidate, level_db: float) -> None:
        if level_db < self.best_db:
            self.best_db, self.best = float(level_db), candidate.copy()

    @property
    def cpu_seconds(self) -> float:
        return working_seconds() - self._started

    def rounds(self, planned: int) -> Iterator[tuple[int, float]]:
        """Yield (1, 2, ..., fraction of the budget used) until `planned` rounds or the time are up."""
        for number in count(1):
            fraction = self.cpu_seconds / self.seconds if self.seconds else number / max(planned, 1)
            exhausted = fraction >= 1 if self.seconds else number > planned
            if self.best is not None and (exhausted or self.asked_to_stop(fraction)):
                return
            yield number, min(fraction, 1.0)

    def asked_to_stop(self, fraction: float) -> bool:
        return bool(self._progress and self._progress(fraction, self.best_db))

    def record(self, step: int, mean_db: float = math.nan, diversity: float = math.nan) -> None:
        if len(self._records) >= _MOST_RECORDS:
            del self._records[1::2]
        self._records.append((step, self.evaluations, self.cpu_seconds, self.best_db, mean_db, diversity))

    def history(self) -> np.recarray:
        return np.array(self._records, HISTORY).view(np.recarray)
