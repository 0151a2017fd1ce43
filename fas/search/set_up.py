"""About how long a run takes before its first step, and to score its answer."""

from __future__ import annotations

import math

from fas.model.problem import Problem

# On one core of the machine of docs/performance.md.
_SECONDS_A_LOBE = 1e-5  # for the tables of one beam or zone
_OFF_A_GRID = 3
_SECONDS_A_SOLVE = 1e-10  # of coupled currents, times the cube of the ports


def set_up_seconds(problem: Problem) -> float:
    region, antenna = problem.region, problem.antenna
    reach = (1 + math.sin(math.radians(region.tilt))) * (1 + antenna.bandwidth / 2)
    lobes = math.prod(2 * max(size, 1) * reach for size in problem.geometry.aperture)
    tables = _SECONDS_A_LOBE * lobes * len(region.beams) * (1 + len(region.quiet_zones))
    tables *= _OFF_A_GRID if problem.ports.is_free else 1
    if not antenna.coupling:
        return tables
    drives = 8 * len(region.served_beams)  # complex currents need both half planes, sampled more finely
    return len(antenna.frequency_ratios) * (drives * tables + 2 * _SECONDS_A_SOLVE * problem.active**3)
