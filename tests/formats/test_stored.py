"""stored/ has samples of each format version. Every release must open them; never write them again."""

import shutil
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

import fas
from fas.formats.stored.netcdf import VARIABLES, read_run, read_study
from fas.study.analysis.runs import Analysis
from tests import reference
from tests.helpers import run as run_command

STORED = Path(__file__).parent / "stored"


def test_a_version_1_run_opens_whole():
    design, run = fas.read_layout(STORED / "run-v1.nc"), read_run(STORED / "run-v1.nc")
    assert (design.grid, design.layout.sum(), design.region["scan"], design.frequency_hz) == (
        fas.Grid(8, 6),
        16,
        20,
        3.5e9,
    )
    assert run.values["psll_db"] == pytest.approx(reference.grid_psll(design.layout, scan=20), abs=0.01)
    assert run.values["history_step"].tolist() == [0, 1, 2, 3]


def test_a_version_1_study_opens_whole():
    analysis = Analysis(read_study(STORED / "study-v1.nc"))
    assert (analysis.contenders, len(analysis.cases), len(analysis.runs)) == (["iga", "tabu"], 2, 8)
    best = fas.read_layout(STORED / "study-v1.nc", select="grid=8x6, variant=iga")
    lowest = analysis.dataset.psll_db.sel(grid="8x6", variant="iga").min()
    assert reference.grid_psll(best.layout) == pytest.approx(float(lowest), abs=0.01)


def test_a_version_1_mat_file_opens_whole():
    design = fas.read_layout(STORED / "layout-v1.mat")
    assert (design.layout == fas.read_layout(STORED / "run-v1.nc").layout).all()
    assert (design.region["beams"], design.frequency_hz) == ([[20, 90]], 3.5e9)


def test_a_version_2_run_opens_whole():
    design, run = fas.read_layout(STORED / "run-v2.nc"), read_run(STORED / "run-v2.nc")
    assert (design.positions == run.values["positions"]).all()
    expected = reference.psll(design.positions, (1 / 3.5, 1 / 2.5))
    assert [run.values["psll_db"], fas.psll(design.layout, design.grid, **design.region)] == pytest.approx(
        [expected] * 2, abs=0.01
    )


def test_a_version_2_study_opens_whole():
    analysis = Analysis(read_study(STORED / "study-v2.nc"))
    assert (analysis.cases, len(analysis.runs)) == (["grid", "free"], 4)
    best = fas.read_layout(STORED / "study-v2.nc", select="case=free")
    lowest = float(analysis.dataset.psll_db.sel(case="free").min())
    assert reference.psll(best.positions, (1 / 3.5, 1 / 2.5)) == pytest.approx(lowest, abs=0.01)


def test_a_version_2_mat_file_opens_whole():
    design = fas.read_layout(STORED / "layout-v2.mat")
    assert design.region["beams"] == [[20, 0]]
    np.testing.assert_allclose(design.weights[:3], [0.08, 0.0971, 0.147])


def test_a_version_3_run_and_its_mat_file_open_whole():
    run = read_run(STORED / "run-v3.nc")
    for name in ("run-v3.nc", "layout-v3.mat"):
        design = fas.read_layout(STORED / name)
        np.testing.assert_allclose(design.weights, run.values["weights"] @ [1, 1j])
        level = reference.psll(design.positions, (0.35, 0.35), beams=[(20, 0)], drive=design.weights)
        assert run.values["psll_db"] == pytest.approx(level, abs=0.01)


def test_a_version_3_study_opens_whole():
    analysis = Analysis(read_study(STORED / "study-v3.nc"))
    assert (analysis.cases, len(analysis.runs)) == (["equal", "free"], 4)
    assert fas.read_layout(STORED / "study-v3.nc", select="case=equal").weights is None
    best = fas.read_layout(STORED / "study-v3.nc", select="case=free")
    lowest = float(analysis.dataset.psll_db.sel(case="free").min())
    assert reference.psll(best.positions, (0.35, 0.35), drive=best.weights) == pytest.approx(lowest, abs=0.01)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_an_upgrade_keeps_what_was_stored_and_adds_what_it_implies(version):
    path = STORED / f"study-v{version}.nc"
    stored, opened = xr.load_dataset(path), fas.open_study(path).dataset
    for name in stored:
        xr.testing.assert_identical(opened[name], stored[name])
    assert {name for name, (dimensions, _, _) in VARIABLES.items() if not dimensions} <= set(opened)
    ran = opened.psll_db.notnull()
    active = stored.layout.sum(["x", "y"]).where(ran)
    xr.testing.assert_equal(opened.weights.isel(re_im=0).count("port").where(ran), active)
    if version < 3:
        xr.testing.assert_equal(opened.ports_used, active)
        assert np.unique(opened.taper_efficiency.values[ran]).tolist() == [1]
        assert opened.crb_u.isnull().all()


def test_an_earlier_studys_tabu_on_free_ports_opens_as_the_descent_that_ran():
    study = fas.open_study(STORED / "study-v2.nc")
    assert [study.result(case=case).algorithm for case in ("grid", "free")] == ["tabu", "descent"]


def test_reading_reserves_little_address_space(tmp_path):
    script = (
        "import resource, sys; from pathlib import Path; from fas.formats.stored.netcdf import read_run;"
        "used = int(Path('/proc/self/statm').read_text().split()[0]) * resource.getpagesize();"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 10**8,) * 2);"
        "print(read_run(Path(sys.argv[1])).attributes['format_version'])"
    )
    assert run_command([sys.executable, "-c", script, STORED / "run-v1.nc"], tmp_path).stdout == "1\n"


def test_plain_xarray_reads_a_run(tmp_path):
    result = fas.optimize(fas.Problem("8x6", 16), "iga", seed=2**40, generations=3)
    result.save(tmp_path / "a.nc")
    run = xr.load_dataset(tmp_path / "a.nc")
    assert (run.psll_db, run.seed, run.format_version) == (result.psll_db, 2**40, 4)
    assert (run.layout == result.layout).all()
    assert all({"units", "long_name"} <= variable.attrs.keys() for variable in run.values())
    assert f"numpy {np.__version__}" in run.software


@pytest.mark.parametrize("name", ["run-v1.nc", "study-v1.nc"])
def test_a_newer_format_is_refused(tmp_path, name):
    with netCDF4.Dataset(path := shutil.copy(STORED / name, tmp_path), "a") as file:
        file.format_version = 5
    with pytest.raises(fas.InputError, match=r"format version 5.*install a newer fas"):
        fas.read_layout(path)


def test_damage_to_a_run_is_noticed_or_harmless(tmp_path):
    content, good = (STORED / "run-v1.nc").read_bytes(), read_run(STORED / "run-v1.nc")
    cut = [content[:length] for length in range(0, len(content) - 8, 97)]
    flipped = [
        content[:at] + bytes([content[at] ^ 0x41]) + content[at + 1 :] for at in range(0, len(content), 13)
    ]
    noticed = 0
    for damaged in cut + flipped:
        (tmp_path / "a.nc").write_bytes(damaged)
        try:
            run = read_run(tmp_path / "a.nc")
        except fas.InputError:
            noticed += 1
        else:
            np.testing.assert_equal(run.values, good.values)
    assert noticed > len(cut)


def test_an_earlier_run_keeps_the_defaults_of_its_time():
    problem = fas.load(STORED / "run-v3.nc").problem
    assert "min_efficiency" not in read_run(STORED / "run-v3.nc").attributes["problem"]
    assert problem.settings["min_efficiency"] == 0.25
    assert fas.evaluate(fas.load(STORED / "run-v1.nc")).mainlobe == "box"
