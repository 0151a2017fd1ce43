"""The version of the files that fas stores, and all that it knows of the earlier ones.

Raise the version with any change of what a file holds or means, and teach `upgrade` the step.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fas.support.errors import InputError

FORMAT_VERSION = 4
# The kinds of file; a layout is a .mat file.
RUN, PART, STUDY, LAYOUT = "fas run", "fas part", "fas study", "fas layout"
_LATER_FIGURES = (
    "cut_u_db", "cut_v_db", "realised_gain_dbi", "active_reflection_db",  # since version 2
    "crb_u", "crb_v", "moves_made", "longest_travel", "total_travel",  # since version 3
    "margin_db", "ripple_db", "least_directivity_dbi", "eirp_loss_db",  # these since version 4
    "widest_beamwidth_u_deg", "widest_beamwidth_v_deg", "beams_tried",
)  # fmt: skip


class NewerFormatError(InputError):
    pass


def check_version(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise NewerFormatError(
            f"{path} has format version {version}, and this fas reads up to {FORMAT_VERSION}; "
            "install a newer fas to open it."
        )


def upgrade(attributes: dict[str, Any], stored: Mapping[Any, Any]) -> dict[str, np.ndarray]:
    """The variables that a file lacks for its age; it gains its missing attributes in place.

    What was stored stays as it is, and a figure that was never computed is NaN. Version 1 has no `positions`,
    which only free ports need. Only the `auto` of version 4 chooses ports and drive together.
    """
    version, kind = attributes["format_version"], attributes["kind"]
    if version == FORMAT_VERSION:
        return {}
    if kind == LAYOUT:
        return {} if "amplitude" in stored else {"amplitude": np.ones(len(stored["phase_deg"]))}
    if version == 1 and kind == STUDY:
        settings = {"cases": {}, "featured": None, "svg": False} | json.loads(attributes["settings"])
        attributes |= {"settings": json.dumps(settings), "run_ids": ""}
    blank = 0.0 * np.asarray(stored["evaluations"])  # 0, or NaN where a study has no run
    active = blank + np.asarray(stored["layout"]).sum(axis=(-2, -1))
    is_port = np.arange(np.nanmax(active)) < active[..., None]
    implied = {
        "whole_psll_db": np.array(stored["psll_db"]),  # these four since version 2
        "ideal_psll_db": np.array(stored["psll_db"]),
        "beamwidth_excess_deg": blank + 0,
        "ports_used": active,
        "weights": np.where(is_port[..., None], [1.0, 0.0], np.nan),  # these three since version 3
        "taper_efficiency": blank + 1,
        "amplitude_span_db": blank + 0,
        "ripple_excess_db": blank + 0,  # these two since version 4
        "squint_deg": blank + 0,
        **{name: np.full_like(blank, np.nan) for name in _LATER_FIGURES},
    }
    return {name: values for name, values in implied.items() if name not in stored}


def problem_settings(stored: str) -> dict[str, Any]:
    """Up to version 3, a chosen drive's `min_efficiency` was left out at its default of that time."""
    settings: dict[str, Any] = json.loads(stored)
    chooses_drive = settings.keys() & {"phases", "phase_bits"} or settings.get("amplitudes") == "free"
    return {"min_efficiency": 0.25} | settings if chooses_drive else settings
