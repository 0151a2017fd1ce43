"""A study's named cases beside the levels that were published for them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from fas.report.lines import POINTS, entries, lines_of
from fas.report.markup import Cell, Number, Table
from fas.report.names import case_name
from fas.report.plot import Plot
from fas.report.style import legend, panel, wrapped
from fas.study.analysis.runs import Analysis
from fas.study.plan.config import Published, published_of

_ROUNDING_DB = 0.005


class Record(NamedTuple):
    case: str
    contender: str
    published: Published
    runs: pd.DataFrame

    @property
    def lead_db(self) -> float:
        """How far the median lies below the published level."""
        return float((self.published.published_db or math.nan) - self.runs.level_db.median())

    @property
    def width_deg(self) -> float:
        """The median over the runs of the wider plane's."""
        return float(self.runs[["beamwidth_u_deg", "beamwidth_v_deg"]].max(axis=1).median())

    @property
    def is_wider(self) -> bool:
        return self.width_deg > (self.published.published_beamwidth_deg or math.inf)

    @property
    def verdict(self) -> str:
        word = (
            "ahead" if self.lead_db > _ROUNDING_DB else "behind" if self.lead_db < -_ROUNDING_DB else "level"
        )
        remarks = [("wider beam", self.is_wider), ("not matched", not self.published.matched)]
        return ", ".join([word, *(text for text, applies in remarks if applies)])


def records_of(analysis: Analysis) -> list[Record]:
    found = []
    for case in analysis.cases if analysis.named_cases else ():
        for contender, runs in analysis.of(case).items():
            published = published_of(analysis.named_cases[runs.named.iloc[0]])
            if published.published_db:
                found.append(Record(case, contender, published, runs))
    return found


def records_table(analysis: Analysis) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [
            each.case,
            each.contender,
            Number(each.published.published_db or math.nan),
            Number(each.runs.level_db.median(), bold=each.lead_db > _ROUNDING_DB),
            Number(each.runs.level_db.min()),
            Number(each.published.published_beamwidth_deg or math.nan, "#.3g"),
            Number(each.width_deg, "#.3g"),
            Number(each.runs.cpu_seconds.median(), ".1f"),
            each.verdict,
            each.published.source,
        ]
        for each in records_of(analysis)
    ]
    levels, widths = ["Published (dB)", "Median (dB)", "Best (dB)"], ["Published width (°)", "Our width (°)"]
    caption = (
        "The verdict compares the median with the published level. A row is not matched where the "
        "publication's region or beamwidth may differ from ours, so that the two levels may not measure the "
        "same thing."
    )
    if rows:
        yield Table(
            "records",
            caption,
            ["Case", "Variant", *levels, *widths, "CPU time (s)", "Verdict", "Source"],
            rows,
        )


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
