"""About how long a run takes and how much memory it needs, from the size of its arithmetic.

The times are those of one nominal machine, so that a study has the same jobs on every one.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from fas.model.ports.grid import Grid
from fas.model.problem import Problem
from fas.search.parameters import MOST_VARIABLES, Steps
from fas.search.registry import Method

_SECONDS_PER_TERM = 3e-11
SECONDS_PER_RUN = 0.02
_FIT_SECONDS, _STEP_SECONDS = 0.2, 1e-4  # of a drive's fit, and of a step that chooses it, at any size
_FIT_TERMS, _FIT_BYTES = 500, 200  # times the cube and the square of the fit's variables
BASE_MEMORY_MB = 700
COMPILE_SECONDS = 30.0
_REPORT_SECONDS, _REPORT_SECONDS_A_RUN = 25.0, 0.01


class Estimate(NamedTuple):
    seconds: float
    memory_mb: float


def estimate(problem: Problem, method: Method) -> Estimate:
    grid, region, antenna = problem.geometry, problem.region, problem.antenna
    parameters, tilt = method.parameters, region.tilt
    view, band = math.sin(math.radians(region.field_of_view)), 1 + antenna.bandwidth / 2
    reach = (view + math.sin(math.radians(tilt))) * band * (2 if region.quiet_zones else 1)
    samples = math.prod(max(3.5 * size, 20) * reach + 12 for size in grid.aperture)
    patches = (2 if tilt > region.scan else 1) * len(region.beams) * (1 + len(region.quiet_zones))
    active = problem.active
    ports = math.prod(problem.ports.shape)
    rows = grid.nx / 2 if isinstance(grid, Grid) else ports
    evaluation = samples * (rows + 60 * patches) * _SECONDS_PER_TERM + ports * 2e-9 + 4e-6
    tables = samples * 8 * (12 + 2 * patches) + rows * math.sqrt(samples) * 100 + ports * 200
    if problem.ports.is_free:
        evaluation = samples * active * _SECONDS_PER_TERM * (2.2 if all(grid.aperture) else 0.7) + 3e-5
        tables += active * math.sqrt(samples) * 200
    if antenna.coupling:
        frequencies = len(antenna.frequency_ratios)
        drives = frequencies * len(region.served_beams)
        # tabu updates the currents, where the other algorithms solve for them afresh.
        updates = isinstance(parameters, Steps)
        solving = active * ports * 5e-11 if updates else active**3 * 7e-11 + active**2 * 3e-8
        evaluation = drives * (evaluation * (2 if updates else 16) + 5e-5) + frequencies * solving
        tables = tables * 8 * drives + frequencies * active * (8 * ports + 64 * active)
    elif problem.rounds_each_beam and not region.scan:
        evaluation *= 16 * len(region.beams) if not isinstance(parameters, Steps) else 1
        tables *= 8 * len(region.beams)
    seconds = 0.0 if problem.ports.are_kept else parameters.work(problem) * evaluation
    if problem.drive.is_chosen:
        variables = min(active * (1 + problem.drive.varies_phases), MOST_VARIABLES)
        seconds += 2 * (_FIT_SECONDS + _FIT_TERMS * variables**3 * _SECONDS_PER_TERM)
        tables += _FIT_BYTES * variables**2
        if problem.drive.phase_bits or (method.chooses_drive and not problem.ports.are_kept):
            seconds += parameters.phase_steps * (_STEP_SECONDS + 10 * evaluation)
    seconds = parameters.seconds or seconds
    population = 4 * getattr(parameters, "population", 0) * ports * parameters.bytes_a_gene
    return Estimate(seconds + SECONDS_PER_RUN, BASE_MEMORY_MB + 2 * (tables + population) / 1e6)


def report_seconds(runs: int) -> float:
    """To collect and draw a study."""
    return _REPORT_SECONDS + _REPORT_SECONDS_A_RUN * runs
