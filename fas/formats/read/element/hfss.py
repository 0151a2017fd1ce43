"""HFSS's far-field data file, .ffd. Its reports are plain tables.

Two lines give the start, stop and count of θ and of φ. Rows of Eθ and Eφ, real and imaginary, follow, with φ
running fastest. If there are frequencies, the third line is a word and their count, and a word and the hertz
head each block.
"""

from __future__ import annotations

import math

import numpy as np

from fas.formats.read.element.export import DIRECTION, FIELDS, Block, Export, hertz
from fas.formats.read.table.cells import NUMBER, is_number
from fas.formats.read.table.lines import Lines

_STATEMENT = rf"^[a-z]+ ({NUMBER}) ?([kmg]?hz)?$"


def recognises(lines: Lines) -> bool:
    first = next((k for k in range(20) if sum(map(is_number, lines.filled(k))) > 1), 0)
    widths = [sum(map(is_number, lines.filled(first + k))) for k in range(3)]
    is_stated = lines.find(rf"(?=freq){_STATEMENT}", [first + 2])
    return widths[:2] == [3, 3] and (widths[2] == 4 or bool(is_stated))


def read(lines: Lines) -> Export:
    (_, top), *sections = lines.sections()
    sweeps = lines.numbers(top[:2], 3)
    if len(sweeps) < 2 or sweeps[:, 2].min() < 1:
        raise lines.damage(top.start, "the counts of θ and φ must be 1 or more")
    groups = [(math.nan, list(top[2:]))]
    for heading, rows in sections:
        if stated := lines.find(_STATEMENT, heading[::-1]):
            groups.append((hertz(stated[1], stated[2]), []))
        groups[-1][1].extend(rows)
    groups = [group for group in groups if group[1]]
    announced, first = (lines.find(_STATEMENT, [top.start + line]) for line in (2, 3))
    if announced and first and len(groups) != hertz(announced[1]):
        raise lines.damage(top.stop, f"data follow for {len(groups)} frequencies")
    blocks = []
    for frequency, indices in groups:
        lines.check_count(indices, int(sweeps[0, 2]) * int(sweeps[1, 2]), top.start)
        theta, phi = np.meshgrid(*(np.linspace(a, b, int(n)) for a, b, n in sweeps), indexing="ij")
        blocks.append(Block(np.c_[theta.ravel(), phi.ravel(), lines.numbers(indices, 4)], frequency))
    return Export("HFSS .ffd", DIRECTION + FIELDS, blocks)
