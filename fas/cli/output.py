"""What the commands print: figures on standard output, remarks on standard error."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Mapping
from typing import Any

from fas.pattern.description import describe_figures, spread_text
from fas.support.printing import fixed


def note(text: str) -> None:
    print(f"fas: {text}", file=sys.stderr)


def print_json(value: Any) -> None:
    def finite(each: Any) -> Any:
        if isinstance(each, dict):
            return {key: finite(inner) for key, inner in each.items()}
        if isinstance(each, list | tuple):
            return [finite(inner) for inner in each]
        return None if isinstance(each, float) and not math.isfinite(each) else each

    print(json.dumps(finite(value), indent=2))


def describe(figures: Mapping[str, Any], only_cuts: bool) -> dict[str, str]:
    """An Evaluation as lines of text, with the tolerances, solver and reading that came with it."""
    lines = describe_figures(figures, only_cuts)
    if errors := figures.get("tolerance"):
        lines["PSLL with errors"] = spread_text(errors["median_db"], errors["p95_db"])
    if solver := figures.get("solver"):
        for title, key, unit in (("PSLL", "psll_db", " dB"), ("gain", "realised_gain_dbi", " dBi")):
            lines[f"NEC-2 {title}"] = (
                f"{fixed(solver[key], unit)} (coupled model {fixed(solver[f'model_{key}'], unit)})"
            )
    if read := figures.get("read"):
        lines["Read"] = read.get("text", "")
        lines |= {
            f"{part.capitalize()} read": read[part]["text"] for part in ("element", "network") if part in read
        }
    return {key: text for key, text in lines.items() if text}
