"""From columns to ports in wavelengths, and their grid."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from fas.formats.read.layout.excitation import radians
from fas.formats.read.layout.listing import COORDINATES, Listing
from fas.formats.read.options import BLANK, Reading
from fas.formats.read.table.cells import value_of
from fas.model.numpy_types import Complexes, Floats
from fas.model.ports.grid import Geometry, Grid, Ports
from fas.model.units import Length, find_scale, parse_frequency
from fas.support.errors import InputError

PLANAR_WITHIN = 0.05  # wavelengths above or below the middle height
LEAST_SPAN = 0.1  # wavelengths; a smaller array is more likely a mistake of units
_ON_GRID_WITHIN = 2e-4  # wavelengths; too little to move a level by 0.01 dB
_SAME_PORT_WITHIN = 1e-6  # wavelengths, or of the span if that is smaller
_UNIT_COMMENTS = (
    r"units?\s*[:=]\s*(.+?)",
    r"(?:all )?(?:coordinates|positions|x\W+(?:and )?y(?:\W+z)?) (?:are )?in (\S+?)\.?",
)


def frequency_of(listing: Listing, given: Reading) -> float | None:
    given_hz = given.equivalent_hz or given.frequency
    text, stated_hz = listing.stated(r"(?:design )?frequency\s*[:=]\s*(.+?)"), None
    try:
        stated_hz = parse_frequency(text.replace(",", ".") or None)
    except InputError as error:
        if given_hz is None:
            raise InputError(f"in the stated frequency, {error}, or give --frequency.") from None
    if given.wavelength and (given.frequency or stated_hz):
        listing.notes.append(f"scored at a wavelength of {given.wavelength}, whatever the frequency")
    elif given_hz and stated_hz and not np.isclose(given_hz, stated_hz):
        listing.notes.append(f"scored at {given_hz / 1e9:g} GHz, not at the file's {stated_hz / 1e9:g} GHz")
    return given_hz or stated_hz


def stated_unit(listing: Listing) -> str:
    """That of the coordinates, if a comment gives it."""
    return next(filter(None, map(listing.stated, _UNIT_COMMENTS)), "")


def planar_positions(listing: Listing, unit: Length | None, frequency_hz: float | None) -> tuple[Floats, str]:
    """(x, y) in wavelengths, and the unit that they were read in."""
    columns = listing.columns(*COORDINATES)
    raw, units = listing.numbers(columns), np.array([listing.units(k) for k in columns]).T
    shared = str(next(filter(None, units.T.flat), stated_unit(listing)))
    # As in HFSS's files, a value with a unit of its own may stand among bare ones, to which --unit applies.
    on_cells = {value_of(cell).unit for cell in listing.cells[:, columns].flat} - {""}
    if raw[units == ""].any() and shared in on_cells and (unit or listing.is_counted):
        shared = ""
    scales = set()
    for text in np.unique(units).tolist():
        scales.add(
            scale := _scale(listing, text or shared, None if text in on_cells and not shared else unit)
        )
        raw[units == text] *= scale.in_wavelengths(frequency_hz)
    axes = {listing.roles[k]: values for k, values in zip(columns, raw.T, strict=True)}
    if "r" in axes and (polar := listing.columns("phi")):
        angles = radians(listing, polar[0])
        axes |= {"x": axes["r"] * np.cos(angles), "y": axes["r"] * np.sin(angles)}
    points = np.column_stack([axes.get(axis, np.zeros(len(raw))) for axis in "xyz"])
    return _flattened(listing, points), " and ".join(sorted(map(str, scales)))


def _scale(listing: Listing, written: str, given: Length | None) -> Length:
    if stated := find_scale(written):
        if given and not math.isclose(stated.in_wavelengths(1.0), given.in_wavelengths(1.0)):
            raise InputError(f"it states {stated}, but --unit says {given}; leave out --unit.", "unit")
        return stated
    if written and not (given and listing.wanted):
        remedy = f"Write its length, such as λ/2 or 25mm, for the blank in {listing.flag({})} --unit {BLANK}"
        raise listing.question(f"the unit '{written}' is unknown", remedy)
    if not given:
        remedy = "add --unit with theirs: wavelength, m, mm, or a scale such as λ/2"
        raise listing.error(f"the coordinates have no unit; {remedy}. If these are weights, give --spacing.")
    return given


def _flattened(listing: Listing, points: Floats) -> Floats:
    """Into the coordinate plane in which the ports lie."""
    spreads = np.ptp(points, axis=0) / 2
    normal = 2 if spreads[2] <= min(PLANAR_WITHIN, spreads.max() / 2) else int(spreads.argmin())
    if spreads[normal] > PLANAR_WITHIN + 1e-12:
        raise listing.question(
            f"the heights (z) are not planar: ±{spreads[2]:.3g} λ, where ±{PLANAR_WITHIN} λ is accepted",
            "Rotate a tilted or earth-centred array into a coordinate plane, or name only two axes with "
            "--columns to score its projection. If a column holds weights, name it as the amplitude.",
            np.abs(points[:, 2] - np.median(points[:, 2])).argmax(),
        )
    if normal != 2:
        listing.notes.append(f"the ports stand upright; took {'yx'[normal]} as x and z as y")
    if spreads[normal] > 1e-9:
        listing.notes.append(f"heights differ by only ±{spreads[normal]:.2g} λ, and are taken as planar")
    return np.delete(points, normal, axis=1)


def without_repeats(
    listing: Listing, points: Floats, drive: Complexes, add: bool
) -> tuple[Floats, Complexes]:
    within = _SAME_PORT_WITHIN * min(np.ptp(points, axis=0).max() or 1, 1)
    _, first, which = np.unique(np.rint(points / within), axis=0, return_index=True, return_inverse=True)
    original = first[which]
    is_first = original == np.arange(len(points))
    if is_first.all():
        return points, drive
    if not add:
        twin = is_first.argmin()
        raise listing.error(
            f"a duplicate of the position in {listing.row_word} {listing.line_of[original[twin]]}. If "
            "repeats count, as in a virtual array, add them up with --repeats add. Else remove it, or save "
            "each of several blocks in a file of its own.",
            twin,
        )
    summed = np.zeros(len(points), complex)
    np.add.at(summed, original, drive)
    listing.notes.append(f"added up {len(points)} rows at {is_first.sum()} distinct positions")
    return points[is_first], summed[is_first]


def check_span(points: Floats, listing: Listing) -> None:
    span = float(np.ptp(points, axis=0).max())
    if len(points) > 1 and span < LEAST_SPAN:
        message = (
            f"the array spans almost no wavelengths ({span:.2g} λ); check --unit and --frequency, and for "
            "sound or light give --wavelength, since a frequency is taken as a radio wave's"
        )
        if span < _SAME_PORT_WITHIN / 10:
            raise InputError(f"{message}.")
        listing.warnings.append(message)


def on_a_grid(points: Floats, drive: Complexes) -> tuple[Complexes, Geometry]:
    """The drive on the smallest grid that holds the points, or on the points themselves if there is none."""
    fits = [_lattice(axis) for axis in points.T]
    if fits[0] and fits[1]:
        (rows, dx), (columns, dy) = fits[0], fits[1]
        with suppress(InputError):
            grid = Grid(rows.max() + 1, columns.max() + 1, (dx or dy, dy or dx))
            if grid.nx * grid.ny <= 100 * len(points) and len(set(rows * grid.ny + columns)) == len(points):
                sheet = np.zeros(grid.shape, complex)
                sheet[rows, columns] = drive
                return sheet, grid
    return drive, Ports(points)


def _lattice(values: Floats) -> tuple[np.ndarray, float] | None:
    """Each value's index on a regular axis, and the pitch; 0 if all values are one."""
    offsets = values - values.min()
    gaps = np.diff(np.sort(offsets))
    if not (gaps := gaps[gaps > 2 * _ON_GRID_WITHIN]).size:
        return (np.zeros(len(values), int), 0.0) if offsets.max() <= _ON_GRID_WITHIN else None
    pitch = offsets.max() / np.rint(gaps / gaps.min()).sum()
    index = np.rint(offsets / pitch).astype(int)
    misfit, tidy = np.ptp(offsets - index * pitch), round(pitch, 4)
    if misfit > 2 * _ON_GRID_WITHIN:
        return None
    # Rounded millimetres of a 0.5 λ grid should give 0.5, not 0.5000002.
    return index, float(tidy if np.ptp(offsets - index * tidy) <= 2 * misfit + 1e-9 else pitch)
