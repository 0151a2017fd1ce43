import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fas
from fas.formats.stored.netcdf import read_study
from fas.study.analysis.claims import claims
from fas.study.analysis.fronts import front
from fas.study.analysis.runs import Analysis
from tests.helpers import study_in_process

STUDY = """
grid: [6x6, 10x8]
active: [12, 40]
scan: [0, 30]
seeds: [3, 11]
skip_impossible: true
variants:
  a much longer name: {algorithm: cga, generations: 4, population: 10}
  iga: {algorithm: iga, generations: 6, population: 10, tournament_size: [2, 5]}
"""


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return study_in_process(tmp_path_factory.mktemp("study"), STUDY)


def test_each_swept_setting_adds_a_dimension(path):
    study = xr.load_dataset(path)
    assert study.psll_db.dims == ("grid", "active", "scan", "tournament_size", "variant", "seed")
    assert (study.seed.dtype.kind, study.variant.values[0]) == ("i", "a much longer name")
    assert study.psll_db.sel(grid="6x6", active=40).isnull().all()
    assert study.psll_db.sel(grid="10x8").notnull().all()


def test_a_cell_is_the_run_that_optimize_gives(path):
    cell = xr.load_dataset(path).sel(
        grid="6x6", active=12, scan=30, tournament_size=5, variant="iga", seed=11
    )
    result = fas.optimize(
        fas.Problem("6x6", 12, scan=30), "iga", seed=11, generations=6, population=10, tournament_size=5
    )
    assert (cell.psll_db, cell.evaluations) == (result.psll_db, 70)
    assert (cell.layout == np.pad(result.layout, ((0, 4), (0, 2)))).all()
    assert cell.history_mean_db.values.tolist() == result.history.mean_db.tolist()


def test_a_run_that_spans_a_dimension_counts_once(path):
    analysis = Analysis(read_study(path))
    assert (len(analysis.cases), len(analysis.contenders), set(analysis.summary.runs)) == (6, 3, {2})


def test_cost_to_reach_and_level_held(path):
    analysis = Analysis(read_study(path))
    runs = analysis.of(analysis.cases[0])["iga (tournament_size 2)"].iloc[:1]
    best = analysis.per_run("history_best_db", runs)[0]
    assert analysis.cost_to_reach(runs, "evaluations", best[-1]) == [
        10 * (1 + np.argmax(best <= best[-1] + 1e-3))
    ]
    assert analysis.cost_to_reach(runs, "evaluations", -99) == [np.inf]
    held = analysis.best_so_far(runs, "evaluations", np.array([9, 10, 39, 500]))
    np.testing.assert_equal(held[0], [np.nan, best[0], best[2], best[-1]])


def test_ports_from_a_file_and_fill(tmp_path):
    points = np.random.default_rng(0).uniform(0, 400, (40, 2))
    np.savetxt(tmp_path / "sites.csv", points, delimiter=",", header="x (mm),y (mm)")
    text = "ports: sites.csv\nfrequency: 3 GHz\nfill: [0.25, 0.5]\nseeds: 1\nvariants: {tabu: {steps: 50}}"
    design = fas.read_layout(study_in_process(tmp_path, text), select="active=10")
    np.testing.assert_allclose(design.grid.positions, points * 3e6 / 299_792_458)
    assert design.layout.sum() == 10


def test_verdicts_follow_the_runs(tmp_path):
    study = read_study(study_in_process(tmp_path, "grid: 50x50\nactive: 300\nseeds: 4\nvariants: [cga, iga]"))

    def verdicts(cga, iga):
        study.psll_db[0, 0] = np.array([cga, iga])[:, None] + [-0.1, 0, 0.05, 0.1]
        return {claim.claim: claim.verdict for claim in claims(Analysis(study))}

    as_published, reversed_order = verdicts(-13.11, -17.56), verdicts(-19, -18)
    for claim in ("PSLL of IGA (dB)", "Gain of IGA over CGA (dB)", "IGA ends lower than CGA (dB)"):
        assert as_published[claim].startswith("reproduced")
        assert reversed_order[claim].startswith(("differs", "contradicted"))
    assert as_published["Directivity, filled and thinned (dBi)"] == "differs"
    assert as_published["PSLL of the filled array (dB)"] == "reproduced"


def test_a_sweep_of_the_pitch_down_to_free_ports(tmp_path):
    text = "size: 3x3\nspacing: [0.5, 0.25, free]\nactive: 12\nmin_distance: 0.5\n"
    text += "seeds: 1\nskip_impossible: true\n"
    path = study_in_process(tmp_path, text + "variants: {auto: {steps: 300}, iga: {generations: 2}}")
    cells = xr.load_dataset(path).sel(grid="3x3", active=12, seed=0)
    assert cells.psll_db.notnull().values.tolist() == [[True, True], [True, True], [True, False]]
    result = fas.optimize(fas.Problem(size="3x3", spacing="free", active=12, min_distance=0.5), steps=300)
    assert (cells.positions.sel(spacing="free", variant="auto") == result.positions).all()


def test_the_front_keeps_the_runs_that_none_beats():
    runs = pd.DataFrame({"level_db": [-10, -12, -11, -12, -15], "width_deg": [5, 6, 7, 6, 9]})
    assert front(runs, ["width_deg"]).tolist() == [True, True, False, False, True]
