"""The settings that every algorithm shares."""

from __future__ import annotations

import sys
from typing import Any, ClassVar, Self

from fas.model.ports.grid import HALF_WAVE, Grid
from fas.model.problem import Problem
from fas.model.settings import Real, Settings, Topic, Whole, setting
from fas.support.errors import InputError

DEFAULT_STEPS = 20_000
# For a single walk with the box. More gain under 0.1 dB on the grids of config/sweep.yaml.
_WALK_STEPS_A_PORT, _LEAST_WALK_STEPS = 35, 7000
_SHAPING_STEPS_A_PORT = 100  # likewise for a coverage, on that of benchmarks/masks.py
MOST_VARIABLES = 2100  # of the exact fit of a drive, whose work grows with their cube
MAX_GENES = 1_000_000_000  # population × ports
MAX_COUPLED_PAIRS = 200_000_000  # active × candidate ports × frequencies, at 8 bytes each


class Seeds(Settings):
    seed: Whole = setting(0, "The same seed gives the same run.", Topic.SEARCH, ge=0, lt=2**53)
    restarts: Whole = setting(
        1,
        "Runs with seeds counting up from seed, on all cores; the best is kept.",
        Topic.SEARCH,
        ge=1,
        le=10_000,
    )


class Parameters(Settings):
    bytes_a_gene: ClassVar[int] = 1

    seconds: Real | None = setting(
        None,
        "CPU seconds to search, in place of a count; such runs do not repeat.",
        Topic.SEARCH,
        gt=0,
        le=1e7,
        phrase="the number of seconds",
    )

    def in_use(self) -> dict[str, Any]:
        """The parameters that bear on the result."""
        return {name: value for name, value in self if value is not None}

    def check(self, problem: Problem) -> None:
        """Refuse, before any work, a problem that the algorithm cannot take."""

    def on(self, problem: Problem) -> Self:
        """With the defaults that depend on the problem filled in."""
        return self

    def planned_steps(self, problem: Problem) -> int:
        """The budget, unless `seconds` replaces it."""
        return sys.maxsize

    @property
    def phase_steps(self) -> int:
        """Those of the choice of phase bits."""
        return DEFAULT_STEPS

    def work(self, problem: Problem) -> float:
        """About how many evaluations' worth of time a run takes; it sizes the jobs of a study."""
        return 30_000


class Steps(Parameters):
    """The budget of auto, tabu, descent and weights."""

    steps: Whole | None = setting(
        None,
        "Of auto, tabu and descent: moves of one or two ports, or all free ones; 7,000 to 20,000 if unset.",
        Topic.SEARCH,
        ge=1,
        le=10**10,
        phrase="the number of steps",
    )

    def check(self, problem: Problem) -> None:
        if problem.ports.is_free or not problem.antenna.coupling:
            return
        pairs = problem.active * len(problem.grid.positions) * len(problem.antenna.frequency_ratios)
        if pairs > MAX_COUPLED_PAIRS:
            raise InputError(
                f"with coupling, tabu takes {MAX_COUPLED_PAIRS:,} pairs of an active and a candidate "
                f"port, not {pairs:,}; use a coarser grid or spacing: free.",
                "coupling",
            )

    def on(self, problem: Problem) -> Self:
        return self.model_copy(update={"steps": self.planned_steps(problem)})

    def planned_steps(self, problem: Problem) -> int:
        if self.steps is None and problem.region.coverage:
            return min(max(_SHAPING_STEPS_A_PORT * problem.active, _LEAST_WALK_STEPS), DEFAULT_STEPS)
        if self.steps is None and _is_one_walk_with_the_box(problem):
            return min(max(_WALK_STEPS_A_PORT * problem.active, _LEAST_WALK_STEPS), DEFAULT_STEPS)
        return self.steps or DEFAULT_STEPS

    @property
    def phase_steps(self) -> int:
        return self.steps or DEFAULT_STEPS

    def work(self, problem: Problem) -> float:
        return 4 * self.planned_steps(problem)


def _is_one_walk_with_the_box(problem: Problem) -> bool:
    """Whether all steps go to one walk over a grid, and none to stages, races, coupling or a drive."""
    grid, lobe = problem.geometry, problem.region.mainlobe
    if lobe.shape != "box" or lobe.half_widths:
        return False
    if not isinstance(grid, Grid) or min(grid.spacing) <= HALF_WAVE / 2 or problem.sites.have_rivals:
        return False
    has_stages = problem.beamwidth or problem.at_most
    return not (has_stages or problem.ports.has_start or problem.antenna.coupling or problem.drive.is_chosen)


class Populations(Parameters):
    """The budget of the GAs and of `random`, so that the same two numbers give the same evaluations."""

    population: Whole = setting(100, "Layouts in a generation.", Topic.POPULATIONS, ge=2, le=100_000)
    generations: Whole = setting(
        300,
        "Generations after the first, random one.",
        Topic.POPULATIONS,
        ge=0,
        le=1_000_000,
        phrase="the number of generations",
    )

    def check(self, problem: Problem) -> None:
        if self.population * len(problem.grid.positions) > MAX_GENES:
            raise InputError(f"population × ports is past {MAX_GENES:,}; lower the population.", "population")

    def planned_steps(self, problem: Problem) -> int:
        return self.generations

    def work(self, problem: Problem) -> float:
        return self.population * (self.generations + 1)
