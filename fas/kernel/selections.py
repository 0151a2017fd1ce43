"""The patches that a region and an antenna make: those of the PSLL, of a quiet zone, and of a search.

One beam, the scan cone, and each quiet zone seen from each beam are a patch each. One patch spans the band,
unless the beam squints or a subarray's pattern narrows with it; then each of a few frequencies has its own.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from fas.kernel.patches import ALONG_U, ALONG_V, CIRCLE, RECTANGLE, WHOLE, Patch
from fas.model.antenna.antenna import Antenna
from fas.model.masks import Envelope, QuietZone
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry
from fas.model.problem import Problem
from fas.model.region import BROADSIDE, Region, direction_cosines, mainlobe_half_widths

_BAND_STEP, _MOST_BAND_STEPS = 0.025, 8  # of f/f0, between the frequencies that have patches


def sidelobe_patches(
    region: Region, antenna: Antenna, grid: Geometry | Area, ratio: float | None = None
) -> tuple[Patch, ...]:
    """Those of the PSLL: over the band, or at f/f0 = `ratio`."""
    flat = None
    if region.envelope and not region.mainlobe.is_given:
        flat = Envelope(region.envelope.angles_deg[:1], (0.0,))
    return _patches(region, antenna, grid, flat, ratio)


def _patches(
    region: Region, antenna: Antenna, grid: Geometry | Area, envelope: Envelope | None, ratio: float | None
) -> tuple[Patch, ...]:
    aims = [(*direction_cosines(*beam), 0.0) for beam in region.beams]
    if region.scan:
        aims = [(0.0, 0.0, math.sin(math.radians(region.scan))), *(aims * (region.beams != BROADSIDE))]
    table, block = antenna.gain, antenna.block
    exponent, view = 1.0 if table else antenna.exponent, math.sin(math.radians(region.field_of_view))
    lobe = (*mainlobe_half_widths(region, grid), float(region.mainlobe.shape == "ellipse"))
    if envelope:  # the largest circle that lies within its main lobe, for every beam and frequency
        radius = envelope.least_offset(antenna.squinted_deg(region.tilt)) * (1 - antenna.bandwidth / 2)
        lobe = (radius if grid.aperture[0] else math.inf, radius if grid.aperture[1] else math.inf, 1.0)
    cuts = (ALONG_U, ALONG_V) if region.cuts and all(grid.aperture) else (WHOLE,)

    def patch_of(aim: tuple[float, float, float], band: tuple[float, float], cut: float) -> Patch:
        u, v, scan = (each * antenna.squint(band[0]) for each in aim)
        if table is None:
            gain = 1.0 if scan and envelope else (1 - u * u - v * v - scan**2) ** -exponent
        else:
            gain = 1.0 if scan else 1 / float(antenna.element_power(u, v, band[0]))
        (nx, ny), (dx, dy) = block.counts, block.pitch * band[0]
        patch = Patch(u, v, scan, *band, exponent, gain, *lobe, view, cut, table=table)
        return patch._replace(block_nx=nx, block_ny=ny, block_dx=dx, block_dy=dy)

    bands = [(ratio, ratio)] if ratio else sub_bands(region, antenna)
    patches = (patch_of(*each) for each in product(aims, bands, cuts))
    if envelope:
        return tuple(
            patch._replace(exponent=1.0, cosine=antenna.exponent, envelope=envelope) for patch in patches
        )
    return tuple(patches)


def sub_bands(region: Region, antenna: Antenna) -> list[tuple[float, float]]:
    """The lowest and the highest f/f0 of each patch. A squint alone makes a lobe highest at an end."""
    lowest, highest = 1 - antenna.bandwidth / 2, 1 + antenna.bandwidth / 2
    if lowest == highest or not (antenna.subarray or antenna.squinted_deg(region.tilt) != region.tilt):
        return [(lowest, highest)]
    has_bends = antenna.own_gain or region.envelope or antenna.steering != "phase"
    steps = math.ceil(antenna.bandwidth / _BAND_STEP - 1e-9) if has_bends else 1
    ratios = np.linspace(highest, lowest, min(steps, _MOST_BAND_STEPS) + 1).round(12).tolist()
    return [(ratio, ratio) for ratio in ratios]


def zone_patches(patches: tuple[Patch, ...], zone: QuietZone) -> tuple[Patch, ...]:
    """The zone's part of these, raised by its depth. It counts whole, wherever the view or the cuts end."""
    (u, v), (half_u, half_v), is_circular = zone.shape
    shape = CIRCLE if is_circular else RECTANGLE
    return tuple(
        patch._replace(gain=patch.gain * 10 ** (zone.depth_db / 10), rim=1.0, cut=WHOLE)._replace(
            zone=shape, zone_u=u, zone_v=v, zone_half_u=half_u, zone_half_v=half_v
        )
        for patch in patches
        if patch.cut != ALONG_V
    )


def objective_patches(
    region: Region, antenna: Antenna, grid: Geometry | Area, ratio: float | None = None
) -> tuple[Patch, ...]:
    """What a search lowers: the sidelobes against any envelope, and each quiet zone raised by its depth."""
    sidelobes = _patches(region, antenna, grid, region.envelope, ratio)
    return sum((zone_patches(sidelobes, zone) for zone in region.quiet_zones), sidelobes)


def problem_patches(problem: Problem) -> tuple[Patch, ...]:
    return objective_patches(problem.region, problem.antenna, problem.geometry)
