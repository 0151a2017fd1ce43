"""What a user should know before a run. No run imports it, so a change of its words repeats none."""

from __future__ import annotations

from fas.model.antenna.as_read import antenna_warnings
from fas.model.grating import grating_warning
from fas.model.problem import Problem
from fas.search.registry import Method
from fas.search.set_up import set_up_seconds


def search_warnings(method: Method, problem: Problem) -> list[str]:
    ports, seconds = problem.ports, method.parameters.seconds
    warnings = antenna_warnings(problem.antenna)
    if grating := grating_warning(problem.geometry, problem.region, problem.antenna):
        warnings.append(grating)
    if ports.are_kept and not method.chooses_drive:
        warnings.append(
            f"moves: 0 keeps the start's ports, so {method.name} has none to choose and does not run."
        )
    if ports.has_start and not ports.are_kept and not ports.is_free and ports.allowed.sum() == ports.active:
        warnings.append(
            "every port that may be on is needed, so none can move; give further ports, or spacing: free "
            "with a min_distance."
        )
    if seconds and (needed := set_up_seconds(problem)) > max(2 * seconds, seconds + 1):
        warnings.append(
            f"setting this problem up takes about {needed:.0f} s or more, so the run will far exceed "
            f"seconds = {seconds:g} and hardly search; allow {10 * round(needed):,} s or more."
        )
    return warnings
