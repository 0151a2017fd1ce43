"""A study against what was published."""

from __future__ import annotations

from collections.abc import Iterator

from fas.report.names import case_name, contender_name, counted, listed
from fas.study.analysis.claims import claims
from fas.study.analysis.records import records_of
from fas.study.analysis.runs import Analysis


def paper(analysis: Analysis) -> Iterator[str]:
    if len(analysis.cases) > 1 or not (found := claims(analysis)):  # a wider study has other news
        return
    reproduced = sum(each.verdict.startswith("reproduced") for each in found)
    refuted = sum(each.verdict.startswith(("differs", "contradicted")) for each in found)
    counts = [f"{reproduced} reproduce", f"{refuted} do not"]
    if undecided := len(found) - reproduced - refuted:
        counts.append(f"{undecided} cannot be decided with this many seeds")
    yield f"Of the paper's {len(found)} claims, {listed(counts)}; the table of claims gives each verdict."


def records(analysis: Analysis) -> Iterator[str]:
    """For the contender that is most often ahead."""
    if not (found := records_of(analysis)):
        return
    ahead = [each.contender for each in found if each.verdict == "ahead"]
    best = max(dict.fromkeys(each.contender for each in found), key=ahead.count)
    own = [each for each in found if each.contender == best]
    behind = [each.case for each in own if each.verdict.startswith("behind")]
    rest = []
    if behind:
        rest.append(
            f"higher on {case_name(analysis, behind[0])}" if len(behind) == 1 else f"higher in {len(behind)}"
        )
    if others := len(own) - ahead.count(best) - len(behind):
        rest.append(f"level or not comparable in {others}")
    yield (
        f"In {ahead.count(best)} of {counted(len(own), 'case')}, the median of "
        f"{contender_name(analysis, best)} is lower than the published level on equal terms"
        f"{'; it is ' + listed(rest) if rest else ''}."
    )
