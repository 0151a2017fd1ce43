"""What a descent varies: the (x, y) of one port of each orbit, and then whatever is free of the drive."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fas.model.drive import EQUAL, Drive
from fas.model.numpy_types import Complexes, Floats
from fas.model.problem import Problem
from fas.search.descent.level import Slopes
from fas.search.descent.rules import Crowding, Orbits, area_of
from fas.search.objective import Solution
from fas.search.smooth.drive_variables import DrivePenalty, DriveVariables, within_limits
from fas.search.smooth.lbfgs import Cost

Level = Callable[[Floats, Complexes, int], Slopes]


class Variables:
    def __init__(self, problem: Problem, start: Solution, orbits: Orbits | None = None) -> None:
        from scipy.spatial import KDTree

        self.orbits = orbits or Orbits(start.placement, problem.symmetry, area_of(problem).is_line)
        self.crowding = Crowding(problem)
        self.places = slice(len(self.orbits.start))  # where the (x, y) stand among the variables
        self._settings = problem.drive
        self._rest = slice(len(self.orbits.start), None)
        # The orbits list the ports in an order of their own.
        self.order = KDTree(start.placement).query(self.orbits.points(self.orbits.start))[1]
        weights = start.drive.sources(len(self.order))[self.order]
        self._drive = DriveVariables(problem.drive, weights, self.orbits.of_port)
        self._penalty = DrivePenalty(problem)
        self.start = np.r_[self.orbits.start, self._drive.start]

    def points(self, variables: Floats) -> Floats:
        return self.orbits.points(variables[self.places])

    def weights(self, variables: Floats) -> Complexes:
        return self._drive.weights(variables[self._rest])

    def drive(self, variables: Floats) -> Drive:
        return (
            Drive(within_limits(self._settings, self.weights(variables)))
            if self._settings.is_chosen
            else EQUAL
        )

    def settled(self, variables: Floats) -> Solution | None:
        """Nearby ports and a drive that meet every rule exactly, or None if the ports jam."""
        points = self.crowding.settle(self.orbits, variables[self.places])
        return None if points is None else Solution(points, self.drive(variables))

    def cost(self, level: Level, squarings: int, stiffness: float) -> Cost:
        """The level, plus the overlaps times `stiffness`, plus the drive's penalties."""

        def cost(variables: Floats) -> tuple[float, Floats]:
            points, weights = self.points(variables), self.weights(variables)
            value, by_points, by_weights = level(points, weights, squarings)
            places = variables[self.places]
            depths, pushes = self.crowding(points, self.orbits.moved(places))
            value, by_points = value + stiffness * depths, by_points + stiffness * pushes
            if not self._settings.is_chosen:
                return value, self.orbits.slopes(places, by_points)
            penalty, more_by_points, more_by_weights = self._penalty(points, weights)
            return value + penalty, np.concatenate(
                [
                    self.orbits.slopes(places, by_points + more_by_points),
                    self._drive.slopes(variables[self._rest], by_weights + more_by_weights),
                ]
            )

        return cost
