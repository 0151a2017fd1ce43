"""HFSS's far-field data file, .ffd. Its reports are plain tables.

Two lines give the start, stop and count of θ and of φ. Rows of Eθ and Eφ, real and imaginary, follow, with φ
running fastest. `Frequencies n` and a `Frequency f` in hertz above each block are optional.
"""

from __future__ import annotations

import math

import numpy as np

from fas.formats.read.element.export import FIELDS, Block, Export
from fas.formats.read.element.lines import NUMBER, Lines, hertz


def recognises(lines: Lines) -> bool:
    first = next((k for k in range(min(len(lines), 20)) if lines.is_row(k)), len(lines))
    widths = [len(lines.cells(first + k)) for k in range(3)]
    has_keyword = lines.words(first + 2).lower().startswith("frequenc")
    return widths[:2] == [3, 3] and (widths[2] == 4 or has_keyword)


def read(lines: Lines) -> Export:
    first = lines.sections[0].rows.start
    sweeps = lines.numbers(range(first, first + 2), 3)
    count = int(sweeps[0, 2]) * int(sweeps[1, 2])
    if sweeps[:, 2].min() < 1:
        raise lines.error(first, "the counts of θ and φ must be 1 or more; export the file again.")
    frequency = math.nan
    rows_at: dict[float, list[int]] = {}
    for heading, rows in lines.sections:
        if stated := lines.find(rf"^frequency ({NUMBER}) ?([kmg]?hz)?$", heading):
            frequency = hertz(stated[1], stated[2])
        if data := range(max(rows.start, first + 2), rows.stop):
            rows_at.setdefault(frequency, []).extend(data)
    announced = lines.find(r"^frequencies (\d+)")
    if len(rows_at) != (int(announced[1]) if announced else max(len(rows_at), 1)):
        raise lines.error(
            first + 2, f"data follow for {len(rows_at)} frequencies; export the file again, whole."
        )
    blocks = []
    for frequency, indices in rows_at.items():
        lines.check_count(indices, count, first)
        theta, phi = np.meshgrid(*(np.linspace(a, b, int(n)) for a, b, n in sweeps), indexing="ij")
        blocks.append(Block(np.c_[theta.ravel(), phi.ravel(), lines.numbers(indices, 4)], frequency))
    return Export("HFSS .ffd", FIELDS, blocks)
