"""A thin wire dipole along x: its current, its pattern, and the impedance between two of them.

One dipole is solved by the method of moments, with a constant, a sine and a cosine on each of seven segments
and the field matched at their centres. In an array every dipole keeps that shape of current, and its equation
is tested so that the radiating moment comes out right. That leaves one unknown a port.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from fas.model.antenna.gain import PHI_DEG, THETA_DEG, Gain
from fas.model.numpy_types import Complexes, Floats

SEGMENTS = 7
FEED = SEGMENTS // 2
FREE_SPACE_OHMS = 376.730313
_K = 2 * np.pi
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(4)


class Dipole(NamedTuple):
    length: float
    radius: float
    ground: float | None = None  # height above a conducting plane

    @property
    def footprint(self) -> tuple[float, float]:
        """The least offsets in x or in y between two of them: the wires stay a diameter apart."""
        return self.length + 2 * self.radius, 4 * self.radius

    @property
    def joining_distance(self) -> float:
        """NEC-2 joins a wire's end to another, or to the ground, within 0.001 segments. Plus a margin."""
        return 1.5e-3 * self.step

    @property
    def solver_footprint(self) -> tuple[float, float]:
        """The footprint that also keeps the thinnest wires from being joined."""
        length, width = self.footprint
        return max(length, self.length + self.joining_distance), max(width, self.joining_distance)

    @property
    def step(self) -> float:
        return self.length / SEGMENTS

    @property
    def centres(self) -> Floats:
        return (np.arange(SEGMENTS, dtype=float) - FEED) * self.step

    def at(self, frequency_ratio: float) -> Dipole:
        """The same wire, measured in the wavelengths of another frequency."""
        ground = self.ground and self.ground * frequency_ratio
        return Dipole(self.length * frequency_ratio, self.radius * frequency_ratio, ground)


class Mode(NamedTuple):
    current: Complexes  # (segment, 1|sin|cos), for 1 A at the feed
    test: Complexes  # what the voltage across each segment adds to the port's


@lru_cache(maxsize=8)
def dipole_gain(dipole: Dipole, solved: bool) -> Gain:
    """The pattern of the textbook's sinusoidal current, or of the `solved` one that coupling uses."""
    theta, phi = np.radians(THETA_DEG)[:, None], np.radians(PHI_DEG)
    u, along = np.sin(theta) * np.cos(phi), np.linspace(-1, 1, 2001)
    if solved:
        moments = np.abs(np.einsum("ust,st->u", _moments(dipole, along), _mode(dipole).current))
    else:
        moments = np.sinc(dipole.length * (1 + along) / 2) * np.sinc(dipole.length * (1 - along) / 2)
    field = np.interp(u, along, moments) * np.sqrt(np.maximum(1 - u * u, 0))
    if dipole.ground:
        field = field * np.sin(_K * dipole.ground * np.maximum(np.cos(theta).round(15), 0))
    return Gain(field)


def mutual_impedance(dipole: Dipole, dx: Floats, dy: Floats) -> Complexes:
    """Ohms between two parallel dipoles in free space; at no offset, the self impedance."""
    current, test = _mode(dipole)
    return _voltages(dipole, current[..., None], dx, dy)[..., 0] @ test


@lru_cache(maxsize=8)
def _mode(dipole: Dipole) -> Mode:
    basis, nowhere = _basis(dipole), np.zeros(())
    impedances = _voltages(dipole, basis, nowhere, nowhere)
    if dipole.ground:
        impedances = impedances - _voltages(dipole, basis, nowhere, nowhere + 2 * dipole.ground)
    impedances[FEED, FEED] += 50  # a load keeps the shapes regular at resonance
    shape = np.linalg.solve(impedances, np.eye(SEGMENTS)[FEED])
    moment = np.einsum("st,stb->b", _moments(dipole, np.zeros(1))[0], basis)
    test = np.linalg.solve(impedances.T, moment)
    return Mode(basis @ shape / shape[FEED], test / test[FEED])


def _terms(s: float) -> tuple[Floats, Floats]:
    """1, sin ks and cos ks, and their slopes."""
    sine, cosine = np.sin(_K * s), np.cos(_K * s)
    return np.array([1, sine, cosine]), _K * np.array([0, cosine, -sine])


def _basis(dipole: Dipole) -> Floats:
    """(segment, term, basis): smooth currents that are 1 at one segment's centre and 0 at the others'."""
    (start, start_slope), (end, end_slope) = _terms(-dipole.step / 2), _terms(dipole.step / 2)
    rules = np.zeros((3 * SEGMENTS, SEGMENTS, 3))
    for j in range(SEGMENTS - 1):
        rules[2 * j, j : j + 2] = end, -start
        rules[2 * j + 1, j : j + 2] = end_slope, -start_slope
    # A little current flows on to the wire's end caps.
    rules[2 * SEGMENTS - 2, 0] = start - dipole.radius / 2 * start_slope
    rules[2 * SEGMENTS - 1, -1] = end + dipole.radius / 2 * end_slope
    for j in range(SEGMENTS):
        rules[2 * SEGMENTS + j, j] = _terms(0.0)[0]
    solved: Floats = np.linalg.inv(rules.reshape(len(rules), -1)).astype(float)
    return solved[:, 2 * SEGMENTS :].reshape(SEGMENTS, 3, SEGMENTS)


def _moments(dipole: Dipole, u: Floats) -> Complexes:
    """(u, segment, term): ∫ term·exp(jk·x·u) dx."""
    offsets = _NODES * dipole.step / 2
    phasors = np.exp(1j * _K * u[:, None, None] * (dipole.centres[:, None] + offsets))
    return (phasors * _NODE_WEIGHTS * dipole.step / 2) @ np.array([_terms(s)[0] for s in offsets])


def _voltages(dipole: Dipole, currents: np.ndarray, dx: Floats, dy: Floats) -> Complexes:
    """(..., segment, current): the voltage that each of `currents` induces across a dipole at (dx, dy).

    In Pocklington's equation the sines and cosines cancel, and leave the constants and the wire's two ends.
    """
    step, across = dipole.step, np.hypot(dy, dipole.radius)[..., None]
    lags = dx[..., None] + np.arange(1 - SEGMENTS, SEGMENTS) * step
    distances = np.hypot(lags[..., None] - _NODES * step / 2, across[..., None])
    integrals = ((np.exp(-1j * _K * distances) - 1) / distances) @ _NODE_WEIGHTS * step / 2
    integrals += np.arcsinh((lags + step / 2) / across) - np.arcsinh((lags - step / 2) / across)
    lag = np.subtract.outer(np.arange(SEGMENTS), np.arange(SEGMENTS)) + SEGMENTS - 1
    field = _K**2 * integrals[..., lag] @ currents[:, 0]
    for side, segment in ((1, -1), (-1, 0)):
        along = side * dipole.length / 2 - dx[..., None] - dipole.centres
        distance = np.hypot(along, across)
        green = np.exp(-1j * _K * distance) / distance
        slope = -(1 + 1j * _K * distance) * green * along / distance**2
        current, change = (terms @ currents[segment] for terms in _terms(side * step / 2))
        field = field + side * (slope[..., None] * current - green[..., None] * change)
    return 1j * FREE_SPACE_OHMS / (4 * np.pi * _K) * field * step


def as_point_sources(dipole: Dipole, segment_currents: Complexes) -> tuple[Floats, Complexes]:
    """Offsets along the wire, and (dipole, offset) moments there that radiate as these smooth currents do."""
    nodes = np.array([-1, 1]) * dipole.step / (2 * np.sqrt(3))  # Gauss's rule on each segment
    values = np.einsum(
        "nt,stb,db->dsn", np.array([_terms(s)[0] for s in nodes]), _basis(dipole), segment_currents
    )
    return (dipole.centres[:, None] + nodes).ravel(), values.reshape(len(values), -1) * dipole.step / 2
