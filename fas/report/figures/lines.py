"""Which contenders get a line in a figure, and how each looks."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from fas.report.figures.plot import spread
from fas.report.figures.style import LOOKS, Look, look, shade
from fas.report.names import axis_phrase, listed, settings_name, variant_name
from fas.study.analysis.runs import Analysis

MOST_LINES, MOST_SHADES = 12, 5
# An algorithm has the same look in every study. Other variants take those that are left, in this order.
_LOOKS = {
    "cga": 0, "iga": 1, "tabu": 2, "ift": 3, "gwo": 4, "cuckoo": 5, "chicken": 6, "random": 7,
    "exhaustive": 8, "auto": 9, "pso": 10, "descent": 11,
}  # fmt: skip
_SPARE = (5, 11, 10, 12, 13, 4, 6, 14, 8, 15, 7, 9, 3, 2, 0, 1)
POINTS: Look = {"linestyle": "", "alpha": 0.7, "markeredgewidth": 0}  # turns a line into a point for each run


class Line(NamedTuple):
    name: str
    look: Look


def variant_looks(analysis: Analysis) -> dict[str, Look]:
    """Of several variants of one algorithm, the one that bears its name, or else the first, has its look."""
    algorithms = analysis.algorithms
    indices: dict[str, int] = {}
    for variant in sorted(algorithms, key=lambda variant: variant != algorithms[variant]):
        own = _LOOKS.get(algorithms[variant])
        if own is not None and own not in indices.values():
            indices[variant] = own
    spare = [index for index in _SPARE if index not in indices.values()]
    for place, variant in enumerate(each for each in algorithms if each not in indices):
        rounds, index = divmod(place, len(spare))
        indices[variant] = spare[index] + rounds * LOOKS  # the colour again, with another marker
    return {variant: look(index) for variant, index in indices.items()}


def contender_looks(analysis: Analysis) -> dict[str, Look]:
    """A variant that sweeps is shaded along its strongest parameter."""
    bases = variant_looks(analysis)
    looks: dict[str, Look] = {}
    for variant in analysis.variants:
        shades = _along_strongest(analysis, variant)
        order = list(dict.fromkeys(shades.values()))
        looks |= {
            name: shade(bases[variant], order.index(value), len(order)) for name, value in shades.items()
        }
    return looks


def lines_of(analysis: Analysis) -> tuple[dict[str, Line], str]:
    """The contenders to draw, and a note for the caption.

    A variant that sweeps gets a few values of its strongest parameter, with the others at their best.
    """
    variants, notes = _leading_variants(analysis), []
    if len(variants) < len(analysis.variants):
        notes.append(f" Only the {len(variants)} best of the {len(analysis.variants)} variants are drawn.")
    sweeping = [variant for variant in variants if _strongest(analysis, variant)]
    room = min((MOST_LINES - len(variants)) // max(len(sweeping), 1) + 1, MOST_SHADES)
    looks, lines, holds = contender_looks(analysis), {}, []
    for variant in variants:
        best = analysis.best_of(variant)
        free = _strongest(analysis, variant) if room > 1 else []
        held = {axis: value for axis, value in analysis.swept_values(best).items() if axis not in free}
        alike = [
            name
            for name in _along_strongest(analysis, variant)
            if held.items() <= analysis.swept_values(name).items()
        ]
        if len(alike) > room:
            notes.append(f" Of {len(alike)} values of {axis_phrase(free[0])}, {room} are drawn.")
        for name in spread(alike, room, keeping=best):
            values = {axis: analysis.swept_values(name)[axis] for axis in free}
            lines[name] = Line(variant_name(analysis, variant, values), looks[name])
        if held:
            holds.append(f"{variant_name(analysis, variant)} with {settings_name(held)}")
    if holds:
        notes.append(f" The settings that are not named are the best ones: {listed(holds)}.")
    return lines, "".join(dict.fromkeys(notes))


def entries(lines: dict[str, Line], shown: Iterable[str], **changes: object) -> list[tuple[str, Look]]:
    """For a legend."""
    return [(lines[name].name, lines[name].look | changes) for name in shown]


def _leading_variants(analysis: Analysis) -> list[str]:
    """The baseline and the best of the others, in the study's order."""
    ranks = analysis.medians.rank(axis=1).mean().groupby(analysis.variant_of).min()
    ranks[analysis.variant_of[analysis.baseline]] = 0
    leading = set(ranks.nsmallest(MOST_LINES).index)
    return [variant for variant in analysis.variants if variant in leading]


def _strongest(analysis: Analysis, variant: str) -> list[str]:
    """The variant's strongest swept parameter, if it has one."""
    return analysis.by_strength(analysis.parameters_swept_by(variant))[:1]


def _along_strongest(analysis: Analysis, variant: str) -> dict[str, int]:
    """Its contenders in the order of that parameter, each with the place of its value."""
    own = analysis.contenders_of(variant)
    places = dict.fromkeys(own, 0)
    for axis in _strongest(analysis, variant):
        values = analysis.values(axis)
        places = {name: values.index(analysis.swept_values(name)[axis]) for name in own}
    return dict(sorted(places.items(), key=lambda item: item[1]))
