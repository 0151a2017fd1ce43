"""Inputs, results and interrupted searches all survive."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import netCDF4
import numpy as np
import pytest

import fas
from fas.formats.stored.netcdf import DamagedFileError
from fas.support.errors import WriteError
from tests.helpers import FAS, ROOT, environment, in_process, random_layout, study_in_process, wait_for

STORED = ROOT / "tests" / "formats" / "stored"
SMALL = ["optimize", "--grid=6x6", "--active=12", "--steps=10"]
ENDLESS = """
from pathlib import Path
def search(problem, objective, rng):
    while True:
        objective(objective.random(5))
        Path("searching").touch()
"""


@pytest.fixture(autouse=True)
def in_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "arguments",
    [
        ["optimize", "--start=study.nc", "--out=study.nc"],
        ["optimize", "--start=a.csv", "--out=./a.csv"],
        ["optimize", "--start=run.nc", "--out=run.nc", "--format=mask"],
        ["optimize", "--ports=a.csv", "--active=9", "--out=link.csv"],
        [*SMALL, "--aperture=a.csv", "--out=a.csv"],
        [*SMALL, "--forced-off={file: dead.csv}", "--out=dead.csv"],
        [*SMALL, "--element=cut.csv", "--out=cut.csv"],
        ["export", "link.csv", "--out=a.csv"],
        ["evaluate", "a.html", "--plot=a.html"],
    ],
)
def test_no_command_overwrites_an_input(arguments):
    shutil.copy(STORED / "study-v1.nc", "study.nc")
    shutil.copy(STORED / "run-v1.nc", "run.nc")
    for name in ("a.csv", "a.html"):
        np.savetxt(name, random_layout((6, 6), 24), "%d", ",")
    Path("link.csv").hardlink_to("a.csv")
    Path("dead.csv").write_text("row,column\n2,3\n")
    Path("cut.csv").write_text(
        "theta (deg),gain (dB)\n" + "".join(f"{k},{-k / 9}\n" for k in range(0, 91, 5))
    )
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(fas.InputError, match="would overwrite a file that is read"):
        in_process(*arguments)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_run_may_replace_its_start():
    in_process(*SMALL, "--out=a.nc")
    start = fas.load("a.nc")
    in_process("optimize", "--start=a.nc", "--steps=200", "--out=a.nc")
    assert fas.load("a.nc").objective_db < start.objective_db


def test_a_study_does_not_overwrite_its_start(tmp_path):
    (tmp_path / "results" / "mine").mkdir(parents=True)
    shutil.copy(STORED / "study-v1.nc", "results/mine/study.nc")
    with pytest.raises(fas.InputError, match="would overwrite its own start"):
        study_in_process(tmp_path, "start: results/mine/study.nc\nvariants: [auto]")


def test_a_result_that_cannot_be_written_is_printed(monkeypatch, capsys):
    from fas.cli import make_app

    def full_disk(path, content):
        raise WriteError(f"cannot write {path}")

    monkeypatch.setattr("fas.formats.stored.netcdf.write_file", full_disk)
    with pytest.raises(WriteError):
        make_app("optimize")([*SMALL, "--out=a.nc"])
    figures, ports = capsys.readouterr().out.split("\n\n")
    Path("printed.csv").write_text(ports)
    assert f" {fas.psll(fas.read_layout('printed.csv')):.2f} dB" in figures.splitlines()[0]
    assert "Saved" not in figures


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_best_so_far(number):
    Path("mine.py").write_text(ENDLESS)
    command = [*FAS, *SMALL[:3], "--algorithm=mine:search", "--out=a.nc", "--json"]
    process = subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE)
    wait_for(Path("searching").exists, process)
    process.send_signal(number)
    printed = json.loads(process.communicate(timeout=300)[0])
    assert (process.returncode, printed["interrupted"]) == (128 + number, True)
    assert fas.load("a.nc").psll_db == printed["psll_db"]


def test_an_interrupt_in_python_holds_the_best_so_far():
    levels = []

    def endless(problem, objective, rng):
        while True:
            levels.extend(objective(objective.random(5)))
            if len(levels) == 20:
                os.kill(os.getpid(), signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt) as interrupt:
            fas.optimize(fas.Problem("8x8", 20), endless)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert interrupt.value.result.objective_db <= min(levels)


@pytest.mark.parametrize(
    "error", [MemoryError(), RuntimeError("NetCDF: HDF error"), OSError(12, "Cannot allocate memory")]
)
def test_a_sound_study_is_not_called_damaged_when_memory_is_short(monkeypatch, error):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr(netCDF4, "Dataset", fail)
    with pytest.raises((MemoryError, fas.InputError)) as raised:
        fas.open_study(STORED / "study-v1.nc")
    assert not isinstance(raised.value, DamagedFileError)
    assert isinstance(raised.value, MemoryError) or "If memory is short" in str(raised.value)


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(home := tmp_path / "home"))
    home.mkdir()
    result = fas.optimize(fas.Problem("6x6", 12), steps=10)
    result.save("~/a.nc")
    fas.write_layout("~/a.csv", fas.load("~/a.nc"))
    in_process("optimize", "--start=~/a.csv", "--steps=10", "--out=~/b.nc")
    assert fas.Problem(start="~/b.nc").active == len(fas.read_layout("~/a.csv").positions)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.csv", "a.nc", "b.nc", "home"]
