"""A study with a user's metric and operator, and the front of the Cramér–Rao bound."""

import sys

import numpy as np
import pytest
from scipy import stats

import fas
from fas.report.build import build_report
from fas.study.analysis.fronts import with_accuracy_fronts
from fas.study.analysis.runs import Analysis
from fas.support.users_code import load
from tests.helpers import ROOT, study_in_process

MODULE = """
import fas, numpy as np
def spread(array, scale=1):
    assert isinstance(array, fas.Array)
    return scale * array.positions.std()
def nothing(array):
    return float("nan")
def roll(layout, problem, rng):
    return np.roll(layout, 1)
def broken(array):
    return 1 / (len(array.positions) - 17)
def vector(array):
    return array.positions[0]
"""
STUDY = """
grid: [6x6, 10x10]
active: 16
seeds: 6
variants:
  iga: {algorithm: iga, generations: 2, population: 10}
  own: {algorithm: iga, generations: [3, 9], population: 10, mutation: "measures:roll"}
metrics:
  Spread: {function: "measures:spread", scale: 1.0e-6, label: "Spread $x^$ <b>"}
  nothing: "measures:nothing"
"""


def run_with_module(folder, text):
    (folder / "measures.py").write_text(MODULE)
    return study_in_process(folder, text)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = run_with_module(folder := tmp_path_factory.mktemp("own"), STUDY)
    (folder / "measures.py").unlink()  # a stored study needs none of the user's code
    del sys.modules["measures"]
    return path


@pytest.fixture(scope="module")
def study(path):
    return fas.open_study(path)


def spreads(study, **selection):
    """From the layouts, at half a wavelength."""
    layouts = study.dataset.layout.sel(grid="10x10", active=16, **selection).values
    return np.array([1e-6 * (0.5 * (np.argwhere(layout) - 4.5)).std() for layout in layouts])


def test_a_metric_is_stored_summarised_and_tested(study):
    own, iga = spreads(study, variant="own", generations=9), spreads(study, variant="iga", generations=2)
    stored = study.dataset.Spread.sel(grid="10x10", active=16, variant="own", generations=9)
    assert stored.values == pytest.approx(own, rel=1e-9, abs=0)
    where = "Case == '10x10, M = 16' and Variant == 'own (generations 9)'"
    summary = study.table("summary_spread").query(where)[["Lowest", "Median", "Highest"]]
    assert summary.values[0] == pytest.approx([own.min(), np.median(own), own.max()], rel=1e-9, abs=0)
    pair = study.table("pairwise_spread").query(f"{where} and Against == 'iga'").iloc[0]
    assert pair["Shift"] == pytest.approx(np.median(np.subtract.outer(own, iga)), abs=2e-12)
    exact = stats.mannwhitneyu((1e12 * own).round(), (1e12 * iga).round(), method=stats.PermutationMethod())
    assert pair["p"] == pytest.approx(exact.pvalue, abs=0.01)
    strongest = study.table("factors_spread").iloc[0]  # the wider grid has 1.7 times the spread
    assert (strongest["Setting"], strongest["Share (%)"] > 80) == ("grid", True)
    assert "summary_nothing" not in study.table_names


def test_a_metric_is_drawn_against_each_swept_setting(study):
    assert [name for name in study.figure_names if "_vs_" in name and "psll" not in name] == [
        "spread_vs_generations",
        "spread_vs_grid",
    ]
    line = study.figure("spread_vs_grid").axes[0].lines[0]
    assert line.get_ydata()[1] == pytest.approx(
        np.median(spreads(study, variant="iga", generations=2)), abs=1e-15
    )


def test_a_users_python_is_compared_by_evaluations(study, path):
    findings = " ".join(build_report(path))
    assert "At an equal budget of 30 evaluations" in findings
    assert "CPU" not in findings and "could not be made" not in findings
    assert "convergence_cpu" not in study.figure_names
    assert set(study.table("speed")["Equal evaluations"]) == {30}
    assert "<b>" not in path.with_name("index.html").read_text().partition("Spread")[2][:20]
    assert study.result(variant="own").parameters["mutation"] == "measures:roll"


def test_the_front_of_the_bound_holds_the_runs_that_none_beats_in_both(study):
    runs = with_accuracy_fronts(Analysis(study.dataset))
    points = np.c_[1000 * np.sqrt((runs.crb_u + runs.crb_v) / 2), runs.psll_db].round(3)
    unbeaten = {tuple(a) for a in points if not any((b <= a).all() and (b < a).any() for b in points)}
    assert set(map(tuple, points[runs.on_front])) == unbeaten
    assert "front_crb" in study.figure_names


def test_a_sweep_of_the_count_alone_gives_no_front_of_the_bound(tmp_path):
    path = study_in_process(
        tmp_path, "grid: 8x8\nactive: [12, 20]\nseeds: 3\nvariants: {iga: {generations: 2}}"
    )
    assert with_accuracy_fronts(Analysis(fas.open_study(path).dataset)) is None


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (
            "broken",
            r"active 17, variant iga, seed 0: measures:broken failed: ZeroDivisionError.*measures.py, line",
        ),
        ("vector", "active 16, variant iga, seed 0: measures:vector returned array.*one finite real number"),
    ],
)
def test_an_error_names_the_metric_and_the_run(tmp_path, function, message):
    text = "grid: 8x8\nactive: [16, 17]\nseeds: 1\nvariants: {iga: {generations: 1}}\n"
    with pytest.raises(fas.InputError, match=f"metric odd, on the run of grid 8x8, {message}"):
        run_with_module(tmp_path, text + f"metrics: {{odd: 'measures:{function}'}}")


def test_the_examples_sinr_is_that_of_a_uniform_line():
    sinr_db = load("sinr:sinr_db", ROOT / "config/examples", "function")
    line = fas.Array(np.ones((8, 1)), fas.Grid(8, 1), beams=(20, 0))
    phase = np.pi * (np.sin(np.radians(50)) - np.sin(np.radians(20)))
    leak = (np.sin(4 * phase) / np.sin(phase / 2)) ** 2
    assert sinr_db(line, 3, [[50, 0, 10]]) == pytest.approx(10 * np.log10(10**0.3 * 64 / (10 * leak + 8)))
