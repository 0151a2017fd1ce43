"""The third step of reading, for the drive: which ports are on, and their amplitudes and phases."""

from __future__ import annotations

import math

import numpy as np

from fas.formats.read.layout.columns import Listing
from fas.model.arrays import Complexes, Floats, Mask


def drives(listing: Listing) -> Complexes:
    """For each row; 0 where the port is off."""
    drive = (_amplitudes(listing) * _switched_on(listing)).astype(np.complex128)
    real, imag = listing.column("real"), listing.column("imag")
    if real or imag:
        drive *= (real.values if real else 0) + 1j * (imag.values if imag else 0)
    if not drive.any():
        raise listing.table.error(
            listing.rows[0], "every port is off, so the layout is empty; switch some on."
        )
    phase = listing.column("phase")
    if phase and np.ptp(phase.values[drive != 0]):
        drive *= np.exp(1j * radians(listing, "phase"))
    _check_alike(listing, drive != 0)
    return drive


def radians(listing: Listing, role: str) -> Floats:
    column = listing.column(role)
    assert column
    is_cst = "gamma" in {each.role for each in listing.header}
    unit = column.unit.lower() or ("deg" if is_cst else "")
    within_a_turn = np.abs(column.values).max() <= 2 * math.pi + 1e-3
    # Ports in a wedge of 6° are not likely; phases within 6° are.
    if not unit and listing.chosen and (role == "phi" or not within_a_turn):
        unit = "rad" if within_a_turn else "deg"
        listing.table.notes.append(f"took {column.title} to be in {unit}, by its range")
    if not unit.startswith(("deg", "°", "rad")):
        likely, other = ("rad", "deg") if within_a_turn else ("deg", "rad")
        fault = f"the {'phases' if role == 'phase' else 'angles'} have no unit that fas knows"
        raise listing.question(fault, f"Give {likely} or {other}, as in {listing.flag({role: likely})}")
    in_radians = [(own.lower() or unit).startswith("rad") for own in column.units]
    return np.where(in_radians, column.values, np.radians(column.values))


def _switched_on(listing: Listing) -> Mask:
    on = np.ones(len(listing.rows), bool)
    for role, value in (("on", 1), ("off", 0)):
        if column := listing.column(role):
            odd = ~np.isin(column.values, (0, 1))
            if odd.any():
                remedy = f"Correct it, or leave it out with {listing.flag(**{role: None})},{role}=none"
                raise listing.question(f"{column.title} is neither 0 nor 1", remedy, int(odd.argmax()))
            on &= column.values == value
    return on


def _amplitudes(listing: Listing) -> Floats:
    role = "amplitude" if "amplitude" in listing.roles else "power"
    if not (column := listing.column(role)):
        return np.ones(len(listing.rows))
    unit, values = column.unit.lower(), column.values
    if unit.startswith("db"):
        return 10 ** ((values - values.max()) / 20)
    is_power = role == "power" or unit in ("w", "mw")
    if values.min() < 0 and (is_power or (not unit and (values.max() <= 0 or values.min() < -1))):
        choice = listing.flag({"amplitude": "dB"}, amplitude=listing.roles[role])
        raise listing.question(
            f"{column.title} has negative values and may be in dB", f"Give dB or linear, as in {choice}"
        )
    return np.sqrt(values) if is_power else values


def _check_alike(listing: Listing, on: Mask) -> None:
    for role in ("theta", "gamma", "delay", *(() if "r" in listing.roles else ("phi",))):
        if column := listing.column(role):
            odd = on & ~np.isclose(column.values, column.values[on][0], rtol=1e-4, atol=0)
            if odd.any():
                kind = "delays" if role == "delay" else "orientations"
                fault = f"{column.title} differs from port to port, but fas models equal {kind}"
                raise listing.question(
                    fault, f"To leave it out, give {listing.flag(phi=None)}", int(odd.argmax())
                )
