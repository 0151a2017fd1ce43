"""Keeping a search that switches sites within `moves` and `travel`.

Where a port may go depends on which port leaves. So the site to switch off is rated together with the best
site that could then be switched on.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fas.compiled.decorators import entry, inlined, kernel
from fas.compiled.simd import Singles
from fas.model.numpy_types import Indices, Mask
from fas.model.ports.move_limits import MoveLimits
from fas.model.ports.moves import matching
from fas.search.repair import Rules, switch

_TARGETS_RATED = 32  # of an antenna's, in one step
_LARGEST_SITE = 4
NEVER = np.float32(-np.inf)


class Tether(NamedTuple):
    """What a layout has used of the limits."""

    limits: MoveLimits
    spare: Indices  # one number: the moves that are left
    stands_at: Indices  # for each home, the site of its antenna, or −1
    antenna_of: Indices  # for each site, the home whose antenna stands there or could go there, or −1
    outlook: Singles  # for each active site, the merit of the best site that could replace it
    best_by_cost: Singles  # scratch


def make_tether(limits: MoveLimits, genes: Mask) -> Tether:
    """For genes that keep the limits."""
    homes, targets = limits.homes, limits.targets
    stands_at = np.where(genes[homes], homes, -1).astype(np.int32)
    if len(homes):
        home, rank = np.nonzero((targets >= 0) & genes[targets] & ~genes[homes, None])
        found = matching(home, targets[home, rank], (len(homes), len(genes)))
        stands_at[found >= 0] = found[found >= 0]
    antenna_of = np.full(len(genes), -1, np.int32)
    antenna_of[stands_at[stands_at >= 0]] = np.flatnonzero(stands_at >= 0)
    spare = np.array([limits.moves - limits.cost @ genes], np.int32)
    scratch = np.zeros(len(genes), np.float32), np.zeros(_LARGEST_SITE + 1, np.float32)
    return Tether(limits, spare, stands_at, antenna_of, *scratch)


@inlined
def note_switch(tether: Tether, site: int, is_on: bool) -> None:
    tether.spare[0] += -tether.limits.cost[site] if is_on else tether.limits.cost[site]
    if len(tether.stands_at):
        tether.stands_at[tether.antenna_of[site]] = site if is_on else -1


@kernel
def bar_arrivals(tether: Tether, genes: Mask, merits: Singles) -> None:
    """Set the merit of each site that the limits keep off to −inf."""
    limits, antenna_of, spare = tether.limits, tether.antenna_of, tether.spare[0]
    for site in range(len(genes)):
        merits[site] = merits[site] if limits.cost[site] <= spare else NEVER
    if not len(limits.homes):
        return
    for site in range(len(genes)):
        antenna_of[site] = antenna_of[site] if genes[site] else -1
    for home in range(len(limits.homes)):
        if tether.stands_at[home] < 0:
            antenna_of[limits.homes[home]] = home
            for rank in range(limits.targets.shape[1]):
                site = limits.targets[home, rank]
                if site >= 0 and not genes[site]:
                    antenna_of[site] = home
    for site in range(len(genes)):
        merits[site] = merits[site] if antenna_of[site] >= 0 else NEVER


@kernel
def look_ahead(tether: Tether, genes: Mask, rules: Rules, arrivals: Singles, step: int) -> None:
    """Fill in the outlook. `arrivals` are the merits of switching sites on, whatever their rivals."""
    limits, outlook, crowding, spare = tether.limits, tether.outlook, rules.crowding, tether.spare[0]
    if not len(limits.homes):
        best = tether.best_by_cost
        for cost in range(len(best)):
            best[cost] = NEVER
        for site in range(len(genes)):
            if arrivals[site] > best[limits.cost[site]] and not crowding[site]:
                for cost in range(limits.cost[site], len(best)):
                    best[cost] = max(best[cost], arrivals[site])
        for site in range(len(genes)):
            outlook[site] = best[min(spare + limits.cost[site], _LARGEST_SITE)]
        return
    width = limits.targets.shape[1]
    stride = (width - 1) // _TARGETS_RATED + 1
    for home in range(len(limits.homes)):
        site, own = tether.stands_at[home], limits.homes[home]
        if site < 0:
            continue
        switch(genes, rules.sites, crowding, site)  # its own neighbours are clear once it has left
        merit = NEVER if crowding[own] else arrivals[own]
        if spare + limits.cost[site] >= rules.sites.size[site]:
            for rank in range(step % stride, width, stride):
                target = limits.targets[home, rank]
                if target >= 0 and not crowding[target]:
                    merit = max(merit, arrivals[target])
        switch(genes, rules.sites, crowding, site)
        outlook[site] = merit


@entry
def rate_within_limits(
    tether: Tether, genes: Mask, rules: Rules, arrivals: Singles, adding: bool, step: int
) -> None:
    """For searches in Python: `bar_arrivals` if `adding`, and else `look_ahead`."""
    if adding:
        bar_arrivals(tether, genes, arrivals)
    else:
        look_ahead(tether, genes, rules, arrivals, step)


@entry
def switched(tether: Tether, site: int, is_on: bool) -> None:
    note_switch(tether, site, is_on)
