"""The few sentences that open a report: the answer first, then what it rests on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from fas.report.findings.caveats import beam_missed, bound, held_levels, reach, ripple_missed, seeds
from fas.report.findings.contenders import against_baseline, leader, ranks, ties
from fas.report.findings.costs import equal_cost
from fas.report.findings.published import paper, records
from fas.report.findings.settings import other_factors, strongest_setting, untested_settings
from fas.report.names import case_name, contender_name, listed, variant_name
from fas.study.analysis.question import Question, question_of
from fas.study.analysis.runs import Analysis

MOST_FINDINGS, MOST_WORDS = 8, 50
FAULT, _ANSWER, _WARNING, _DETAIL, _SCOPE = range(5)
Part = Callable[[Analysis], Iterator[str]]
# In reading order, each with how much it is needed if there are too many.
_PARTS: dict[Part, int] = {
    paper: _ANSWER,
    records: _ANSWER,
    untested_settings: _ANSWER,
    strongest_setting: _ANSWER,
    other_factors: _DETAIL,
    ranks: _ANSWER,
    leader: _ANSWER,
    ties: _ANSWER,
    against_baseline: _DETAIL,
    equal_cost: _ANSWER,
    bound: _DETAIL,
    beam_missed: _ANSWER,
    ripple_missed: _ANSWER,
    held_levels: _WARNING,
    seeds: _ANSWER,
    reach: _SCOPE,
}
_OPENS: dict[Question, Part] = {Question.ORDER: ranks, Question.ABLATION: against_baseline}


class Finding(NamedTuple):
    sentence: str
    need: int  # the lower, the more it is needed


def findings(analysis: Analysis) -> Iterator[Finding]:
    opening = (paper, records, _OPENS.get(question_of(analysis)))
    said = set()  # the paper's question may also be the largest gain over the baseline
    for part in sorted(_PARTS, key=lambda part: part not in opening):
        for sentence in part(analysis):
            if sentence not in said:
                said.add(sentence)
                yield Finding(_fitted(analysis, sentence), _ANSWER if part in opening else _PARTS[part])


def not_made(failures: Mapping[str, str]) -> list[Finding]:
    parts = listed([f"“{name}”" for name in failures]) if failures else ""
    return (
        [Finding(f"In this report, {parts} could not be made; its notes say why.", FAULT)] if failures else []
    )


def chosen(found: Sequence[Finding]) -> tuple[list[str], list[str]]:
    """The findings that are most needed, and the rest as notes, both in reading order."""
    kept = sorted(range(len(found)), key=lambda place: found[place].need)[:MOST_FINDINGS]
    sentences = [each.sentence for place, each in enumerate(found) if place in kept]
    return sentences, [each.sentence for place, each in enumerate(found) if place not in kept]


def _fitted(analysis: Analysis, sentence: str) -> str:
    """Users' names can be of any length, so the longest are cut until the sentence is short enough."""
    if len(sentence.split()) <= MOST_WORDS:
        return sentence
    names = {
        *(contender_name(analysis, name) for name in analysis.contenders),
        *(variant_name(analysis, variant) for variant in analysis.variants),
        *(case_name(analysis, case) for case in analysis.cases),
    }
    for name in sorted(names, key=lambda name: (-len(name.split()), name)):
        words, excess = name.split(), len(sentence.split()) - MOST_WORDS
        if excess > 0 and len(words) > 3 and name in sentence:
            kept = max(len(words) - math.ceil(excess / sentence.count(name)), 3)
            start = " ".join(words[:kept]).rstrip(",")
            sentence = sentence.replace(name, f"{start}…" + ")" * (start.count("(") > start.count(")")))
    words = sentence.split()
    return sentence if len(words) <= MOST_WORDS else " ".join(words[:MOST_WORDS]) + "…"
