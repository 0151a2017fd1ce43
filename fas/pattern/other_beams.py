"""Lobes as high as the beam: the other tops of one that is not single, and the cause of a PSLL of 0 dB."""

from __future__ import annotations

import math

import numpy as np

from fas.model.drive import has_phases, steering_phases
from fas.model.numpy_types import Floats
from fas.model.region import FIRST_NULL, MainLobe
from fas.pattern.array import Array
from fas.pattern.array_factor import relative_power
from fas.pattern.currents import first_currents
from fas.pattern.evaluation import TIE_DB, Evaluation, level_under, squinted_beam
from fas.pattern.field import pattern_power
from fas.pattern.steering import angles_of
from fas.pattern.tops import highest_tops
from fas.pattern.widths import RIPPLE

_ZERO_DB = -0.005  # a level that prints as 0.00 dB
_HALF_POWER = 0.5
_LEAST_TOP = 0.25  # of the beam's power
_SPARSE = 0.4  # a top is due to the positions if ports in phase give this share of it
_GRATING = 0.9  # ports in phase that give this level copy the beam
_MOST_NAMED = 4


def other_tops(array: Array) -> Floats:
    """(u, v) of the tops within 6 dB of the beam that come from the phases, not from the positions."""
    if array.weights is None or not has_phases(array.weights):
        return np.zeros((0, 2))
    steered = first_currents(array) * np.exp(1j * steering_phases(array.positions, array.beam))
    tops = highest_tops(array.positions, steered, array.antenna, _LEAST_TOP)
    places = np.array([top.direction for top in tops])
    levels = _cut(array, places - array.beam_uv)
    # A beam that was given, not found, may lie anywhere; the highest top then stands for it.
    distinct = [np.array(array.beam_uv) if levels[0] < 1.02 else places[0]]
    for place, share in zip(places, levels / levels[0], strict=True):
        if all(_is_another_top(array, place - other, share) for other in distinct):
            distinct.append(place)
    return np.array(distinct[1:]).reshape(-1, 2)


def _is_another_top(array: Array, offset: Floats, share: float) -> bool:
    """Not the same top, nor one that ports in phase would have too, as a sparse array's are."""
    in_phase = _in_phase_power(array, np.outer(np.linspace(0, 1, 50), offset))
    is_sparse = in_phase[-1] > _SPARSE * share and in_phase.min() < in_phase[-1] / 2
    return bool(np.ptp(array.positions @ offset) > 0.25 and not is_sparse)


def _in_phase_power(array: Array, offsets: Floats) -> Floats:
    """The level at these offsets if the ports had no phases of their own."""
    return relative_power(array.positions, offsets[..., 0], offsets[..., 1], array.amplitudes.astype(complex))


def several_beams(array: Array, others: Floats) -> str:
    """What kind of pattern it is, and the main lobe that leaves all of its tops out."""
    offsets = others - array.beam_uv
    paths = [_cut(array, np.outer(np.linspace(0, 1, 200), offset)) for offset in offsets]
    where = "; ".join(
        "θ {:g}°, φ {:g}°".format(*angles_of(place, 1))
        for place in [np.array(array.beam_uv), *others[: _MOST_NAMED - 1]]
    )
    where += "; …" if len(others) >= _MOST_NAMED else ""
    lowest_db = 10 * math.log10(min(path[-1] for path in paths))
    if min(path.min() for path in paths) > RIPPLE:
        kind = f"the beam is broadened, and has several tops ({where})"
    elif abs(lowest_db) < TIE_DB:
        count = "two" if len(others) == 1 else len(others) + 1
        kind = f"there are {count} equal beams ({where}), as in a difference pattern or a split beam"
    else:
        kind = f"the beam is split into several ({where}), within {abs(lowest_db):.1f} dB of each other"
    half_u, half_v = (_beyond_tops(array, offsets, axis) for axis in (0, 1))
    lobe = MainLobe("box", (half_u or half_v, half_v or half_u))
    beyond_db = level_under(array, mainlobe=lobe)
    if beyond_db == -math.inf:
        return (
            f"{kind}, so the PSLL is the level of one of them. They leave no room for a mainlobe around all."
        )
    return (
        f"{kind}, so the PSLL is the level of one of them. To leave them all out, and any lobe as near to "
        f"the first, give --mainlobe {lobe}; the PSLL beyond them is {beyond_db:.2f} dB."
    )


def _cut(array: Array, offsets: Floats) -> Floats:
    return pattern_power(array, *(offsets + array.beam_uv).T)


def _beyond_tops(array: Array, offsets: Floats, axis: int) -> float:
    """How far from the beam along u or v the last top's lobe ends, at its first dip; 0 across a line."""
    size = np.ptp(array.positions[:, axis])
    if size < 1e-9:
        return 0.0
    furthest, outwards = 0.0, np.linspace(0, min(8 / size, 2), 800)
    for offset in [np.zeros(2), *offsets]:
        for side in (-1, 1):
            path = offset + side * np.outer(outwards, np.eye(2)[axis])
            power = _cut(array, path)
            is_dip = (np.diff(power) > 0) & (power[:-1] < _HALF_POWER * power[0])
            furthest = max(furthest, abs(path[is_dip.argmax() if is_dip.any() else -1, axis]))
    return float(f"{furthest:.3g}")


def why_no_lower(array: Array, figures: Evaluation) -> str:
    """The cause of a PSLL at or above 0 dB, where the beam is single."""
    beam, place = squinted_beam(array, figures), np.array([figures.psll_u, figures.psll_v])
    offset = (place - beam) * figures.psll_frequency_ratio
    lobe = (
        f"the PSLL is {round(figures.psll_db, 2) + 0:.2f} dB at θ {figures.psll_theta_deg:.1f}°, "
        f"φ {figures.psll_phi_deg:.1f}°"
    )
    if np.ptp(array.positions @ offset) < 0.5 and array.directions.mainlobe.shape != FIRST_NULL:
        return f"{lobe}, where the main beam reaches out of mainlobe; use first-null."
    if np.ptp(array.positions @ offset) >= 0.5 and _in_phase_power(array, offset) > _GRATING:
        return (
            f"{lobe}, a grating lobe: the active ports add up in phase there too. Use a finer or less "
            "regular spacing, steer less, or count only the directions that matter with field_of_view."
        )
    excess = float(array.antenna.element_power(*place) / array.antenna.element_power(*beam))
    if excess > 1 and relative_power(array.positions, offset[0], offset[1], first_currents(array)) <= 1:
        return (
            f"{lobe}, where the element radiates {10 * math.log10(excess):.1f} dB more than towards the "
            "beam; steer nearer to the element's own beam, or change the element."
        )
    cause = "coupled currents" if array.antenna.coupling else "weights"
    return (
        f"{lobe}, since the {cause} send more power there than to the beam, to which levels refer; check "
        f"beams and the {'spacing' if array.antenna.coupling else 'phases'}."
    )


def other_beam_warning(array: Array, figures: Evaluation, explained: bool = False) -> str | None:
    """None where the beam stands alone, or if it is single and its level has been `explained`."""
    if figures.psll_db > 10 * math.log10(_LEAST_TOP) and len(others := other_tops(array)):
        return several_beams(array, others)
    return why_no_lower(array, figures) if figures.psll_db >= _ZERO_DB and not explained else None
