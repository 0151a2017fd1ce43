"""The values that a setting of a study sweeps, and their labels."""

from __future__ import annotations

import json
from contextlib import suppress
from typing import Any

from fas.model.keys import ProblemSettings
from fas.model.ports.grid import parse_shape
from fas.model.settings import about
from fas.support.errors import InputError, brief
from fas.support.sources import digest

_LIST_VALUED = [
    "ports",
    *(name for name, each in ProblemSettings.model_fields.items() if about(each).is_list),
]
Label = str | int | float | bool


def is_swept(key: str, value: Any) -> bool:
    """A list is, unless it is one value of a setting that takes lists."""
    if key == "envelope" and _depth(value) == 2:  # also with a slip, each point would pass for an envelope
        return False
    if isinstance(value, list) and key in _LIST_VALUED:
        with suppress(InputError):
            ProblemSettings(**{key: value})
            return False
    return isinstance(value, list)


def _depth(value: Any) -> int:
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list) else 0


def options_of(key: str, value: Any) -> list[Any]:
    """The values to try."""
    if not is_swept(key, value):
        return [value]
    labels = [label_of(each) for each in value]
    if key == "grid":
        with suppress(InputError):
            labels = ["{}x{}".format(*parse_shape(each)) for each in value]
    if not value or len(set(labels)) < len(labels):
        raise InputError(
            f"{key} = {brief(value)}: list at least one value to sweep, and each only once.", key
        )
    return value


def label_of(value: Any) -> Label:
    if isinstance(value, Label):
        return value
    text = "none" if value in (None, []) else json.dumps(value, ensure_ascii=False).replace('"', "")
    return text if len(text) <= 80 else f"{text[:60]}… {digest(value)[:6]}"
