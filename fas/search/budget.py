"""A run's budget of steps or seconds, and the history of how it was spent. Every algorithm uses it alike."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from fas.compiled.decorators import working_seconds
from fas.search.objective import Objective
from fas.search.result import HISTORY

Progress = Callable[[float, float], bool | None]  # (fraction done, best dB) -> True to stop
_MOST_RECORDS = 200_000
_RECORD_GROWTH = 1.01  # without a better layout, the steps must grow this much to earn a record


@dataclass
class _Account:
    """What all parts of one budget share."""

    started: float
    steps: int = 0
    stopped: bool = False
    records: list[tuple[int, int, float, float, float, float]] = field(default_factory=list)
    recorded_steps: int = 0
    recorded_db: float = math.inf


class Budget:
    """`steps` of the algorithm's own kind, or `seconds` of CPU time in their place.

    A search loops `while budget.lasts()` and calls `spend`. One that works in stages gives each a `part`.
    """

    def __init__(
        self, objective: Objective, steps: int, seconds: float | None = None, progress: Progress | None = None
    ) -> None:
        self.objective = objective
        self.seconds = seconds
        self._planned = steps
        self._progress = progress
        self._account = _Account(working_seconds())
        self._end = 1.0  # the fraction of the whole at which this part ends

    @property
    def done(self) -> int:
        """Steps so far, in the whole run."""
        return self._account.steps

    @property
    def cpu_seconds(self) -> float:
        return working_seconds() - self._account.started

    @property
    def used(self) -> float:
        """The fraction of the whole budget that is gone."""
        if self.seconds:
            return min(self.cpu_seconds / self.seconds, 1.0)
        return self.done / self._planned if self._planned else 1.0

    def part(self, share: float) -> Budget:
        """This share of what is left."""
        part, used = copy.copy(self), self.used
        part._end = used + share * (self._end - used)
        return part

    def parts(self, count: int) -> Iterator[Budget]:
        """Equal parts. What one leaves unspent goes to those after it."""
        for left in range(count, 0, -1):
            if self.lasts():
                yield self.part(1 / left)

    def lasts(self) -> bool:
        """It always does until the run has an answer."""
        account, best_db = self._account, self.objective.best_db
        if self.objective.best is None:
            return True
        if best_db < account.recorded_db or self.done > account.recorded_steps * _RECORD_GROWTH:
            self.record()
        used = self.used
        if self._progress and used < 1 and not account.stopped:
            account.stopped = bool(self._progress(used, best_db))
        return used < self._end - 1e-12 and not account.stopped

    def allow(self, steps: int) -> int:
        """As many of these steps as are left, and at least one."""
        if self.seconds:
            return steps
        return max(min(steps, math.ceil(self._end * self._planned - 1e-6) - self.done), 1)

    def spend(self, steps: int, evaluations: int = 0) -> None:
        """`evaluations` are those of a search's own cost; the objective counts what it scores itself."""
        self._account.steps += steps
        self.objective.evaluations += evaluations

    def spend_up_to(self, steps: int) -> None:
        """Those of these steps that are left, each as one evaluation."""
        allowed = self.allow(steps)
        self.spend(allowed, evaluations=allowed)

    def record(self, mean_db: float = math.nan, diversity: float = math.nan) -> None:
        """Add where the run stands to the history, unless that is its last record already."""
        account, objective = self._account, self.objective
        if account.records and (self.done, objective.best_db) == (
            account.recorded_steps,
            account.recorded_db,
        ):
            return
        if len(account.records) >= _MOST_RECORDS:
            del account.records[1::2]
        account.recorded_steps = self.done
        account.recorded_db = objective.best_db
        account.records.append(
            (self.done, objective.evaluations, self.cpu_seconds, objective.best_db, mean_db, diversity)
        )

    def history(self) -> np.recarray:
        return np.array(self._account.records, HISTORY).view(np.recarray)
