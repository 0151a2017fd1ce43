"""What the Snakefile needs to know, worked out from the studies and from the results that exist.

Snakemake compares time stamps, which miss an edited module or a lost .snakemake/ folder. So fas decides by
content and says it in time stamps: a stamp file is dated now if its output is stale, and 1970 if not.
"""

from __future__ import annotations

import json
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fas.study.invocation import PLAN_FILE, STUDY_FILES, Invocation, invocation_of
from fas.study.plan.jobs import Job, load_job, pack, safe_name
from fas.study.plan.sweep import Sweep, expand
from fas.study.watch import PageWatch
from fas.support.atomic import check_folder, write_file, write_if_changed
from fas.support.errors import InputError
from fas.support.sources import PACKAGE, digest, file_digest, logic_digest

RESULTS, STATE = Path("results"), Path(".fas")
RUNS, JOBS = RESULTS / "runs", STATE / "jobs"
_LONG_AGO = (1, 1)


@dataclass
class Workflow:
    """Cluster jobs parse the Snakefile again; they get an empty one, and read the files in STATE."""

    names: list[str] = field(default_factory=list)
    receipts: dict[str, list[str]] = field(default_factory=dict)
    manifests: dict[str, str] = field(default_factory=dict)
    jobs: list[Job] = field(default_factory=list)
    to_keep: dict[Path, Path] = field(default_factory=dict)  # earlier datasets, and their new names
    current: list[str] = field(default_factory=list)  # the studies whose pages are up to date
    slowness: float = 1.0
    _lock: Any = None
    _watch: PageWatch | None = None

    def inputs_of_collect(self, wildcards: Any) -> dict[str, Any]:
        return {
            "manifest": self.manifests.get(wildcards.study, []),
            "receipts": self.receipts.get(wildcards.study, []),
        }

    def targets(self, taken: Sequence[str]) -> list[str]:
        """The studies whose names can also name a rule."""
        return [name for name in self.names if name not in taken]

    def search_priority(self, wildcards: Any) -> int:
        """Studies finish in their listed order: every job of one goes before the searches of the next."""
        return self._precedence(load_job(JOBS / f"{wildcards.job}.json").studies[0])

    def report_priority(self, wildcards: Any) -> int:
        return self._precedence(wildcards.study) + 1

    def _precedence(self, study: str) -> int:
        return 2 * (len(self.names) - self.names.index(study)) if study in self.names else 0

    def minutes_to_report(self, wildcards: Any, input: Any, attempt: int) -> int:
        return int((10 + (10 + input.size_mb / 2) * self.slowness) * attempt)

    def start(self) -> None:
        """Take a lock that the system frees when the process dies, so that none is ever stale."""
        from filelock import FileLock, Timeout

        with _exit_on_bad_input():
            check_folder(RUNS, RUNS)
            self._lock = FileLock(STATE / "lock", timeout=2, thread_local=False, fallback_to_soft=False)
            try:
                self._lock.acquire()
            except Timeout:
                raise InputError(
                    "another study is running in this folder; wait for it, or stop it."
                ) from None
            except (OSError, NotImplementedError):  # no locks here; every write is atomic anyway
                pass
            for dataset, keep_as in self.to_keep.items():
                if not keep_as.exists():
                    write_file(keep_as, dataset.read_bytes())
            if plan_file := os.environ.get(PLAN_FILE):
                tasks = [
                    [task["key"], task["seeds"], task["seconds"]] for job in self.jobs for task in job.tasks
                ]
                write_file(Path(plan_file), json.dumps({"results": str(RESULTS.resolve()), "tasks": tasks}))
        self._watch = PageWatch({name: _page(name) for name in self.manifests}, self.current)

    def finish(self) -> None:
        # Without a lock, the other files there may be those of a study that is still running.
        own = [Path(f"{JOBS / job.name}.{ending}") for job in self.jobs for ending in ("json", "done")]
        for path in list(JOBS.glob("*")) if self._lock.is_locked else own:
            path.unlink(missing_ok=True)
        if self._watch:
            self._watch.finish()


def prepare(snakemake: Any) -> Workflow:
    """`snakemake` is the Snakefile's `workflow` object."""
    if not snakemake.is_main_process:
        return Workflow()
    given = [*map(Path, json.loads(os.environ.get(STUDY_FILES, "[]"))), *snakemake.overwrite_configfiles]
    with _exit_on_bad_input():
        paths = given or [Path(snakemake.basedir, "config", "config.yaml")]
        return plan(paths, snakemake.config_settings.config, invocation_of(snakemake))


def plan(paths: Sequence[Path], overrides: Mapping[str, Any], invocation: Invocation) -> Workflow:
    from fas.compiled.cache import is_empty
    from fas.study.plan.config import read_studies
    from fas.study.plan.estimate import COMPILE_SECONDS
    from fas.study.plan.outlook import wait_text, waiting_seconds
    from fas.study.plan.pace import paced, slowness

    files = {file.settings.name: file for file in read_studies(paths, overrides)}
    expanded = [expand(files[name]) for name in invocation.builds(list(files))]
    workflow = Workflow(list(files), slowness=slowness(invocation.cores))
    sweeps = [paced(sweep, RUNS, workflow.slowness) for sweep in expanded]
    workflow.jobs = pack(sweeps, RUNS, invocation.cores)
    for job in workflow.jobs:
        write_if_changed(path := JOBS / f"{job.name}.json", job.as_json())
        path.with_suffix(".done").unlink(missing_ok=True)
        for name in job.studies:
            workflow.receipts.setdefault(name, []).append(str(path.with_suffix(".done")))
    total = 0.0
    for sweep in sweeps:
        seconds = waiting_seconds(sweep, workflow.jobs, invocation.cores, workflow.slowness)
        _add_study(workflow, sweep, wait_text(seconds, invocation.cores))
        total += 0 if sweep.file.settings.name in workflow.current else seconds
    if workflow.jobs and is_empty():
        total += COMPILE_SECONDS * workflow.slowness
        _say(f"In all, with the first compilation, allow {wait_text(total, invocation.cores)}.")
    elif workflow.jobs and len(sweeps) > 1:
        _say(f"In all, allow {wait_text(total, invocation.cores)}.")
    return workflow


def _add_study(workflow: Workflow, sweep: Sweep, wait: str) -> None:
    """Write its manifest and its stamps, and say what is about to happen to it."""
    from fas.study.collect import manifest
    from fas.study.plan.outlook import outlook

    name, content = sweep.file.settings.name, manifest(sweep)
    path = STATE / "manifests" / f"{digest(content)}.json"
    write_if_changed(path, json.dumps(content))
    os.utime(path, _LONG_AGO)
    workflow.manifests[name] = str(path)
    dataset = RESULTS / name / "study.nc"
    is_collected, is_drawn = _collected_from(dataset) == path.stem, _drawn_by_this_code(_page(name))
    _stamp(STATE / "datasets" / name, is_collected)
    _stamp(STATE / "reports" / name, is_drawn)
    if is_collected and is_drawn and name not in workflow.receipts:
        workflow.current.append(name)
    lines, keep_as = outlook(sweep, RUNS, dataset if dataset.exists() and not is_collected else None, wait)
    if keep_as:
        workflow.to_keep[dataset] = keep_as
    skips = [f"{name} skips {reason}" for reason in sweep.skipped[:10]]
    said = [*sweep.notes, *(f"warning: {warning}" for warning in sweep.warnings)]
    for line in [*lines, *skips, *(f"{name}: {text}" for text in said)]:
        _say(line)


def _say(line: str) -> None:
    print(f"fas: {line}", file=sys.stderr)


def job_resource(limit: Callable[[Job, int], int]) -> Callable[[Any, int], int]:
    return lambda wildcards, attempt: limit(load_job(JOBS / f"{wildcards.job}.json"), attempt)


def job_description(wildcards: Any) -> str:
    return load_job(JOBS / f"{wildcards.job}.json").description


def name_in_queue(wildcards: Any) -> str:
    return safe_name("-".join(wildcards))


def megabytes_to_report(wildcards: Any, input: Any, attempt: int) -> int:
    """study.nc is compressed about tenfold."""
    return int((1500 + 20 * input.size_mb) * attempt)


def report_fingerprint() -> str:
    templates = sorted((PACKAGE / "report" / "pages" / "templates").rglob("*.*"))
    return digest([logic_digest("fas.report.build"), [file_digest(path) for path in templates]])


def _page(name: str) -> Path:
    return RESULTS / name / "index.html"


def _drawn_by_this_code(page: Path) -> bool:
    with suppress(OSError), page.open("rb") as file:
        return report_fingerprint().encode() in file.read(1000)
    return False


def _collected_from(study: Path) -> str | None:
    from fas.formats.stored.netcdf import UnreadableFileError, attributes_of

    with suppress(UnreadableFileError):
        return attributes_of(study).get("manifest") if study.exists() else None
    return None


def _stamp(path: Path, current: bool) -> None:
    # New content too, since Snakemake overlooks a newer date on a small file that is otherwise the same.
    write_if_changed(path, "" if current else str(time.time_ns()))
    os.utime(path, _LONG_AGO if current else None)


@contextmanager
def _exit_on_bad_input() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        sys.exit(f"fas: {error}")
