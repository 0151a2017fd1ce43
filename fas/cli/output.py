"""What the commands print: figures on standard output, remarks on standard error."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Mapping
from typing import Any


def note(text: str) -> None:
    print(f"fas: {text}", file=sys.stderr)


def print_json(value: Any) -> None:
    def finite(each: Any) -> Any:
        if isinstance(each, dict):
            return {key: finite(inner) for key, inner in each.items()}
        if isinstance(each, list | tuple):
            return [finite(inner) for inner in each]
        return None if isinstance(each, float) and not math.isfinite(each) else each

    print(json.dumps(finite(value), indent=2))


def fixed(value: float, unit: str = "", digits: int = 2) -> str:
    return f"{round(value, digits) + 0.0:.{digits}f}{unit}" if math.isfinite(value) else "none"


def _scientific(value: float) -> str:
    return f"{value:.3e}" if math.isfinite(value) else "none"


def describe(figures: Mapping[str, Any], only_cuts: bool) -> dict[str, str]:
    """An Evaluation as lines of text, with the tolerances, solver and reading that came with it."""
    u, v = (fixed(figures[f"psll_{axis}"], digits=3) for axis in "uv")
    theta, phi = (fixed(figures[f"psll_{angle}_deg"], "°", 1) for angle in ("theta", "phi"))
    coupled = not math.isnan(figures["active_reflection_db"])
    is_weighted = figures["taper_efficiency"] < 1 - 1e-9
    lines = {
        "PSLL": fixed(figures["psll_db"], " dB"),
        "Without coupling": fixed(figures["ideal_psll_db"], " dB") if coupled else "",
        "Whole region": fixed(figures["whole_psll_db"], " dB") if only_cuts else "",
        "Cuts u, v": ", ".join(fixed(figures[f"cut_{axis}_db"], " dB") for axis in "uv"),
        "Main-lobe rule": figures["mainlobe"],
        "Worst lobe": f"u {u}, v {v} (θ {theta}, φ {phi})" if math.isfinite(figures["psll_db"]) else "none",
        "Seen with": _conditions(figures["psll_beam"], figures["psll_frequency_ratio"]),
        "Quiet zones": ", ".join(fixed(level, " dB") for level in figures["quiet_zones_db"]),
        "Directivity": fixed(figures["directivity_dbi"], " dBi"),
        "Realised gain": fixed(figures["realised_gain_dbi"], " dBi") if coupled else "",
        "Worst active reflection": fixed(figures["active_reflection_db"], " dB") if coupled else "",
        "Beamwidth u, v": ", ".join(fixed(figures[f"beamwidth_{axis}_deg"], "°") for axis in "uv"),
        "Active ports": str(figures["active"]),
        "Unused ports": f"{figures['unused']} of them, whose weight is 0" if figures["unused"] else "",
        "Taper efficiency": fixed(figures["taper_efficiency"], digits=3) if is_weighted else "",
        "Amplitude range": fixed(figures["amplitude_span_db"], " dB") if is_weighted else "",
        "Cramér–Rao u, v": ", ".join(_scientific(figures[f"crb_{axis}"]) for axis in "uv"),
        "Least spacing": fixed(figures["min_spacing_wavelengths"], " λ", 3),
    }
    if errors := figures.get("tolerance"):
        lines["PSLL with errors"] = (
            f"median {fixed(errors['median_db'], ' dB')}, 95th percentile {fixed(errors['p95_db'], ' dB')}"
        )
    if solver := figures.get("solver"):
        for title, key, unit in (("PSLL", "psll_db", " dB"), ("gain", "realised_gain_dbi", " dBi")):
            lines[f"NEC-2 {title}"] = (
                f"{fixed(solver[key], unit)} (coupled model {fixed(solver[f'model_{key}'], unit)})"
            )
    if read := figures.get("read"):
        lines["Read"] = read.get("text", "")
        lines |= {
            f"{part.capitalize()} read": read[part]["text"] for part in ("element", "network") if part in read
        }
    return {key: text for key, text in lines.items() if text}


def _conditions(beam: tuple[float, float], frequency_ratio: float) -> str:
    """The beam and frequency that have the worst lobe, unless they are broadside and the band's centre."""
    steered = f"the beam at u {fixed(beam[0], digits=3)}, v {fixed(beam[1], digits=3)}" if any(beam) else ""
    detuned = f"f = {frequency_ratio:.3f} f0" if frequency_ratio != 1 else ""
    return ", ".join(filter(None, (steered, detuned)))


def print_lines(lines: Mapping[str, str]) -> None:
    width = max(map(len, lines))
    print("\n".join(f"{key:<{width}}  {text}" for key, text in lines.items()))
