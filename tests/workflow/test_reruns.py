"""Only what changed runs again, through real Snakemake."""

import shutil

import pytest
import xarray as xr

import fas
from tests.helpers import (
    FAS,
    ROOT,
    assert_same_results,
    collect_study,
    environment,
    run,
    run_files,
    snakemake,
    study_in_process,
)

pytestmark = pytest.mark.workflow
STUDY = """
grid: 8x8
active: 16
seeds: 2
variants:
  iga: {algorithm: iga, generations: 4, population: 10}
  random: {algorithm: random, generations: 4, population: 10}
"""
NOTHING = "Nothing to be done"


def computed(folder, before):
    after = run_files(folder)
    assert before.items() <= after.items()
    return len(after) - len(before)


def test_a_tiny_study_from_start_to_report(tmp_path):
    (folder := tmp_path / "études d'antenne").mkdir()
    (folder / "my.yaml").write_text("name: tiny\n" + STUDY)
    snakemake("--configfile", "my.yaml", cwd=folder)
    study = xr.load_dataset(folder / "results/tiny/study.nc")
    assert dict(study.psll_db.sizes) == {"grid": 1, "active": 1, "variant": 2, "seed": 2}
    expected = fas.optimize(fas.Problem("8x8", 16), "iga", seed=1, generations=4, population=10)
    assert study.psll_db.sel(grid="8x8", active=16, variant="iga", seed=1) == expected.psll_db
    assert {path.name for path in folder.glob("results/*")} == {"tiny", "runs", "logs", "index.html"}
    assert 'href="tiny/index.html"' in (folder / "results/index.html").read_text()

    snakemake("--report", "report.html", "--configfile", "my.yaml", cwd=folder)
    assert "distributions.png" in (folder / "report.html").read_text()
    (folder / "my.yaml").touch()
    shutil.rmtree(folder / ".snakemake")
    shutil.rmtree(folder / ".fas")
    assert NOTHING in snakemake("--configfile", "my.yaml", cwd=folder).output


def test_growing_sharing_and_changing_a_study(tmp_path):
    first = collect_study(tmp_path, STUDY)
    before = run_files(tmp_path)
    grown = collect_study(
        tmp_path, STUDY.replace("16", "[16, 20]") + "  cga: {generations: 2}", "--config", "seeds=3"
    )
    assert (computed(tmp_path, before), grown.psll_db.count()) == (2 * 3 * 3 - 4, 18)

    before = run_files(tmp_path)
    assert_same_results(collect_study(tmp_path, STUDY, name="other"), first)
    assert computed(tmp_path, before) == 0

    shutil.rmtree(tmp_path / ".snakemake")
    changed = collect_study(tmp_path, STUDY.replace("iga, generations: 4", "iga, generations: 6"))
    assert (computed(tmp_path, before), changed.evaluations.values.ravel().tolist()) == (2, [70, 70, 50, 50])

    shutil.rmtree(tmp_path / ".snakemake")
    assert_same_results(collect_study(tmp_path, STUDY), first)


def test_an_edit_to_a_users_algorithm_reruns_its_runs_only(tmp_path):
    source = "def search(problem, objective, rng):\n    return objective.random(9)[{}]\n"
    study = STUDY + "  own: {algorithm: 'my_module:search'}"
    (tmp_path / "my_module.py").write_text(source.format(0))
    first, before = collect_study(tmp_path, study), run_files(tmp_path)
    (tmp_path / "my_module.py").write_text(source.format(1))
    second = collect_study(tmp_path, study)
    assert computed(tmp_path, before) == 2
    assert (first.psll_db != second.psll_db).values.ravel().tolist() == [False] * 4 + [True] * 2


def test_two_studies_that_run_at_once_compute_a_shared_run_once(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import time\ndef search(problem, objective, rng):\n"
        "    print('.', end='', file=open('calls', 'a'), flush=True)\n"
        "    time.sleep(1)\n    return objective.random(1)[0]\n"
    )
    for name, seeds in (("a", 2), ("b", 3)):
        (tmp_path / f"{name}.yaml").write_text(
            f"grid: 8x8\nactive: 16\nseeds: {seeds}\nvariants: {{s: 'slow:search'}}"
        )
    snakemake("results/a/study.nc", "results/b/study.nc", "--configfile", "a.yaml", "b.yaml", cwd=tmp_path)
    assert (tmp_path / "calls").read_text() == "..."


def test_a_dataset_is_kept_if_its_runs_exist_nowhere_else(tmp_path):
    def kept():
        return [path.read_bytes() for path in tmp_path.glob("results/mine/study-*.nc")]

    collect_study(tmp_path, STUDY)
    collect_study(tmp_path, STUDY.replace("16", "17"))
    only_copy = (tmp_path / "results/mine/study.nc").read_bytes()
    shutil.rmtree(tmp_path / "results/runs")
    said = snakemake("-n", "--configfile", "mine.yaml", "--config", "active=18", cwd=tmp_path).output
    assert ("The earlier dataset is kept as results/mine/study-" in said, kept()) == (True, [])
    assert collect_study(tmp_path, STUDY.replace("16", "18")).active == 18
    assert kept() == [only_copy]


def test_a_dry_run_with_other_settings_leaves_the_study_current(tmp_path):
    collect_study(tmp_path, STUDY)
    build = "results/mine/study.nc", "--configfile", "mine.yaml"
    assert snakemake(*build, "-n", "--config", "seeds=5", cwd=tmp_path).output.count("rule search") == 2
    assert NOTHING in snakemake(*build, cwd=tmp_path).output


def test_a_changed_metric_repeats_no_search(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import helper\ndef count(array):\n    return helper.K * len(array.positions)"
    )
    study = STUDY + "metrics: {count: 'mine:count'}"
    collect_study(tmp_path, STUDY)
    before = run_files(tmp_path)
    for factor in (2, 3):
        (tmp_path / "helper.py").write_text(f"K = {factor}")
        assert (collect_study(tmp_path, study)["count"] == 16 * factor).all()
    assert computed(tmp_path, before) == 0
    assert not list(tmp_path.glob("results/mine/study-*.nc"))


@pytest.mark.install
def test_code_edits_on_a_cold_cache_with_no_home(tmp_path):
    root, folder = tmp_path / "copy", tmp_path / "work"
    for name in ("fas", "workflow", "profiles"):
        shutil.copytree(ROOT / name, root / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(ROOT / name, root)
    installed = set(root.rglob("*"))
    folder.mkdir()
    (folder / "mine.yaml").write_text(STUDY + "job_minutes: 0.000001")
    hostile = environment(
        root,
        HOME="/proc/none",
        XDG_CACHE_HOME="",
        NUMBA_CACHE_DIR="",
        PYTHONDONTWRITEBYTECODE="1",
        NUMBA_DEBUG_CACHE="1",
    )

    def build(*extra):
        launch = [*FAS, "study", "mine.yaml", "--cores=4", *extra]
        return run(launch, folder, env=hostile).output

    def edit(name):
        (root / name).write_text((root / name).read_text() + "\nEDITED = True\n")

    build()
    saved = [
        line
        for log in folder.glob("results/logs/*/*.log")
        for line in log.read_text().splitlines()
        if "data saved" in line
    ]
    assert len(list(folder.glob("results/logs/search/*.log"))) == 4
    assert len(saved) == len(set(saved)) > 0
    assert set(root.rglob("*")) == installed
    # Some of these jobs compiled and some loaded the cache; it must not show in the last bit.
    assert_same_results(
        xr.load_dataset(folder / "results/mine/study.nc"), xr.load_dataset(study_in_process(tmp_path, STUDY))
    )

    before = run_files(folder)
    for path in root.rglob("*.py"):
        path.touch()
    source = root / "fas/search/genetic/search.py"
    source.write_text(source.read_text().replace('"""', '"""Reworded. ', 1) + "# A remark.\n")
    assert NOTHING in build()
    for name in ("pattern/warnings.py", "search/warnings.py", "model/grating.py", "model/antenna/as_read.py"):
        edit(f"fas/{name}")
    assert "rule search" not in build()
    edit("fas/report/figures/style.py")
    plan = build("-n")
    assert ("rule draw" in plan, "rule search" in plan, "rule collect" in plan) == (True, False, False)
    edit("fas/search/genetic/search.py")
    shutil.rmtree(folder / ".snakemake")
    earlier = (folder / "results/mine/study.nc").read_bytes()
    assert "2 runs will be repeated, since the code" in build("results/mine/study.nc")
    assert computed(folder, before) == 2
    assert [path.read_bytes() for path in folder.glob("results/mine/study-*.nc")] == [earlier]
    edit("fas/kernel/refine.py")
    assert build("-n").count("rule search") == 4
