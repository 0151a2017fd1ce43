"""A pattern in MATLAB's variables, whose names serve as titles."""

from __future__ import annotations

import numpy as np

from fas.formats.read.element.export import Block, Export
from fas.formats.read.matlab import Variables
from fas.formats.read.table.titles import title_of
from fas.support.errors import InputError


def read(variables: Variables) -> Export:
    """The largest arrays are columns, and so are vectors along their axes. Or one matrix is the table."""
    arrays = {name: value.squeeze() for name, value in variables.items()}
    shape, unused = max(arrays.values(), key=np.size).shape, []
    columns: Variables = {}
    for name, value in arrays.items():
        if value.ndim == 1 and shape.count(len(value)) > 1:
            remedy = "save the angles in the shape of the levels, as ndgrid gives them"
            raise InputError(f"{name} may run along either axis of the levels; {remedy}.")
        if value.ndim == 1 and len(value) in shape:
            value = value.reshape([-1 if size == len(value) else 1 for size in shape])
        elif value.shape != shape and (value.ndim or title_of(name).role not in ("frequency", "phi")):
            unused.append(name)
            continue
        parts = {f"{name} real": value.real, f"{name} imag": value.imag}
        columns |= parts if value.imag.any() else {name: value.real}
    notes = (f"the variables {', '.join(unused)} are not used.",) if unused else ()
    if len(columns) == 1 and len(shape) == 2:
        table = max((side for value in columns.values() for side in (value, value.T)), key=len)
        return Export("MATLAB matrix", [""] * table.shape[1], [Block(table.astype(float))], notes)
    table = np.column_stack([np.broadcast_to(value, shape).ravel() for value in columns.values()])
    return Export("MATLAB variables", list(columns), [Block(table.astype(float))], notes)
