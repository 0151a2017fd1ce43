"""The pattern of weighted ports on fixed samples of the region, and a descent on its smooth level."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.pattern.meter import condition_patches
from fas.search.budget import Budget
from fas.search.smooth.drive_variables import DrivePenalty, DriveVariables, through_shares
from fas.search.smooth.lbfgs import Lbfgs
from fas.search.smooth.norm import Phasors
from fas.search.smooth.samples import SampleGrid, sample_grids, zone_grids
from fas.search.smooth.shaped import coverage_grids, smooth_level
from fas.search.smooth.standing import standing_ports
from fas.search.weights.feed import Feed, rounding_errors
from fas.search.width import half_power_directions

Stages = Sequence[tuple[int, int]]  # of (squarings of the norm, evaluations)
_LONGEST_STEP = 0.3
# Of the penalty on ln(2·power) at the edges of `beamwidth`, and how far below 0 it begins.
_WIDTH_STIFFNESS, _WIDTH_MARGIN = 1000.0, 0.002
_ROUND = 10  # evaluations between two looks at the budget


def is_even(problem: Problem) -> bool:
    """Whether the currents are real, so that |AF(−Δ)| = |AF(Δ)|."""
    return not (problem.antenna.coupling or problem.drive.chooses_phases or problem.rounds_each_beam)


def _area(samples: SampleGrid, density: Floats) -> float:
    """What a sample stands for, in cells of the coarsest mesh. One on a curve counts as half a cell."""
    if not samples.is_mesh or min(samples.weights.shape) < 2:
        return 0.5
    steps = np.diff(samples.first[:, 0]).min(), np.diff(samples.second[:, 1]).min()
    return float(np.where(density > 0, np.minimum(steps * density, 1), 1 / 3).prod())


class Sampled:
    """The fields of some `ports` of the problem's grid, as a list over the conditions' sample grids.

    Coupling is that among the ports that were switched on last. The others take their mean current a volt.
    """

    def __init__(self, problem: Problem, ports: np.ndarray, per_lobe: float) -> None:
        self._problem = problem
        self._ports = ports
        self.points = problem.grid.positions[ports]
        width, height = np.ptp(self.points, axis=0).round(9).tolist()
        # A line's samples are cheap, so it takes twice as many.
        per_lobe *= 1 if width and height else 2
        extent = (width, height) if width or height else (1.0, 0.0)
        by_condition = [
            sample_grids(patches, extent, per_lobe, is_even(problem))
            + zone_grids(patches, extent)
            + coverage_grids(problem, extent, per_lobe)
            for patches in condition_patches(problem)
        ]
        self.grids = [samples for grids in by_condition for samples in grids]
        self.areas = [_area(samples, np.multiply(extent, per_lobe)) for samples in self.grids]
        self._transforms = [standing_ports(grids, self.points) for grids in by_condition]
        self._ends = np.cumsum([0, *map(len, by_condition)])
        self._penalty = DrivePenalty(problem)
        edges = half_power_directions(problem)
        self._at_edges = np.exp(2j * np.pi * edges[:, :2] @ self.points.T) * np.sqrt(edges[:, 2:])
        self._errors = rounding_errors(problem, self.points)

    def switch_on(self, on: np.ndarray) -> None:
        """`on` are indices among this object's ports."""
        self.on = on
        if self._problem.antenna.coupling:
            self._feed = Feed(self._problem, self._ports[on])
            conditions = range(len(self._transforms))
            self._gains = [self._feed.currents(each, np.ones(len(on))).mean() for each in conditions]

    def _currents(self, condition: int, weights: Complexes | Floats) -> Complexes:
        """On a scale that gives equal weights a mean current of 1."""
        currents = weights * self._errors[condition]
        if self._problem.antenna.coupling:
            currents[self.on] = self._feed.currents(condition, weights[self.on]) / self._gains[condition]
        return currents

    def _back(self, condition: int, by_currents: Complexes) -> Complexes:
        by_weights = by_currents * self._errors[condition]
        if self._problem.antenna.coupling:
            by_weights[self.on] = self._feed.back(condition, by_currents[self.on]) / self._gains[condition]
        return by_weights

    def _own(self, condition: int, fields: Sequence[Phasors]) -> Sequence[Phasors]:
        return fields[self._ends[condition] : self._ends[condition + 1]]

    def fields(self, weights: Complexes | Floats) -> list[Phasors]:
        return [
            field
            for condition, transform in enumerate(self._transforms)
            for field in transform.fields(self._currents(condition, weights))
        ]

    def sums(self, factors: Sequence[Phasors]) -> Complexes:
        """The transpose of `fields`."""
        sums = np.zeros(len(self.points), complex)
        for condition, transform in enumerate(self._transforms):
            sums += self._back(condition, transform.sums(self._own(condition, factors)))
        return sums

    def cost(self, own_weights: Complexes, squarings: int) -> tuple[float, Complexes]:
        """For the weights of the ports that are on: J with the penalties, and h with dJ = Re Σ h·dw."""
        value, slopes = self.level(own_weights, squarings)
        penalty, _, more_slopes = self._penalty(self.points[self.on], own_weights)
        if len(self._at_edges):
            too_wide, by_width = self._width_penalty(own_weights)
            penalty, slopes = penalty + too_wide, slopes + by_width
        return value + penalty, more_slopes + slopes[self.on]

    def _width_penalty(self, own_weights: Complexes) -> tuple[float, Complexes]:
        """It grows as the first beam passes `beamwidth`."""
        currents = self._currents(0, self._on_all_ports(own_weights))
        fields, total = self._at_edges @ currents, currents.sum()
        excess = np.maximum(2 * np.log(np.abs(fields / total) + 1e-30) + _WIDTH_MARGIN, 0)
        by_currents = (excess / (fields + 1e-30)) @ self._at_edges - excess.sum() / total
        return _WIDTH_STIFFNESS * float(excess @ excess), self._back(0, 4 * _WIDTH_STIFFNESS * by_currents)

    def _on_all_ports(self, own_weights: Complexes) -> Complexes:
        weights = np.zeros(len(self.points), complex)
        weights[self.on] = own_weights
        return weights

    def level(self, own_weights: Complexes, squarings: int) -> tuple[float, Complexes]:
        """The same without the penalties, and with h for the ports that are off too."""
        weights = self._on_all_ports(own_weights)
        currents = [self._currents(condition, weights) for condition in range(len(self._transforms))]
        fields = [
            field
            for transform, each in zip(self._transforms, currents, strict=True)
            for field in transform.fields(each / each.sum())
        ]
        value = smooth_level(self.grids, fields, squarings)
        slopes = np.zeros_like(weights)
        for condition, (transform, each) in enumerate(zip(self._transforms, currents, strict=True)):
            by_shares = transform.sums(self._own(condition, fields))
            slopes += self._back(condition, through_shares(by_shares, each / each.sum(), each.sum()))
        return value, slopes

    def descend(self, variables: DriveVariables, stages: Stages, budget: Budget) -> tuple[Complexes, float]:
        """The weights of the ports that are on, and their cost, after L-BFGS on each stage's norm."""

        def cost(x: Floats, squarings: int) -> tuple[float, Floats]:
            value, by_weights = self.cost(variables.weights(x), squarings)
            return value, variables.slopes(x, by_weights)

        x, value = variables.start, math.inf
        for squarings, evaluations in stages:
            if not len(x):
                return variables.weights(x), cost(x, squarings)[0]
            lbfgs = Lbfgs(partial(cost, squarings=squarings), x, _LONGEST_STEP)
            for _ in range(evaluations // _ROUND):
                if lbfgs.settled or not budget.lasts():
                    break
                lbfgs.advance(_ROUND)
                budget.spend(0, evaluations=_ROUND)
            x, value = lbfgs.x, lbfgs.value
        return variables.weights(x), value
