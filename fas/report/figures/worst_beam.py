"""Pictures show an array under the beam and at the frequency that give its worst lobe."""

from __future__ import annotations

import math

import numpy as np

from fas.model.numpy_types import Complexes, Floats
from fas.pattern.array import Array
from fas.pattern.array_factor import relative_power
from fas.pattern.coverage import reference_power
from fas.pattern.currents import first_currents
from fas.pattern.evaluation import Evaluation, evaluation_of, squinted_beam
from fas.pattern.meter import worst_lobe
from fas.pattern.steering import Beam, angles_of

MAP_SAMPLING, CUT_SAMPLING = (5, 1200), (16, 8000)  # samples on a lobe, and the most from u = −1 to 1


def shown_beam(array: Array) -> Beam:
    return angles_of(np.array(evaluation_of(array).psll_beam), 12)


def shown_direction(array: Array) -> Floats:
    """(u, v) of that beam, with any squint."""
    return squinted_beam(array, evaluation_of(array))


def shown_currents(array: Array) -> Complexes:
    if array.antenna.coupling:
        return worst_lobe(array).currents
    return first_currents(array.steered_to(shown_beam(array)) if array.rounds_each_beam else array)


def shown_pattern_db(array: Array, under: Evaluation, u: Floats, v: Floats) -> Floats:
    """With the beam and the frequency of the worst lobe in `under`, which may be another array's."""
    (beam_u, beam_v), stretched = squinted_beam(array, under), array.positions * under.psll_frequency_ratio
    power = relative_power(stretched, u - beam_u, v - beam_v, shown_currents(array)) / reference_power(array)
    return visible_db(power * element_power(array, under, u, v), u, v)


def element_power(array: Array, under: Evaluation, u: Floats, v: Floats) -> Floats:
    """Relative to that in the beam's direction, as the array's pattern is."""
    (beam_u, beam_v), ratio = squinted_beam(array, under), under.psll_frequency_ratio
    return array.antenna.element_power(u, v, ratio) / array.antenna.element_power(beam_u, beam_v, ratio)


def visible_db(power: Floats, u: Floats, v: Floats) -> Floats:
    return np.where(np.hypot(u, v) <= 1, 10 * np.log10(np.maximum(power, 1e-12)), np.nan)


def sampled_axis(array: Array, per_lobe: int, most: int) -> Floats:
    count = int(np.clip(2 * per_lobe * np.ptp(array.positions, axis=0).max(), 400, most))
    return np.linspace(-1, 1, count | 1)  # an odd count has a sample at 0


def floor_db(array: Array) -> int:
    """The lowest level that a picture shows."""
    figures = evaluation_of(array)
    under_envelope_db = -array.directions.envelope_depth_db - np.fmax(figures.margin_db, 0)
    deepest = min([figures.psll_db, *figures.quiet_zones_db, under_envelope_db])
    return -10 * math.ceil((12 - max(deepest, -70)) / 10)


def conditions_text(array: Array) -> str:
    figures = evaluation_of(array)
    (u, v), ratio = np.round(figures.psll_beam, 2) + 0, figures.psll_frequency_ratio
    parts = [f"beam at (u, v) = ({u:.2f}, {v:.2f})"] if (u or v) and not array.directions.coverage else []
    parts += [f"{ratio:.4g} × centre frequency"] if ratio != 1 else []
    return ", ".join(parts).replace("-", "−")
