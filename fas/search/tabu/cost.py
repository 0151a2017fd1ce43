"""The smooth cost that guides the tabu search, its gradient, and its exact value after a move.

With L a sample's weighted |AF|² over the recent peak, J = Σ max(L + pressure − HINGE, 0)³. The maximum
alone would see one lobe; J sees all the high ones. A sample's pressure builds up while it stays high and
leaks away otherwise, so that it acts as a Lagrange multiplier.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from fas.compiled.decorators import inlined, kernel
from fas.compiled.simd import LANES, Singles, aligned, fill, fma, larger, largest, load, store, total
from fas.kernel.transform import Field, Folding, Transform, make_field
from fas.model.numpy_types import Indices
from fas.search.spectrum import Adjoint, Spectrum, fold_back, make_adjoint

HINGE = 0.2
PRESSING_FROM = 0.87
PRESSURE_GAIN = 0.06  # per step, times the level's excess over PRESSING_FROM
PRESSURE_LEAK = 0.0012
HIDDEN_LOBE_PRESSURE = 0.004
_BELOW_ALL = 1e9
SLOPE_SCALE = 6  # J's gradient, over what `back_to_ports` gives


class Cost(NamedTuple):
    weights: Singles
    transform: Transform
    phases_u: Singles
    field: Field
    pressure: Singles
    adjoint: Adjoint
    # The staged move adds (a ± j·b)(c + j·d) to the field at ±u, each product times its sign.
    along_u: Singles  # (a|b, u)
    along_v: Singles  # (c|d, v)
    signs: Singles  # the factors of ac, bc, ad and bd


def make_cost(spectrum: Spectrum) -> Cost:
    weights, transform = spectrum.weights, spectrum.transform
    field, pressure, adjoint = make_field(transform), aligned(*weights.shape), make_adjoint(spectrum)
    staged = aligned(2, len(weights) // 2), aligned(2, len(spectrum.v)), aligned(4)
    return Cost(weights, transform, spectrum.along_u, field, pressure, adjoint, *staged)


@kernel
def stage_switch(cost: Cost, folding: Folding, ports: Indices, sign: int) -> None:
    """Stage switching a port and its mirror images on (+1) or off (−1)."""
    cost.along_u[:], cost.along_v[:], cost.signs[:] = 0, 0, 0
    _add_phases(cost, folding, ports[0], 1, 1, 1)
    for port in ports:  # mirror images differ only in the signs of the sines
        x, y = folding.x_sign[port], folding.y_sign[port]
        for term, factor in enumerate((np.float32(1), x, y, x * y)):
            cost.signs[term] += sign * factor


@kernel
def stage_exchange(cost: Cost, folding: Folding, first: int, second: int) -> None:
    """Stage two active ports trading their y. That subtracts (X₁ − X₂)(Y₁ − Y₂), for phasors X and Y."""
    cost.along_u[:], cost.along_v[:], cost.signs[:] = 0, 0, -1
    for port, sign in ((first, 1), (second, -1)):
        _add_phases(cost, folding, port, sign, sign * folding.x_sign[port], sign * folding.y_sign[port])


@inlined
def _add_phases(cost: Cost, folding: Folding, port: int, even: float, odd_x: float, odd_y: float) -> None:
    along_u, along_v = cost.phases_u, cost.transform.along_v
    row, column = np.uintp(folding.row[port]), folding.column[port]
    for i in range(along_u.shape[2]):
        cost.along_u[0, i] += np.float32(even) * along_u[row, 0, i]
        cost.along_u[1, i] += np.float32(odd_x) * along_u[row, 1, i]
    for j in range(0, along_v.shape[2], LANES):
        for part, factor in enumerate((np.float32(even), np.float32(odd_y))):
            store(
                cost.along_v,
                (part, j),
                fma(load(along_v, (column, part, j)), factor, load(cost.along_v, (part, j))),
            )


@inlined
def _column_terms(cost: Cost, j: int) -> Any:
    c, d, signs = load(cost.along_v, (0, j)), load(cost.along_v, (1, j)), cost.signs
    return c * signs[0], c * signs[1], d * signs[2], d * signs[3]


@inlined
def _moved(cost: Cost, i: int, j: int, terms: Any) -> Any:
    """The field after the move as (row, re, im), at +u and at −u."""
    re, im = cost.field.re, cost.field.im
    plus, minus = len(re) // 2 + i, len(re) // 2 - 1 - i
    a, b = cost.along_u[0, np.uintp(i)], cost.along_u[1, np.uintp(i)]
    ac, bc, ad, bd = terms
    return (
        (plus, fma(bd, -b, fma(ac, a, load(re, (plus, j)))), fma(bc, b, fma(ad, a, load(im, (plus, j))))),
        (minus, fma(bd, b, fma(ac, a, load(re, (minus, j)))), fma(bc, -b, fma(ad, a, load(im, (minus, j))))),
    )


@kernel
def cost_after_move(cost: Cost, peak: float) -> tuple[float, float]:
    """J, and the highest weighted sample."""
    summed, top, scale, rows = fill(0.0), fill(0.0), 1 / peak, cost.transform.rows_needed
    for block in range(len(rows)):
        j = block * LANES
        terms = _column_terms(cost, j)
        for i in range(rows[block]):
            for row, re, im in _moved(cost, i, j, terms):
                level = fma(re, re, im * im) * load(cost.weights, (row, j))
                excess = larger(fma(level, scale, load(cost.pressure, (row, j)) - HINGE), 0.0)
                summed, top = fma(excess * excess, excess, summed), larger(top, level)
    return total(summed), largest(top)


@inlined
def rate_move(cost: Cost, peak: float, aspiration: float) -> float:
    """J after the staged move. But one that leaves no sample above `aspiration` may give the best layout yet.

    Such a move rates below all others.
    """
    after, top = cost_after_move(cost, peak)
    return top / peak - _BELOW_ALL if top < aspiration else float(after)


@kernel
def make_move(cost: Cost) -> float:
    """Add the staged move to the field, and return the highest weighted sample."""
    top, rows = fill(1e-12), cost.transform.rows_needed
    for block in range(len(rows)):
        j = block * LANES
        terms = _column_terms(cost, j)
        for i in range(rows[block]):
            for row, re, im in _moved(cost, i, j, terms):
                store(cost.field.re, (row, j), re)
                store(cost.field.im, (row, j), im)
                top = larger(top, fma(re, re, im * im) * load(cost.weights, (row, j)))
    return largest(top)


@inlined
def _slope(cost: Cost, i: int, j: int, scale: float, pace: float) -> Any:
    re, im = load(cost.field.re, (i, j)), load(cost.field.im, (i, j))
    weight, pressure = load(cost.weights, (i, j)) * scale, load(cost.pressure, (i, j))
    level = fma(re, re, im * im) * weight
    change = larger(level - PRESSING_FROM, 0.0) * PRESSURE_GAIN - pressure * PRESSURE_LEAK
    pressure = larger(pressure + change * pace, 1e-9)  # denormal numbers are slow
    store(cost.pressure, (i, j), pressure)
    excess = larger(level + pressure - HINGE, 0.0)
    factor = excess * excess * weight
    return re * factor, im * factor


@kernel
def load_gradient(cost: Cost, peak: float, pace: float) -> None:
    """Let the pressures adapt by `pace` steps, and put the gradient of J where `back_to_ports` reads it."""
    middle, rows, scale = len(cost.weights) // 2, cost.transform.rows_needed, 1 / peak
    for block in range(len(rows)):
        j = block * LANES
        for i in range(rows[block]):
            upper, lower = (
                _slope(cost, middle + i, j, scale, pace),
                _slope(cost, middle - 1 - i, j, scale, pace),
            )
            fold_back(cost.adjoint, i, j, upper, lower)


@kernel
def press(spectrum: Spectrum, cost: Cost, u: float, v: float) -> None:
    """Raise the pressure on the four samples around a lobe that hides between them."""
    u, v = _wrapped(u, spectrum.periods[0]), _wrapped(v, spectrum.periods[1])
    u, v = (-u, -v) if v < 0 else (u, v)
    i = j = 1
    while i < len(spectrum.u) - 1 and spectrum.u[i] < u:
        i += 1
    while j < len(spectrum.v) - 1 and spectrum.v[j] < v:
        j += 1
    for corner in range(4):
        cost.pressure[i - corner // 2, j - corner % 2] += HIDDEN_LOBE_PRESSURE


@kernel
def _wrapped(offset: float, period: float) -> float:
    return offset - period * np.rint(offset / period) if period < math.inf else offset
