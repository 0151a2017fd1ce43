"""CST's far-field source, .ffs. Its text export is a plain table.

Comments start with `//`, and the items stand in this order: the version; the data type; the count of
frequencies; the position, z axis and x axis; three powers and the hertz for each frequency. Each frequency then
has its counts of φ and θ, and rows of φ, θ, Eθ and Eφ, real and imaginary. Before version 3 there is one
frequency, and only its counts and rows are read.
"""

from __future__ import annotations

import math

import numpy as np

from fas.formats.read.element.export import DIRECTION, FIELDS, Block, Export, right_handed
from fas.formats.read.table.lines import Lines

_COUNT, _Z_AXIS, _X_AXIS, _POWERS = 2, 4, 5, 6  # places among the items


def recognises(lines: Lines) -> bool:
    items = [lines.words(k).lower() for k in range(min(len(lines), 50)) if not lines.is_comment(k)]
    return items[1:2] in (["farfield"], ["multipoles"]) or bool(lines.find("^// ?CST Farfield Source", [0]))


def read(lines: Lines) -> Export:
    items = [k for k, text in enumerate(lines.texts) if "//" not in text[:4]]
    if len(items) <= _POWERS:
        raise lines.error(len(lines), "the file ends within its header; export it again, whole.")
    if (kind := lines.words(items[1]).lower()) == "multipoles":
        raise lines.error(items[1], "these are multipole coefficients; export the far field itself.")
    if kind == "farfield":
        place = _POWERS + 4 * int(np.clip(lines.numbers([items[_COUNT]], 1).item(), 1, len(items)))
        frequencies = lines.numbers(items[_POWERS:place], 1)[3::4, 0]
        z, x = lines.numbers([items[_Z_AXIS], items[_X_AXIS]], 3)
        axes = right_handed(x, np.cross(z, x), lines, items[_X_AXIS])
    else:
        place = next((k for k, item in enumerate(items) if len(lines.filled(item)) == 2), len(items))
        frequencies, axes = np.array([math.nan]), None
    blocks = []
    for frequency in frequencies:
        if place >= len(items):
            break
        count = int(np.clip(lines.numbers([items[place]], 2), 0, 1e6).prod())
        lines.check_count(rows := items[place + 1 : place + 1 + count], count, items[place])
        blocks.append(Block(lines.numbers(rows, 6), frequency))
        place += 1 + count
    if place != len(items) or len(blocks) != len(frequencies):
        fault = f"its tables do not match the {len(frequencies)} frequencies and the counts that it announces"
        raise lines.error(len(lines), f"{fault}; export the file again, whole.")
    return Export("CST .ffs", [*DIRECTION[::-1], *FIELDS], blocks, axes=axes)
