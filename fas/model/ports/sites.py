"""What the hardware allows, in the form that every search uses.

A *site* is a group of ports that switch together: one port, or its images under the symmetry.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fas.model.numpy_types import Floats, Indices, Mask
from fas.model.ports.grid import Geometry, Grid, centred_positions
from fas.support.errors import InputError

FREE, OFF, ON = 0, 1, 2
MAX_CONFLICTS = 40_000_000
_PAIRS_AT_ONCE = 1_000_000
_SLACK = 1e-6  # ports exactly min_distance apart are allowed, also after rounding
MIRRORS: dict[str, list[tuple[int, int]]] = {
    "none": [],
    "point": [(-1, -1)],
    "quadrant": [(-1, -1), (-1, 1), (1, -1)],
}


class Clearance(NamedTuple):
    """What a port keeps free of others: a disc, and a box if it has a wire."""

    distance: float = 0.0
    wire: tuple[float, float] = (0.0, 0.0)  # least offset in x, unless that in y is at least the second

    @property
    def reach(self) -> tuple[float, float]:
        return max(self.distance, self.wire[0]), max(self.distance, self.wire[1])

    def broken_by(self, dx: Floats, dy: Floats) -> Mask:
        length, width = (size * (1 - _SLACK) for size in self.wire)
        return (np.hypot(dx, dy) < self.distance * (1 - _SLACK)) | ((abs(dx) < length) & (abs(dy) < width))

    def pairs_among(self, points: Floats) -> NDArray[np.intp]:
        """The pairs of these points that are too close."""
        if not any(self.reach):
            return np.empty((0, 2), np.intp)
        from scipy.spatial import KDTree

        tree, radius = KDTree(points), max(self.distance, float(np.hypot(*self.wire)))
        sample = points[:: len(points) // 200 + 1]
        if tree.query_ball_point(sample, radius, return_length=True).mean() * tree.n > MAX_CONFLICTS:
            raise InputError(
                f"min_distance = {self.distance:g} λ makes over {MAX_CONFLICTS:,} pairs of ports conflict; "
                "use fewer ports or a smaller distance.",
                "min_distance",
            )
        pairs = tree.query_pairs(radius, output_type="ndarray")
        return pairs[self.broken_by(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)]


class Rivals(NamedTuple):
    """The sites too close to site s are site_at[cell[s] + steps[first[s] : last[s]]], where that is not −1.

    On a grid, `site_at` is a padded map, `width` cells wide, and all sites share one stencil of steps.
    Off a grid, each site has a list of its own.
    """

    cell: Indices
    first: Indices
    last: Indices
    steps: Indices
    site_at: Indices
    width: int


class Sites(NamedTuple):
    site_of: Indices  # for each port
    ports: Indices  # (sites, 4): the first `size` entries count
    size: Indices
    state: NDArray[np.int8]  # FREE, OFF or ON
    rivals: Rivals

    @property
    def have_rivals(self) -> bool:
        return bool(self.rivals.steps.size)

    def rivals_of(self, site: int) -> Indices:
        cell, first, last, steps, site_at, _ = self.rivals
        found = site_at[cell[site] + steps[first[site] : last[site]]]
        return found[found >= 0]

    def conflicts(self, among: NDArray[np.intp]) -> tuple[NDArray[np.intp], Indices]:
        """Each of these sites, repeated, beside each of its rivals."""
        cell, first, last, steps, site_at, _ = self.rivals
        counts = (last - first)[among]
        owners = np.repeat(among, counts)
        within = np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)
        found = site_at[cell[owners] + steps[first[owners] + within]]
        return owners[found >= 0], found[found >= 0]

    def crowding(self, on: Mask) -> NDArray[np.intp]:
        """For each site, how many of its rivals are on."""
        counts, listed = np.zeros(len(on), np.intp), np.flatnonzero(on)
        pairs = int((self.rivals.last - self.rivals.first)[listed].sum())
        for part in np.array_split(listed, pairs // _PAIRS_AT_ONCE + 1):
            counts += np.bincount(self.conflicts(part)[1], minlength=len(on))
        return counts


def build_sites(grid: Geometry, allowed: Mask, forced: Mask, symmetry: str, clearance: Clearance) -> Sites:
    images = np.sort(_images(grid, symmetry), axis=1)
    leaders, site_of = np.unique(images[:, 0], return_inverse=True)
    size = np.bincount(site_of)
    members = np.argsort(site_of, kind="stable")
    ports = members[(np.cumsum(size) - size)[:, None] + np.minimum(np.arange(4), size[:, None] - 1)]
    banned, required = ~allowed[ports].all(axis=1), forced[ports].any(axis=1)
    for image in ports.T[1:]:
        banned |= (image != leaders) & clearance.broken_by(
            *(grid.positions[image] - grid.positions[leaders]).T
        )
    usable = np.where(banned[site_of], -1, site_of)
    rivals = (
        _stencil(grid, usable, leaders, clearance)
        if isinstance(grid, Grid)
        else _lists(grid, usable, clearance)
    )
    state = np.zeros(len(size), np.int8)
    sites = Sites(site_of.astype(np.int32), ports.astype(np.int32), size.astype(np.int32), state, rivals)
    banned |= sites.crowding(required) > 0
    if (banned & required).any():
        port = np.unravel_index(leaders[np.argmax(banned & required)], grid.shape)
        raise InputError(
            f"port {[int(index) for index in port]} is forced on, but the corners, aperture, forced_off, "
            "symmetry or min_distance keep it off; relax one of them.",
            "forced_on",
        )
    state[:] = np.select([required, banned], [ON, OFF], FREE)
    return sites


def mirror_sets(grid: Geometry, symmetry: str) -> NDArray[np.intp]:
    """For each port, a number that it shares with its mirror images alone."""
    return _images(grid, symmetry).min(axis=1)


def _images(grid: Geometry, symmetry: str) -> NDArray[np.intp]:
    """For each port, itself and its mirror images."""
    points = centred_positions(grid)
    columns = [np.arange(len(points))]
    for mirror in MIRRORS[symmetry]:
        from scipy.spatial import KDTree

        distance, image = KDTree(points).query(points * mirror)
        if distance.max() > 1e-4:
            raise InputError(
                f"symmetry: {symmetry} is not supported on these ports, since some have no mirror image; "
                "use symmetry: none.",
                "symmetry",
            )
        columns.append(image)
    return np.column_stack(columns)


def _stencil(
    grid: Grid, site_of: NDArray[np.intp], leaders: NDArray[np.intp], clearance: Clearance
) -> Rivals:
    (dx, dy), (reach_x, reach_y) = grid.spacing, clearance.reach
    pad_x, pad_y = min(int(reach_x / dx), grid.nx - 1), min(int(reach_y / dy) + 1, grid.ny - 1)
    site_at = np.pad(site_of.reshape(grid.shape), ((pad_x,) * 2, (pad_y,) * 2), constant_values=-1)
    width, (down, across) = site_at.shape[1], np.mgrid[-pad_x : pad_x + 1, -pad_y : pad_y + 1]
    stencils = []
    for shift in (0.5, -0.5) if grid.triangular else (0.0,):  # of odd rows from even ones, and the reverse
        close = clearance.broken_by(down * dx, (across + down % 2 * shift) * dy)
        close[pad_x, pad_y] = False
        stencils.append((down * width + across)[close])
    row, column = np.divmod(leaders, grid.ny)
    starts, which = np.cumsum([0, *map(len, stencils)]), row % len(stencils)
    tables = (
        (row + pad_x) * width + column + pad_y,
        starts[which],
        starts[which + 1],
        np.concatenate(stencils),
    )
    cell, first, last, steps = (table.astype(np.int32) for table in tables)
    return Rivals(cell, first, last, steps, site_at.ravel().astype(np.int32), width)


def _lists(grid: Geometry, site_of: NDArray[np.intp], clearance: Clearance) -> Rivals:
    count, pairs = len(site_of), site_of[clearance.pairs_among(grid.positions)]
    one, other = pairs[(pairs >= 0).all(axis=1)].T
    owners, steps = np.divmod(np.unique(np.r_[one * count + other, other * count + one]), count)
    starts, every = (
        np.searchsorted(owners, np.arange(count + 1)).astype(np.int32),
        np.arange(count, dtype=np.int32),
    )
    return Rivals(0 * every, starts[:-1], starts[1:], steps.astype(np.int32), every, 0)
