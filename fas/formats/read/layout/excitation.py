"""The third step of reading, for the drive: which ports are on, and their amplitudes and phases."""

from __future__ import annotations

import math
from decimal import Decimal

import numpy as np

from fas.formats.read.layout.listing import Column, Listing
from fas.formats.read.options import BLANK
from fas.formats.read.table import LINEAR_UNITS, POWER_UNITS, quantity
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.pattern.steering import ROUNDING

_COARSEST_ROUNDING = math.radians(0.06)  # coarser phases are more likely a shifter's own settings
_AGREEMENT = 0.02  # between two columns that give one drive


def drives(listing: Listing) -> Complexes:
    """For each row; 0 where the port is off."""
    on = _switched_on(listing)
    drive = _weights(listing) * on
    if not drive.any():
        raise listing.table.error(
            listing.rows[0], "every port is off, so the layout is empty; switch some on."
        )
    fed, phase = drive != 0, listing.column("phase")
    if listing.wanted.get("phase") == "none" and (drive.imag.any() or "imag" in listing.roles):
        drive = np.abs(drive) + 0j
    elif phase and np.ptp(phase.values[fed]):
        drive = _with_phases(listing, drive, np.exp(1j * radians(listing, "phase")))
    _check_alike(listing, fed)
    return drive


def _weights(listing: Listing) -> Complexes:
    """From the columns that give a size. Two that say the same count once."""
    sizes = {
        role: _linear(listing, role, column)
        for role in ("amplitude", "power", "attenuation")
        if (column := listing.column(role))
    }
    real, imag = listing.column("real"), listing.column("imag")
    if real or imag:
        sizes["real" if real else "imag"] = np.add(
            real.values if real else 0, 1j * (imag.values if imag else 0)
        )
    weights = np.ones(len(listing.rows), complex)
    for role, values in sizes.items():
        if not np.ptp(np.abs(weights)) or not np.ptp(np.abs(values)) or sizes.keys() <= listing.wanted.keys():
            weights = weights * values
        elif _are_alike(np.abs(weights), np.abs(values)):
            weights = values if role in ("real", "imag") else weights
        else:
            titles = " and ".join(listing.title(listing.roles[each]) for each in sizes)
            raise listing.question(
                f"{titles} give different amplitudes",
                f"Name the one that counts, and set the other's role to none, in --columns {role}={BLANK}; "
                "or name both, to multiply them.",
            )
    return weights + 0j


def _are_alike(first: np.ndarray, second: np.ndarray) -> bool:
    """Whether they differ by one factor only."""
    top = np.abs(first).argmax()
    if not first[top] or not second[top]:
        return False
    return bool(np.abs(first / first[top] - second / second[top]).max() < _AGREEMENT)


def _linear(listing: Listing, role: str, column: Column) -> np.ndarray:
    """As a field: a voltage or a current."""
    unit, values = column.unit.lower(), column.values
    for row, own in enumerate(column.units):
        if own and _scale_of(own) != _scale_of(unit):
            raise listing.question(f"{column.title} mixes {column.unit} and {own}", "Use one of them.", row)
    if np.iscomplexobj(values):
        if unit.startswith("db") or unit in POWER_UNITS:
            raise listing.ask_for_unit(
                role, f"{column.title} is complex, so it is not in {column.unit}", "linear"
            )
        return values
    if role == "attenuation":
        if not unit.startswith("db"):
            raise listing.ask_for_unit(
                role, f"{column.title} must be in dB, but does not say so", "dB, if it is,"
            )
        if values.max() <= 0 and np.ptp(values):
            raise listing.question(
                f"{column.title} is nowhere above 0, so it may be a loss or a level",
                "Write losses as positive numbers, or head the column amplitude (dB).",
            )
        values = -values
    if unit.startswith("db"):
        return 10 ** ((values - values.max()) / 20)
    is_power = role == "power" or unit in POWER_UNITS
    if values.min() < 0 and (is_power or (not unit and (values.max() <= 0 or values.min() < -1))):
        choices = "dB, if it is," if is_power else "dB or linear"
        raise listing.ask_for_unit(role, f"{column.title} has negative values and may be in dB", choices)
    sizes = POWER_UNITS if is_power else LINEAR_UNITS
    values = values * [sizes.get(own.lower(), 1.0) for own in column.units]
    return np.sqrt(values) if is_power else values


def _scale_of(unit: str) -> str:
    return "dB" if unit.lower().startswith("db") else "power" if unit.lower() in POWER_UNITS else "field"


def _with_phases(listing: Listing, drive: Complexes, phasors: Complexes) -> Complexes:
    """Complex weights have their phases already, which a column of phases may repeat."""
    is_complex = drive.imag.any() or "imag" in listing.roles
    are_both_named = "phase" in listing.wanted and listing.wanted.keys() & {"amplitude", "real"}
    if not is_complex or are_both_named:
        return drive * phasors
    if not _are_alike(drive, np.abs(drive) * phasors):
        raise listing.question(
            f"{listing.title(listing.roles['phase'])} differs from the phases of the complex weights",
            "Remove one of them, or name both with --columns to add them up.",
        )
    return drive


def phase_rounding(listing: Listing) -> float:
    """Half of the last digit to which the phases are printed, in radians."""
    column = listing.column("phase")
    if not column or not np.ptp(column.values):
        return ROUNDING
    # Trailing zeros may be left off, and smaller numbers may have more decimals.
    numbers = [_decimal(cell) for cell in listing.cells(listing.roles["phase"])]
    order = max(number.adjusted() for number in numbers if number)
    last = min(int(number.as_tuple().exponent) for number in numbers if number and number.adjusted() == order)
    half = 10.0**last / 2
    in_radians = half if _angle_unit(listing, "phase", column).startswith("rad") else math.radians(half)
    return max(in_radians, ROUNDING) if in_radians <= _COARSEST_ROUNDING else ROUNDING


def _decimal(cell: str) -> Decimal:
    digits = cell.removesuffix(quantity(cell)[1]).strip().lower().replace(",", ".").replace("d", "e")
    return Decimal(digits if digits[-1].isdigit() else quantity(cell)[0])


def radians(listing: Listing, role: str) -> Floats:
    column = listing.column(role)
    assert column
    unit = _angle_unit(listing, role, column)
    if not column.unit and not _is_cst(listing):
        listing.table.notes.append(f"took {column.title} to be in {unit}, by its range")
    in_radians = [(own.lower() or unit).startswith("rad") for own in column.units]
    return np.where(in_radians, column.values, np.radians(column.values))


def _is_cst(listing: Listing) -> bool:
    return "gamma" in {each.role for each in listing.header}


def _angle_unit(listing: Listing, role: str, column: Column) -> str:
    unit = column.unit.lower() or ("deg" if _is_cst(listing) else "")
    within_a_turn = np.abs(column.values).max() <= 2 * math.pi + 1e-3
    # Ports in a wedge of 6° are not likely; phases within 6° are.
    if not unit and listing.chosen and (role == "phi" or not within_a_turn):
        unit = "rad" if within_a_turn else "deg"
    if not unit.startswith(("deg", "°", "rad")):
        fault = f"the {'phases' if role == 'phase' else 'angles'} have no unit that fas knows"
        raise listing.ask_for_unit(role, fault, "deg or rad")
    return unit


def _switched_on(listing: Listing) -> Mask:
    on = np.ones(len(listing.rows), bool)
    for role, value in (("on", 1), ("off", 0)):
        if column := listing.column(role):
            odd = ~np.isin(column.values, (0, 1))
            if odd.any():
                flag = listing.flag({role: BLANK})
                remedy = f"Correct it, or write another column or none for the blank in {flag}"
                raise listing.question(f"{column.title} is neither 0 nor 1", remedy, int(odd.argmax()))
            on &= column.values == value
    return on


def _check_alike(listing: Listing, on: Mask) -> None:
    for role in ("theta", "gamma", "delay", *(() if "r" in listing.roles else ("phi",))):
        if column := listing.column(role):
            odd = on & ~np.isclose(column.values, column.values[on][0], rtol=1e-4, atol=0)
            if odd.any():
                kind = "delays" if role == "delay" else "orientations"
                fault = f"{column.title} differs from port to port, but fas models equal {kind}"
                remedy = "To score the ports without it, name their coordinates with --columns."
                raise listing.question(fault, remedy, int(odd.argmax()))
