"""Warnings about figures that are right but easy to misread, each with its remedy."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fas.model.drive import taper_efficiency
from fas.model.grating import grating_warning
from fas.model.masks import Coverage
from fas.model.problem import Problem
from fas.model.region import FIRST_NULL
from fas.pattern.array import Array, filled_array
from fas.pattern.bounds import wider_beam_advice
from fas.pattern.coverage import extremes_of
from fas.pattern.evaluation import TIE_DB, Evaluation, evaluation_of, level_under
from fas.pattern.other_beams import other_beam_warning, other_tops
from fas.pattern.steering import idle_steering
from fas.pattern.widths import beamwidth_excess, beamwidths_of
from fas.support.printing import fixed

_AT_THE_LIMIT = 1.01  # times min_efficiency
SHRUNK = 1.2  # a beam this many times as wide as the filled aperture's


def array_warnings(array: Array) -> Iterator[str]:
    figures = evaluation_of(array)
    yield from idle_steering(array.positions, array.directions.beams)
    if grating := grating_warning(array.grid, array.directions, array.antenna, figures.psll_db):
        yield grating
    if array.directions.coverage:
        yield from _coverage_warnings(array, array.directions.coverage)
        return
    if warning := other_beam_warning(array, figures, explained=bool(grating)):
        yield warning
        return
    if figures.on_skirt:
        advice = wider_beam_advice(array.directions, array.grid, beamwidths_of(array))
        level = fixed(level_under(array, mainlobe=FIRST_NULL), " dB")
        yield (
            f"the main lobe's skirt sets the PSLL; to the first null it is {level}. In a search, {advice}."
        )
    if figures.margin_db < 0:
        yield (
            f"the pattern breaks the envelope by {-figures.margin_db:.2f} dB. In a search, let it begin "
            "further from the beam, or use more ports, a larger aperture or free amplitudes."
        )
    if not grating and array.directions.mainlobe.is_given and array.directions.mainlobe.shape != FIRST_NULL:
        true_db = level_under(array, mainlobe=FIRST_NULL)
        # A main lobe around several tops of the beam is meant to hide them.
        if true_db > figures.psll_db + TIE_DB and not len(other_tops(array)):
            yield (
                "the main lobe is so wide that it hides a sidelobe: to the first null the PSLL is "
                f"{true_db:.2f} dB, not {figures.psll_db:.2f}. Narrow mainlobe, or use mainlobe: first-null "
                "with a beamwidth."
            )


def _coverage_warnings(array: Array, coverage: Coverage) -> Iterator[str]:
    extremes = extremes_of(array)
    remedy = "In a search, allow more ripple or a wider transition, or use more ports or a freer drive."
    if (excess_db := extremes.ripple_db - coverage.ripple_db) > 0:
        yield f"the ripple misses ripple_db = {coverage.ripple_db:g} by {excess_db:.3g} dB. {remedy}"
    if extremes.overshoot_db:
        yield (
            f"in the transition, the pattern rises {extremes.overshoot_db:.2f} dB above the top of the "
            f"ripple, which counts as a missed ripple. {remedy}"
        )


def found_warnings(array: Array) -> list[str]:
    """For an array that a search found: its own, and what it says about its problem."""
    assert array.problem
    return [*array_warnings(array), *_problem_warnings(array, array.problem)]


def _problem_warnings(array: Array, problem: Problem) -> Iterator[str]:
    figures = evaluation_of(array)
    widths = (figures.beamwidth_u_deg, figures.beamwidth_v_deg)
    if excess := beamwidth_excess(widths, problem):
        yield (
            f"the beam misses beamwidth by {excess:.3g}°; allow a wider beam, or use a larger aperture, "
            "fewer ports or a longer search."
        )
    if problem.region.mainlobe.shape == FIRST_NULL and not problem.beamwidth:
        filled = beamwidths_of(filled_array(problem))
        widening = np.fmax.reduce(np.nan_to_num(widths, nan=180) / filled)
        if widening > SHRUNK:
            yield (
                f"the search shrank the array, as first-null alone rewards: its beam is {widening:.2f} times "
                "as wide as the filled aperture's. Give beamwidth to limit that."
            )
    if problem.drive.is_chosen:
        yield from _drive_warnings(taper_efficiency(array.drive.sources(1)), figures, problem)


def is_held_by_efficiency(efficiency: float, problem: Problem) -> bool:
    return problem.drive.is_chosen and efficiency < problem.drive.min_efficiency * _AT_THE_LIMIT


def _drive_warnings(efficiency: float, figures: Evaluation, problem: Problem) -> Iterator[str]:
    least = problem.drive.min_efficiency
    if problem.region.coverage:
        if is_held_by_efficiency(efficiency, problem):
            yield (
                "the guard against superdirective drives sets the level; to go lower, use a larger aperture "
                "or a wider transition."
            )
    elif efficiency < least - 1e-9:
        yield (
            f"the taper efficiency is {efficiency:.3f}, and no drive was found that meets min_efficiency = "
            f"{least:g}; lower that, or use more phase_bits."
        )
    elif is_held_by_efficiency(efficiency, problem):
        yield (
            f"min_efficiency = {least:g} sets the level; a lower one would lower it, at the cost of gain and "
            "of a drive that must be set more exactly."
        )
    if figures.unused:
        yield (
            f"{figures.unused} of the {figures.active} ports end at a weight of 0, and are unused; "
            + (
                "with coupling they still scatter, so they must stay in place."
                if problem.antenna.coupling
                else "they can be left out."
            )
        )
