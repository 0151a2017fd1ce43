"""A pattern in MATLAB's variables, whose names serve as titles."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from fas.formats.read.element.export import Block, Export
from fas.formats.read.matlab import Variables, as_columns
from fas.formats.read.table.titles import title_of
from fas.support.errors import InputError


def read(variables: Variables, path: Path) -> Export:
    """Arrays of one shape are columns, and so is a vector along one of their axes. Or one matrix is the table."""
    arrays = {name: value.squeeze() for name, value in as_columns(variables).items() if value.size}
    largest = max(arrays.values(), key=np.size, default=np.zeros(0))
    columns = {}
    for name, value in arrays.items():
        if value.shape == largest.shape or (value.ndim == 0 and title_of(name).role in ("frequency", "phi")):
            columns[name] = value
        elif value.ndim == 1 and len(value) in largest.shape:
            if largest.shape.count(len(value)) > 1:
                fault = f"{name} may run along either axis of the levels"
                raise InputError(
                    f"{path}: {fault}; save the angles in the levels' shape, as ndgrid gives them."
                )
            columns[name] = value.reshape([-1 if size == len(value) else 1 for size in largest.shape])
    unused = [name for name in arrays if name not in columns]
    notes = (f"the variables {', '.join(unused)} are not used.",) if unused else ()
    if len(columns) == 1 and largest.ndim == 2:
        table = largest if len(largest) > len(largest.T) else largest.T
        return Export("MATLAB matrix", [""] * table.shape[1], [Block(table.astype(float))], notes)
    values = np.stack(np.broadcast_arrays(largest, *columns.values()), -1, dtype=float)
    return Export(
        "MATLAB variables", list(columns), [Block(values.reshape(-1, len(columns) + 1)[:, 1:])], notes
    )
