"""The moves that turn a start into another layout."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fas.model.numpy_types import Floats, Mask

STAYS = 1e-8  # wavelengths; a port this near to one of the start's has not moved
_MOST_DENSE_PAIRS = 10_000_000  # past this, only the longest move is made short, and not also the total


@dataclass(frozen=True, eq=False)
class Moves:
    """Move k takes the port at `origins[k]` to `targets[k]`; both are (x, y) in wavelengths.

    A port that both layouts have stays where it is. One that is added has an origin of NaN, and those that
    are left over are `switched_off`.
    """

    origins: Floats
    targets: Floats
    switched_off: Floats

    def __len__(self) -> int:
        return len(self.targets)

    @property
    def travels(self) -> Floats:
        """The length of each move; 0 for a port that is added."""
        return np.nan_to_num(np.hypot(*(self.targets - self.origins).T))

    @property
    def longest(self) -> float:
        return float(self.travels.max(initial=0))

    @property
    def total(self) -> float:
        return float(self.travels.sum())

    def __repr__(self) -> str:
        return f"Moves({len(self)}, longest={self.longest:.4g}, total={self.total:.4g})"


def moves_between(start: Floats, end: Floats) -> Moves:
    """Of all pairings with the shortest longest move, the one with the least travel in total."""
    left, reached = start[lacking(start, end)], end[lacking(end, start)]
    origins, is_moved = np.full_like(reached, np.nan), np.zeros(len(left), bool)
    if len(left) and len(reached):
        rows, columns = _bottleneck_pairs(reached, left)
        origins[rows], is_moved[columns] = left[columns], True
    return Moves(origins, reached, left[~is_moved])


def lacking(points: Floats, others: Floats) -> Mask:
    """Which of `points` are not among `others`."""
    from scipy.spatial import KDTree

    return KDTree(others).query(points)[0] > STAYS


def matching(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> NDArray[np.intp]:
    """As many of these (row, column) pairs as share neither: for each row its column, or −1."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import maximum_bipartite_matching

    pairs = rows.astype(np.int32), columns.astype(np.int32)
    return maximum_bipartite_matching(csr_array((np.ones(len(rows), bool), pairs), shape), "column")


def _bottleneck_pairs(first: Floats, second: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Widens a radius until the pairs within it match the smaller set, then bisects among their lengths."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial import KDTree

    shape, trees = (len(first), len(second)), (KDTree(first), KDTree(second))

    def partners(pairs: np.ndarray) -> NDArray[np.intp] | None:
        found = matching(pairs["i"], pairs["j"], shape)
        return found if (found >= 0).sum() == min(shape) else None

    radius = float(np.median(trees[1].query(first)[0]))
    while partners(pairs := trees[0].sparse_distance_matrix(trees[1], radius, output_type="ndarray")) is None:
        radius *= 1.5
    pairs = pairs[np.argsort(pairs["v"], kind="stable")]
    too_few, enough = 0, len(pairs)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (middle, enough) if partners(pairs[:middle]) is None else (too_few, middle)
    pairs = pairs[pairs["v"] <= pairs["v"][enough - 1] * (1 + 1e-12)]
    if shape[0] * shape[1] > _MOST_DENSE_PAIRS:
        found = matching(pairs["i"], pairs["j"], shape)
        return np.flatnonzero(found >= 0), found[found >= 0]
    lengths = np.full(shape, np.inf)
    lengths[pairs["i"], pairs["j"]] = pairs["v"]
    return linear_sum_assignment(lengths)
