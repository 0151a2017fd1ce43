"""A drive as variables without bounds, for a descent, and the penalties that keep it within its limits."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from fas.model.drive import DriveSettings, taper_efficiency
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.problem import Problem
from fas.model.region import direction_cosines

_EFFICIENCY_STIFFNESS = 200.0
_POINTING_STIFFNESS = 300.0
_STEEPEST = 1.0  # slope that free phases undo; that turns the array factor by 0.3 of the beam's width
_ROUNDED_SLOPE = 0.05  # phase bits cannot point exactly; this turns the beam by 2 % of its width
_OFF_THE_BOUNDS = 0.003  # of the amplitudes' range; on a bound the slope is 0, and a descent would stay there
_UNLIMITED_TOP = 0.85  # where amplitudes have no range, the largest starts here, so that it can grow
_ELEMENT_STEP = 0.01  # in u and v; wide enough to smooth a table's kinks


class DriveVariables:
    """wₙ = baseₙ·aₙ·exp(jφₙ), with a = least + (1 − least)·sin²x for the amplitudes' variables x.

    Only what the settings leave free is a variable. Ports with one number in `groups` share their amplitude,
    those that are `pinned` keep their phase, and those that are `held` their amplitudes' ratios.
    """

    def __init__(
        self,
        drive: DriveSettings,
        weights: Complexes,
        groups: NDArray[np.intp],
        pinned: Mask | bool = False,
        held: Mask | bool = False,
    ) -> None:
        self._held = held
        self._turns = np.logical_not(pinned)
        self._least = drive.least_amplitude
        self._groups = np.unique(groups, return_inverse=True)[1]
        self._amplitudes = int(self._groups.max()) + 1 if drive.chooses_amplitudes else 0  # their count
        self._has_phases = drive.varies_phases
        sizes, phases = np.abs(weights), np.angle(weights)
        self._base = np.ones(len(weights), complex)
        parts = [np.zeros(0)]
        if self._amplitudes:
            shared = np.bincount(self._groups, sizes) / np.bincount(self._groups)
            self._first_sizes = self._scaled(shared / shared.max())
            parts.append(self._variables_of(self._first_sizes))
        else:
            self._base *= sizes
        if self._has_phases:
            parts.append(phases)
        else:
            self._base *= np.exp(1j * phases)
        self.start = np.concatenate(parts)

    def _scaled(self, amplitudes: Floats) -> Floats:
        """What the range has to spare lies half above and half below."""
        if not self._least:
            return amplitudes * _UNLIMITED_TOP
        return amplitudes * min(math.sqrt(self._least / max(amplitudes.min(), 1e-9)), 1)

    def _variables_of(self, amplitudes: Floats) -> Floats:
        share = (amplitudes - self._least) / (1 - self._least)
        least_share = _OFF_THE_BOUNDS * (1 if self._least else _UNLIMITED_TOP)
        return np.arcsin(np.sqrt(np.clip(share, least_share, 1 - _OFF_THE_BOUNDS)))

    def _factors(self, variables: Floats) -> tuple[Floats | float, Complexes]:
        """Each port's a, and its base·exp(jφ)."""
        x, phases = variables[: self._amplitudes], variables[self._amplitudes :]
        sizes = (self._least + (1 - self._least) * np.sin(x) ** 2)[self._groups] if len(x) else 1.0
        if self._held is not False:
            sizes = np.where(self._held, self._first_sizes[self._groups], sizes)
        return sizes, self._base * np.exp(1j * phases) if self._has_phases else self._base

    def weights(self, variables: Floats) -> Complexes:
        sizes, phasors = self._factors(variables)
        return sizes * phasors

    def slopes(self, variables: Floats, by_weights: Complexes) -> Floats:
        """dJ by the variables, from h with dJ = Re Σ h·dw."""
        sizes, phasors = self._factors(variables)
        turned, parts = by_weights * phasors, [np.zeros(0)]
        if self._amplitudes:
            by_size = np.bincount(self._groups, turned.real * np.logical_not(self._held))
            parts.append(by_size * (1 - self._least) * np.sin(2 * variables[: self._amplitudes]))
        if self._has_phases:
            parts.append(-turned.imag * sizes * self._turns)
        return np.concatenate(parts)


class DrivePenalty:
    """Grows as the efficiency falls below its limit, and as chosen phases turn the beam away."""

    def __init__(self, problem: Problem) -> None:
        self._least = problem.drive.min_efficiency
        self._holds_beam = holds_beam(problem)
        allowance = _ROUNDED_SLOPE if problem.drive.phase_bits else 0.0
        self._slopes = pointing_slopes(problem) + np.array([[-allowance], [allowance]])
        self._per_size = per_aperture(problem)

    def __call__(self, points: Floats, weights: Complexes) -> tuple[float, Floats, Complexes]:
        """The value, its slopes by the positions, and h with d(value) = Re Σ h·dw."""
        total, power = weights.sum(), np.vdot(weights, weights).real
        shortfall = max(math.log(self._least * len(weights) * power / abs(total) ** 2), 0)
        value = _EFFICIENCY_STIFFNESS * shortfall**2
        by_weights = 4 * _EFFICIENCY_STIFFNESS * shortfall * (weights.conj() / power - 1 / total)
        if not self._holds_beam:
            return value, np.zeros_like(points), by_weights
        shares = weights / total
        slope = -2 * np.pi * shares.imag @ points * self._per_size
        slope -= np.clip(slope, *self._slopes)
        pull = 4 * np.pi * _POINTING_STIFFNESS * slope * self._per_size
        by_shares = 1j * (points @ pull)
        return (
            value + _POINTING_STIFFNESS * float(slope @ slope),
            -np.outer(shares.imag, pull),
            by_weights + through_shares(by_shares, shares, total),
        )


def through_shares(by_shares: Complexes, shares: Complexes, total: complex) -> Complexes:
    """Slopes by the shares, currents/total, as slopes by the currents."""
    return (by_shares - by_shares @ shares) / total


def per_aperture(problem: Problem) -> Floats:
    """1 over the aperture along x and y; 0 across a line, whose beam no phase can turn."""
    return np.array([1 / size if size else 0.0 for size in problem.geometry.aperture])


def holds_beam(problem: Problem) -> bool:
    """Whether phases could turn a beam that must point as asked."""
    return problem.drive.chooses_phases and not problem.region.coverage


def pointing_slopes(problem: Problem) -> Floats:
    """(least|most, u|v): the slopes at the beam of the array factor's logarithm, over the aperture.

    One that undoes the element's puts the pattern's top there. Near the horizon that takes a superdirective
    drive, and phase bits stand for plain steering. Then the top may lie anywhere from the beam to where plain
    steering puts it.
    """
    undoing = -_element_slope(problem) * per_aperture(problem)
    is_undone = (np.abs(undoing) <= _STEEPEST) & (not problem.drive.phase_bits)
    return np.sort([undoing, undoing * is_undone], axis=0)


def _element_slope(problem: Problem) -> Floats:
    """Of the logarithm of the element's field at the beam, along u and v."""
    beam = np.array(direction_cosines(*problem.region.beams[0]))
    step = min(_ELEMENT_STEP, (1 - math.hypot(*beam)) / 2)
    if not problem.antenna.has_pattern or step < 1e-6:
        return np.zeros(2)
    ahead, behind = (problem.antenna.element_power(*(beam + side * step * np.eye(2)).T) for side in (1, -1))
    return np.log(ahead / behind) / (4 * step)


def within_limits(drive: DriveSettings, weights: Complexes) -> Complexes:
    """The largest becomes 1, and what is free moves towards equal weights until the efficiency is met."""
    sizes, phases = np.abs(weights) / np.abs(weights).max(), np.angle(weights)
    if drive.chooses_amplitudes:
        sizes = np.maximum(sizes, drive.least_amplitude)
    if drive.varies_phases:
        phases = np.angle(weights / weights.sum())

    def blended(share: float) -> Complexes:
        blended_sizes = sizes + share * (1 - sizes) if drive.chooses_amplitudes else sizes
        return blended_sizes * np.exp(1j * phases * (1 - share if drive.varies_phases else 1))

    too_little, enough = 0.0, 1.0
    if taper_efficiency(blended(0)) >= drive.min_efficiency:
        return blended(0)
    for _ in range(40):
        middle = (too_little + enough) / 2
        if taper_efficiency(blended(middle)) >= drive.min_efficiency:
            enough = middle
        else:
            too_little = middle
    return blended(enough)
