"""The highest level in a region, for any drive: equal, weighted or coupled."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from fas.kernel.patches import Patch, objective_patches, sidelobe_patches
from fas.kernel.scorer import DrivenScorer, Scorer, scorer_for
from fas.model.antenna.antenna import Antenna
from fas.model.conflicts import check_region
from fas.model.drive import EQUAL, Drive
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry
from fas.model.problem import Problem
from fas.model.region import Region
from fas.pattern.currents import conditions, port_currents

Patches = tuple[Patch, ...]
Selection = Callable[[Region, Antenna, Geometry | Area], Patches]


class Lobe(NamedTuple):
    level_db: float
    du: float
    dv: float
    condition: int  # its place in `Meter.patches`


def patches_by_condition(
    region: Region, antenna: Antenna, grid: Geometry | Area, select: Selection
) -> tuple[Patches, ...]:
    """One set for each drive: with coupling, for each served beam and frequency; else one for all."""
    if not antenna.coupling:
        return (select(region, antenna, grid),)
    return tuple(
        tuple(
            patch._replace(lowest=ratio, highest=ratio)
            for patch in select(region.model_copy(update={"beams": (beam,), "scan": 0.0}), antenna, grid)
        )
        for ratio, beam in conditions(region, antenna)
    )


class Meter:
    def __init__(
        self, grid: Geometry, region: Region, antenna: Antenna, patches: tuple[Patches, ...]
    ) -> None:
        self.grid = grid
        self.region = region
        self.antenna = antenna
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
            return Lobe(level_db, du, dv, 0)
        peaks = np.array(
            [each.peak(layout, drive) for each, drive in zip(self._driven, currents, strict=True)]
        )
        worst = int(peaks[:, 0].argmax())
        level_db, du, dv = peaks[worst].tolist()
        return Lobe(level_db, du, dv, worst)

    def level_db(self, layout: Mask, drive: Drive = EQUAL) -> float:
        return self.lobe(layout, port_currents(layout, self.grid, self.region, self.antenna, drive)).level_db

    def levels_db(self, stack: Mask) -> Floats:
        """Of flat layouts with equal sources, on the calling thread."""
        if self.antenna.coupling:
            return np.array([self.level_db(layout) for layout in stack])
        return self.scorer.peaks(stack)[:, 0]


def meter_for(grid: Geometry, region: Region, antenna: Antenna, select: Selection) -> Meter:
    return _meter(grid, region, antenna, patches_by_condition(region, antenna, grid, select))


_meter = lru_cache(maxsize=8)(Meter)


@lru_cache(maxsize=8)
def sidelobe_meter(grid: Geometry, region: Region, antenna: Antenna) -> Meter:
    check_region(region, antenna, grid)
    return meter_for(grid, region, antenna, sidelobe_patches)


def objective_meter(problem: Problem) -> Meter:
    """For what a search lowers."""
    return meter_for(problem.grid, problem.region, problem.antenna, objective_patches)
