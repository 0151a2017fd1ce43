"""The parameters of `ift`."""

from __future__ import annotations

from pydantic import Field

from fas.model.problem import Problem
from fas.model.settings import Real, Whole
from fas.search.parameters import Parameters


class Fourier(Parameters):
    trials: Whole = Field(20, ge=1, le=1_000_000, description="Independent thinnings.")
    iterations: Whole = Field(
        500, ge=1, le=1_000_000, description="Iterations from the start down to M ports."
    )
    start_fill: Real = Field(0.9, gt=0, le=1, description="Share of the ports that a thinning starts with.")
    clip_db: Real | None = Field(
        None, lt=0, description="Level to clip the sidelobes to; by default the trials try a range of levels."
    )

    def planned_steps(self, problem: Problem) -> int:
        return self.trials

    def work(self, problem: Problem) -> float:
        return 4 * self.trials * self.iterations
