"""A study against what was published."""

from __future__ import annotations

from collections.abc import Iterator

from fas.report.findings.contenders import comparison
from fas.report.names import case_name, contender_name, counted, listed
from fas.report.tables.table import decibels
from fas.study.analysis.claims import PAPER, PAPER_PSLL_DB, claims, paper_runs
from fas.study.analysis.records import records_of
from fas.study.analysis.runs import Analysis
from fas.study.analysis.standings import has_enough_seeds


def paper(analysis: Analysis) -> Iterator[str]:
    if len(analysis.cases) > 1 or not (found := claims(analysis)):  # a wider study has other news
        return
    cga, iga = (paper_runs(analysis)[name] for name in ("cga", "iga"))
    main = [each for each in found if each.is_main]
    if any(each.fails for each in main):
        result = "does not hold"
    else:
        result = "holds" if all(each.holds for each in main) else "is not decided here"
    held, failed = sum(each.holds for each in found), sum(each.fails for each in found)
    counts = [f"{held} reproduce", f"{failed} do not"]
    if undecided := len(found) - held - failed:
        counts.append(f"{undecided} need more seeds")
    cga_db, iga_db = (decibels(each.psll_db.median()) for each in (cga, iga))
    yield (
        f"The main result of {PAPER}, {result}: IGA's median is {iga_db}, against their "
        f"{decibels(PAPER_PSLL_DB)}; of the paper's {len(found)} claims, {listed(counts)}."
    )
    pair = analysis.pair(analysis.cases[0], iga.contender.iloc[0], cga.contender.iloc[0])
    if len(pair) and has_enough_seeds(analysis) and pair.significant.all():
        yield comparison(analysis, pair)
    else:
        seeds = counted(analysis.seeds, "seed")
        yield f"IGA ends at {iga_db} and CGA at {cga_db}, but {seeds} cannot tell them apart."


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
