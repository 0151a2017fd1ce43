"""What is left of a layout's PSLL and gain when ports fail, are misplaced or are driven inexactly."""

from __future__ import annotations

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Any

import numba
import numpy as np

from fas.compiled.threads import one_thread
from fas.kernel.scorer import DrivenScorer
from fas.kernel.selections import objective_patches, sidelobe_patches
from fas.model.numpy_types import Complexes, Floats
from fas.model.ports.grid import Ports
from fas.model.settings import Real, Settings, Topic, Whole, parsed_by, setting
from fas.model.units import Length, parse_length
from fas.pattern.array import Array
from fas.pattern.cone import Cone
from fas.pattern.coverage import find_extremes
from fas.pattern.currents import currents_of, served_conditions, steering
from fas.pattern.description import describe_tolerance
from fas.pattern.meter import Selection, higher_lobes, patches_by_condition, served_lobe
from fas.support.errors import InputError
from fas.support.printing import aligned
from fas.support.progress import Bar

_SAME_DB = 0.01
_BATCH = 32  # trials that the threads share
_MOST_POSITION_ERROR = 0.25  # wavelengths; that is 90° of phase at the horizon, where phase_error ends too


class Errors(Settings):
    failures: Real = setting(0.0, "Chance, from 0 to below 1, that a port is dead.", Topic.ERRORS, ge=0, lt=1)
    phase_error: Real = setting(0.0, "RMS phase error of a port, in degrees.", Topic.ERRORS, ge=0, le=90)
    amplitude_error: Real = setting(0.0, "RMS amplitude error of a port, in dB.", Topic.ERRORS, ge=0, le=10)
    position_error: Annotated[Any, parsed_by(parse_length, str, float)] = setting(
        0.0, "RMS error of a port's x, and of its y: 0.02 (wavelengths) or 0.2mm.", Topic.ERRORS
    )
    target_db: Real | None = setting(
        None, "The level that a trial must meet to pass, besides any mask.", Topic.ERRORS, le=0
    )
    trials: Whole = setting(1000, "Monte Carlo trials.", Topic.ERRORS, ge=1, le=1_000_000)
    seed: Whole = setting(0, "Seed of the Monte Carlo.", Topic.ERRORS, ge=0)

    def at(self, frequency_hz: float | None) -> Errors:
        """With its length in wavelengths."""
        error = self.position_error
        error = error.in_wavelengths(frequency_hz) if isinstance(error, Length) else error
        if error > _MOST_POSITION_ERROR:
            raise InputError(
                f"position_error is {error:.3g} λ, past the limit of {_MOST_POSITION_ERROR}; check its unit.",
                "position_error",
            )
        return self.model_copy(update={"position_error": error})


@dataclass(frozen=True, eq=False, repr=False)
class Tolerance:
    """What `fas.tolerance` returns. docs/hardware.md defines each figure.

    Attributes:
        psll_db: That of every trial.
        median_db, p95_db: Their median and 95th percentile.
        gain_loss_db: The gain that each trial loses in the beam's direction.
        median_gain_loss_db, p95_gain_loss_db: Likewise.
        pass_rate: The share of the trials that meet `target_db` and any mask; NaN without either.
    """

    median_db: float
    p95_db: float
    psll_db: Floats
    median_gain_loss_db: float
    p95_gain_loss_db: float
    gain_loss_db: Floats
    pass_rate: float

    def __repr__(self) -> str:
        return aligned(describe_tolerance(vars(self)))


def spread_of(array: Array, errors: Errors) -> Tolerance:
    region, errors = array.directions, errors.at(array.frequency_hz)
    psll_db, gain_loss_db, ripple_excess_db = _trials(array, errors, sidelobe_patches)
    pass_rate = math.nan
    if errors.target_db is not None or region.has_mask:
        objective_db = psll_db
        if region.envelope or region.quiet_zones:
            objective_db = _trials(array, errors, objective_patches)[0]
        passes = ripple_excess_db == 0
        if region.envelope:  # the objective is then no level, but the margin's negative
            passes &= objective_db <= 0
        if errors.target_db is not None:
            passes &= (psll_db if region.envelope else objective_db) <= errors.target_db
        pass_rate = float(passes.mean())
    return Tolerance(*_spread(psll_db), *_spread(gain_loss_db), pass_rate)


def _spread(samples: Floats) -> tuple[float, float, Floats]:
    median, p95 = np.percentile(samples, [50, 95], method="inverted_cdf").tolist()
    return median, p95, samples


def _draws(array: Array, errors: Errors) -> Iterator[tuple[Complexes, Floats]]:
    """For each trial, a factor on each port's source, and how far the port stands from its place."""
    rng, is_fed = np.random.default_rng(errors.seed), array.amplitudes > 0
    count, places_rng = len(is_fed), rng.spawn(1)[0]
    for _ in range(errors.trials):
        luck = rng.random(count)
        alive = (luck >= errors.failures) | (luck == luck[is_fed].max())
        amplitude = 10 ** (rng.normal(0, errors.amplitude_error, count) / 20)
        phase = np.radians(rng.normal(0, errors.phase_error, count))
        yield alive * amplitude * np.exp(1j * phase), places_rng.normal(0, errors.position_error, (count, 2))


def _trials(array: Array, errors: Errors, select: Selection) -> Floats:
    """(level|gain lost|ripple's excess, trial) in dB, each under the worst of its beams and frequencies.

    Those are the served ones, and any that are worse without errors. In a cone of rounded beams, every high
    sidelobe has a beam of its own that raises it, so the tops of those count too.
    """
    region, antenna, points = array.directions, array.antenna, array.positions
    moves = bool(errors.position_error) and len(points) > 1
    served = served_conditions(region, antenna, array.rounds_each_beam or moves)
    served_db = served_lobe(array, select).level_db
    higher = higher_lobes(array, select, served_db)
    worse, worst_db = tuple(higher), max([served_db, *(lobe.level_db for lobe in higher.values())])
    patches = select(region, antenna, array.grid, None) if array.phase_bits and not antenna.coupling else ()
    cones = [Cone(array, patch).under_errors(worst_db + _SAME_DB) for patch in patches if patch.scan]
    groups = [served, worse] if worse else [served]
    grid, layout = (Ports(points), np.ones(len(points), bool)) if moves else (array.grid, array.layout)
    scorers = [
        DrivenScorer(grid, patches)
        for conditions in groups
        for patches in patches_by_condition(region, antenna, array.grid, select, conditions)
    ]

    def currents_with(faults: Complexes | float, shifts: Floats) -> Complexes:
        currents = np.concatenate([currents_of(array, conditions, faults) for conditions in groups])
        if moves:  # a port is still steered for its intended place
            for row, (ratio, beam) in zip(currents, served + worse, strict=True):
                row /= steering(antenna, [beam], ratio or 1.0, shifts)[:, 0]
        return currents

    def gains(currents: Complexes, faults: Complexes | float) -> Floats:
        return np.abs(currents.sum(axis=1)) ** 2 / np.square(np.abs(array.amplitudes * faults)).sum()

    intended = gains(currents_with(1.0, 0 * points), 1.0)

    def trial(draw: tuple[Complexes, Floats]) -> tuple[float, float, float]:
        faults, shifts = draw
        currents, excess_db = currents_with(faults, shifts), 0.0
        level_db = max(
            (scorer.moved(shifts) if moves else scorer).peak(layout, own)[0]
            for scorer, own in zip(scorers, currents, strict=True)
        )
        level_db = max([level_db, *(10 * math.log10(cone(faults, shifts) + 1e-30) for cone in cones)])
        if coverage := region.coverage:
            extremes = find_extremes(coverage, antenna, array.grid.aperture, points + shifts, currents[0])
            level_db, excess_db = level_db - 10 * math.log10(extremes.top), extremes.excess_db(coverage)
        return level_db, 10 * math.log10((intended / gains(currents, faults)).max()), excess_db

    draws, found = _draws(array, errors), list[tuple[float, float, float]]()
    with one_thread(), ThreadPoolExecutor(numba.get_num_threads()) as pool, Bar("trials") as bar:
        while batch := list(islice(draws, _BATCH)):
            found += pool.map(trial, batch)
            bar.show(len(found) / errors.trials, "")
    return np.transpose(found)
