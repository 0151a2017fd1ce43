"""Making any string of genes feasible. A gene is a site: a port, or its group under the symmetry."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fas.compiled.decorators import entry, inlined, kernel
from fas.model.numpy_types import Floats, Indices, Mask
from fas.model.ports.sites import FREE, ON, Sites
from fas.model.problem import Problem


class Rules(NamedTuple):
    sites: Sites
    active: int
    at_most: bool
    fixed: Indices  # the sites that are not FREE
    fallback: Mask  # one feasible string
    crowding: Indices  # scratch: for each site, how many of its rivals are on
    pool: Indices  # scratch


class Genome:
    """The feasible strings of one problem. Not to be shared between threads."""

    def __init__(self, problem: Problem) -> None:
        sites = problem.sites
        self.length = len(sites.size)
        fixed = np.flatnonzero(sites.state != FREE).astype(np.int32)
        scratch = np.zeros((2, self.length), np.int32)
        fallback = problem.ports.fallback[sites.ports[:, 0]]
        self.rules = Rules(sites, problem.active, problem.at_most, fixed, fallback, scratch[0], scratch[1])

    def repair(self, genes: Mask, rng: Generator) -> None:
        """In place, for each row."""
        _repair(genes, self.rules, rng)

    def random(self, count: int, rng: Generator) -> Mask:
        genes = np.zeros((count, self.length), bool)
        if self.rules.at_most:
            shares = rng.uniform(0.3, 1.2, (count, 1)) * self.rules.active / self.rules.sites.size.sum()
            genes = rng.random(genes.shape) < shares
        self.repair(genes, rng)
        return genes

    def feasible(self, layout: Mask | None, rng: Generator) -> Mask:
        """The genes of `layout`, repaired; or random ones."""
        genes = np.zeros((1, self.length), bool) if layout is None else self.genes(layout)
        self.repair(genes, rng)
        return genes[0]

    def ranked(self, keys: Floats, rng: Generator) -> Mask:
        """The feasible string that takes sites by falling key; with `at_most`, only keys above a half."""
        genes, sites = np.zeros((1, self.length), bool), self.rules.sites
        order = np.flatnonzero(keys > 0.5) if self.rules.at_most else np.arange(self.length)
        needed = self.rules.active + len(self.rules.fixed)
        if needed < len(order) and not sites.have_rivals:
            order = order[np.argpartition(-keys[order], needed)[:needed]]
        _take_in_order(genes[0], order[np.argsort(-keys[order])], self.rules)
        self.repair(genes, rng)
        return genes[0]

    def crowding(self, genes: Mask) -> Indices:
        """For each site, how many of its rivals are on."""
        _count_rivals(genes, self.rules)
        return self.rules.crowding

    def genes(self, layouts: Mask) -> Mask:
        """Rows of genes from layouts."""
        sites = self.rules.sites
        return layouts.reshape(-1, len(sites.site_of)).take(sites.ports[:, 0], axis=1)

    def layouts(self, genes: Mask) -> Mask:
        """Flat layouts from rows of genes."""
        site_of = self.rules.sites.site_of
        return genes if len(site_of) == self.length else genes.take(site_of, axis=-1)


@inlined
def draw(rng: Generator, below: int) -> int:
    return int(rng.random() * below)


@inlined
def switch(genes: Mask, sites: Sites, crowding: Indices, site: int) -> int:
    """Flip one gene, keep `crowding` in step, and return the change in active ports."""
    genes[site] = not genes[site]
    change = 1 if genes[site] else -1
    for k in range(sites.rivals.first[site], sites.rivals.last[site]):
        rival = _rival(sites, site, k)
        if rival >= 0:
            crowding[rival] += change
    return change * sites.size[site]


@inlined
def _rival(sites: Sites, site: int, k: int) -> int:
    return sites.rivals.site_at[sites.rivals.cell[site] + sites.rivals.steps[k]]


@kernel
def recount(genes: Mask, rules: Rules) -> None:
    """Bring `rules.crowding` into step with `genes`."""
    rules.crowding[:] = 0
    for site in range(len(genes)):
        if genes[site]:
            genes[site] = False
            switch(genes, rules.sites, rules.crowding, site)


@entry
def _count_rivals(genes: Mask, rules: Rules) -> None:
    recount(genes, rules)


@entry
def _take_in_order(genes: Mask, order: np.ndarray, rules: Rules) -> None:
    sites, missing = rules.sites, rules.active
    rules.crowding[:] = 0
    for site in rules.fixed:
        if sites.state[site] == ON:
            missing -= switch(genes, sites, rules.crowding, site)
    for site in order:
        if sites.state[site] == FREE and not rules.crowding[site] and sites.size[site] <= missing:
            missing -= switch(genes, sites, rules.crowding, site)


@entry
def _repair(population: Mask, rules: Rules, rng: Generator) -> None:
    """As in the paper: random bits set the count, banned ports go off, random allowed ones replace them."""
    size, state = rules.sites.size, rules.sites.state
    for genes in population:
        count = np.int32(0)
        for site in range(len(genes)):
            count = np.int32(count + np.int32(size[site] * np.int32(genes[site])))
        surplus = int(count) - rules.active
        dropping = surplus > 0
        while surplus > 0 if dropping else surplus < 0 and not rules.at_most:
            site = draw(rng, len(genes))
            if genes[site] == dropping:
                genes[site] = not dropping
                surplus += -size[site] if dropping else size[site]
        for site in rules.fixed:
            if genes[site] != (state[site] == ON):
                genes[site] = not genes[site]
                surplus += size[site] if genes[site] else -size[site]
        if len(rules.sites.rivals.steps):
            surplus += _drop_conflicts(genes, rules, rng)
        if surplus > 0:
            surplus = _switch_random(genes, rules, surplus, rng)
        if rules.at_most and surplus > -rules.active:
            continue
        if surplus < 0:
            surplus = _switch_random(genes, rules, surplus, rng)
        if surplus:
            _adopt_fallback(genes, rules, surplus, rng)


@kernel
def _drop_conflicts(genes: Mask, rules: Rules, rng: Generator) -> int:
    """Keep the active sites in random order while they fit; return the change in active ports."""
    sites, pool, waiting, change = rules.sites, rules.pool, 0, 0
    rules.crowding[:] = 0
    for site in range(len(genes)):
        if genes[site]:
            genes[site], pool[waiting] = False, site
            waiting += 1
    for left in range(waiting, 0, -1):
        k = draw(rng, left)
        site, pool[k] = pool[k], pool[left - 1]
        if rules.crowding[site]:
            change -= sites.size[site]
        else:
            switch(genes, sites, rules.crowding, site)
    return change


@kernel
def _switch_random(genes: Mask, rules: Rules, surplus: int, rng: Generator) -> int:
    """Drop free sites until none are too many, or add those that fit while some are missing."""
    sites, pool, waiting, dropping = rules.sites, rules.pool, 0, surplus > 0
    for site in range(len(genes)):
        pool[waiting] = site
        waiting += (genes[site] == dropping) & (sites.state[site] == FREE)
    for left in range(waiting, 0, -1):
        k = draw(rng, left)
        site, pool[k] = pool[k], pool[left - 1]
        if dropping or (not rules.crowding[site] and sites.size[site] <= -surplus):
            surplus += switch(genes, sites, rules.crowding, site)
            if surplus == 0 or (surplus > 0) != dropping:
                break
    return surplus


@kernel
def _adopt_fallback(genes: Mask, rules: Rules, surplus: int, rng: Generator) -> None:
    """Near the packing limit, random additions jam. Copy a growing stretch of the fallback instead.

    Adopted sites are never dropped, so at worst this ends with the fallback itself.
    """
    sites, length = rules.sites, len(genes)
    to_adopt = to_drop = draw(rng, length)
    while surplus:
        if surplus > 0:
            to_drop = (to_drop + 1) % length
            if genes[to_drop] and not rules.fallback[to_drop]:
                surplus += switch(genes, sites, rules.crowding, to_drop)
            continue
        to_adopt = (to_adopt + 1) % length
        if rules.fallback[to_adopt] and not genes[to_adopt]:
            for k in range(sites.rivals.first[to_adopt], sites.rivals.last[to_adopt]):
                rival = _rival(sites, to_adopt, k)
                if rival >= 0 and genes[rival]:
                    surplus += switch(genes, sites, rules.crowding, rival)
            surplus += switch(genes, sites, rules.crowding, to_adopt)
