"""Where compiled code is kept. Planning a study asks too, so this does not import numba."""

from __future__ import annotations

import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

DONE = "compiled"  # the file that marks an entry point's folder as complete


@cache
def cache_root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    for base in (os.environ.get("NUMBA_CACHE_DIR"), home, Path.cwd() / ".fas" / "cache"):
        with suppress(OSError):
            if base and not str(base).startswith("~"):
                folder = Path(base, "fas").resolve()
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return Path(tempfile.mkdtemp(prefix="fas-"))


def is_empty() -> bool:
    return not any(cache_root().glob(f"*/{DONE}"))
