"""The paper's figures beside those of this study, with computed verdicts."""

from __future__ import annotations

import math
import statistics
from typing import NamedTuple

import numpy as np
import pandas as pd

from fas.model.problem import Problem
from fas.pattern.array import filled_array
from fas.pattern.evaluation import evaluation_of
from fas.pattern.field import sampled_level_db
from fas.search.registry import choose
from fas.study.analysis.runs import Analysis
from fas.study.analysis.statistics import ALPHA, can_reach_significance, compare, p_text

PAPER_PSLL_DB = -17.56
# The paper holds that such methods suit the choice of ports poorly.
SWARMS = {"gwo": "grey wolf", "cuckoo": "cuckoo search", "chicken": "chicken swarm", "pso": "particle swarm"}
_FILLED_PSLL_DB, _GAIN_DB, _SAVING_PERCENT = -13.15, 4.45, 88.0
_FILLED_DIRECTIVITY_DB, _THINNED_DIRECTIVITY_DB = 24.78, 23.35
_PAPER = Problem(grid="50x50", active=300, mainlobe="box")
_SAMPLES = 300  # of u and of v, in the paper
_ROUNDING = 0.02  # of a figure printed with two decimals
_COMPARABLE_WIDTH = 0.10


class Claim(NamedTuple):
    claim: str
    paper: str
    here: str
    verdict: str


def paper_runs(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """The default runs of CGA, IGA and the swarms on the paper's case; none without both GAs."""
    wanted = _PAPER.settings
    candidates = analysis.runs.case[(analysis.runs.grid == "50x50") & (analysis.runs.active == 300)].unique()
    for case in candidates:
        if {"mainlobe": "box"} | analysis.problem(case).settings | {"frequency": None} == wanted:
            found = {
                algorithm: runs
                for algorithm in ("cga", "iga", *SWARMS)
                for name, runs in analysis.of(case).items()
                if analysis.parameters(name)
                == {"algorithm": algorithm, **choose(algorithm, {}).parameters.in_use()}
            }
            return found if {"cga", "iga"} <= found.keys() else {}
    return {}


def claims(analysis: Analysis) -> list[Claim]:
    if not (runs := paper_runs(analysis)):
        return []
    cga, iga, everything = runs["cga"], runs["iga"], filled_array(_PAPER)
    filled, sampled_db = evaluation_of(everything), sampled_level_db(everything, _SAMPLES)
    widening = (iga.beamwidth_u_deg + iga.beamwidth_v_deg).median() / (2 * filled.beamwidth_u_deg) - 1
    saving = 100 * (1 - iga.active.iloc[0] / filled.active)
    return [
        _exact("PSLL, filled, the paper's sampling (dB)", _FILLED_PSLL_DB, sampled_db),
        _exact("PSLL, filled, true maximum (dB)", _FILLED_PSLL_DB, filled.psll_db),
        _one_run("PSLL, IGA (dB)", PAPER_PSLL_DB, iga.psll_db),
        _one_run("Gain of IGA over the filled array (dB)", _GAIN_DB, filled.psll_db - iga.psll_db),
        _one_run(
            "Gain of IGA over CGA (dB)", _GAIN_DB, np.subtract.outer(cga.psll_db.values, iga.psll_db.values)
        ),
        _ahead("IGA ends lower than CGA (dB)", iga.psll_db.values, cga.psll_db.values, "{:.2f}"),
        _ahead(
            "IGA converges faster (evaluations to CGA's median)",
            analysis.cost_to_reach(iga, "evaluations", cga.psll_db.median()),
            analysis.cost_to_reach(cga, "evaluations", cga.psll_db.median()),
            "{:,.0f}",
        ),
        _exact("Directivity, filled (dBi)", _FILLED_DIRECTIVITY_DB, filled.directivity_dbi),
        _one_run("Directivity, IGA (dBi)", _THINNED_DIRECTIVITY_DB, iga.directivity_dbi),
        _one_run(
            "Directivity lost (dB)",
            _FILLED_DIRECTIVITY_DB - _THINNED_DIRECTIVITY_DB,
            filled.directivity_dbi - iga.directivity_dbi,
        ),
        Claim(
            f"Beamwidth stays within {_COMPARABLE_WIDTH:.0%} of the filled array's",
            "comparable",
            f"{widening:+.1%}",
            "reproduced" if abs(widening) <= _COMPARABLE_WIDTH else "differs",
        ),
        _exact("Port saving (%)", _SAVING_PERCENT, saving),
        *(
            _ahead(
                f"IGA ends lower than {title} (dB)", iga.psll_db.values, runs[name].psll_db.values, "{:.2f}"
            )
            for name, title in SWARMS.items()
            if name in runs
        ),
    ]


def _exact(claim: str, paper: float, here: float) -> Claim:
    verdict = "reproduced" if abs(here - paper) <= _ROUNDING else f"differs by {abs(here - paper):.2f}"
    return Claim(claim, f"{paper:.2f}", f"{here:.2f}", verdict)


def _one_run(claim: str, paper: float, runs: np.ndarray) -> Claim:
    """The paper shows one run, so its figure is reproduced if it lies among ours."""
    low, median, high = np.percentile(runs, [0, 50, 100])
    among = low - _ROUNDING <= paper <= high + _ROUNDING
    verdict = "reproduced" if among else f"differs by {abs(median - paper):.2f}"
    return Claim(claim, f"{paper:.2f}", f"{median:.2f} ({low:.2f} to {high:.2f})", verdict)


def _ahead(claim: str, iga: np.ndarray, other: np.ndarray, form: str) -> Claim:
    test = compare(iga, other)
    medians = (np.median(x) if np.isfinite(x).all() else statistics.median_low(x) for x in (iga, other))
    here = " against ".join(form.format(median) if math.isfinite(median) else "never" for median in medians)
    if not can_reach_significance(min(len(iga), len(other)), 1):
        return Claim(claim, "yes", here, "too few seeds")
    verdict = "not shown" if test.p >= ALPHA else "reproduced" if test.a12 > 0.5 else "contradicted"
    return Claim(claim, "yes", here, f"{verdict} ({p_text(test.p)})")
