"""A study from Python."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import fas
from fas.report.build import build_report
from tests import reference
from tests.helpers import ROOT, study_in_process

STORED = ROOT / "tests/formats/stored"
STUDY = """
grid: [6x6, 8x6]
fill: [0.3, 0.4]
seeds: 3
variants:
  iga: {generations: [2, 4], population: 8}
  auto: {steps: 40}
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    build_report(path := study_in_process(tmp_path_factory.mktemp("study"), STUDY))
    return path.parent


@pytest.fixture(scope="module")
def study(folder):
    return fas.open_study(folder)


def test_every_table_holds_the_numbers_of_its_file(study, folder):
    assert set(study.table_names) == {path.stem for path in folder.glob("tables/*.csv")}
    for name in study.table_names:
        written = pd.read_csv(folder / "tables" / f"{name}.csv", encoding="utf-8-sig")
        pd.testing.assert_frame_equal(study.table(name), written, check_dtype=False)
    summary = study.table("summary").set_index(["Case", "Variant"])
    levels = study.dataset.psll_db.sel(grid="8x6", active=14, variant="auto", generations=2)
    assert summary.loc[("8x6, M = 14", "auto"), "Median (dB)"] == np.median(levels)
    assert all(dtype.kind in "if" for dtype in summary.drop(columns="Label").dtypes)


def test_every_figure_is_drawn_afresh(study, folder):
    first = study.figure("convergence")
    first.axes[0].set_title("mine")
    assert isinstance(first, Figure)
    assert study.figure("convergence").axes[0].get_title() != "mine"
    assert set(study.figure_names) == {path.stem for path in folder.glob("figures/*.png")}


def test_a_run_is_that_of_its_own_file(study, folder):
    files = [fas.load(path) for path in folder.parent.glob("runs/*/seed-1.nc")]
    assert len(files) == 12
    for own in files:
        variant = {"variant": "iga", "generations": own.parameters.get("generations")}
        variant = variant if own.algorithm == "iga" else {"variant": "auto"}
        found = study.result(grid=str(own.problem.grid), active=own.active, seed=1, **variant)
        assert (repr(found), found.parameters) == (repr(own), own.parameters)
        assert (found.layout.tolist(), found.history.tobytes()) == (
            own.layout.tolist(),
            own.history.tobytes(),
        )


def test_the_best_of_those_selected_is_given(study):
    levels = study.dataset.psll_db
    assert study.result().psll_db == levels.min()
    assert study.result(variant="iga", seed=2).psll_db == levels.sel(variant="iga", seed=2).min()
    assert study.result(grid="8x6", fill=0.4).active == 19


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda study: study.table("sumary"), "did you mean 'summary'"),
        (lambda study: study.figure("convergance"), "did you mean 'convergence'"),
        (lambda study: study.result(varient="iga"), "did you mean 'variant'"),
        (lambda study: study.result(seed=7), "no seed '7': use one of: 0, 1, 2"),
        (lambda study: study.result(grid="6x6", active=19), "no run for grid=6x6, active=19"),
        (
            lambda _: fas.read_layout(STORED / "study-v1.nc", select="seed=0,seed=1"),
            "no run for seed=0, seed=1",
        ),
        (lambda _: fas.open_study(STORED / "run-v1.nc"), "fas.load"),
        (lambda _: fas.open_study(ROOT / "config/paper.yaml"), "fas.run_study"),
        (lambda _: fas.run_study(ROOT / "config/config.yaml"), "lists 3 studies"),
        (lambda _: fas.run_study(ROOT / "config/paper.yaml", cores=0), "cores = 0"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(study, ask, message):
    with pytest.raises(fas.InputError, match=message):
        ask(study)


@pytest.mark.parametrize(
    ("version", "selection", "half_widths"),
    [
        (1, {"grid": "8x6"}, (1 / 4, 1 / 3)),
        (2, {"case": "free"}, (1 / 3.5, 1 / 2.5)),
        (3, {"case": "free"}, (0.35, 0.35)),
    ],
)
def test_a_study_of_every_format_version_opens(version, selection, half_widths):
    old = fas.open_study(STORED / f"study-v{version}.nc")
    best = old.result(**selection)
    expected = reference.psll(best.positions, half_widths, drive=best.weights)
    assert best.psll_db == pytest.approx(expected, abs=0.01)
    assert old.table("summary")["Best (dB)"].sub(expected).abs().min() < 0.01


@pytest.mark.workflow
def test_a_study_that_cannot_run_raises(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.yaml").write_text("grid: 4x4\nactive: 99\nvariants: [iga]\n")
    with pytest.raises(fas.InputError, match=r"mine.yaml, line 2: .*99"):
        fas.run_study("mine.yaml")


@pytest.mark.workflow
def test_a_failed_job_raises_and_names_the_log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "broken.py").write_text("def search(problem, objective, rng):\n    return 1 / 0\n")
    (tmp_path / "mine.yaml").write_text("grid: 4x4\nactive: 6\nseeds: 1\nvariants: {mine: 'broken:search'}\n")
    with pytest.raises(fas.InputError, match=r"snakemake\.log.*ZeroDivisionError"):
        fas.run_study("mine.yaml", cores=1)
