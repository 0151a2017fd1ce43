"""The MSI Planet file of an antenna's maker: .msi, .pln or .txt.

Lines of a keyword and its value come first, with FREQUENCY in megahertz. HORIZONTAL n and VERTICAL n each
head n rows of an angle from the boresight and the attenuation in dB. Angles run clockwise from above, and
downwards.
"""

from __future__ import annotations

import math

import numpy as np

from fas.formats.read.element.export import DIRECTION, SAME_FREQUENCY, Block, Export, hertz
from fas.formats.read.table.cells import NUMBER
from fas.formats.read.table.lines import Lines
from fas.model.numpy_types import Floats

_CUT = r"^(HORIZONTAL|VERTICAL)(?: (\d+))?$"
_HALF_PLANE = {"horizontal": 180.0, "vertical": 270.0}  # φ of rising angles, with the boresight on z and y up
_ROUNDING_DB = 0.5  # makers' files dip a little below 0


def recognises(lines: Lines) -> bool:
    return any(lines.find(_CUT, [k]) and len(lines.filled(k + 1)) == 2 for k in range(60))


def read(lines: Lines) -> Export:
    cuts = _cuts(lines)
    notes = ["its boresight is taken as broadside, with its top towards +y; horizontal angles run to −x."]
    losses = np.concatenate([cut[:, 1] for cut in cuts.values()])
    if losses.min() < -_ROUNDING_DB and losses.max() > _ROUNDING_DB:
        raise lines.error(0, "its levels have both signs, but should be attenuations; save them as such.")
    if len(cuts) == 2:
        # Each cut may refer to its own top, and a tilted beam's lies off the boresight.
        across, upright = (np.interp(0, cuts[k][:, 0], cuts[k][:, 1], period=360) for k in _HALF_PLANE)
        cuts["horizontal"][:, 1] += upright - across
        if (shift := abs(upright - across)) >= 0.1:
            notes.append(f"its horizontal cut is shifted by {shift:.1f} dB, to meet the vertical.")
    frequency, band = _frequency(lines)
    blocks = [Block(cut, frequency, _HALF_PLANE[name]) for name, cut in cuts.items()]
    level = "relative gain [dB]" if losses.min() < -_ROUNDING_DB else "loss"
    return Export("MSI Planet", [DIRECTION[0], level], blocks, notes=tuple(notes), band=band)


def _cuts(lines: Lines) -> dict[str, Floats]:
    cuts: dict[str, Floats] = {}
    for heading, rows in lines.sections():
        stated = lines.find(_CUT, heading[-1:])
        if not stated and rows and cuts:
            raise lines.error(heading[-1], "this line breaks a cut; remove it, or export the file again.")
        if stated and (name := stated[1].lower()) in cuts:
            raise lines.error(heading[-1], "a second antenna starts here; save each in a file of its own.")
        if stated:
            lines.check_count(rows, int(stated[2] or len(rows)), heading[-1])
            cuts[name] = lines.numbers(rows or [heading.stop], 2)
    return cuts


def _frequency(lines: Lines) -> tuple[float, float]:
    """And the share of it that a range spans on either side."""
    if not (stated := lines.find(rf"^FREQUENCY ({NUMBER})(?: ?(?:[mg]hz)? ?[-–] ?({NUMBER}))? ?([kmg]hz)?")):
        return math.nan, SAME_FREQUENCY
    low, high = (hertz(number or stated[1], stated[3] or "mhz") for number in (stated[1], stated[2]))
    return (low + high) / 2 or math.nan, SAME_FREQUENCY + abs(high - low) / (2 * min(low, high) or 1)
