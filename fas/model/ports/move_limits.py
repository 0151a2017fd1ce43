"""`moves` and `travel` on ports to choose from, and the nearest layout to a start that meets every rule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fas.model.numpy_types import Floats, Indices, Mask
from fas.model.ports.moves import STAYS
from fas.model.ports.packing import pack_in_order
from fas.model.ports.sites import FREE, OFF, ON, Sites

_MOST_TARGETS = 20_000_000  # of all homes together; past this, each keeps its nearest
_NEAR_TARGETS = 24  # of a home, that the repair looks at
_ALL_TRIED = 600  # with no more sites than this, the repair looks at all
# The solver's limits count its work, never its time, so that a busy machine gives the same layout.
_MOST_NODES, _MOST_NODE_PAIRS = 500, 30_000  # the second bounds the nodes times the pairs of rivals
_OPTIMAL, _INFEASIBLE = 0, 2  # of its statuses; the others mean that it gave up


class MoveLimits(NamedTuple):
    """Under `travel`, each site of the start is the *home* of one antenna. That antenna stands at home, at
    one of its `targets`, or nowhere. No antenna takes another's home, which the other could as well keep.
    """

    cost: Indices  # for each site, the number of its ports that the start lacks
    moves: int  # the most that the active sites may cost together
    homes: Indices  # empty without `travel`
    targets: Indices  # (home, k): sites within reach, the nearest first, and then −1


class Attempt(NamedTuple):
    chosen: Mask | None
    is_proven: bool  # that no choice is better; or if there is none, that none exists


def move_limits(positions: Floats, sites: Sites, start: Mask, moves: int, travel: float | None) -> MoveLimits:
    cost = np.bincount(sites.site_of, ~start).astype(np.int32)
    if travel is None:
        return MoveLimits(cost, moves, np.zeros(0, np.int32), np.zeros((0, 1), np.int32))
    from scipy.spatial import KDTree

    homes = np.flatnonzero(cost == 0).astype(np.int32)
    vacant = np.flatnonzero(((cost > 0) & (sites.state != OFF))[sites.site_of])
    tree, points = KDTree(positions[vacant]), positions[sites.ports[homes, 0]]
    most = tree.query_ball_point(points, travel + STAYS, return_length=True).max()
    ranks = np.arange(np.clip(most, 1, _MOST_TARGETS // len(homes))) + 1
    nearest = tree.query(points, ranks, distance_upper_bound=travel + STAYS)[1]
    targets = np.r_[sites.site_of[vacant], -1].astype(np.int32)[nearest]
    targets[sites.size[targets] != sites.size[homes, None]] = -1
    in_order = np.take_along_axis(targets, np.argsort(targets < 0, axis=1, kind="stable"), axis=1)
    return MoveLimits(cost, moves, homes, in_order)


def nearest_sites(sites: Sites, limits: MoveLimits, packed: Mask, active: int, at_most: bool) -> Attempt:
    """Sites that meet every rule but `moves`, in as few moves as were found; none if `travel` allowed none.

    `packed` meets every rule but the two limits. With `at_most`, it takes as many ports as `moves` allows.
    """
    found: list[Mask] = []
    for spare in _spare_sites(sites, limits, packed, active):
        candidates = (spare | (limits.cost < sites.size) | (sites.state == ON)) & (sites.state != OFF)
        chosen, is_proven = _fewest_moves(sites, limits, candidates, active, at_most)
        found += [] if chosen is None else [chosen]
        if any(limits.cost @ each <= limits.moves for each in found):
            break
    has_travel = len(limits.homes) > 0
    found += [] if has_travel or at_most else [packed]
    has_tried_all = (candidates == (sites.state != OFF)).all() or not (sites.have_rivals or has_travel)
    return Attempt(min(found, key=lambda each: limits.cost @ each, default=None), is_proven and has_tried_all)


def most_compatible(sites: Sites) -> tuple[Mask, bool]:
    """As many of the sites' ports as were found to go together, and whether no more do."""
    usable = sites.state != OFF
    if not sites.have_rivals:
        return usable, True
    none = np.zeros(0, np.int32)
    unlimited = MoveLimits(0 * sites.size, 0, none, none[:, None])
    chosen, is_proven = _fewest_moves(sites, unlimited, usable, len(sites.site_of), at_most=True)
    return pack_in_order(sites, np.flatnonzero(usable)) if chosen is None else chosen, is_proven


def _spare_sites(sites: Sites, limits: MoveLimits, packed: Mask, active: int) -> Iterator[Mask]:
    """Where ports may go: first a few places that are clear of the start, which is quick, then ever more."""
    is_free = sites.state == FREE
    kept = pack_in_order(sites, np.flatnonzero((limits.cost == 0) & is_free))
    clear = is_free & ~kept & (sites.crowding(kept) == 0)
    few, many = np.zeros((2, len(clear) + 1), bool)  # the last entries take the targets' −1
    if len(limits.homes):
        for targets in limits.targets[~kept[limits.homes]]:
            few[targets[clear[targets]][:_NEAR_TARGETS]] = True
        many[limits.targets[:, :_NEAR_TARGETS]] = True
    else:
        wanted = 2 * max(active - int(sites.size @ kept), 0) + _NEAR_TARGETS
        order = np.random.default_rng(0).permutation(np.flatnonzero(clear))
        few[:-1], many[:-1] = pack_in_order(sites, order, wanted), packed
    yield few[:-1]
    yield (few | many)[:-1]
    if is_free.sum() <= _ALL_TRIED:
        yield is_free


def _fewest_moves(sites: Sites, limits: MoveLimits, candidates: Mask, active: int, at_most: bool) -> Attempt:
    """An integer program. Its variables say which candidates are on, and which home serves which target."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import coo_array

    # In a mixed order, since the solver breaks ties by it and would take the ports of one corner.
    listed = np.random.default_rng(0).permutation(np.flatnonzero(candidates))
    if not len(listed):
        return Attempt(None, True)
    variable = np.full(len(candidates) + 1, -1)
    variable[listed] = np.arange(len(listed))
    home, rank = np.nonzero(variable[limits.targets] >= 0)
    trips, count = len(listed) + np.arange(len(home)), len(listed) + len(home)
    size, cost = (np.r_[each[listed], 0 * trips] for each in (sites.size, limits.cost))

    def sums(rows: list[np.ndarray], columns: list[np.ndarray], height: int) -> coo_array:
        row, column = np.concatenate(rows), np.concatenate(columns)
        return coo_array((np.ones(len(row)), (row, column)), (height, count))

    rules = [LinearConstraint(size, 1 if at_most else active, active)]
    if at_most:
        rules.append(LinearConstraint(cost, 0, limits.moves))
    one, other = (variable[each] for each in sites.conflicts(listed))
    if len(pairs := np.flatnonzero(one < other)):
        each_pair = np.arange(len(pairs))
        rules.append(LinearConstraint(sums([each_pair] * 2, [one[pairs], other[pairs]], len(pairs)), 0, 1))
    if len(limits.homes):
        usable, new = np.flatnonzero(candidates[limits.homes]), np.flatnonzero(cost)
        antennas = sums([usable, home], [variable[limits.homes[usable]], trips], len(limits.homes))
        arrivals = sums([variable[limits.targets[home, rank]]], [trips], len(listed))
        rules.append(LinearConstraint(antennas, 0, 1))
        rules.append(LinearConstraint(arrivals - sums([new], [new], len(listed)), 0, 0))
    solved = milp(
        cost - at_most * (limits.moves + 1) * size,
        constraints=rules,
        integrality=size > 0,
        bounds=Bounds(np.r_[sites.state[listed] == ON, 0 * trips], 1),
        options={"node_limit": min(_MOST_NODE_PAIRS // (len(pairs) + 1), _MOST_NODES), "mip_rel_gap": 0},
    )
    if solved.x is None:
        return Attempt(None, solved.status == _INFEASIBLE)
    chosen = np.zeros(len(candidates), bool)
    chosen[listed] = solved.x[: len(listed)] > 0.5
    return Attempt(chosen, solved.status == _OPTIMAL)
