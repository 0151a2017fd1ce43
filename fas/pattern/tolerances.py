"""What is left of a layout's PSLL when ports fail or are driven inexactly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fas.kernel.patches import sidelobe_patches
from fas.model.drive import Drive
from fas.model.numpy_types import Floats
from fas.model.settings import Real, Settings, Topic, Whole, setting
from fas.pattern.array import Array
from fas.pattern.description import spread_text
from fas.pattern.meter import higher_lobes, lobe_under, served_lobe


class Errors(Settings):
    failures: Real = setting(0.0, "Chance, from 0 to below 1, that a port is dead.", Topic.ERRORS, ge=0, lt=1)
    phase_error: Real = setting(0.0, "RMS phase error of a port, in degrees.", Topic.ERRORS, ge=0, le=90)
    amplitude_error: Real = setting(0.0, "RMS amplitude error of a port, in dB.", Topic.ERRORS, ge=0, le=10)
    trials: Whole = setting(1000, "Monte Carlo trials.", Topic.ERRORS, ge=1, le=1_000_000)
    seed: Whole = setting(0, "Seed of the Monte Carlo.", Topic.ERRORS, ge=0)


@dataclass(frozen=True, eq=False, repr=False)
class Tolerance:
    """What `fas.tolerance` returns: the `psll_db` of every trial, with their `median_db` and `p95_db`."""

    median_db: float
    p95_db: float
    psll_db: Floats

    def __repr__(self) -> str:
        return f"PSLL in {len(self.psll_db):,} trials: {spread_text(self.median_db, self.p95_db)}"


def spread_of(array: Array, errors: Errors) -> Tolerance:
    count = len(array.positions)
    intended = array.drive.sources(count)
    # Each trial has the served beams, and those that are worse without errors.
    worst = [lobe.under for lobe in higher_lobes(array, sidelobe_patches, served_lobe(array).level_db)]
    rng, levels = np.random.default_rng(errors.seed), np.empty(errors.trials)
    for trial in range(errors.trials):
        luck = rng.random(count)
        alive = (luck >= errors.failures) | (luck == luck[intended != 0].max())
        amplitude = 10 ** (rng.normal(0, errors.amplitude_error, count) / 20)
        phase = np.radians(rng.normal(0, errors.phase_error, count))
        drive = Drive(intended * alive * amplitude * np.exp(1j * phase))
        faulty = array.replaced(drive=drive)
        levels[trial] = max(
            lobe.level_db for lobe in (served_lobe(faulty), *(lobe_under(each, faulty) for each in worst))
        )
    median, p95 = np.percentile(levels, [50, 95], method="inverted_cdf")
    return Tolerance(float(median), float(p95), levels)
