"""Saying how an array's file was understood."""

from __future__ import annotations

from typing import Any

import numpy as np

from fas.formats.carried import own_names
from fas.model.ports.grid import Grid
from fas.pattern.array import Array, Source


def array_as_read(array: Array) -> dict[str, Any]:
    """As values and as one line of text."""
    source, grid = array.source or Source(), array.grid
    span = np.ptp(array.positions, axis=0).round(9).tolist()
    spacing = list(grid.spacing) if isinstance(grid, Grid) else None
    shape = "×".join(map(str, grid.shape))
    used = ", ".join(f"{role} = {title}" for role, title in source.columns.items())
    if source.kind == "list":
        places = f" at {len(array.positions)} positions" if source.repeats else ""
        listed = f"a list of {len(array.positions) + source.repeats} active ports{places} ({used})"
        parts = [listed, f"unit {source.unit}"]
        parts += [f"on a {shape} grid"] if spacing else []
    else:
        kinds = {"mask": f"a {shape} mask", "weights": f"{shape} weights ({used})"}
        parts = [kinds.get(source.kind, f"a stored result on {shape} ports")]
    pitch = " × ".join(dict.fromkeys(f"{step:.4g}" for step in spacing or ()))
    parts.append(
        f"pitch {pitch} λ{' (assumed)' if source.spacing_assumed else ''}" if pitch else "on no grid"
    )
    own = own_names(source.carried)
    parts += [f"with its own {', '.join(own)}"] if own else []
    return {
        **vars(source),
        "shape": list(grid.shape),
        "spacing_wavelengths": spacing,
        "span_wavelengths": span,
        "text": ", ".join([*parts, "span {:.4g} × {:.4g} λ".format(*span)]),
    }
