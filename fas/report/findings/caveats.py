"""What holds the levels up, and what a study cannot show."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from fas.formats.stored.contents import stored_problem
from fas.pattern.bounds import NEAR_BOUND_DB, chebyshev_bound_db, wider_beam_advice
from fas.pattern.warnings import is_held_by_efficiency
from fas.report.names import case_name, counted
from fas.report.tables.table import decibels
from fas.study.analysis.runs import Analysis
from fas.study.analysis.standings import has_enough_seeds
from fas.study.analysis.statistics import LEAST_SEEDS


def bound(analysis: Analysis) -> Iterator[str]:
    case, runs = analysis.featured_case, analysis.runs
    problem, best = analysis.problem(case), runs.loc[runs.objective_db[runs.case == case].idxmin()]
    if best.objective_db < (bound_db := chebyshev_bound_db(problem)) + NEAR_BOUND_DB:
        gap = decibels(max(best.objective_db - bound_db, 0.01))
        yield (
            f"On {case_name(analysis, case)}, the best run is within {gap} of the Dolph–Chebyshev bound "
            f"of its main lobe, {decibels(bound_db)}. To go lower, {_wider_beam(best)}."
        )


def _wider_beam(run: pd.Series) -> str:
    problem = stored_problem(run.problem)
    widths = run.beamwidth_u_deg, run.beamwidth_v_deg
    return wider_beam_advice(problem.reported_region, problem.geometry, widths)


def beam_missed(analysis: Analysis) -> Iterator[str]:
    excess = analysis.runs.beamwidth_excess_deg
    if missed := int((excess > 0).sum()):
        yield (
            f"In {missed:,} of {counted(len(excess), 'run')} the beam is wider than beamwidth allows, by "
            f"up to {excess.max():.3g}°; their levels are no fair comparison."
        )


def ripple_missed(analysis: Analysis) -> Iterator[str]:
    excess = analysis.runs.ripple_excess_db
    if missed := int((excess > 0).sum()):
        yield (
            f"In {missed:,} of {counted(len(excess), 'run')} the beam misses its coverage's ripple, by up to "
            f"{excess.max():.3g} dB; their levels are no fair comparison."
        )


def held_levels(analysis: Analysis) -> Iterator[str]:
    runs = analysis.runs
    if len(skirted := runs[runs.on_skirt > 0]):
        yield (
            f"In {len(skirted):,} of {counted(len(runs), 'run')} the main lobe's skirt sets the PSLL. To "
            f"lower it on {case_name(analysis, skirted.case.iloc[0])}, {_wider_beam(skirted.iloc[0])}."
        )
    efficiencies = zip(runs.taper_efficiency, runs.problem, strict=True)
    if held := sum(is_held_by_efficiency(each, stored_problem(problem)) for each, problem in efficiencies):
        yield f"In {held:,} of {counted(len(runs), 'run')} min_efficiency sets the level."


def seeds(analysis: Analysis) -> Iterator[str]:
    if analysis.seeds == 1:
        yield "With one seed, the spread is unknown and nothing within a case can be tested; add seeds."
    elif len(analysis.pairs) and not has_enough_seeds(analysis):
        yield f"With {analysis.seeds} seeds, no difference within a case can reach significance; add seeds."
    elif analysis.swept and analysis.seeds < LEAST_SEEDS:
        yield f"With {analysis.seeds} seeds, no setting's effect can be tested; add seeds."


def reach(analysis: Analysis) -> Iterator[str]:
    if skipped := analysis.settings["skipped"]:
        yield f"Left out as impossible: {counted(len(skipped), 'combination')}, listed under Provenance."
    if len(analysis.contenders) == len(analysis.cases) == 1:
        yield "With one variant, nothing can be compared."
    if len(analysis.cases) == 1:
        yield "With one case, nothing can be concluded about other arrays."
