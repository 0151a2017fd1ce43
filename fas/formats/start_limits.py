"""Limits that a start meets once it is only rounded, so that fitting bits or steps to it is never worse."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from fas.model.drive import taper_efficiency
from fas.model.first_nulls import filled_mainlobe
from fas.model.keys import PatternSettings, ProblemSettings
from fas.pattern.array import Array
from fas.pattern.evaluation import level_under
from fas.pattern.given import with_settings
from fas.pattern.widths import beamwidths_of

_SLACK = 1e-5  # of a limit, or in dB, against the noise in a figure's last digits
_LIMITS = ("beamwidth", "moves", "min_efficiency")


def eased_limits(start: Array, given: Mapping[str, Any], merged: Mapping[str, Any]) -> dict[str, Any]:
    """`given` has its files read, and `merged` has the start's settings too. A limit that is given stands."""
    changes = {key: given[key] for key in PatternSettings.model_fields if key in given}
    if any(given.get(key) is not None for key in ("grid", "size", "ports")):  # which these two are meant for
        changes = {key: value for key, value in changes.items() if key not in ("coupling", "subarray")}
    rounded = with_settings(start, changes)
    own = ProblemSettings(**{key: merged[key] for key in _LIMITS if key in merged})
    efficiency = max(taper_efficiency(rounded.drive.sources(1)) * (1 - _SLACK), 0.001)
    limits: dict[str, Any] = {"min_efficiency": min(own.min_efficiency, efficiency)}
    if not rounded.directions.has_mask and (own.beamwidth or (own.moves == 0 and _has_wide_beam(rounded))):
        widths = np.fmin(np.multiply(beamwidths_of(rounded), 1 + _SLACK), 179)
        limits["beamwidth"] = np.maximum(widths, own.beamwidth or 0).tolist()
    return {key: value for key, value in limits.items() if key not in given}


def _has_wide_beam(array: Array) -> bool:
    """Whether a search would by default count its skirt, as a taper's, and raise its sidelobes for that."""
    if array.directions.mainlobe.is_given:
        return False
    held = array.problem.region.mainlobe if array.problem else filled_mainlobe(array.grid, "rectangle")
    return level_under(array, mainlobe=held) > level_under(array) + _SLACK
