"""A study's tables. Each function yields one, or none if the study has nothing for it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from fas.pattern.array import filled_array
from fas.pattern.bounds import chebyshev_bound_db
from fas.pattern.evaluation import evaluation_of
from fas.report.names import case_name, contender_name, with_minus_signs
from fas.report.tables.answers import factors_table, front_table, records_table, standings_table
from fas.report.tables.parameters import parameters
from fas.report.tables.table import Cell, Name, Number, Table, case_cell, contender_cell, of_runs
from fas.study.analysis.claims import PAPER, claims
from fas.study.analysis.costs import costs_to_target, fair_clock
from fas.study.analysis.metrics import metric_pairs, metric_summary
from fas.study.analysis.records import records_of
from fas.study.analysis.runs import Analysis
from fas.study.analysis.statistics import TIE_DB, can_reach_significance, p_text


def claims_table(analysis: Analysis) -> Iterator[Table]:
    if found := claims(analysis):
        note = (
            "This study gives the median and the range of its runs. The paper shows one run, so a figure "
            "counts as reproduced if it lies within that range. Its samples of the pattern miss the top of "
            "the beam, and it does not define directivity."
        )
        rows = [
            list(map(with_minus_signs, (each.claim, each.paper, each.here, each.verdict))) for each in found
        ]
        yield Table(
            "claims", f"The claims of {PAPER}.", note, ["Claim", "Paper", "This study", "Verdict"], rows
        )


def comparison(analysis: Analysis) -> Iterator[Table]:
    marks = {
        (row.case, row.contender): "*" if row.a12 > 0.5 else "†"
        for row in analysis.effects.itertuples()
        if row.significant
    }
    rows: list[list[Cell]] = [
        [
            case_cell(analysis, case),
            *(
                Number(v, bold=v <= medians.min() + TIE_DB, mark=marks.get((case, k), ""))
                for k, v in medians.items()
            ),
        ]
        for case, medians in analysis.medians.iterrows()
    ]
    header: list[Cell] = ["Case", *(contender_cell(analysis, name) for name in analysis.contenders)]
    if len(rows) == 1:
        header, rows = (
            ["Variant", rows[0][0]],
            [list(pair) for pair in zip(header[1:], rows[0][1:], strict=True)],
        )
    note = "The lowest is in bold." if len(analysis.contenders) > 1 else ""
    if marks:
        note += (
            " A * marks a level that is significantly lower than that of "
            f"{contender_name(analysis, analysis.baseline)}, and a † one that is higher, by Mann–Whitney's "
            "test with Holm's correction."
        )
    is_in_standings = len(analysis.cases) == 1 < len(analysis.contenders)
    is_in_records = len(records_of(analysis)) == len(analysis.summary)
    repeated = header if is_in_standings or is_in_records else []
    yield Table("comparison", f"The median {analysis.level_name} in dB.", note, header, rows, repeated)


def performance(analysis: Analysis) -> Iterator[Table]:
    case = analysis.featured_case
    problem = analysis.problem(case)
    filled = evaluation_of(filled_array(problem))
    ports = filled.active
    figures = ["psll_db", "directivity_dbi", "beamwidth_u_deg", "beamwidth_v_deg"]

    def row(name: Name, active: int, values: list[float], seconds: float) -> list[Cell]:
        return [
            name,
            Number(active, "d"),
            Number(100 * (1 - active / ports), ".0f"),
            *map(Number, [*values, seconds]),
        ]

    rows = [
        row(
            Name("filled", "Filled"),
            ports,
            [*(getattr(filled, key) for key in figures), *filled.quiet_zones_db],
            np.nan,
        )
    ]
    for name, runs in analysis.of(case).items():
        zones: Any = (
            np.median(analysis.per_run("quiet_zone_db", runs), axis=0) if filled.quiet_zones_db else []
        )
        values = [*runs[figures].median(), *zones[: len(filled.quiet_zones_db)]]
        rows.append(
            row(
                contender_cell(analysis, name),
                round(runs.ports_used.median()),
                values,
                runs.cpu_seconds.median(),
            )
        )
    header = [
        "Array",
        "Active ports",
        "Ports saved (%)",
        "PSLL (dB)",
        "Directivity (dBi)",
        "Width in u (°)",
        "Width in v (°)",
    ]
    header += [f"Quiet zone {k + 1} (dB)" for k in range(len(filled.quiet_zones_db))]
    notes = []
    if problem.antenna.coupling:
        notes.append("The filled array is scored without coupling.")
    if problem.region.coverage:
        notes.append("With its equal weights, the filled array has a pencil beam.")
    if np.isfinite(bound := chebyshev_bound_db(problem)):
        notes.append(f"The Dolph–Chebyshev bound is {Number(bound).text} dB.")
    caption = f"The filled array, and each variant's medians, on {case_name(analysis, case)}."
    repeated = ["PSLL (dB)", *(["CPU time (s)"] if len(analysis.of(case)) > 1 else [])]
    yield Table("performance", caption, " ".join(notes), [*header, "CPU time (s)"], rows, repeated)


def _of_medians(analysis: Analysis, name: str, caption: str, columns: dict[str, tuple[str, str]]) -> Table:
    """The first column is the level, which other tables have too."""
    medians = analysis.runs.groupby(["case", "contender"], sort=False)[list(columns)].median().reset_index()
    header, rows = of_runs(analysis, medians, columns)
    return Table(name, caption, "", header, rows, repeated=[header[2]])


def moves(analysis: Analysis) -> Iterator[Table]:
    runs = analysis.runs
    if runs.moves_made.isna().all():
        return
    columns = {
        "level_db": (f"{analysis.level_name} (dB)", ".2f"),
        "moves_made": ("Moves made", ".0f"),
        "longest_travel": ("Longest travel (λ)", ".2f"),
        "total_travel": ("Total travel (λ)", ".1f"),
    }
    yield _of_medians(analysis, "moves", "The medians of the moves from the start.", columns)


def real_arrays(analysis: Analysis) -> Iterator[Table]:
    """What masks, coupling, `cuts` and several beams add, where a study uses them."""
    runs, columns = analysis.runs, {"psll_db": ("PSLL (dB)", ".2f")}
    if runs.margin_db.notna().any():
        columns["margin_db"] = ("Margin (dB)", ".2f")
    if runs.ripple_db.notna().any():
        columns["ripple_db"] = ("Ripple (dB)", ".2f")
    if runs.least_directivity_dbi.notna().any():
        columns["least_directivity_dbi"] = ("Least directivity (dBi)", ".2f")
    if (runs.squint_deg > 0).any():
        columns["squint_deg"] = ("Squint (°)", ".2f")
    if runs.realised_gain_dbi.notna().any():
        columns["ideal_psll_db"] = ("Without coupling (dB)", ".2f")
        columns["realised_gain_dbi"] = ("Realised gain (dBi)", ".2f")
        columns["active_reflection_db"] = ("Worst reflection (dB)", ".1f")
    if runs.problem.str.contains('"cuts": true').any():
        columns["whole_psll_db"] = ("Whole region (dB)", ".2f")
    if len(columns) > 1:
        yield _of_medians(analysis, "levels", "The medians of the figures beside the PSLL.", columns)


def summary(analysis: Analysis) -> Iterator[Table]:
    columns = {
        "runs": ("Runs", "d"),
        "best_db": ("Best (dB)", ".2f"),
        "lower_quartile_db": ("Lower quartile", ".2f"),
        "median_db": ("Median (dB)", ".2f"),
        "upper_quartile_db": ("Upper quartile", ".2f"),
        "median_low_db": ("Interval from", ".2f"),
        "median_high_db": ("Interval to", ".2f"),
    }
    if analysis.level_name != "PSLL":
        columns["psll_db"] = ("PSLL alone (dB)", ".2f")
    caption = f"The spread of the final {analysis.level_name} over the seeds, in dB."
    cells = of_runs(analysis, analysis.summary, columns)
    yield Table("summary", caption, _interval_note(analysis.summary), *cells, repeated=["Median (dB)"])


def _interval_note(summary: pd.DataFrame) -> str:
    has_interval = summary.median_low_db.notna().any()
    return "The interval holds the true median with a chance of at least 95 %." if has_interval else ""


def pairwise(analysis: Analysis) -> Iterator[Table]:
    if len(analysis.pairs):
        yield _pairs_table(analysis, "pairwise", analysis.level_name, analysis.pairs, "Shift (dB)", "+.2f")


def _pairs_table(
    analysis: Analysis, name: str, measure: str, pairs: pd.DataFrame, shift: str, form: str
) -> Table:
    columns = {
        "against": ("Against", ""),
        "shift_db": (shift, form),
        "shift_low_db": ("Interval from", form),
        "shift_high_db": ("Interval to", form),
        "a12": ("A12", ".2f"),
        "p": ("p", "p"),
        "p_holm": ("Holm p", "p"),
    }
    note = "The shift is Hodges and Lehmann's. A12 is the chance that a run of the variant ends lower."
    if can_reach_significance(analysis.seeds):
        note += (
            " The interval is the shift's, of 95 %. Mann–Whitney's p has Holm's correction within the case."
        )
    else:
        pairs = pairs.assign(p=np.nan, p_holm=np.nan)
    return Table(name, f"The variants in pairs, by {measure}.", note, *of_runs(analysis, pairs, columns))


def metrics(analysis: Analysis) -> Iterator[Table]:
    """The summary and the tests of each of the user's metrics."""
    titles = {
        "best_db": "Lowest",
        "lower_quartile_db": "Lower quartile",
        "median_db": "Median",
        "upper_quartile_db": "Upper quartile",
        "highest": "Highest",
        "median_low_db": "Interval from",
        "median_high_db": "Interval to",
    }
    columns = {"runs": ("Runs", "d")} | {key: (title, "#.4g") for key, title in titles.items()}
    for metric in analysis.metrics:
        name = metric.name.lower()
        if len(rows := metric_summary(analysis, metric)):
            caption = f"The spread of {metric.title} over the seeds."
            yield Table(f"summary_{name}", caption, _interval_note(rows), *of_runs(analysis, rows, columns))
        if len(pairs := metric_pairs(analysis, metric)):
            yield _pairs_table(analysis, f"pairwise_{name}", metric.title, pairs, "Shift", "+#.3g")


def ranks(analysis: Analysis) -> Iterator[Table]:
    means, p, cases = analysis.ranking
    if np.isfinite(p):
        rows: list[list[Cell]] = [
            [contender_cell(analysis, name), Number(rank, bold=rank == means.min())]
            for name, rank in means.items()
        ]
        caption = f"The mean rank of the medians over {cases} cases; 1 is best."
        yield Table(
            "ranks", caption, f"By {rank_test(analysis)}, {p_text(p)}.", ["Variant", "Mean rank"], rows
        )


def rank_test(analysis: Analysis) -> str:
    return "Friedman's test" if len(analysis.contenders) > 2 else "the sign test"


def speed(analysis: Analysis) -> Iterator[Table]:
    columns = {
        "target_db": ("Target (dB)", ".2f"),
        "success_rate": ("Success rate", ".0%"),
        "evaluations": ("Evaluations to target", ",.0f"),
    }
    note = "A dash means that most runs never reached the target. The equal cost is "
    if analysis.runs_users_python:
        columns["equal_cost"] = ("Equal evaluations", ",.0f")
        note += "the fewest evaluations of any variant; CPU time would measure the user's Python."
    else:
        columns |= {"cpu_seconds": ("Seconds to target", ".3f"), "equal_cost": ("Equal time (s)", ".2f")}
        note += "the CPU time of the quickest variant. Compare algorithm families by time."
    columns["equal_cost_db"] = ("Level then (dB)", ".2f")
    header, rows = of_runs(analysis, costs_to_target(analysis), columns)
    is_repeated = len(analysis.cases) == 1 or not fair_clock(analysis)  # by the standings, or the medians
    caption = "The median cost to reach the target, and the level at an equal cost."
    yield Table("speed", caption, note, header, rows, header[-2:] if is_repeated else [])


TABLES: tuple[Callable[[Analysis], Iterator[Table]], ...] = (
    claims_table, records_table, factors_table, comparison, standings_table, performance, moves, real_arrays,
    front_table, ranks, summary, pairwise, metrics, speed, parameters,
)  # fmt: skip
