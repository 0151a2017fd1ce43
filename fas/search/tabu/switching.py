"""The tabu search's move: switch one site. The gradient shortlists a few, and the exact cost picks one."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fas.compiled.decorators import inlined, kernel
from fas.compiled.simd import LANES, WIDEST, Singles, above, aligned, load, lowest_bit, padded
from fas.model.numpy_types import Indices, Mask
from fas.model.ports.sites import FREE
from fas.search.repair import Rules, draw, switch
from fas.search.spectrum import Spectrum
from fas.search.tabu.cost import SLOPE_SCALE, Cost, rate_move, stage_switch
from fas.search.tether import NEVER, Tether, bar_arrivals, look_ahead, note_switch

SHORTLIST = 4
# A site rests for fewer steps than this after a move. One that went off may thus come straight back.
SHORT_REST, LONG_REST, LONG_REST_CHANCE = 3, 30, 0.03
_RESTED = 1 << 62


class Walk(NamedTuple):
    """Where one search stands."""

    genes: Mask
    layout: Mask
    rests_until: np.ndarray  # the step before which a site may not move again
    merits: Singles  # scratch: how far each site's switch would lower the cost, to first order
    shortlist: Indices
    shortlist_merits: Singles


def make_walk(genes: Mask, layout: Mask) -> Walk:
    merits = np.full(padded(len(genes)) + WIDEST, -np.inf, np.float32)  # a vector may start at any site
    rests = np.zeros(len(genes), np.int64)
    shortlist = np.zeros(SHORTLIST, np.int32), aligned(SHORTLIST)
    return Walk(genes.copy(), layout.copy(), rests, merits, *shortlist)


@kernel
def choose_switch(
    walk: Walk,
    tether: Tether | None,
    rules: Rules,
    spectrum: Spectrum,
    cost: Cost,
    peak: float,
    aspiration: float,
    sign: int,
    step: int,
    rng: Generator,
) -> int:
    """Switch the best site on (+1) or off (−1), stage that move, and return the change in active ports."""
    slot, slopes = spectrum.back.slot, cost.adjoint.values
    listed, looks_ahead = 0, False
    for now in (step, _RESTED):
        if listed:
            break
        if tether is None:
            rate_sites(walk, rules, slot, slopes, sign, now)
        else:
            looks_ahead = sign < 0 and now == step
            _rate_tethered(walk, tether, rules, slot, slopes, sign, now, looks_ahead)
        listed = _best_rated(walk.merits, walk.shortlist, walk.shortlist_merits)
    if not listed:
        cost.signs[:] = 0
        return 0
    chosen, least = walk.shortlist[0], math.inf
    for site in walk.shortlist[:listed]:
        _stage(cost, spectrum, rules, site, sign)
        after = rate_move(cost, peak, aspiration if sign > 0 else 0.0)
        if tether is not None:
            after -= SLOPE_SCALE * tether.outlook[site] if looks_ahead else 0
        if after < least:
            chosen, least = site, after
    _stage(cost, spectrum, rules, chosen, sign)
    longest = LONG_REST if rng.random() < LONG_REST_CHANCE else SHORT_REST
    walk.rests_until[chosen] = step + draw(rng, longest) + 2 * (sign > 0)
    for port in rules.sites.ports[chosen]:
        walk.layout[port] = sign > 0
    if tether is not None:
        note_switch(tether, chosen, sign > 0)
    return switch(walk.genes, rules.sites, rules.crowding, chosen)


@kernel
def _rate_tethered(
    walk: Walk,
    tether: Tether,
    rules: Rules,
    slot: Indices,
    slopes: Singles,
    sign: int,
    step: int,
    looks_ahead: bool,
) -> None:
    """`rate_sites` within `moves` and `travel`."""
    if looks_ahead:
        _rate_vacant(walk, rules, slot, slopes, step)
        look_ahead(tether, walk.genes, rules, walk.merits, step)
    rate_sites(walk, rules, slot, slopes, sign, step)
    if looks_ahead:
        for site in range(len(walk.genes)):
            walk.merits[site] += tether.outlook[site]
    elif sign > 0:
        bar_arrivals(tether, walk.genes, walk.merits)


@kernel
def _sum_slopes(walk: Walk, rules: Rules, slot: Indices, slopes: Singles) -> None:
    """Put each site's slope among the merits."""
    merits = walk.merits
    if len(walk.genes) == len(slot):
        for port in range(len(slot)):
            merits[port] = slopes[np.uint32(slot[port])]
    else:
        merits[: len(walk.genes)] = 0
        for port in range(len(slot)):
            merits[rules.sites.site_of[port]] += slopes[slot[port]]


@kernel
def _rate_vacant(walk: Walk, rules: Rules, slot: Indices, slopes: Singles, step: int) -> None:
    """The merits of switching sites on, whatever their rivals."""
    _sum_slopes(walk, rules, slot, slopes)
    merits, genes, rests_until, state = walk.merits, walk.genes, walk.rests_until, rules.sites.state
    for site in range(len(genes)):
        is_vacant = ~genes[site] & (state[site] == FREE) & (rests_until[site] <= step)
        merits[site] = -merits[site] if is_vacant else NEVER


@kernel
def rate_sites(walk: Walk, rules: Rules, slot: Indices, slopes: Singles, sign: int, step: int) -> None:
    """Fill in the merits: −inf where a site may not switch that way."""
    _sum_slopes(walk, rules, slot, slopes)
    merits, genes, rests_until = walk.merits, walk.genes.view(np.uint8), walk.rests_until
    state, crowding, dropping = rules.sites.state, rules.crowding, np.uint8(sign < 0)
    for site in range(len(genes)):
        movable = (genes[site] == dropping) & (state[site] == FREE) & (crowding[site] == 0)
        merit = merits[site] * np.float32(-sign)
        merits[site] = merit if movable & (rests_until[site] <= step) else NEVER


@kernel
def _best_rated(merits: Singles, sites: Indices, their_merits: Singles) -> int:
    listed, bar = 0, np.float32(-np.inf)
    for start in range(0, len(merits), LANES):
        bits = above(load(merits, (start,)), bar)
        while bits:
            site = start + lowest_bit(bits)
            bits &= bits - 1
            if merits[site] <= bar:
                continue
            listed = enlist(sites, their_merits, listed, site, merits[site])
            bar = their_merits[listed - 1] if listed == len(sites) else bar
    return listed


@inlined
def enlist(entries: Indices, merits: Singles, listed: int, entry: int, merit: np.float32) -> int:
    """Insert by falling merit, over the last entry if the list is full. Returns the new length."""
    listed += listed < len(entries)
    at = listed - 1
    while at and merits[at - 1] < merit:
        merits[at], entries[at] = merits[at - 1], entries[at - 1]
        at -= 1
    merits[at], entries[at] = merit, entry
    return listed


@kernel
def _stage(cost: Cost, spectrum: Spectrum, rules: Rules, site: int, sign: int) -> None:
    stage_switch(cost, spectrum.folding, rules.sites.ports[site, : rules.sites.size[site]], sign)
