"""What a study asks, as far as its shape tells. It decides what the report opens with."""

from __future__ import annotations

from enum import Enum

from fas.study.analysis.runs import Analysis


class Question(Enum):
    SETTINGS = "which swept setting matters, and what to choose"
    ORDER = "whether the variants' order holds over many cases"
    ABLATION = "which changes to one algorithm matter"
    BEST = "which variant is best"


def question_of(analysis: Analysis) -> Question:
    if analysis.is_benchmark and not analysis.parameter_axes:
        return Question.ORDER
    if analysis.swept:
        return Question.SETTINGS
    is_one_algorithm = len(set(analysis.algorithms.values())) == 1
    return Question.ABLATION if is_one_algorithm and len(analysis.variants) > 1 else Question.BEST
