"""The array factor on a grid of (±u, v) samples, as a separable real DFT in float32.

Ports are summed along y within each distinct |x|, into an even and an odd part in x. Four real matrix
products with cos(2π·x·u) and sin(2π·x·u) then give both signs of u. Any positions work: ports off a
lattice simply have a row each.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fas.compiled.decorators import inlined, kernel
from fas.compiled.simd import LANES, Singles, aligned, fill, fma, load, store
from fas.model.numpy_types import Floats, Indices

TILE = 3  # rows × 4 products = 12 running sums, which fit the registers of AVX2 and NEON too
_ROWS_AT_ONCE = 256


class Folding(NamedTuple):
    """Port k lies at (x_sign[k]·xs[row[k]], y_sign[k]·ys[column[k]])."""

    xs: Floats
    ys: Floats
    row: Indices
    column: Indices
    x_sign: Singles
    y_sign: Singles


class Transform(NamedTuple):
    along_u: Singles  # (u, cos|sin, x)
    along_v: Singles  # (y, cos|sin, v)
    rows_needed: Indices  # for each LANES columns, how many u ≥ 0 to compute


class Field(NamedTuple):
    """One thread's scratch space. Rows of `re` and `im` run from the most negative u to the most positive."""

    re: Singles
    im: Singles
    folded: Singles  # (x, even re | even im | odd re | odd im, v)
    rows: Indices
    seen: NDArray[np.bool_]


def fold_positions(points: Floats) -> Folding:
    (xs, row), (ys, column) = (np.unique(np.abs(axis).round(11), return_inverse=True) for axis in points.T)
    x_sign, y_sign = (np.where(axis < 0, -1, 1).astype(np.float32) for axis in points.T)
    return Folding(xs, ys, row.astype(np.int32), column.astype(np.int32), x_sign, y_sign)


def phase_table(first: Floats, second: Floats) -> Singles:
    """cos and sin of 2π·first·second, shaped (first, 2, second)."""
    table = aligned(len(first), 2, len(second))
    for start in range(0, len(first), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        phase = 2 * np.pi * np.outer(first[rows], second)
        table[rows, 0], table[rows, 1] = np.cos(phase), np.sin(phase)
    return table


def make_transform(folding: Folding, u: Floats, v: Floats, needed: NDArray[np.bool_]) -> Transform:
    """For samples at (±u, v), of which `needed` must come out. TILE divides len(u), and WIDEST len(v)."""
    either_sign = needed[len(u) :] | needed[: len(u)][::-1]
    blocks = either_sign.reshape(len(u), -1, LANES).any(axis=2)
    rows = (blocks * np.arange(1, len(u) + 1)[:, None]).max(axis=0)
    return Transform(phase_table(u, folding.xs), phase_table(folding.ys, v), rows.astype(np.int32))


def make_field(transform: Transform) -> Field:
    (count_u, _, rows), count_v = transform.along_u.shape, transform.along_v.shape[2]
    re, im = aligned(2 * count_u, count_v), aligned(2 * count_u, count_v)
    return Field(re, im, aligned(rows, 4, count_v), np.zeros(rows, np.int32), np.zeros(rows, bool))


@kernel
def sample(folding: Folding, transform: Transform, ports: Indices, drive: Singles, field: Field) -> None:
    """Fill `field` with the sum over `ports`, port k driven by drive[k, 0] + j·drive[k, 1]."""
    folded, along_v = field.folded, transform.along_v
    width, used = folded.shape[2], 0
    # First the sums at +x (parts 0 and 1) and at −x (parts 2 and 3), then their sum and difference.
    for each in ports:
        port = np.uintp(each)
        row, column, part = folding.row[port], folding.column[port], 2 * (folding.x_sign[port] < 0)
        if not field.seen[row]:
            field.seen[row], field.rows[used] = True, row
            used += 1
            for j in range(0, 4 * width, LANES):
                store(folded, (row, 0, j), fill(0.0))
        a, b = drive[port, 0], drive[port, 1]
        signed_a, signed_b = a * folding.y_sign[port], b * folding.y_sign[port]
        for j in range(0, width, LANES):
            cos, sin = load(along_v, (column, 0, j)), load(along_v, (column, 1, j))
            re, im = load(folded, (row, part, j)), load(folded, (row, part + 1, j))
            store(folded, (row, part, j), fma(cos, a, fma(sin, -signed_b, re)))
            store(folded, (row, part + 1, j), fma(cos, b, fma(sin, signed_a, im)))
    for row in field.rows[:used]:
        for j in range(0, 2 * width, LANES):
            right, left = load(folded, (row, 0, j)), load(folded, (row, 2, j))
            store(folded, (row, 0, j), right + left)
            store(folded, (row, 2, j), right - left)
    field.seen[:] = False
    unfold(transform.along_u, folded, field.rows[:used], transform.rows_needed, field.re, field.im)


@kernel
def unfold(phases: Singles, folded: Singles, terms: Indices, rows: Indices, re: Singles, im: Singles) -> None:
    """re + j·im = Σ_terms (cos·even ± j·sin·odd), written outwards from the middle row for + and −."""
    middle = len(re) // 2
    for block in range(len(rows)):
        j = block * LANES
        for i in range(0, rows[block], TILE):
            zero = fill(0.0)
            first = second = third = (zero, zero, zero, zero)
            for k in terms:
                parts = (
                    load(folded, (k, 0, j)),
                    load(folded, (k, 1, j)),
                    load(folded, (k, 2, j)),
                    load(folded, (k, 3, j)),
                )
                first = multiply_add(first, phases, i, k, parts)
                second = multiply_add(second, phases, i + 1, k, parts)
                third = multiply_add(third, phases, i + 2, k, parts)
            _store_both_signs(re, im, middle, i, j, first)
            _store_both_signs(re, im, middle, i + 1, j, second)
            _store_both_signs(re, im, middle, i + 2, j, third)


@inlined
def multiply_add(sums: Any, factors: Singles, i: int, k: int, parts: Any) -> Any:
    """One step of four dot products: two parts times factors[i, 0, k], and two times factors[i, 1, k]."""
    a, b = factors[np.uintp(i), 0, np.uintp(k)], factors[np.uintp(i), 1, np.uintp(k)]
    return (
        fma(parts[0], a, sums[0]),
        fma(parts[1], a, sums[1]),
        fma(parts[2], b, sums[2]),
        fma(parts[3], b, sums[3]),
    )


@inlined
def _store_both_signs(re: Singles, im: Singles, middle: int, i: int, j: int, sums: Any) -> None:
    even_re, even_im, odd_re, odd_im = sums
    store(re, (middle + i, j), even_re - odd_im)
    store(im, (middle + i, j), even_im + odd_re)
    store(re, (middle - 1 - i, j), even_re + odd_im)
    store(im, (middle - 1 - i, j), even_im - odd_re)
