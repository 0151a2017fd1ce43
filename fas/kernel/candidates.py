"""The samples near which the highest lobe may stand."""

from __future__ import annotations

import numpy as np

from fas.compiled.decorators import inlined, kernel
from fas.compiled.simd import (
    LANES,
    Singles,
    above,
    fill,
    fma,
    item,
    larger,
    largest,
    load,
    lowest_bit,
    root,
    smaller,
    store,
    where_positive,
)
from fas.kernel.interpolation import BEFORE
from fas.model.numpy_types import Indices

CENTRE = 4
# After nine rows for a lobe's neighbourhood. The longest shift is in square cells.
BOUND, SHIFT_I, SHIFT_J, _LONGEST_SHIFT, TABLE_ROWS = 9, 10, 11, 12, 13


@inlined
def headroom(steep: bool) -> float:
    """The most that a top's power exceeds the nearest sample's. Four corner ports, the sharpest, need 1.5."""
    return 2.0 if steep else 1.65


@kernel
def weigh(re: Singles, im: Singles, weights: Singles, levels: Singles, row_tops: Singles) -> float:
    """Fill `levels` with weight·|AF|² and return the highest."""
    highest = 0.0
    for i in range(len(levels)):
        top = fill(0.0)
        for j in range(0, levels.shape[1], LANES):
            a, b = load(re, (i, j)), load(im, (i, j))
            level = fma(a, a, b * b) * load(weights, (i, j))
            store(levels, (i, j), level)
            top = larger(top, level)
        row_tops[i] = largest(top)
        highest = max(highest, row_tops[i])
    return highest


@kernel
def local_maxima(levels: Singles, row_tops: Singles, floor: float, slack: float, spots: Indices) -> int:
    """List the samples above `floor` that top their row and column nearby; of equal ones, only the first.

    Diagonal neighbours are left out, since a slanted ridge can carry two tops a cell or two apart. The
    neighbours towards the beam count only `slack` times their level, for shoulders that are barely tops.
    """
    count = 0
    for i in range(BEFORE, len(levels) - BEFORE):
        if row_tops[i] <= floor:
            continue
        up, down = (slack, 1.0) if 2 * i > len(levels) else (1.0, slack)
        for j in range(0, levels.shape[1], LANES):
            level = load(levels, (i, j))
            earlier = larger(load(levels, (i - 1, j)) * up, load(levels, (i, j - 1)) * slack)
            later = larger(load(levels, (i + 1, j)) * down, load(levels, (i, j + 1)))
            bits = above(level, larger(earlier, floor)) & ~above(later, level)
            spots[0, np.uintp(count)], spots[1, np.uintp(count)], spots[2, np.uintp(count)] = i, j, bits
            count += bits != 0
    # Without branches, which a CPU could not predict: each entry keeps one lane and queues the others.
    done = 0
    while done < count:
        this, queued = np.uintp(done), np.uintp(count)
        i, j, bits = spots[0, this], spots[1, this], spots[2, this]
        spots[1, this] = j + lowest_bit(bits)
        spots[0, queued], spots[1, queued], spots[2, queued] = i, j, bits & (bits - 1)
        count += (bits & (bits - 1)) != 0
        done += 1
    return count


@kernel
def bound_lobes(
    re: Singles, im: Singles, levels: Singles, spots: Indices, count: int, steep: bool, table: Singles
) -> None:
    """How high each listed lobe can be and where its top is, from a quadratic through 3 × 3 amplitudes.

    A `steep` weight makes that unreliable, and so does a zero neighbour, which lies outside the patch.
    """
    for k in range(count):
        i, j = spots[0, k], spots[1, k]
        for cell in range(9):
            table[cell, k] = item(levels, (i + cell // 3 - 1, j + cell % 3 - 1))
        table[_LONGEST_SHIFT, k] = 0.0 if j == BEFORE else 0.6  # a climb must not start below the axis
    for k in range(count):
        if spots[1, k] == BEFORE and table[CENTRE + 1, k] != table[CENTRE, k]:  # a line's ridge has no cap
            _continue_below_axis(re, im, spots[0, k], table, k)
    for k in range(0, count, LANES):
        nw, n, ne = root(load(table, (0, k))), root(load(table, (1, k))), root(load(table, (2, k)))
        w, centre, e = root(load(table, (3, k))), root(load(table, (4, k))), root(load(table, (5, k)))
        sw, s, se = root(load(table, (6, k))), root(load(table, (7, k))), root(load(table, (8, k)))
        gi, gj, twist = (s - n) * 0.5, (e - w) * 0.5, (nw + se - ne - sw) * 0.25
        bend_i, bend_j = centre * 2 - n - s, centre * 2 - w - e
        determinant = larger(bend_i * bend_j - twist * twist, centre * centre * 1e-9)
        di, dj = (gi * bend_j + gj * twist) / determinant, (gj * bend_i + gi * twist) / determinant
        rise = (gi * di + gj * dj) * 0.5
        amplitude = centre * 1.005 + larger(rise, rise * -1) * 1.4 + (bend_i + bend_j) * 0.025
        least = smaller(smaller(smaller(nw, n), smaller(ne, w)), smaller(smaller(e, sw), smaller(s, se)))
        least *= 0.0 if steep else 1.0
        most = load(table, (CENTRE, k)) * headroom(steep)
        store(table, (BOUND, k), where_positive(least, smaller(amplitude * amplitude, most), most))
        is_near = where_positive(least, load(table, (_LONGEST_SHIFT, k)) - (di * di + dj * dj), 0.0)
        store(table, (SHIFT_I, k), where_positive(is_near, di, 0.0))
        store(table, (SHIFT_J, k), where_positive(is_near, dj, 0.0))


@inlined
def _continue_below_axis(re: Singles, im: Singles, i: int, table: Singles, k: int) -> None:
    """Samples at v < 0 have no weight. Give a lobe's neighbours there that of the samples beside them."""
    for row in range(3):
        on, below = (i + row - 1, BEFORE), (i + row - 1, BEFORE - 1)
        power_on = item(re, on) ** 2 + item(im, on) ** 2
        power_below = item(re, below) ** 2 + item(im, below) ** 2
        table[3 * row, k] = table[3 * row + 1, k] * power_below / (power_on + 1e-30)
