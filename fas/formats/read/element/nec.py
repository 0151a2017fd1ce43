"""The listing of NEC-2, in Fortran's form or nec2c's.

Each RP card prints a table under RADIATION PATTERNS. Its rows start with θ, φ, two partial gains and the
total gain in dB. The last line `FREQUENCY` above it gives megahertz.
"""

from __future__ import annotations

import math
import re

from fas.formats.read.element.export import DIRECTION, Block, Export, hertz
from fas.formats.read.table.cells import NUMBER
from fas.formats.read.table.lines import Lines
from fas.support.errors import InputError

_TITLES = [*DIRECTION, "first part", "second part", "total gain [dBi]"]
_SIGNS = re.compile(r"RADIATION[\s,;]+PATTERNS[\s,;]+-|NUMERICAL[\s,;]+ELECTROMAGNETICS[\s,;]+CODE")
_TITLE_LINES = 8  # at most, between the table's name and its rows


def recognises(lines: Lines) -> bool:
    likely = (text for text in lines.texts if "RADIATION" in text or "NUMERICAL" in text)
    return _is_deck(lines) or any(map(_SIGNS.search, likely))


def read(lines: Lines) -> Export:
    if _is_deck(lines):
        raise InputError("it is a NEC deck, not its output; run it, and give the listing.")
    blocks, frequency = [], math.nan
    for heading, rows in lines.sections():
        if stated := lines.find(rf"FREQUENCY ?[=:] ?({NUMBER}) ?MHZ", heading[::-1]):
            frequency = hertz(stated[1], "mhz")
        if lines.find(r"PLANE WAVE\W+THETA", heading):
            raise InputError("it holds the scattering of a plane wave; drive the element with a source.")
        if rows and lines.find(r"- RADIATION PATTERNS -", heading[-_TITLE_LINES:]):
            blocks.append(Block(lines.numbers(rows, len(_TITLES), math.inf), frequency))
    if not blocks:
        raise InputError("it is a NEC listing without a pattern; add an RP card and run it again.")
    return Export("NEC-2 output", _TITLES, blocks)


def _is_deck(lines: Lines) -> bool:
    return bool(lines.find(r"^C[ME]\b", range(1)) and lines.find(r"^G[WHAE] [-\d]"))
