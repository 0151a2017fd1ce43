"""A network from a file, at the frequencies that count."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np

from fas.formats.read.frequencies import find, lacking
from fas.formats.read.network.touchstone import Sweep, read_touchstone
from fas.formats.text import stamp
from fas.model.antenna.network import SAME_FREQUENCY, Network
from fas.model.antenna.origin import Origin
from fas.model.numpy_types import Complexes
from fas.model.units import frequencies_text, frequency_text
from fas.support.errors import ConflictError, InputError

_WIDEST_GAP = 0.05
_MOST_WITHIN = 40  # of the file's frequencies within the band, which a result stores
_FAST_CHANGE = 0.2  # of an entry of S across a gap
_NOT_RECIPROCAL = 0.1  # |S_ij − S_ji|; a good measurement stays under a third of it
_NOT_PASSIVE = 1.01  # the largest singular value of S


def read_network(path: Path, frequency_hz: float | None, ratios: tuple[float, ...]) -> Network:
    """At these multiples of the centre frequency, in their order, and then at the file's own between them."""
    try:
        return _read(path, stamp(path), frequency_hz, ratios)
    except InputError as error:
        raise type(error)(f"coupling: {error}", "coupling") from None


@lru_cache(maxsize=2)
def _sweep(path: Path, _stamp: object) -> Sweep:
    return read_touchstone(path)


@lru_cache(maxsize=4)
def _read(path: Path, changed: object, centre_hz: float | None, ratios: tuple[float, ...]) -> Network:
    from skrf.network import s2z

    sweep = _sweep(path, changed)
    listed = sweep.frequencies_hz
    if not (centre_hz or (len(listed) == 1 and listed[0])):
        raise InputError(f"{path} holds several frequencies, {frequencies_text(listed)}; give frequency.")
    wanted_hz = [(centre_hz or listed[0]) * ratio for ratio in ratios]
    within = [each for each in listed if min(wanted_hz) < each < max(wanted_hz)]
    within = [each for each in within if not np.isclose(each, wanted_hz, SAME_FREQUENCY).any()]
    wanted_hz += within[:: len(within) // _MOST_WITHIN + 1]
    matrices, notes, warnings = [], [], []
    for wanted in wanted_hz:
        if not (between := find(listed, wanted, SAME_FREQUENCY, _WIDEST_GAP)):
            raise ConflictError(
                f"{path} {lacking(listed, wanted, _WIDEST_GAP)}. Change frequency or bandwidth, "
                "or export that point."
            )
        lower, upper = (sweep.scattering[listed.index(each)] for each in between[:2])
        matrices.append(lower + (upper - lower) * between.share)
        if between.share:
            notes.append(f"S at {frequency_text(wanted)} is interpolated between {between}.")
        if (change := np.abs(upper - lower).max()) > _FAST_CHANGE:
            warnings.append(f"S changes by up to {change:.2f} between {between}; export it in finer steps.")
    if not sweep.has_options:
        warnings.append("the file has no option line, so # GHz S MA R 50 is assumed; add the true one.")
    scattering = np.array(matrices)
    origin = Origin(
        format=sweep.format,
        quantity=sweep.quantity,
        notes=[f"coupling: {note}" for note in notes],
        warnings=[f"coupling: {warning}" for warning in (*warnings, *_network_warnings(scattering))],
    )
    return Network(wanted_hz, s2z(scattering, np.tile(sweep.reference_ohms, (len(wanted_hz), 1))), origin)


def _network_warnings(scattering: Complexes) -> Iterator[str]:
    asymmetry = np.abs(scattering - scattering.transpose(0, 2, 1)).max(axis=0)
    if asymmetry.max() > _NOT_RECIPROCAL:
        i, j = np.add(np.unravel_index(asymmetry.argmax(), asymmetry.shape), 1)
        yield (
            f"the network is far from reciprocal: S({i},{j}) and S({j},{i}) differ by {asymmetry.max():.2f}. "
            "It is used as it is; check the calibration and the order of the ports."
        )
    if (gain := np.linalg.norm(scattering, 2, axis=(1, 2)).max()) > _NOT_PASSIVE:
        yield (
            f"the network is not passive: it can return {20 * np.log10(gain):.1f} dB more power than it is "
            "given. It is used as it is; check the calibration, and the parameter and format on the option "
            "line."
        )
