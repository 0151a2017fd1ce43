"""Starting Snakemake on fas's workflow: in this process for `fas study`, and in another for Python."""

from __future__ import annotations

import codecs
import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from fas.study.folders import RESULTS, SNAKEMAKE_LOG
from fas.support.atomic import check_folder
from fas.support.errors import InputError
from fas.support.progress import RELAYED, shows_bars, stream
from fas.support.sources import PACKAGE, SNAKEFILE

# Those of profiles/default, as flags, which a profile of the user's does not replace.
_FLAGS = (
    "--shared-fs-usage", "input-output", "persistence", "software-deployment", "software-deployment-cache",
    "sources", "storage-local-copies",
    "--scheduler=greedy", "--workflow-profile=none", f"--snakefile={SNAKEFILE}",
)  # fmt: skip
_GRACE_SECONDS = 3


def run_snakemake(files: Sequence[Path], arguments: Sequence[str], is_brief: bool) -> bool:
    """For these study files, with any of Snakemake's `arguments`. Returns whether it succeeded."""
    from snakemake.cli import args_to_api, parse_args, parse_config, parse_cores

    from fas.study.workflow.events import BRIEF
    from fas.study.workflow.given import STUDY_FILES

    with _in_one_line("`snakemake --help` lists its arguments."):
        parser, asked = parse_args([*_FLAGS, *arguments])
    with _in_one_line("Write it like --config seeds=5."):
        parse_config(asked.config)
    if asked.cores is None and asked.jobs is None and asked.executor in (None, "local"):
        asked.cores = parse_cores("all")
    if not asked.directory:
        check_folder(Path(), RESULTS.absolute())
    os.environ[STUDY_FILES] = json.dumps([str(each.absolute()) for each in files])
    # A cluster's job starts as `python -m snakemake` here, where a user's random.py must not be found.
    os.environ["PYTHONSAFEPATH"] = "1"
    if is_brief:
        os.environ[BRIEF] = "1"
    return bool(args_to_api(asked, parser))


@contextmanager
def _in_one_line(remedy: str) -> Iterator[None]:
    """Snakemake shows a traceback for some bad arguments."""
    try:
        yield
    except Exception as error:
        raise InputError(f"{' '.join(str(error).split()).rstrip('.')}. {remedy}") from None


def run_apart(file: Path, cores: int | None) -> None:
    """Snakemake takes over the signals and the logging of its process, so it gets one of its own."""
    command = [sys.executable, "-P", str(PACKAGE / "__main__.py"), "job", "study", str(file.absolute())]
    environment = os.environ | {RELAYED: "bar" if shows_bars() else "lines", "PYTHONIOENCODING": "utf-8"}
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as errors:
        process = subprocess.Popen(
            [*command, *([f"--cores={cores}"] if cores else [])],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=errors,
        )
        _relay(process)
        errors.seek(0)
        said = errors.read()
    reason = said.rpartition("fas: ")[2].partition("\n=")[0].strip()  # a line of = ends a job's log
    if process.returncode == 2:
        raise InputError(reason)
    if process.returncode:
        raise InputError(f"a job failed, and the finished runs are kept. See {SNAKEMAKE_LOG}. {reason}")


def _relay(process: subprocess.Popen[bytes]) -> None:
    """Show its output until it ends. It does not outlive an interruption."""
    assert process.stdout
    try:
        for text in codecs.iterdecode(iter(partial(os.read, process.stdout.fileno(), 4096), b""), "utf-8"):
            print(text, end="", file=stream(), flush=True)
    finally:
        try:
            process.wait(_GRACE_SECONDS)  # a terminal or a notebook interrupts Snakemake too
        except subprocess.TimeoutExpired:
            process.send_signal(signal.SIGINT)
            process.wait()
        process.stdout.close()
