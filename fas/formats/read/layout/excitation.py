"""Which ports are on, and their amplitudes and phases. Columns that say one thing must agree."""

from __future__ import annotations

import math
import re

import numpy as np

from fas.formats.read.layout.listing import Listing
from fas.formats.read.table.titles import find_column
from fas.formats.read.table.vocabulary import unit_of
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.pattern.steering import ROUNDING

_COARSEST_ROUNDING = math.radians(0.06)  # coarser phases are more likely a shifter's own settings
_DIGITS = re.compile(r"[-+]?\d*[.,]?(\d*)(?:[eEdD]([-+]?\d+))?")  # the decimals and the exponent
_AGREEMENT = 0.02  # between two columns that give one drive


def drives(listing: Listing) -> Complexes:
    """For each row; 0 where the port is off."""
    weights = {k: _linear(listing, k) for k in listing.columns("real")}
    for k in listing.columns("imag"):
        if not weights:
            raise listing.ask_for_column(f"{listing.title(k)} has no real part", "real")
        weights = {real: values + 1j * _linear(listing, k) for real, values in weights.items()}
    weights |= {k: _linear(listing, k) for k in listing.columns("amplitude", "power", "attenuation")}
    on = _switched_on(listing)
    sizes = _agreed(listing, "amplitude", {k: np.abs(values) * on for k, values in weights.items()}, on * 1.0)
    if not sizes.any():
        raise listing.error("every port is off, so the layout is empty; switch some on.")
    _check_alike(listing, sizes > 0)
    is_complex = any(map(np.iscomplexobj, weights.values()))
    if is_complex and listing.wanted.get("phase") == "none":
        return sizes + 0j
    # A complex weight has a phase of its own, and so has a negative one.
    phases = {k: np.angle(each) for k, each in weights.items() if np.iscomplexobj(each) or each.min() < 0}
    for k in listing.columns("phase"):
        if is_complex or np.ptp(listing.numbers(k)[sizes > 0]):  # equal phases need no unit
            phases[k] = radians(listing, k)
    return _agreed(listing, "phase", {k: sizes * np.exp(1j * each) for k, each in phases.items()}, sizes + 0j)


def _agreed(listing: Listing, role: str, columns: dict[int, np.ndarray], default: np.ndarray) -> np.ndarray:
    """The first column's values, which the others must repeat. Those that --columns names overrule others."""
    named = {find_column(listing.titles, name)[0] for name in listing.wanted.values()}
    counted = [k for k in columns if k in named]
    if not counted or (role == "phase" and not listing.wanted.keys() & {"phase", "real"}):
        counted = list(columns)  # to name an amplitude with signs is not to leave the phases out
    for other in counted[1:]:
        first, second = columns[counted[0]], columns[other]
        top = np.abs(first).argmax()
        misfit = np.abs(first * second[top] - second * first[top]).max()  # but for one factor
        if misfit >= _AGREEMENT * abs(first[top] * second[top]):
            titles = " and ".join(map(listing.title, sorted([counted[0], other])))
            rivals = "imag", *(listing.roles[k] for k in counted)
            raise listing.ask_for_column(f"{titles} give different {role}s", role, without=rivals)
    return columns[counted[0]] if counted else default


def _linear(listing: Listing, column: int) -> np.ndarray:
    """As a field: a voltage or a current."""
    role, written = listing.roles[column], listing.units(column)
    values, unit = listing.numbers(column, role == "amplitude"), next(filter(None, written), "")
    kind, scaled = unit_of(unit).kind, values * [unit_of(own).size for own in written]
    for row, own in enumerate(written):
        if own and unit_of(own).kind != kind:
            raise listing.question(f"{listing.title(column)} mixes {unit} and {own}", "Use one of them.", row)
    if np.iscomplexobj(values) or role in ("real", "imag"):
        if kind in ("db", "power"):
            raise listing.ask_for_unit(column, f"is complex, so it is not in {unit}", "linear")
        return scaled
    if role == "attenuation" and kind != "db":
        raise listing.ask_for_unit(column, "must be in dB, but does not say so", "dB, if it is,")
    if role == "attenuation" and values.min() < values.max() <= 0:
        remedy = "Write losses as positive numbers, or head the column amplitude (dB)."
        raise listing.question(f"{listing.title(column)} is nowhere above 0, so it may be a level", remedy)
    if kind == "db":
        levels = -values if role == "attenuation" else values
        return 10 ** ((levels - levels.max()) / 20)
    is_power, is_linear = role == "power" or kind == "power", unit or listing.titles[column].scale
    if values.min() < 0 and (is_power or (not is_linear and (values.max() <= 0 or values.min() < -1))):
        choices = "dB, if it is," if is_power else "dB or linear"
        raise listing.ask_for_unit(column, "has negative values and may be in dB", choices)
    return np.sqrt(scaled) if is_power else scaled


def radians(listing: Listing, column: int) -> Floats:
    written = listing.units(column)
    units = [unit_of(own or max(written)) for own in written] if "" in written else map(unit_of, written)
    degrees = [unit.size if unit.kind == "angle" else math.nan for unit in units]
    if np.isnan(degrees).any():
        raise listing.ask_for_unit(column, "has no unit of angle that fas knows", "deg or rad")
    return np.radians(listing.numbers(column) * degrees)


def phase_rounding(listing: Listing) -> float:
    """Half of the last digit to which the phases are printed, in radians."""
    halves = []
    for column in listing.columns("phase"):
        sizes, degrees = np.abs(listing.values[:, column]), unit_of(max(listing.units(column))).size
        # Trailing zeros may be left off, and smaller numbers may have more decimals.
        largest = listing.cells[sizes >= 10 ** np.floor(np.log10(sizes.max() or 1)), column]
        for digits in filter(None, map(_DIGITS.match, largest)):
            halves.append(math.radians(10.0 ** min(int(digits[2] or 0) - len(digits[1]), 9) / 2 * degrees))
    half = min(halves, default=0)
    return max(half, ROUNDING) if half <= _COARSEST_ROUNDING else ROUNDING


def _switched_on(listing: Listing) -> Mask:
    on = np.ones(len(listing.cells), bool)
    for k in listing.columns("on", "off"):
        if not np.isin(states := listing.states(k), (0, 1)).all():
            raise listing.ask_for_column(f"{listing.title(k)} holds more than 0 and 1", listing.roles[k])
        on &= states == (listing.roles[k] == "on")
    return on


def _check_alike(listing: Listing, on: Mask) -> None:
    for k in listing.columns("theta", "gamma", "delay", *(() if listing.columns("r") else ("phi",))):
        values = listing.numbers(k)
        if (odd := on & ~np.isclose(values, values[on][0], rtol=1e-4, atol=0)).any():
            kind = "delays" if listing.roles[k] == "delay" else "orientations"
            fault = f"{listing.title(k)} differs from port to port, but fas models equal {kind}"
            remedy = "To score the ports without it, name their coordinates with --columns."
            raise listing.question(fault, remedy, odd.argmax())
