"""Finding one layout that meets every constraint, or the reason why there is none."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from fas.model.numpy_types import Mask
from fas.model.ports.grid import Geometry, Grid
from fas.model.ports.sites import FREE, ON, Sites
from fas.support.errors import InputError

_WORK = 1_500_000  # site visits spent on random packings: about a second


def possible_counts(sites: Sites, among: Mask | None = None) -> NDArray[np.int64]:
    """Every number of active ports that whole sites add up to, distances aside."""
    free = sites.size[(sites.state == FREE) & (True if among is None else among)]
    reachable = np.zeros(free.sum() + 1, bool)
    reachable[: (free == 1).sum() + 1] = True
    for size in (2, 4):
        for remainder in range(size):
            # Reachable if a count reached before lies at most that many whole sites below.
            seen = np.r_[0, np.cumsum(reachable[remainder::size])]
            upto = np.arange(1, len(seen))
            reachable[remainder::size] = seen[upto] > seen[np.maximum(upto - 1 - (free == size).sum(), 0)]
    counts = np.flatnonzero(reachable) + sites.size[sites.state == ON].sum()
    return counts[counts > 0]


def feasible_sites(grid: Geometry, sites: Sites, active: int, at_most: bool = False) -> Mask:
    """Sites that hold exactly `active` ports, or with `at_most` as many as were found to fit.

    The repair falls back on them when it is stuck.
    """
    possible = possible_counts(sites)
    if at_most and (possible <= active).any():
        active = int(possible[possible <= active].max())
    _check_count(grid, sites, active)
    most, fullest = 0, sites.state == ON
    for packed in _packings(grid, sites):
        if sites.size[packed | (sites.state == ON)].sum() <= most:
            continue  # it cannot beat the fullest so far, and its counts are slow to list
        counts = possible_counts(sites, packed)
        if active in counts:
            return _take(sites, packed, active)
        if (held := int(counts[counts < active].max(initial=0))) > most:
            most, fullest = held, packed
    if at_most and most:
        return _take(sites, fullest, most)
    raise InputError(
        f"active = {active}: found no way to keep that many ports clear of each other on {grid}; "
        f"the densest packing found holds {most}. Use at most {most}, or a smaller min_distance.",
        "active",
    )


def _check_count(grid: Geometry, sites: Sites, active: int) -> None:
    counts = possible_counts(sites)
    if active in counts:
        return
    if active > counts.max(initial=0):
        most = counts.max(initial=0)
        reason = f"only {most} ports of {grid} may be on; use at most {most}, or a larger grid"
    elif active < (forced := sites.size[sites.state == ON].sum()):
        reason = f"{forced} ports are forced on; use at least {forced}"
    else:
        nearest = [*counts[counts < active][-1:], *counts[counts > active][:1]]
        reason = f"the symmetry cannot give that many; the nearest that work: {', '.join(map(str, nearest))}"
    raise InputError(f"active = {active}: {reason}.", "active")


def _take(sites: Sites, packed: Mask, active: int) -> Mask:
    # Sizes are powers of two, so taking the largest first reaches every reachable count.
    chosen = sites.state == ON
    for size in (4, 2, 1):
        wanted = (active - sites.size[chosen].sum()) // size
        chosen[np.flatnonzero(packed & (sites.size == size))[:wanted]] = True
    return chosen


def _packings(grid: Geometry, sites: Sites) -> Iterator[Mask]:
    """Sets of free sites without conflicts, each packed greedily in another order."""
    if not sites.have_rivals:
        yield sites.state == FREE
        return
    for order in _orders(grid, sites):
        yield pack_in_order(sites, order[sites.state[order] == FREE])


def pack_in_order(sites: Sites, order: NDArray[np.intp], most: float = np.inf) -> Mask:
    """Each site in turn, unless a rival was taken."""
    taken, blocked = np.zeros((2, len(sites.size)), bool)
    for site in order.tolist():
        if most > 0 and not blocked[site]:
            taken[site], most = True, most - 1
            blocked[sites.rivals_of(site)] = True
    return taken


def _orders(grid: Geometry, sites: Sites) -> Iterator[NDArray[np.intp]]:
    x, y = grid.positions[sites.ports[:, 0]].T
    yield np.lexsort((y, x))
    yield np.lexsort((x, y))
    yield np.lexsort((y, x, sites.size))
    attempts = max(_WORK // len(x) // 2, 4)
    if isinstance(grid, Grid):
        yield from islice(_lattice_orders(grid, sites), min(attempts, 400))
    rng = np.random.default_rng(0)
    crowding = sites.crowding(sites.state == FREE)
    for _ in range(min(attempts, 1000)):
        yield np.argsort(crowding * rng.uniform(1, 2, len(x)))


def _lattice_orders(grid: Grid, sites: Sites) -> Iterator[NDArray[np.intp]]:
    """Orders that start with a conflict-free sublattice, the densest first."""
    row, column = np.divmod(sites.ports[:, 0].astype(int), grid.ny)
    rivals = sites.rivals
    near = rivals.steps[rivals.first[0] : rivals.last[0]]
    down = np.rint(near / rivals.width).astype(int)
    across = near - down * rivals.width
    for area in range(max(len(near) // 5, 1), len(near) // 2 + 3):
        for rows in (step for step in range(1, area + 1) if area % step == 0):
            period = area // rows
            for shear in range(period):
                if ((down % rows == 0) & ((across - down // rows * shear) % period == 0)).any():
                    continue
                for shift in range(period):
                    member = (row % rows == 0) & ((column - row // rows * shear) % period == shift)
                    yield np.argsort(~member, kind="stable")
