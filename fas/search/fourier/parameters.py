"""The parameters of `ift`."""

from __future__ import annotations

from fas.model.problem import Problem
from fas.model.settings import Real, Topic, Whole, setting
from fas.search.parameters import Parameters


class Fourier(Parameters):
    trials: Whole = setting(
        20, "Independent thinnings.", Topic.FOURIER, ge=1, le=1_000_000, phrase="the number of trials"
    )
    iterations: Whole = setting(
        500,
        "Iterations from the start down to M ports.",
        Topic.FOURIER,
        ge=1,
        le=1_000_000,
        phrase="the number of iterations",
    )
    start_fill: Real = setting(
        0.9, "Share of the ports that a thinning starts with.", Topic.FOURIER, gt=0, le=1
    )
    clip_db: Real | None = setting(
        None,
        "Level to clip the sidelobes to; by default the trials try a range of levels.",
        Topic.FOURIER,
        lt=0,
    )

    def planned_steps(self, problem: Problem) -> int:
        return self.trials

    def work(self, problem: Problem) -> float:
        return 4 * self.trials * self.iterations
