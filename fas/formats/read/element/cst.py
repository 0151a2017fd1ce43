"""CST's far-field source, .ffs. Its text export is a plain table.

A comment after `//` names the numbers below it. The header has three powers and a frequency for each block. A
block has its counts of φ and θ, and then rows of φ, θ, Eθ and Eφ, real and imaginary.
"""

from __future__ import annotations

import math

import numpy as np

from fas.formats.read.element.export import FIELDS, Block, Export
from fas.formats.read.element.lines import Lines
from fas.formats.read.table import to_number

_TITLES = [FIELDS[1], FIELDS[0], *FIELDS[2:]]


def recognises(lines: Lines) -> bool:
    return lines.find(r"^// ?(CST Farfield Source|(>> )?Total #phi samples)") is not None


def read(lines: Lines) -> Export:
    comments = [k for k, text in enumerate(lines.texts) if "//" in text[:4]]
    frequencies: list[float] = []
    blocks: list[Block] = []
    notes, count = [], None
    for comment, stop in zip(comments, [*comments[1:], len(lines)], strict=True):
        name, rows = lines.words(comment).lower(), range(comment + 1, stop)
        if "re(e_theta)" in name:
            lines.check_count(rows, len(rows) if count is None else count, comment)
            frequency = frequencies[len(blocks)] if len(blocks) < len(frequencies) else math.nan
            blocks.append(Block(lines.numbers(rows, 6), frequency))
            continue
        if "multipole" in name:
            raise lines.error(comment, "these are multipole coefficients; export the far field itself.")
        stated = [to_number(word) for k in rows[:10_000] for word in lines.words(k).split()]
        if "frequency" in name:
            frequencies = stated[3::4] if "power" in name else stated
        elif "samples" in name and len(stated) == 2 and np.isfinite(stated).all():
            count = int(math.prod(stated))
        elif "zaxis" in name and stated != [0, 0, 1]:
            notes.append("the pattern is read in its own axes, whose z is not the model's.")
    if not blocks or len(frequencies) not in (0, len(blocks)):
        raise lines.error(
            len(lines),
            f"the header lists {len(frequencies)} frequencies, but {len(blocks)} tables of the field follow; "
            "export the file again, whole.",
        )
    return Export("CST .ffs", _TITLES, blocks, notes=tuple(notes))
