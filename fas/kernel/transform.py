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
from fas.compiled.simd import LANES, WIDEST, Singles, aligned, fill, fill16, fma, item, load, load16, store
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
    along_u: Singles  # `tiled` over (u, x)
    along_v: Singles  # (y, cos|sin, v)
    rows_needed: Indices  # for each LANES columns, how many u ≥ 0 to compute


class Field(NamedTuple):
    """One thread's scratch space. Rows of `re` and `im` run from the most negative u to the most positive."""

    re: Singles
    im: Singles
    folded: Singles  # the sums along y; see `folded_at`
    rows: Indices
    seen: NDArray[np.bool_]


def fold_positions(points: Floats) -> Folding:
    (xs, row), (ys, column) = (np.unique(np.abs(axis).round(11), return_inverse=True) for axis in points.T)
    x_sign, y_sign = (np.where(axis < 0, -1, 1).astype(np.float32) for axis in points.T)
    return Folding(xs, ys, row.astype(np.int32), column.astype(np.int32), x_sign, y_sign)


def phase_table(first: Floats, second: Floats, quick: bool = False) -> Singles:
    """cos and sin of 2π·first·second, shaped (first, 2, second). A `quick` table loses the last two bits."""
    table = aligned(len(first), 2, len(second))
    for start in range(0, len(first), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        turns = np.outer(first[rows], second)
        phase = (2 * np.pi * (turns - np.rint(turns))).astype(np.float32) if quick else 2 * np.pi * turns
        table[rows, 0], table[rows, 1] = np.cos(phase), np.sin(phase)
    return table


def tiled(first: Floats, second: Floats, quick: bool = False) -> Singles:
    """`phase_table` in the order in which `unfold` reads it: (tile, second × first in the tile × cos|sin)."""
    tiles = len(first) // TILE
    by_tile = phase_table(first, second, quick).reshape(tiles, 2 * TILE, len(second))
    return np.ascontiguousarray(by_tile.transpose(0, 2, 1)).reshape(tiles, 2 * TILE * len(second))


def make_folded(terms: int, width: int) -> Singles:
    return aligned(width // WIDEST, terms * 4 * WIDEST)


def make_transform(folding: Folding, u: Floats, v: Floats, needed: NDArray[np.bool_]) -> Transform:
    """For samples at (±u, v), of which `needed` must come out. TILE divides len(u), and WIDEST len(v)."""
    either_sign = needed[len(u) :] | needed[: len(u)][::-1]
    blocks = either_sign.reshape(len(u), -1, LANES).any(axis=2)
    rows = (blocks * np.arange(1, len(u) + 1)[:, None]).max(axis=0)
    return Transform(tiled(u, folding.xs), phase_table(folding.ys, v), rows.astype(np.int32))


def make_field(transform: Transform) -> Field:
    count_u, count_v = TILE * len(transform.along_u), transform.along_v.shape[2]
    rows = transform.along_u.shape[1] // (2 * TILE)
    re, im = aligned(2 * count_u, count_v), aligned(2 * count_u, count_v)
    return Field(re, im, make_folded(rows, count_v), np.zeros(rows, np.int32), np.zeros(rows, bool))


@inlined
def folded_at(term: int, part: int, j: int) -> tuple[int, int]:
    """Where column j of a term's part lies. The parts are even re, even im, odd re and odd im.

    All that `unfold` needs for a block of columns lies together, and stays in the CPU's first cache.
    """
    return j // WIDEST, (4 * term + part) * WIDEST + j % WIDEST


@kernel
def sample(folding: Folding, transform: Transform, ports: Indices, drive: Singles, field: Field) -> None:
    """Fill `field` with the sum over `ports`, port k driven by drive[k, 0] + j·drive[k, 1]."""
    folded, width = field.folded, field.re.shape[1]
    used = first = 0
    # First the sums at +x (parts 0 and 1) and at −x (parts 2 and 3), then their sum and difference.
    while first < len(ports):
        row, is_left = _line_of(folding, ports, first)
        stop, is_complex = first, False
        while stop < len(ports) and _line_of(folding, ports, stop) == (row, is_left):
            is_complex |= drive[np.uintp(ports[np.uintp(stop)]), 1] != 0
            stop += 1
        if not field.seen[row]:
            field.seen[row], field.rows[used] = True, row
            used += 1
            for j in range(0, width, WIDEST):
                for part in range(4):
                    store(folded, folded_at(row, part, j), fill16(0.0))
        line = ports[first:stop]
        for j in range(0, width, 2 * WIDEST):
            k = min(j + WIDEST, width - WIDEST)  # a last, odd block is its own partner
            at_j, at_k = folded_at(row, 2 * is_left, j), folded_at(row, 2 * is_left, k)
            sums_j, sums_k = _load_pair(folded, at_j), _load_pair(folded, at_k)
            for port in line:  # two blocks at once, since each sum must wait for the one before
                sums_j = _add_port(sums_j, folding, transform.along_v, drive, is_complex, port, j)
                sums_k = _add_port(sums_k, folding, transform.along_v, drive, is_complex, port, k)
            _store_pair(folded, at_j, sums_j)
            _store_pair(folded, at_k, sums_k)
        first = stop
    for j in range(0, width, WIDEST):
        for row in field.rows[:used]:
            for part in range(2):
                at_right, at_left = folded_at(row, part, j), folded_at(row, part + 2, j)
                right, left = load16(folded, at_right), load16(folded, at_left)
                store(folded, at_right, right + left)
                store(folded, at_left, right - left)
    field.seen[:] = False
    unfold(transform.along_u, folded, field.rows[:used], transform.rows_needed, field.re, field.im)


@inlined
def _line_of(folding: Folding, ports: Indices, k: int) -> tuple[int, bool]:
    port = np.uintp(ports[np.uintp(k)])
    return folding.row[port], folding.x_sign[port] < 0


@inlined
def _add_port(
    sums: Any, folding: Folding, along_v: Singles, drive: Singles, is_complex: bool, port: int, j: int
) -> Any:
    """(re, im) of a block of columns, with this port's term."""
    column, sign = folding.column[np.uintp(port)], folding.y_sign[np.uintp(port)]
    a, b = item(drive, (port, 0)), item(drive, (port, 1))
    cos, sin = load16(along_v, (column, 0, j)), load16(along_v, (column, 1, j))
    if is_complex:
        return fma(cos, a, fma(sin, -b * sign, sums[0])), fma(cos, b, fma(sin, a * sign, sums[1]))
    return fma(cos, a, sums[0]), fma(sin, a * sign, sums[1])


@inlined
def _load_pair(folded: Singles, at: tuple[int, int]) -> Any:
    return load16(folded, at), load16(folded, (at[0], at[1] + WIDEST))


@inlined
def _store_pair(folded: Singles, at: tuple[int, int], pair: Any) -> None:
    store(folded, at, pair[0])
    store(folded, (at[0], at[1] + WIDEST), pair[1])


@kernel
def unfold(phases: Singles, folded: Singles, terms: Indices, rows: Indices, re: Singles, im: Singles) -> None:
    """re + j·im = Σ_terms (cos·even ± j·sin·odd), written outwards from the middle row for + and −."""
    middle = len(re) // 2
    for block in range(len(rows)):
        j = block * LANES
        for tile in range((rows[block] + TILE - 1) // TILE):
            zero = fill(0.0)
            first = second = third = (zero, zero, zero, zero)
            for k in terms:
                parts = (
                    load(folded, folded_at(k, 0, j)),
                    load(folded, folded_at(k, 1, j)),
                    load(folded, folded_at(k, 2, j)),
                    load(folded, folded_at(k, 3, j)),
                )
                at = 2 * TILE * k
                first = multiply_add(first, item(phases, (tile, at)), item(phases, (tile, at + 1)), parts)
                second = multiply_add(
                    second, item(phases, (tile, at + 2)), item(phases, (tile, at + 3)), parts
                )
                third = multiply_add(third, item(phases, (tile, at + 4)), item(phases, (tile, at + 5)), parts)
            _store_both_signs(re, im, middle, TILE * tile, j, first)
            _store_both_signs(re, im, middle, TILE * tile + 1, j, second)
            _store_both_signs(re, im, middle, TILE * tile + 2, j, third)


@inlined
def multiply_add(sums: Any, a: float, b: float, parts: Any) -> Any:
    """One step of four dot products: two parts times a, and two times b."""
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
