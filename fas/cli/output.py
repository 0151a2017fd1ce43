"""What the commands print: figures on standard output, notes and warnings on standard error."""

from __future__ import annotations

import json
import math
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from fas.api.warnings import FasWarning
from fas.model.ports.moves import Moves
from fas.pattern.description import describe_figures, describe_tolerance
from fas.support.printing import fixed

_MOST_MOVES_LISTED = 50


def note(text: str) -> None:
    print(f"fas: {text}", file=sys.stderr)


@contextmanager
def shown_warnings(about: str = "") -> Iterator[list[str]]:
    """Print each of fas's warnings once, as it is raised, and keep its text."""
    said: list[str] = []
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is not FasWarning:
            show_other(message, category, *place, **more)
        elif str(message) not in said:
            said.append(str(message))
            note(f"{about}warning: {message}")

    with warnings.catch_warnings(action="always", category=FasWarning):
        warnings.showwarning = show
        yield said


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
    if tolerance := figures.get("tolerance"):
        lines |= describe_tolerance(tolerance)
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


def moves_as_json(moves: Moves | None) -> dict[str, object]:
    if moves is None:
        return {}
    pairs = zip(moves.origins.tolist(), moves.targets.tolist(), strict=True)
    return {
        "moves": [{"from": None if math.isnan(origin[0]) else origin, "to": to} for origin, to in pairs],
        "switched_off": moves.switched_off.tolist(),
        "moves_made": len(moves),
        "longest_travel": moves.longest,
        "total_travel": moves.total,
    }


def list_moves(moves: Moves | None) -> None:
    if moves is None:
        return
    lines = [
        f"{'switch on' if math.isnan(origin[0]) else _place(origin)} → {_place(target)}"
        for origin, target in zip(moves.origins.tolist(), moves.targets.tolist(), strict=True)
    ]
    lines += [f"{_place(point)} → switch off" for point in moves.switched_off.tolist()]
    if lines:
        print("\nMoves, as (x, y) in λ:", *lines[:_MOST_MOVES_LISTED], sep="\n  ")
    if len(lines) > _MOST_MOVES_LISTED:
        print(f"  and {len(lines) - _MOST_MOVES_LISTED:,} more; --json lists all.")


def _place(point: list[float]) -> str:
    return f"({fixed(point[0], digits=3)}, {fixed(point[1], digits=3)})"
