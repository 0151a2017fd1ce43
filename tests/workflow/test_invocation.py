"""`fas study` in a folder that holds other things, and what it says while it runs."""

import re
import shutil

import pytest

from fas.study.invocation import Invocation
from fas.study.workflow import JOBS, plan
from tests.helpers import FAS, ROOT, environment, fas, in_a_terminal

pytestmark = pytest.mark.workflow
STUDY = "grid: 8x8\nactive: 16\nseeds: 2\nvariants: {iga: {generations: 2}}\n"


def test_a_users_own_files_replace_nothing_of_ours(tmp_path):
    (tmp_path / "mine.yaml").write_text(STUDY)
    (tmp_path / "numbers.py").write_text("raise SystemExit('the wrong module')")
    (tmp_path / "ap.txt").write_text("1 1 1 1 1 1 1 1\n" * 8)
    (tmp_path / "default").mkdir()
    (tmp_path / "profiles/default").mkdir(parents=True)
    (tmp_path / "profiles/default/config.yaml").write_text("dry-run: true")
    arguments = "--config", "aperture=ap.txt", "-Rsearch", "--", "mine.yaml", "results/mine/study.nc"
    output = fas("study", *arguments, cwd=tmp_path, env=environment(PYTHONSAFEPATH="1")).output
    assert "mine: 2 runs wanted, 0 stored; the rest take an estimated" in output
    assert "mine: 8x8, M 16, iga, seeds 0-1" in output
    assert (tmp_path / "results/mine/study.nc").exists()
    assert [log.name.rpartition("_")[0] for log in tmp_path.glob("results/logs/search/*")] == [
        "mine_8x8_M_16_iga_seeds_0-1"
    ]


def test_jobs_beside_cores_still_fills_a_workstation(tmp_path):
    output = fas("study", "paper", "-n", "--cores=8", "--jobs=8", cwd=tmp_path).output
    assert output.count("rule search") >= 8


@pytest.mark.parametrize(
    ("mainlobe", "said"), [("box", "8 runs will be repeated"), ("none", "its runs are replaced")]
)
def test_an_upgrade_is_announced_beforehand(tmp_path, mainlobe, said):
    (tmp_path / "results/old").mkdir(parents=True)
    shutil.copy(ROOT / "tests/formats/stored/study-v1.nc", tmp_path / "results/old/study.nc")
    (tmp_path / "old.yaml").write_text(
        f"grid: [6x6, 8x6]\nactive: 12\nmainlobe: {mainlobe}\nseeds: 2\n"
        "variants: {iga: {generations: 3}, tabu: {steps: 200}}"
    )
    output = fas("study", "old.yaml", "-n", cwd=tmp_path).output
    assert re.search(rf"{said}, since fas 0\.1.* kept as results/old/study-", output)


def test_without_locks_a_study_removes_only_its_own_jobs(tmp_path, monkeypatch):
    def no_locks(*_, **__):
        raise OSError("no locks on this file system")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("filelock.FileLock.acquire", no_locks)
    workflows = []
    for name, active in (("a", "16"), ("b", "17")):
        (tmp_path / f"{name}.yaml").write_text(STUDY.replace("16", active))
        workflows.append(plan([tmp_path / f"{name}.yaml"], {}, Invocation([], 1)))
        workflows[-1].start()
    workflows[0].finish()
    assert [path.name[:2] for path in JOBS.iterdir()] == ["b_"]


def test_a_terminal_shows_runs_and_findings_and_the_log_goes_to_a_file(tmp_path):
    (tmp_path / "mine.yaml").write_text(STUDY)
    shown = in_a_terminal([*FAS, "study", "mine.yaml"], tmp_path)
    assert [text in shown for text in (b"2 of 2 runs", b"median PSLL is", b"rule search")] == [
        True,
        True,
        False,
    ]
    assert "rule search" in (tmp_path / "results/logs/snakemake.log").read_text()


def test_studies_finish_in_their_listed_order_and_each_page_is_named_at_once(tmp_path):
    for name, active in (("zeta", "16"), ("alpha", "17")):
        (tmp_path / f"{name}.yaml").write_text(STUDY.replace("16", active) + "job_minutes: 0.000001")
    output = fas("study", "zeta.yaml", "alpha.yaml", "--cores=1", cwd=tmp_path).output
    events = re.findall(r"rule search for (\w+)|wildcards: study=(\w+)", output)
    assert ["".join(event) for event in events] == ["zeta"] * 4 + ["alpha"] * 4
    assert output.index("Open results/zeta/index.html") < output.index("wildcards: study=alpha")
    assert re.findall(r"Open results/(\w+)", output) == ["zeta", "alpha"]
