"""Checking a layout in NEC-2: `nec2c` finds the currents on the wires, and the kernel their true PSLL."""

from __future__ import annotations

import math
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fas.formats.write.nec import check_not_joined, nec_deck
from fas.model.antenna.antenna import Antenna
from fas.model.antenna.dipole import FREE_SPACE_OHMS, SEGMENTS, Dipole, as_point_sources
from fas.model.antenna.element import DIPOLE
from fas.model.antenna.network import WIRE
from fas.model.antenna.table import GainTable
from fas.model.conflicts import check_element, check_wires_apart
from fas.model.drive import Drive, steering_phases
from fas.model.numpy_types import Complexes, Floats
from fas.model.ports.grid import MAX_FREE_PORTS, Ports
from fas.model.region import FIRST_NULL, MainLobe, mainlobe_half_widths
from fas.pattern.array import Array
from fas.pattern.meter import worst_lobe
from fas.support.errors import InputError

MAX_DIPOLES = MAX_FREE_PORTS // (2 * SEGMENTS)
_SECONDS_AT_300 = 15.0  # about; the time grows with the cube
_FORTRAN = re.compile(r"[-+]?\d\.\d+E[-+]\d+")


class Solved(NamedTuple):
    psll_db: float
    realised_gain_dbi: float
    sources: Array  # point sources that radiate as the wires do


def as_wires(array: Array) -> Array:
    """The array that the solver takes: coupled dipoles, with the first beam at the centre frequency."""
    antenna = array.antenna
    if antenna.subarray:
        raise InputError(
            "--solver nec with subarray is not supported; fas export writes a deck of its elements."
        )
    if antenna.element not in (None, DIPOLE) or antenna.coupling not in (None, WIRE):
        raise InputError(
            "NEC solves wire dipoles, not this element or network; add --element dipole --coupling wire."
        )
    if len(array.positions) > MAX_DIPOLES:
        raise InputError(
            f"NEC would need hours for {len(array.positions):,} dipoles; the limit is {MAX_DIPOLES:,}."
        )
    if not shutil.which("nec2c"):
        raise InputError(
            "--solver nec needs the program nec2c, which is not on the PATH; on Debian or Ubuntu, install it "
            "with `sudo apt install nec2c`."
        )
    antenna = antenna.changed(element=DIPOLE, coupling=WIRE, bandwidth=0)
    region = array.directions.changed(beams=array.directions.beams[:1], scan=0)
    check_element(region, antenna)
    check_wires_apart(array.positions, antenna)
    assert antenna.dipole
    check_not_joined(array.positions, antenna.dipole)
    return array.replaced(directions=region, antenna=antenna)


def expected_seconds(array: Array) -> float:
    return _SECONDS_AT_300 * (len(array.positions) / 300) ** 3


def solve(array: Array) -> Solved:
    """`array` comes from `as_wires`."""
    region, antenna, dipole = array.directions, array.antenna, array.antenna.dipole
    assert dipole
    voltages = array.excitation / array.amplitudes.max()
    currents = _segment_currents(
        run_nec(nec_deck(array.positions, voltages, antenna, None)), len(array.positions)
    )
    offsets, moments = as_point_sources(dipole, currents)
    points = (array.positions[:, None] + np.outer(offsets, (1, 0))).reshape(-1, 2)
    drive = moments.ravel() * np.exp(-1j * steering_phases(points, region.beams[0]))
    lobe = region.mainlobe
    if lobe.shape != FIRST_NULL and lobe.is_given:
        half_u, half_v = np.minimum(mainlobe_half_widths(region, array.grid), 1e9).tolist()
        lobe = MainLobe(lobe.shape, (half_u, half_v))
    theta, phi = np.linspace(0, 90, 181), np.arange(360.0)
    sine = np.sin(np.radians(theta))[:, None]
    pattern = _short_dipole_power(dipole, sine * np.cos(np.radians(phi)), sine * np.sin(np.radians(phi)))
    element = GainTable(theta, phi, 10 * np.log10(pattern + 1e-30))
    sources = Array(
        np.ones(len(points), bool),
        Ports(points),
        region.changed(mainlobe=lobe),
        Antenna(element=element),
        Drive(drive),
    )
    intensity = (
        FREE_SPACE_OHMS / 8 * abs(drive.sum()) ** 2 * _short_dipole_power(dipole, *np.array(array.beam_uv))
    )
    available = (np.abs(voltages) ** 2).sum() / (8 * antenna.source_ohms)
    return Solved(worst_lobe(sources).level_db, 10 * math.log10(4 * math.pi * intensity / available), sources)


def run_nec(deck: str) -> str:
    """The solver's listing."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.nec").write_text(deck)
        done = subprocess.run(
            ["nec2c", "-i", "in.nec", "-o", "out.txt"], cwd=folder, capture_output=True, text=True
        )
        listing = Path(folder, "out.txt").read_text() if Path(folder, "out.txt").exists() else ""
    if done.returncode or "CURRENTS AND LOCATION" not in listing:
        said = " ".join((done.stderr or listing[-300:]).split()) or f"status {done.returncode}"
        raise InputError(f"nec2c failed ({said}); export the deck with --format nec and run it by hand.")
    return listing


def _segment_currents(listing: str, dipoles: int) -> Complexes:
    lines = listing.partition("CURRENTS AND LOCATION")[2].splitlines()
    rows = [found for line in lines[: dipoles * SEGMENTS + 10] if len(found := _FORTRAN.findall(line)) == 3]
    return np.array([complex(float(re), float(im)) for re, im, _ in rows[: dipoles * SEGMENTS]]).reshape(
        -1, SEGMENTS
    )


def _short_dipole_power(dipole: Dipole, u: Floats, v: Floats) -> Floats:
    upwards = np.sqrt(np.maximum(1 - u * u - v * v, 0))
    return np.maximum(1 - u * u, 0) * (
        4 * np.sin(2 * np.pi * dipole.ground * upwards) ** 2 if dipole.ground else 1
    )
