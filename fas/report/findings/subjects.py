"""Contenders as the subjects of sentences."""

from __future__ import annotations

import re

from fas.report.names import contender_name, counted, listed
from fas.study.analysis.runs import Analysis


def lack_of(analysis: Analysis, contender: str) -> str:
    """What a variant of the baseline's algorithm goes without, if it is named like “no elite pool”."""
    own, baseline = (analysis.variant_of[each] for each in (contender, analysis.baseline))
    named = re.fullmatch(
        r"(?:no|without)[ _-](?:the )?(.+)", contender_name(analysis, contender), re.IGNORECASE
    )
    is_ablation = own != baseline and analysis.algorithms[own] == analysis.algorithms[baseline]
    return f"the {named[1]}" if named and is_ablation else ""


def subject(analysis: Analysis, contender: str) -> str:
    if lack := lack_of(analysis, contender):
        return f"{contender_name(analysis, analysis.baseline)} without {lack}"
    return contender_name(analysis, contender)


def subjects(analysis: Analysis, contenders: list[str]) -> str:
    names = [subject(analysis, name) for name in contenders]
    if len(names) > 3 or (len(names) > 1 and analysis.parameter_axes):
        names = [names[0], counted(len(names) - 1, "other")]
    return listed(names)


def of_the_others(count: int, others: int) -> str:
    if count < others:
        return f"{count} of the other {others}"
    return f"the other {others}" if others > 1 else "the other"
