"""How the active ports are fed: their amplitudes and phases."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from fas.model.numpy_types import Complexes, Floats
from fas.model.region import direction_cosines
from fas.model.settings import ANY_CASE, OR_NONE, Real, Settings, Topic, Whole, setting
from fas.support.errors import ConflictError

# Of a shaped beam: its taper efficiency times the pencil beams that it spans. A sound drive has about 1.
LEAST_SHAPED_EFFICIENCY = 0.25


class Quantisation(Settings):
    """What each port's phase shifter and attenuator can set."""

    phase_bits: Annotated[Whole | None, OR_NONE] = setting(
        None,
        "Bits of each port's phase shifter; by default any phase can be set.",
        Topic.DRIVE,
        ge=1,
        le=16,
        phrase="the number of phase bits",
    )
    amplitude_step_db: Annotated[Real | None, OR_NONE] = setting(
        None,
        "Step of each port's attenuator, in dB down from the largest amplitude; by default any can be set.",
        Topic.DRIVE,
        ge=0.01,
        le=20,
        title="Attenuator step",
        unit="dB",
    )


class DriveSettings(Quantisation):
    """What a search may choose of the drive."""

    amplitudes: Annotated[Literal["equal", "free", "kept"] | None, ANY_CASE] = setting(
        None,
        "equal, free, or kept from the start. The default is equal, or free with phases: free or with "
        "amplitude_step_db.",
        Topic.DRIVE,
    )
    amplitude_range_db: Annotated[Real | None, OR_NONE] = setting(
        None,
        "Limit on the largest free amplitude over the smallest, in dB.",
        Topic.DRIVE,
        ge=0,
        le=120,
        title="Limit on the amplitudes' range",
        unit="dB",
        prefix="range limit",
    )
    phases: Annotated[Literal["steered", "free"], ANY_CASE] = setting(
        "steered", "steered (the ramp that points the beam), or free.", Topic.DRIVE
    )
    min_efficiency: Real = setting(
        0.5,
        "Least taper efficiency of the weights that a search chooses.",
        Topic.DRIVE,
        ge=0.001,
        le=1,
        title="Least taper efficiency",
        prefix="least efficiency",
    )

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.amplitude_range_db is not None and self.amplitude_rule != "free":
            raise ConflictError(
                "amplitude_range_db limits free amplitudes; set amplitudes: free, or leave it out.",
                "amplitude_range_db",
            )
        return self

    @property
    def amplitude_rule(self) -> str:
        return self.amplitudes or ("free" if self.phases == "free" or self.amplitude_step_db else "equal")

    @property
    def chooses_amplitudes(self) -> bool:
        return self.amplitude_rule == "free" and self.least_amplitude < 1

    @property
    def chooses_phases(self) -> bool:
        return self.phases == "free" or self.phase_bits is not None

    @property
    def varies_phases(self) -> bool:
        """Whether phases may take any value, so that a descent can move them."""
        return self.phases == "free" and self.phase_bits is None

    @property
    def is_convex(self) -> bool:
        """Whether what varies smoothly has one optimum. Free phases with bounded amplitudes have many."""
        return not self.varies_phases or (self.chooses_amplitudes and self.amplitude_range_db is None)

    @property
    def is_chosen(self) -> bool:
        """Whether a search has anything to choose but the ports."""
        return self.chooses_amplitudes or self.chooses_phases

    @property
    def least_amplitude(self) -> float:
        """Over the largest, and a whole number of any steps below it."""
        range_db, step_db = self.amplitude_range_db, self.amplitude_step_db
        if range_db is None:
            return 0.0
        return 10 ** (-(step_db * math.floor(range_db / step_db + 1e-9) if step_db else range_db) / 20)


@dataclass(frozen=True, eq=False)
class Drive:
    """Port n is fed wₙ·exp(−j2π(xₙu₀ + yₙv₀)): its weight times the phase that steers to (u₀, v₀)."""

    weights: Complexes | None = None  # one for each active port; None if they are all 1

    @staticmethod
    def of(weights: Complexes) -> Drive:
        """Weights that are all 1 are none, which is quicker to score."""
        return EQUAL if np.allclose(weights, 1, rtol=1e-9, atol=0) else Drive(weights)

    def sources(self, count: int) -> Complexes:
        """The weights of `count` active ports, spelt out."""
        return np.ones(count, complex) if self.weights is None else self.weights

    def excitation(self, points: Floats, beam: tuple[float, float]) -> Complexes:
        """The whole feed of ports at `points`, for the beam at (θ, φ)."""
        return self.sources(len(points)) * np.exp(1j * steering_phases(points, beam))

    def rounded(self, points: Floats, beam: tuple[float, float], bits: int | None) -> Drive:
        """The drive whose excitation has the nearest phases that shifters of so many bits can set."""
        if bits is None:
            return self
        sources = self.sources(len(points))
        phases = rounded_phases(np.angle(sources), steering_phases(points, beam), bits)
        return Drive(np.abs(sources) * np.exp(1j * phases))

    def stepped(self, step_db: float | None) -> Drive:
        """The drive whose amplitudes are the nearest that attenuators can set. Those of 0 stay off."""
        if step_db is None or self.weights is None:
            return self
        return Drive(stepped_weights(self.weights, np.abs(self.weights).max(), step_db))


EQUAL = Drive()


def attenuator_codes(sizes: Floats, top: float, step_db: float) -> Floats:
    """The nearest whole numbers of steps from `top` down to these amplitudes; infinite for one of 0."""
    with np.errstate(divide="ignore"):
        return np.rint(20 * np.log10(top / sizes) / step_db)


def stepped_weights(weights: Complexes, top: float, step_db: float) -> Complexes:
    """With their phases, and the amplitudes of those codes."""
    sizes = top * 10 ** (-attenuator_codes(np.abs(weights), top, step_db) * step_db / 20)
    return (np.sign(weights) * sizes).astype(complex)


def rounded_phases(phases: Floats, steering: Floats, bits: int) -> Floats:
    """The nearest phases whose sum with the steering is a multiple of 2π/2^bits. A tie goes up."""
    step = 2 * np.pi / 2**bits
    return step * np.floor((phases + steering) / step + 0.5 + 1e-9) - steering


def taper_efficiency(weights: Complexes | Floats) -> float:
    """|Σw|² / (M·Σ|w|²): the gain against noise, over that of M ports with equal weights."""
    return float(abs(weights.sum()) ** 2 / (len(weights) * np.vdot(weights, weights).real))


def eirp_loss_db(weights: Complexes) -> float:
    """Against equal weights, where the largest has the power that an amplifier can give."""
    return 20 * math.log10(len(weights) * np.abs(weights).max() / abs(weights.sum()))


def has_phases(weights: Complexes) -> bool:
    """Whether they differ in phase or in sign."""
    shares = weights / weights[np.abs(weights).argmax()]
    return not np.allclose(shares, np.abs(shares), rtol=0, atol=1e-9)


def is_broadened(currents: Complexes) -> bool:
    """Whether their phases at the beam scatter by over 11° RMS, as errors and coupling seldom make them."""
    return bool(abs(currents.sum()) < 0.98 * np.abs(currents).sum())


def in_phase_share(points: Floats, excitation: Complexes, beam: tuple[float, float]) -> float:
    """The field at the beam, over what it would be with all ports in phase there."""
    return float(abs(excitation @ np.exp(-1j * steering_phases(points, beam))) / np.abs(excitation).sum())


def steering_phases(points: Floats, beam: tuple[float, float]) -> Floats:
    """Radians in (−π, π] that point the beam at (θ, φ), for time dependence exp(+jωt)."""
    turns = -points @ direction_cosines(*beam)
    return 2 * np.pi * (turns - np.ceil(turns.round(12) - 0.5)) + 0.0
