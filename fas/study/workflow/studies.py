"""What the rules ask: their inputs, priorities and resources.

Each job reads its instructions from a file in .fas/. Snakemake's dates miss an edited module, so fas tells by
content whether an output is current, and then marks those instructions `ancient`.
"""

from __future__ import annotations

import json
import shlex
import sys
import time
from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.io import ancient

from fas.study.collect import manifest
from fas.study.drawn import (
    files_of,
    fingerprint_of,
    overview_fingerprint,
    overview_order,
    report_fingerprint,
    with_pages,
)
from fas.study.folders import FINDINGS, OVERVIEW, RUNS, STATE, dataset_of, is_made_from, page_of
from fas.study.plan.outlook import is_collected, outlook
from fas.study.plan.parts import Part, pack
from fas.study.plan.sweep import expand
from fas.study.workflow.events import Conductor, exit_on_bad_input
from fas.study.workflow.given import given_studies
from fas.support.atomic import write_file
from fas.support.sources import PACKAGE, digest

_NO_SUCH_FILE = str(STATE / "none")  # as an input, it makes Snakemake look for another way to the output


class _Plan(NamedTuple):
    manifest: Any  # the instructions of `collect`
    is_current: bool  # the dataset


class Studies:
    """`workflow` and `config` are the Snakefile's. A study is planned when a target first needs it.

    A cluster's job parses the Snakefile again. It reads no study, but only its instructions.
    """

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self._workflow = workflow
        with exit_on_bad_input():
            files = given_studies(workflow, config) if workflow.is_main_process else []
            self._sweeps = {file.settings.name: expand(file) for file in files}
        self.names = list(self._sweeps)
        self._parts_of = {name: pack(sweep) for name, sweep in self._sweeps.items()}
        # A part that several studies share is the first one's.
        self._owners = {part.name: (name, part) for name in self.names[::-1] for part in self._parts_of[name]}
        self._plans: dict[str, _Plan] = {}
        self._drawn: dict[str, bool] = {}
        self._asked: list[str] = []
        self._conductor = Conductor.of(workflow)

    def pages(self, *names: str) -> Callable[[Any], list[Path]]:
        """The input of a rule that builds these studies."""

        def inputs(wildcards: Any) -> list[Path]:
            self._asked += names
            pages = [page_of(name) for name in names]
            # Snakemake's own report shows only the files that lie in its graph.
            is_listing = not (self._workflow.execution_settings or self._workflow.dag_settings.print_dag_as)
            shown = [file for page in pages for file in files_of(page)] if is_listing else []
            return [
                *pages,
                OVERVIEW,
                *(file for file in shown if file.match("figures/*.png") or file.match("tables/*.csv")),
            ]

        return inputs

    def search_input(self, wildcards: Any) -> Any:
        if wildcards.part not in self._owners:
            return ancient(str(_part_instructions(wildcards.part)))
        _, part = self._owners[wildcards.part]
        return self._instruct(_part_instructions(part.name), asdict(part), _is_done(part))

    def collect_input(self, wildcards: Any) -> dict[str, Any]:
        if wildcards.study not in self._sweeps:
            return {"manifest": _NO_SUCH_FILE}
        parts = [RUNS / part.file for part in self._parts_of[wildcards.study]]
        return {"manifest": self._plan(wildcards.study).manifest, "parts": parts}

    def draw_input(self, wildcards: Any) -> dict[str, Any]:
        dataset, path = dataset_of(wildcards.study), STATE / "reports" / f"{wildcards.study}.json"
        if not self._workflow.is_main_process:
            return {"dataset": dataset}
        self._conductor.expect_page(wildcards.study, is_drawn := self._is_drawn(wildcards.study))
        return {"dataset": dataset, "instructions": self._instruct(path, {}, is_drawn)}

    def figure_input(self, wildcards: Any) -> Any:
        """A file of the user's own in the report's folders is left to them and their rules."""
        page = page_of(wildcards.study)
        path = page.parent / wildcards.folder / wildcards.file
        has_another_rule = sum(rule.is_producer(str(path)) for rule in self._workflow.rules) > 1
        if path not in files_of(page) and (has_another_rule or (path.exists() and page.exists())):
            return _NO_SUCH_FILE
        return ancient(str(page)) if self._is_drawn(wildcards.study) else page  # it is newer than its files

    def link_input(self, wildcards: Any) -> dict[str, Any]:
        order = overview_order(self.names)  # now, since Snakemake deletes the overview before the job
        is_current = fingerprint_of(OVERVIEW) == overview_fingerprint(with_pages(order))
        instructions = self._instruct(STATE / "overview.json", {"order": order}, is_current)
        return {"instructions": instructions, "pages": list(map(page_of, self._asked or self.names))}

    def _is_drawn(self, name: str) -> bool:
        """Whether its page is current, with all its files. A study that is not given keeps its dataset."""
        if name not in self._drawn:
            dataset, page = dataset_of(name), page_of(name)
            self._drawn[name] = (
                (self._plan(name).is_current if name in self._sweeps else dataset.exists())
                and fingerprint_of(page) == report_fingerprint(dataset)
                and all(file.exists() for file in [page.with_name(FINDINGS), *files_of(page)])
            )
        return self._drawn[name]

    def _plan(self, name: str) -> _Plan:
        """The first time, it says what is about to happen to the study."""
        if name not in self._plans:
            sweep, parts = self._sweeps[name], self._parts_of[name]
            content = manifest(sweep, parts)
            key = digest(content)
            with exit_on_bad_input():
                is_current = is_collected(dataset_of(name), key) and all(map(_is_done, parts))
                self._conductor.announce(outlook(sweep, is_current))
            self._plans[name] = _Plan(
                self._instruct(STATE / "manifests" / f"{key}.json", content, is_current), is_current
            )
        return self._plans[name]

    def _instruct(self, path: Path, content: dict[str, Any], is_done: bool) -> Any:
        """The date is there since Snakemake overlooks a newer file whose content is the same."""
        with exit_on_bad_input():
            write_file(path, json.dumps({"written": time.time(), "job": content}))
        self._workflow.iocache.exists_local[str(path)] = True  # it may have listed the folder already
        return ancient(str(path)) if is_done else str(path)

    def search_group(self, wildcards: Any) -> str | None:
        """A cluster's profile says how many short parts go into one job."""
        is_grouped = "short" in self._workflow.group_settings.group_components
        return "short" if is_grouped and _part_named(wildcards.part).is_short else None

    def search_priority(self, wildcards: Any) -> int:
        """Studies finish in their listed order: every job of one goes before the searches of the next."""
        return self._precedence(self._owners[wildcards.part][0]) if wildcards.part in self._owners else 0

    def report_priority(self, wildcards: Any) -> int:
        return self._precedence(wildcards.study) + 1

    def _precedence(self, study: str) -> int:
        return 2 * (len(self.names) - self.names.index(study)) if study in self.names else 0

    def fas(self, wildcards: Any, threads: int) -> str:
        """The Snakefile's own fas, installed or not. As this takes `threads`, a change reruns nothing."""
        with_conda = any(
            each.name == "CONDA" for each in self._workflow.deployment_settings.deployment_method
        )
        command = ["python" if with_conda else sys.executable, "-P", str(PACKAGE / "__main__.py")]
        return f"NUMBA_NUM_THREADS={threads} {shlex.join(command)}"


def megabytes_to_search(wildcards: Any, attempt: int) -> int:
    return _part_named(wildcards.part).megabytes_allowed(attempt)


def minutes_to_search(wildcards: Any, attempt: int) -> int:
    return _part_named(wildcards.part).minutes_allowed(attempt)


def megabytes_to_draw(wildcards: Any, attempt: int) -> int:
    """study.nc is compressed about tenfold."""
    return int((1500 + 20 * _dataset_mb(wildcards.study)) * attempt)


def minutes_to_draw(wildcards: Any, attempt: int) -> int:
    return int((30 + _dataset_mb(wildcards.study)) * attempt)


def _dataset_mb(study: str) -> float:
    return dataset_of(study).stat().st_size / 1e6 if dataset_of(study).exists() else 0


def _is_done(part: Part) -> bool:
    return is_made_from(RUNS / part.file, part.run_files(RUNS))


def _part_instructions(name: str) -> Path:
    return STATE / "parts" / f"{name}.json"


@cache
def _part_named(name: str) -> Part:
    path = _part_instructions(name)
    return Part(**json.loads(path.read_text())["job"]) if path.exists() else Part("")
