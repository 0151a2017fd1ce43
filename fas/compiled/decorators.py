"""How fas uses numba. Python calls an `entry`, which calls kernels."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from fas.compiled.entries import Entry
from fas.compiled.linking import OPTIONS, Kernel, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _kernel(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A `kernel` for inner loops, where a call would cost more than the work."""
    return _kernel(function, forceinline=True)


def _kernel(function: Function, forceinline: bool) -> Function:
    options = OPTIONS | {"no_cpython_wrapper": True, "forceinline": forceinline}
    return cast(Function, Kernel(function, targetoptions=options, pipeline_class=KernelCompiler))


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL.

    Calls skip numba's dispatch, which takes as long as a whole PSLL. So every call must pass the types of
    the first, and contiguous arrays. Only an argument that may be None makes two versions. Each leaves out
    the other's side of `if argument is None`, and all that is called there.
    """
    return cast(Function, Entry(function))
