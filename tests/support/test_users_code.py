"""A key covers the code that a user's function imports, and none that only words a remark."""

import re
import sys

import pytest

from fas.search.registry import ALGORITHMS
from fas.support.sources import PACKAGE, source_files
from fas.support.users_code import load

FILES = {
    "entry.py": "import json, numpy, fas, near\nfrom kit import tool\n"
    "def f():\n    import late\n    return near.X + late.X",
    "near.py": "import far\nX = far.X",
    "far.py": "import near\nX = 1",
    "late.py": "X = 10",
    "kit/__init__.py": "",
    "kit/tool.py": "from . import bits\nfrom .deep.down import X",
    "kit/bits.py": "",
    "kit/deep/down.py": "X = 2",
    "unused.py": "",
}


@pytest.fixture(autouse=True)
def clean_path(monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path[:])


def loaded(folder, **edits):
    for name, text in FILES.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text + edits.get(name, ""))
    sys.path[:] = [each for each in sys.path if str(folder.parent) not in each]
    return load("entry:f", folder, "mutation")


@pytest.mark.parametrize("name", FILES)
def test_an_edit_to_any_imported_module_changes_the_digest(tmp_path, name):
    before = loaded(tmp_path / "a").code
    assert loaded(tmp_path / "b", **{name: "\n# A remark."}).code == before
    assert (loaded(tmp_path / "c", **{name: "\nY = 1"}).code != before) == (name != "unused.py")


def test_studies_in_two_folders_get_their_own_modules(tmp_path):
    assert loaded(tmp_path / "a")() == 11
    assert loaded(tmp_path / "b", **{"far.py": "\nX = 2", "late.py": "\nX = 20"})() == 22


def test_no_run_depends_on_the_wording_of_warnings():
    covered = source_files(
        "fas.search.run", "fas.pattern.evaluation", *(a.module for a in ALGORITHMS.values())
    )
    wording = [
        path for path in PACKAGE.rglob("*.py") if re.search(r"def \w+_(warning|note)s?\(", path.read_text())
    ]
    assert len(wording) >= 5
    assert not set(wording) & set(covered)
