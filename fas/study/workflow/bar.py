"""The bar of a study, which counts its runs as their files appear."""

from __future__ import annotations

import atexit
import threading
import time

from fas.model.units import duration
from fas.study.folders import RUNS, stored_seeds
from fas.study.plan.outlook import Runs
from fas.support.progress import Bar

_LOOK_SECONDS = 0.5


def follow_runs(missing: Runs) -> None:
    """Until the process ends."""
    bar = Bar()
    if missing and not bar.disable:
        atexit.register(bar.close)
        threading.Thread(target=_follow, args=(bar, missing), daemon=True).start()


def _follow(bar: Bar, missing: Runs) -> None:
    left, total = missing, sum(missing.values())
    first_end: tuple[float, float] | None = None  # the time and the work left then; compiling comes before
    while True:
        stored = {key: stored_seeds(RUNS, key) for key in {key for key, _ in left}}
        left = {(key, seed): seconds for (key, seed), seconds in left.items() if seed not in stored[key]}
        work, text = sum(left.values()), f"{len(missing) - len(left):,} of {len(missing):,} runs"
        if not left:
            text += "; collecting and drawing"
        elif work < total:
            then, work_then = first_end = first_end or (time.monotonic(), work)
            if work_then > work:
                text += f", about {duration((time.monotonic() - then) * work / (work_then - work))} left"
        bar.show(1 - work / total, text)
        time.sleep(_LOOK_SECONDS)
