"""`fas job`: the steps that the workflow's rules call. They are no public interface."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Literal

from fas.study.workflow import RUNS
from fas.support.atomic import write_file


def command(
    step: Literal["search", "collect", "report", "index"], source: Path, target: Path | None = None
) -> None:
    if step == "search" and target:
        from fas.study.plan.jobs import carry_out, load_job

        carry_out(load_job(source), RUNS)
        write_file(target, "")
    elif step == "collect" and target:
        from fas.formats.stored.netcdf import write_study
        from fas.study.collect import collect

        write_study(target, collect(json.loads(source.read_text()), RUNS).assign_attrs(manifest=source.stem))
    elif step == "report":
        from fas.report.build import build_report

        build_report(source)
    else:
        from fas.report.pages.render import build_index

        build_index(source)
