"""The live page of one layout: what its script needs to know, and what that cannot recompute."""

from __future__ import annotations

import base64
import math

import matplotlib as mpl
import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.gain import THETA_DEG
from fas.model.region import mainlobe_half_widths
from fas.pattern.array import Array
from fas.pattern.coverage import reference_power
from fas.pattern.description import describe_figures
from fas.pattern.evaluation import evaluation_of
from fas.report.figures.masks import limit_lines
from fas.report.figures.patterns import MAP_COLOURS, array_title, mainlobe_phrase
from fas.report.figures.worst_beam import (
    MAP_SAMPLING,
    floor_db,
    sampled_axis,
    shown_beam,
    shown_currents,
    shown_pattern_db,
)
from fas.report.pages.render import render
from fas.support.printing import fixed

_RATIOS = 0.5, 2.0  # f/f0 at the ends of the slider
_PER_LOBE, _ACROSS = 5, 280  # samples of the map: on a lobe, and at least from u = −1 to 1
_MOST_SAMPLES, _MOST_TERMS = 1_500_000, 300_000_000  # of one map, which then takes about a second
_MOST_IDLE_PORTS = 10_000  # more would only grey the background


def live_page(name: str, array: Array, solved: Array | None = None) -> str:
    """`solved` is the same array with the currents that NEC found."""
    figures = evaluation_of(array)
    why_stored = _why_stored(array)
    theta, phi = shown_beam(array)
    idle = array.antenna.block.around(array.grid.positions[~array.layout.ravel()])
    shapes = [each.shape for each in (*array.directions.quiet_zones, array.directions.coverage) if each]
    design = {
        "ports": _ports(array, is_live=not why_stored),
        "idlePorts": idle.round(4).tolist() if len(idle) <= _MOST_IDLE_PORTS else [],
        "extent": _extent(array),
        "element": _element(array.antenna),
        "block": array.antenna.block.offsets.tolist(),
        "squints": array.antenna.steering == "phase",
        "region": _region(array),
        "zones": [
            {"centre": shape.centre, "halfWidths": shape.half_widths, "isCircle": shape.circular}
            for shape in shapes
        ],
        "limits": {
            name: [line.round(3).tolist() for line in limit_lines(array, axis)]
            for axis, name in enumerate("uv")
        },
        "referencePower": reference_power(array),
        "phaseBits": None if why_stored else array.phase_bits,
        "frequencyHz": array.antenna.frequency,
        "start": {"theta": theta, "phi": phi, "ratio": figures.psll_frequency_ratio},
        "floorDb": floor_db(array),
        "colours": _packed(mpl.colormaps[MAP_COLOURS](np.arange(256), bytes=True)),
        "sampling": {"perLobe": _PER_LOBE, "across": _ACROSS},
        "stored": _as_stored(array) if why_stored else None,
    }
    lines = describe_figures(vars(figures), array.directions.cuts)
    if solved:
        lines["NEC-2 PSLL"] = fixed(evaluation_of(solved).psll_db, " dB")
    return render(
        "live/page.html",
        fingerprint="",
        name=array_title(name, array),
        design=design,
        reason=why_stored,
        rule=("on the cuts, " if array.directions.cuts else "") + mainlobe_phrase(array.directions),
        widest_deg=array.directions.field_of_view,
        ratios=(min(_RATIOS[0], *array.antenna.frequency_ratios), _RATIOS[1]),
        figures=lines | {"Notes": " ".join(figures.notes)},
    )


def _why_stored(array: Array) -> str:
    if array.antenna.coupling:
        cause = "With coupling, any change alters every port's current, which this page cannot recompute."
    elif array.directions.has_mask:
        cause = "This page cannot recompute levels against an envelope or a coverage."
    elif _is_too_large(array):
        cause = "This array has too many lobes to be redrawn in a browser."
    else:
        return ""
    return f"{cause} So it is shown as stored, with the controls off; fas evaluate scores other beams."


def _is_too_large(array: Array) -> bool:
    """A map takes a term for each of its samples and each line of ports."""
    samples = np.maximum(2 * _PER_LOBE * np.ptp(array.positions, axis=0), _ACROSS).prod()
    lines = min(len(np.unique(coordinates)) for coordinates in array.positions.T)
    return bool(samples > _MOST_SAMPLES or samples * lines > _MOST_TERMS)


def _ports(array: Array, is_live: bool) -> list[dict[str, float]]:
    """Phases are on top of the steering. The script rounds them to any phase bits itself, beam by beam."""
    weights = array.shared_drive.sources(len(array.positions)) if is_live else shown_currents(array)
    columns = *array.positions.T, np.abs(weights) / np.abs(weights).max(), np.angle(weights)
    return [dict(zip(("x", "y", "amplitude", "phase"), row, strict=True)) for row in np.c_[columns].tolist()]


def _extent(array: Array) -> dict[str, object]:
    """The square that shows all elements."""
    block = array.antenna.block
    elements = block.around(array.grid.positions)
    low, high = elements.min(axis=0), elements.max(axis=0)
    half_side = float((high - low).max()) / 2
    spacing = float(np.nan_to_num(evaluation_of(array).min_spacing_wavelengths, nan=half_side))
    spacing /= max(block.counts)
    return {"centre": ((low + high) / 2).tolist(), "reach": 1.08 * half_side, "spacing": spacing}


def _element(antenna: Antenna) -> dict[str, object]:
    if not (gain := antenna.own_gain):
        return {"exponent": antenna.exponent}
    front = gain.field[THETA_DEG <= 90]
    levels = np.rint(front / front.max() * np.iinfo(np.uint16).max).astype("<u2")
    return {"field": _packed(levels), "rows": front.shape[0], "columns": front.shape[1]}


def _region(array: Array) -> dict[str, object]:
    region, grid = array.directions, array.grid
    return {
        "shape": region.mainlobe.shape,
        "halfWidths": [half if math.isfinite(half) else None for half in mainlobe_half_widths(region, grid)],
        "rim": math.sin(math.radians(region.field_of_view)),
        "cuts": region.cuts and all(grid.aperture),
    }


def _as_stored(array: Array) -> dict[str, object]:
    """The map as indices into the colours, and the worst lobe."""
    axis, figures = sampled_axis(array, *MAP_SAMPLING), evaluation_of(array)
    # Out of sight the levels are NaN, and the page hides them.
    levels = np.nan_to_num(shown_pattern_db(array, figures, axis[:, None], axis), nan=floor_db(array))
    shades = np.rint(255 * np.clip(1 - levels / floor_db(array), 0, 1)).astype(np.uint8)
    peak = {"u": figures.psll_u, "v": figures.psll_v, "power": 10 ** (figures.psll_db / 10)}
    return {"side": len(axis), "shades": _packed(shades), "peak": peak if peak["power"] else None}


def _packed(array: np.ndarray) -> str:
    return base64.b64encode(array.tobytes()).decode()
