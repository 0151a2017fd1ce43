"""Feko's far field, .ffe.

`##Key: value` lines head the file, and `#Key: value` lines and quoted titles each block, one for a request
and a frequency. `**` starts a comment. The U and V vectors are the request's own x and y. Gains and
directivities are in dBi, though their titles do not say so.
"""

from __future__ import annotations

import math
import re

import numpy as np

from fas.formats.read.element.export import DIRECTION, Block, Export, hertz, right_handed
from fas.formats.read.table.cells import NUMBER, to_number
from fas.formats.read.table.lines import Lines
from fas.model.numpy_types import Floats


def recognises(lines: Lines) -> bool:
    return lines.find(r"^##\s?File Type:|^#No\. of Theta Samples") is not None


def read(lines: Lines) -> Export:
    if kind := lines.find(r"^##\s?File Type: ?(?!far field)(\S.*)"):
        raise lines.error(0, f"this Feko file is of the type “{kind[1][:40]}”; export a far field, as .ffe.")
    groups: list[tuple[range, list[int]]] = []
    for heading, rows in lines.sections():
        if not groups or lines.find(r"^#\s?(Frequency|No\. of)", heading):
            groups.append((heading, []))
        groups[-1][1].extend(rows)
    titles, axes, blocks = _titles(lines, groups[0][0]), _axes(lines, groups[0][0]), []
    for heading, indices in groups:
        if len(_titles(lines, heading)) != len(titles) or not np.allclose(_axes(lines, heading), axes):
            fault = "this request has other columns or axes than the first"
            raise lines.error(heading[-1], f"{fault}; export one request.")
        counts = [lines.find(rf"^#No\. of {name} Samples: ?(\d+)", heading) for name in ("Theta", "Phi")]
        if all(counts):
            lines.check_count(indices, math.prod(int(count[1]) for count in counts if count), heading[-1])
        stated = lines.find(rf"^#\s?Frequency: ?({NUMBER})", heading)
        blocks.append(Block(lines.numbers(indices, len(titles)), hertz(stated[1]) if stated else math.nan))
    return Export("Feko .ffe", titles, blocks, axes=axes)


def _axes(lines: Lines, heading: range) -> Floats:
    vectors = np.eye(3)[:2]
    for row, name in enumerate("UV"):
        if stated := lines.find(rf"^#\s?{name}-Vector:\W*?({NUMBER})\W+?({NUMBER})\W+?({NUMBER})", heading):
            vectors[row] = list(map(to_number, stated.groups()))
        elif lines.find(rf"^#\s?{name}-Vector", heading):
            vectors[row] = np.nan
    return right_handed(vectors[0], vectors[1], lines, heading.stop)


def _titles(lines: Lines, heading: range) -> list[str]:
    if lines.find(r"^#Result Type: ?(RCS|Radar)|RCS\(", heading):
        raise lines.error(heading[-1], "this is a radar cross section; export a driven element's far field.")
    if not (found := lines.find(r"^#\s?Theta\S* Phi\S* ([^*]*)", heading)):
        remedy = "export the far field in spherical coordinates, whole"
        raise lines.error(heading.stop, f"no titles Theta and Phi stand above this line; {remedy}.")
    names = re.findall(r"\S[^()]*\([^()]*\)|\S+", found[1])  # such as Realised Gain(Total)
    return DIRECTION + [
        f"{name} [dBi]" if re.search("(?i)gain|directivity", name) else name for name in names
    ]
