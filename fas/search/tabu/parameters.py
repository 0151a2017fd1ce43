"""The parameters of `tabu`."""

from __future__ import annotations

from pydantic import Field

from fas.model.problem import Problem
from fas.model.settings import Whole
from fas.search.parameters import Parameters
from fas.support.errors import InputError

MAX_COUPLED_PAIRS = 200_000_000  # active × candidate ports × frequencies, at 8 bytes each


class Tabu(Parameters):
    moves_ports = True

    steps: Whole = Field(
        20_000, ge=1, le=10**10, description="Moves of one or two ports, or of all free ones."
    )

    def check(self, problem: Problem) -> None:
        if problem.antenna.coupling and not problem.ports.is_free:
            pairs = problem.active * len(problem.grid.positions) * len(problem.antenna.frequency_ratios)
            if pairs > MAX_COUPLED_PAIRS:
                raise InputError(
                    f"with coupling, tabu takes {MAX_COUPLED_PAIRS:,} pairs of an active and a candidate "
                    f"port, not {pairs:,}; use a coarser grid or spacing: free.",
                    "coupling",
                )

    def work(self, problem: Problem) -> float:
        return 4 * self.steps
