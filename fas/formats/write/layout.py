"""Writing a layout for a spreadsheet, MATLAB or a field solver. docs/layouts.md describes each format."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np

from fas.formats.carried import as_comments, carried_settings, list_settings
from fas.formats.stored.matlab import mat_bytes
from fas.formats.text import MAX_FILE_BYTES
from fas.formats.write.codebook import codebook_columns, missing_codes
from fas.formats.write.nec import nec_deck
from fas.model.antenna.antenna import WIRE_LENGTHS, Antenna
from fas.model.antenna.element import DIPOLE
from fas.model.antenna.network import MAX_COUPLED, WIRE
from fas.model.conflicts import check_wires_apart
from fas.model.drive import Drive, has_phases, steering_phases
from fas.model.numpy_types import Floats
from fas.model.ports.grid import HALF_WAVE, Grid, Ports
from fas.model.region import BROADSIDE
from fas.model.settings import Settings, Topic, parsed_by, setting, word
from fas.model.units import WAVELENGTH, parse_unit, wavelengths_per
from fas.pattern.array import Array
from fas.pattern.given import with_settings
from fas.pattern.steering import idle_steering
from fas.support.atomic import write_file
from fas.support.errors import InputError, suggest

_ANTENNA = Antenna.model_fields
_WIRE_SETTINGS = (*WIRE_LENGTHS, "source_ohms")


def _lines(separator: str, *columns: Any) -> str:
    rows = np.column_stack(np.broadcast_arrays(*columns)).round(12) + 0.0
    return "".join(separator.join(f"{value:.12g}" for value in row) + "\n" for row in rows)


def _elements(array: Array, unit: str) -> tuple[Floats, Floats, Floats, Floats]:
    """x, y, the amplitude and the phase in radians of each that is active."""
    (x, y), block = array.element_positions.T / wavelengths_per(unit, array.frequency_hz), array.antenna.block
    return x, y, block.by_element(array.amplitudes), block.by_element(array.phases)


def _mask(array: Array, unit: str) -> str:
    if not _is_rectangular(array):
        raise InputError(
            "these ports lie on no rectangular grid, so a mask would mislead; use --format coordinates."
        )
    assert isinstance(array.grid, Grid)
    is_default = array.grid.spacing == (HALF_WAVE, HALF_WAVE) and not array.antenna.subarray
    spacing = {} if is_default else {"spacing": list(array.grid.spacing)}
    rows = "".join(",".join(np.where(row, "1", "0")) + "\n" for row in array.layout)
    return _frequency_comment(array) + as_comments(spacing | carried_settings(array)) + rows


def as_coordinates(array: Array, unit: str = WAVELENGTH) -> str:
    x, y, amplitudes, phases = _elements(array, unit)
    columns = {f"x ({unit})": x, f"y ({unit})": y}
    if array.weights is not None:
        columns["amplitude"] = amplitudes
    if array.beam[0] or phases.any():
        columns["phase (deg)"] = np.degrees(phases)
    # The settings stand below the titles, so that a program need skip no more lines for them.
    titles, settings = ",".join(columns) + "\n", as_comments(list_settings(array))
    return _frequency_comment(array) + titles + settings + _lines(",", *columns.values())


def _codebook(array: Array, unit: str) -> str:
    columns = codebook_columns(array, unit)
    return ",".join(columns) + "\n" + _lines(",", *columns.values())


def _frequency_comment(array: Array) -> str:
    return f"# frequency: {array.frequency_hz:.12g} Hz\n" if array.frequency_hz else ""


def _mat(array: Array, unit: str) -> bytes:
    if unit != WAVELENGTH:
        raise InputError("the .mat file is always in wavelengths; leave out the unit.")
    return mat_bytes(array)


def _cst(array: Array, unit: str) -> str:
    if unit != "m":
        raise InputError("the CST file is always in metres; leave out the unit.")
    x, y, amplitudes, phases = _elements(array, unit)
    return (
        f"# unit: meters\n# design frequency: {array.frequency_hz:.0f} Hz\n"
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma\n"
        + _lines("\t", np.arange(len(x)) + 1, x, y, 0, amplitudes, np.degrees(phases), 0, 0, 0)
    )


def _hfss(array: Array, unit: str) -> str:
    x, y, amplitudes, phases = _elements(array, unit)
    return f"{len(x)}\n" + _lines(" ", x, y, 0, amplitudes, phases)


def _feko(array: Array, unit: str) -> str:
    x, y, amplitudes, phases = _elements(array, unit)
    return _lines(", ", x, y, 0, amplitudes, np.degrees(phases))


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
    "coordinates": (as_coordinates, WAVELENGTH),
    "mat": (_mat, WAVELENGTH),
    "cst": (_cst, "m"),
    "hfss": (_hfss, "m"),
    "feko": (_feko, "m"),
    "nec": (_nec, "m"),
    "codebook": (_codebook, WAVELENGTH),
}
_OUR_OWN = ("mask", "coordinates", "mat")  # which carry the settings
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
        None,
        "θ,φ in degrees to steer to; by default the layout's own first beam. Several, as in 0,0;30,0, make a "
        "codebook.",
        Topic.WRITING,
        is_list=True,
    )
    dipole_length: Annotated[Any, _ANTENNA["dipole_length"]] = None
    dipole_radius: Annotated[Any, _ANTENNA["dipole_radius"]] = None
    ground: Annotated[Any, _ANTENNA["ground"]] = None
    source_ohms: Annotated[Any, _ANTENNA["source_ohms"]] = None


class Rendered(NamedTuple):
    content: str | bytes
    array: Array  # as far as the file stands for it
    warnings: list[str]


def write_array(path: Path, array: Array, given: Writing) -> Rendered:
    write_file(path, (file := rendered(path, array, given)).content)
    return file


def rendered(path: Path, array: Array, given: Writing) -> Rendered:
    name = given.format
    if given.beam is not None:
        array = with_settings(array, {"beams": given.beam})
        if len(array.directions.beams) > 1:
            name = name or ("codebook" if path.suffix.lower() == ".csv" else None)
            if name != "codebook":
                raise InputError(
                    "only a codebook holds several beams; write a .csv without --format, or give one θ,φ.",
                    "beam",
                )
    fits_a_mask = given.unit is None and given.beam is None and array.weights is None
    shows_all = _is_rectangular(array) and not array.antenna.subarray  # a mask would, of the elements
    name = name or _format_by_ending(path, fits_a_mask and shows_all)
    if name == "mask" and not fits_a_mask:
        raise InputError("a mask holds no phases, amplitudes or lengths; use --format coordinates.")
    wires = {key: getattr(given, key) for key in _WIRE_SETTINGS if key in given.model_fields_set}
    if wires and name != "nec":
        raise InputError(f"only a NEC deck holds {', '.join(wires)}; use --format nec.")
    warnings = list(idle_steering(array.positions, (array.beam,)))
    frequency = given.frequency or array.frequency_hz
    if name == "codebook":
        array = _for_a_codebook(array, frequency, has_beams=given.beam is not None)
        warnings = [*idle_steering(array.positions, array.directions.beams), *missing_codes(array)]
    elif name in _OUR_OWN:
        if array.rounds_each_beam and has_phases(array.unrounded.sources(1)):
            warnings.append(
                "it holds the phases as the first beam rounds them, so the others may read back changed"
            )
        array = array.replaced(antenna=array.antenna.changed(frequency=frequency))
    else:
        warnings += _left_out(path, name, array, given.unit)
        array = _for_a_solver(array, frequency, wires if name == "nec" else None)
    writer, unit = FORMATS[name]
    content = writer(array, given.unit or unit)
    if name in _OUR_OWN and len(content) > MAX_FILE_BYTES:
        raise InputError(
            f"{path} would be too large to read back, with its element and network; save as .nc."
        )
    return Rendered(content, array, warnings)


def _for_a_codebook(array: Array, frequency: float | None, has_beams: bool) -> Array:
    region = array.directions
    if region.scan and region.beams == BROADSIDE and not has_beams:
        raise InputError("a codebook lists beams, not a cone; give them, as in --beams '0,0;30,0'.", "beam")
    return array.replaced(
        directions=region.changed(scan=0), antenna=array.antenna.changed(frequency=frequency)
    )


def _for_a_solver(array: Array, frequency: float | None, wires: dict[str, Any] | None) -> Array:
    """Its file holds the phases of one beam at one frequency. A NEC deck has its own element, the `wires`."""
    antenna = array.antenna.model_copy(update={"frequency": frequency, "bandwidth": 0.0})
    if wires is not None:
        if antenna.subarray:
            array = _with_elements_as_ports(array)
        own = {key: getattr(antenna, key) for key in _WIRE_SETTINGS}
        coupling = WIRE if len(array.positions) <= MAX_COUPLED else None
        antenna = Antenna(element=DIPOLE, coupling=coupling, frequency=frequency, **own | wires)
    return array.replaced(directions=array.directions.changed(beams=array.beam, scan=0), antenna=antenna)


def _with_elements_as_ports(array: Array) -> Array:
    points, excitation = array.element_positions, array.antenna.block.by_element(array.excitation)
    drive = Drive(excitation * np.exp(-1j * steering_phases(points, array.beam)))
    return Array(np.ones(len(points), bool), Ports(points), array.directions, Antenna(), drive)


def _left_out(path: Path, name: str, array: Array, unit: str | None) -> Iterator[str]:
    """What a solver's format cannot hold."""
    held = {"beams", "size", "subarray", "amplitude_step_db"}
    if name == "nec" and array.antenna.dipole:
        held |= {"element", *_WIRE_SETTINGS, *(["coupling"] if array.antenna.coupling == WIRE else [])}
    if lost := [key for key in carried_settings(array) if key not in held]:
        yield f"the {name} format cannot hold {', '.join(lost)}; fas's .csv, .mat and .nc files do"
    if len(array.directions.beams) > 1:
        yield "the phases steer the first beam; choose another with --beam"
    if name in ("hfss", "feko"):
        yield f"{path} names no unit; set the solver's model unit to {unit or 'm'}"
    if name == "nec" and not array.antenna.dipole:
        yield "the deck's ports are wire dipoles, which this layout was not designed with"
    if name != "nec" and array.antenna.coupling and not array.amplitudes.all():
        yield "ports of amplitude 0 still scatter, but fas reads them from this format as switched off"


def _is_rectangular(array: Array) -> bool:
    return isinstance(array.grid, Grid) and not array.grid.triangular


def _format_by_ending(path: Path, as_mask: bool) -> str:
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"the ending of {path} names no format; add --format, one of {', '.join(FORMATS)}.")
    name = ENDINGS[path.suffix.lower()]
    return "coordinates" if name == "mask" and not as_mask else name
