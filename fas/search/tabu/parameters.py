"""What a tabu walk cannot take."""

from __future__ import annotations

from fas.model.problem import Problem
from fas.support.errors import InputError

MAX_COUPLED_PAIRS = 200_000_000  # active × candidate ports × frequencies, at 8 bytes each


def check_coupled_pairs(problem: Problem) -> None:
    pairs = problem.active * len(problem.grid.positions) * len(problem.antenna.frequency_ratios)
    if problem.antenna.coupling and pairs > MAX_COUPLED_PAIRS:
        raise InputError(
            f"with coupling, tabu takes {MAX_COUPLED_PAIRS:,} pairs of an active and a candidate "
            f"port, not {pairs:,}; use a coarser grid or spacing: free.",
            "coupling",
        )
