"""Remcom's user-defined antenna, .uan, as XFdtd and Wireless InSite write it.

Lines of a keyword and its value stand between begin_<parameters> and end_<parameters>. Each row has θ and φ,
and then the gains of the θ and φ components and their phases; or, if it is `complex` without `mag_phase`, the
parts of the field.
"""

from __future__ import annotations

import math

from fas.formats.read.element.export import FIELDS, Block, Export
from fas.formats.read.table.cells import to_number
from fas.formats.read.table.lines import Lines


def recognises(lines: Lines) -> bool:
    return lines.find(r"^begin_<parameters>") is not None


def read(lines: Lines) -> Export:
    sections = lines.sections()
    header, rows = sections[0].heading, [row for section in sections for row in section.rows]
    pairs = (lines.words(k).lower().partition("//")[0].partition(" ") for k in header)
    stated = {keyword: value.strip() for keyword, _, value in pairs}
    count = 1.0
    for angle in ("theta", "phi"):
        start, stop, step = (to_number(stated.get(f"{angle}_{item}", "")) for item in ("min", "max", "inc"))
        count *= (stop - start) // step + 1 if step else 1
    if len(rows) < count < math.inf:
        lines.check_count(rows, int(count), header.stop - 1)
    gains = [f"Gain {part} [{stated.get('magnitude', 'no unit')}]" for part in ("Theta", "Phi")]
    titles = [f"{angle} [{stated.get('direction', '')}]" for angle in ("Theta", "Phi")]
    titles += FIELDS if "complex" in stated and "mag_phase" not in stated else gains
    frequency = to_number(stated.get("frequencyhz", ""))
    return Export("Remcom .uan", titles, [Block(lines.numbers(rows, len(titles), math.inf), frequency)])
