"""What a page on disk was drawn from, and which files were written with it. No drawing code is imported."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

from fas.study.folders import FINDINGS, OVERVIEW, RESULTS, page_of
from fas.support.sources import PACKAGE, digest, file_digest, logic_digest

REPORT_FOLDERS = ("figures", "tables", "layouts", "live")
_LINK = re.compile(rf'href="((?:{"|".join(REPORT_FOLDERS)})/\w[\w.-]*)"')


def report_fingerprint(dataset: Path) -> str:
    templates = sorted((PACKAGE / "report" / "pages" / "templates").rglob("*.*"))
    return digest([logic_digest("fas.report.build"), [file_digest(path) for path in [*templates, dataset]]])


def overview_fingerprint(names: Sequence[str]) -> str:
    return digest([(name, fingerprint_of(page_of(name)), first_finding(name)) for name in names])


def overview_order(listed: Sequence[str] = ()) -> list[str]:
    """Of all studies. Those that it links keep their places, but for the order among these listed ones."""
    linked = map(unquote, re.findall(r'href="([^"/]+)/index.html"', _text(OVERVIEW)))
    others = sorted(page.parent.name for page in RESULTS.glob("*/index.html"))
    in_turn = iter(listed)
    return [next(in_turn) if name in listed else name for name in dict.fromkeys([*linked, *listed, *others])]


def with_pages(names: Sequence[str]) -> list[str]:
    return [name for name in names if page_of(name).is_file()]


def first_finding(name: str) -> str:
    return _text(page_of(name).with_name(FINDINGS)).partition("\n")[0]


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
