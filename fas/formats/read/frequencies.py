"""Picking a frequency from those that a file holds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fas.model.units import frequency_text


class Between(NamedTuple):
    """A `share` of the way from `lower` to `upper`, which are equal for one of the file's frequencies."""

    lower: float
    upper: float
    share: float = 0.0

    @property
    def frequency(self) -> float:
        return self.lower + (self.upper - self.lower) * self.share

    def __str__(self) -> str:
        return f"{frequency_text(self.lower)} and {frequency_text(self.upper)}"


def find(listed: Sequence[float], wanted: float, same: float, widest: float) -> Between | None:
    """`listed` rises. `same` and `widest`, the widest gap to bridge, are shares of a frequency."""
    if abs((closest := nearest(listed, wanted)) / wanted - 1) <= same:
        return Between(closest, closest)
    if not 0 < (above := int(np.searchsorted(listed, wanted))) < len(listed):
        return None
    lower, upper = listed[above - 1 : above + 1]
    return (
        Between(lower, upper, (wanted - lower) / (upper - lower)) if upper <= lower * (1 + widest) else None
    )


def nearest(listed: Sequence[float], wanted: float) -> float:
    return min(listed, key=lambda each: abs(each - wanted))


def lacking(listed: Sequence[float], wanted: float, widest: float) -> str:
    """Why `find` found nothing."""
    closest = frequency_text(nearest(listed, wanted))
    text = f"lacks {frequency_text(wanted)}; the nearest that it has is {closest}"
    if listed[0] < wanted < listed[-1]:
        return f"{text}, and a gap of over {widest:.0%} is too wide to interpolate"
    return f"{text}, and nothing is extrapolated"
