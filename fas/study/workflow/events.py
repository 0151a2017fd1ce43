"""What fas does as Snakemake starts and as jobs end.

Snakemake calls no `onstart` of a module, and reads no profile beside one. So fas follows the events that it
logs, and sets what the workflow needs itself.
"""

from __future__ import annotations

import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from filelock import FileLock, Timeout
from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.logging import LogEvent, logger

from fas.compiled.cache import is_empty
from fas.model.units import duration
from fas.study.folders import FINDINGS, RUNS, SNAKEMAKE_LOG, STATE, page_of
from fas.study.plan.estimate import COMPILE_SECONDS, report_seconds
from fas.study.plan.outlook import Outlook, Runs, keep
from fas.study.workflow.bar import follow_runs
from fas.support.atomic import check_folder
from fas.support.errors import InputError
from fas.support.progress import say

BRIEF = "FAS_BRIEF"  # if this is set, a bar takes the place of Snakemake's log


class Conductor(logging.Handler):
    def __init__(self, workflow: Any) -> None:
        super().__init__()
        self._workflow = workflow
        self._folder_lock = FileLock(STATE / "lock", timeout=2, thread_local=False, fallback_to_soft=False)
        self._outlooks: list[Outlook] = []
        self._missing: Runs = {}
        self._seconds = 0.0
        self._is_drawn: dict[str, bool] = {}  # for each study whose page is asked for
        self._drawing: dict[int, str] = {}  # the study of each job that draws a page

    @classmethod
    def of(cls, workflow: Any) -> Conductor:
        """There is only one, though each `use rule` parses the Snakefile again."""
        if not isinstance(logger.handlers[0], cls):
            logger.handlers.insert(0, cls(workflow))  # before the handlers that print
        return logger.handlers[0]

    def announce(self, outlook: Outlook) -> None:
        """A run that several studies share counts for the first."""
        self._outlooks.append(outlook)
        own = [seconds for run, seconds in outlook.missing.items() if run not in self._missing]
        self._missing |= outlook.missing
        seconds = max(sum(own) / (self._cores or 1), max(own, default=0)) + report_seconds(outlook.wanted)
        self._seconds += 0 if outlook.is_current else seconds
        stored = outlook.wanted - len(outlook.missing)
        line = f"{outlook.name}: {outlook.wanted:,} runs wanted, {stored:,} stored"
        say(f"{line}; the rest take an estimated {self._wait(seconds)}." if outlook.missing else f"{line}.")
        for remark in outlook.remarks:
            say(remark)

    def expect_page(self, study: str, is_drawn: bool) -> None:
        if is_drawn and study not in self._is_drawn:
            say(f"Open {page_of(study)}")
        self._is_drawn[study] = is_drawn

    def emit(self, record: Any) -> None:
        if not self._workflow.is_main_process:
            return
        event = getattr(record, "event", None)
        with exit_on_bad_input():
            if event == LogEvent.WORKFLOW_STARTED:
                self._prepare()
            elif event == LogEvent.RUN_INFO and self._outlooks:
                self._start()
            elif event == LogEvent.JOB_INFO and (study := record.wildcards.get("study")) in self._is_drawn:
                if any(file.startswith(str(page_of(study))) for file in record.output):
                    self._drawing[record.jobid] = study
            elif event == LogEvent.JOB_FINISHED and record.job_id in self._drawing:
                _name_page(self._drawing[record.job_id])

    def _prepare(self) -> None:
        """So that the same command goes on after kill -9, and the cause of a failure is shown."""
        self._workflow.dag_settings.force_incomplete = True
        self._workflow.execution_settings.lock = False  # Snakemake's lock goes stale; ours dies with us
        printers: list[Any] = [
            each for each in logger.handlers if hasattr(each.formatter, "show_failed_logs")
        ]
        for printer in printers:
            printer.formatter.show_failed_logs = True
        if self._workflow.dryrun:
            return
        check_folder(RUNS, RUNS)
        try:
            self._folder_lock.acquire()
        except Timeout:
            raise InputError("another study is running in this folder; wait for it, or stop it.") from None
        except (OSError, NotImplementedError):  # no locks here; every write is atomic anyway
            pass
        if BRIEF in os.environ and printers:
            _send_log_to_file(printers[0])

    def _start(self) -> None:
        """The graph is built, and no job has run."""
        outlooks, self._outlooks = self._outlooks, []
        if self._missing and is_empty():
            say(f"In all, with the first compilation, allow {self._wait(self._seconds + COMPILE_SECONDS)}.")
        elif self._missing and len(outlooks) > 1:
            say(f"In all, allow {self._wait(self._seconds)}.")
        is_grouped = "short" in self._workflow.group_settings.group_components
        if self._missing and self._workflow.non_local_exec and not is_grouped:
            say(
                "warning: this profile submits each short part as a job; to group them, add "
                "`group-components: {short: 20}` and `cores: 1` to it."
            )
        if self._workflow.dryrun:
            return
        for outlook in outlooks:
            keep(outlook)
        for study, is_drawn in self._is_drawn.items():
            if not is_drawn:  # Snakemake would take an earlier output for that of a job that a cluster lost
                page_of(study).with_name(FINDINGS).unlink(missing_ok=True)
        if BRIEF in os.environ:
            follow_runs(self._missing)

    @property
    def _cores(self) -> int | None:
        """None on a cluster, where only the number of jobs is limited."""
        cores, jobs = self._workflow.resource_settings.cores or 1, self._workflow.resource_settings.nodes
        return None if jobs and cores == 1 else min(cores, jobs or cores)

    def _wait(self, seconds: float) -> str:
        cores = self._cores
        return duration(seconds) + (f" on {cores} core{'s' * (cores > 1)}" if cores else " of CPU time")


def _send_log_to_file(terminal: logging.Handler) -> None:
    SNAKEMAKE_LOG.parent.mkdir(exist_ok=True)
    file = logging.FileHandler(SNAKEMAKE_LOG, "w", "utf-8")
    file.formatter, file.filters = terminal.formatter, terminal.filters[:]
    logger.addHandler(file)
    terminal.addFilter(
        lambda record: record.levelno >= logging.WARNING or record.msg == NOTHING_TO_BE_DONE_MSG
    )
    say(f"Snakemake's log goes to {SNAKEMAKE_LOG}.")


def _name_page(study: str) -> None:
    with suppress(OSError):
        for sentence in page_of(study).with_name(FINDINGS).read_text("utf-8").splitlines():
            say(f"{study}: {sentence}")
    say(f"Open {page_of(study)}")


@contextmanager
def exit_on_bad_input() -> Iterator[None]:
    """In one line, which an exception that reached Snakemake would not be."""
    try:
        yield
    except (InputError, OSError) as error:
        print(f"fas: {error}", file=sys.stderr)
        sys.exit(2)
