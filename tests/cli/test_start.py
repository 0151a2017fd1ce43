"""A start's moves on their way through the commands, files and studies."""

import json

import numpy as np
import pytest
import xarray as xr

import fas
from fas.report.build import build_report
from tests import reference
from tests.helpers import in_process, random_layout, study_in_process

LAYOUT = random_layout((10, 10), 30, seed=3)
POINTS = fas.Grid(10, 10).positions[LAYOUT.ravel()].tolist()


def optimized(*arguments):
    return json.loads(in_process("optimize", *arguments, "--steps", 200, "--json").stdout)


@pytest.fixture(autouse=True)
def mask(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("mask.csv", LAYOUT, "%d", ",")


def test_the_moves_lead_from_the_start_to_the_result_and_are_stored():
    dead = LAYOUT & (np.cumsum(LAYOUT).reshape(10, 10) <= 2)
    np.savetxt("dead.csv", dead, "%d", ",")
    printed = optimized("--start", "mask.csv", "--forced-off", "dead.csv", "--moves", 5, "--out", "run.nc")
    origins, targets = ([move[key] for move in printed["moves"]] for key in ("from", "to"))
    assert sorted([each for each in POINTS if each not in origins] + targets) == sorted(printed["positions"])
    assert POINTS[0] in origins
    assert POINTS[1] in origins
    travels = np.hypot(*np.subtract(targets, origins).T)
    figures = {"moves_made": len(travels), "longest_travel": travels.max(), "total_travel": travels.sum()}
    stored = xr.load_dataset("run.nc")
    assert {key: printed[key] for key in figures} == pytest.approx(figures)
    assert {key: float(stored[key]) for key in figures} == pytest.approx(figures)
    assert (stored.move_from.values.tolist(), stored.move_to.values.tolist()) == (origins, targets)
    # As a start, the result brings its dead ports but not its limit.
    again = optimized("--start", "run.nc")
    assert len(again["moves"]) > 5
    assert POINTS[0] not in again["positions"]


def test_ports_that_are_added_or_left_over():
    more = optimized("--start", "mask.csv", "--active", 32, "--moves", 2)
    assert [move["from"] for move in more["moves"]] == [None, None]
    fewer = optimized("--start", "mask.csv", "--active", 27, "--moves", 0)
    assert (fewer["moves"], sorted(fewer["switched_off"] + fewer["positions"])) == ([], POINTS)
    text = in_process("optimize", "--start", "mask.csv", "--active", 29, "--moves", 1, "--steps", 99).stdout
    assert (text.count("→ ("), text.count("→ switch off")) == (1, 1)


def test_a_files_taper_is_fitted_anew_once_ports_move():
    table = np.c_[POINTS, np.linspace(0.5, 1, 30)]
    np.savetxt("taper.csv", table, "%g", ",", header="x (λ),y (λ),amplitude", comments="")
    printed = optimized("--start", "taper.csv", "--moves", 2, "--grid", "10x10", "--corners")
    assert printed["psll_db"] < reference.psll(table[:, :2], (0.2, 0.2), drive=table[:, 2]) - 1
    assert printed["taper_efficiency"] < 1


def test_the_plot_has_an_arrow_for_each_move():
    result = fas.optimize(fas.Problem(start=LAYOUT, moves=3), steps=200)
    figure = fas.plot(result)
    (arrows,) = (each for each in figure.axes[0].collections if hasattr(each, "U"))
    np.testing.assert_allclose(np.c_[arrows.X + arrows.U, arrows.Y + arrows.V], result.moves.targets)


def test_a_study_draws_what_each_move_buys_and_follows_the_starts_content(tmp_path):
    text = "start: mask.csv\nmoves: [0, 2, 8]\ntravel: [0.5, none]\nseeds: 1\n"
    path = study_in_process(tmp_path, text := text + "variants: {auto: {algorithm: auto, steps: 300}}\n")
    study = xr.load_dataset(path).squeeze()
    assert (study.psll_db.diff("moves") < 0).all()
    assert study.psll_db.sel(moves=0).values == pytest.approx(reference.grid_psll(LAYOUT), abs=0.01)
    assert (study.moves_made <= study.moves).all()
    assert study.longest_travel.sel(travel="0.5").values.tolist() == [0, 0.5, 0.5]
    assert not [sentence for sentence in build_report(path) if "could not be made" in sentence]
    for name in ("figures/psll_vs_moves.png", "figures/psll_vs_travel.png", "tables/moves.csv"):
        assert (path.parent / name).exists()
    np.savetxt("mask.csv", LAYOUT[::-1], "%d", ",")
    other = xr.load_dataset(study_in_process(tmp_path, text))
    assert not set(other.run_ids.split()) & set(study.run_ids.split())
