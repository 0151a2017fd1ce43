"""A codebook: what to set each port's phase shifter and attenuator to, for each beam."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fas.model.drive import attenuator_codes
from fas.model.units import wavelengths_per
from fas.pattern.array import Array

BEAM_TITLES = ["beam", "theta (deg)", "phi (deg)", "port"]


def codebook_columns(array: Array, unit: str) -> dict[str, np.ndarray]:
    """By their titles. They run over the ports of the first beam, then over those of the next."""
    x, y = array.positions.T / wavelengths_per(unit, array.frequency_hz)
    beams, sizes = array.directions.beams, array.amplitudes
    theta, phi = np.array(beams).T[:, :, None]
    turns = np.array([array.steered_to(beam).phases for beam in beams]) / (2 * np.pi)
    columns = dict(
        zip(BEAM_TITLES, (np.arange(len(beams))[:, None], theta, phi, np.arange(len(x))), strict=True)
    )
    columns |= {f"x ({unit})": x, f"y ({unit})": y}
    if array.phase_bits:
        columns["phase code"] = np.rint(turns * 2**array.phase_bits) % 2**array.phase_bits
    if _has_attenuator_codes(array):
        columns["attenuator code"] = attenuator_codes(sizes, sizes.max(), array.amplitude_step_db or 1)
    with np.errstate(divide="ignore"):
        columns["phase (deg)"] = (360 * turns).round(9) % 360
        columns["attenuation (dB)"] = (20 * np.log10(sizes.max() / sizes)).round(9)
    return {title: np.broadcast_to(values, turns.shape).ravel() for title, values in columns.items()}


def _has_attenuator_codes(array: Array) -> bool:
    return bool(array.amplitude_step_db or np.allclose(array.amplitudes, array.amplitudes[0], atol=0))


def missing_codes(array: Array) -> Iterator[str]:
    if not array.phase_bits:
        yield "the codebook has phases but no phase codes; give phase_bits for those"
    if not _has_attenuator_codes(array):
        yield "the codebook has attenuations but no attenuator codes; give amplitude_step_db for those"
