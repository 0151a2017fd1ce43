import json
import re
import resource
import signal
import subprocess
import sys

import numpy as np
import pytest

import fas as package
from fas.cli.study import split_arguments
from tests import reference
from tests.helpers import FAS, ROOT, environment, fas, in_process, run, wait_for

SMALL = ["optimize", "--grid", "12x10", "--active", "40"]
SAMPLES = ROOT / "tests" / "formats" / "layouts"


def test_optimize_then_evaluate_then_export(tmp_path):
    flags = [
        "--algorithm",
        "iga",
        "--generations",
        "5",
        "--seed",
        "3",
        "--beams",
        "30,0",
        "--beams",
        "20,90",
        "--corners",
    ]
    found = json.loads(fas(*SMALL, *flags, "--out", "best.nc", "--json", cwd=tmp_path).stdout)
    problem = package.Problem("12x10", 40, beams=[(30, 0), (20, 90)], corners=True)
    expected = package.optimize(problem, "iga", seed=3, generations=5)
    assert found["psll_db"] == expected.psll_db
    scored = json.loads(fas("evaluate", "best.nc", "--json", cwd=tmp_path).stdout)
    assert (scored["psll_db"], scored["mainlobe"], scored["active"]) == (expected.psll_db, "first-null", 40)
    fas("export", "best.nc", "--out", "best.csv", cwd=tmp_path)
    assert (np.loadtxt(tmp_path / "best.csv", delimiter=",") == expected.layout).all()


def test_a_mask_is_scored_by_first_null_unless_told(tmp_path):
    found = json.loads(in_process(*SMALL, "--steps", "200", "--out", tmp_path / "a.csv", "--json").stdout)
    points = reference.positions(np.loadtxt(tmp_path / "a.csv", delimiter=","), 0.5)
    default, box = (
        json.loads(in_process("evaluate", tmp_path / "a.csv", "--json", *extra).stdout)
        for extra in ([], ["--mainlobe", "box"])
    )
    assert (found["algorithm"], box["psll_db"], default["mainlobe"]) == (
        "tabu",
        found["objective_db"],
        "first-null",
    )
    assert default["psll_db"] == found["psll_db"]
    assert default["psll_db"] == pytest.approx(reference.first_null_psll(points), abs=0.01)


def test_several_files_make_one_table(tmp_path):
    lines = fas(
        "evaluate", "mask.csv", "cst-array.tsv", "--phase-error", "10", "--trials", "20", cwd=SAMPLES
    ).stdout.splitlines()
    assert len(lines) == 3
    assert all("-9.05 dB" in line and "95th percentile" in line for line in lines[1:])


def test_plot(tmp_path):
    in_process("evaluate", SAMPLES / "mask.mat", "--plot", tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "flags", "start"),
    [("a.tsv", [], "# unit: meters"), ("a.nec", [], "CM "), ("a.txt", ["--format", "hfss"], "40\n")],
)
def test_optimize_writes_every_export_format(tmp_path, name, flags, start):
    in_process(*SMALL, "--steps=50", "--frequency=3GHz", "--out", tmp_path / name, *flags)
    assert (tmp_path / name).read_text().startswith(start)


def test_help_is_grouped_and_gives_defaults():
    text = " ".join(in_process("optimize", "--help").stdout.split())
    assert text.index("Ports:") < text.index("--min-distance") < text.index("Elements and coupling:")
    assert "which lies along x. [default: 0.47]" in text


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        ("a.yaml --cores 2 b.yml", ["a.yaml", "b.yml"]),
        ("--config aperture=ap.txt seeds=2 a.yaml", ["a.yaml"]),
        ("--configfile a.yaml -n", []),
        ("--report-stylesheet x.yaml -n a.yaml", ["a.yaml"]),
        ("-Rsearch a.yaml", ["a.yaml"]),
        ("-R search -- a.yaml paper", ["a.yaml"]),
    ],
)
def test_study_files_are_told_from_snakemakes_arguments(arguments, files):
    words = arguments.split()
    assert split_arguments(words) == (files, [word for word in words if word not in files])


def test_target_met_and_missed(tmp_path):
    search = ["optimize", "--grid", "8x8", "--steps", "300", "--json", "--target-db"]
    assert json.loads(fas(*search, "-9", cwd=tmp_path).stdout)["psll_db"] <= -9
    missed = fas(*search, "-18.4", cwd=tmp_path, ok=False)
    assert (missed.returncode, json.loads(missed.stdout)["target_met"]) == (1, False)
    assert re.search(r"was not reached; the lowest was .* beamwidth: \d", missed.stderr)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([*SMALL, "--scan", "100"], "scan = '100'"),
        ([*SMALL, "--generations", "5"], "for auto, unknown key 'generations'"),
        ([*SMALL, "--seconds", "9999", "--out", "missing/a.nc"], "there is no folder missing"),
        ([*SMALL, "--seconds", "9999", "--out", "/proc/a.nc"], "cannot write /proc/a.nc"),
        ([*SMALL, "--out", "a.xls"], "end it in .nc or .csv, .mat"),
        (["evaluate", "nothing.csv"], "cannot read nothing.csv"),
        (["export", SAMPLES / "metres-no-header.txt", "--out", "a.mat"], "add --input-unit"),
        (["study", "nothing.yaml"], "nothing.yaml"),
    ],
)
def test_bad_input_gets_a_message(tmp_path, arguments, message):
    assert message in fas(*arguments, cwd=tmp_path, ok=False).stderr


def test_a_full_disk_keeps_the_old_file(tmp_path):
    fas(*SMALL, "--steps", "10", "--out", "a.nc", cwd=tmp_path)
    before = (tmp_path / "a.nc").read_bytes()

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    done = fas(*SMALL, "--steps", "20", "--out", "a.nc", cwd=tmp_path, ok=False, preexec_fn=little_room)
    assert "free some disk space" in done.stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_ctrl_c_saves_the_best_so_far(tmp_path):
    (tmp_path / "endless.py").write_text(
        "def search(problem, objective, rng):\n"
        "    while True:\n"
        "        objective(objective.random(5))\n"
        "        open('started', 'w').close()\n"
    )
    command = [*FAS, *SMALL, "--algorithm", "endless:search", "--out", "a.nc"]
    process = subprocess.Popen(command, cwd=tmp_path, env=environment(), stderr=subprocess.PIPE, text=True)
    wait_for((tmp_path / "started").exists, process)
    process.send_signal(signal.SIGINT)
    assert ("saved in a.nc" in process.communicate(timeout=120)[1], process.returncode) == (True, 130)
    assert package.read_layout(tmp_path / "a.nc").layout.sum() == 40


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "study.yaml").write_text("mine")
    assert "kept   study.yaml" in fas("init", cwd=tmp_path).stdout
    assert (tmp_path / "study.yaml").read_text() == "mine"
    assert {path.name for path in tmp_path.glob("workflow/profiles/*")} == {"slurm", "pbs", "sge", "lsf"}


@pytest.mark.parametrize("arguments", [["--help"], ["optimize", "--help"], ["study", "-n"]])
def test_help_and_planning_import_nothing_heavy(tmp_path, arguments):
    done = run(
        [sys.executable, "-m", "fas", *arguments], tmp_path, env=environment(PYTHONPROFILEIMPORTTIME="1")
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "matplotlib"}


def test_a_steered_lobe_is_given_with_its_beam(tmp_path):
    np.savetxt(tmp_path / "line.csv", np.ones((10, 1)), fmt="%d")
    assert "Seen with" not in in_process("evaluate", tmp_path / "line.csv").stdout
    assert (
        "the beam at u 0.500, v 0.000" in in_process("evaluate", tmp_path / "line.csv", "--beams=30,0").stdout
    )


def test_a_terminal_without_greek_letters(tmp_path):
    np.savetxt(tmp_path / "full.csv", np.ones((10, 10)), fmt="%d")
    legacy = environment(PYTHONIOENCODING="ascii")
    assert "-12.97 dB" in fas("evaluate", "full.csv", cwd=tmp_path, env=legacy).stdout


def test_the_json_and_the_plot_name_the_algorithm_that_ran(tmp_path):
    free = ["--size", "3x3", "--spacing", "free", "--active", "12", "--steps", "100"]
    found = json.loads(in_process("optimize", *free, "--json", "--plot", tmp_path / "a.svg").stdout)
    assert found["algorithm"] == "descent"
    assert "Descent: 12 active ports" in (tmp_path / "a.svg").read_text()
