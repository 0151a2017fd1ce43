"""The array factor at one offset, as the float64 sum over the active ports."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from fas.compiled.decorators import inlined, kernel
from fas.compiled.simd import Singles, item
from fas.kernel.patches import Patch, taper
from fas.kernel.transform import Folding
from fas.model.numpy_types import Floats, Indices


class Sum(NamedTuple):
    """What the exact array factor needs."""

    folding: Folding
    ports: Indices
    drive: Singles
    phasors: Floats
    at_beam: float  # the power there
    is_broad: bool  # whether phases or signs may have spread the beam over several tops


@inlined
def _turns(exact: Sum, k: int, u: float, v: float) -> float:
    folding, port = exact.folding, np.uintp(exact.ports[np.uintp(k)])
    along_x = folding.x_sign[port] * folding.xs[np.uintp(folding.row[port])] * u
    return along_x + folding.y_sign[port] * folding.ys[np.uintp(folding.column[port])] * v


@kernel
def phase_spread(exact: Sum, u: float, v: float, enough: float) -> float:
    """In turns, between the ports that lead and lag the most; or any spread of two that is `enough`."""
    least, most, count = math.inf, -math.inf, len(exact.ports)
    for k in range((count + 1) // 2):  # from both ends, which lie far apart on a grid
        first, last = _turns(exact, k, u, v), _turns(exact, count - 1 - k, u, v)
        least, most = min(least, min(first, last)), max(most, max(first, last))
        if most - least >= enough:
            break
    return most - least


@kernel
def exact_power(exact: Sum, u: float, v: float) -> float:
    folding, phasors, rows = exact.folding, exact.phasors, len(exact.folding.xs)
    for k in range(len(phasors)):
        phase = 2 * math.pi * (folding.xs[k] * u if k < rows else folding.ys[k - rows] * v)
        phasors[k, 0], phasors[k, 1] = math.cos(phase), math.sin(phase)
    re = im = 0.0
    for each in exact.ports:
        port = np.uintp(each)
        row, column = np.uintp(folding.row[port]), np.uintp(rows + folding.column[port])
        along_x = phasors[row, 0], phasors[row, 1] * folding.x_sign[port]
        along_y = phasors[column, 0], phasors[column, 1] * folding.y_sign[port]
        current = np.float64(exact.drive[port, 0]), np.float64(exact.drive[port, 1])
        term = _product(_product(along_x, along_y), current)
        re, im = re + term[0], im + term[1]
    return re * re + im * im


@inlined
def _product(a: tuple[Any, Any], b: tuple[Any, Any]) -> tuple[Any, Any]:
    """Of two complex numbers. numba's own would lengthen the first run."""
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@kernel
def exact_level(exact: Sum, patch: Patch, u: float, v: float) -> float:
    return exact_power(exact, u, v) * taper(patch, u, v)


@inlined
def power_at_beam(drive: Singles, ports: Indices) -> float:
    re = im = 0.0
    for port in ports:
        re += item(drive, (port, 0))
        im += item(drive, (port, 1))
    return re * re + im * im
