"""CST's far-field source, .ffs, version 3. Its text export is a plain table.

Comments start with `//`, and the items stand in this order: the version; the data type; the count of
frequencies; the position, z axis and x axis; three powers and the hertz for each frequency. Each frequency
then has its counts of φ and θ, and rows of φ, θ, Eθ and Eφ, real and imaginary.
"""

from __future__ import annotations

from itertools import dropwhile

import numpy as np

from fas.formats.read.element.export import DIRECTION, FIELDS, Block, Export, right_handed
from fas.formats.read.table.lines import Lines

_COUNT, _Z_AXIS, _X_AXIS, _POWERS = 1, 3, 4, 5  # places after the data type


def recognises(lines: Lines) -> bool:
    return [len(lines.filled(k)) for k in _items(lines, 60)[: _POWERS + 1]] == [1, 1, 3, 3, 3, 1]


def read(lines: Lines) -> Export:
    items = _items(lines, len(lines))
    if lines.words(items[0]).lower() == "multipoles":
        raise lines.error(items[0], "these are multipole coefficients; export the far field itself.")
    z, x = lines.numbers([items[_Z_AXIS], items[_X_AXIS]], 3)
    axes = right_handed(x, np.cross(z, x), lines, items[_X_AXIS])
    place = _POWERS + 4 * int(np.clip(lines.numbers([items[_COUNT]], 1).item(), 1, len(items)))
    frequencies, blocks = lines.numbers(items[_POWERS:place], 1)[3::4, 0], []
    for frequency in frequencies:
        count = int(np.clip(lines.numbers(items[place : place + 1], 2), 0, 1e6).prod())
        lines.check_count(rows := items[place + 1 : place + 1 + count], count, items[:place][-1] + 2)
        blocks.append(Block(lines.numbers(rows, 6), frequency))
        place += 1 + count
    if place < len(items):
        raise lines.damage(items[place], "more rows follow than the header announces")
    return Export("CST .ffs", [*DIRECTION[::-1], *FIELDS], blocks, axes=axes)


def _items(lines: Lines, stop: int) -> list[int]:
    """The lines that are no comments, from the data type on."""
    items = (k for k, text in enumerate(lines.texts[:stop]) if "//" not in text[:4])
    return list(dropwhile(lambda k: not lines.find("^(farfield|multipoles)$", [k]), items))
