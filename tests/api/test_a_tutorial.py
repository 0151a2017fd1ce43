"""The tutorial, in a real kernel. It is the longest test, so its name makes it the first."""

import nbclient
import nbformat

from tests.helpers import ROOT


def test_the_tutorial_runs_without_a_warning_and_shows_what_it_says(tmp_path):
    notebook = nbformat.read(ROOT / "docs/tutorial.ipynb", as_version=4)
    checks = """
assert abs(iga.psll_db + 17.56) < 0.7 and best.psll_db < iga.psll_db - 2.5
assert fas.psll(scanning.layout, grid, scan=40) < fas.psll(best.layout, grid, scan=40) - 1
assert tapered.psll_db < equal.psll_db - 3
assert repaired.psll_db < fas.psll(damaged, grid) - 1
assert study.dataset.psll_db.count() == 36
"""
    notebook.cells.append(nbformat.v4.new_code_cell(checks))
    nbclient.execute(notebook, cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if "Warning" in output.get("text", "")] == []
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert any(
        "of 36 runs" in output.get("text", "") and "% |" in output.text for output in outputs
    )  # the bar
    assert (tmp_path / "thinning.pdf").exists()
