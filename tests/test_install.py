"""`make test-install`: the built distribution works outside the checkout."""

import os
import re
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.helpers import ROOT, blocks, environment, run

pytestmark = pytest.mark.install


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    run([sys.executable, "-m", "build", "--outdir", dist := tmp_path_factory.mktemp("dist"), ROOT], ROOT)
    return {
        "wheel": next(dist.glob("*.whl")),
        "sdist": next(dist.glob("*.tar.gz")),
        "git": f"git+{ROOT.as_uri()}",
    }


@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_a_study_from_an_empty_folder(sources, source, tmp_path):
    venv, folder = tmp_path / "mon été" / "venv", tmp_path / "mes études"
    folder.mkdir()
    clean = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    run([sys.executable, "-m", "venv", venv], tmp_path)
    run([venv / "bin/python", "-m", "pip", "install", "--no-deps", sources[source]], tmp_path, env=clean)
    # The dependencies are borrowed; this does not bring along the checkout's own editable install.
    (site,) = venv.glob("lib/*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    location = run([venv / "bin/python", "-c", "import fas; print(fas.__file__)"], folder, env=clean).stdout
    assert Path(location.strip()).is_relative_to(site)

    def fas(*arguments):
        return run([venv / "bin/fas", *arguments], folder, env=clean).output

    plan = fas("study", "-n")
    assert all(f"results/{name}/study.nc" in plan for name in ("paper", "sweep", "ablation"))
    fas("init")
    assert "rule search" in fas("study", "study.yaml", "-n", "--profile", "workflow/profiles/slurm")
    if source == "wheel":
        fas("study", "study.yaml", "--cores", "2", "--config", "seeds=1")
        assert (folder / "results/mine/figures/psll_vs_active.pdf").exists()
        with (folder / "Snakefile").open("a") as snakefile, (folder / "study.yaml").open("a") as study:
            snakefile.write(blocks("docs/workflow.md", "python")[1])
            study.write(blocks("docs/workflow.md", "yaml")[0])
        plain = [venv / "bin/python", "-m", "snakemake", "--cores=2", "manuscript", "--config", "seeds=1"]
        assert "rule search" not in run(plain, folder, env=clean).output
        assert (folder / "manuscript/convergence.pdf").read_bytes().startswith(b"%PDF")


def test_networks_read_alike_with_the_oldest_scikit_rf(tmp_path):
    oldest = re.search(r'"scikit-rf>=([\d.]+)', (ROOT / "pyproject.toml").read_text())[1]
    run(
        [sys.executable, "-m", "pip", "install", "--no-deps", "--target", tmp_path, f"scikit-rf=={oldest}"],
        ROOT,
    )
    in_front = environment(PYTHONPATH=str(tmp_path))
    found = run([sys.executable, "-c", "import skrf; print(skrf.__version__)"], ROOT, env=in_front).stdout
    assert found.startswith(oldest)
    run(
        [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "tests/formats/read/network"],
        ROOT,
        env=in_front,
    )


USERS_SCRIPT = """\
import numpy as np
import fas

problem = fas.Problem(fas.Grid(8, 8), active=20, beams=(30, 0), amplitudes="free", spacing=None)
result = fas.optimize(problem, "iga", generations=3)
level: float = fas.psll(result.layout, problem, weights=result.weights)
result.plot().savefig("best.png")
array: fas.Array = result.array
steered: float = fas.psll(array, beams=(20, 0)) + fas.psll(result)
wider: fas.Problem = result.problem.changed(scan=20)
repaired = fas.Problem(start=fas.load("best.nc"), forced_off=[(1, 2)], moves=3)
runs: int = fas.open_study("study.nc").result(variant="iga").evaluations
fas.Problem("8x8", 20, scna=30)  # wrong
fas.Problem("8x8", 20, symmetry="mirror")  # wrong
fas.optimize(problem, "iga", generatons=3)  # wrong
fas.evaluate(np.ones((8, 8)), problem, scan="wide")  # wrong
fas.optimise(problem)  # wrong
print(result.psll)  # wrong
"""


def test_a_users_type_checker_finds_their_mistakes_and_no_others(sources, tmp_path):
    site = tmp_path / "site"
    run([sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, sources["wheel"]], tmp_path)
    assert (site / "fas/py.typed").exists()
    (tmp_path / "mine.py").write_text(USERS_SCRIPT)
    check = [sys.executable, "-m", "mypy", "--strict", "mine.py"]
    said = run(check, tmp_path, ok=False, env=environment(site)).stdout
    wrong = [number for number, line in enumerate(USERS_SCRIPT.splitlines(), 1) if line.endswith("# wrong")]
    assert re.findall(r"^(.*): error", said, re.MULTILINE) == [f"mine.py:{number}" for number in wrong]
