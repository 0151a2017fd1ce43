"""Names as a figure prints them. Files, tables and the dataset keep the study's own."""

from __future__ import annotations

import re

from fas.search.registry import algorithm_name
from fas.study.analysis.runs import Analysis

_AXES = {  # as an axis's title, and within a sentence
    "active": ("Active ports M", "the number of active ports"),
    "fill": ("Fill fraction", "the fill fraction"),
    "grid": ("Array", "the size of the array"),
    "scan": ("Scan range (°)", "the scan range"),
    "spacing": ("Port spacing (λ)", "the port spacing"),
    "min_distance": ("Least distance (λ)", "the least distance between ports"),
    "ground": ("Height above ground (λ)", "the height above the ground"),
    "beamwidth": ("Beamwidth limit (°)", "the limit on the beamwidth"),
    "field_of_view": ("Field of view (°)", "the field of view"),
    "amplitude_range_db": ("Limit on the amplitudes' range (dB)", "the limit on the amplitudes' range"),
    "min_efficiency": ("Least taper efficiency", "the least taper efficiency"),
    "phase_bits": ("Bits of a phase shifter", "the bits of a phase shifter"),
    "moves": ("Moves allowed", "the moves allowed"),
    "travel": ("Travel allowed (λ)", "the travel allowed"),
    "mainlobe": ("Main lobe", "the main lobe"),
}


def variant_name(analysis: Analysis, contender: str) -> str:
    variant = analysis.variant_of[contender]
    own = analysis.settings["variants"][variant].get("label")
    return str(own or algorithm_name(variant)) + contender.removeprefix(variant).replace("_", " ")


def typeset(text: str) -> str:
    """50x50 as 50×50."""
    return re.sub(r"(?<=\d)x(?=\d)", "×", text)


def axis_title(axis: str, has_units: bool = False) -> str:
    """`has_units` if the ticks name their own."""
    title = _AXES[axis][0] if axis in _AXES else axis.replace("_", " ").capitalize()
    return title.removesuffix(" (λ)") if has_units else title


def axis_phrase(axis: str) -> str:
    return _AXES[axis][1] if axis in _AXES else f"the setting “{axis}”"
