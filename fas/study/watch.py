"""Naming each study's page, with its findings, as soon as it is ready."""

from __future__ import annotations

import sys
import threading
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

FINDINGS = "findings.txt"  # beside the page, and written before it
_POLL_SECONDS = 0.25


class PageWatch:
    """Snakemake has no hook for the end of one job, which may run on another machine, so a thread looks."""

    def __init__(self, pages: Mapping[str, Path], current: Collection[str]) -> None:
        """`current` names the studies whose pages will not be drawn again."""
        self._waiting = dict(pages)
        self._outdated = {name: _date(page) for name, page in pages.items() if name not in current}
        self._ending = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def finish(self) -> None:
        self._ending.set()
        self._thread.join()
        self._name_ready()

    def _watch(self) -> None:
        while self._waiting and not self._ending.wait(_POLL_SECONDS):
            self._name_ready()

    def _name_ready(self) -> None:
        for name, page in list(self._waiting.items()):
            if _date(page) not in (None, self._outdated.get(name)):
                del self._waiting[name]
                findings = []
                with suppress(OSError):
                    findings = page.with_name(FINDINGS).read_text("utf-8").splitlines()
                lines = [*(f"{name}: {sentence}" for sentence in findings), f"Open {page}"]
                sys.stderr.write("".join(f"fas: {line}\n" for line in lines))
                sys.stderr.flush()


def _date(page: Path) -> int | None:
    with suppress(OSError):
        return page.stat().st_mtime_ns
    return None
