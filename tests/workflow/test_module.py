"""The workflow as a module of a user's Snakefile, and the report's files as targets."""

import shutil
import sys

import pytest

from tests.helpers import ROOT, environment, fas, run, run_files

pytestmark = pytest.mark.workflow
STUDY = "name: mine\ngrid: 8x8\nactive: 16\nseeds: 2\nvariants: {iga: {generations: 2}}\n"
RULES = """
rule all:
    input: "results/mine/figures/own.txt"

rule own:
    input: "results/{study}/tables/summary.csv"
    output: "results/{study}/figures/own.txt"
    params: word=config["user"]["word"]
    shell: "(echo {params.word}; cat {input}) >{output}"
"""


@pytest.fixture
def folder(tmp_path):
    fas("init", cwd=tmp_path)
    (tmp_path / "study.yaml").write_text(STUDY)
    return tmp_path


def plain(folder, *arguments, **options):
    return run([sys.executable, "-m", "snakemake", "--cores=2", *arguments], folder, **options).output


def test_a_users_rules_and_files_stand_beside_the_report(folder):
    (folder / "study.yaml").write_text(STUDY + "svg: true\nuser: {word: hello}")
    (folder / "Snakefile").write_text((folder / "Snakefile").read_text() + RULES)
    report = folder / "results/mine"
    plain(folder, "all")
    assert (report / "figures/own.txt").read_text().startswith("hello\nCase,Variant,Runs")
    assert "Nothing to be done" in plain(folder, "all")

    (report / "layouts/built.csv").write_text("mine")
    assert (report / "figures/convergence.svg").exists()
    plain(folder, "all", "--config", "svg=false", "seeds=3")
    assert ",iga,3," in (report / "figures/own.txt").read_text()
    assert (report / "layouts/built.csv").read_text() == "mine"
    assert not list(report.glob("figures/*.svg"))


def test_a_deleted_figure_is_made_again(folder):
    figure, table = "results/mine/figures/convergence.pdf", "results/mine/tables/summary.tex"
    plain(folder)
    assert "Nothing to be done" in plain(folder, figure, table)
    (folder / figure).unlink()
    assert "rule collect" not in plain(folder)
    assert (folder / figure).exists()
    (folder / table).unlink()
    said = plain(folder, table, "results/mine/figures/convergense.pdf", "--keep-going", ok=False)
    assert (folder / table).exists()
    assert "did you mean 'convergence.pdf'" in said


def test_the_overview_follows_studies_that_are_run_by_name_or_deleted(folder):
    def listed():
        return [
            name for name in "ab" if f'"{name}/index.html"' in (folder / "results/index.html").read_text()
        ]

    for name in "ab":
        (folder / f"{name}.yaml").write_text(STUDY.replace("mine", name))
    (folder / "study.yaml").write_text("studies: [a.yaml, b.yaml]")
    plain(folder, "a")
    assert listed() == ["a"]
    assert "rule search" not in plain(folder, "b")
    assert listed() == ["a", "b"]
    shutil.rmtree(folder / "results/a")
    plain(folder, "b")
    assert listed() == ["b"]


@pytest.mark.parametrize(
    ("other", "said"),
    [
        ("seeds: 5", "mine: 5 runs wanted"),
        ("grid: 6x6\nactive: 9\nvariants: [cga]", "other: 10 runs wanted"),
    ],
    ids=["some keys", "a whole study"],
)
def test_a_further_configfile_changes_keys_or_is_a_study_of_its_own(folder, other, said):
    (folder / "other.yaml").write_text(other)
    assert said in plain(folder, "-n", "--configfile", "other.yaml")


def test_a_snakefile_may_change_the_config_and_the_rules(folder):
    text = (folder / "Snakefile").read_text().replace("module study", 'config["seeds"] = 7\nmodule study')
    (folder / "Snakefile").write_text(text + "use rule search from study with:\n    resources: mem_mb=1234\n")
    output = plain(folder, "results/mine/study.nc")
    assert ("mine: 7 runs wanted" in output, "mem_mb=1234" in output) == (True, True)


def test_a_study_runs_on_a_file_system_without_locks(folder):
    no_locks = (
        "import fcntl\ndef refuse(*_):\n    raise OSError(38, 'no locks')\nfcntl.flock = fcntl.lockf = refuse"
    )
    (folder / "site").mkdir()
    (folder / "site/sitecustomize.py").write_text(no_locks)
    plain(folder, "results/mine/study.nc", env=environment(PYTHONPATH=f"{folder / 'site'}:{ROOT}"))
    assert len(run_files(folder)) == 2


def test_a_mistake_in_the_study_names_its_line(folder):
    (folder / "study.yaml").write_text(STUDY + "scna: 30")
    assert "study.yaml, line 6: unknown key 'scna'" in plain(folder, ok=False)
