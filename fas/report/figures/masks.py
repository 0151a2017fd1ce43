"""Drawing quiet zones, an envelope and a coverage: their outlines on a map, and their limits on a cut."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Rectangle

from fas.model.masks import Shape, angles_between
from fas.model.numpy_types import Floats
from fas.pattern.array import Array
from fas.pattern.evaluation import evaluation_of
from fas.report.figures.style import Look, look
from fas.report.figures.worst_beam import shown_direction

_MASK_LINE: Look = {"color": look(1)["color"], "linewidth": 1.0}
_OUTLINE: dict[str, Any] = {"fill": False, "edgecolor": "white", "linewidth": 0.7, "linestyle": "--"}
_CUT_SAMPLES, _MAP_SAMPLES = 2001, 401
_ABOVE_ALL_DB = 100.0


def mask_entries(array: Array) -> list[tuple[str, Look]]:
    """For a legend."""
    region, figures = array.directions, evaluation_of(array)
    if region.envelope:
        return [(f"Envelope, margin {figures.margin_db:.2f} dB".replace("-", "−"), _MASK_LINE)]
    return [(f"Mask, ripple {figures.ripple_db:.2f} dB", _MASK_LINE)] if region.coverage else []


def draw_outlines(axes: Axes, array: Array) -> None:
    region, aperture = array.directions, array.grid.aperture
    for zone in region.quiet_zones:
        _outline(axes, zone.shape, (1, 1), _OUTLINE)
    if coverage := region.coverage:
        _outline(axes, coverage.shape, aperture, _OUTLINE | {"edgecolor": "black", "linestyle": "-"})
        _outline(axes, coverage.with_transition(aperture), aperture, _OUTLINE)
    if region.envelope:  # where it begins
        u, v = np.meshgrid(*[np.linspace(-1, 1, _MAP_SAMPLES)] * 2)
        angles = np.where(np.hypot(u, v) <= 1, _angles(array, u, v), np.nan)
        axes.contour(
            u, v, angles, region.envelope.angles_deg[:1], colors="white", linewidths=0.7, linestyles="--"
        )


def _outline(axes: Axes, shape: Shape, aperture: tuple[float, float], style: dict[str, Any]) -> None:
    """Across a line, the beam is a fan, so the shape has no end."""
    if shape.circular and all(aperture):
        axes.add_patch(Circle(shape.centre, shape.half_widths[0], **style))
    else:
        half = np.where(aperture, shape.half_widths, 3)
        axes.add_patch(Rectangle(tuple(shape.centre - half), *(2 * half), **style))


def draw_limits(axes: Axes, array: Array, axis: int) -> None:
    for line in _limit_lines(array, axis):
        axes.plot(*line.T, **_MASK_LINE)


def _limit_lines(array: Array, axis: int) -> list[Floats]:
    """Each has rows of (u or v, dB), on the cut through the beam along that axis."""
    region, along = array.directions, np.linspace(-1, 1, _CUT_SAMPLES)
    if not region.has_mask or not array.grid.aperture[axis]:
        return []
    across = np.full_like(along, shown_direction(array)[1 - axis])
    u, v = (along, across) if axis == 0 else (across, along)
    lines = []
    if coverage := region.coverage:
        is_inside, is_near = (
            coverage.shape.holds(u, v),
            coverage.with_transition(array.grid.aperture).holds(u, v),
        )
        band_db = 10 * np.log10(coverage.profile_power(u, v))
        lines.append(np.c_[along, band_db - coverage.ripple_db][is_inside])
        upper_db = np.where(is_inside, band_db, np.where(is_near, 0, evaluation_of(array).psll_db))
    else:
        assert region.envelope
        upper_db = np.minimum(region.envelope.limit_db(_angles(array, u, v)), _ABOVE_ALL_DB)
        for zone in region.quiet_zones:
            upper_db -= zone.depth_db * zone.shape.holds(u, v)
    return [*lines, np.c_[along, upper_db][np.hypot(u, v) <= 1]]


def _angles(array: Array, u: Floats, v: Floats) -> Floats:
    return angles_between(shown_direction(array), np.stack([u, v], axis=-1), array.grid.aperture)
