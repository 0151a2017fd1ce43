"""A user's algorithm, operator or metric, which a study or a flag names as `module:function`."""

from __future__ import annotations

import ast
import importlib
import inspect
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator
from importlib.util import find_spec, resolve_name
from pathlib import Path
from typing import Any, NamedTuple

from fas.support.errors import InputError, suggest
from fas.support.sources import PACKAGE, digest, file_logic_digest

Function = Callable[..., Any]
_imported: dict[Path, set[str]] = {}  # the user's modules, by the folder of the study that named them


class UsersFunction(NamedTuple):
    name: str
    function: Function
    code: str  # the digest of its module and of the user's modules that this imports; empty for a callable

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        try:
            return self.function(*arguments, **keywords)
        except Exception as error:
            raise InputError(f"{self.name} failed: {_describe(error)}; correct the function.") from error

    def check_call(self, key: str, form: str, *arguments: str, **keywords: Any) -> None:
        """`form` names the function in the call that the manual shows."""
        try:
            inspect.signature(self.function).bind(*arguments, **keywords)
        except TypeError as error:
            call = f"{form}({', '.join([*arguments, *(f'{name}=…' for name in keywords)])})"
            raise InputError(
                f"{self.name} is called as {call}: {error}; correct the function.", key
            ) from None


def is_function(value: Any) -> bool:
    return callable(value) or (isinstance(value, str) and ":" in value)


def name_of(function: Function) -> str:
    return getattr(function, "__name__", "custom")


def load(given: str | Function, folder: Path, key: str) -> UsersFunction:
    """Import it from `folder`, the working folder or Python's path, which runs the module's code.

    `key` is the setting that names it.
    """
    if callable(given):
        return UsersFunction(name_of(given), given, "")
    module_name, _, function_name = given.partition(":")
    if not all(part.isidentifier() for part in [*module_name.split("."), function_name]):
        raise InputError(f"{key} = {given!r}: write module:function, such as my_module:my_function.", key)
    try:
        module, files = _import(module_name, folder.resolve())
        code = digest({name: file_logic_digest(path) for name, path in files.items()})
    except Exception as error:
        missing = isinstance(error, ModuleNotFoundError) and module_name.startswith(error.name or "?")
        remedy = (
            f"put {module_name}.py beside the study or in this folder" if missing else "correct the module"
        )
        raise InputError(f"{key} = {given!r}: {_describe(error)}; {remedy}.", key) from None
    if not callable(function := getattr(module, function_name, None)):
        functions = [name for name, value in vars(module).items() if inspect.isfunction(value)]
        raise InputError(
            f"{module_name} has no function {function_name}: {suggest(function_name, functions)}", key
        )
    return UsersFunction(given, function, code)


def _import(name: str, folder: Path) -> tuple[Any, dict[str, Path]]:
    for other in _imported.keys() - {folder}:  # studies in two folders may each have a mine.py
        for each in _imported.pop(other):
            sys.modules.pop(each, None)
    first = [str(folder), str(Path.cwd())]
    # No bytecode, since Python would keep it after a quick edit that leaves the file's size unchanged.
    writes_none, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path[:0] = first
    try:
        importlib.invalidate_caches()
        known = set(sys.modules)
        module, files = importlib.import_module(name), _own_files(name)
    finally:
        sys.dont_write_bytecode = writes_none
        for each in first:  # they stay last, for imports within a function, where they hide no library
            sys.path.remove(each)
            sys.path += [] if each in sys.path else [each]
    _imported.setdefault(folder, set()).update(files.keys() - known)
    return module, files


def _own_files(module: str) -> dict[str, Path]:
    """By name: the module, and all that it imports of its own package or from outside the libraries."""
    found: dict[str, Path] = {}
    pending = [module]
    while pending:
        name = pending.pop()
        if name in found or not (path := _file_of(name)):
            continue
        if name.partition(".")[0] == module.partition(".")[0] or not _is_library(path):
            found[name], parent = path, name.rpartition(".")[0]
            pending += [parent, *_imports(path, name if path.stem == "__init__" else parent)]
    return found


def _file_of(name: str) -> Path | None:
    """Found without importing its packages, as `find_spec` would."""
    top, *inner = name.split(".")
    if not top or top == "__main__" or not (spec := find_spec(top)):
        return None
    if not inner:
        return Path(spec.origin) if spec.origin and spec.has_location else None
    places = [Path(folder, *inner) for folder in spec.submodule_search_locations or ()]
    files = (file for place in places for file in (place / "__init__.py", place.with_suffix(".py")))
    return next((file for file in files if file.is_file()), None)


def _imports(path: Path, package: str) -> Iterator[str]:
    """The names that may be modules, also within functions."""
    for node in ast.walk(ast.parse(path.read_bytes() if path.suffix == ".py" else "")):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from [source, *(f"{source}.{each.name}" for each in node.names)]


def _is_library(path: Path) -> bool:
    is_installed = bool({"site-packages", "dist-packages"} & set(path.parts))
    return is_installed or path.is_relative_to(sysconfig.get_path("stdlib")) or path.is_relative_to(PACKAGE)


def _describe(error: Exception) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [f for f in frames if not (f.filename.startswith("<") or _is_library(Path(f.filename)))]
    place = f" ({theirs[-1].filename}, line {theirs[-1].lineno})" if theirs else ""
    return f"{type(error).__name__}: {error}{place}"
