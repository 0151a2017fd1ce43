"""Figures as people read them."""

from __future__ import annotations

import math
from collections.abc import Mapping


def fixed(value: float, unit: str = "", digits: int = 2) -> str:
    return f"{round(value, digits) + 0.0:.{digits}f}{unit}" if math.isfinite(value) else "none"


def aligned(lines: Mapping[str, str]) -> str:
    """A title and a text on each line, with the texts under each other. Empty ones are left out."""
    shown = {title: text for title, text in lines.items() if text}
    width = max(map(len, shown))
    indent = "\n" + " " * (width + 2)
    return "\n".join(f"{title:<{width}}  " + text.replace("\n", indent) for title, text in shown.items())
