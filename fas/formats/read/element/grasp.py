"""GRASP's spherical cuts, .cut.

Each cut is a line of text, the line V_INI V_INC V_NUM C ICOMP ICUT NCOMP, and V_NUM rows of NCOMP complex
numbers. With ICUT = 1, θ runs and φ = C; with 2, φ runs and θ = C. Only the text can give a frequency.
"""

from __future__ import annotations

import math
import re

import numpy as np

from fas.formats.read.element.export import DIRECTION, Block, Export, frequency_in
from fas.formats.read.table.cells import NUMBER
from fas.formats.read.table.lines import TWO_NUMBERS, Lines

_HEADER = re.compile(rf"{NUMBER} {NUMBER} \d+ {NUMBER} -?[1-9] [12] [23]")
_COMPONENTS = {  # by ICOMP; 5 to 8 are ratios
    1: ("E_Theta", "E_Phi"),
    2: ("E_RHCP", "E_LHCP"),
    3: ("E_copol", "E_cross"),
    4: ("E_major", "E_minor"),
    9: ("E_total",),  # the second number is a ratio
}


def recognises(lines: Lines) -> bool:
    return any(_HEADER.fullmatch(lines.words(k)) and len(lines.filled(k + 1)) in (4, 6) for k in range(10))


def read(lines: Lines) -> Export:
    blocks, kinds, index, frequency = [], set(), 0, math.nan
    while index < len(lines):
        if not _HEADER.fullmatch(lines.words(index)):
            is_title = _HEADER.fullmatch(lines.words(index + 1))
            if TWO_NUMBERS.match(lines.texts[index]) and not is_title:
                raise lines.damage(index, "this row belongs to no cut")
            frequency = frequency_in(lines, [index]) or frequency
            index += 1
            continue
        start, step, count, fixed, kind, cut, components = lines.numbers([index], 7)[0]
        if components == 3:
            raise lines.error(index, "three components make this a near field; export the far field.")
        if abs(kind) not in _COMPONENTS:
            raise lines.error(index, "this cut holds ratios of two polarisations; export the fields.")
        kinds.add(int(abs(kind)))
        rows = range(index + 1, min(index + 1 + int(count), len(lines)))
        lines.check_count(rows, int(count), index)
        angles = [start + step * np.arange(count), np.full(len(rows), fixed)]
        values = np.column_stack([*(angles if cut == 1 else angles[::-1]), lines.numbers(rows, 4)])
        blocks.append(Block(values, frequency))
        index = rows.stop
    if len(kinds) > 1:
        raise lines.error(0, "its cuts hold different polarisations; export one kind.")
    titles = [f"{part}({name})" for name in _COMPONENTS[kinds.pop()] for part in ("Re", "Im")]
    return Export("GRASP .cut", DIRECTION + titles, blocks)
