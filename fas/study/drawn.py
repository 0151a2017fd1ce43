"""What a page on disk was drawn from, and which files were written with it. No drawing code is imported."""

from __future__ import annotations

import re
from pathlib import Path

from fas.support.sources import PACKAGE, digest, file_digest, logic_digest

REPORT_FOLDERS = ("figures", "tables", "layouts", "live")
_LINK = re.compile(rf'href="((?:{"|".join(REPORT_FOLDERS)})/\w[\w.-]*)"')


def report_fingerprint(dataset: Path) -> str:
    templates = sorted((PACKAGE / "report" / "pages" / "templates").rglob("*.*"))
    return digest([logic_digest("fas.report.build"), [file_digest(path) for path in [*templates, dataset]]])


def overview_fingerprint(results: Path) -> str:
    return digest([(page.parent.name, fingerprint_of(page)) for page in pages_in(results)])


def pages_in(results: Path) -> list[Path]:
    return sorted(results.glob("*/index.html"))


def fingerprint_of(page: Path) -> str | None:
    """None unless fas wrote the page."""
    found = re.search(r'name="generator" content="fas (\w*)"', _text(page, 1000))
    return found[1] if found else None


def files_of(page: Path) -> list[Path]:
    """A study's page links every file that was written with it."""
    links = [] if fingerprint_of(page) is None else _LINK.findall(_text(page))
    return [page.parent / link for link in dict.fromkeys(links)]


def _text(page: Path, most: int = -1) -> str:
    if not page.is_file():
        return ""
    with page.open(encoding="utf-8", errors="replace") as file:
        return file.read(most)
