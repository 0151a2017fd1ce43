"""What is left of a layout's PSLL when ports fail or are driven inexactly."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from fas.model.arrays import Floats
from fas.model.drive import Drive
from fas.model.keys import PatternSettings
from fas.model.ports.grid import Geometry
from fas.model.problem import Problem
from fas.model.settings import Real, Settings, Whole
from fas.pattern.array import Array, as_array


class Errors(Settings):
    failures: Real = Field(0.0, ge=0, lt=1, description="Chance, from 0 to below 1, that a port is dead.")
    phase_error: Real = Field(0.0, ge=0, le=90, description="RMS phase error of a port, in degrees.")
    amplitude_error: Real = Field(0.0, ge=0, le=10, description="RMS amplitude error of a port, in dB.")
    trials: Whole = Field(1000, ge=1, le=1_000_000, description="Monte Carlo trials.")
    seed: Whole = Field(0, ge=0, description="Seed of the Monte Carlo.")


@dataclass(frozen=True, eq=False)
class Tolerance:
    median_db: float
    p95_db: float
    psll_db: Floats = field(repr=False)  # of every trial


def tolerance(
    layout: ArrayLike, grid: Geometry | Problem, *, weights: ArrayLike | None = None, **settings: Any
) -> Tolerance:
    """A seeded Monte Carlo of the PSLL, relative to each trial's own level in the beam's direction.

    `settings`: failures (a chance per port), phase_error (degrees RMS), amplitude_error (dB RMS), trials,
    seed, and the region as for `psll`. Errors are independent and normal. A trial keeps at least one port.
    They act on the sources, so with coupling a dead port stays in place behind its source's resistance.

    >>> from fas import Grid
    >>> tolerance(np.ones((10, 10)), Grid(10, 10), phase_error=10, trials=50).p95_db > -12.97
    True
    """
    region = {key: settings.pop(key) for key in PatternSettings.model_fields if key in settings}
    return spread_of(as_array(layout, grid, weights, region), Errors(**settings))


def spread_of(array: Array, errors: Errors) -> Tolerance:
    meter, count = array.meter, len(array.points)
    intended = array.drive.sources(count)
    rng, levels = np.random.default_rng(errors.seed), np.empty(errors.trials)
    for trial in range(errors.trials):
        luck = rng.random(count)
        alive = (luck >= errors.failures) | (luck == luck[intended != 0].max())
        amplitude = 10 ** (rng.normal(0, errors.amplitude_error, count) / 20)
        phase = np.radians(rng.normal(0, errors.phase_error, count))
        levels[trial] = meter.level_db(array.layout, Drive(intended * alive * amplitude * np.exp(1j * phase)))
    median, p95 = np.percentile(levels, [50, 95], method="inverted_cdf")
    return Tolerance(float(median), float(p95), levels)
