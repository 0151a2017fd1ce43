"""The paper's figures beside those of this study, with computed verdicts."""

from __future__ import annotations

import math
import statistics
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from fas.model.numpy_types import Floats
from fas.model.problem import Problem
from fas.pattern.array import filled_array
from fas.pattern.evaluation import evaluation_of
from fas.pattern.field import sampled_level_db
from fas.search.registry import choose
from fas.study.analysis.runs import Analysis
from fas.study.analysis.statistics import ALPHA, can_reach_significance, compare, p_text

PAPER = "Liang et al., “Peak Sidelobe Suppression in Planar Fluid Antenna Array”"
PAPER_PSLL_DB = -17.56
# The paper holds that such methods suit the choice of ports poorly.
SWARMS = {"gwo": "grey wolf", "cuckoo": "cuckoo search", "chicken": "chicken swarm"}
_FILLED_PSLL_DB, _GAIN_DB, _SAVING_PERCENT = -13.15, 4.45, 88.0
_FILLED_DIRECTIVITY_DB, _THINNED_DIRECTIVITY_DB = 24.78, 23.35
_PAPER = Problem(grid="50x50", active=300, mainlobe="box")
_SAMPLES = 300  # of u and of v, in the paper
_ROUNDING = 0.02  # of a figure printed with two decimals
_COMPARABLE_WIDTH = 0.10
_TOO_FEW = "too few seeds"


class Claim(NamedTuple):
    claim: str
    paper: str
    here: str
    verdict: str
    is_main: bool = False  # part of the paper's main result

    @property
    def holds(self) -> bool:
        return self.verdict.startswith("reproduced")

    @property
    def fails(self) -> bool:
        return self.verdict.startswith(("differs", "contradicted"))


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
    """Each statement of the paper once."""
    if not (runs := paper_runs(analysis)):
        return []
    cga, iga, everything = runs["cga"], runs["iga"], filled_array(_PAPER)
    filled = evaluation_of(everything)
    sampled = _exact("PSLL of the filled array (dB)", _FILLED_PSLL_DB, sampled_level_db(everything, _SAMPLES))
    widening = (iga.beamwidth_u_deg + iga.beamwidth_v_deg).median() / (2 * filled.beamwidth_u_deg) - 1
    costs = [analysis.cost_to_reach(each, "evaluations", cga.psll_db.median()) for each in (iga, cga)]
    return [
        sampled._replace(here=f"{sampled.here} sampled, {filled.psll_db:.2f} exact"),
        _one_run("PSLL of IGA (dB)", PAPER_PSLL_DB, iga.psll_db)._replace(is_main=True),
        _one_run("Gain of IGA over the filled array (dB)", _GAIN_DB, filled.psll_db - iga.psll_db),
        _one_run(
            "Gain of IGA over CGA (dB)", _GAIN_DB, np.subtract.outer(cga.psll_db.values, iga.psll_db.values)
        ),
        _ends_lower(analysis, iga, cga, "CGA")._replace(is_main=True),
        _ahead("IGA converges faster (evaluations to CGA's median)", costs[0], costs[1], "{:,.0f}"),
        Claim(
            f"Beamwidth stays within {100 * _COMPARABLE_WIDTH:.0f} % of the filled array's",
            "comparable",
            f"{100 * widening:+.1f} %",
            "reproduced" if abs(widening) <= _COMPARABLE_WIDTH else "differs",
        ),
        _directivities(filled.directivity_dbi, iga.directivity_dbi),
        _one_run(
            "Directivity lost (dB)",
            _FILLED_DIRECTIVITY_DB - _THINNED_DIRECTIVITY_DB,
            filled.directivity_dbi - iga.directivity_dbi,
        ),
        _exact("Ports saved (%)", _SAVING_PERCENT, 100 * (1 - iga.active.iloc[0] / filled.active)),
        *(_ends_lower(analysis, iga, runs[name], title) for name, title in SWARMS.items() if name in runs),
    ]


def _exact(claim: str, paper: float, here: float) -> Claim:
    verdict = "reproduced" if abs(here - paper) <= _ROUNDING else f"differs by {abs(here - paper):.2f}"
    return Claim(claim, f"{paper:.2f}", f"{here:.2f}", verdict)


def _one_run(claim: str, paper: float, runs: Floats) -> Claim:
    """The paper shows one run. Its figure is reproduced if it lies among ours.

    A few runs span little, so it differs only beyond the 95 % prediction interval for one more.
    """
    seeds, (low, median, high) = len(runs), np.percentile(runs, [0, 50, 100])
    if not can_reach_significance(seeds):
        verdict = _TOO_FEW
    elif low - _ROUNDING <= paper <= high + _ROUNDING:
        verdict = "reproduced"
    else:
        reach = stats.t.isf(ALPHA / 2, seeds - 1) * np.std(runs, ddof=1) * math.sqrt(1 + 1 / seeds)
        verdict = (
            f"differs by {abs(median - paper):.2f}" if abs(np.mean(runs) - paper) > reach else "not shown"
        )
    span = f" ({low:.2f} to {high:.2f})" if seeds > 1 else ""
    return Claim(claim, f"{paper:.2f}", f"{median:.2f}{span}", verdict)


def _directivities(filled_dbi: float, thinned_dbi: Floats) -> Claim:
    filled, thinned = (
        _exact("", _FILLED_DIRECTIVITY_DB, filled_dbi),
        _one_run("", _THINNED_DIRECTIVITY_DB, thinned_dbi),
    )
    return Claim(
        "Directivity, filled and thinned (dBi)",
        f"{filled.paper} and {thinned.paper}",
        f"{filled.here} and {np.median(thinned_dbi):.2f}",
        "differs" if filled.fails or thinned.fails else thinned.verdict,
    )


def _ends_lower(analysis: Analysis, iga: pd.DataFrame, other: pd.DataFrame, title: str) -> Claim:
    pair = analysis.pair(iga.case.iloc[0], iga.contender.iloc[0], other.contender.iloc[0])
    claim = f"IGA ends lower than {title} (dB)"
    return _ahead(claim, iga.psll_db.values, other.psll_db.values, "{:.2f}", max(pair.p_holm, default=None))


def _ahead(claim: str, iga: Floats, other: Floats, form: str, holm_p: float | None = None) -> Claim:
    test = compare(iga, other)
    medians = (np.median(x) if np.isfinite(x).all() else statistics.median_low(x) for x in (iga, other))
    here = " against ".join(form.format(median) if math.isfinite(median) else "never" for median in medians)
    if not can_reach_significance(len(iga)):
        return Claim(claim, "yes", here, _TOO_FEW)
    p, name = (test.p, "p") if holm_p is None else (holm_p, "Holm p")
    verdict = "not shown" if p >= ALPHA else "reproduced" if test.a12 > 0.5 else "contradicted"
    return Claim(claim, "yes", here, f"{verdict} ({p_text(p, name)})")
