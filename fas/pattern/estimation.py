"""How well a layout can find a direction."""

from __future__ import annotations

import math

from fas.model.numpy_types import Floats

_FLAT = 1e-12  # square wavelengths


def cramer_rao_bounds(points: Floats) -> tuple[float, float]:
    """The least variance of an unbiased estimate of u, and of v; infinite where the ports cannot tell it.

    It is for one source of unknown amplitude and phase, one snapshot, and a signal-to-noise ratio of 0 dB at
    each port. The Fisher information of (u, v) is then 8π²·Σ (r − r̄)(r − r̄)ᵀ over the ports' positions r
    and their mean r̄. Each port has its own receiver, so weights play no part.
    """
    centred = points - points.mean(axis=0)
    (xx, xy), (_, yy) = (centred.T @ centred).tolist()

    def bound(own: float, other: float) -> float:
        spread = own - xy**2 / other if other > _FLAT else own
        return 1 / (8 * math.pi**2 * spread) if spread > _FLAT * max(own, 1) else math.inf

    return bound(xx, yy), bound(yy, xx)
