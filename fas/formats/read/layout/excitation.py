"""Which ports are on, and their amplitudes and phases. Columns that say one thing must agree, and count once."""

from __future__ import annotations

import math
from decimal import Decimal

import numpy as np

from fas.formats.read.layout.listing import Listing
from fas.formats.read.options import BLANK, DRIVE_ROLES
from fas.formats.read.table.cells import value_of
from fas.formats.read.table.vocabulary import unit_of
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.pattern.steering import ROUNDING

_COARSEST_ROUNDING = math.radians(0.06)  # coarser phases are more likely a shifter's own settings
_AGREEMENT = 0.02  # between two columns that give one drive


def drives(listing: Listing) -> Complexes:
    """For each row; 0 where the port is off."""
    weights = {k: _linear(listing, k) for k in listing.columns("amplitude", "power", "attenuation", "real")}
    for k in listing.columns("imag"):
        if not (real := listing.columns("real")):
            raise listing.question(
                f"{listing.title(k)} has no real part", f"Name it in {listing.flag({'real': BLANK})}"
            )
        weights[real[0]] = weights[real[0]] + 1j * _linear(listing, k)
    on = _switched_on(listing)
    sizes = _agreed(listing, "amplitude", {k: np.abs(values) * on for k, values in weights.items()}, on * 1.0)
    if not sizes.any():
        raise listing.error("every port is off, so the layout is empty; switch some on.")
    _check_alike(listing, sizes != 0)
    if listing.wanted.get("phase") == "none" and any(map(np.iscomplexobj, weights.values())):
        return sizes + 0j
    # A complex weight has a phase of its own, and so has a negative one.
    phases = {
        k: np.angle(values) for k, values in weights.items() if np.iscomplexobj(values) or values.min() < 0
    }
    for k in listing.columns("phase"):
        if np.ptp(listing.numbers([k])[sizes != 0]) or any(map(np.iscomplexobj, weights.values())):
            phases[k] = radians(listing, k)
    return (
        _agreed(listing, "phase", {k: sizes * np.exp(1j * angles) for k, angles in phases.items()}, sizes)
        + 0j
    )


def _agreed(listing: Listing, role: str, columns: dict[int, np.ndarray], default: np.ndarray) -> np.ndarray:
    """The first column's values, which the others must repeat. Those that --columns names overrule the rest."""
    named = listing.wanted.keys() & ({"phase", "real"} if role == "phase" else {*DRIVE_ROLES} - {"phase"})
    if "amplitude" in named:
        named |= {
            "power",
            "attenuation",
            *(
                ()
                if "real" not in listing.roles.values()
                or listing.columns("amplitude", "power", "attenuation")
                else ("real",)
            ),
        }
    counted = [k for k in columns if listing.roles[k] in named] or list(columns)
    counted.sort(key=lambda k: listing.roles[k] != "real")
    for other in counted[1:]:
        if not _are_alike(columns[counted[0]], columns[other]):
            first, second = (listing.title(k) for k in sorted([counted[0], other]))
            flag = listing.flag({role: BLANK}, without=DRIVE_ROLES)
            remedy = f"Name the one that counts for the blank in {flag}; for two parts, write real and imag instead."
            raise listing.question(f"{first} and {second} give different {role}s", remedy)
    return columns[counted[0]] if counted else default


def _are_alike(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether they differ by one factor only."""
    top = np.abs(first).argmax()
    return bool(
        first[top] and second[top] and np.abs(first / first[top] - second / second[top]).max() < _AGREEMENT
    )


def _linear(listing: Listing, index: int) -> np.ndarray:
    """As a field: a voltage or a current."""
    role, title, written = listing.roles[index], listing.title(index), listing.units(index)
    values, unit = listing.numbers([index], role == "amplitude")[:, 0], next(filter(None, written), "")
    kind = unit_of(unit).kind
    for row, own in enumerate(written):
        if own and unit_of(own).kind != kind:
            raise listing.question(f"{title} mixes {unit} and {own}", "Use one of them.", row)
    if np.iscomplexobj(values) or role in ("real", "imag"):
        if kind in ("db", "power"):
            raise listing.ask_for_unit(index, f"{title} is complex, so it is not in {unit}", "linear")
    elif role == "attenuation":
        if kind != "db":
            raise listing.ask_for_unit(index, f"{title} must be in dB, but does not say so", "dB, if it is,")
        if values.max() <= 0 and np.ptp(values):
            remedy = "Write losses as positive numbers, or head the column amplitude (dB)."
            raise listing.question(f"{title} is nowhere above 0, so it may be a loss or a level", remedy)
        return 10 ** ((values.min() - values) / 20)
    elif kind == "db":
        return 10 ** ((values - values.max()) / 20)
    elif role == "power" or kind == "power":
        if values.min() < 0:
            raise listing.ask_for_unit(
                index, f"{title} has negative values and may be in dB", "dB, if it is,"
            )
        return np.sqrt(values * [unit_of(own).size for own in written])
    elif (
        values.min() < 0
        and not (unit or listing.titles[index].scale)
        and (values.max() <= 0 or values.min() < -1)
    ):
        raise listing.ask_for_unit(index, f"{title} has negative values and may be in dB", "dB or linear")
    return values * [unit_of(own).size for own in written]


def radians(listing: Listing, index: int) -> Floats:
    return listing.numbers([index])[:, 0] * _radians_per_unit(listing, index)


def _radians_per_unit(listing: Listing, index: int) -> Floats:
    """For each row."""
    written = listing.units(index)
    units = (
        [unit_of(own or next(filter(None, written), "")) for own in written]
        if any(written)
        else [unit_of("")]
    )
    if any(unit.kind != "angle" for unit in units):
        fault = f"the {'phases' if listing.roles[index] == 'phase' else 'angles'} have no unit that fas knows"
        raise listing.ask_for_unit(index, fault, "deg or rad")
    return np.radians([unit.size for unit in units])


def phase_rounding(listing: Listing) -> float:
    """Half of the last digit to which the phases are printed, in radians."""
    columns = [
        k for k in listing.columns("phase") if any(listing.units(k)) and np.ptp(listing.values(k).real) > 0
    ]
    if not columns:
        return ROUNDING
    # Trailing zeros may be left off, and smaller numbers may have more decimals.
    numbers = [_decimal(cell) for cell in listing.cells(columns[0])]
    order = max(number.adjusted() for number in numbers if number)
    last = min(int(number.as_tuple().exponent) for number in numbers if number and number.adjusted() == order)
    half = 10.0**last / 2 * _radians_per_unit(listing, columns[0])[0]
    return max(half, ROUNDING) if half <= _COARSEST_ROUNDING else ROUNDING


def _decimal(cell: str) -> Decimal:
    number, unit = value_of(cell)
    digits = cell.removesuffix(unit).strip().lower().replace(",", ".").replace("d", "e")
    try:
        return Decimal(digits)
    except ArithmeticError:
        return Decimal(number.real)


def _switched_on(listing: Listing) -> Mask:
    on = np.ones(len(listing.rows), bool)
    for k in listing.columns("on", "off"):
        states, role = listing.states(k), listing.roles[k]
        if (odd := ~np.isin(states, (0, 1))).any():
            remedy = (
                f"Correct it, or write another column or none for the blank in {listing.flag({role: BLANK})}"
            )
            raise listing.question(f"{listing.title(k)} is neither 0 nor 1", remedy, int(odd.argmax()))
        on &= states == (role == "on")
    return on


def _check_alike(listing: Listing, on: Mask) -> None:
    for k in listing.columns("theta", "gamma", "delay", *(() if listing.columns("r") else ("phi",))):
        values = listing.numbers([k])[:, 0]
        if (odd := on & ~np.isclose(values, values[on][0], rtol=1e-4, atol=0)).any():
            kind = "delays" if listing.roles[k] == "delay" else "orientations"
            fault = f"{listing.title(k)} differs from port to port, but fas models equal {kind}"
            remedy = "To score the ports without it, name their coordinates with --columns."
            raise listing.question(fault, remedy, int(odd.argmax()))
