"""CST's far-field source, .ffs, version 3. Its text export is a plain table.

Comments start with `//`, and the items stand in this order: the version; the data type; the count of
frequencies; the position, z axis and x axis; three powers and the hertz for each frequency. Each frequency
then has its counts of φ and θ, and rows of φ, θ, Eθ and Eφ, real and imaginary.
"""

from __future__ import annotations

import numpy as np

from fas.formats.read.element.export import DIRECTION, FIELDS, Block, Export, right_handed
from fas.formats.read.table.lines import Lines

_TYPE, _COUNT, _Z_AXIS, _X_AXIS, _POWERS = 1, 2, 4, 5, 6  # places among the items


def recognises(lines: Lines) -> bool:
    items = [lines.words(k).lower() for k in range(min(len(lines), 50)) if not lines.is_comment(k)]
    return len(items) > _POWERS and items[_TYPE] in ("farfield", "multipoles")


def read(lines: Lines) -> Export:
    items = [k for k, text in enumerate(lines.texts) if "//" not in text[:4]]
    if lines.words(items[_TYPE]).lower() == "multipoles":
        raise lines.error(items[_TYPE], "these are multipole coefficients; export the far field itself.")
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
