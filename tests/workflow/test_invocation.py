"""`fas study` in a folder that holds other things, and what it says while it runs."""

import html
import re
import shutil

import pytest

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
    assert "wildcards: grid=8x8, active=16, variant=iga, part=seeds-0..1_" in output
    assert (tmp_path / "results/mine/study.nc").exists()
    assert [log.name.rpartition("_")[0] for log in tmp_path.glob("results/logs/search/*")] == [
        "8x8_M16_iga_seeds-0..1"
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


def test_the_graph_reads_as_the_study_does_on_any_machine(tmp_path):
    (tmp_path / "mine.yaml").write_text(STUDY.replace("16", "[16, 20]") + "scan: [0, 30]")
    (tmp_path / "named.yaml").write_text(STUDY + "cases: {small: {}, large: {grid: 9x9}}")
    graphs = [
        fas("study", "mine.yaml", "named.yaml", "--dag", *limits, cwd=tmp_path).stdout
        for limits in (["--cores=1"], ["--cores=64"], ["--jobs=100", "--cores=1"])
    ]
    labels = [sorted(re.findall(r'label = "(search.*?)"', graph)) for graph in graphs]
    assert labels[0] == labels[1] == labels[2]
    assert [re.sub(r"_[0-9a-f]{10}", "", label).split("\\n") for label in labels[0][1:3]] == [
        ["search", "active: 20", "grid: 8x8", "part: scan-0..30_seeds-0..1", "variant: iga"],
        ["search_case", "case: large", "part: seeds-0..1", "variant: iga"],
    ]
    assert len(labels[0]) == 4


@pytest.mark.parametrize("given_by", ["--profile", "--workflow-profile", "SNAKEMAKE_PROFILE"])
def test_a_profiles_cores_are_respected(tmp_path, given_by):
    (tmp_path / "mine.yaml").write_text(STUDY)
    (tmp_path / "site").mkdir()
    (tmp_path / "site/config.yaml").write_text("cores: 37")
    flags, variables = ([given_by, "site"], {}) if "-" in given_by else ([], {given_by: "site"})
    assert (
        "on 37 cores"
        in fas("study", "mine.yaml", "-n", *flags, cwd=tmp_path, env=environment(**variables)).output
    )


@pytest.mark.parametrize("config", ["seeds", "3=4", "seeds=", "grid={a: [}"])
def test_a_malformed_config_gets_one_line(tmp_path, config):
    (line,) = fas("study", "--config", config, cwd=tmp_path, ok=False).output.splitlines()
    assert re.match("fas: .*--config", line)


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
    events = re.findall(r"wildcards: grid=8x8, active=(\d+)|wildcards: study=(\w+)", output)
    assert ["".join(event) for event in events] == ["16", "16", "zeta", "zeta", "17", "17", "alpha", "alpha"]
    assert output.index("Open results/zeta/index.html") < output.index("wildcards: study=alpha")
    assert re.findall(r"Open results/(\w+)", output) == ["zeta", "alpha"]
    assert 'href="../index.html"' in (tmp_path / "results/zeta/index.html").read_text()
    firsts = [
        (name, (tmp_path / "results" / name / "findings.txt").read_text().splitlines()[0])
        for name in ("zeta", "alpha")
    ]
    for listed, order in ((["alpha.yaml"], firsts), (["alpha.yaml", "zeta.yaml"], firsts[::-1])):
        fas("study", *listed, cwd=tmp_path)
        overview = html.unescape((tmp_path / "results/index.html").read_text())
        assert re.findall(r'href="(\w+)/index.html".*\n<p>(.*)</p>', overview) == order
