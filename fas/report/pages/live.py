"""The live page of one layout: what its script needs to know, and what that cannot recompute."""

from __future__ import annotations

import base64
import math
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.gain import THETA_DEG
from fas.model.masks import Coverage, Envelope, Shape
from fas.model.numpy_types import Complexes
from fas.model.region import mainlobe_half_widths
from fas.model.units import SPEED_OF_LIGHT, EquivalentFrequency
from fas.pattern.array import Array
from fas.pattern.coverage import reference_power
from fas.pattern.description import describe_figures
from fas.pattern.evaluation import evaluation_of
from fas.report.figures.patterns import MAP_COLOURS, array_title, ports_that_are_off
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
_PROFILE_SAMPLES = 401


def live_page(name: str, array: Array, warnings: Sequence[str], solved: Array | None = None) -> str:
    """`solved` is the same array with the currents that NEC found."""
    figures = evaluation_of(array)
    why_stored = _why_stored(array)
    theta, phi = shown_beam(array)
    idle, forbidden = ports_that_are_off(array)
    region, hertz = array.directions, array.frequency_hz
    design = {
        "ports": _stored_ports(array)
        if why_stored
        else _ports(array, array.shared_drive.sources(figures.active)),
        "idlePorts": idle.round(4).tolist() if len(idle) <= _MOST_IDLE_PORTS else [],
        "forbiddenPorts": forbidden.round(4).tolist(),
        "extent": _extent(array),
        "element": _element(array.antenna),
        "block": array.antenna.block.offsets.tolist(),
        "squints": array.antenna.steering == "phase",
        "region": _region(array),
        "zones": [_shape(zone.shape) | {"depthDb": zone.depth_db} for zone in region.quiet_zones],
        "envelope": region.envelope and _envelope(region.envelope),
        "coverage": region.coverage and _coverage(region.coverage),
        "phaseBits": None if why_stored else array.phase_bits,
        "frequencyHz": hertz,
        "wavelengthM": SPEED_OF_LIGHT / hertz if isinstance(hertz, EquivalentFrequency) else None,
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
        warnings=warnings,
        widest_deg=array.directions.field_of_view,
        ratios=(min(_RATIOS[0], *array.antenna.frequency_ratios), _RATIOS[1]),
        figures=lines | {"Notes": " ".join(figures.notes)},
    )


def _why_stored(array: Array) -> str:
    if array.antenna.coupling:
        cause = "With coupling, any change alters every port's current, which this page cannot recompute."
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


def _ports(array: Array, weights: Complexes) -> list[dict[str, Any]]:
    """Phases are on top of the steering. The script rounds them to any phase bits itself, beam by beam."""
    return [
        {"x": x, "y": y, **each}
        for (x, y), each in zip(array.positions.tolist(), _polar(weights), strict=True)
    ]


def _stored_ports(array: Array) -> list[dict[str, Any]]:
    """The currents make the pattern, and the feeds are what the shifters and attenuators are set to."""
    feeds = _polar(array.steered_to(shown_beam(array)).excitation)
    return [
        port | {"feed": feed} for port, feed in zip(_ports(array, shown_currents(array)), feeds, strict=True)
    ]


def _polar(weights: Complexes) -> list[dict[str, float]]:
    rows = np.c_[np.abs(weights) / np.abs(weights).max(), np.angle(weights)].tolist()
    return [{"amplitude": amplitude, "phase": phase} for amplitude, phase in rows]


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
        "rule": region.mainlobe_rule.partition(":")[0],
        "halfWidths": [_finite(half) for half in mainlobe_half_widths(region, grid)],
        "isRound": region.mainlobe.shape == "ellipse" and all(grid.aperture),
        "spans": [bool(size) for size in grid.aperture],
        "rim": math.sin(math.radians(region.field_of_view)),
        "cuts": region.cuts and all(grid.aperture),
    }


def _shape(shape: Shape) -> dict[str, object]:
    return {"centre": shape.centre, "halfWidths": shape.half_widths, "isRound": shape.circular}


def _envelope(envelope: Envelope) -> dict[str, object]:
    return {"angles": envelope.angles_deg, "levels": envelope.levels_db, "bends": envelope.bends}


def _coverage(coverage: Coverage) -> dict[str, object]:
    """Its profile is a table along its axis, or along a circle's radius."""
    places, (u, v) = np.linspace(*coverage.span, _PROFILE_SAMPLES), coverage.shape.centre
    power = (
        coverage.profile_power(u + places, v)
        if coverage.shape.circular
        else coverage.profile_power(places, places)
    )
    profile = {"axis": coverage.axis, "places": places.tolist(), "levels": (10 * np.log10(power)).tolist()}
    return {"shape": _shape(coverage.shape), "rippleDb": coverage.ripple_db, **profile}


def _as_stored(array: Array) -> dict[str, object]:
    """The map as indices into the colours, the worst lobe, and the figures against any zones and masks."""
    axis, figures = sampled_axis(array, *MAP_SAMPLING), evaluation_of(array)
    # Out of sight the levels are NaN, and the page hides them.
    levels = np.nan_to_num(shown_pattern_db(array, figures, axis[:, None], axis), nan=floor_db(array))
    shades = np.rint(255 * np.clip(1 - levels / floor_db(array), 0, 1)).astype(np.uint8)
    peak = {"u": figures.psll_u, "v": figures.psll_v, "power": 10 ** (figures.psll_db / 10)}
    return {
        "side": len(axis),
        "shades": _packed(shades),
        "peak": peak if peak["power"] else None,
        "referenceDb": 10 * math.log10(reference_power(array)),
        "zonesDb": list(map(_finite, figures.quiet_zones_db)),
        "marginDb": _finite(figures.margin_db),
        "rippleDb": _finite(figures.ripple_db),
    }


def _finite(value: float) -> float | None:
    """JSON holds no other."""
    return value if math.isfinite(value) else None


def _packed(array: np.ndarray) -> str:
    return base64.b64encode(array.tobytes()).decode()
