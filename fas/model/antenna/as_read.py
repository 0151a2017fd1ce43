"""What every score says about a tabulated element and a network: what was read, and what was assumed."""

from __future__ import annotations

from typing import Any

import numpy as np

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.network import Network
from fas.model.antenna.origin import Origin
from fas.model.antenna.table import GainTable, difference_db
from fas.model.units import frequencies_text, frequency_text

_LOPSIDED_DB = 0.5
_MISMATCH_DB = 1.0  # between cuts, at broadside


def antenna_as_read(antenna: Antenna) -> dict[str, dict[str, Any]]:
    """For the `element` and the `network`, where they are tables: values, and one line of text."""
    read = {}
    if isinstance(antenna.element, GainTable):
        read["element"] = _element_as_read(antenna.element)
    if isinstance(antenna.coupling, Network):
        read["network"] = _network_as_read(antenna.coupling)
    return read


def antenna_notes(antenna: Antenna) -> list[str]:
    notes = [note for origin in _origins(antenna) for note in origin.notes]
    if block := antenna.subarray:
        dx, dy = block.pitch
        notes.append(f"each port feeds {block.in_words}, with a pitch of {dx:.4g} × {dy:.4g} λ.")
    if not isinstance(table := antenna.element, GainTable):
        return notes
    if table.line_plane is not None:
        notes.append(
            f"the ports lie in the plane of the element's cut at φ = {table.line_plane:g}°, so that cut sets "
            "the sidelobes as it is; the directivity rests on a blend around it."
        )
    elif len(table.planes) > 1:
        notes.append(
            f"the element's cuts at {_planes_text(table)} are blended: between two, their powers weigh cos² "
            "and sin²."
        )
    elif len(table.phi_deg) <= 2:
        notes.append("the element's one cut is taken as round.")
    if table.is_sector:
        notes.append(
            f"the element's pattern ends at θ = {table.theta_deg[-1]:g}°, so it gives no directivity."
        )
    if antenna.bandwidth:
        notes.append("the element's pattern at the centre frequency serves the whole band.")
    return notes


def antenna_warnings(antenna: Antenna) -> list[str]:
    warnings = [warning for origin in _origins(antenna) for warning in origin.warnings]
    if not isinstance(table := antenna.element, GainTable):
        return warnings
    if isinstance(antenna.coupling, Network):
        network_hz = antenna.coupling.frequencies_hz[0]
        if element_hz := table.origin.other_frequency_than(network_hz):
            warnings.append(
                f"the element's pattern is for {frequency_text(element_hz)}, but the network for "
                f"{frequency_text(network_hz)}; export both at one frequency."
            )
    if not table.planes or table.line_plane is not None:
        return warnings
    front = table.power[table.theta_deg <= 90]
    if len(table.planes) == 1:
        if (size := difference_db(*front.T)) > _LOPSIDED_DB:
            warnings.append(
                f"the element's cut is lopsided: its halves differ by up to {size:.1f} dB. Their mean is "
                "taken as round, so levels may be off by as much; give both principal cuts, or the whole "
                "pattern."
            )
    elif not table.theta_deg[0] and (size := difference_db(front[0], front[0].max())) > _MISMATCH_DB:
        warnings.append(
            f"the element's cuts differ by {size:.1f} dB at broadside, where they meet; export the total "
            "gain, on one scale for all."
        )
    return warnings


def _origins(antenna: Antenna) -> list[Origin]:
    parts = antenna.element, antenna.coupling
    return [part.origin for part in parts if isinstance(part, GainTable | Network)]


def _planes_text(table: GainTable) -> str:
    return "φ = " + " and ".join(f"{plane:g}°" for plane in table.planes)


def _element_as_read(table: GainTable) -> dict[str, Any]:
    origin, theta, phi = table.origin, table.theta_deg, table.phi_deg
    row, column = np.unravel_index(table.gain_db.argmax(), table.gain_db.shape)
    if table.planes:
        around = f"in the cut{'s' if len(table.planes) > 1 else ''} at {_planes_text(table)}"
    else:
        around = "in one cut" if len(phi) == 1 else f"at {len(phi)} φ all round"
    coverage = f"θ {theta[0]:g}° to {theta[-1]:g}° {around}"
    peak = f"peak at θ {theta[row]:g}°" + (f", φ {phi[column]:g}°" if theta[row] and len(phi) > 1 else "")
    frequency = f"at {frequency_text(origin.frequency_hz)}" if origin.frequency_hz else "frequency not stated"
    return {
        "format": origin.format,
        "quantity": origin.quantity,
        "frequency_hz": origin.frequency_hz,
        "coverage": coverage,
        "peak_deg": [float(theta[row]), float(phi[column])],
        "text": "; ".join(filter(None, [origin.format, origin.quantity, frequency, coverage, peak])),
    }


def _network_as_read(network: Network) -> dict[str, Any]:
    origin, frequencies = network.origin, sorted(network.frequencies_hz.tolist())
    parts = [origin.format, f"{network.ports} ports", origin.quantity]
    return {
        "format": origin.format,
        "quantity": origin.quantity,
        "ports": network.ports,
        "frequencies_hz": frequencies,
        "text": "; ".join(filter(None, [*parts, "at " + frequencies_text(frequencies)])),
    }
