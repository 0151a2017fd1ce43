"""The highest level in a region, for any drive: equal, weighted or coupled."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from fas.kernel.patches import Patch
from fas.kernel.scorer import DrivenScorer, Scorer, scorer_for
from fas.kernel.selections import objective_patches, sidelobe_patches, sub_bands
from fas.model.antenna.antenna import Antenna
from fas.model.conflicts import check_region
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry
from fas.model.problem import Problem
from fas.model.region import Region
from fas.pattern.array import Array
from fas.pattern.cone import Cone, band_ratios
from fas.pattern.coverage import reference_power
from fas.pattern.currents import Condition, currents_of, served_conditions
from fas.pattern.split import worst_split_beams
from fas.pattern.steering import angles_of

_MOST_CHECKED = 4  # of the lobes that were climbed in a scan cone

Patches = tuple[Patch, ...]
Selection = Callable[[Region, Antenna, Geometry | Area, float | None], Patches]  # at one f/f0, or at all


class Lobe(NamedTuple):
    level_db: float
    du: float
    dv: float
    condition: int  # its place in `Meter.patches`
    patches: Patches  # those of that condition
    currents: Complexes


def patches_by_condition(
    region: Region,
    antenna: Antenna,
    grid: Geometry | Area,
    select: Selection,
    conditions: tuple[Condition, ...],
) -> tuple[Patches, ...]:
    """One set for each; or without any, one for the whole region."""
    own = (select(region.with_beam(beam), antenna, grid, ratio) for ratio, beam in conditions)
    return tuple(own) or (select(region, antenna, grid, None),)


def condition_patches(problem: Problem) -> tuple[Patches, ...]:
    """Those of its objective, under its served conditions."""
    region, antenna = problem.region, problem.antenna
    conditions = served_conditions(region, antenna, problem.rounds_each_beam)
    return patches_by_condition(region, antenna, problem.geometry, objective_patches, conditions)


class Meter:
    def __init__(self, grid: Geometry, patches: tuple[Patches, ...]) -> None:
        self.grid = grid
        self.patches = patches

    @cached_property
    def scorer(self) -> Scorer:
        """For equal currents."""
        return scorer_for(self.grid, self.patches[0])

    @cached_property
    def _driven(self) -> list[DrivenScorer]:
        return [DrivenScorer(self.grid, patches) for patches in self.patches]

    def lobe(self, layout: Mask, currents: Complexes | None) -> Lobe:
        if currents is None:
            level_db, du, dv = self.scorer.peaks(layout)[0].tolist()
            return Lobe(level_db, du, dv, 0, self.patches[0], np.ones(np.count_nonzero(layout), complex))
        peaks = np.array(
            [each.peak(layout, drive) for each, drive in zip(self._driven, currents, strict=True)]
        )
        worst = int(peaks[:, 0].argmax())
        level_db, du, dv = peaks[worst].tolist()
        return Lobe(level_db, du, dv, worst, self.patches[worst], currents[worst])


_meter = lru_cache(maxsize=8)(Meter)


@lru_cache(maxsize=8)
def meter_for(
    grid: Geometry, region: Region, antenna: Antenna, select: Selection, by_beam: bool = False
) -> Meter:
    if select is sidelobe_patches:
        check_region(region, antenna, grid)
    conditions = served_conditions(region, antenna, by_beam)
    return _meter(grid, patches_by_condition(region, antenna, grid, select, conditions))


def served_lobe(array: Array, select: Selection = sidelobe_patches) -> Lobe:
    """What a search can afford: where the currents change, under the served beams and frequencies alone."""
    currents = None if array.has_equal_currents else currents_of(array)
    meter = meter_for(array.grid, array.directions, array.antenna, select, array.rounds_each_beam)
    lobe = meter.lobe(array.layout, currents)
    if not array.directions.coverage:
        return lobe
    return lobe._replace(level_db=lobe.level_db - 10 * math.log10(reference_power(array)))


def lobe_under(condition: Condition, array: Array, select: Selection = sidelobe_patches) -> Lobe:
    patches = patches_by_condition(array.directions, array.antenna, array.grid, select, (condition,))
    return _meter(array.grid, patches).lobe(array.layout, currents_of(array, (condition,)))


def worst_lobe(array: Array, select: Selection = sidelobe_patches) -> Lobe:
    """Over the whole cone and band."""
    lobe = served_lobe(array, select)
    return max([lobe, *higher_lobes(array, select, lobe.level_db).values()], key=lambda each: each.level_db)


def higher_lobes(array: Array, select: Selection, served_db: float) -> dict[Condition, Lobe]:
    """Those under other beams and frequencies that pass the served level."""
    conditions = _split_conditions(array, select)
    if array.antenna.coupling or array.rounds_each_beam:
        conditions += _other_conditions(array, select, served_db)
    lobes = {each: lobe_under(each, array, select) for each in conditions}
    return {each: lobe for each, lobe in lobes.items() if lobe.level_db > served_db}


def _split_conditions(array: Array, select: Selection) -> list[Condition]:
    def widest(beam: Floats) -> Condition:
        return Condition(min(array.antenna.frequency_ratios), angles_of(beam, 9))

    beams = worst_split_beams(array, lambda beam: lobe_under(widest(beam), array, select).level_db)
    return [widest(beam) for beam in beams]


def _other_conditions(array: Array, select: Selection, served_db: float) -> list[Condition]:
    region, antenna = array.directions, array.antenna
    ratios, conditions = [ratio for ratio, _ in sub_bands(region, antenna)], []
    if antenna.coupling:
        ratios = band_ratios(array)
        listed = [beam for beam in region.beams if beam[0] > region.scan or not region.scan]
        conditions = [Condition(*each) for each in product(ratios[len(antenna.frequency_ratios) :], listed)]
    cones = (
        Cone(array, patch)
        for ratio in ratios
        for patch in select(region, antenna, array.grid, ratio)
        if patch.scan
    )
    climbed = sorted(
        (each for cone in cones for each in cone.high_lobes() if each[0] > served_db), reverse=True
    )
    return conditions + list(dict.fromkeys(condition for _, condition in climbed))[:_MOST_CHECKED]


def objective_db(array: Array, psll_db: float) -> float:
    """With any envelope and zones, and beyond the main lobe within which the search held the beam."""
    region = array.directions
    if array.problem and not region.mainlobe.is_given and not region.has_mask:
        region = region.model_copy(update={"mainlobe": array.problem.region.mainlobe})
    if region.mainlobe == array.directions.mainlobe and not region.quiet_zones and not region.envelope:
        return psll_db
    return worst_lobe(array.replaced(directions=region), objective_patches).level_db
