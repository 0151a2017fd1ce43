"""Random arrays under tabulated elements, each with its level from a slow float64 search of the hemisphere.

The reference shares no code with fas. The tests run a few dozen of these cases, and the accuracy benchmark
thousands.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.interpolate import CubicSpline

import fas
from tests.reference import box, cosines, positions

ELEMENTS = ("narrow", "tilted", "tile", "rings")
ARRAYS = ("thinned", "tapered", "steered")
RULES = ("first-null", "box", "ellipse")
FLOOR_DB = -60.0  # levels are held to 0.01 dB down to here
_THETA, _PHI = np.linspace(0, 90, 361), np.linspace(0, 360, 361)


class Case(NamedTuple):
    layout: np.ndarray
    spacing: tuple
    weights: np.ndarray | None
    beam: tuple
    table: dict
    rule: str


def random_case(seed, element, array, rule):
    rng = np.random.default_rng([seed, ELEMENTS.index(element), ARRAYS.index(array)])
    shape = (int(rng.integers(4, 15)), 1 if rng.random() < 0.1 else int(rng.integers(3, 15)))
    spacing = (0.5, 0.5) if rng.random() < 0.5 else tuple(rng.uniform(0.35, 0.9, 2))
    layout, weights, beam = np.ones(shape, bool), None, (0.0, 0.0)
    if array == "thinned" or rng.random() < 0.3:
        layout = rng.random(shape) < rng.uniform(0.3, 0.9)
        layout[0, 0] = layout[-1, -1] = layout[-1, 0] = True
    if array == "tapered" or (array == "steered" and rng.random() < 0.5):
        taper = np.outer(*(np.kaiser(count, rng.uniform(1, 4)) for count in shape))[layout]
        weights = taper * np.exp(1j * rng.normal(0, rng.choice([0, 0.1]), len(taper)))
    table = _random_table(rng, element)
    power = tabulated(**table)
    # The beam goes where the element is within 10 dB of its best, which a tilted one may not be at broadside.
    steer = array == "steered"
    while steer or power(*np.radians(beam)) < 0.1:
        beam, steer = (rng.uniform(0, 60), rng.uniform(0, 360)), False
    return Case(layout, spacing, weights, beam, table, rule)


def _random_table(rng, element):
    theta = np.arange(0, 90.1, rng.choice([1, 2, 3, 5]))
    phi = np.arange(0, 360, rng.choice([2, 5, 10, 15, 24]))
    u, v = (np.outer(np.sin(np.radians(theta)), trig(np.radians(phi))) for trig in (np.cos, np.sin))
    w = np.cos(np.radians(theta))[:, None] + 0 * u
    tilt_u, tilt_v = cosines(rng.uniform(0, 40 if element == "tilted" else 8), rng.uniform(0, 360))
    if element in ("narrow", "tilted"):
        widths = rng.uniform(0.12, 0.3, 2) if element == "narrow" else rng.uniform(0.25, 0.9, 2)
        field = np.exp(-(((u - tilt_u) / widths[0]) ** 2) - ((v - tilt_v) / widths[1]) ** 2) + 0.003
    elif element == "tile":
        sizes = rng.uniform(0.8, 5, 2)
        field = np.sinc(sizes[0] * (u - tilt_u)) * np.sinc(sizes[1] * (v - tilt_v))
        field *= (w + 0.05) ** rng.choice([0, 0.5, 1])
    else:  # a horn's rings, or those of a wire above a ground plane, which crowd towards the horizon
        turns = rng.uniform(1, 4)
        field = np.sinc(turns * np.hypot(u, v)) if rng.random() < 0.5 else np.cos(np.pi * turns * (1 - w))
    gain_db = 20 * np.log10(np.abs(field) / np.abs(field).max() + 1e-5)
    return {"theta_deg": theta, "phi_deg": phi, "gain_db": gain_db.round(3)}


def tabulated(theta_deg, phi_deg, gain_db):
    """power(θ, φ in radians) as docs/antenna-files.md defines it: splines onto a fine table, then linear."""
    field = 10 ** (gain_db / 20)
    around = CubicSpline(np.r_[phi_deg, 360], np.c_[field, field[:, 0]], axis=1, bc_type="periodic")(_PHI)
    fine = np.maximum(CubicSpline(theta_deg, around)(_THETA), 0)

    def power(theta, phi):
        rows, columns = np.broadcast_arrays(np.degrees(theta) * 4, np.degrees(phi) % 360)
        found = ndimage.map_coordinates(fine, [rows.ravel(), columns.ravel()], order=1, mode="nearest")
        return found.reshape(rows.shape) ** 2

    return power


def reference_db(case, direction=None):
    """A top can be too faint for the mesh to show. So the search also climbs from `direction`, a (u, v)."""
    pattern = _Pattern(case)
    if case.rule != "first-null":
        return 10 * np.log10(pattern.highest_outside())
    highest = pattern.highest_other_top()
    if direction is not None and np.isfinite(direction).all():
        level, offsets = pattern.climb(
            np.arcsin(min(np.hypot(*direction), 1)), np.arctan2(*direction[::-1]), 0.02
        )
        highest = highest if pattern.in_main_lobe(*offsets) else max(highest, level)
    return 10 * np.log10(highest) if highest else -np.inf


def error_db(case):
    """By how much fas's level lies above the reference's."""
    grid = fas.Grid(*case.layout.shape, case.spacing)
    found = fas.evaluate(
        case.layout, grid, weights=case.weights, beams=case.beam, element=case.table, mainlobe=case.rule
    )
    return max(found.psll_db, FLOOR_DB) - max(reference_db(case, (found.psll_u, found.psll_v)), FLOOR_DB)


class _Pattern:
    def __init__(self, case):
        self.case = case
        self.points = positions(case.layout, case.spacing)
        self.aim = np.array(cosines(*case.beam))
        self.element = tabulated(**case.table)
        self.currents = np.zeros(case.layout.shape, complex)
        self.currents[case.layout] = 1 if case.weights is None else case.weights
        self.at_beam = abs(self.currents.sum()) ** 2 * self.element(*np.radians(case.beam))

    def offsets(self, theta, phi):
        return np.sin(theta) * np.cos(phi) - self.aim[0], np.sin(theta) * np.sin(phi) - self.aim[1]

    def level(self, theta, phi):
        """A negative θ lies across the pole."""
        theta, phi = np.broadcast_arrays(np.abs(theta), phi + np.pi * (theta < 0))
        along_x, along_y = (
            np.exp(2j * np.pi * pitch * offset[..., None] * np.arange(count))
            for offset, pitch, count in zip(
                self.offsets(theta, phi), self.case.spacing, self.currents.shape, strict=True
            )
        )
        field = ((along_x @ self.currents) * along_y).sum(axis=-1)
        return np.abs(field) ** 2 * self.element(theta, phi) / self.at_beam

    def level_at(self, du, dv):
        u, v = du + self.aim[0], dv + self.aim[1]
        sine = np.hypot(u, v)
        return self.level(np.arcsin(np.minimum(sine, 1)), np.arctan2(v, u)) * (sine <= 1 + 1e-12)

    def tops(self):
        """The level and (θ, φ) of each sample that tops its neighbours, the highest first."""
        theta, phi = np.radians(np.arange(0, 90.1, 0.4)), np.radians(np.arange(0, 360, 0.6))
        mesh = self.level(theta[:, None], phi)
        is_top = mesh == ndimage.maximum_filter(mesh, 3, mode=("nearest", "wrap"))
        is_top[0] = np.arange(len(phi)) == mesh[1].argmax()  # the pole is one point
        rows, columns = np.nonzero(is_top & (mesh > 10 ** (FLOOR_DB / 10) / 2))
        for k in np.argsort(-mesh[rows, columns]):
            yield mesh[rows[k], columns[k]], (theta[rows[k]], phi[columns[k]])

    def climb(self, theta, phi, reach_deg=0.8):
        half, steps = np.radians(reach_deg), np.linspace(-1, 1, 9)
        for _ in range(400):
            thetas = np.minimum(theta + half * steps, np.pi / 2)
            phis = phi + steps * min(half / max(abs(np.sin(theta)), 1e-9), np.pi / 2)
            fine = self.level(thetas[:, None], phis)
            i, j = np.unravel_index(fine.argmax(), fine.shape)
            if fine[i, j] < fine[4, 4] * (1 + 1e-9) or (abs(i - 4) < 4 and abs(j - 4) < 4):
                half /= 2
            theta, phi = thetas[i], phis[j]
            if half < 1e-5:
                return fine.max(), self.offsets(theta, phi)
        return self.climb(theta, phi)  # the window shrank on a flat ridge, and is still on its way up

    def highest_other_top(self):
        return self._highest(lambda du, dv: not self.in_main_lobe(du, dv))

    def in_main_lobe(self, du, dv):
        """No dip parts it from the beam; within half a turn of phase across the array, none of 3 dB."""
        share = np.linspace(0, 1, 2001)
        path = self.level_at(du * share, dv * share)
        dip = (np.minimum(np.maximum.accumulate(path), path[-1]) / np.maximum(path, 1e-30)).max()
        if np.ptp(self.points @ [du, dv]) < 0.5:
            return dip < 2
        return path[-1] > 0.99 and dip < 1.002  # a top below the beam has a dip before it, however faint

    def highest_outside(self):
        half_u, half_v = np.minimum(box(self.case.layout.shape, self.case.spacing), 6)
        is_round = self.case.rule == "ellipse" and min(self.case.layout.shape) > 1
        norm = np.hypot if is_round else np.maximum

        def on_edge(angle):
            a, b = np.cos(angle), np.sin(angle)
            return self.level_at(half_u * a / norm(abs(a), abs(b)), half_v * b / norm(abs(a), abs(b)))

        def on_horizon(phi):
            du, dv = self.offsets(np.pi / 2, phi)
            return self.level(np.pi / 2, phi) * (norm(abs(du) / half_u, abs(dv) / half_v) >= 1)

        inside = self._highest(lambda du, dv: norm(abs(du) / half_u, abs(dv) / half_v) >= 1)
        return max(inside, _highest_around(on_edge), _highest_around(on_horizon))

    def _highest(self, counts):
        best = 0.0
        for sampled, start in self.tops():
            if sampled * 1.3 < best:
                break
            level, offsets = self.climb(*start)
            if level > best and counts(*offsets):
                best = level
        return best


def _highest_around(level):
    angles = np.linspace(0, 2 * np.pi, 20_000, endpoint=False)
    coarse, best = level(angles), 0.0
    tops = np.flatnonzero((coarse > np.roll(coarse, 1)) & (coarse >= np.roll(coarse, -1)))
    for at in angles[tops[np.argsort(-coarse[tops])[:12]]]:
        for half in angles[1] / 10.0 ** np.arange(6):
            fine = level(around := at + half * np.linspace(-1, 1, 21))
            at = around[fine.argmax()]
        best = max(best, fine.max())
    return best
