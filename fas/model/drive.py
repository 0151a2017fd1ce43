"""How the active ports are fed: their amplitudes and phases."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fas.model.arrays import Complexes, Floats
from fas.model.region import direction_cosines


@dataclass(frozen=True, eq=False)
class Drive:
    """Port n is fed wₙ·exp(−j2π(xₙu₀ + yₙv₀)): its weight times the phase that steers to (u₀, v₀)."""

    weights: Complexes | None = None  # one for each active port; None if they are all 1

    def sources(self, count: int) -> Complexes:
        """The weights of `count` active ports, spelt out."""
        return np.ones(count, complex) if self.weights is None else self.weights

    def excitation(self, points: Floats, beam: tuple[float, float]) -> Complexes:
        """The whole feed of ports at `points`, for the beam at (θ, φ)."""
        return self.sources(len(points)) * np.exp(1j * steering_phases(points, beam))


EQUAL = Drive()


def has_phases(weights: Complexes) -> bool:
    """Whether they differ in phase or in sign."""
    shares = weights / weights[np.abs(weights).argmax()]
    return not np.allclose(shares, np.abs(shares), rtol=0, atol=1e-9)


def steering_phases(points: Floats, beam: tuple[float, float]) -> Floats:
    """Radians in (−π, π] that point the beam at (θ, φ), for time dependence exp(+jωt)."""
    turns = -points @ direction_cosines(*beam)
    return 2 * np.pi * (turns - np.ceil(turns.round(12) - 0.5)) + 0.0
