"""Compiling an entry point once, into a cache that many jobs can share.

numba's own cache misses edits to callees in other files and writes its index without a lock. So each
entry point gets a folder named after all the source it depends on, and is compiled under a file lock.
"""

from __future__ import annotations

import atexit
import gc
import os
import pickle
import platform
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

import numba
import numpy as np
from numba.core.runtime import rtsys

from fas.compiled.cache import DONE, cache_root
from fas.compiled.linking import CPU_FEATURES, OPTIONS, EntryCompiler
from fas.support.sources import PACKAGE, digest, source_digest

Arguments = tuple[Any, ...]
Version = int  # a bit for each argument, set if that is None

_config: Any = numba.config
_first_call = threading.Lock()
_loading = threading.local()


def working_seconds() -> float:
    """This thread's CPU time, less what it spent compiling or loading compiled code."""
    return time.thread_time() - getattr(_loading, "seconds", 0.0)


class Entry:
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._ready: dict[Version, Callable[..., Any]] = {}
        self._has_helper = False

    def __call__(self, *arguments: Any) -> Any:
        version = _version(arguments)
        if version not in self._ready:
            before = working_seconds()
            with _first_call:
                if version not in self._ready:
                    self._ready[version] = self._load(version, _signature(arguments))
            _loading.seconds = time.thread_time() - before
        return self._ready[version](*arguments)

    def compile_aside(self, calls: Iterable[Arguments]) -> None:
        """Before the first call, let a second process compile for these, while this one compiles others.

        The two meet in the cache. If that process fails, a call compiles as it would have.
        """
        if self._ready or self._has_helper or _config.NUMBA_DEFAULT_NUM_THREADS < 2:
            return
        self._has_helper = True
        missing = [each for each in calls if not (self._folder(_version(each)) / DONE).exists()]
        if not missing:
            return
        versions = {_version(each): _signature(each) for each in missing}
        command = [sys.executable, "-P", "-c", f"from {__name__} import _help; _help()"]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(PACKAGE.parent), *sys.path])}
        with suppress(OSError):
            helper = Popen(command, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL, env=environment)
            atexit.register(helper.kill)
            assert helper.stdin
            with helper.stdin:
                pickle.dump((self._function.__module__, self._function.__name__, versions), helper.stdin)

    def _folder(self, version: Version) -> Path:
        machine = [platform.machine(), CPU_FEATURES, numba.__version__, sys.version, str(PACKAGE)]
        key = digest([source_digest(self._function.__module__), version, machine])
        return cache_root() / f"{self._function.__name__}-{key}"

    def _load(self, version: Version, signature: Arguments) -> Any:
        folder = self._folder(version)
        done = folder / DONE
        with ExitStack() as stack:
            if not done.exists():
                _lock(folder, stack)
            if fresh := not done.exists():
                _announce()
            try:
                compiled = _compile(self._function, signature, folder)
                if fresh:
                    done.touch()
            except Exception:  # a full disk or a damaged cache; a real compile error comes again
                with suppress(OSError):
                    for cached in folder.glob("*/*.nb[ic]"):
                        cached.unlink()
                    done.unlink()
                compiled = _compile(self._function, signature, None)
        return compiled


def _version(arguments: Arguments) -> Version:
    version = 0
    for each in arguments:  # one plain loop, since a descent makes thousands of calls a second
        assert not isinstance(each, np.ndarray) or each.flags.c_contiguous
        version = 2 * version + (each is None)
    return version


def _signature(arguments: Arguments) -> Arguments:
    return tuple(map(numba.typeof, arguments))


def _help() -> None:
    """The second process of `compile_aside`."""
    gc.disable()
    module, name, versions = pickle.load(sys.stdin.buffer)
    for version, signature in versions.items():
        getattr(import_module(module), name)._load(version, signature)


def _compile(function: Callable[..., Any], signature: Arguments, folder: Path | None) -> Any:
    users_folder, _config.CACHE_DIR = _config.CACHE_DIR, str(folder)
    try:
        compiler = numba.jit(cache=folder is not None, nogil=True, pipeline_class=EntryCompiler, **OPTIONS)
        dispatcher: Any = compiler(function)
    finally:
        _config.CACHE_DIR = users_folder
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
def _stored(dispatcher: Any, signature: Arguments) -> Any:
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
    print("fas: compiling for this CPU; this happens once and takes some seconds.", file=sys.stderr)
