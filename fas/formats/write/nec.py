"""A NEC-2 deck: a wire dipole for each active port, centre-fed by a source behind a resistance."""

from __future__ import annotations

import math

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.dipole import FEED, SEGMENTS
from fas.model.arrays import Complexes, Floats
from fas.model.units import SPEED_OF_LIGHT


def nec_deck(points: Floats, voltages: Complexes, antenna: Antenna, frequency_hz: float | None) -> str:
    """`points` are in wavelengths. Without a frequency, a wavelength is a metre."""
    dipole, hertz = antenna.dipole, frequency_hz or SPEED_OF_LIGHT
    assert dipole
    metres, feed = SPEED_OF_LIGHT / hertz, FEED + 1
    cards = [f"CM fas: {len(points)} dipoles along x, each behind {antenna.source_ohms:g} ohms", "CE"]
    for tag, (x, y) in enumerate(points, 1):
        height, half = dipole.ground or 0, dipole.length / 2
        lengths = np.array([x - half, y, height, x + half, y, height, dipole.radius]) * metres
        cards.append(f"GW {tag} {SEGMENTS} " + " ".join(f"{length:.8g}" for length in lengths))
    cards += ["GE 1", "GN 1"] if dipole.ground else ["GE 0"]
    cards.append(f"FR 0 1 0 0 {hertz / 1e6:.10g} 0")
    cards += [f"LD 4 {tag} {feed} {feed} {antenna.source_ohms:.8g} 0" for tag in range(1, len(points) + 1)]
    # NEC reads a source of 0 V as 1 V.
    cards += [
        f"EX 0 {tag} {feed} 0 {v.real:.8f} {v.imag:.8f}" for tag, v in enumerate(voltages, 1) if abs(v) > 1e-8
    ]
    steps = 180 * max(math.ceil(np.ptp(points, axis=0).max() / 10), 1)
    cards.append(f"RP 0 {steps + 1} 2 1000 -90 0 {180 / steps:.8g} 90")  # the two principal planes
    return "\n".join([*cards, "EN", ""])
