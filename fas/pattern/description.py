"""A layout's figures of merit as lines of text, for the commands and for `print`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fas.support.printing import fixed

IDLE_BITS_NOTE = "a broadside beam has no phases to round, so phase_bits changes nothing; give beams or scan."


def describe_figures(figures: Mapping[str, Any], only_cuts: bool) -> dict[str, str]:
    """The fields of an Evaluation. A line that does not apply is empty."""
    u, v = (fixed(figures[f"psll_{axis}"], digits=3) for axis in "uv")
    theta, phi = (fixed(figures[f"psll_{angle}_deg"], "°", 1) for angle in ("theta", "phi"))
    coupled = not math.isnan(figures["active_reflection_db"])
    is_shaped = not math.isnan(figures["ripple_db"])
    has_several_beams = not is_shaped and not math.isnan(figures["least_directivity_dbi"])
    has_several_beams |= not np.isnan([figures[f"widest_beamwidth_{axis}_deg"] for axis in "uv"]).all()
    first_beam = _at(*figures["beam_deg"]) if has_several_beams else ""
    least = "Least in the coverage" if is_shaped else "Least over the beams"
    is_weighted = figures["taper_efficiency"] < 1 - 1e-9
    return {
        "PSLL": fixed(figures["psll_db"], " dB"),
        **describe_masks(figures),
        "Without coupling": fixed(figures["ideal_psll_db"], " dB") if coupled else "",
        "Whole region": fixed(figures["whole_psll_db"], " dB") if only_cuts else "",
        "Cuts u, v": ", ".join(fixed(figures[f"cut_{axis}_db"], " dB") for axis in "uv"),
        "Main-lobe rule": figures["mainlobe"],
        "Worst lobe": f"u {u}, v {v} (θ {theta}, φ {phi})" if math.isfinite(figures["psll_db"]) else "none",
        "Seen with": "" if is_shaped else _conditions(figures["psll_beam"], figures["psll_frequency_ratio"]),
        "Beams tried": f"{figures['beams_tried']:,} in the cone" if figures["beams_tried"] else "",
        "Squint": fixed(figures["squint_deg"], "° at most") if figures["squint_deg"] else "",
        "Quiet zones": ", ".join(fixed(level, " dB") for level in figures["quiet_zones_db"]),
        "Directivity": fixed(figures["directivity_dbi"], " dBi" + first_beam),
        least: _if_known(figures["least_directivity_dbi"], " dBi"),
        "Realised gain": fixed(figures["realised_gain_dbi"], " dBi") if coupled else "",
        "Worst active reflection": fixed(figures["active_reflection_db"], " dB") if coupled else "",
        "Beamwidth u, v": _widths(figures, "beamwidth") + first_beam,
        "Widest over the beams": _widths(figures, "widest_beamwidth") if has_several_beams else "",
        "Active ports": str(figures["active"]),
        "Unused ports": f"{figures['unused']} of them, whose weight is 0" if figures["unused"] else "",
        "Taper efficiency": fixed(figures["taper_efficiency"], digits=3) if is_weighted else "",
        "EIRP lost to the taper": fixed(figures["eirp_loss_db"], " dB") if is_weighted else "",
        "Amplitude range": fixed(figures["amplitude_span_db"], " dB") if is_weighted else "",
        "Cramér–Rao u, v": ", ".join(_scientific(figures[f"crb_{axis}"]) for axis in "uv"),
        "Least spacing": fixed(figures["min_spacing_wavelengths"], " λ", 3),
    }


def describe_masks(figures: Mapping[str, Any]) -> dict[str, str]:
    """With the objective, where neither the PSLL nor the margin tells it."""
    objective_db, margin_db = figures["objective_db"], figures["margin_db"]
    is_told = math.isclose(objective_db, figures["psll_db"], abs_tol=0.005) or not math.isnan(margin_db)
    return {
        "Objective": "" if is_told else fixed(objective_db, " dB"),
        "Margin to the envelope": _if_known(margin_db, " dB"),
        "Ripple": _if_known(figures["ripple_db"], " dB"),
    }


def _if_known(value: float, unit: str) -> str:
    return "" if math.isnan(value) else fixed(value, unit)


def _at(theta: float, phi: float) -> str:
    return f" at θ {theta:g}°, φ {phi:g}°" if theta else " at broadside"


def _widths(figures: Mapping[str, Any], name: str) -> str:
    return ", ".join(fixed(figures[f"{name}_{axis}_deg"], "°") for axis in "uv")


def describe_tolerance(figures: Mapping[str, Any]) -> dict[str, str]:
    """The fields of a Tolerance."""

    def spread(median: str, p95: str) -> str:
        return f"median {fixed(figures[median], ' dB')}, 95th percentile {fixed(figures[p95], ' dB')}"

    rate, trials = figures["pass_rate"], len(figures["psll_db"])
    return {
        "PSLL with errors": f"{spread('median_db', 'p95_db')}, in {trials:,} trials",
        "Gain lost to errors": spread("median_gain_loss_db", "p95_gain_loss_db"),
        "Pass rate": ""
        if math.isnan(rate)
        else f"{100 * rate:.1f} % ({round(rate * trials):,} of {trials:,})",
    }


def _scientific(value: float) -> str:
    return f"{value:.3e}" if math.isfinite(value) else "none"


def _conditions(beam: tuple[float, float], frequency_ratio: float) -> str:
    """The beam and frequency that have the worst lobe, unless they are broadside and the band's centre."""
    steered = f"the beam at u {fixed(beam[0], digits=3)}, v {fixed(beam[1], digits=3)}" if any(beam) else ""
    detuned = f"f = {frequency_ratio:.3f} f0" if frequency_ratio != 1 else ""
    return ", ".join(filter(None, (steered, detuned)))
