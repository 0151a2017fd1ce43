"""Which contender is best, and how surely."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from fas.report.findings.subjects import lack_of, of_the_others, subject, subjects
from fas.report.names import case_name, counted
from fas.report.tables.catalogue import rank_test
from fas.report.tables.table import Number, decibels
from fas.study.analysis.runs import Analysis
from fas.study.analysis.standings import has_enough_seeds, standings
from fas.study.analysis.statistics import ALPHA, TIE_DB, critical_difference, p_text


def ranks(analysis: Analysis) -> Iterator[str]:
    means, p, cases = analysis.ranking
    if not math.isfinite(p) or _all_tied(analysis):
        return
    has_tests_within = not analysis.parameter_axes and has_enough_seeds(analysis)
    if p >= ALPHA and has_tests_within and not analysis.is_benchmark:
        return  # the cases are too few, and the tests within each say more
    verdict = "the variants differ" if p < ALPHA else "this does not show that the variants differ"
    sentence = (
        f"Over {cases} cases the best mean rank, {means.min():.2f}, goes to "
        f"{subjects(analysis, list(means.index[means == means.min()]))}; {verdict} ({rank_test(analysis)}, "
        f"{p_text(p)})"
    )
    if analysis.is_benchmark and p < ALPHA:
        near = int((means <= means.min() + critical_difference(len(means), cases)).sum()) - 1
        if near:
            sentence += f", but the critical difference spans {of_the_others(near, len(means) - 1)}"
        else:
            sentence += ", and no other lies within the critical difference"
    yield f"{sentence}."


def leader(analysis: Analysis) -> Iterator[str]:
    if _all_tied(analysis):
        yield "All runs of a case tied at one level, so nothing separates the variants or the seeds."
    case = analysis.featured_case
    medians = analysis.medians.loc[case].dropna()
    leaders = subjects(analysis, list(medians.index[medians < medians.min() + TIE_DB]))
    lowest = "lowest " if len(medians) > 1 else ""
    opening, level = (
        f"On {case_name(analysis, case)}, the {lowest}",
        f"{analysis.level_name} is {decibels(medians.min())}",
    )
    if analysis.seeds == 1:
        yield f"{opening}{level}, from {leaders}."
        return
    bests = analysis.table_of("best_db").loc[case]
    owner = medians.idxmin() if bests[medians.idxmin()] < bests.min() + TIE_DB else bests.idxmin()
    best_run = f"the best single run, at {decibels(bests.min())}, is from {subject(analysis, owner)}"
    if leaders == subject(analysis, owner):
        best_run = f"its best run reached {decibels(bests.min())}"
    yield f"{opening}median {level}, from {leaders}; {best_run}."


def ties(analysis: Analysis) -> Iterator[str]:
    rows = standings(analysis, analysis.featured_case).rows
    is_covered = len(rows) == 2 and not analysis.parameter_axes  # by the comparison with the baseline
    if len(rows) < 2 or is_covered or not has_enough_seeds(analysis) or _all_tied(analysis):
        return
    seeds, others = counted(analysis.seeds, "seed"), len(rows) - 1
    if tied := list(rows.index[rows.is_tied]):
        which = of_the_others(len(tied), others)
        which += f", {subject(analysis, tied[0])}," if len(tied) == 1 < others else ""
        yield f"The best of {len(rows)} on the same {seeds} is flattered: {which} cannot be told from it."
    else:
        which = {1: "the other", 2: "both others"}.get(others, f"all {others} others")
        yield f"On these {seeds}, the best can be told from {which}."


def against_baseline(analysis: Analysis) -> Iterator[str]:
    """The largest gain and the largest loss; the tables list all."""
    if analysis.parameter_axes or analysis.effects.empty or _all_tied(analysis):
        return
    if not has_enough_seeds(analysis):
        return
    groups = dict(iter(analysis.effects.groupby("contender", sort=False)))
    shifts = {name: rows.shift_db.median() for name, rows in groups.items() if rows.significant.any()}
    if not shifts:
        baseline = subject(analysis, analysis.baseline)
        others = subjects(analysis, list(groups))
        yield f"No difference from {baseline} is shown for {others}, which does not prove them equal."
    lower, higher = ([name for name in shifts if (shifts[name] < 0) == side] for side in (True, False))
    largest = [max(names, key=lambda name: abs(shifts[name])) for names in (lower, higher) if names]
    for name in sorted(largest, key=lambda name: -abs(shifts[name])):
        yield comparison(analysis, groups[name])


def comparison(analysis: Analysis, rows: pd.DataFrame) -> str:
    """From the rows of one pair, in one case or in several."""
    contender, baseline = rows.contender.iloc[0], subject(analysis, rows.against.iloc[0])
    if lack := lack_of(analysis, contender):
        opening, than = f"Without {lack}, {baseline}", ""
    else:
        opening, than = subject(analysis, contender), f" than {baseline}"
    if len(rows) > 1:
        lower, higher = (int((rows.significant & side).sum()) for side in (rows.a12 > 0.5, rows.a12 < 0.5))
        sides = sorted([(lower, "lower"), (higher, "higher")], reverse=True)
        return (
            f"{opening} ends significantly {sides[0][1]}{than} in {sides[0][0]} of {len(rows)} cases and "
            f"{sides[1][1]} in {sides[1][0] or 'none'}, with a median shift of "
            f"{Number(rows.shift_db.median(), '+.2f').text} dB."
        )
    row = rows.iloc[0]
    sign, side = (-1, "lower") if row.shift_db < 0 else (1, "higher")
    low, high = sorted([sign * row.shift_low_db, sign * row.shift_high_db])
    return (
        f"{opening} ends {decibels(abs(row.shift_db))} {side}{than} (95 % interval "
        f"{Number(low).text} to {decibels(high)}, {p_text(row.p_holm, 'Holm p')})."
    )


def _all_tied(analysis: Analysis) -> bool:
    levels = analysis.runs.groupby("case").level_db
    return bool((levels.max() - levels.min()).max() < TIE_DB) and len(analysis.runs) > len(analysis.cases)
