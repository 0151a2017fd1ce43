"""The three kinds of constraint in the fit of a drive, each as a block of cones over the variables z."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fas.model.numpy_types import Complexes, Floats


class FieldLimits:
    """|rows·z| ≤ limits[which]·z, for complex rows. Many rows share each of the few limits."""

    def __init__(self, rows: Complexes, limits: Floats, which: NDArray[np.intp]) -> None:
        self._rows = np.stack([rows.real, rows.imag], axis=1)
        self._flat = self._rows.reshape(-1, rows.shape[1])
        self._turned = np.empty_like(self._rows)
        self._limits = limits
        self._members = (which == np.arange(len(limits))[:, None]).astype(float)
        self.offset = np.zeros((len(rows), 3))

    def times(self, z: Floats) -> Floats:
        return np.column_stack([self._limits @ z @ self._members, (self._flat @ z).reshape(-1, 2)])

    def back(self, y: Floats) -> Floats:
        return self._members @ y[:, 0] @ self._limits + y[:, 1:].ravel() @ self._flat

    def normal(self, scale: Floats, q: Floats) -> Floats:
        # The fields' own part is scale·(I + 2bbᵀ) for q = (q₀, b), and its root is √scale·(I + k·bbᵀ).
        head, body = q[:, 0], q[:, 1:]
        k = 2 / (1 + np.sqrt(1 + 2 * (body**2).sum(axis=1)))
        roots = np.eye(2) + k[:, None, None] * body[:, :, None] * body[:, None, :]
        np.matmul(roots * np.sqrt(scale)[:, None, None], self._rows, out=self._turned)
        turned = self._turned.reshape(self._flat.shape)
        mixing = self._members[:, :, None] * (2 * scale * head)[:, None] * body
        own = self._members @ (scale * (2 * head**2 - 1))
        mixed = mixing.reshape(len(own), -1) @ self._flat + own[:, None] * self._limits / 2
        return turned.T @ turned + np.r_[self._limits, mixed].T @ np.r_[mixed, self._limits]


class LengthLimit:
    """‖rows·z‖ ≤ limit·z, for sparse real rows."""

    def __init__(self, rows: sparse.csr_array, limit: Floats) -> None:
        self._rows = rows
        self._transposed = rows.T.tocsr()
        self._limit = limit
        self._fixed = (self._transposed @ rows).toarray() - np.outer(limit, limit)
        self.offset = np.zeros((1, rows.shape[0] + 1))

    def times(self, z: Floats) -> Floats:
        return np.append(self._limit @ z, self._rows @ z)[None]

    def back(self, y: Floats) -> Floats:
        return y[0, 0] * self._limit + self._transposed @ y[0, 1:]

    def normal(self, scale: Floats, q: Floats) -> Floats:
        along = self.back(q)
        return np.outer(2 * scale[0] * along, along) + scale[0] * self._fixed


class Inequalities:
    """offset + rows·z ≥ 0, for sparse rows or for a few dense ones."""

    def __init__(self, rows: sparse.csr_array | Floats, offset: Floats | float = 0.0) -> None:
        self._rows = rows
        self._transposed = rows.T
        self.offset = (np.zeros(rows.shape[0]) + offset)[:, None]

    def times(self, z: Floats) -> Floats:
        return (self._rows @ z)[:, None]

    def back(self, y: Floats) -> Floats:
        return self._transposed @ y[:, 0]

    def normal(self, scale: Floats, q: Floats) -> Floats:
        matrix = (self._transposed * scale) @ self._rows
        return matrix.toarray() if isinstance(matrix, sparse.sparray) else matrix
