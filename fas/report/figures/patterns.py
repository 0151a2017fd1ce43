"""Figures of one layout: its ports, its (u, v) map and its cuts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle

from fas.model.antenna.table import GainTable
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.moves import Moves
from fas.model.problem import Problem
from fas.model.region import FIRST_NULL, MainLobe
from fas.pattern.array import Array, filled_array
from fas.pattern.evaluation import evaluation_of
from fas.pattern.field import steered_power
from fas.pattern.steering import Beam, angles_of
from fas.report.figures.style import COLUMN, PAGE, HouseFigure, legend, look, wrapped

MAP_COLOURS = "viridis"
_FILLED_LINE = {"color": "0.6", "linewidth": 0.5}
_LINE = {"color": look(0)["color"], "linewidth": 0.8}
_SOLVED_LINE = {"color": look(1)["color"], "linewidth": 0.7, "linestyle": (0, (2, 1.5)), "zorder": 3}
_ELEMENT_LINE = {"color": look(2)["color"], "linewidth": 0.9, "linestyle": look(3)["linestyle"]}
_MOVE_LINE: dict[str, Any] = {"color": look(1)["color"], "linewidth": 0.7}
_LEFT: dict[str, Any] = _MOVE_LINE | {"marker": "o", "linestyle": "", "mfc": "none", "mew": 0.6, "ms": 3}
_ADDED: dict[str, Any] = _LEFT | {"marker": "+", "ms": 6}
_LEVEL_LINE: dict[str, Any] = {"color": "black", "linewidth": 0.7, "linestyle": "--"}


class View:
    """A layout under the beam and at the frequency that give its worst lobe."""

    def __init__(self, name: str, array: Array, moves: Moves | None = None) -> None:
        self.moves = moves
        self.name, self.array, self.figures = name, array, evaluation_of(array)
        self.layout, self.grid, self.region, self.points = (
            array.layout,
            array.grid,
            array.region,
            array.points,
        )
        deepest = min([self.figures.psll_db, *self.figures.quiet_zones_db])
        self.floor_db = -10 * math.ceil((12 - max(deepest, -70)) / 10)
        self.currents = array.first_currents
        if array.antenna.coupling and array.currents is not None:
            self.currents = array.currents[array.worst_lobe.condition]

    def pattern_db(self, other: View, u: Floats, v: Floats) -> Floats:
        """That of `other`, under this view's beam and frequency."""
        stretched = other.points * self.figures.psll_frequency_ratio
        power = steered_power(stretched, other.currents, self.figures.psll_beam, other.array.antenna, u, v)
        return np.where(np.hypot(u, v) <= 1, 10 * np.log10(np.maximum(power, 1e-12)), np.nan)

    def axis(self, per_lobe: int, most: int) -> Floats:
        return np.linspace(
            -1, 1, int(np.clip(2 * per_lobe * np.ptp(self.points, axis=0).max(), 400, most)) | 1
        )

    @property
    def title(self) -> str:
        ports = f"{len(self.points):,} active port{'s' * (len(self.points) > 1)}"
        return f"{self.name}: {ports}" if self.name else ports

    @property
    def beam_deg(self) -> Beam:
        """(θ, φ) of the beam that is shown."""
        return angles_of(np.array(self.figures.psll_beam), 12)

    @property
    def map_axis(self) -> Floats:
        return self.axis(5, 1200)

    @property
    def conditions(self) -> str:
        (u, v), ratio = self.figures.psll_beam, self.figures.psll_frequency_ratio
        parts = [f"beam at (u, v) = ({u:.2f}, {v:.2f})"] if u or v else []
        parts += [f"{ratio:.2f} × centre frequency"] if ratio != 1 else []
        return ", ".join(parts).replace("-", "−")


def filled_view(problem: Problem, beside: View) -> View:
    """The filled array, under the one beam that `beside` is shown with."""
    filled = filled_array(problem)
    if filled.region.scan or len(filled.region.beams) > 1:
        filled = replace(filled, region=filled.region.changed(beams=beside.beam_deg, scan=0))
    return View("Filled", filled)


def layout_figure(view: View, allowed: Mask) -> Figure:
    width, height = np.maximum(np.ptp(view.grid.positions, axis=0), 1e-9)
    figure = HouseFigure((COLUMN, 0.6 + 2.9 * np.clip(height / width, 0.15, 1)))
    axes, dot = figure.subplots(), {"marker": "o", "linestyle": ""}
    _draw_layout(axes, view, allowed, 2.9)
    axes.set_title(wrapped(f"{view.name}: PSLL {_db(view.figures.psll_db)}", 60))
    off = [("Off", dot | {"color": "0.75", "markersize": 1.5})] if (allowed & ~view.layout).any() else []
    legend(figure, [(f"Active ({len(view.points)})", dot | {"color": "black"}), *off, *_move_entries(view)])
    return figure


def maps_figure(views: Sequence[View]) -> Figure:
    """Side by side, on one colour scale."""
    figure = HouseFigure((COLUMN, 2.85), layout="compressed")
    axes = figure.subplots(1, len(views), sharey=True)
    floor_db = min(view.floor_db for view in views)
    for each, view in zip(axes, views, strict=True):
        image = _draw_map(each, view, floor_db)
        each.set_title(f"{wrapped(view.name, 26, most_lines=2)}\nPSLL {_db(view.figures.psll_db)}")
        each.label_outer()
    figure.colorbar(image, ax=axes, location="bottom", label="Pattern (dB)", aspect=35, pad=0.03)
    return figure


def cuts_figure(view: View, filled: View, colour: Any) -> Figure:
    figure = HouseFigure((COLUMN, 3.0))
    line = _LINE | {"color": colour}
    for axis, axes in enumerate(figure.subplots(2, 1)):
        _draw_cut(axes, view, axis, [(filled, _FILLED_LINE), (view, line)])
    legend(
        figure,
        [(filled.name, _FILLED_LINE), (view.name, line), (f"PSLL {_db(view.figures.psll_db)}", _LEVEL_LINE)],
    )
    return figure


def overview_figure(view: View, solved: View | None = None) -> Figure:
    """What --plot draws; with a field solver's cuts over the model's, if it has `solved` the array."""
    antenna = view.array.antenna
    heights = [3, 1.7, *([1.5] if isinstance(antenna.element, GainTable) else [])]
    figure = HouseFigure((PAGE, 1.106 * sum(heights)))
    (ports, chart), cuts, *element_cuts = figure.subplots(len(heights), 2, height_ratios=heights)
    _draw_layout(ports, view, np.ones_like(view.layout), 2.7)
    ports.set_title(wrapped(view.title, 55))
    figure.colorbar(_draw_map(chart, view, view.floor_db), ax=chart, label="Pattern (dB)")
    chart.set_title("\n".join(filter(None, ["Worst lobe circled", view.conditions])))
    for axis, axes in enumerate(cuts):
        _draw_cut(axes, view, axis, [*([(solved, _SOLVED_LINE)] if solved else []), (view, _LINE)])
        if antenna.element:
            _draw_element_on_cut(axes, view, axis)
    if isinstance(antenna.element, GainTable):
        _draw_element(element_cuts[0], antenna.element)
    level = f"PSLL {_db(view.figures.psll_db)} {mainlobe_phrase(view.region.mainlobe)}"
    solver = [(f"{solved.name}: PSLL {_db(solved.figures.psll_db)}", _SOLVED_LINE)] if solved else []
    legend(
        figure,
        [
            ("Model" if solved else "Cuts through the beam", _LINE),
            (level, _LEVEL_LINE),
            *solver,
            *([("Element", _ELEMENT_LINE)] if antenna.element else []),
            *_move_entries(view),
        ],
    )
    return figure


def mainlobe_phrase(mainlobe: MainLobe) -> str:
    """Where sidelobes count, as in "outside a circle of radius 0.116"."""
    if mainlobe.shape == FIRST_NULL:
        return "beyond the first null"
    if not mainlobe.half_widths:
        return f"outside the main-lobe {mainlobe.shape}"
    half_u, half_v = mainlobe.half_widths
    if mainlobe.shape == "ellipse" and half_u == half_v:
        return f"outside a circle of radius {half_u:.3g}"
    return f"outside {'a box' if mainlobe.shape == 'box' else 'an ellipse'} of ±{half_u:.3g} × ±{half_v:.3g}"


def _db(level: float) -> str:
    return f"{level:.2f} dB".replace("-", "−") if math.isfinite(level) else "none"


def _draw_layout(axes: Axes, view: View, allowed: Mask, inches: float) -> None:
    positions = view.grid.positions
    extent = np.ptp(positions, axis=0)
    pitch = math.sqrt(extent.prod() / len(positions)) or extent.max() / len(positions)
    diameter = min(0.8 * 72 * inches * pitch / (extent.max() + pitch), 7.0)
    # On a dense grid the active ports stand further apart than the pitch, and may be drawn larger.
    apart = min(np.nan_to_num(view.figures.min_spacing_wavelengths), 6 * pitch) / pitch
    sparse = max(
        0.7 * apart,
        1.6 if len(view.points) < len(positions) / 25 else 1 if len(view.points) < len(positions) else 0.7,
    )
    for shown, size, colour in (
        (allowed & ~view.layout, 0.35 * diameter, "0.75"),
        (view.layout, min(sparse * diameter, 7.0), "black"),
    ):
        x, y = positions[shown.ravel()].T
        if colour == "black" and view.array.drive.weights is not None:
            _draw_weights(axes, view.points, view.array.drive.weights, max(size, 4.0))
            continue
        sns.scatterplot(x=x, y=y, s=size**2, color=colour, linewidth=0, ax=axes, rasterized=len(x) > 10_000)
    if view.moves is not None:
        _draw_moves(axes, view.moves)
    axes.set(xlabel="x (λ)", ylabel="y (λ)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.margins(0.03)
    axes.grid(False)


def _draw_moves(axes: Axes, moves: Moves) -> None:
    """An arrow from each place that a port leaves, and a cross on each port that is added."""
    is_added = np.isnan(moves.origins[:, 0])
    origins, targets = moves.origins[~is_added], moves.targets[~is_added]
    axes.plot(*np.r_[origins, moves.switched_off].T, **_LEFT)
    axes.plot(*moves.targets[is_added].T, **_ADDED)
    if len(origins):
        in_data_units: dict[str, Any] = {"angles": "xy", "scale_units": "xy", "scale": 1}
        arrows = *origins.T, *(targets - origins).T
        axes.quiver(*arrows, color=_MOVE_LINE["color"], width=0.004, headwidth=4, zorder=3, **in_data_units)


def _move_entries(view: View) -> list[tuple[str, dict[str, Any]]]:
    if (moves := view.moves) is None:
        return []
    added = int(np.isnan(moves.origins[:, 0]).sum())
    counted = [
        (len(moves) - added, f"Moved ({{}}), up to {moves.longest:.3g} λ", _MOVE_LINE),
        (added, "Added ({})", _ADDED),
        (len(moves) - added + len(moves.switched_off), "Vacated ({})", _LEFT),
    ]
    return [(text.format(count), style) for count, text, style in counted if count]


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


def _draw_map(axes: Axes, view: View, floor_db: float) -> Any:
    axis = view.map_axis
    levels = view.pattern_db(view, axis[:, None], axis).T
    image = axes.imshow(
        levels, origin="lower", extent=(-1, 1, -1, 1), vmin=floor_db, vmax=0, cmap=MAP_COLOURS
    )
    for colour, width in (("black", 1.6), ("white", 0.7)):
        axes.plot(
            view.figures.psll_u,
            view.figures.psll_v,
            "o",
            ms=7,
            mfc="none",
            mec=colour,
            mew=width,
            clip_on=False,
        )
    for zone in view.region.quiet_zones:
        centre, half = np.array(zone.centre), np.array(zone.half_widths)
        shape = (
            Circle(zone.centre, half[0]) if zone.circular else Rectangle(tuple(centre - half), *(2 * half))
        )
        shape.set(fill=False, edgecolor="white", linewidth=0.7, linestyle="--")
        axes.add_patch(shape)
    axes.set(xlabel="u", ylabel="v", xticks=(-1, 0, 1), yticks=(-1, 0, 1), xlim=(-1, 1), ylim=(-1, 1))
    axes.grid(False)
    return image


def _through_beam(view: View, axis: int, along: Floats) -> tuple[Floats, Floats]:
    across = view.figures.psll_beam[1 - axis]
    return (along[:, None], np.array([across])) if axis == 0 else (np.array([[across]]), along)


def _draw_element_on_cut(axes: Axes, view: View, axis: int) -> None:
    """Relative to its level in the beam's direction, as the array's pattern is."""
    antenna, along = view.array.antenna, np.linspace(-1, 1, 401)
    u, v = _through_beam(view, axis, along)
    power = antenna.element_power(u, v) / antenna.element_power(*view.figures.psll_beam)
    levels = np.where(np.hypot(u, v) <= 1, 10 * np.log10(np.maximum(power, 1e-12)), np.nan).ravel()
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


def _draw_cut(axes: Axes, view: View, axis: int, lines: list[tuple[View, dict[str, Any]]]) -> None:
    along, across = view.axis(16, 8000), view.figures.psll_beam[1 - axis]
    u, v = _through_beam(view, axis, along)
    for shown, style in lines:
        sns.lineplot(x=along, y=view.pattern_db(shown, u, v).ravel(), ax=axes, estimator=None, **style)
    if math.isfinite(view.figures.psll_db):
        axes.axhline(view.figures.psll_db, **_LEVEL_LINE)
    position = f"{'uv'[axis]} (at {'vu'[axis]} = {across:.2g})".replace("-", "−")
    axes.set(
        xlabel=position,
        ylabel="Pattern (dB)",
        xlim=(-1, 1),
        ylim=(view.floor_db, 2),
        xticks=np.linspace(-1, 1, 5),
    )
