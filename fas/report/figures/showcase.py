"""The best layout of the showcased variants, with its pattern."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from fas.pattern.array import Array, filled_array
from fas.report.figures.lines import variant_looks
from fas.report.figures.patterns import cuts_figure, layout_figure, maps_figure
from fas.report.figures.plot import Plot, slug
from fas.report.figures.worst_beam import conditions_text, shown_beam
from fas.report.names import case_name, contender_name, variant_name
from fas.study.analysis.runs import Analysis


class Showcased(NamedTuple):
    variant: str
    file: str  # the part of its files' names that stands for the variant
    which: str  # the run, in words
    array: Array


def showcased(analysis: Analysis) -> Iterator[Showcased]:
    case = analysis.featured_case
    runs = pd.concat(analysis.of(case).values())
    leader = analysis.variant_of[analysis.medians.loc[case].idxmin()]
    for variant in analysis.settings["showcase"] or [leader]:
        if not (runs.variant == variant).any():
            continue
        best, array = analysis.best_array(runs[runs.variant == variant])
        which = (
            f"the best run of {contender_name(analysis, best.contender)} on {case_name(analysis, case)} "
            f"(seed {best.seed})"
        )
        file = slug(variant, list(analysis.settings["variants"]).index(variant))
        yield Showcased(variant, file, which, array)


def showcase(analysis: Analysis) -> Iterator[Plot]:
    problem = analysis.problem(analysis.featured_case)
    for variant, file, which, array in showcased(analysis):
        name, conditions = variant_name(analysis, variant), conditions_text(array)
        filled = filled_array(problem)
        if filled.directions.scan or len(filled.directions.beams) > 1:  # both are shown with one beam
            filled = filled.replaced(directions=filled.directions.changed(beams=shown_beam(array), scan=0))
        under = f" It is shown where its lobe is worst: {conditions}." if conditions else ""
        under += " The filled array is shown without coupling." if problem.antenna.coupling else ""
        placed = " The descent placed them." if problem.ports.is_free else ""
        yield Plot(
            f"layout_{file}",
            f"Best layout of {name}",
            f"These are the ports of {which}.{placed}",
            layout_figure(name, array),
        )
        yield Plot(
            f"maps_{file}",
            f"Pattern of {name} beside the filled array",
            f"This is {which}.{under} Both maps have one beam and one colour scale, and each has its worst "
            "lobe circled.",
            maps_figure(name, array, filled),
        )
        yield Plot(
            f"cuts_{file}",
            f"Cuts through the beam of {name}",
            f"This is {which}.{under} The worst lobe may lie off both cuts.",
            cuts_figure(name, array, filled, variant_looks(analysis)[variant]["color"]),
        )
