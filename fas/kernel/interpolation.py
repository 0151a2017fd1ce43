"""The pattern between its samples.

The array factor is band-limited, so an 8 × 8 least-squares filter rebuilds it from samples taken
OVERSAMPLING times as densely as the aperture needs, to a few 10⁻⁵ of the beam's height,
and to float32's precision from twice as many.
Positions (i, j) count samples and may be fractional.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from fas.compiled.decorators import inlined
from fas.compiled.simd import Singles, fill8, fma, lane, load8, total

OVERSAMPLING = 3.5
BEFORE, AFTER = 3, 4  # samples read on each side of floor(i)
_TERMS = 8


@cache
def tap_polynomials(oversampling: float) -> Singles:
    """(power, tap): each tap's weight as a polynomial in the offset from mid-cell, highest power first."""
    taps, offsets = np.arange(-BEFORE, AFTER + 1) - 0.5, np.linspace(-0.5, 0.5, 65)
    band = np.pi / oversampling * (np.arange(64) - 31.5) / 32
    waves, wanted = (np.exp(1j * np.outer(band, at)) for at in (taps, offsets))
    best = np.linalg.lstsq(waves, wanted)[0].real
    return np.ascontiguousarray(np.polyfit(offsets, best.T, _TERMS - 1), dtype=np.float32)


@inlined
def _taps(polynomials: Singles, position: float) -> Any:
    """The first sample to read, the eight weights, and their first and second derivatives."""
    cell = int(position)
    offset = np.float32(position - cell - 0.5)
    value, slope, bend = load8(polynomials, (0, 0)), fill8(0.0), fill8(0.0)
    for power in range(1, _TERMS):
        bend = fma(bend, offset, slope)
        slope = fma(slope, offset, value)
        value = fma(value, offset, load8(polynomials, (power, 0)))
    return cell - BEFORE, value, slope, bend + bend


@inlined
def _blend(samples: Singles, top: int, left: int, weights: Any) -> Any:
    blend = fill8(0.0)
    for k in range(8):
        blend = fma(load8(samples, (top + k, left)), lane(weights, k), blend)
    return blend


@inlined
def power_at(re: Singles, im: Singles, polynomials: Singles, i: float, j: float) -> float:
    top, down, _, _ = _taps(polynomials, i)
    left, across, _, _ = _taps(polynomials, j)
    return total(_blend(re, top, left, down) * across) ** 2 + total(_blend(im, top, left, down) * across) ** 2


@inlined
def _square_terms(samples: Singles, down: Any, across: Any) -> Any:
    """The square of one real component, and half of each of its derivatives."""
    top, left = down[0], across[0]
    flat, sloped = _blend(samples, top, left, down[1]), _blend(samples, top, left, down[2])
    f, fi, fj = total(flat * across[1]), total(sloped * across[1]), total(flat * across[2])
    fii = total(_blend(samples, top, left, down[3]) * across[1])
    fij, fjj = total(sloped * across[2]), total(flat * across[3])
    return f * f, f * fi, f * fj, fi * fi + f * fii, fi * fj + f * fij, fj * fj + f * fjj


@inlined
def log_power_shape(re: Singles, im: Singles, polynomials: Singles, i: float, j: float) -> Any:
    """The power, then the gradient (i, j) and the Hessian (ii, ij, jj) of its logarithm."""
    down, across = _taps(polynomials, i), _taps(polynomials, j)
    a, b = _square_terms(re, down, across), _square_terms(im, down, across)
    power = float(a[0] + b[0]) + 1e-30
    scale = 2 / power
    gi, gj = scale * (a[1] + b[1]), scale * (a[2] + b[2])
    hii, hij, hjj = scale * (a[3] + b[3]), scale * (a[4] + b[4]), scale * (a[5] + b[5])
    return power, gi, gj, hii - gi * gi, hij - gi * gj, hjj - gj * gj
