"""Fingerprints of settings and of source code, found without importing the code."""

from __future__ import annotations

import ast
import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parent.parent
# The Snakefile, workflow/ and config/ lie inside an installed wheel, or at the top of a checkout.
BUNDLE = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parent
SNAKEFILE = str(BUNDLE / "Snakefile")
_OWN_IMPORT = re.compile(rb"^\s*from (fas(?:\.\w+)+) import ", re.MULTILINE)
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef, ast.AsyncFunctionDef)


def digest(value: object) -> str:
    """A short hash of anything JSON can hold, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def file_digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:16]


@cache
def source_files(*modules: str) -> tuple[Path, ...]:
    """The files of these fas modules and of all that they import by `from fas.folder.module import`.

    `from fas.folder import module` is not followed, nor is a module that is loaded by name.
    """
    found: set[Path] = set()
    pending = list(modules)
    while pending:
        path = PACKAGE.parent.joinpath(*pending.pop().split(".")).with_suffix(".py")
        if path not in found and path.is_file():
            found.add(path)
            pending += [name.decode() for name in _OWN_IMPORT.findall(path.read_bytes())]
    return tuple(sorted(found))


@cache
def source_digest(*modules: str) -> str:
    return digest([file_digest(path) for path in source_files(*modules)])


@cache
def logic_digest(*modules: str) -> str:
    """Like `source_digest`, but blind to comments, docstrings, layout and the words of errors."""
    return digest([file_logic_digest(path) for path in source_files(*modules)])


def file_logic_digest(path: Path) -> str:
    content = path.read_bytes()
    return _logic_digest(content) if path.suffix == ".py" else file_digest(path)


@cache
def _logic_digest(source: bytes) -> str:
    return digest(_outline(ast.parse(source)))


def _outline(node: Any) -> Any:
    """A syntax tree as JSON that is the same under every Python, which `ast.unparse` and `ast.dump` are not.

    Docstrings are left out, and so are empty fields, since each version adds some.
    """
    if isinstance(node, list):
        return [_outline(each) for each in node]
    if not isinstance(node, ast.AST):
        return node
    if isinstance(node, ast.Constant):
        return {"Constant": ascii(node.value)}
    if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call):
        return {"Raise": _outline(node.exc.func)}
    if isinstance(node, ast.JoinedStr):
        return {"JoinedStr": _f_string_parts(node)}
    if isinstance(node, _DOCUMENTED) and ast.get_docstring(node, clean=False) is not None:
        del node.body[0]
    fields = {name: _outline(value) for name in node._fields if (value := getattr(node, name, None))}
    return {type(node).__name__: fields}


def _f_string_parts(node: ast.JoinedStr) -> list[Any]:
    """Text and fields in turn. Python's versions split the text in different places."""
    parts: list[Any] = [""]
    for part in node.values:
        if isinstance(part, ast.Constant):
            parts[-1] += part.value
        else:
            parts += [_outline(part), ""]
    return parts
