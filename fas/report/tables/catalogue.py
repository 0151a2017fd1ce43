"""A study's tables. Each function yields one, or none if the study has nothing for it."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from fas.pattern.array import filled_array
from fas.pattern.bounds import chebyshev_bound_db
from fas.pattern.evaluation import evaluation_of
from fas.report.names import case_name, contender_name, with_minus_signs
from fas.report.tables.answers import factors_table, front_table, records_table, standings_table
from fas.report.tables.markup import Cell, Number, Table, table_of_runs
from fas.study.analysis.claims import claims
from fas.study.analysis.costs import costs_to_target
from fas.study.analysis.metrics import metric_pairs, metric_summary
from fas.study.analysis.runs import Analysis, label
from fas.study.analysis.statistics import TIE_DB, p_text

_INTERVAL = "The interval holds the true median with a chance of at least 95 %, and needs six runs."
_TESTS = (
    "Hodges–Lehmann shift with its 95 % interval, Vargha–Delaney A12 (the chance that a run of the "
    "variant ends lower), and Mann–Whitney p before and after Holm's correction within the case."
)


def claims_table(analysis: Analysis) -> Iterator[Table]:
    if rows := claims(analysis):
        caption = (
            "The paper's figures beside this study's median and range. The paper shows one run, so a figure "
            "counts as reproduced if it lies within that range. It does not define directivity."
        )
        yield Table(
            "claims",
            caption,
            ["Claim", "Paper", "This study", "Verdict"],
            [list(map(with_minus_signs, row)) for row in rows],
        )


def comparison(analysis: Analysis) -> Iterator[Table]:
    marks = {
        (row.case, row.contender): "*" if row.a12 > 0.5 else "†"
        for row in analysis.effects.itertuples()
        if row.significant
    }
    rows: list[list[Cell]] = [
        [
            case,
            *(
                Number(v, bold=v <= medians.min() + TIE_DB, mark=marks.get((case, k), ""))
                for k, v in medians.items()
            ),
        ]
        for case, medians in analysis.medians.iterrows()
    ]
    header = ["Case", *analysis.contenders]
    if len(rows) == 1:
        header, rows = (
            ["Variant", analysis.cases[0]],
            [[name, cell] for name, cell in zip(header[1:], rows[0][1:], strict=True)],
        )
    caption = (
        f"Median {analysis.level_name} in dB, the best in bold. Significantly lower (*) or higher (†) than "
        f"{contender_name(analysis, analysis.baseline)}: Mann–Whitney with Holm's correction, p < 0.05."
    )
    yield Table("comparison", caption, header, rows)


def performance(analysis: Analysis) -> Iterator[Table]:
    case = analysis.featured_case
    problem = analysis.problem(case)
    filled = evaluation_of(filled_array(problem))
    ports = filled.active
    figures = ["psll_db", "directivity_dbi", "beamwidth_u_deg", "beamwidth_v_deg"]

    def row(name: str, active: int, values: list[float], seconds: float) -> list[Cell]:
        return [
            name,
            Number(active, "d"),
            Number(100 * (1 - active / ports), ".0f"),
            *map(Number, [*values, seconds]),
        ]

    rows = [
        row("filled", ports, [*(getattr(filled, key) for key in figures), *filled.quiet_zones_db], np.nan)
    ]
    for name, runs in analysis.of(case).items():
        zones: Any = (
            np.median(analysis.per_run("quiet_zone_db", runs), axis=0) if filled.quiet_zones_db else []
        )
        values = [*runs[figures].median(), *zones[: len(filled.quiet_zones_db)]]
        rows.append(row(name, round(runs.ports_used.median()), values, runs.cpu_seconds.median()))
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
    yield Table(
        "performance",
        f"The rows give the filled array and each variant's medians on {case_name(analysis, case)}."
        + (" The filled array is scored without coupling." if problem.antenna.coupling else "")
        + (" With its equal weights, the filled array has a pencil beam." if problem.region.coverage else "")
        + (
            f" The Dolph–Chebyshev bound is {Number(bound).text} dB."
            if np.isfinite(bound := chebyshev_bound_db(problem))
            else ""
        ),
        [*header, "CPU time (s)"],
        rows,
    )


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
    medians = runs.groupby(["case", "contender"], sort=False)[list(columns)].median().reset_index()
    yield table_of_runs(
        "moves", "The medians of the level, and of what it takes from the start.", medians, columns
    )


def real_arrays(analysis: Analysis) -> Iterator[Table]:
    """What masks, coupling and `cuts` add, where a study uses them."""
    runs, columns = analysis.runs, {"psll_db": ("PSLL (dB)", ".2f")}
    if runs.margin_db.notna().any():
        columns["margin_db"] = ("Margin (dB)", ".2f")
    if runs.ripple_db.notna().any():
        columns["ripple_db"] = ("Ripple (dB)", ".2f")
        columns["least_directivity_dbi"] = ("Least directivity (dBi)", ".2f")
    if runs.realised_gain_dbi.notna().any():
        columns["ideal_psll_db"] = ("Without coupling (dB)", ".2f")
        columns["realised_gain_dbi"] = ("Realised gain (dBi)", ".2f")
        columns["active_reflection_db"] = ("Worst reflection (dB)", ".1f")
    if runs.problem.str.contains('"cuts": true').any():
        columns["whole_psll_db"] = ("Whole region (dB)", ".2f")
    if len(columns) > 1:
        medians = runs.groupby(["case", "contender"], sort=False)[list(columns)].median().reset_index()
        yield table_of_runs(
            "levels", "The medians of the level that was searched, and of those beside it.", medians, columns
        )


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
    caption = f"The final {analysis.level_name} of each variant. {_INTERVAL}"
    yield table_of_runs("summary", caption, analysis.summary, columns)


def pairwise(analysis: Analysis) -> Iterator[Table]:
    if len(analysis.pairs):
        yield _pairs_table("pairwise", _TESTS, analysis.pairs, "Shift (dB)", "+.2f")


def _pairs_table(name: str, caption: str, pairs: pd.DataFrame, shift: str, form: str) -> Table:
    columns = {
        "against": ("Against", ""),
        "shift_db": (shift, form),
        "shift_low_db": ("Interval from", form),
        "shift_high_db": ("Interval to", form),
        "a12": ("A12", ".2f"),
        "p": ("p", "p"),
        "p_holm": ("Holm p", "p"),
    }
    return table_of_runs(name, caption, pairs, columns)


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
        name, opening = metric.name.lower(), f"The metric {metric.title}."
        if len(rows := metric_summary(analysis, metric)):
            yield table_of_runs(f"summary_{name}", f"{opening} {_INTERVAL}", rows, columns)
        if len(pairs := metric_pairs(analysis, metric)):
            yield _pairs_table(f"pairwise_{name}", f"{opening} {_TESTS}", pairs, "Shift", "+#.3g")


def ranks(analysis: Analysis) -> Iterator[Table]:
    means, p, cases = analysis.ranking
    if np.isfinite(p):
        rows: list[list[Cell]] = [
            [name, Number(rank, bold=rank == means.min())] for name, rank in means.items()
        ]
        caption = (
            f"Mean rank of the medians over {cases} cases; 1 is best. {rank_test(analysis)}: {p_text(p)}."
        )
        yield Table("ranks", caption, ["Variant", "Mean rank"], rows)


def rank_test(analysis: Analysis) -> str:
    return "Friedman's test" if len(analysis.contenders) > 2 else "Sign test"


def speed(analysis: Analysis) -> Iterator[Table]:
    columns = {
        "target_db": ("Target (dB)", ".2f"),
        "success_rate": ("Success rate", ".0%"),
        "evaluations": ("Evaluations to target", ",.0f"),
    }
    caption = (
        "Median cost to reach the target (a dash if most runs never did), and the median level at equal "
    )
    if analysis.runs_users_python:
        columns["equal_cost"] = ("Equal evaluations", ",.0f")
        caption += "evaluations, the fewest of any variant. CPU time would measure the user's Python."
    else:
        columns |= {"cpu_seconds": ("Seconds to target", ".3f"), "equal_cost": ("Equal time (s)", ".2f")}
        caption += (
            "CPU time, that of the quickest variant. Compare algorithm families by time, not by evaluations."
        )
    columns["equal_cost_db"] = ("Level then (dB)", ".2f")
    yield table_of_runs("speed", caption, costs_to_target(analysis), columns)


def parameters(analysis: Analysis) -> Iterator[Table]:
    def shown(value: Any) -> str:
        text = label(value) if isinstance(value, str | float) else json.dumps(value)
        return text if len(text) < 200 else f"{text[:200]}…"

    given = analysis.settings["problem"]
    resolved = analysis.problem(analysis.featured_case).settings
    resolved = {} if analysis.named_cases else resolved
    settings = {
        key: resolved[key] for key in ("grid", "size", "spacing", "corners", "mainlobe") if key in resolved
    } | given
    rows: list[list[Cell]] = [["problem", key, shown(value)] for key, value in settings.items()]
    rows += [
        [name, key, shown(value)]
        for name, case in analysis.named_cases.items()
        for key, value in case.items()
    ]
    rows.append(["study", "seeds", str(analysis.seeds)])
    rows += [
        [name, key, shown(value)]
        for name in analysis.contenders
        for key, value in analysis.parameters(name).items()
    ]
    yield Table(
        "parameters",
        "Settings. Lengths are in wavelengths unless they name a unit.",
        ["Of", "Setting", "Value"],
        rows,
    )


TABLES: tuple[Callable[[Analysis], Iterator[Table]], ...] = (
    claims_table, records_table, factors_table, standings_table, comparison, performance, moves, real_arrays,
    front_table, ranks, summary, pairwise, metrics, speed, parameters,
)  # fmt: skip
