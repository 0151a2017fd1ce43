"""Figures of one layout: its ports, its (u, v) map and its cuts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fas.model.antenna.table import GainTable
from fas.model.numpy_types import Complexes, Floats
from fas.model.ports.moves import Moves
from fas.model.region import FIRST_NULL, Region
from fas.pattern.array import Array
from fas.pattern.evaluation import evaluation_of
from fas.report.figures.masks import draw_limits, draw_outlines, mask_entries
from fas.report.figures.style import COLUMN, PAGE, HouseFigure, Look, legend, look, wrapped
from fas.report.figures.worst_beam import (
    CUT_SAMPLING,
    MAP_SAMPLING,
    conditions_text,
    element_power,
    floor_db,
    sampled_axis,
    shown_direction,
    shown_pattern_db,
    visible_db,
)
from fas.report.names import counted
from fas.support.printing import fixed

MAP_COLOURS = "viridis"
_FILLED = "Filled"
_DOT = {"marker": "o", "linestyle": ""}
_FILLED_LINE = {"color": "0.6", "linewidth": 0.5}
_LINE = {"color": look(0)["color"], "linewidth": 0.8}
_SOLVED_LINE = {"color": look(1)["color"], "linewidth": 0.7, "linestyle": (0, (2, 1.5)), "zorder": 3}
_ELEMENT_LINE = {"color": look(2)["color"], "linewidth": 0.9, "linestyle": look(3)["linestyle"]}
_MOVE_LINE: dict[str, Any] = {"color": look(1)["color"], "linewidth": 0.7}
_LEFT: dict[str, Any] = _MOVE_LINE | {"marker": "o", "linestyle": "", "mfc": "none", "mew": 0.6, "ms": 3}
_ADDED: dict[str, Any] = _LEFT | {"marker": "+", "ms": 6}
_FORBIDDEN: dict[str, Any] = {"marker": "x", "linestyle": "", "color": "0.35", "mew": 0.5}
_LEVEL_LINE: dict[str, Any] = {"color": "black", "linewidth": 0.7, "linestyle": "--"}


def layout_figure(name: str, array: Array) -> Figure:
    width, height = np.maximum(np.ptp(array.grid.positions, axis=0), 1e-9)
    figure = HouseFigure((COLUMN, 0.6 + 2.9 * np.clip(height / width, 0.15, 1)))
    axes = figure.subplots()
    others = _draw_layout(axes, array, 2.9)
    axes.set_title(wrapped(f"{name}: {_level(array)}", 60))
    legend(figure, [(f"Active ({len(array.positions)})", _DOT | {"color": "black"}), *others])
    return figure


def maps_figure(name: str, array: Array, filled: Array) -> Figure:
    """Side by side, on one colour scale."""
    figure = HouseFigure((COLUMN, 2.85), layout="compressed")
    axes = figure.subplots(1, 2, sharey=True)
    for each, title, shown in zip(axes, (_FILLED, name), (filled, array), strict=True):
        image = _draw_map(each, shown, min(floor_db(filled), floor_db(array)))
        each.set_title(f"{wrapped(title, 26, most_lines=2)}\n{_level(shown)}")
        each.label_outer()
    figure.colorbar(image, ax=axes, location="bottom", label="Pattern (dB)", aspect=35, pad=0.03)
    return figure


def cuts_figure(name: str, array: Array, filled: Array, colour: Any) -> Figure:
    figure = HouseFigure((COLUMN, 3.0))
    line = _LINE | {"color": colour}
    for axis, axes in enumerate(figure.subplots(2, 1)):
        _draw_cut(axes, array, axis, [(filled, _FILLED_LINE), (array, line)])
    legend(
        figure, [(_FILLED, _FILLED_LINE), (name, line), (_level(array), _LEVEL_LINE), *mask_entries(array)]
    )
    return figure


def overview_figure(name: str, array: Array, solved: Array | None = None) -> Figure:
    """What --plot draws; with NEC's cuts over the model's, if it has `solved` the array."""
    antenna = array.antenna
    heights = [3, 1.7, *([1.5] if isinstance(antenna.element, GainTable) else [])]
    figure = HouseFigure((PAGE, 1.106 * sum(heights)))
    (ports, chart), cuts, *element_cuts = figure.subplots(len(heights), 2, height_ratios=heights)
    of_ports = _draw_layout(ports, array, 2.7)
    ports.set_title(wrapped(array_title(name, array), 55))
    figure.colorbar(_draw_map(chart, array, floor_db(array)), ax=chart, label="Pattern (dB)")
    chart.set_title("\n".join(filter(None, ["Worst lobe circled", conditions_text(array)])))
    for axis, axes in enumerate(cuts):
        _draw_cut(axes, array, axis, [*([(solved, _SOLVED_LINE)] if solved else []), (array, _LINE)])
        if antenna.has_pattern:
            _draw_element_on_cut(axes, array, axis)
    if isinstance(antenna.element, GainTable):
        _draw_element(element_cuts[0], antenna.element)
    entries = [
        ("Model" if solved else "Cuts through the beam", _LINE),
        (f"{_level(array)} {_mainlobe_phrase(array.directions)}", _LEVEL_LINE),
        *mask_entries(array),
        *([(f"NEC-2: {_level(solved)}", _SOLVED_LINE)] if solved else []),
        *([("Subarray" if antenna.subarray else "Element", _ELEMENT_LINE)] if antenna.has_pattern else []),
    ]
    legend(figure, [*entries, *of_ports])
    return figure


def array_title(name: str, array: Array) -> str:
    ports = counted(len(array.positions), "active port")
    if block := array.antenna.subarray:
        ports += f" of {block.in_words}"
    return f"{name}: {ports}" if name else ports


def _mainlobe_phrase(region: Region) -> str:
    """Where sidelobes count, as in "outside a circle of radius 0.116"."""
    mainlobe = region.mainlobe
    if region.has_mask and not mainlobe.is_given:
        return f"beyond {region.envelope.angles_deg[0]:g}°" if region.envelope else "beyond the transition"
    if mainlobe.shape == FIRST_NULL:
        return "beyond the first null"
    if not mainlobe.half_widths:
        return f"outside the main-lobe {mainlobe.shape}"
    half_u, half_v = mainlobe.half_widths
    if mainlobe.shape == "ellipse" and half_u == half_v:
        return f"outside a circle of radius {half_u:.3g}"
    return f"outside {'a box' if mainlobe.shape == 'box' else 'an ellipse'} of ±{half_u:.3g} × ±{half_v:.3g}"


def _level(array: Array) -> str:
    return f"PSLL {fixed(evaluation_of(array).psll_db, ' dB')}".replace("-", "−")


def ports_that_are_off(array: Array) -> tuple[Floats, Floats]:
    """The elements of the idle ones, and of those that its problem forbids within its aperture."""
    off, problem = ~array.layout, array.problem
    masks = (
        (off & problem.allowed, off & problem.aperture & ~problem.allowed) if problem else (off, off & False)
    )
    idle, forbidden = (array.antenna.block.around(array.grid.positions[mask.ravel()]) for mask in masks)
    return idle, forbidden


def _draw_layout(axes: Axes, array: Array, inches: float) -> list[tuple[str, Look]]:
    """Returns the legend's entries for the ports that are off, and for any moves."""
    block = array.antenna.block
    positions, active = block.around(array.grid.positions), array.element_positions
    extent = np.ptp(positions, axis=0)
    pitch = math.sqrt(extent.prod() / len(positions)) or extent.max() / len(positions)
    diameter = min(0.8 * 72 * inches * pitch / (extent.max() + pitch), 7.0)
    # On a dense grid the active ports stand further apart than the pitch, and may be drawn larger.
    least = 0 if array.antenna.subarray else np.nan_to_num(evaluation_of(array).min_spacing_wavelengths)
    apart, fill = min(least, 6 * pitch) / pitch, len(active) / len(positions)
    scale = 1.6 if fill < 1 / 25 else 1 if fill < 1 else 0.7
    size = min(max(0.7 * apart, scale) * diameter, 7.0)
    idle, forbidden = ports_that_are_off(array)
    entries: list[tuple[str, Look]] = []
    if len(idle):
        _draw_dots(axes, idle, 0.35 * diameter, "0.75")
        entries.append(("Off", _DOT | {"color": "0.75", "markersize": 1.5}))
    if len(forbidden):
        axes.plot(*forbidden.T, ms=max(0.8 * diameter, 2), **_FORBIDDEN)
        entries.append(("Forbidden", _FORBIDDEN))
    # Each of several beams rounds the phases in its own way, so those are left out.
    drive = array.shared_drive if array.rounds_each_beam else array.drive
    if drive.weights is None:
        _draw_dots(axes, active, size, "black")
    else:
        _draw_weights(axes, active, block.by_element(drive.weights), max(size, 4.0))
    if (moves := array.moves) is not None:
        entries += _draw_moves(axes, moves)
    axes.set(xlabel="x (λ)", ylabel="y (λ)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.03)
    axes.grid(False)
    return entries


def _draw_dots(axes: Axes, points: Floats, size: float, colour: str) -> None:
    x, y = points.T
    sns.scatterplot(x=x, y=y, s=size**2, color=colour, linewidth=0, ax=axes, rasterized=len(x) > 10_000)


def _draw_moves(axes: Axes, moves: Moves) -> list[tuple[str, Look]]:
    """An arrow from each place that a port leaves, and a cross on each port that is added."""
    is_added = np.isnan(moves.origins[:, 0])
    origins, targets = moves.origins[~is_added], moves.targets[~is_added]
    axes.plot(*np.r_[origins, moves.switched_off].T, **_LEFT)
    axes.plot(*moves.targets[is_added].T, **_ADDED)
    if len(origins):
        in_data_units: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1}
        arrows = *origins.T, *(targets - origins).T
        axes.quiver(*arrows, color=_MOVE_LINE["color"], width=0.004, headwidth=4, zorder=3, **in_data_units)
    kinds = [
        (len(origins), f"Moved ({{}}), up to {moves.longest:.3g} λ", _MOVE_LINE),
        (is_added.sum(), "Added ({})", _ADDED),
        (len(origins) + len(moves.switched_off), "Vacated ({})", _LEFT),
    ]
    return [(text.format(count), style) for count, text, style in kinds if count]


def _draw_weights(axes: Axes, points: Floats, weights: Complexes, size: float) -> None:
    """The colour is the amplitude; or the phase, if that varies, and the area is then the amplitude."""
    amplitudes = np.abs(weights) / np.abs(weights).max()
    phases = np.degrees(np.angle(weights / weights.sum()))
    x, y = points.T
    if np.ptp(phases) > 1e-6:
        limit = np.abs(phases).max()
        dots = axes.scatter(
            x, y, size**2 * amplitudes, phases, cmap="coolwarm", vmin=-limit, vmax=limit, ec="0.2", lw=0.3
        )
        axes.figure.colorbar(dots, ax=axes, label="Phase less the steering (°)")
    else:
        dots = axes.scatter(x, y, size**2, amplitudes, cmap="magma_r", vmin=0, vmax=1, ec="0.2", lw=0.3)
        axes.figure.colorbar(dots, ax=axes, label="Amplitude")


def _draw_map(axes: Axes, array: Array, lowest_db: float) -> Any:
    axis, figures = sampled_axis(array, *MAP_SAMPLING), evaluation_of(array)
    levels = shown_pattern_db(array, figures, axis[:, None], axis).T
    image = axes.imshow(
        levels, origin="lower", extent=(-1, 1, -1, 1), vmin=lowest_db, vmax=0, cmap=MAP_COLOURS
    )
    for colour, width in (("black", 1.6), ("white", 0.7)):
        axes.plot(figures.psll_u, figures.psll_v, "o", ms=7, mfc="none", mec=colour, mew=width, clip_on=False)
    draw_outlines(axes, array)
    axes.set(xlabel="u", ylabel="v", xticks=(-1, 0, 1), yticks=(-1, 0, 1), xlim=(-1, 1), ylim=(-1, 1))
    axes.grid(False)
    return image


def _through_beam(array: Array, axis: int, along: Floats) -> tuple[Floats, Floats]:
    across = shown_direction(array)[1 - axis]
    return (along[:, None], np.array([across])) if axis == 0 else (np.array([[across]]), along)


def _draw_element_on_cut(axes: Axes, array: Array, axis: int) -> None:
    along = np.linspace(-1, 1, 401)
    u, v = _through_beam(array, axis, along)
    levels = visible_db(element_power(array, evaluation_of(array), u, v), u, v).ravel()
    axes.plot(along, levels, **_ELEMENT_LINE)
    axes.set_ylim(top=min(np.nanmax(levels), 20) + 2)


def _draw_element(pair: Sequence[Axes], table: GainTable) -> None:
    """Its two principal planes, all the way round."""
    theta = np.linspace(-180, 180, 721)
    for axes, plane, name in zip(pair, (0, 90), "xy", strict=True):
        power = table.gain.power(np.abs(theta), np.where(theta < 0, plane + 180, plane))
        axes.plot(theta, 10 * np.log10(np.maximum(power, 1e-12)), **_ELEMENT_LINE)
        axes.set(xlabel=f"θ (°), towards +{name}", ylabel="Element (dB)", xlim=(-180, 180), ylim=(-40, 2))
        axes.set_xticks(np.linspace(-180, 180, 5))
        axes.set_title(f"Element at φ = {plane}° ({table.origin.format})")


def _draw_cut(axes: Axes, array: Array, axis: int, lines: list[tuple[Array, dict[str, Any]]]) -> None:
    along, figures = sampled_axis(array, *CUT_SAMPLING), evaluation_of(array)
    u, v = _through_beam(array, axis, along)
    for shown, style in lines:
        sns.lineplot(
            x=along, y=shown_pattern_db(shown, figures, u, v).ravel(), ax=axes, estimator=None, **style
        )
    draw_limits(axes, array, axis)
    if math.isfinite(figures.psll_db):
        axes.axhline(figures.psll_db, **_LEVEL_LINE)
    held = round(shown_direction(array)[1 - axis], 3) + 0  # and never −0
    position = f"{'uv'[axis]} (at {'vu'[axis]} = {held:.2g})".replace("-", "−")
    axes.set(
        xlabel=position,
        ylabel="Pattern (dB)",
        xlim=(-1, 1),
        ylim=(floor_db(array), 2),
        xticks=np.linspace(-1, 1, 5),
    )
