"""How fas uses numba: one set of options, and a cache that many jobs can share.

numba's own cache misses edits to callees in other files and writes its index without a lock. So each
entry point gets a folder named after all the source it depends on, and is compiled under a file lock.
"""

from __future__ import annotations

import gc
import platform
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import binding
from numba.core.runtime import rtsys

from fas.compiled.cache import DONE, cache_root
from fas.compiled.linking import EntryCompiler, Kernel, KernelCompiler
from fas.support.sources import PACKAGE, digest, source_digest

Function = TypeVar("Function", bound=Callable[..., Any])

CPU_FEATURES: str = numba.config.CPU_FEATURES  # type: ignore[attr-defined]
if CPU_FEATURES is None:
    CPU_FEATURES = binding.get_host_cpu_features().flatten()

# No fastmath: it lets freshly compiled and cached code round differently, and runs must repeat exactly.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,  # no reference counting, and any allocation is a compile error
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_njit: Any = numba.njit
_first_call = threading.Lock()
_loading = threading.local()


def working_seconds() -> float:
    """This thread's CPU time, less what it spent compiling or loading compiled code."""
    return time.thread_time() - getattr(_loading, "seconds", 0.0)


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _kernel(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A `kernel` for inner loops, where a call would cost more than the work."""
    return _kernel(function, forceinline=True)


def _kernel(function: Function, forceinline: bool) -> Function:
    options = _OPTIONS | {"nopython": True, "no_cpython_wrapper": True, "forceinline": forceinline}
    return cast(Function, Kernel(function, targetoptions=options, pipeline_class=KernelCompiler))


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL.

    Calls skip numba's dispatch, which takes as long as a whole PSLL. So every call must pass the types of
    the first, and contiguous arrays. Only an argument that may be None makes two versions; the one for None
    leaves out the branches under `if argument is not None`, and all that they call.
    """
    ready: dict[tuple[bool, ...], Callable[..., Any]] = {}

    @wraps(function)
    def call(*arguments: Any) -> Any:
        assert all(each.flags.c_contiguous for each in arguments if isinstance(each, np.ndarray))
        version = tuple([each is None for each in arguments])
        if version not in ready:
            before = working_seconds()
            with _first_call:
                if version not in ready:
                    ready[version] = _load(function, tuple(map(numba.typeof, arguments)))
            _loading.seconds = time.thread_time() - before
        return ready[version](*arguments)

    return cast(Function, call)


def _folder(function: Callable[..., Any], signature: tuple[Any, ...]) -> Path:
    machine = [platform.machine(), CPU_FEATURES, numba.__version__, sys.version, str(PACKAGE)]
    version = [kind == numba.none for kind in signature]
    return cache_root() / f"{function.__name__}-{digest([source_digest(function.__module__), version, machine])}"


def _load(function: Callable[..., Any], signature: tuple[Any, ...]) -> Any:
    folder = _folder(function, signature)
    done = folder / DONE
    with ExitStack() as stack:
        if not done.exists():
            _lock(folder, stack)
        if fresh := not done.exists():
            _announce()
        try:
            compiled = _compile(function, signature, folder)
            if fresh:
                done.touch()
        except Exception:  # a full disk or a damaged cache; a real compile error comes again
            with suppress(OSError):
                for cached in folder.glob("*/*.nb[ic]"):
                    cached.unlink()
                done.unlink()
            compiled = _compile(function, signature, None)
    return compiled


def _compile(function: Callable[..., Any], signature: tuple[Any, ...], folder: Path | None) -> Any:
    config: Any = numba.config
    users_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        dispatcher = _njit(cache=folder is not None, nogil=True, pipeline_class=EntryCompiler, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = users_folder
    if folder and (folder / DONE).exists() and (stored := _stored(dispatcher, signature)):
        return stored.entry_point
    was_collecting = gc.isenabled()
    gc.disable()  # the compiler makes millions of objects, and keeps most
    try:
        return dispatcher.compile(signature)
    finally:
        if was_collecting:
            gc.enable()


@cache  # which also keeps the machine code alive
def _stored(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """From the cache. `compile` would first import all of numba's library, a quarter of a job's start."""
    rtsys.initialize(dispatcher.targetctx)
    load = getattr(dispatcher._cache, "_load_overload", None)  # private, so a later numba may lack it
    return load and load(signature, dispatcher.targetctx)


def _lock(folder: Path, stack: ExitStack) -> None:
    from filelock import FileLock

    # Without locks, jobs that start together each compile. They write the same files, each by a rename.
    with suppress(OSError, NotImplementedError):
        folder.mkdir(exist_ok=True)
        stack.enter_context(FileLock(folder / "lock", timeout=600, fallback_to_soft=False))


@cache
def _announce() -> None:
    print("fas: compiling for this CPU; this happens once and takes under a minute.", file=sys.stderr)
