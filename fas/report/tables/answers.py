"""The tables behind the findings: which setting matters, what to choose, the records and the front."""

from __future__ import annotations

import math
from collections.abc import Iterator

import pandas as pd

from fas.report.names import axis_name, case_name, contender_name
from fas.report.tables.table import Cell, Name, Number, Table, case_cell, contender_cell, of_runs
from fas.study.analysis.costs import CPU_TIME, EVALUATIONS, UNEQUAL, clocks, cost_ratios, equal_budget
from fas.study.analysis.factors import SHARED
from fas.study.analysis.fronts import front_runs
from fas.study.analysis.records import records_of
from fas.study.analysis.runs import Analysis
from fas.study.analysis.standings import standings


def factors_table(analysis: Analysis) -> Iterator[Table]:
    if not analysis.swept or analysis.seeds == 1:  # one seed cannot part a setting from chance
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
            Name(
                " × ".join("case" if axis == "named" else axis for axis in row.term),
                " × ".join(map(axis_name, row.term)),
            ),
            Number(100 * row.share, ".1f", bold=row.significant),
            Number(row.p, "p"),
            Number(row.p_holm, "p"),
        ]
        for row in factors.itertuples()
    ]
    note = "A × marks an interaction, and the seeds' share is the scatter at fixed settings."
    if SHARED in set(factors.term):
        note += (
            " Not every combination ran, so the settings' effects overlap. Each has what it adds to the "
            "others, and the rest is shared; that is negative where they offset each other."
        )
    if factors.p.notna().any():
        note += (
            " Bold shares are significant, by an analysis of variance with the seeds as blocks and "
            "Greenhouse and Geisser's correction. The seeds' p, by Friedman's test, asks whether some do "
            "well throughout."
        )
    caption = f"Each setting's share of the variation in {measure}."
    return Table(name, caption, note, ["Setting", "Share (%)", "p", "Holm p"], rows)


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
        [contender_cell(analysis, name), *(Number(values[name], form) for values, form in columns.values())]
        for name in rows.index
    ]
    header = ["Variant", *columns]
    if test:
        header.append("Told from the best")
        for place, (row, is_tied) in enumerate(zip(cells, rows.is_tied, strict=True)):
            row.append("best" if place == 0 else "no" if is_tied else "yes")
    notes = [f"The Hodges–Lehmann shift is from {contender_name(analysis, origin)}.", test]
    if analysis.runs_users_python:
        notes.append("A variant runs the user's Python, so compare by evaluations, not by CPU time.")
    if at_equal_budgets:
        notes.append("The levels at the cheapest variant's cost come from the histories.")
    caption = f"The variants on {case_name(analysis, case)}, the lowest median {analysis.level_name} first."
    repeated = ["Median (dB)"] if len(analysis.cases) > 1 else []  # by `comparison`
    yield Table("standings", caption, " ".join(filter(None, notes)), header, cells, repeated)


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
            case_cell(analysis, each.case),
            contender_cell(analysis, each.contender),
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
    note = (
        "The verdict compares the median with the published level. A row is not matched where the "
        "publication's region or beamwidth may differ from ours, so that the two levels may not measure the "
        "same thing."
    )
    if rows:
        header = ["Case", "Variant", *levels, *widths, "CPU time (s)", "Verdict", "Source"]
        yield Table("records", "The levels beside those that were published.", note, header, rows)


def front_table(analysis: Analysis) -> Iterator[Table]:
    columns = {
        "seed": ("Seed", "d"),
        "ports_used": ("Active ports", ".0f"),
        "width_deg": ("Width (°)", ".3f"),
        "level_db": (f"{analysis.level_name} (dB)", ".2f"),
        "file": ("Layout", ""),
    }
    if len(runs := front_runs(analysis)):
        files = [Name(f"layouts/{file}", file, is_file=True) for file in runs.file]
        cells = of_runs(analysis, runs.assign(file=pd.Series(files, runs.index)), columns)
        yield Table("front", "The runs that form the front.", "The width is that of the wider plane.", *cells)
