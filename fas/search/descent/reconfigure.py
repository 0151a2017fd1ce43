"""Moving some free ports of a start, none further than `travel`.

The ports on which the level pulls hardest are released first, a few at a time. A hop sends some home again
and releases others.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.random import Generator

from fas.model.numpy_types import Floats, Mask
from fas.model.problem import Problem
from fas.search.budget import Budget
from fas.search.descent.homes import homes_of, roomiest_spot
from fas.search.descent.placer import Placer
from fas.search.descent.rules import TetheredOrbits, area_of
from fas.search.descent.variables import Variables
from fas.search.objective import Found, Solution
from fas.search.start import start_solution

_NUDGE = 1e-3  # wavelengths; it marks an orbit as released
_RELEASING_SHARE, _HOPPING_SHARE = 0.6, 0.7  # each of what is left, at most
_REPAIRS = 30
_EXCHANGE_CHANCE, _JUMP_CHANCE = 0.6, 0.5


class Reconfiguration:
    """Solves the subproblems of one run, each from the one before."""

    def __init__(self, problem: Problem, rng: Generator, found: Found) -> None:
        homes, must_move = homes_of(problem, rng)
        self._problem = problem
        self._rng = rng
        self._found = found
        self._orbits = TetheredOrbits(homes, problem.symmetry, area_of(problem).is_line, problem.ports.travel)
        self._variables = Variables(problem, start_solution(problem, homes), self._orbits)
        self._sizes = np.bincount(self._orbits.of_port)  # this and the next are of each orbit
        self._must_move = self._of_orbits(must_move[self._variables.order]) > 0
        self._values, self._last = self._repaired()
        found(*self._last)

    def solve(self, problem: Problem, budget: Budget, before: Solution | None) -> Solution:
        if not problem.ports.most_moves:
            return self._last
        placer = Placer(problem, self._last, self._found, self._variables)
        placer.opened = self._values
        if before is None:
            self._release_in_batches(placer, budget.part(_RELEASING_SHARE))
        self._last = placer.improve(budget, _HOPPING_SHARE, partial(self._hopped, placer), self._rng)
        self._values = placer.opened
        return self._last

    def _of_orbits(self, by_port: Floats | Mask) -> Floats:
        return np.bincount(self._orbits.of_port, by_port) / self._sizes

    def _places(self, values: Floats) -> Floats:
        """A view of the (x, y) of each orbit."""
        return values[self._variables.places].reshape(-1, 2)

    def _away(self, values: Floats) -> Mask:
        return self._orbits.are_away(values[self._variables.places])

    def _spare(self, values: Floats) -> int:
        return self._problem.ports.most_moves - int(self._sizes @ self._away(values))

    def _release(self, values: Floats, pulls: Floats, ports: int) -> None:
        """Release orbits of up to so many ports, those with the strongest `pulls` first; in place."""
        ports = min(ports, self._spare(values))
        for orbit in np.argsort(-pulls):
            if self._sizes[orbit] <= ports and pulls[orbit] > 0:
                self._places(values)[orbit] += self._rng.normal(0, _NUDGE, 2)
                ports -= self._sizes[orbit]

    def _pulls(self, values: Floats, slopes: Floats) -> Floats:
        """On each orbit that is at home."""
        return (self._of_orbits(np.hypot(*slopes.T)) + 1e-300) * ~self._away(values)

    def _repaired(self) -> tuple[Floats, Solution]:
        """Ports that must move are pushed clear. If they jam, their neighbours give way, or they jump."""
        variables, problem = self._variables, self._problem
        values = variables.start.copy()
        self._release(values, self._must_move.astype(float), problem.active)
        for _ in range(_REPAIRS):
            values[variables.places] = variables.crowding.relax(self._orbits, values[variables.places])[0]
            if solution := variables.settled(values):
                return values, solution
            points = variables.points(values)
            pushes = variables.crowding(points, self._orbits.moved(values[variables.places]))[1]
            is_jammed = self._of_orbits(np.hypot(*pushes.T)) > 0
            if self._spare(values) >= self._sizes.max() and (is_jammed & ~self._away(values)).any():
                self._release(values, self._pulls(values, pushes) * is_jammed, problem.active)
            elif problem.ports.travel is None:
                for orbit in np.flatnonzero(is_jammed & self._away(values)):
                    self._places(values)[orbit] = roomiest_spot(problem, variables.points(values), self._rng)
            else:
                self._shake(values, problem.ports.travel / 2)
        raise problem.ports.no_repair()

    def _shake(self, values: Floats, spread: float) -> None:
        away = self._away(values)
        self._places(values)[away] += self._rng.normal(0, spread, (away.sum(), 2))

    def _release_in_batches(self, placer: Placer, budget: Budget) -> None:
        """Each batch doubles the ports that are away, so more `moves` only add batches to those of fewer."""
        most = self._problem.ports.most_moves
        totals = [2**power for power in range(2, most.bit_length()) if 2**power < most] + [most]
        for index, total in enumerate(totals):
            part = budget.part(total / sum(totals[index:]))
            values = placer.opened.copy()
            self._release(
                values, self._pulls(values, placer.slopes(values)), total - most + self._spare(values)
            )
            # The soft stages may find a better valley, or lose a good one.
            near, near_cost = placer.descend(values, placer.hop[-1:], part.part(1 / (len(placer.hop) + 1)))
            far, far_cost = near, np.inf
            for left in range(len(placer.hop), 0, -1):
                far, far_cost = placer.descend(far, [placer.hop[-left]], part.part(1 / left))
            values = far if far_cost < near_cost else near
            if placer.offer(values):
                placer.opened = values
            if not budget.lasts():
                return

    def _hopped(self, placer: Placer, values: Floats, rng: Generator) -> Floats:
        values, away = values.copy(), self._away(values)
        places, homes = self._places(values), self._orbits.start.reshape(-1, 2)
        returnable = np.flatnonzero(away & ~self._must_move)
        if len(returnable) and not away.all() and rng.random() < _EXCHANGE_CHANCE:
            # Those that have gone least far are the likeliest to be of little use.
            gone = np.hypot(*(places - homes)[returnable].T) * rng.exponential(size=len(returnable))
            returning = returnable[np.argsort(gone)[: rng.integers(1, 3)]]
            places[returning] = homes[returning]
        pulls = self._pulls(values, placer.slopes(values)) * ~away * rng.random(len(away))
        self._release(values, pulls, self._problem.active)
        released = self._away(values) & ~away
        moving = np.flatnonzero(released if released.any() else away)
        if len(moving) and self._problem.ports.travel is None and rng.random() < _JUMP_CHANCE:
            places[rng.choice(moving)] = rng.choice(places) + rng.normal(0, placer.shake, 2)
        elif not released.any():
            self._shake(values, min(placer.shake, self._problem.ports.travel or np.inf) * rng.random())
        return values
