"""The tables behind the findings: which setting matters, what to choose, the records and the front."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from fas.report.names import case_name, contender_name
from fas.report.tables.markup import Cell, Number, Table, table_of_runs
from fas.study.analysis.costs import CPU_TIME, EVALUATIONS, UNEQUAL, clocks, cost_ratios, equal_budget
from fas.study.analysis.fronts import front_runs
from fas.study.analysis.records import records_of
from fas.study.analysis.runs import Analysis
from fas.study.analysis.standings import has_enough_seeds, standings


def factors_table(analysis: Analysis) -> Iterator[Table]:
    if not analysis.swept:
        return
    yield _factors_table("factors", analysis.level_name, analysis.factors)
    for metric in analysis.metrics:
        values = analysis.runs[metric.column]
        if values.notna().all() and values.std() > 0:  # scaled, since the tests' tolerances suit dB
            yield _factors_table(
                f"factors_{metric.name.lower()}", metric.title, analysis.factors_of(values / values.std())
            )


def _factors_table(name: str, measure: str, factors: pd.DataFrame) -> Table:
    rows: list[list[Cell]] = [
        [
            " × ".join("case" if axis == "named" else axis for axis in row.term),
            Number(100 * row.share, ".1f", bold=row.significant),
            Number(row.p, "p"),
            Number(row.p_holm, "p"),
        ]
        for row in factors.itertuples()
    ]
    caption = (
        f"Each setting's share of the variation in {measure}, in bold if significant; × marks an "
        "interaction. p is by an analysis of variance with the seeds as blocks and Greenhouse and Geisser's "
        "correction. The seeds' share is the scatter at fixed settings; their p, by Friedman's test, asks "
        "whether some seeds do well throughout."
    )
    return Table(name, caption, ["Setting", "Share (%)", "p", "Holm p"], rows)


def standings_table(analysis: Analysis) -> Iterator[Table]:
    case = analysis.featured_case
    origin, test, rows = standings(analysis, case)
    if len(rows) < 2:
        return
    at_equal_budgets = _at_equal_budgets(analysis, case)
    columns = {
        "Median (dB)": (rows.median_db, ".2f"),
        "Shift (dB)": (rows.shift_db, "+.2f"),
        "p": (rows.p, "p"),
        "Evaluations": (analysis.table_of(EVALUATIONS).loc[case], ",.0f"),
        "CPU time (s)": (analysis.table_of(CPU_TIME).loc[case], ".3f"),
        **at_equal_budgets,
    }
    cells: list[list[Cell]] = [
        [name, *(Number(values[name], form) for values, form in columns.values())] for name in rows.index
    ]
    header = ["Variant", *columns]
    if has_enough_seeds(analysis):
        header.append("Told from the best")
        for place, (row, is_tied) in enumerate(zip(cells, rows.is_tied, strict=True)):
            row.append("best" if place == 0 else "no" if is_tied else "yes")
    caption = (
        f"Medians on {case_name(analysis, case)}, the lowest first. The Hodges–Lehmann shift and p are "
        f"against {contender_name(analysis, origin)}. The test is {test}."
    )
    if analysis.runs_users_python:
        caption += " A variant runs the user's Python, so compare by evaluations, not by CPU time."
    if at_equal_budgets:
        caption += " The levels at the cheapest variant's cost come from the histories."
    yield Table("standings", caption, header, cells)


def budget_text(budget: float, clock: str) -> str:
    return f"{budget:,.0f} evaluations" if clock == EVALUATIONS else f"{float(f'{budget:.2g}'):,g} s"


def _at_equal_budgets(analysis: Analysis, case: str) -> dict[str, tuple[pd.Series, str]]:
    columns = {}
    for clock in clocks(analysis):
        if cost_ratios(analysis, clock)[case] > UNEQUAL:
            equal = equal_budget(analysis, case, clock)
            columns[f"At {budget_text(equal.budget, clock)} (dB)"] = (equal.medians, ".2f")
    return columns


def records_table(analysis: Analysis) -> Iterator[Table]:
    rows: list[list[Cell]] = [
        [
            each.case,
            each.contender,
            Number(each.published.published_db or math.nan),
            Number(each.runs.level_db.median(), bold=each.verdict.startswith("ahead")),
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


def front_table(analysis: Analysis) -> Iterator[Table]:
    columns = {
        "seed": ("Seed", "d"),
        "ports_used": ("Active ports", ".0f"),
        "width_deg": ("Width (°)", ".3f"),
        "level_db": (f"{analysis.level_name} (dB)", ".2f"),
        "file": ("Layout", ""),
    }
    if len(runs := front_runs(analysis)):
        caption = "These runs form the front. The width is that of the wider plane."
        yield table_of_runs("front", caption, runs.assign(file="layouts/" + runs.file), columns)
