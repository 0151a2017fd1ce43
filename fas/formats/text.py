"""The one place where users' files become bytes, text and YAML."""

from __future__ import annotations

import math
import unicodedata
from pathlib import Path
from typing import Any

from fas.support.errors import InputError

MAX_FILE_BYTES = 20_000_000
MAX_SOLVER_BYTES = 500_000_000  # twice Feko's export of a 1° sphere at 20 frequencies
MAX_YAML_BYTES = 256_000
_MAX_YAML_VALUES = 200_000  # after aliases are expanded
_WIDE, _NARROW = ["utf_16", "utf_16_le", "utf_16_be"], ["utf_8", "cp1252", "latin_1"]
_PLAIN = {"\r\n": "\n", "\r": "\n", "\u00a0": " ", "\u202f": " ", "\u2212": "-"}
_PLAIN |= dict.fromkeys("\ufeff\u200b\x1a", "")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            size = path.stat().st_size  # 0 for a pipe
            content = b"" if size > limit else file.read(size)
            # In pieces, since read(limit) would reserve the whole limit of address space.
            while max(size, len(content)) <= limit and (more := file.read(1 << 20)):
                content += more
            if max(size, len(content)) > limit:
                raise InputError(f"{path} is larger than the limit of {limit:,} bytes; is it the right file?")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}; check the path.") from None
    return content


def stamp(path: Path) -> tuple[int, int]:
    """Changes when the file does, for a cache of what was read."""
    try:
        return path.stat().st_mtime_ns, path.stat().st_size
    except OSError:
        return 0, 0


def decode(content: bytes, path: Path) -> str:
    """Line ends, spaces and minus signs become plain."""
    from charset_normalizer import from_bytes

    matches = from_bytes(content, cp_isolation=_WIDE if b"\0" in content else _NARROW, threshold=math.inf)
    # Not best(), which finds x/Î» likelier than x/λ.
    best = min(matches, key=lambda match: (match.encoding != "utf_8", match), default=None)
    if best is None or "\0" in (text := str(best)):
        raise InputError(f"{path} is not a text file; save it as UTF-8 text, or give it its proper ending.")
    for written, plainly in _PLAIN.items():
        text = text.replace(written, plainly)
    return unicodedata.normalize("NFC", text)


def read_yaml(path: Path) -> Any:
    """YAML 1.2. Mappings know their keys' lines (`.lc`)."""
    return parse_yaml(decode(read_bytes(path, MAX_YAML_BYTES), path), str(path))


def parse_yaml(text: str, origin: str) -> Any:
    from ruamel.yaml import YAML, YAMLError
    from ruamel.yaml.constructor import DuplicateKeyError

    try:
        document = YAML().load(text)
    except (YAMLError, ValueError, TypeError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{origin}, line {mark.line + 1}" if mark else origin
        problem = str(getattr(error, "problem", None) or error).split(" with value")[0].splitlines()[0]
        if isinstance(error, DuplicateKeyError):
            raise InputError(f"{place}: {problem}; keep one of the two.") from None
        raise InputError(f"{place}: not valid YAML ({problem}); check brackets and indentation.") from None
    pending, seen = [(document, 0)], 0
    while pending:
        value, depth = pending.pop()
        children = (
            list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
        )
        if (seen := seen + len(children)) > _MAX_YAML_VALUES or depth > 20:
            raise InputError(
                f"{origin} is nested too deeply or expands too far; write it out without aliases."
            )
        pending += [(child, depth + 1) for child in children]
    return document


def plain(value: Any) -> Any:
    """A YAML value in Python's own types."""
    if isinstance(value, dict):
        return {str(key): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if type(value).__name__ == "ScalarBoolean":
        return bool(value)
    kind = next((kind for kind in (bool, int, float) if isinstance(value, kind)), str)
    return None if value is None else kind(value)
