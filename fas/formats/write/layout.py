"""Writing a layout for a spreadsheet, MATLAB or a field solver. docs/layouts.md describes each format."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from fas.formats.stored.matlab import mat_bytes
from fas.formats.write.nec import nec_deck
from fas.model.antenna.antenna import WIRE_LENGTHS, Antenna
from fas.model.antenna.element import DIPOLE
from fas.model.conflicts import check_wires_apart
from fas.model.numpy_types import Floats
from fas.model.ports.grid import Grid
from fas.model.region import Region
from fas.model.settings import Settings, Topic, parsed_by, setting, word
from fas.model.units import WAVELENGTH, parse_unit, wavelengths_per
from fas.pattern.array import Array
from fas.pattern.steering import idle_steering
from fas.support.atomic import write_file
from fas.support.errors import InputError, suggest

_ANTENNA = Antenna.model_fields
_WIRE_SETTINGS = (*WIRE_LENGTHS, "source_ohms")


def _lines(separator: str, *columns: Any) -> str:
    rows = np.column_stack(np.broadcast_arrays(*columns)).round(12) + 0.0
    return "".join(separator.join(f"{value:.12g}" for value in row) + "\n" for row in rows)


def _in_unit(array: Array, unit: str) -> Floats:
    """x and y of the active ports."""
    return array.positions.T / wavelengths_per(unit, array.frequency_hz)


def _mask(array: Array, unit: str) -> str:
    if not _is_rectangular(array):
        raise InputError(
            "these ports lie on no rectangular grid, so a mask would mislead; use --format coordinates."
        )
    return "".join(",".join(np.where(row, "1", "0")) + "\n" for row in array.layout)


def _coordinates(array: Array, unit: str) -> str:
    comment = f"# frequency: {array.frequency_hz:.12g} Hz\n" if array.frequency_hz else ""
    x, y = _in_unit(array, unit)
    columns = {f"x ({unit})": x, f"y ({unit})": y}
    if array.weights is not None:
        columns["amplitude"] = array.amplitudes
    if array.beam[0] or array.phases.any():
        columns["phase (deg)"] = np.degrees(array.phases)
    return comment + ",".join(columns) + "\n" + _lines(",", *columns.values())


def _mat(array: Array, unit: str) -> bytes:
    if unit != WAVELENGTH:
        raise InputError("the .mat file is always in wavelengths; leave out the unit.")
    return mat_bytes(array)


def _cst(array: Array, unit: str) -> str:
    if unit != "m":
        raise InputError("the CST file is always in metres; leave out the unit.")
    x, y = _in_unit(array, unit)
    return (
        f"# unit: meters\n# design frequency: {array.frequency_hz:.0f} Hz\n"
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma\n"
        + _lines("\t", np.arange(len(x)) + 1, x, y, 0, array.amplitudes, np.degrees(array.phases), 0, 0, 0)
    )


def _hfss(array: Array, unit: str) -> str:
    return f"{len(array.positions)}\n" + _lines(
        " ", *_in_unit(array, unit), 0, array.amplitudes, array.phases
    )


def _feko(array: Array, unit: str) -> str:
    return _lines(", ", *_in_unit(array, unit), 0, array.amplitudes, np.degrees(array.phases))


def _nec(array: Array, unit: str) -> str:
    if unit != "m":
        raise InputError("a NEC deck is always in metres; leave out the unit.")
    check_wires_apart(array.positions, array.antenna)
    return nec_deck(
        array.positions, array.excitation / array.amplitudes.max(), array.antenna, array.frequency_hz
    )


# name: (writer, default unit)
FORMATS: dict[str, tuple[Callable[[Array, str], str | bytes], str]] = {
    "mask": (_mask, WAVELENGTH),
    "coordinates": (_coordinates, WAVELENGTH),
    "mat": (_mat, WAVELENGTH),
    "cst": (_cst, "m"),
    "hfss": (_hfss, "m"),
    "feko": (_feko, "m"),
    "nec": (_nec, "m"),
}
ENDINGS = {".csv": "mask", ".mat": "mat", ".tsv": "cst", ".nec": "nec"}


def _parse_format(name: Any) -> str:
    if (name := word(name)) not in FORMATS:
        raise InputError(suggest(name, FORMATS))
    return str(name)


class Writing(Settings):
    format: Annotated[str | None, parsed_by(_parse_format, str)] = setting(
        None,
        f"One of {', '.join(FORMATS)}; by default .csv is mask, .mat is mat, .tsv is cst and .nec is nec.",
        Topic.WRITING,
    )
    unit: Annotated[str | None, parsed_by(lambda text: parse_unit(str(text)), str)] = setting(
        None,
        "Unit to write: wavelength (coordinates' default), m (the solvers' default) or mm.",
        Topic.WRITING,
    )
    frequency: Annotated[float | None, _ANTENNA["frequency"]] = None
    beam: Any = setting(
        None, "θ,φ in degrees to steer to; by default the layout's own first beam.", Topic.WRITING
    )
    dipole_length: Annotated[Any, _ANTENNA["dipole_length"]] = None
    dipole_radius: Annotated[Any, _ANTENNA["dipole_radius"]] = None
    ground: Annotated[Any, _ANTENNA["ground"]] = None
    source_ohms: Annotated[Any, _ANTENNA["source_ohms"]] = None


def write_array(path: Path, array: Array, given: Writing) -> list[str]:
    """Returns warnings of what the format cannot hold."""
    name, content = rendered(path, array, given)
    write_file(path, content)
    beams = array.directions.beams if given.beam is None else Region(beams=given.beam).beams
    warnings = list(idle_steering(array.positions, beams[:1]))
    if name in ("hfss", "feko"):
        warnings.append(f"{path} names no unit; set the solver's model unit to {given.unit or 'm'}")
    if name == "nec" and not array.antenna.dipole:
        warnings.append("the deck's ports are wire dipoles, which this layout was not designed with")
    if name == "mask" and isinstance(array.grid, Grid) and array.grid.spacing != (0.5, 0.5):
        warnings.append(
            "a mask holds no spacing; read it with --spacing {:.10g}x{:.10g}".format(*array.grid.spacing)
        )
    if name not in ("mat", "nec") and array.antenna.coupling and not array.amplitudes.all():
        warnings.append(
            "ports of amplitude 0 still scatter, but fas reads them from this format as switched off"
        )
    if name == "mask" and beams[0][0]:
        warnings.append("a mask holds no phases; read it with --beams {:g},{:g}".format(*beams[0]))
    elif name != "mask" and len(beams) > 1:
        warnings.append("the phases steer the first beam; choose another with --beam")
    return warnings


def rendered(path: Path, array: Array, given: Writing) -> tuple[str, str | bytes]:
    """The format's name, and the file's content."""
    if given.beam is not None:
        array = _steered(array, given.beam)
    fits_a_mask = given.unit is None and given.beam is None and array.weights is None
    name = given.format or _format_by_ending(path, fits_a_mask and _is_rectangular(array))
    if name == "mask" and not fits_a_mask:
        raise InputError("a mask holds no phases, amplitudes or lengths; use --format coordinates.")
    wires = {key: getattr(given, key) for key in _WIRE_SETTINGS if key in given.model_fields_set}
    if wires and name != "nec":
        raise InputError(f"only a NEC deck holds {', '.join(wires)}; use --format nec.")
    # Of the antenna, a file holds only the frequency, and a NEC deck the wires.
    own = {key: getattr(array.antenna, key) for key in _WIRE_SETTINGS}
    antenna = Antenna(element=DIPOLE, frequency=given.frequency or array.frequency_hz, **own | wires)
    writer, unit = FORMATS[name]
    return name, writer(array.replaced(antenna=antenna), given.unit or unit)


def _steered(array: Array, beam: Any) -> Array:
    directions = Region(beams=beam)
    if len(directions.beams) > 1:
        raise InputError("a file holds the phases of one beam; give one θ,φ.", "beam")
    drive = array.unrounded.rounded(array.positions, directions.beams[0], array.phase_bits)
    return array.replaced(directions=directions, drive=drive)


def _is_rectangular(array: Array) -> bool:
    return isinstance(array.grid, Grid) and not array.grid.triangular


def _format_by_ending(path: Path, as_mask: bool) -> str:
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"the ending of {path} names no format; add --format, one of {', '.join(FORMATS)}.")
    name = ENDINGS[path.suffix.lower()]
    return "coordinates" if name == "mask" and not as_mask else name
