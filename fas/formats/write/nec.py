"""A NEC-2 deck: a wire dipole for each active port, centre-fed by a source behind a resistance."""

from __future__ import annotations

import math
import re

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.dipole import FEED, SEGMENTS, Dipole
from fas.model.numpy_types import Complexes, Floats
from fas.model.ports.sites import Clearance
from fas.model.units import SPEED_OF_LIGHT
from fas.support.errors import InputError

_COLUMNS = 80  # Fortran NEC-2 reads no further


def nec_deck(points: Floats, voltages: Complexes, antenna: Antenna, frequency_hz: float | None) -> str:
    """`points` and the wires are in wavelengths. A GS card scales them to metres, if there is a frequency."""
    dipole, hertz = antenna.dipole, frequency_hz or SPEED_OF_LIGHT
    assert dipole
    check_not_joined(points, dipole)
    metres, feed = SPEED_OF_LIGHT / hertz, FEED + 1
    cards = [f"CM fas: {len(points)} dipoles along x, each behind {antenna.source_ohms:g} ohms", "CE"]
    cards += [_wire_card(tag, x, y, dipole) for tag, (x, y) in enumerate(points, 1)]
    cards += [f"GS 0 0 {metres:.10g}"] if frequency_hz else []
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


def check_not_joined(points: Floats, dipole: Dipole) -> None:
    """NEC would solve another structure, and say nothing."""
    least = dipole.joining_distance
    if dipole.ground and dipole.ground < least:
        raise InputError(
            f"NEC joins wires to a ground as near as {dipole.ground:g} λ; raise ground to {1.01 * least:.3g} "
            "λ or more.",
            "ground",
        )
    # A little less, since a search stops exactly at that distance.
    pairs = Clearance(wire=(dipole.length + 0.9 * least, 0.9 * least)).pairs_among(points)
    if len(pairs):
        first, second = ("({:.6g}, {:.6g})".format(*point) for point in points[pairs[0]])
        raise InputError(
            f"NEC would join the dipoles at {first} and {second} λ into one wire; keep their ends "
            f"{1.01 * least:.3g} λ apart, by a shorter dipole_length or a wider spacing.",
            "dipole_length",
        )


def _wire_card(tag: int, x: float, y: float, dipole: Dipole) -> str:
    """With as many decimals as fit."""
    height, half = dipole.ground or 0, dipole.length / 2
    radius = f"{dipole.radius:.7g}".lstrip("0").replace("e-0", "e-")
    for decimals in range(10, 0, -1):
        ends = [_short(length, decimals) for length in (x - half, y, height, x + half, y, height)]
        if len(card := f"GW {tag} {SEGMENTS} {' '.join(ends)} {radius}") <= _COLUMNS:
            break
    return card


def _short(length: float, decimals: int) -> str:
    """−0.250 as -.25."""
    text = np.format_float_positional(round(length, decimals) + 0.0, decimals, trim="-")
    return re.sub(r"^(-?)0\.", r"\1.", text)
