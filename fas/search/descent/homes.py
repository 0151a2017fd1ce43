"""Which ports of a free start stay in the array, and where those that it lacks begin."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from fas.model.numpy_types import Floats, Mask
from fas.model.ports.free import FreePorts
from fas.model.problem import Problem
from fas.search.descent.level import IdealLevel
from fas.search.descent.rules import area_of

_BATCHES = 30
_PER_LOBE, _SQUARINGS = 4, 3
_SPOTS = 200  # tried for each port that needs room


def homes_of(problem: Problem, rng: Generator) -> tuple[Floats, Mask]:
    """A home for each of the problem's ports, and which of them must move or are added."""
    ports, active = problem.ports, problem.active
    assert isinstance(ports, FreePorts)
    staying, others = ports.start[ports.may_stay], ports.start[~ports.may_stay]
    if len(staying) > active:
        staying = _thinned(problem, staying)
    if ports.travel is not None:
        others = others[area_of(problem).holds(others, ports.travel)]
    homes = np.r_[staying, others][:active]
    while len(homes) < active:
        homes = np.r_[homes, [roomiest_spot(problem, homes, rng)]]
    return homes, np.arange(active) >= len(staying)


def roomiest_spot(problem: Problem, points: Floats, rng: Generator) -> Floats:
    """Of some random places in the aperture, the furthest from these points."""
    from scipy.spatial import KDTree

    area = area_of(problem)
    spots = rng.uniform(-0.5, 0.5, (_SPOTS, 2)) * area.size
    if area.circular:
        spots *= np.minimum(area.radius / np.hypot(*spots.T), 1)[:, None]
    return spots[KDTree(points).query(spots)[0].argmax()]


def _thinned(problem: Problem, points: Floats) -> Floats:
    """A few at a time, the ports go whose amplitude raises the level most."""
    level, weights = IdealLevel(problem, _PER_LOBE, len(points)), np.ones(len(points), complex)
    for left in range(_BATCHES, 0, -1):
        if surplus := np.count_nonzero(weights) - problem.active:
            harm = np.where(weights != 0, level(points, weights, _SQUARINGS)[2].real, -np.inf)
            weights[np.argsort(-harm)[: math.ceil(surplus / left)]] = 0
    return points[weights != 0]
