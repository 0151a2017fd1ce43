"""A study's dataset as tables of runs and statistics, each computed once."""

from __future__ import annotations

import json
from collections.abc import Collection
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from fas.formats.stored.contents import as_stored_run, level_db, ranking_db, stored_array, stored_problem
from fas.formats.stored.netcdf import VARIABLES
from fas.model.numpy_types import Floats
from fas.model.problem import Problem
from fas.pattern.array import Array
from fas.search.genetic.parameters import OPERATORS
from fas.study.analysis.factors import Term, factor_shares
from fas.study.analysis.statistics import ALPHA, Comparison, compare, holm, rank_across_cases, summarise
from fas.support.users_code import is_function

OF_THE_ARRAY = ("grid", "size", "active", "fill")  # a case's name opens with these, swept or not
_ALL_PAIRS_UP_TO = 20  # contenders; with more, each meets only the baseline and the best
_MANY_CASES = 5
FLOOR_DB = -200.0  # a perfect null reads −inf, which no statistic takes


class Measure(NamedTuple):
    """What a figure or table shows of each run: its level, or a user's metric."""

    column: str  # of `Analysis.runs`
    name: str  # in file names
    title: str
    axis_title: str


class Analysis:
    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset = dataset
        self.settings: dict[str, Any] = json.loads(dataset.attrs["settings"])
        self.dimensions = [str(name) for name in dataset.psll_db.dims]
        scalars = [name for name, (dimensions, _, _) in VARIABLES.items() if not dimensions]
        described = [name for name in ("contender", "problem", "parameters", "fill") if name in dataset]
        levels = {"level_db": level_db(dataset).clip(min=FLOOR_DB), "ranking_db": ranking_db(dataset)}
        self.metrics = [
            Measure(f"metric {name}", name, dataset[name].long_name, dataset[name].long_name)
            for name in self.settings.get("metrics", {})
        ]
        levels |= {metric.column: dataset[metric.name] for metric in self.metrics}
        runs = dataset[scalars + described].assign(levels).to_dataframe(self.dimensions).reset_index()
        runs = runs.rename(columns={"case": "named"})
        runs["cell"] = np.arange(len(runs))
        runs = runs[runs.objective_db.notna()].copy()
        self.named_cases: dict[str, dict[str, Any]] = self.settings["cases"]
        # The dataset keeps a size on the grid's dimension, and a fill fraction on that of M.
        as_given = {kept: given for kept, given in (("grid", "size"), ("active", "fill")) if given in runs}
        own = [
            as_given.get(name, name)
            for name in self.settings["case_dimensions"]
            if not (self.named_cases and name in ("grid", "active", "case"))
        ]
        self.case_axes = [name for name in own if runs[name].nunique() > 1]
        runs["case"] = self._case_names(runs)
        runs = (
            runs.sort_values(
                "named", key=lambda names: names.map(list(self.named_cases).index), kind="stable"
            )
            if self.named_cases
            else runs
        )
        self.runs = runs.drop_duplicates(["case", "contender", "seed"]).reset_index(drop=True)
        self.cases: list[str] = list(self.runs.case.unique())
        self.seeds: int = self.runs.seed.nunique()
        self._first_of_contender = self.runs.drop_duplicates("contender").set_index("contender")
        self._first_of_case = self.runs.drop_duplicates("case").set_index("case")
        self.contenders: list[str] = [
            c for c in self.settings["contenders"] if c in self._first_of_contender.index
        ]
        self.variant_of: dict[str, str] = self._first_of_contender.variant.loc[self.contenders].to_dict()
        self.variants: list[str] = list(dict.fromkeys(self.variant_of.values()))
        # For each swept parameter, the variants that sweep it.
        self.parameter_axes: dict[str, list[str]] = {}
        for axis in self.dimensions[len(self.settings["case_dimensions"]) : -2]:
            counts = self._first_of_contender.groupby("variant", sort=False)[axis].nunique()
            if counts.max() > 1:
                self.parameter_axes[axis] = list(counts.index[counts > 1])
        # The grid and M can also vary because they follow from another setting, such as a file of ports.
        listed = [axis for axis in self.case_axes if isinstance(self.settings["problem"].get(axis), list)]
        self.swept = [*listed, *self.parameter_axes]
        self.case_factors = [*(["named"] if len(self.named_cases) > 1 else []), *listed]  # columns of `runs`
        self._groups = dict(iter(self.runs.groupby(["case", "contender"], sort=False)))
        self._values: dict[str, list[Any]] = {}
        self._tables: dict[str, pd.DataFrame] = {}
        self.level_name = "PSLL with quiet zones" if "quiet_zone_db" in dataset else "PSLL"
        if self.runs.margin_db.notna().any():
            self.level_name = "PSLL over the envelope"
        self.level = Measure("level_db", "psll", self.level_name, f"{self.level_name} (dB)")

    def _case_names(self, runs: pd.DataFrame) -> list[str]:
        extra = [name for name in self.case_axes if name not in OF_THE_ARRAY]
        unit = " λ" if "size" in self.settings["problem"] else ""
        arrays = [
            f"{grid}{unit if grid[-1].isdigit() else ''}, M = {active}"
            for grid, active in zip(runs.grid, runs.active, strict=True)
        ]
        details = [[f"{key} {label(value)}" for value in runs[key]] for key in extra]
        return list(map(", ".join, zip(runs.named if self.named_cases else arrays, *details, strict=True)))

    def of(self, case: str) -> dict[str, pd.DataFrame]:
        """The runs of each contender in a case."""
        return {name: self._groups[case, name] for name in self.contenders if (case, name) in self._groups}

    def first_run(self, case: str) -> pd.Series:
        return self._first_of_case.loc[case]

    def problem(self, case: str) -> Problem:
        return stored_problem(self.first_run(case).problem)

    def parameters(self, contender: str) -> dict[str, Any]:
        return json.loads(self._first_of_contender.parameters[contender])

    def values(self, axis: str) -> list[Any]:
        """Those of a swept setting that ran: rising if they are numbers, and else as listed."""
        if axis not in self._values:
            present = set(self.runs[axis])
            if self.runs[axis].dtype.kind in "if":
                self._values[axis] = sorted(present)
            else:
                listed = self.named_cases if axis == "named" else self.dataset[axis].values.tolist()
                self._values[axis] = [value for value in listed if value in present]
        return self._values[axis]

    def values_among(self, runs: pd.DataFrame, axis: str) -> list[Any]:
        present = set(runs[axis])
        return [value for value in self.values(axis) if value in present]

    def contenders_of(self, variant: str) -> list[str]:
        return [name for name in self.contenders if self.variant_of[name] == variant]

    def parameters_swept_by(self, variant: str) -> list[str]:
        return [axis for axis, variants in self.parameter_axes.items() if variant in variants]

    def swept_values(self, contender: str) -> dict[str, Any]:
        own = self.parameters_swept_by(self.variant_of[contender])
        return {axis: self._first_of_contender[axis][contender] for axis in own}

    def best_of(self, variant: str) -> str:
        """Its contender with the lowest median on the featured case."""
        medians = self.medians.loc[self.featured_case, self.contenders_of(variant)]
        return str(medians.fillna(np.inf).idxmin())

    def section(self, variant: str, free: Collection[str]) -> tuple[pd.DataFrame, dict[str, Any]]:
        """A variant's runs along the `free` settings, and the values at which the others are held.

        Those are the featured case's, and those of the variant's best contender on it.
        """
        featured = self.first_run(self.featured_case)
        point = {axis: featured[axis] for axis in self.case_factors}
        point |= self.swept_values(self.best_of(variant))
        held = {axis: value for axis, value in point.items() if axis not in free}
        runs = self.runs[self.runs.variant == variant]
        for axis, value in held.items():
            runs = runs[runs[axis] == value]
        return runs, held

    def per_run(self, variable: str, runs: pd.DataFrame) -> np.ndarray:
        """A variable with dimensions of its own, with one row for each of `runs`."""
        values = self.dataset[variable].values
        return values.reshape(-1, *values.shape[len(self.dimensions) :])[runs.cell.to_numpy()]

    def best_array(self, runs: pd.DataFrame) -> tuple[pd.Series, Array]:
        """The best of these runs, and its array."""
        best = runs.loc[runs.ranking_db.idxmin()]
        place = np.unravel_index(best.cell, self.dataset.psll_db.shape)
        return best, stored_array(
            as_stored_run(self.dataset.isel(dict(zip(self.dimensions, place, strict=True))))
        )

    def best_so_far(self, runs: pd.DataFrame, clock: str, times: Floats) -> Floats:
        """(run, time): the level held at each time on `clock`; NaN before a run's first record."""
        levels = np.full((len(runs), len(times)), np.nan)
        histories = zip(
            self.per_run(f"history_{clock}", runs), self.per_run("history_best_db", runs), strict=True
        )
        for row, (ticks, best) in zip(levels, histories, strict=True):
            passed = np.searchsorted(ticks[~np.isnan(ticks)], times, side="right")
            row[passed > 0] = np.clip(best[passed[passed > 0] - 1], FLOOR_DB, max(runs.level_db.max(), 0))
        return levels

    def cost_to_reach(self, runs: pd.DataFrame, clock: str, target_db: float | Floats) -> Floats:
        """For each run, the time on `clock` at which it first met the target, or its own; inf if never."""
        met = self.per_run("history_best_db", runs) <= target_db + 1e-3
        return np.where(met, self.per_run(f"history_{clock}", runs), np.inf).min(axis=1)

    @cached_property
    def algorithms(self) -> dict[str, str]:
        """That of each variant."""
        return {variant: self.parameters(name)["algorithm"] for name, variant in self.variant_of.items()}

    @cached_property
    def is_one_family(self) -> bool:
        """Whether all contenders mean the same by an evaluation."""
        have_generations = all("generations" in self.parameters(name) for name in self.contenders)
        return have_generations or len(set(self.algorithms.values())) == 1

    @cached_property
    def runs_users_python(self) -> bool:
        """Then CPU time measures the language rather than the method."""
        named = (
            self.parameters(name).get(key) for name in self.contenders for key in ("algorithm", *OPERATORS)
        )
        return any(is_function(each) and not str(each).startswith("niapy:") for each in named)

    @cached_property
    def is_benchmark(self) -> bool:
        """Whether enough contenders share enough cases for their mean ranks to say much."""
        return len(self.contenders) >= 3 and len(self.medians.dropna()) >= _MANY_CASES

    @cached_property
    def baseline(self) -> str:
        """Of a variant that sweeps, the best contender, since its first is an accident of the listing."""
        variant = self.settings["baseline"]
        return self.best_of(variant if variant in self.variants else self.variants[0])

    @cached_property
    def featured_case(self) -> str:
        """The case that single-case figures show: by default, that with the most ports."""
        if chosen := self.settings["featured"]:
            runs = self.runs.rename(columns={"case": "whole name", "named": "case"})
            fits = np.logical_and.reduce(
                [runs[key].map(label) == label(value) for key, value in chosen.items()]
            )
            if fits.any():
                return str(self.runs.case[fits].iloc[0])
        active = self._first_of_case.active

        def weight(case: str) -> tuple[int, int]:
            ports = self.problem(case).ports
            return 0 if ports.is_free else int(ports.aperture.sum()), len(self.of(case))

        return max(reversed(active.index[active == active.max()]), key=weight)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each case and contender."""
        medians = [
            "psll_db",
            "directivity_dbi",
            "beamwidth_u_deg",
            "beamwidth_v_deg",
            "evaluations",
            "cpu_seconds",
        ]
        groups = self.runs.groupby(["case", "contender"], sort=False)
        spread = pd.DataFrame(
            [summarise(runs.level_db) for runs in self._groups.values()], groups.size().index
        )
        order = [(case, name) for case in self.cases for name in self.of(case)]
        return spread.join(groups[medians].median()).loc[order].reset_index()

    def table_of(self, column: str) -> pd.DataFrame:
        """A column of `summary`, as cases × contenders."""
        if column not in self._tables:
            table = self.summary.pivot(index="case", columns="contender", values=column)
            self._tables[column] = table.loc[self.cases, self.contenders]
        return self._tables[column]

    @property
    def medians(self) -> pd.DataFrame:
        return self.table_of("median_db")

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Each pair of contenders in each case, the baseline always second. Holm's family is the case."""
        rows = []
        for case in self.cases:
            runs, anchors = self.of(case), {self.baseline, self.medians.loc[case].idxmin()}
            names = sorted(runs, key=lambda name: name != self.baseline)
            chosen = [p for p in combinations(names, 2) if len(names) <= _ALL_PAIRS_UP_TO or anchors & set(p)]
            tests = [compare(runs[first].level_db, runs[second].level_db) for second, first in chosen]
            for (second, first), test, p in zip(chosen, tests, holm([test.p for test in tests]), strict=True):
                rows.append((case, first, second, *test, p, p < ALPHA))
        return pd.DataFrame(
            rows, columns=["case", "contender", "against", *Comparison._fields, "p_holm", "significant"]
        )

    def pair(self, case: str, one: str, other: str) -> pd.DataFrame:
        """The row of `pairs` for these two, in either order; none if they did not meet."""
        rows = self.pairs[self.pairs.case == case]
        return rows[rows.contender.isin([one, other]) & rows.against.isin([one, other])]

    @cached_property
    def effects(self) -> pd.DataFrame:
        return self.pairs[self.pairs.against == self.baseline]

    @cached_property
    def ranking(self) -> tuple[pd.Series, float, int]:
        """Mean ranks, best first; their p; and the number of cases, those that every contender ran."""
        complete = self.medians.dropna()
        if complete.empty:
            return pd.Series(dtype=float), np.nan, 0
        ranks, p = rank_across_cases(complete.to_numpy())
        if self.seeds == 1 and len(complete) < _MANY_CASES:  # too few cases to stand in for the seeds
            p = np.nan
        return pd.Series(ranks, self.contenders).sort_values(kind="stable"), p, len(complete)

    @cached_property
    def factors(self) -> pd.DataFrame:
        return self.factors_of(self.runs.level_db)

    def factors_of(self, values: pd.Series) -> pd.DataFrame:
        """The table of `factor_shares`, for a value of each run. It needs a swept setting."""
        levels = self.runs.assign(level_db=values).pivot(
            index=["case", "contender"], columns="seed", values="level_db"
        )
        cells = self.runs.drop_duplicates(["case", "contender"]).set_index(["case", "contender"])
        cells = cells.loc[levels.index, [*self.case_factors, "variant", *self.parameter_axes]]
        for axis, variants in self.parameter_axes.items():
            cells[axis] = cells[axis].astype(object).where(cells.variant.isin(variants))
        return factor_shares(cells, levels.to_numpy(), self.parameter_axes)

    @cached_property
    def shares(self) -> dict[Term, float]:
        return dict(zip(self.factors.term, self.factors.share, strict=True))

    def by_strength(self, axes: Collection[str]) -> list[str]:
        """These swept settings, that with the largest share of the variation first."""
        return sorted(axes, key=lambda axis: -self.shares.get((axis,), 0))


def label(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def wider_beamwidth_deg(runs: pd.DataFrame) -> pd.Series:
    """Of each run's two planes."""
    return runs[["beamwidth_u_deg", "beamwidth_v_deg"]].max(axis=1)


def root_crb(runs: pd.DataFrame) -> pd.Series:
    """In thousandths of u: the root of the mean Cramér–Rao bound over those of u and v that have one."""
    return 1000 * runs[["crb_u", "crb_v"]].replace(np.inf, np.nan).mean(axis=1) ** 0.5
