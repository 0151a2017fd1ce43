"""The moves from a start, as `fas optimize` prints them."""

from __future__ import annotations

import math

from fas.model.ports.moves import Moves
from fas.support.printing import fixed

_MOST_LISTED = 50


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
        print("\nMoves, as (x, y) in λ:", *lines[:_MOST_LISTED], sep="\n  ")
    if len(lines) > _MOST_LISTED:
        print(f"  and {len(lines) - _MOST_LISTED:,} more; --json lists all.")


def _place(point: list[float]) -> str:
    return f"({fixed(point[0], digits=3)}, {fixed(point[1], digits=3)})"
