"""Following Snakemake with a bar that counts runs. Its full log goes to a file."""

from __future__ import annotations

import json
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from fas.api.launch import Launch
from fas.api.progress import Bar, say
from fas.model.units import duration
from fas.study.invocation import PLAN_FILE
from fas.study.plan.jobs import stored_seeds

_LAST_LINES = 40  # of the log, after a failure
_OURS = "fas: "
_GRACE_SECONDS = 3


class Outcome(NamedTuple):
    status: int
    last_message: str  # the last line that fas itself wrote, which after a failure is its reason
    output: str  # Snakemake's own: all of it if no job started, as on a dry run, and else its end
    log: Path | None  # None if no job started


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


def follow(launch: Launch, on_start: Callable[[subprocess.Popen[bytes]], None] | None = None) -> Outcome:
    with (
        tempfile.TemporaryDirectory() as folder,
        Path(folder, "log").open("ab") as sink,
        Path(folder, "log").open("rb") as source,
    ):
        plan, said = Path(folder, "plan.json"), _Log(source)
        with _running(launch.command, launch.environment | {PLAN_FILE: str(plan)}, sink) as process:
            if on_start:
                on_start(process)
            while not plan.exists() and process.poll() is None:
                said.relay()
                time.sleep(0.1)
            said.relay()
            if not plan.exists():
                return Outcome(process.returncode, said.last_message, "".join(said.others), None)
            said.last_message = ""  # that was the plan
            runs = _Runs(plan)
            log = runs.results / "logs" / "snakemake.log"
            log.parent.mkdir(exist_ok=True)
            with log.open("w", encoding="utf-8") as said.copy, Bar() as bar:
                while process.poll() is None:
                    bar.show(*runs.state())
                    said.relay()
                    time.sleep(0.25)
                said.relay()
    return Outcome(process.returncode, said.last_message, "".join(said.others[-_LAST_LINES:]), log)


@contextmanager
def _running(
    command: list[str], environment: dict[str, str], log: IO[bytes]
) -> Iterator[subprocess.Popen[bytes]]:
    """A process that does not outlive the block."""
    process = subprocess.Popen(command, env=environment, stderr=log)
    try:
        yield process
    finally:
        try:
            process.wait(_GRACE_SECONDS)  # a terminal or a notebook interrupts Snakemake too
        except subprocess.TimeoutExpired:
            process.send_signal(signal.SIGINT)
            process.wait()


class _Log:
    """Shows the lines that fas itself writes, and keeps the others."""

    def __init__(self, source: IO[bytes]) -> None:
        self._source = source
        self._unfinished = b""
        self.last_message = ""
        self._uncopied: list[str] = []
        self.others: list[str] = []
        self.copy: IO[str] | None = None

    def relay(self) -> None:
        *whole, self._unfinished = (self._unfinished + self._source.read()).split(b"\n")
        for line in (each.decode(errors="replace") + "\n" for each in whole):
            self._uncopied.append(line)
            if line.startswith(_OURS):
                self.last_message = line.removeprefix(_OURS).rstrip()
                say(self.last_message)
            else:
                self.others.append(line)
        if self.copy:
            self.copy.writelines(self._uncopied)
            self.copy.flush()
            self._uncopied.clear()
