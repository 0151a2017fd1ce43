"""The pattern of one port: isotropic, cos^q, a dipole's, or a table over θ and φ."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fas.model.arrays import Floats
from fas.model.units import number
from fas.support.errors import InputError
from fas.support.sources import by_name

DIPOLE = "dipole"
THETA_DEG, PHI_DEG = np.linspace(0, 180, 721), np.linspace(0, 360, 361)  # of every Gain's `field`
WIDEST_THETA_GAP, WIDEST_PHI_GAP = 20.0, 45.0  # degrees
_FLOOR_DB = -200.0
_COSINE = re.compile(r"\s*cos\s*(?:\^\s*(-?[\d.]+))?\s*θ?", re.IGNORECASE)


class Gain:
    """A field pattern on THETA_DEG × PHI_DEG, fine enough to be read bilinearly. Equal tables are equal."""

    def __init__(self, field: Floats) -> None:
        self.field = np.ascontiguousarray(np.abs(field) / np.abs(field).max())
        self._hash = hash(self.field.tobytes())
        self.is_even = np.allclose(
            self.field[:, :181], self.field[:, 180:], atol=1e-9
        )  # alike after half a turn

    def power(self, theta_deg: ArrayLike, phi_deg: ArrayLike) -> Floats:
        i, j = np.broadcast_arrays(np.divide(theta_deg, THETA_DEG[1]), np.mod(phi_deg, 360) / PHI_DEG[1])
        row, column = (
            np.minimum(i.astype(int), len(THETA_DEG) - 2),
            np.minimum(j.astype(int), len(PHI_DEG) - 2),
        )
        upper, lower = (
            self.field[k, column] * (column + 1 - j) + self.field[k, column + 1] * (j - column)
            for k in (row, row + 1)
        )
        return (upper * (row + 1 - i) + lower * (i - row)) ** 2

    def front(self, u: ArrayLike, v: ArrayLike) -> Floats:
        """The power in front of the array, at direction cosines u and v."""
        theta = np.arcsin(np.minimum(np.hypot(u, v), 1))
        return self.power(np.degrees(theta), np.degrees(np.arctan2(v, u)))

    @cached_property
    def equivalent_size(self) -> float:
        """In wavelengths, that of the uniform aperture whose pattern changes as fast in front of the array.

        For a side L, the field f has Σ|∇f|² / Σf² = (2πL)²/12.
        """
        front = self.field[: len(THETA_DEG) // 2 + 1]
        by_theta, by_phi = np.gradient(front, np.radians(THETA_DEG[1]), np.radians(PHI_DEG[1]))
        sine = np.sin(np.radians(THETA_DEG[1 : len(front), None]))
        slopes = (by_theta[1:] ** 2 * sine + by_phi[1:] ** 2 / sine).sum()
        return float(np.sqrt(12 * slopes / (front[1:] ** 2 * sine).sum()) / (2 * np.pi))

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Gain) and np.array_equal(self.field, other.field))

    def __hash__(self) -> int:
        return self._hash


class GainTable:
    """A measured or simulated pattern in dB. Rows are θ, rising from 0; one column is a round pattern."""

    def __init__(self, theta_deg: ArrayLike, phi_deg: ArrayLike, gain_db: ArrayLike) -> None:
        self.theta_deg, self.phi_deg = np.array(theta_deg, float).ravel(), np.array(phi_deg, float).ravel()
        levels = np.maximum(np.array(gain_db, float), _FLOOR_DB).round(4)
        rising = all((np.diff(axis) > 0).all() for axis in (self.theta_deg, self.phi_deg))
        if (
            levels.size != self.theta_deg.size * self.phi_deg.size
            or not rising
            or not np.isfinite(levels).all()
        ):
            raise InputError("give rising theta_deg and phi_deg, and a finite gain_db for each pair of them")
        self.gain_db = levels.reshape(len(self.theta_deg), -1)
        self._check_coverage()

    def _check_coverage(self) -> None:
        theta, phi = self.theta_deg, np.r_[self.phi_deg, self.phi_deg[0] + 360]
        if len(theta) < 2 or theta[0] < 0 or theta[-1] > 180 or np.ptp(self.phi_deg) >= 360:
            raise InputError("give two or more θ from 0 to 180°, and φ over less than a full turn")
        if theta[0] > np.diff(theta).min() / 2 + 1e-6:
            raise InputError(f"the pattern lacks θ from 0° to {theta[0]:g}°; export it from broadside on")
        limits = [("θ", theta, WIDEST_THETA_GAP)] + ([("φ", phi, WIDEST_PHI_GAP)] if len(phi) > 2 else [])
        for name, angles, widest in limits:
            gaps = np.diff(angles)
            # A hole in a fine table is a gap too, though a coarse table may have steps as wide.
            if gaps.max() > min(widest, max(4 * np.median(gaps), 10)) + 1e-6:
                start, stop = angles[gaps.argmax() :][:2]
                raise InputError(
                    f"the pattern lacks {name} from {start:g}° to {stop:g}°; export it in even steps of at "
                    f"most {widest:g}°, or give one cut, which is taken as round"
                )

    @cached_property
    def gain(self) -> Gain:
        """By cubic splines through the field; 0 beyond the last θ."""
        from scipy.interpolate import CubicSpline

        field = 10 ** ((self.gain_db - self.gain_db.max()) / 20)
        around = CubicSpline(
            np.r_[self.phi_deg, self.phi_deg[0] + 360], np.c_[field, field[:, 0]], 1, "periodic"
        )
        dense = CubicSpline(self.theta_deg, around(PHI_DEG))(THETA_DEG)
        return Gain(np.maximum(dense, 0) * (self.theta_deg[-1] + THETA_DEG[1] * 0.99 > THETA_DEG)[:, None])

    def as_setting(self) -> dict[str, Any]:
        return {name: getattr(self, name).tolist() for name in ("theta_deg", "phi_deg", "gain_db")}

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, GainTable) and self.as_setting() == other.as_setting())

    def __hash__(self) -> int:
        return hash(self.gain_db.tobytes())


Element = float | str | GainTable | None  # q of cos^q, DIPOLE, a table, or isotropic


def names_a_pattern_file(value: Any) -> bool:
    if not isinstance(value, str):
        return isinstance(value, PathLike)
    is_word = value.strip().lower() in ("isotropic", DIPOLE) or _COSINE.fullmatch(value)
    return not is_word and (Path(value).suffix[1:2].isalpha() or Path(value).is_file())


def parse_element(value: Any) -> Element:
    if value is None or isinstance(value, GainTable):
        return value
    if isinstance(value, Mapping) and set(value) == {"theta_deg", "phi_deg", "gain_db"}:
        return GainTable(**value)
    if names_a_pattern_file(value) or (isinstance(value, Mapping) and "file" in value):
        options = dict(value) if isinstance(value, Mapping) else {"file": value}
        return by_name("fas.formats.read.element.columns", "read_element")(Path(options.pop("file")), options)
    if isinstance(value, str):
        if (name := value.strip().lower()) in ("isotropic", DIPOLE):
            return DIPOLE if name == DIPOLE else None
        if match := _COSINE.fullmatch(value):
            value = match[1] or 1
    try:
        exponent = number(value)
    except InputError:
        exponent = -1
    if not 0 <= exponent <= 20:
        raise InputError(
            "write isotropic, dipole, a pattern file, or cos^q with q from 0 to 20, such as cos^1.5"
        )
    return exponent


def element_setting(element: Element) -> Any:
    if isinstance(element, GainTable):
        return element.as_setting()
    return f"cos^{element:.12g}" if isinstance(element, float) else element or "isotropic"
