"""Filling in a template, and the page that links the studies."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from fas.formats.stored.netcdf import attributes_of
from fas.study.drawn import first_finding, overview_fingerprint
from fas.study.folders import OVERVIEW, dataset_of
from fas.support.atomic import write_file
from fas.support.errors import InputError


def render(template: str, **values: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    options = {
        "autoescape": True,
        "trim_blocks": True,
        "lstrip_blocks": True,
        "undefined": jinja2.StrictUndefined,
    }
    return jinja2.Environment(loader=loader, **options).get_template(template).render(values)  # type: ignore[arg-type]


def build_overview(names: Sequence[str]) -> None:
    studies = [(name, _extent(dataset_of(name)), first_finding(name)) for name in names]
    write_file(OVERVIEW, render("index.html", studies=studies, fingerprint=overview_fingerprint(names)))


def _extent(study: Path) -> str:
    try:
        return str(attributes_of(study).get("summary", ""))
    except InputError:
        return ""
