"""Following Snakemake in a terminal: a bar that counts runs, with the full log in a file."""

from __future__ import annotations

import json
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import IO

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from fas.model.units import duration
from fas.study.invocation import PLAN_FILE
from fas.study.plan.jobs import stored_seeds

_LAST_LINES = 40  # of the log, after a failure
_OURS = "fas: "


class _Runs:
    """The runs that the invocation is to make, as the Snakefile planned them."""

    def __init__(self, plan: Path) -> None:
        content = json.loads(plan.read_text())
        self.results, self._waiting = Path(content["results"]), content["tasks"]
        self.total, self._seconds = self._left()
        self._first: tuple[float, float] | None = None  # the time, and the work left, when a run first ended

    def _left(self) -> tuple[int, float]:
        counts = [len(seeds) for _, seeds, _ in self._waiting]
        return sum(counts), sum(count * task[2] for count, task in zip(counts, self._waiting, strict=True))

    def state(self) -> tuple[float, str]:
        """The share of the work that is done, and that in words."""
        for task in self._waiting:
            task[1] = task[1] and list(set(task[1]) - stored_seeds(self.results / "runs", task[0]))
        count, seconds = self._left()
        text = f"{self.total - count:,} of {self.total:,} runs"
        if not count:
            return 1.0, f"{text}; collecting and drawing"
        if count < self.total:
            started, before = self._first = self._first or (time.monotonic(), seconds)
            if before > seconds:
                text += (
                    f", about {duration((time.monotonic() - started) * seconds / (before - seconds))} left"
                )
        return 1 - seconds / self._seconds, text


def follow(launch: list[str], environment: Mapping[str, str]) -> int:
    """Returns Snakemake's status. Where it starts no job, as on a dry run, all that it said is shown."""
    console = Console(stderr=True, highlight=False, markup=False, emoji=False, soft_wrap=True)
    with (
        tempfile.TemporaryDirectory() as folder,
        Path(folder, "log").open("ab") as sink,
        Path(folder, "log").open("rb") as source,
    ):
        plan, said = Path(folder, "plan.json"), _Log(source, console)
        process = subprocess.Popen(launch, env={**environment, PLAN_FILE: str(plan)}, stderr=sink)
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the terminal sends it to Snakemake too
        signal.signal(signal.SIGTERM, lambda *_: process.terminate())
        while not plan.exists() and process.poll() is None:
            said.relay()
            time.sleep(0.1)
        if not plan.exists():
            said.relay()
            sys.stderr.write("".join(said.others))
            return process.returncode
        runs = _Runs(plan)
        log = runs.results / "logs" / "snakemake.log"
        log.parent.mkdir(exist_ok=True)
        columns = BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn()
        with (
            log.open("w", encoding="utf-8") as said.copy,
            Progress(*columns, console=console, transient=True) as bar,
        ):
            task = bar.add_task("", total=1)
            while process.poll() is None:
                share, text = runs.state()
                bar.update(task, completed=min(share, 0.999), description=text)
                said.relay()
                time.sleep(0.5)
            said.relay()
    if process.returncode:
        sys.stderr.write("".join(said.others[-_LAST_LINES:]))
    console.print(f"Snakemake's full log is in {log}; --show-log shows it as it runs.")
    return process.returncode


class _Log:
    """Shows the lines that fas itself writes, and keeps the others."""

    def __init__(self, source: IO[bytes], console: Console) -> None:
        self._source, self._console, self._unfinished = source, console, b""
        self._uncopied: list[str] = []
        self.others: list[str] = []
        self.copy: IO[str] | None = None

    def relay(self) -> None:
        *whole, self._unfinished = (self._unfinished + self._source.read()).split(b"\n")
        for line in (each.decode(errors="replace") + "\n" for each in whole):
            self._uncopied.append(line)
            if line.startswith(_OURS):
                self._console.print(line.removeprefix(_OURS).rstrip())
            else:
                self.others.append(line)
        if self.copy:
            self.copy.writelines(self._uncopied)
            self.copy.flush()
            self._uncopied.clear()
