"""Raising warnings. A *note*, unlike them, says what was assumed, and is part of what is returned."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable


class FasWarning(UserWarning):
    """It marks something that is easy to misread, and names the remedy."""


def warn(messages: Iterable[str]) -> None:
    """Each is shown at the user's own line."""
    for message in messages:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("fas."):
            frame, level = frame.f_back, level + 1
        warnings.warn(message, FasWarning, stacklevel=level)
