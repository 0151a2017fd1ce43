"""Writing files so that a reader sees the old content or the new, never a part."""

from __future__ import annotations

import errno
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from fas.support.errors import InputError, WriteError


def user_path(path: str | os.PathLike[str]) -> Path:
    """With ~ as the home folder, also where no shell has expanded it."""
    return Path(os.path.expanduser(path))  # noqa: PTH111  Path.expanduser raises on a name such as ~old.csv


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, and move it into place if the block succeeds."""
    scratch = path.with_name(f".{secrets.token_hex(6)}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_file(path: Path, content: str | bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def check_writable(path: Path) -> None:
    """Fail now, rather than after the work, if `path` cannot be written."""
    if path.is_dir():
        raise InputError(f"{path} is a folder; give a file name.")
    if not path.parent.is_dir():
        raise WriteError(f"cannot write {path}: there is no folder {path.parent}; create it first.")
    check_folder(path.parent, path)


def check_is_no_input(path: Path, inputs: Iterable[Path]) -> None:
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"writing {path} would overwrite a file that is read; choose another name.")


def check_folder(folder: Path, meant_for: Path) -> None:
    probe = folder / f".{secrets.token_hex(6)}.part"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.write_bytes(b"\0")
    except OSError as error:
        raise _cannot_write(meant_for, error) from None
    finally:
        with suppress(OSError):
            probe.unlink()


def _cannot_write(path: Path, error: OSError) -> WriteError:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    remedy = "free some disk space or quota and run again" if full else "choose a folder you can write to"
    return WriteError(f"cannot write {path}: {error.strerror or error}; {remedy}.")
