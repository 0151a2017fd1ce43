"""Filling in a template, and the page that links the studies."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import jinja2

from fas.formats.stored.netcdf import attributes_of
from fas.study.drawn import overview_fingerprint, pages_in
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


def build_overview(results: Path) -> None:
    """Link every study that has a page, also those built earlier."""
    fingerprint = overview_fingerprint(results)
    studies = [(page.parent.name, _extent(page.with_name("study.nc"))) for page in pages_in(results)]
    write_file(results / "index.html", render("index.html", studies=studies, fingerprint=fingerprint))


def _extent(study: Path) -> str:
    try:
        return str(attributes_of(study).get("summary", ""))
    except InputError:
        return ""
