"""Feko's far field, .ffe.

`##Key: value` lines head the file, and `#Key: value` lines and quoted titles each block, one for a request
and a frequency. `**` starts a comment. Gains and directivities are in dBi, though their titles do not say so.
"""

from __future__ import annotations

import math
import re

from fas.formats.read.element.export import FIELDS, Block, Export
from fas.formats.read.element.lines import NUMBER, Lines, hertz


def recognises(lines: Lines) -> bool:
    return lines.find(r"^##\s?File Type:|^#No\. of Theta Samples") is not None


def read(lines: Lines) -> Export:
    if kind := lines.find(r"^##\s?File Type: ?(?!far field)(\S.*)"):
        raise lines.error(0, f"this Feko file is of the type “{kind[1][:40]}”; export a far field, as .ffe.")
    titles: list[str] = []
    groups: list[tuple[range, list[int]]] = []
    for heading, rows in lines.sections:
        if not groups or lines.find(r"^#\s?(Frequency|No\. of)", heading):
            groups.append((heading, []))
        groups[-1][1].extend(rows)
    blocks = []
    for heading, indices in groups:
        own = _titles(lines, heading)
        if titles and len(own) != len(titles):
            raise lines.error(
                heading[-1], "this request has other columns than the first; export one request."
            )
        titles = titles or own
        counts = [lines.find(rf"^#No\. of {name} Samples: ?(\d+)", heading) for name in ("Theta", "Phi")]
        if all(counts):
            lines.check_count(indices, math.prod(int(count[1]) for count in counts if count), heading[-1])
        stated = lines.find(rf"^#\s?Frequency: ?({NUMBER})", heading)
        frequency = hertz(stated[1], "hz") if stated else math.nan
        blocks.append(Block(lines.numbers(indices, len(titles)), frequency))
    return Export("Feko .ffe", titles, blocks)


def _titles(lines: Lines, heading: range) -> list[str]:
    if lines.find(r"^#Result Type: ?(RCS|Radar)|RCS\(", heading):
        raise lines.error(
            heading[-1], "this is a radar cross section; export the far field of a driven element."
        )
    if not (found := lines.find(r"^#\s?Theta\S* Phi\S* (.*)", heading)):
        raise lines.error(
            heading.stop,
            "no titles Theta and Phi stand above this line; export the far field in spherical coordinates, "
            "whole.",
        )
    names = re.findall(r"\S[^()]*\([^()]*\)|\S+", found[1])  # such as Realised Gain(Total)
    return [
        *FIELDS[:2],
        *(f"{name} [dBi]" if re.search("(?i)gain|directivity", name) else name for name in names),
    ]
