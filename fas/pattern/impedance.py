"""Impedances between ports: a network's own, or those of wires from a table over their offset."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fas.compiled.decorators import entry, kernel
from fas.model.antenna.antenna import Antenna
from fas.model.antenna.dipole import Dipole, mutual_impedance
from fas.model.antenna.network import Network
from fas.model.numpy_types import Complexes, Floats

_DISTANCES, _ANGLES = 640, 128
_SOFTENING = 0.1  # wavelengths; keeps the table's entries of one size


class Wires(NamedTuple):
    """Z·(r + _SOFTENING)·exp(2πj·r), which varies slowly, by √(r/(r + 1)) and |dy|/(|dx| + |dy|)."""

    table: Complexes
    own: complex  # the self impedance in free space
    image: float  # twice the height above the ground, or 0
    ratio: float  # f/f0


def impedances(
    antenna: Antenna, ratio: float, positions: Floats, rows: NDArray[np.intp], columns: NDArray[np.intp]
) -> Complexes:
    """Ohms between these ports at f/f0 = `ratio`, without the sources."""
    if isinstance(network := antenna.coupling, Network):
        matrix = network.impedances[np.abs(network.ratios - ratio).argmin()]
        return matrix[np.ix_(rows, columns)].astype(complex)
    assert antenna.dipole
    if ratio not in antenna.frequency_ratios:  # seldom asked for again, so a table may not repay its time
        offsets = np.abs(positions[rows, None] - positions[columns]).round(9) @ np.array([1, 1j])
        distinct, places = np.unique(offsets, return_inverse=True)
        if len(distinct) < _DISTANCES * _ANGLES / 4:
            return _integrated(antenna.dipole.at(ratio), distinct.real * ratio, distinct.imag * ratio)[places]
    result = np.empty((len(rows), len(columns)), complex)
    _fill(wires_of(antenna.dipole, ratio), positions[rows], positions[columns], rows is columns, result)
    return result


def _integrated(dipole: Dipole, dx: Floats, dy: Floats) -> Complexes:
    image = mutual_impedance(dipole, dx, np.hypot(dy, 2 * dipole.ground)) if dipole.ground else 0
    return mutual_impedance(dipole, dx, dy) - image


@lru_cache(maxsize=32)
def wires_of(dipole: Dipole, ratio: float) -> Wires:
    dipole = dipole.at(ratio)
    near = np.minimum(np.linspace(0, 1, _DISTANCES)[:, None] ** 2, 1 - 1e-4)
    r, share = near / (1 - near), np.linspace(0, 1, _ANGLES)
    dx, dy = (r * part / np.hypot(1 - share, share) for part in (1 - share, share))
    table = np.array([mutual_impedance(dipole, *row) for row in zip(dx, dy, strict=True)])
    slow = table * (r + _SOFTENING) * np.exp(2j * np.pi * r)
    return Wires(slow, complex(table[0, 0]), 2.0 * (dipole.ground or 0), ratio)


@entry
def _fill(wires: Wires, first: Floats, second: Floats, symmetric: bool, result: Complexes) -> None:
    for i in range(len(first)):
        for j in range(i + 1 if symmetric else len(second)):
            result[i, j] = between(wires, first[i, 0] - second[j, 0], first[i, 1] - second[j, 1])[0]
            if symmetric:
                result[j, i] = result[i, j]


@kernel
def between(wires: Wires, dx: float, dy: float) -> tuple[complex, complex, complex]:
    """The impedance at this offset, and its slopes by dx and dy."""
    x, y = abs(dx) * wires.ratio, abs(dy) * wires.ratio
    z, by_x, by_y = _look_up(wires.table, x, y) if x + y else (wires.own, 0j, 0j)
    if wires.image:
        below = math.sqrt(y * y + wires.image**2)
        mirrored = _look_up(wires.table, x, below)
        z, by_x, by_y = z - mirrored[0], by_x - mirrored[1], by_y - mirrored[2] * (y / below)
    return z, by_x * math.copysign(wires.ratio, dx), by_y * math.copysign(wires.ratio, dy)


@kernel
def _look_up(table: Complexes, x: float, y: float) -> tuple[complex, complex, complex]:
    r = math.sqrt(x * x + y * y)
    i, j = math.sqrt(r / (r + 1)) * (_DISTANCES - 1), y / (x + y) * (_ANGLES - 1)
    row, column = min(int(i), _DISTANCES - 2), min(int(j), _ANGLES - 2)
    near_turn, far_turn = (
        table[row, column + 1] - table[row, column],
        table[row + 1, column + 1] - table[row + 1, column],
    )
    near, far = (
        table[row, column] + near_turn * (j - column),
        table[row + 1, column] + far_turn * (j - column),
    )
    slow = near + (far - near) * (i - row)
    fading = 1 / (r + _SOFTENING)
    wave = complex(math.cos(2 * math.pi * r) * fading, -math.sin(2 * math.pi * r) * fading)
    outwards = ((far - near) * (i / (2 * r * (r + 1))) - slow * complex(fading, 2 * math.pi)) * wave * (1 / r)
    around = (near_turn + (far_turn - near_turn) * (i - row)) * wave * ((_ANGLES - 1) / (x + y) ** 2)
    return slow * wave, outwards * x - around * y, outwards * y + around * x
