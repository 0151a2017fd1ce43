"""The figure of each run against its case's published level."""

from __future__ import annotations

from collections.abc import Iterator

from fas.report.figures.lines import POINTS, entries, lines_of
from fas.report.figures.plot import Plot
from fas.report.figures.style import legend, panel, wrapped
from fas.report.names import case_name
from fas.study.analysis.records import records_of
from fas.study.analysis.runs import Analysis


def records(analysis: Analysis) -> Iterator[Plot]:
    if not (found := records_of(analysis)):
        return
    cases = {each.case: each.published.matched for each in found}
    lines, held = lines_of(analysis)
    found = [each for each in found if each.contender in lines]
    figure, axes = panel(0.6 + 0.2 * len(cases))
    axes.axvline(0, color="0.3", linewidth=0.7)
    for each in found:
        shifts = each.runs.level_db - each.published.published_db
        axes.plot(shifts, [list(cases).index(each.case)] * len(shifts), **lines[each.contender].look | POINTS)
    names = [wrapped(case_name(analysis, case), 38) + ("" if ok else " †") for case, ok in cases.items()]
    axes.set_yticks(range(len(cases)), names)
    axes.set(ylim=(len(cases) - 0.4, -0.6), xlabel="PSLL less the published level (dB)")
    legend(figure, entries(lines, dict.fromkeys(each.contender for each in found), **POINTS))
    caption = "Each point is one run; to the left of the line it is lower than the published level."
    caption += "" if all(cases.values()) else " A dagger marks a case that is not matched."
    yield Plot("records", "Against the published levels", caption + held, figure)
