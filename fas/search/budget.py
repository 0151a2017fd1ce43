"""A run's budget of steps or seconds, and the history of how it was spent. Every algorithm uses it alike."""

from __future__ import annotations

import copy
import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fas.compiled.entries import working_seconds
from fas.search.objective import Objective
from fas.search.result import HISTORY

Progress = Callable[[float, float], bool | None]  # (fraction done, best dB) -> True to stop
_MOST_RECORDS = 200_000
_FAST_DB, _LONE_JUMP_DB = 0.4, 1.0  # for twice the evaluations; a smaller jump alone may be luck
NO_LOBES_DB = -300.0  # stands for −inf where levels are subtracted
_RECORD_GROWTH = 1.01  # without a better layout, the steps must grow this much to earn a record


@dataclass
class _Counter:
    planned: int
    done: int = 0


class _Share(NamedTuple):
    """Where a part begins, and how much of its whole it takes."""

    whole: Budget
    used: float
    done: int
    share: float
    least: float  # steps
    most: float


@dataclass
class _Account:
    """What all parts of one budget share."""

    started: float
    steps: _Counter  # those of the algorithm itself, which the history shows
    reported: float = 0.0  # the fraction done
    stopped: bool = False
    records: list[tuple[int, int, float, float, float, float]] = field(default_factory=list)
    recorded_steps: int = 0
    recorded_db: float = math.inf
    has_converged: bool = False


class Budget:
    """`steps` of the algorithm's own kind, or `seconds` of CPU time in their place.

    A search loops `while budget.lasts()` and calls `spend`. One that works in stages gives each a `part`.
    A share suits an ample budget; a part's `least` and `most` steps adapt it to the problem and the machine.
    """

    def __init__(
        self, objective: Objective, steps: int, seconds: float | None = None, progress: Progress | None = None
    ) -> None:
        self.objective = objective
        self.seconds = seconds
        self._steps = _Counter(steps)
        self._progress = progress
        self._account = _Account(working_seconds(), self._steps)
        self._share: _Share | None = None
        self._owes_answer = True

    @property
    def done(self) -> int:
        """Steps so far, over all parts."""
        return self._steps.done

    @property
    def cpu_seconds(self) -> float:
        return working_seconds() - self._account.started

    @property
    def used(self) -> float:
        """The fraction of the whole budget that is gone."""
        if self.seconds:
            return min(self.cpu_seconds / self.seconds, 1.0)
        return self.done / self._steps.planned if self._steps.planned else 1.0

    def _end(self, used: float) -> float:
        """The fraction of the whole at which this part ends, at the pace that it has had up to `used`."""
        if self._share is None:
            return 1.0
        whole, begun, done, share, least, most = self._share
        limit = whole._end(used)
        end = begun + share * (limit - begun)
        if not self.seconds:
            pace = 1 / max(self._steps.planned, 1)
        elif self.done > done:
            pace = max(used - begun, 1e-12) / (self.done - done)
        else:
            return limit if least else end
        return min(max(end, begun + least * pace), begun + most * pace, limit)

    @property
    def left(self) -> float:
        """The fraction of the whole budget that this part still has."""
        used = self.used
        return max(self._end(used) - used, 0.0)

    def fraction_since(self, used: float) -> float:
        """How much of the way from `used` to this part's end is gone."""
        now = self.used
        return min((now - used) / max(self._end(now) - used, 1e-12), 1.0)

    def part(self, share: float = 1.0, least: float = 0, most: float = math.inf) -> Budget:
        """This share of what is left; but `least` steps if that holds them, and no more than `most`."""
        part = copy.copy(self)
        part._share = _Share(self, self.used, self.done, share, least, most)
        return part

    def part_between(self, share: float, most_share: float, least: float) -> Budget:
        """`share` of what is left, or up to `most_share` of it if `least` steps need more."""
        return self.part(most_share).part(share / most_share, least)

    def parts(self, count: int) -> Iterator[Budget]:
        """Equal parts. What one leaves unspent goes to those after it."""
        for left in range(count, 0, -1):
            if self.lasts():
                yield self.part(1 / left)

    def leaving_time(self, share: float, least: int = 0) -> Budget:
        """All the steps; but under `seconds`, this share of the time is left for what comes afterwards."""
        return self.part(1 - share, least) if self.seconds else self

    def beforehand(self, share: float, most: int) -> Budget:
        """For a cheaper problem that comes first.

        Under `seconds` it is a part. Else its steps are cheap or few, and come on top of the algorithm's own.
        """
        if self.seconds:
            early = self.part(share, most=most)
        else:
            early = self.afterwards(min(round(share * self.left * self._steps.planned), most))
        return early.without_answer()

    def apart(self, objective: Objective, share: float, most: int) -> Budget:
        """As `beforehand`, but for a run of its own on another problem."""
        if self.seconds:
            return Budget(objective, most, max(share * self.left * self.seconds, 1e-9)).part(most=most)
        return Budget(objective, min(round(share * self.left * self._steps.planned), most))

    def without_answer(self) -> Budget:
        """The same, but it may end before the run has an answer."""
        same = copy.copy(self)
        same._owes_answer = False
        return same

    def afterwards(self, steps: int = sys.maxsize) -> Budget:
        """Further steps, on top of the algorithm's own; under `seconds`, the time that is left."""
        further = copy.copy(self)
        if not self.seconds:
            further._steps = _Counter(steps)
            further._share = None
        return further

    def lasts(self) -> bool:
        """It always does until the run has an answer."""
        account, best_db = self._account, self.objective.best_db
        if self.objective.best is None:
            if self._owes_answer:
                return True
        elif best_db < account.recorded_db or account.steps.done > account.recorded_steps * _RECORD_GROWTH:
            self.record()
        used = self.used
        if self._progress and used < 1 and not account.stopped:
            account.reported = max(account.reported, used)
            account.stopped = bool(self._progress(account.reported, best_db))
        return used < self._end(used) - 1e-12 and not account.stopped

    def allow(self, steps: int) -> int:
        """As many of these steps as are left, and at least one."""
        if self.seconds:
            return steps
        return max(min(steps, math.ceil(self._end(self.used) * self._steps.planned - 1e-6) - self.done), 1)

    def spend(self, steps: int, evaluations: int = 0) -> None:
        """`evaluations` are those of a search's own cost; the objective counts what it scores itself."""
        self._steps.done += steps
        self.objective.evaluations += evaluations

    def spend_up_to(self, steps: int) -> None:
        """Those of these steps that are left, each as one evaluation."""
        allowed = self.allow(steps)
        self.spend(allowed, evaluations=allowed)

    def record(self, mean_db: float = math.nan, diversity: float = math.nan) -> None:
        """Add where the run stands to the history, unless that is its last record already."""
        account, objective = self._account, self.objective
        done = account.steps.done
        if account.records and (done, objective.best_db) == (account.recorded_steps, account.recorded_db):
            return
        if len(account.records) >= _MOST_RECORDS:
            del account.records[1::2]
        account.recorded_steps = done
        account.recorded_db = objective.best_db
        account.records.append(
            (done, objective.evaluations, self.cpu_seconds, objective.best_db, mean_db, diversity)
        )

    def raise_history(self) -> None:
        """Raise earlier records to the present best: they had unrounded phases, or too few beams."""
        best_db = self.objective.best_db
        records = self._account.records
        records[:] = [(*each[:3], max(each[3], best_db), *each[4:]) for each in records]

    def note_convergence(self) -> None:
        """For a search that gains most at its planned end, where the history cannot tell that it is done."""
        self._account.has_converged = True

    def late_gain_db(self) -> float:
        """What the second half of the evaluations gained, if the level was still falling fast; else 0."""
        history = self.history()
        if self._account.has_converged or self._account.stopped or not history.evaluations[-1]:
            return 0.0
        marks = np.array([0.5, 0.75, 1]) * history.evaluations[-1]
        levels_db = np.maximum(history.best_db, NO_LOBES_DB)
        half, late, end = levels_db[np.maximum(np.searchsorted(history.evaluations, marks, "right") - 1, 0)]
        gains = np.count_nonzero(np.diff(levels_db[levels_db <= half]) < 0)
        is_fast = half - end > (_FAST_DB if gains > 1 else _LONE_JUMP_DB)
        return float(half - end) if is_fast and late > end else 0.0

    def history(self) -> np.recarray:
        return np.array(self._account.records, HISTORY).view(np.recarray)
