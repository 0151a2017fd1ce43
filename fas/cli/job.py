"""`fas job`: the steps that the workflow's rules and `run_study` call. They are no public interface."""

from __future__ import annotations

import json
import sys
from pathlib import Path
from typing import Literal

from fas.study.drawn import overview_order, with_pages
from fas.study.folders import OVERVIEW, RUNS
from fas.support.errors import InputError, suggest


def command(
    step: Literal["search", "collect", "draw", "find", "link", "study"],
    source: Path,
    target: Path | None = None,
    cores: int | None = None,
) -> None:
    if step == "search":
        from fas.study.plan.parts import Part
        from fas.study.search import carry_out

        carry_out(Part(**json.loads(source.read_text())["job"]), RUNS)
    elif step == "collect" and target:
        from fas.api.classes import Array
        from fas.formats.stored.netcdf import write_study
        from fas.study.collect import collect

        dataset = collect(json.loads(source.read_text())["job"], RUNS, Array)
        write_study(target, dataset.assign_attrs(manifest=source.stem))
    elif step == "draw":
        from fas.report.build import build_report
        from fas.report.pages.render import build_overview

        build_report(source, is_listed=True)
        if OVERVIEW.exists():  # else the rule `link` writes it
            build_overview(with_pages(overview_order()))
    elif step == "link":
        from fas.report.pages.render import build_overview

        build_overview(with_pages(json.loads(source.read_text())["job"]["order"]))
    elif step == "study":
        from fas.api.launch import run_snakemake

        sys.exit(0 if run_snakemake([source], [f"--cores={cores}"] if cores else [], is_brief=True) else 1)
    elif not source.exists():
        names = sorted(path.name for path in source.parent.iterdir())
        raise InputError(f"this study's report has no {source}: {suggest(source.name, names)}")
