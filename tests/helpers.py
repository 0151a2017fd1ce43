"""Running fas and Snakemake as a user does."""

import os
import pty
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import xarray as xr
from typer.testing import CliRunner

from fas.cli import make_app

ROOT = Path(__file__).parents[1]
FAS = [sys.executable, "-m", "fas"]


def environment(root=ROOT, **extra):
    return os.environ | {"PYTHONPATH": str(root)} | extra


def run(command, cwd, ok=True, env=None, **options):
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=env or environment(),
        capture_output=True,
        text=True,
        timeout=900,
        **options,
    )
    done.output = done.stdout + done.stderr
    assert (done.returncode == 0) == ok, done.output
    assert "Traceback" not in done.output, done.output
    return done


def fas(*arguments, cwd, **options):
    return run([*FAS, *arguments], cwd, **options)


def in_a_terminal(command, cwd, **variables):
    """All that the command shows."""
    screen, terminal = pty.openpty()
    env = environment(TERM="xterm", **variables)
    process = subprocess.Popen(command, cwd=cwd, env=env, stdout=terminal, stderr=terminal)
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # the terminal closes with its last user
        while part := os.read(screen, 4096):
            shown += part
    assert process.wait() == 0, shown
    return shown


def in_process(*arguments):
    """A command without a process of its own, which is quicker. Bad input raises."""
    arguments = list(map(str, arguments))
    done = CliRunner().invoke(make_app(arguments[0]), arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def snakemake_command(*arguments, root=ROOT):
    return [sys.executable, "-m", "snakemake", "-s", str(root / "Snakefile"), "--cores=2", *arguments]


def snakemake(*arguments, cwd, root=ROOT, **options):
    return run(snakemake_command(*arguments, root=root), cwd, **{"env": environment(root), **options})


def collect_study(folder, text, *arguments, name="mine", **options):
    """Build a study as far as its dataset."""
    (folder / f"{name}.yaml").write_text(text)
    snakemake(f"results/{name}/study.nc", "--configfile", f"{name}.yaml", *arguments, cwd=folder, **options)
    return xr.load_dataset(folder / "results" / name / "study.nc")


def run_files(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("results/runs/*/*.nc")}


def wait_for(condition, process=None, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert process is None or process.poll() is None, "the process ended first"
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def assert_same_results(first, second):
    timed = ["cpu_seconds", "history_cpu_seconds"]
    xr.testing.assert_equal(first.drop_vars(timed), second.drop_vars(timed))


def random_layout(shape, active, seed=0):
    return np.random.default_rng(seed).permutation(np.prod(shape)).reshape(shape) < active


def study_in_process(folder, text):
    """The workflow's steps without Snakemake, for tests of what they make."""
    from fas import Array
    from fas.formats.stored.netcdf import write_study
    from fas.study.collect import collect, manifest
    from fas.study.plan.config import read_studies
    from fas.study.plan.parts import pack
    from fas.study.plan.sweep import expand
    from fas.study.search import carry_out

    (folder / "mine.yaml").write_text(text)
    sweep = expand(read_studies([folder / "mine.yaml"], {})[0])
    for part in (parts := pack(sweep)):
        carry_out(part, folder / "runs")
    write_study(path := folder / "mine" / "study.nc", collect(manifest(sweep, parts), folder / "runs", Array))
    return path


def blocks(page, language):
    """The code blocks of a page of the manual."""
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
