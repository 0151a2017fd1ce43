"""The move that keeps every row's and column's count: two active ports trade columns.

As in switching.py, an estimate shortlists a few, and the exact cost picks one: J and one more term.
A line's *tilt* is its ports' moment along it, less that of its mirror image. Tilts give the pattern a slope
across the cuts, which lifts lobes just beside them, between J's samples, by a share that goes with Σ tilt².
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fas.compiled.decorators import inlined, kernel
from fas.compiled.simd import (
    LANES,
    WIDEST,
    Singles,
    above,
    aligned,
    fill,
    item,
    larger,
    load,
    lowest_bit,
    store,
)
from fas.model.numpy_types import Indices, Mask
from fas.model.ports.grid import Geometry, Grid
from fas.search.repair import Rules, draw
from fas.search.spectrum import Spectrum
from fas.search.tabu.cost import SLOPE_SCALE, Cost, rate_move, stage_exchange
from fas.search.tabu.switching import Walk, enlist, rate_sites

MOVERS = 320  # the active ports whose pairs are rated
SHORTLIST = 14
CURVATURE = 0.33  # J's mean second derivative by a sample's field
TILT_COST = 45.0  # in |AF|² for each square step of tilt, on a square grid times its side; tuned on 50×50


class Exchanges(NamedTuple):
    """Tables and scratch space for one rectangular grid. Costs here are times the recent peak."""

    second_order: Singles  # an exchange's mean cost beyond the gradient's, by (rows apart, columns apart)
    tilt_costs: Singles  # of a row's and of a column's
    tilts: Singles  # (rows|columns, line)
    movers: Indices
    mover_merits: Singles
    places: Indices  # (row|column, mover)
    # `second_order` is at least row_costs[rows apart] + tilt_costs[0]·(columns apart)², less the discount
    row_costs: Singles
    discount: float  # for neighbouring columns
    columns: Singles  # of the movers
    in_column: Singles  # (column, mover): the merit of going there
    in_row: Singles  # for each mover, that of one row's port going to its column
    shortlist: Indices  # movers a > b are the pair a·MOVERS + b
    shortlist_merits: Singles


def make_exchanges(grid: Geometry, spectrum: Spectrum, layout: Mask) -> Exchanges:
    assert isinstance(grid, Grid)
    rows, columns = np.arange(grid.nx), np.arange(grid.ny)
    along_u = 2 - 2 * np.cos(2 * np.pi * grid.spacing[0] * np.outer(rows, spectrum.u))
    along_v = 2 - 2 * np.cos(2 * np.pi * grid.spacing[1] * np.outer(columns, spectrum.v))
    energy = np.einsum("iv,jv->ij", np.einsum("iu,uv->iv", along_u, spectrum.weights), along_v)
    tilt_costs = TILT_COST * np.array([grid.nx / grid.ny**2, grid.ny / grid.nx**2])
    untilted = CURVATURE * energy + tilt_costs[1] * rows[:, None] ** 2
    row_costs = untilted[:, min(2, grid.ny - 1) :].min(axis=1)
    return Exchanges(
        (untilted + tilt_costs[0] * columns**2).astype(np.float32, order="C"),
        tilt_costs.astype(np.float32),
        _tilts(layout.reshape(grid.shape)),
        np.zeros(grid.nx * grid.ny, np.int32),
        aligned(grid.nx * grid.ny),
        np.zeros((2, MOVERS), np.int32),
        row_costs.astype(np.float32),
        float(np.max(row_costs - untilted[:, 1], initial=0)),
        aligned(MOVERS + WIDEST),
        aligned(grid.ny, MOVERS + WIDEST),
        aligned(MOVERS + WIDEST),
        np.zeros(SHORTLIST, np.int32),
        aligned(SHORTLIST),
    )


@kernel
def choose_exchange(
    walk: Walk,
    rules: Rules,
    spectrum: Spectrum,
    cost: Cost,
    work: Exchanges,
    peak: float,
    aspiration: float,
    step: int,
    rng: Generator,
) -> None:
    """Make the best exchange in the layout, and stage it."""
    columns, slot, slopes = work.second_order.shape[1], spectrum.back.slot, cost.adjoint.values
    _add_tilt_slopes(work, slot, slopes, peak)
    rate_sites(walk, rules, slot, slopes, -1, step)
    movers = _list_movers(walk.merits, work)
    rate_sites(walk, rules, slot, slopes, 1, step)
    chosen, least = (0, 0), math.inf
    for pair in work.shortlist[: _best_pairs(walk.merits, work, movers)]:
        a, b = divmod(pair, MOVERS)
        stage_exchange(cost, spectrum.folding, work.movers[a], work.movers[b])
        after = rate_move(cost, peak, aspiration) * peak + _tilting(work, a, b)
        if after < least:
            chosen, least = (a, b), after
    a, b = chosen
    stage_exchange(cost, spectrum.folding, work.movers[a], work.movers[b])  # of a port with itself: no change
    if a != b:
        for row in (work.places[0, a], work.places[0, b]):
            for port in (row * columns + work.places[1, a], row * columns + work.places[1, b]):
                walk.layout[port] = walk.genes[port] = not walk.layout[port]
                _tilt(work.tilts, work.second_order.shape, port, 1 if walk.layout[port] else -1)
                walk.rests_until[port] = step + 1 + draw(rng, 2) + walk.layout[port]


@kernel
def _list_movers(merits: Singles, work: Exchanges) -> int:
    """As many as fit of the ports that are best to take away. Bisecting for the bar beats a sort."""
    rated, ports, count, low, bar = work.mover_merits, work.movers, 0, np.float32(np.inf), np.float32(-np.inf)
    for start in range(0, len(merits), LANES):
        bits = above(load(merits, (start,)), -np.inf)
        while bits:
            ports[count] = port = start + lowest_bit(bits)
            rated[count], low, bar = merits[port], min(low, merits[port]), max(bar, merits[port])
            bits &= bits - 1
            count += 1
    room = work.places.shape[1]
    for _ in range(10 if count > room else 0):
        middle, passing = np.float32(0.5) * (low + bar), 0
        for k in range(count):
            passing += rated[k] >= middle
        low, bar = (middle, bar) if passing > room else (low, middle)
    listed = 0
    for k in range(count):
        if listed < room and (rated[k] >= bar or count <= room):
            ports[listed], rated[listed] = ports[k], rated[k]
            work.places[0, listed], work.places[1, listed] = divmod(ports[k], work.second_order.shape[1])
            listed += 1
    return listed


@kernel
def _best_pairs(arrivals: Singles, work: Exchanges, movers: int) -> int:
    """Shortlist the exchanges by about how far each would lower the cost, and return how many there are.

    A bound on the merit rules out a vector of pairs at a time. The movers are listed row by row, and each is
    paired with those of the rows before.
    """
    row, column, departures = work.places[0], work.places[1], work.mover_merits
    width, listed, first = work.second_order.shape[1], 0, 0
    # The last shortlist tells what is far too low for this one. After an empty one, nothing is.
    highest, lowest = work.shortlist_merits[0], work.shortlist_merits[-1]
    work.shortlist_merits[:] = 1.5 * lowest - 0.5 * highest if highest > lowest else -np.inf
    while first < movers:
        i, stop = row[first], first
        while stop < movers and row[stop] == i:
            work.columns[stop] = column[stop]
            stop += 1
        for b in range(first):
            arrival = item(arrivals, (i * width + column[b],))
            work.in_row[b] = departures[b] + arrival - item(work.row_costs, (i - row[b],))
        store(work.in_row, (first,), fill(-np.inf))
        for a in range(first, stop):
            listed = _pair_with_earlier(arrivals, work, a, first, listed)
        for b in range(first, stop, LANES):  # a later row overwrites what is stored too far
            for j in range(width):
                store(work.in_column, (j, b), fill(item(arrivals, (i * width + j,))))
        first = stop
    return listed


@inlined
def _pair_with_earlier(arrivals: Singles, work: Exchanges, a: int, earlier: int, listed: int) -> int:
    j, tilt_cost = work.places[1, a], work.tilt_costs[0]
    to_beat = work.shortlist_merits[-1] - work.mover_merits[a]
    for start in range(0, earlier, LANES):
        apart = load(work.columns, (start,)) - j
        further = apart * apart * tilt_cost - larger(2 - apart * apart, 0.0) * work.discount
        bits = above(load(work.in_row, (start,)) + load(work.in_column, (j, start)) - further, to_beat)
        while bits:
            listed = _rate_pair(arrivals, work, a, start + lowest_bit(bits), listed)
            bits &= bits - 1
    return listed


@inlined
def _rate_pair(arrivals: Singles, work: Exchanges, a: int, b: int, listed: int) -> int:
    """Shortlist movers a > b if they are good enough, and return the list's length."""
    row, column, columns = work.places[0], work.places[1], work.second_order.shape[1]
    arrival = (
        arrivals[np.uintp(row[a] * columns + column[b])] + arrivals[np.uintp(row[b] * columns + column[a])]
    )
    further = work.second_order[np.uintp(abs(row[a] - row[b])), np.uintp(abs(column[a] - column[b]))]
    merit = work.mover_merits[a] + work.mover_merits[b] + arrival - further
    if merit > work.shortlist_merits[-1]:
        return enlist(work.shortlist, work.shortlist_merits, listed, a * MOVERS + b, merit)
    return listed


def _tilts(layout: Mask) -> Singles:
    tilts = aligned(2, max(layout.shape))
    for axis, lines in enumerate((layout, layout.T)):
        moments = lines @ (np.arange(lines.shape[1]) - (lines.shape[1] - 1) / 2)
        tilts[axis, : len(lines)] = moments - moments[::-1]
    return tilts


@inlined
def _tilt(tilts: Singles, shape: tuple[int, int], port: int, change: int) -> None:
    """Keep the tilts in step with a port that comes (+1) or goes (−1)."""
    (rows, columns), (i, j) = shape, divmod(port, shape[1])
    x, y = change * (i - (rows - 1) / 2), change * (j - (columns - 1) / 2)
    tilts[0, i] += y
    tilts[0, rows - 1 - i] -= y
    tilts[1, j] += x
    tilts[1, columns - 1 - j] -= x


@kernel
def _add_tilt_slopes(work: Exchanges, slot: Indices, slopes: Singles, peak: float) -> None:
    """Turn J's gradient into that of the whole cost."""
    (rows, columns), scale = work.second_order.shape, np.float32(SLOPE_SCALE * peak)
    for i in range(rows):
        of_row, of_column = work.tilt_costs[0] * work.tilts[0, i], work.tilt_costs[1] * np.float32(i)
        for j in range(columns):
            at = np.uint32(slot[np.uint32(i * columns + j)])
            slopes[at] = scale * slopes[at] + of_row * np.float32(j) + of_column * work.tilts[1, j]


@kernel
def _tilting(work: Exchanges, a: int, b: int) -> float:
    """The rise in the tilts' cost if movers a and b trade columns."""
    rise = 0.0
    for axis in range(2):
        line, along, tilts = work.places[axis], work.places[1 - axis], work.tilts[axis]
        shift = along[b] - along[a]
        rise += work.tilt_costs[axis] * shift * (tilts[line[a]] - tilts[line[b]] + shift)
    return rise
