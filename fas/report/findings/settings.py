"""Which swept setting matters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from fas.report.names import axis_phrase, counted, listed, setting_name, variant_name
from fas.report.tables.table import decibels
from fas.study.analysis.factors import HIGHER, SEEDS, SHARED, Term
from fas.study.analysis.runs import Analysis
from fas.study.analysis.statistics import LEAST_SEEDS, p_text

_MOST_LISTED = 2
_LONG_NAME = 7  # words
_NOTABLE = 0.01  # from this share on, an interaction or what is shared is worth a mention


def untested_settings(analysis: Analysis) -> Iterator[str]:
    """Only their levels, where the seeds are too few."""
    if analysis.seeds >= LEAST_SEEDS:
        return
    for axis in analysis.swept[:_MOST_LISTED]:
        if span := _span(analysis, axis):
            yield f"On {counted(analysis.seeds, 'seed')}, too few to tell an effect from chance, {span}."


def strongest_setting(analysis: Analysis) -> Iterator[str]:
    if not (named := _leading(analysis)):
        return
    first, last = named[0], named[-1]
    phrase, share = axis_phrase(last.term[0]), _percent(last.share)
    variation = f"of the variation in {analysis.level_name}"
    p = f" ({p_text(last.p_holm, 'Holm p')})"
    if not last.significant:
        yield (
            f"No setting is shown to matter by itself on {analysis.seeds} seeds: the strongest, {phrase}, "
            f"has {share} {variation}, which may be chance{p}."
        )
        return
    if first is not last:
        opening = (
            f"{axis_phrase(first.term[0])} explains {_percent(first.share)} {variation}; of the search's "
            f"settings, {phrase} matters most, with {share}"
        )
    elif last.term[0] != analysis.by_strength(analysis.swept)[0]:
        opening = f"of the settings whose effect is shown, {phrase} matters most, with {share} {variation}"
    elif len(analysis.swept) > 1:
        opening = f"of the swept settings, {phrase} matters most, with {share} {variation}"
    else:
        opening = f"{phrase} explains {share} {variation}"
    span = _span(analysis, last.term[0])
    yield f"{opening[0].upper()}{opening[1:]}{p}{f': {span}' if span else ''}."


def other_factors(analysis: Analysis) -> Iterator[str]:
    if not (named := _leading(analysis)):
        return
    said = [SEEDS, SHARED, HIGHER, *(row.term for row in named)]
    others = [row for row in analysis.factors.itertuples() if row.term not in said]
    shown = [row for row in others if row.significant and (len(row.term) == 1 or row.share >= _NOTABLE)]
    shares = [f"{_percent(row.share)} from {_phrase(row.term)}" for row in shown[:_MOST_LISTED]]
    shares.append(f"{_percent(analysis.shares[SEEDS])} from the seeds")
    shared = analysis.shares.get(SHARED, 0)
    rest = f"{_percent(shared)} is shared" if shared > 0 else f"all shares sum to {100 * (1 - shared):.0f} %"
    rest = f"; as not every combination ran, {rest}" if abs(shared) >= _NOTABLE else ""
    yield f"A further {listed(shares).replace(' from ', ' comes from ', 1)}{rest}."
    unshown = [_phrase(row.term) for row in others if not row.significant and _is_setting(analysis, row.term)]
    if unshown:
        which = listed(unshown) if len(unshown) <= _MOST_LISTED else f"{len(unshown)} other settings"
        yield f"No effect is shown for {which}."


def _is_setting(analysis: Analysis, term: Term) -> bool:
    return len(term) == 1 and term[0] in analysis.swept


def _leading(analysis: Analysis) -> list[Any]:
    """The factors' row of the strongest setting; after a problem's, that of a parameter that matters too."""
    if not analysis.swept or analysis.seeds < LEAST_SEEDS or not analysis.factors.share.any():
        return []
    rows = [row for row in analysis.factors.itertuples() if _is_setting(analysis, row.term)]
    rows = [row for row in rows if row.significant] or rows[:1]
    parameters = [row for row in rows if row.term[0] in analysis.parameter_axes]
    return rows[:1] + [row for row in parameters[:1] if row is not rows[0]]


def _span(analysis: Analysis, axis: str) -> str:
    """From the setting's worst value to its best, for the best variant that has both."""
    medians = analysis.medians.loc[analysis.featured_case].groupby(analysis.variant_of).min()
    for variant in medians[analysis.parameter_axes.get(axis, analysis.variants)].sort_values().index:
        runs, held = analysis.section(variant, [axis])
        levels = runs.groupby(axis).level_db.median()
        if levels.nunique() > 1:
            worst, best = (
                f"{decibels(levels[value])} with {setting_name(axis, value)}"
                for value in (levels.idxmax(), levels.idxmin())
            )
            name = variant_name(analysis, variant, held)
            if len(name.split()) > _LONG_NAME:
                name = f"{variant_name(analysis, variant)}, its other settings held,"
            return f"{name} goes from {worst} to {best}"
    return ""


def _phrase(term: Term) -> str:
    phrases = [axis_phrase(axis) for axis in term]
    return phrases[0] if len(term) == 1 else f"the interaction of {phrases[0]} with {phrases[1]}"


def _percent(share: float) -> str:
    if share > 0.999:
        return "over 99.9 %"
    return f"{100 * share:.{2 if share < 0.001 else 0 if 0.095 <= share <= 0.99 else 1}f} %"
