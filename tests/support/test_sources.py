"""A run's key follows what the code does, and not the Python that reads it."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fas.support.sources import file_logic_digest
from tests.helpers import ROOT

# What the versions print or parse differently.
AWKWARD = r'''
def show(row, width, name, *, unit=None):
    text = f"{row['level']:{width}.2f} {name!r:>{width}} {name=} {unit:}" "dB" f'{"a" if row else "b"}'
    return text, f"", f"{{{name}}}\n", f"""it's "{row["seed"]}" """, u"\U0001fae9", {**row, 1: -1e999}

class Empty:
    pass
'''
DIGESTS = """
import pathlib, sys
from fas.support.sources import PACKAGE, file_logic_digest
for path in [*sorted(PACKAGE.rglob("*.py")), pathlib.Path(sys.argv[1])]:
    print(path.name, file_logic_digest(path))
"""


def other_pythons():
    """Those from 3.11 on the PATH and in pyenv, by version."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    on_path = [shutil.which(f"python3.{minor}") for minor in range(11, 20)]
    found = {}
    for python in filter(None, [*on_path, *pyenv.glob("versions/3.1[1-9]*/bin/python")]):
        done = subprocess.run([python, "-V"], capture_output=True, text=True)
        if done.returncode == 0 and done.stdout.split()[1] != sys.version.split()[0]:
            found[done.stdout.strip()] = python
    return found


def digest_of(folder, source):
    (folder / "module.py").write_text(source, "utf-8")
    return file_logic_digest(folder / "module.py")


def test_every_python_here_gives_the_same_digests(tmp_path):
    if not (others := other_pythons()):
        pytest.skip("needs a second Python from 3.11")
    (sample := tmp_path / "awkward.py").write_text(AWKWARD)

    def digests(python):
        return subprocess.check_output(
            [python, "-B", "-c", DIGESTS, sample], cwd=ROOT, text=True
        ).splitlines()

    ours = digests(sys.executable)
    assert {version: digests(python) for version, python in others.items()} == dict.fromkeys(others, ours)


def test_the_trees_of_other_versions_give_the_same_digest(tmp_path, monkeypatch):
    expected, parse = digest_of(tmp_path, AWKWARD), ast.parse

    def parse_otherwise(source):
        tree = parse(source)
        for node in ast.walk(tree):
            if isinstance(node, ast.JoinedStr):
                node.values.append(ast.Constant(""))
            if isinstance(node, ast.FunctionDef):
                node._fields, node.a_later_field = (*node._fields, "a_later_field"), []
        return tree

    monkeypatch.setattr(ast, "parse", parse_otherwise)
    monkeypatch.setattr(ast, "unparse", lambda tree: "quoted otherwise")
    assert digest_of(tmp_path, AWKWARD + "# not cached") == expected


def test_only_logic_changes_the_digest(tmp_path):
    assert digest_of(tmp_path, "x = f('a',\n  1)  # why") == digest_of(tmp_path, '"""Text."""\nx = f("a", 1)')
    values = (
        "0",
        "0.0",
        "False",
        "None",
        "''",
        "b''",
        "'0'",
        "[]",
        "()",
        "f'{y}'",
        "f'{y!r}'",
        "f'{y:3}'",
        "f' {y}'",
    )
    assert len({digest_of(tmp_path, f"x = {value}") for value in values}) == len(values)


def test_the_words_of_an_error_do_not_change_the_digest(tmp_path):
    sources = "raise A('low')", "raise A(f'{x} is low')", "raise B('low')", "A('low')", "A('high')"
    digests = [digest_of(tmp_path, source) for source in sources]
    assert (digests[0] == digests[1], len(set(digests))) == (True, 4)
