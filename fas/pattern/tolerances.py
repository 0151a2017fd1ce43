"""What is left of a layout's PSLL when ports fail or are driven inexactly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from fas.model.drive import Drive
from fas.model.numpy_types import Floats
from fas.model.settings import Real, Settings, Whole
from fas.pattern.array import Array
from fas.pattern.description import spread_text


class Errors(Settings):
    failures: Real = Field(0.0, ge=0, lt=1, description="Chance, from 0 to below 1, that a port is dead.")
    phase_error: Real = Field(0.0, ge=0, le=90, description="RMS phase error of a port, in degrees.")
    amplitude_error: Real = Field(0.0, ge=0, le=10, description="RMS amplitude error of a port, in dB.")
    trials: Whole = Field(1000, ge=1, le=1_000_000, description="Monte Carlo trials.")
    seed: Whole = Field(0, ge=0, description="Seed of the Monte Carlo.")


@dataclass(frozen=True, eq=False, repr=False)
class Tolerance:
    """What `fas.tolerance` returns: the `psll_db` of every trial, with their `median_db` and `p95_db`."""

    median_db: float
    p95_db: float
    psll_db: Floats

    def __repr__(self) -> str:
        return f"PSLL in {len(self.psll_db):,} trials: {spread_text(self.median_db, self.p95_db)}"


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
