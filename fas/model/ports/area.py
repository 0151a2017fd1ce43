"""An aperture in which ports may stand anywhere, and one way to pack them into it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from fas.model.numpy_types import Floats, Mask
from fas.model.ports.grid import MAX_FREE_PORTS, Ports, Size, aperture_of
from fas.model.ports.packing import feasible_sites
from fas.model.ports.sites import Clearance, build_sites
from fas.support.errors import InputError

LEAST_DISTANCE = 1e-3  # free ports never coincide
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Area:
    """Centred on the origin. A height of 0 makes it a line along x."""

    size: Size
    circular: bool

    @property
    def aperture(self) -> tuple[float, float]:
        return aperture_of(self.size)

    @property
    def is_line(self) -> bool:
        return not self.size[1]

    @property
    def corners(self) -> Floats:
        return np.array(list(product((-0.5, 0.5), repeat=2))) * self.size

    def holds(self, points: Floats, slack: float = _ROUNDING) -> Mask:
        inside = (np.abs(points) <= np.array(self.size) / 2 + slack).all(axis=1)
        return inside & (np.hypot(*points.T) <= self.radius + slack) if self.circular else inside

    @property
    def radius(self) -> float:
        return min(span for span in self.size if span) / 2

    def __str__(self) -> str:
        return "x".join(f"{span:.6g}" for span in self.size if span) + " λ"


def pack_freely(area: Area, active: int, symmetry: str, clearance: Clearance, at_most: bool) -> Floats:
    """Positions that meet every constraint, spread as widely as a regular pattern allows."""
    if not 2 <= active <= MAX_FREE_PORTS:
        raise InputError(f"active = {active}: spacing: free takes 2 to {MAX_FREE_PORTS:,} ports.", "active")
    width, height = area.size
    room = math.sqrt((width + 0.5) * (height + 0.5) / active) if height else width / (active - 1)
    least_x, least_y = clearance.reach
    most = np.zeros((0, 2))
    while True:
        pitch = max(room, least_x), max(room, least_y)
        for points in _patterns(area, *pitch):
            points = points[area.holds(points)][:MAX_FREE_PORTS]
            if len(points) > max(len(most), 1):
                taken = _take(points, min(active, len(points)), symmetry, clearance)
                most = taken if len(taken) > len(most) else most
            if len(most) == active:
                return most
        if room <= (least_y if height else least_x):
            break
        room *= 0.95
    if at_most and len(most) > 1:
        return most
    raise InputError(
        f"active = {active}: found no way to keep that many ports {least_x:g} λ apart in {area}; the densest "
        f"packing found holds {max(len(most), 1)}. Use fewer ports, a larger size or a smaller min_distance.",
        "active",
    )


def _take(points: Floats, count: int, symmetry: str, clearance: Clearance) -> Floats:
    """Up to `count` of the points; none if they lack the symmetry."""
    if symmetry != "none" and np.abs(points.min(axis=0) + points.max(axis=0)).max() > 1e-9:
        return points[:0]
    everywhere = np.ones(len(points), bool)
    try:
        ports = Ports(points)
        sites = build_sites(ports, everywhere, ~everywhere, symmetry, clearance)
        chosen = feasible_sites(ports, sites, count, at_most=True)
    except InputError:  # a point has no mirror image, or no whole set of images fits the count
        return points[:0]
    return points[chosen[sites.site_of]]


def _patterns(area: Area, dx: float, dy: float) -> Iterator[Floats]:
    """Square and staggered lattices, each centred in several ways, then rings."""
    width, height = area.size
    for shifts in product((0.5, 0.0), (0.5, 0.0) if height else (0.0,)):
        yield _lattice(area.size, (dx, dy), shifts, staggered=False)
    if not height:
        return
    pitch = max(dx, dy)
    for turned in (False, True):
        along, across = (height, width) if turned else (width, height)
        # Rows that are stretched to the walls can lie closer together.
        columns = max(int(along / pitch), 1)
        for step in (pitch, max(along / columns, pitch), max(along / (columns - 0.5), pitch)):
            rows = math.sqrt(max(pitch**2 - step**2 / 4, pitch**2 / 4))
            for shifts in product((0.0, 0.5, 0.25), (0.0, 0.5)):
                points = _lattice((along, across), (step, rows), shifts, staggered=True)
                yield points[:, ::-1] if turned else points
    if area.circular:
        yield np.concatenate([_ring(radius, pitch) for radius in np.arange(area.radius, -1e-9, -pitch)])


def _lattice(size: Size, pitch: Size, shifts: tuple[float, ...], staggered: bool) -> Floats:
    half_x, half_y = (int(span / 2 / step) + 1 if span else 0 for span, step in zip(size, pitch, strict=True))
    i, j = np.mgrid[-half_x - 1 : half_x + 1, -half_y : half_y + 1].reshape(2, -1)
    return np.c_[i + shifts[0] + j % 2 * 0.5 * staggered, j + shifts[1]] * pitch


def _ring(radius: float, pitch: float) -> Floats:
    if 2 * radius < pitch:
        return np.array([[radius, 0.0]])
    count = int(math.pi / math.asin(min(pitch / 2 / radius, 1)) + 1e-9)
    angles = 2 * np.pi * np.arange(count) / count
    return radius * np.c_[np.cos(angles), np.sin(angles)]
