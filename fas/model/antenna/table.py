"""A measured or simulated element pattern at one frequency."""

from __future__ import annotations

import copy
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fas.model.antenna.cuts import blended, ceiling_for_line, planes_of, share_without_lobes
from fas.model.antenna.gain import PHI_DEG, THETA_DEG, Gain
from fas.model.antenna.origin import Origin
from fas.model.numpy_types import Floats
from fas.model.units import frequency_text
from fas.support.errors import ConflictError, InputError

WIDEST_GAP = {"θ": 20.0, "φ": 45.0}  # degrees
_FLOOR_DB = -200.0
_DEPTH_DB = 20.0  # how far below their top two patterns are compared


class GainTable:
    """Levels in dB. Rows are θ, rising from 0; columns are φ: one if round, a few cuts, or a full turn."""

    def __init__(
        self, theta_deg: ArrayLike, phi_deg: ArrayLike, gain_db: ArrayLike, origin: Origin | None = None
    ) -> None:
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
        self.origin = origin or Origin()
        self.planes = planes_of(self.phi_deg)  # φ of each cut, if it holds only cuts
        self.line_plane: float | None = None  # that of the cut in which all ports lie
        self._hash = hash(self.gain_db.tobytes())
        self._check_coverage()

    def _check_coverage(self) -> None:
        theta = self.theta_deg
        if len(theta) < 2 or theta[0] < 0 or theta[-1] > 180 or np.ptp(self.phi_deg) >= 360:
            raise InputError("give two or more θ from 0 to 180°, and φ over less than a full turn")
        if theta[0] > np.diff(theta).min() / 2 + 1e-6:
            raise InputError(f"the pattern lacks θ from 0° to {theta[0]:g}°; export it from broadside on")
        check_steps("θ", theta)
        if len(self.phi_deg) > 1 and not self.planes:
            check_steps("φ", np.r_[self.phi_deg, self.phi_deg[0] + 360])

    def at(self, frequency_hz: float | None) -> GainTable:
        """Itself, unless it is known to be for another frequency."""
        if frequency_hz and (own := self.origin.other_frequency_than(frequency_hz)):
            raise ConflictError(
                f"the element's pattern is for {frequency_text(own)}, not {frequency_text(frequency_hz)}; "
                "give element again, with a file for that frequency.",
                "element",
            )
        return self

    def on(self, positions: Floats) -> GainTable:
        """For ports at these positions, which may lie in the plane of a cut."""
        plane = next((plane for plane in self.planes if _lie_in(plane, positions)), None)
        return self if plane == self.line_plane else _with_line_in(self, plane)

    @property
    def is_sector(self) -> bool:
        """Whether it ends short of the horizon."""
        return bool(self.theta_deg[-1] < 90 - 1e-6)

    @property
    def power(self) -> Floats:
        """Relative to its top."""
        return 10 ** ((self.gain_db - self.gain_db.max()) / 10)

    @cached_property
    def gain(self) -> Gain:
        """By cubic splines through the field; 0 beyond the last θ."""
        from scipy.interpolate import CubicSpline

        if self.planes:
            dense = np.sqrt(self._from_cuts())
        else:
            field = np.sqrt(self.power)
            turn = np.r_[self.phi_deg, self.phi_deg[0] + 360]
            dense = self._along_theta(CubicSpline(turn, np.c_[field, field[:, 0]], 1, "periodic")(PHI_DEG))
        return Gain(dense * (self.theta_deg[-1] + THETA_DEG[1] * 0.99 > THETA_DEG)[:, None])

    def _along_theta(self, field: Floats) -> Floats:
        from scipy.interpolate import CubicSpline

        return np.maximum(CubicSpline(self.theta_deg, field)(THETA_DEG), 0)

    def _from_cuts(self) -> Floats:
        """The power on THETA_DEG × PHI_DEG."""
        power, is_pole = self.power, self.theta_deg % 180 == 0
        if self.line_plane is None:
            is_averaged = is_pole | (len(self.planes) == 1)  # one cut is taken as round
            power[is_averaged] = power[is_averaged].mean(axis=1, keepdims=True)
            return blended(self.phi_deg, self._along_theta(np.sqrt(power)) ** 2)
        in_plane = np.isclose((self.phi_deg - self.line_plane + 90) % 180, 90)
        power[is_pole] = power[is_pole][:, in_plane].mean(axis=1, keepdims=True)
        dense = self._along_theta(np.sqrt(power)) ** 2
        around = blended(self.phi_deg, dense)
        if len(self.planes) == 1:
            around *= share_without_lobes(self.line_plane, dense.mean(axis=1))
        return np.minimum(around, ceiling_for_line(self.line_plane, dense[:, in_plane]))

    def as_setting(self) -> dict[str, Any]:
        values = {name: getattr(self, name).tolist() for name in ("theta_deg", "phi_deg", "gain_db")}
        return values | self.origin.as_setting()

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, GainTable)
            and self.line_plane == other.line_plane
            and self.as_setting() == other.as_setting()
        )

    def __hash__(self) -> int:
        return self._hash


def check_steps(name: str, angles: Floats) -> None:
    gaps, widest = np.diff(angles), WIDEST_GAP[name]
    # A hole in a fine turn of φ is a gap too, though a coarse table may have steps as wide.
    if gaps.max() > (widest if name == "θ" else min(widest, max(4 * np.median(gaps), 10))) + 1e-6:
        start, stop = angles[gaps.argmax() :][:2]
        raise InputError(
            f"the pattern lacks {name} from {start:g}° to {stop:g}°; export it in steps of at most "
            f"{widest:g}°{', or give only its principal cuts' if name == 'φ' else ''}"
        )


def difference_db(first: Floats, second: Floats, top: float = 1.0) -> float:
    """The most by which two powers differ, down to _DEPTH_DB below `top`, since nulls never agree."""
    floor = top * 10 ** (-_DEPTH_DB / 10)
    return float(np.abs(10 * np.log10(np.maximum(first, floor) / np.maximum(second, floor))).max())


def _lie_in(plane_deg: float, positions: Floats) -> bool:
    cosine, sine = np.cos(np.radians(plane_deg)), np.sin(np.radians(plane_deg))
    return bool(np.ptp(positions @ (-sine, cosine)) < 1e-3 * np.ptp(positions @ (cosine, sine)))


@lru_cache(maxsize=8)  # so that its splines are made once
def _with_line_in(table: GainTable, plane: float | None) -> GainTable:
    changed = copy.copy(table)
    changed.line_plane = plane
    vars(changed).pop("gain", None)
    return changed
