"""Remcom's user-defined antenna, .uan, as XFdtd and Wireless InSite write it.

Lines of a keyword and its value stand between begin_<parameters> and end_<parameters>. Each row then has θ and
φ. With `mag_phase`, the gains of the θ and φ components and their phases follow, and else the parts of the field.
"""

from __future__ import annotations

import math

from fas.formats.read.element.export import FIELDS, Block, Export
from fas.formats.read.table.cells import to_number
from fas.formats.read.table.lines import Lines


def recognises(lines: Lines) -> bool:
    return lines.find(r"^begin_<parameters>") is not None


def read(lines: Lines) -> Export:
    (heading, top), *sections = lines.sections()
    pairs = (lines.words(k).lower().partition("//")[0].split() for k in heading)
    stated = {words[0]: " ".join(words[1:]) for words in pairs if words}
    is_polar = "mag_phase" in stated or "complex" not in stated
    scale, angle = stated.get("magnitude", ""), stated.get("direction", "")
    if (is_polar and scale not in ("db", "linear")) or stated.get("polarization", "theta_phi") != "theta_phi":
        needed = "`magnitude dB` or `magnitude linear`, and `polarization theta_phi`"
        raise lines.error(heading.stop - 1, f"the header needs {needed}; export the file again.")
    rows = [*top, *(row for _, more in sections for row in more)]
    sweeps = [
        [to_number(stated.get(f"{name}_{end}", "")) for end in ("min", "max", "inc")]
        for name in ("theta", "phi")
    ]
    count = math.prod((stop - start) / step + 1 if step else 1 for start, stop, step in sweeps)
    if len(rows) + 0.5 < count < math.inf:
        lines.check_count(rows, round(count), heading.stop - 1)
    levels = (
        [f"{part} gain [{scale.replace('db', 'dBi')}]" for part in ("Theta", "Phi")] if is_polar else FIELDS
    )
    titles = [f"Theta [{angle}]", f"Phi [{angle}]", *levels]
    frequency = to_number(stated.get("frequencyhz", ""))
    return Export("Remcom .uan", titles, [Block(lines.numbers(rows, len(titles), math.inf), frequency)])
