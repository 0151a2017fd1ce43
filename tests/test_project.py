"""The docs' examples run, and the lists of dependencies agree."""

import doctest
import importlib
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import fas
from fas.formats.text import read_yaml
from tests.helpers import ROOT, blocks, in_process, study_in_process

DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]


def ranges(lines):
    names = {"matplotlib-base": "matplotlib"}
    return {names.get(each.name, each.name).lower(): each.specifier for each in map(Requirement, lines)}


def test_the_conda_environment_matches_the_package():
    *packages, from_pip = read_yaml(ROOT / "environment.yml")["dependencies"]
    conda = ranges([*packages, *from_pip["pip"]])
    assert (conda.pop("python"), conda.pop("pip")) == (">=3.11", "")
    assert conda == ranges(DEPENDENCIES)


def test_the_tested_versions_lie_within_the_ranges():
    pins = dict(
        line.lower().split()[0].split("==")
        for line in (ROOT / "constraints.txt").read_text().splitlines()
        if "==" in line
    )
    assert [name for name, allowed in ranges(DEPENDENCIES).items() if pins[name] not in allowed] == []


def make(folder, python, *arguments):
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, folder)
    return subprocess.run(
        ["make", f"PYTHON={python}", *arguments], cwd=folder, capture_output=True, text=True
    )


def test_make_names_an_old_python_and_recovers_from_its_venv(tmp_path):
    (old := tmp_path / "old").write_text(
        f'#!/bin/sh\n[ "$1" = --version ] && echo Python 3.9.6 && exit\n'
        f'exec "{sys.executable}" -c "import sys; sys.version_info = (3, 9, 6); $2"\n'
    )
    old.chmod(0o755)
    refused = make(tmp_path, old)
    assert refused.returncode and "is Python 3.9.6" in refused.stderr and "make PYTHON=" in refused.stderr
    assert not (tmp_path / ".venv").exists()
    (tmp_path / ".venv/bin").mkdir(parents=True)
    for name in ("python", "pip"):
        shutil.copy(old, tmp_path / ".venv/bin" / name)
    assert "-m venv" in make(tmp_path, sys.executable, "--dry-run").stdout
    assert make(tmp_path, sys.executable, "venv").returncode == 0
    assert "-m venv" not in make(tmp_path, old, "--dry-run").stdout  # a sound one serves, whatever python3 is


@pytest.mark.parametrize("module", sorted({"fas", *(getattr(fas, name).__module__ for name in fas.__all__)}))
def test_docstring_examples(module):
    assert doctest.testmod(importlib.import_module(module)).failed == 0


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_python_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for page in ("README.md", "docs/python.md"):
        exec("\n".join(blocks(page, "python")), scope := {})
        assert scope["result"].psll_db < -15


def test_the_example_of_a_users_operator(tmp_path):
    source = blocks("docs/extending.md", "python")[0]
    assert source.removeprefix("# hop.py\n") == (ROOT / "config/examples/hop.py").read_text()
    (tmp_path / "hop.py").write_text(source)
    study = fas.open_study(study_in_process(tmp_path, blocks("docs/extending.md", "yaml")[0]))
    assert study.dataset.psll_db.count() == 6


def test_the_example_of_a_users_algorithm(tmp_path):
    (tmp_path / "hill_climbing.py").write_text(blocks("docs/extending.md", "python")[-1])
    path = study_in_process(tmp_path, blocks("docs/extending.md", "yaml")[-1])
    own, control = (fas.read_layout(path, select=f"variant={name}") for name in ("climb", "random"))
    assert fas.psll(own.layout, own.grid) < fas.psll(control.layout, control.grid) - 1


@pytest.mark.parametrize(
    "page", ["algorithms", "hardware", "layouts", "live", "masks", "reconfiguring", "weights"]
)
def test_the_examples_of_commands(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    commands = "\n".join(map(str.strip, blocks(f"docs/{page}.md", "sh"))).replace("\\\n", "").splitlines()
    assert commands
    for command in commands:
        in_process(*shlex.split(command, comments=True)[1:])


def test_the_command_reference_is_current():
    written = (ROOT / "docs/commands.md").read_text()
    assert written == runpy.run_path(str(ROOT / "docs/commands.py"))["page"](), "run make commands"
    assert set(re.findall(r"^  (--[\w-]+)", in_process("optimize", "--help").output, re.MULTILINE)) <= set(
        re.findall(r"`(--[\w-]+)`", written)
    )


def test_the_changelog_opens_with_this_version():
    assert re.search(r"^## (\S+)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)[1] == fas.__version__


def test_the_samples_that_open_the_pages_on_files_are_read(tmp_path):
    for page in ("layouts", "antenna-files"):
        (tmp_path / f"{page}.csv").write_text(blocks(f"docs/{page}.md", "text")[0])
    array = fas.read_layout(tmp_path / "layouts.csv")
    assert array.beam == pytest.approx((19.5, 0), abs=0.1)  # sin θ = 60° / 180°
    element = fas.Problem("4x4", 8, element=tmp_path / "antenna-files.csv").antenna.element
    assert (element.origin.frequency_hz, element.power[4, 0]) == pytest.approx((3.5e9, 10**-0.9), rel=1e-4)
