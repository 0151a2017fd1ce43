"""Where compiled code is kept. Planning a study asks too, so this does not import numba."""

from __future__ import annotations

import os
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_dir

from fas.support.errors import WriteError

DONE = "compiled"  # the file that marks an entry point's folder as complete


@cache
def cache_root() -> Path:
    """The user's cache, or else one in the working folder, since a cluster's nodes may have no home."""
    with suppress(OSError, RuntimeError):
        return _writable(os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir())
    with suppress(OSError):
        return _writable(".fas/cache")
    raise WriteError("cannot write the compiled code anywhere; set NUMBA_CACHE_DIR to a writable folder.")


def _writable(base: str) -> Path:
    (folder := Path(base, "fas").resolve()).mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()
    return folder


def is_empty() -> bool:
    return not any(cache_root().glob(f"*/{DONE}"))
