"""The copies of the beam that a lattice makes, whichever of its ports are on."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.numpy_types import Floats
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry, Grid
from fas.model.region import Region, direction_cosines

# Shares of the way from a copy's top to the filled aperture's first null. The first costs about 2 dB at most.
_NEAR_THE_TOP, _AT_THE_NULL = 0.2, 1.0
_NEAR_ZERO_DB, _HARMLESS_DB = -6.0, -25.0
_PITCH_STEP = 0.995
_MOST_COPIES = 8  # along an axis; of more, one of these is in view too


def grating_warning(
    grid: Geometry | Area, region: Region, antenna: Antenna, psll_db: float = math.inf
) -> str | None:
    """Where a copy holds every layout near 0 dB, or sets this PSLL."""
    if not isinstance(grid, Grid):
        return None
    pitch = np.array(grid.spacing)
    level_db = _highest_copy_db(grid, pitch, region, antenna, 0.0)
    if level_db < min(psll_db - 0.01, _NEAR_ZERO_DB) or level_db == -math.inf:
        level_db = _highest_copy_db(grid, pitch, region, antenna, _NEAR_THE_TOP)
        if level_db < _NEAR_ZERO_DB:
            return None
    held = f"a grating lobe holds every layout on this grid near {round(level_db, 1) + 0:g} dB"
    if antenna.subarray:
        return f"{held}, since a block's elements are not steered; steer less, or use a smaller subarray."
    while _highest_copy_db(grid, pitch, region, antenna, _AT_THE_NULL) > min(level_db - 3, _HARMLESS_DB):
        # A triangular lattice keeps its shape, and another its finer pitch if it can.
        pitch = pitch * _PITCH_STEP if grid.triangular else np.minimum(pitch, pitch.max() * _PITCH_STEP)
    pitches = dict.fromkeys(f"{math.floor(each * 1000) / 1000:g}" for each in pitch)
    return (
        f"{held}. The largest pitch that keeps it out of view is spacing: {'x'.join(pitches)}; or steer "
        "less, or count only the directions that matter with field_of_view."
    )


def _highest_copy_db(grid: Grid, pitch: Floats, region: Region, antenna: Antenna, flank: float) -> float:
    """Of those whose top, or this much of whose flank, is in view; or −inf."""
    shape = np.array(grid.shape)
    most_i, most_j = _MOST_COPIES * (shape > 1)
    i, j = np.mgrid[-most_i : most_i + 1, -most_j : most_j + 1].reshape(2, -1)
    is_copy = ((i != 0) | (j != 0)) & (((i + j) % 2 == 0) | (not grid.triangular))
    if region.cuts:
        is_copy &= i * j == 0
    tops = np.c_[i, j][is_copy] / pitch / (2 if grid.triangular else 1, 1)
    offsets = np.r_[tops, tops - np.sign(tops) * flank / (shape * pitch)]
    # Of a cone, the beam that leans away from a copy brings it furthest into view.
    leaning_away = -math.sin(math.radians(region.scan)) * offsets / np.hypot(*offsets.T)[:, None]
    beams = [np.array(direction_cosines(*beam)) for beam in region.beams] + [leaning_away] * bool(region.scan)
    highest = 0.0
    for steered, ratio in product(beams, antenna.frequency_ratios):
        beam = steered * antenna.squint(ratio)
        # A line's lobe is a cone, which comes nearest in its plane.
        u, v = ((beam + offsets / ratio) * (shape > 1)).T
        in_view = np.hypot(u, v) <= math.sin(math.radians(region.field_of_view)) + 1e-9
        levels = antenna.element_power(u, v, ratio) / antenna.element_power(beam[..., 0], beam[..., 1], ratio)
        highest = max(highest, levels[in_view].max(initial=0))
    return 10 * math.log10(highest) if highest else -math.inf
