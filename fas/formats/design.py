"""A layout together with all that its file said about it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fas.model.drive import EQUAL, Drive, has_phases, steering_phases
from fas.model.keys import PatternSettings
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.grid import Geometry, Grid
from fas.model.ports.start import start_setting
from fas.model.problem import Problem
from fas.model.region import FIRST_NULL, Region


@dataclass(frozen=True)
class Source:
    """How a file was understood."""

    kind: str = "result"  # or mask, list or weights
    columns: dict[str, str] = field(default_factory=dict)  # role: heading or number
    unit: str = "wavelength"
    spacing_assumed: bool = False
    repeats: int = 0  # active rows that were added to another at the same position


@dataclass(frozen=True, eq=False)
class Design:
    """What `read_layout` returns. Score it with `fas.evaluate(design.layout, design.grid, **design.region)`.

    `region` holds the stored problem's region settings, or else the first-null rule, the beam that the file's
    phases make, and `weights` that act on top of it, if they are unequal.
    `notes` say what was assumed or left out.
    """

    layout: Mask = field(repr=False)
    grid: Geometry
    region: dict[str, Any] = field(default_factory=lambda: {"mainlobe": FIRST_NULL})
    frequency_hz: float | None = None
    notes: tuple[str, ...] = ()
    source: Source = Source()
    problem: Problem | None = field(default=None, repr=False)  # of a result

    @property
    def positions(self) -> Floats:
        """(x, y) of each active port, in wavelengths."""
        return self.grid.positions[self.layout.ravel()]

    @property
    def weights(self) -> Complexes | None:
        """Of the active ports, apart from the phases that steer; None if they are equal."""
        return self.region.get("weights")

    @property
    def amplitudes(self) -> Floats:
        return np.ones(len(self.positions)) if self.weights is None else np.abs(self.weights)

    @property
    def beam(self) -> tuple[float, float]:
        """(θ, φ) of its first beam."""
        return Region(beams=self.region.get("beams", (0, 0))).beams[0]

    def phases(self, beam: tuple[float, float]) -> Floats:
        """Radians: the weights' own, and those that steer to (θ, φ)."""
        steering = steering_phases(self.positions, beam)
        return steering if self.weights is None else np.angle(self.weights * np.exp(1j * steering))

    def settings(self, **changes: Any) -> dict[str, Any]:
        """The region's settings without the weights."""
        own = {key: value for key, value in self.region.items() if key in PatternSettings.model_fields}
        return {"frequency": self.frequency_hz} | own | changes

    def as_start(self) -> dict[str, Any]:
        """The settings that it brings along as a problem's `start`."""
        start = start_setting(self.positions, self.weights)
        if self.problem:
            return self.problem.as_start_with(start)
        own: dict[str, Any] = {
            "grid": self.grid,
            "active": len(self.positions),
            "start": start,
            "beams": [self.beam],
        }
        if isinstance(self.grid, Grid):
            own["corners"] = bool(self.layout[np.ix_([0, -1], [0, -1])].any())
        if "amplitudes" in start:
            own["amplitudes"] = "kept"
        if self.weights is not None and has_phases(self.weights):
            own["phases"] = "free"
        return own | {"frequency": self.frequency_hz}

    def as_read(self) -> dict[str, Any]:
        """What was read, as values and as one line of text."""
        source, grid, span = self.source, self.grid, np.ptp(self.positions, axis=0).round(9).tolist()
        spacing = list(grid.spacing) if isinstance(grid, Grid) else None
        shape = "×".join(map(str, grid.shape))
        used = ", ".join(f"{role} = {title}" for role, title in source.columns.items())
        if source.kind == "list":
            places = f" at {len(self.positions)} positions" if source.repeats else ""
            listed = f"a list of {len(self.positions) + source.repeats} active ports{places} ({used})"
            parts = [listed, f"unit {source.unit}"]
            parts += [f"on a {shape} grid"] if spacing else []
        else:
            kinds = {"mask": f"a {shape} mask", "weights": f"{shape} weights ({used})"}
            parts = [kinds.get(source.kind, f"a stored result on {shape} ports")]
        pitch = " × ".join(dict.fromkeys(f"{step:.4g}" for step in spacing or ()))
        parts.append(
            f"pitch {pitch} λ{' (assumed)' if source.spacing_assumed else ''}" if pitch else "on no grid"
        )
        return {
            **vars(source),
            "shape": list(grid.shape),
            "spacing_wavelengths": spacing,
            "span_wavelengths": span,
            "text": ", ".join([*parts, "span {:.4g} × {:.4g} λ".format(*span)]),
        }


def design_of(layout: Mask, problem: Problem, drive: Drive = EQUAL, notes: tuple[str, ...] = ()) -> Design:
    settings = problem.region.as_settings() | problem.antenna.as_settings()
    settings |= problem.drive.beyond_defaults("phase_bits")
    if drive.weights is not None and not (drive.weights == 1).all():
        settings["weights"] = drive.weights
    return Design(layout, problem.grid, settings, problem.frequency_hz, notes, problem=problem)
