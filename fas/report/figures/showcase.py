"""The best layout of the showcased variants, with its pattern."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from fas.model.problem import Problem
from fas.pattern.array import array_of
from fas.report.figures.lines import variant_looks
from fas.report.figures.patterns import View, cuts_figure, filled_view, layout_figure, maps_figure
from fas.report.figures.plot import Plot, slug
from fas.report.names import case_name, contender_name, variant_name
from fas.study.analysis.runs import Analysis


class Showcased(NamedTuple):
    variant: str
    file: str  # the part of its files' names that stands for the variant
    which: str  # the run, in words
    problem: Problem
    view: View


def showcased(analysis: Analysis) -> Iterator[Showcased]:
    case = analysis.featured_case
    runs = pd.concat(analysis.of(case).values())
    leader = analysis.variant_of[analysis.medians.loc[case].idxmin()]
    for variant in analysis.settings["showcase"] or [leader]:
        if not (runs.variant == variant).any():
            continue
        best, layout, problem, drive = analysis.best_layout(runs[runs.variant == variant])
        view = View(
            variant_name(analysis, variant), array_of(layout, problem, drive), problem.moves_to(layout)
        )
        which = (
            f"the best run of {contender_name(analysis, best.contender)} on {case_name(analysis, case)} "
            f"(seed {best.seed})"
        )
        file = slug(variant, list(analysis.settings["variants"]).index(variant))
        yield Showcased(variant, file, which, problem, view)


def showcase(analysis: Analysis) -> Iterator[Plot]:
    for variant, file, which, problem, view in showcased(analysis):
        name, filled = view.name, filled_view(problem, view)
        under = f" It is shown where its lobe is worst: {view.conditions}." if view.conditions else ""
        under += " The filled array is shown without coupling." if problem.antenna.coupling else ""
        placed = " The descent placed them." if problem.ports.is_free else ""
        yield Plot(
            f"layout_{file}",
            f"Best layout of {name}",
            f"These are the ports of {which}.{placed}",
            layout_figure(view, problem.allowed),
        )
        yield Plot(
            f"maps_{file}",
            f"Pattern of {name} beside the filled array",
            f"This is {which}.{under} Both maps have one beam and one colour scale, and each has its worst "
            "lobe circled.",
            maps_figure([filled, view]),
        )
        yield Plot(
            f"cuts_{file}",
            f"Cuts through the beam of {name}",
            f"This is {which}.{under} The worst lobe may lie off both cuts.",
            cuts_figure(view, filled, variant_looks(analysis)[variant]["color"]),
        )
