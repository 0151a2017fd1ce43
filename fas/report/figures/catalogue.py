"""A study's figures in order. Each function yields plots, or none if the study has nothing for it to show."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from fas.report.figures.contenders import convergence, distributions, effects, trade_off
from fas.report.figures.fronts import accuracy_front, fronts
from fas.report.figures.heat_maps import gain_map, heat_maps
from fas.report.figures.plot import Plot
from fas.report.figures.ranks import critical_difference_diagram, share_at_target
from fas.report.figures.records import records
from fas.report.figures.showcase import showcase
from fas.report.figures.sweeps import metric_trends, parameter_trends, trends
from fas.study.analysis.question import Question, question_of
from fas.study.analysis.runs import Analysis

Drawing = Callable[[Analysis], Iterator[Plot]]
FIGURES: tuple[Drawing, ...] = (
    records, heat_maps, parameter_trends, trends, metric_trends, fronts, accuracy_front,
    critical_difference_diagram, gain_map, share_at_target, distributions, effects, convergence,
    trade_off, showcase,
)  # fmt: skip
_ANSWERS: dict[Question, tuple[Drawing, ...]] = {
    Question.ABLATION: (effects,),
    Question.ORDER: (records, critical_difference_diagram, gain_map, share_at_target),
}


def figures_for(analysis: Analysis) -> list[Drawing]:
    """Those that answer the study's question come first."""
    first = _ANSWERS.get(question_of(analysis), ())
    return sorted(FIGURES, key=lambda drawing: drawing not in first)
