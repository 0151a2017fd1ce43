"""Writing a layout for a spreadsheet, MATLAB or a field solver. docs/layouts.md describes each format."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from fas.formats.design import Design
from fas.formats.stored.matlab import mat_bytes
from fas.formats.write.nec import nec_deck
from fas.model.antenna.antenna import WIRE_LENGTHS, Antenna
from fas.model.antenna.element import DIPOLE
from fas.model.conflicts import check_wires_apart
from fas.model.drive import Drive
from fas.model.keys import ProblemSettings
from fas.model.numpy_types import Floats
from fas.model.ports.grid import Grid
from fas.model.region import Region
from fas.model.settings import Settings, parsed_by, word
from fas.model.units import WAVELENGTH, parse_unit, wavelengths_per
from fas.pattern.steering import idle_steering
from fas.support.atomic import write_file
from fas.support.errors import InputError, suggest

_ANTENNA = Antenna.model_fields
_WIRE_SETTINGS = (*WIRE_LENGTHS, "source_ohms")


class Export(NamedTuple):
    design: Design
    beam: tuple[float, float]
    unit: str
    antenna: Antenna  # of a NEC deck

    @property
    def positions(self) -> Floats:
        """Of the active ports, in `unit`."""
        return self.design.positions / wavelengths_per(self.unit, self.design.frequency_hz)

    @property
    def phases(self) -> Floats:
        return self.design.phases(self.beam)


def _lines(separator: str, *columns: Any) -> str:
    rows = np.column_stack(np.broadcast_arrays(*columns)).round(12) + 0.0
    return "".join(separator.join(f"{value:.12g}" for value in row) + "\n" for row in rows)


def _mask(export: Export) -> str:
    grid = export.design.grid
    if not isinstance(grid, Grid) or grid.triangular:
        raise InputError(
            "these ports lie on no rectangular grid, so a mask would mislead; use --format coordinates."
        )
    return "".join(",".join(np.where(row, "1", "0")) + "\n" for row in export.design.layout)


def _coordinates(export: Export) -> str:
    hertz, unit = export.design.frequency_hz, export.unit
    remark = f"# frequency: {hertz:.12g} Hz\n" if hertz else ""
    x, y = export.positions.T
    columns = {f"x ({unit})": x, f"y ({unit})": y}
    if export.design.weights is not None:
        columns["amplitude"] = export.design.amplitudes
    if export.beam[0] or export.phases.any():
        columns["phase (deg)"] = np.degrees(export.phases)
    return remark + ",".join(columns) + "\n" + _lines(",", *columns.values())


def _cst(export: Export) -> str:
    if export.unit != "m":
        raise InputError("the CST file is always in metres; leave out the unit.")
    x, y = export.positions.T
    return (
        f"# unit: meters\n# design frequency: {export.design.frequency_hz:.0f} Hz\n"
        "# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma\n"
        + _lines(
            "\t", np.arange(len(x)) + 1, x, y, 0, export.design.amplitudes, np.degrees(export.phases), 0, 0, 0
        )
    )


def _hfss(export: Export) -> str:
    return f"{len(export.phases)}\n" + _lines(
        " ", *export.positions.T, 0, export.design.amplitudes, export.phases
    )


def _feko(export: Export) -> str:
    return _lines(", ", *export.positions.T, 0, export.design.amplitudes, np.degrees(export.phases))


def _nec(export: Export) -> str:
    if export.unit != "m":
        raise InputError("a NEC deck is always in metres; leave out the unit.")
    design = export.design
    check_wires_apart(design.positions, export.antenna)
    voltages = design.amplitudes / design.amplitudes.max() * np.exp(1j * export.phases)
    return nec_deck(design.positions, voltages, export.antenna, design.frequency_hz)


# name: (writer, default unit)
FORMATS: dict[str, tuple[Callable[[Export], str | bytes], str]] = {
    "mask": (_mask, WAVELENGTH),
    "coordinates": (_coordinates, WAVELENGTH),
    "mat": (lambda export: mat_bytes(export.design, export.beam), WAVELENGTH),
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
    format: Annotated[str | None, parsed_by(_parse_format, str)] = Field(
        None,
        description=f"One of {', '.join(FORMATS)}; by default .csv is mask, .mat is mat, .tsv is cst and "
        ".nec is nec.",
    )
    unit: Annotated[str | None, parsed_by(lambda text: parse_unit(str(text)), str)] = Field(
        None, description="Unit to write: wavelength (coordinates' default), m (the solvers' default) or mm."
    )
    frequency: Annotated[float | None, ProblemSettings.model_fields["frequency"]] = None
    beam: Any = Field(None, description="θ,φ in degrees to steer to; by default the layout's own first beam.")
    dipole_length: Annotated[Any, _ANTENNA["dipole_length"]] = None
    dipole_radius: Annotated[Any, _ANTENNA["dipole_radius"]] = None
    ground: Annotated[Any, _ANTENNA["ground"]] = None
    source_ohms: Annotated[Any, _ANTENNA["source_ohms"]] = None


def check_writing(path: Path, design: Design, given: Writing) -> None:
    """Refuse now what `write_design` would refuse for any layout on these ports."""
    _rendered(path, design, given)


def write_design(path: Path, design: Design, given: Writing) -> list[str]:
    """Returns remarks on what the format cannot hold."""
    name, export, content = _rendered(path, design, given)
    write_file(path, content)
    beams = Region(beams=design.region.get("beams", (0, 0))).beams if given.beam is None else (export.beam,)
    remarks = [f"warning: {text}" for text in idle_steering(design.positions, beams[:1])]
    if name in ("hfss", "feko"):
        remarks.append(f"{path} names no unit; set the solver's model unit to {export.unit}")
    if name == "nec" and design.region.get("element") != DIPOLE:
        remarks.append("the deck's ports are wire dipoles, which this layout was not designed with")
    if name == "mask" and isinstance(design.grid, Grid) and design.grid.spacing != (0.5, 0.5):
        remarks.append(
            "a mask holds no spacing; read it with --spacing {:.10g}x{:.10g}".format(*design.grid.spacing)
        )
    if name not in ("mat", "nec") and design.region.get("coupling") and not design.amplitudes.all():
        remarks.append(
            "ports of amplitude 0 still scatter, but fas reads them from this format as switched off"
        )
    if name == "mask" and beams[0][0]:
        remarks.append("a mask holds no phases; read it with --beams {:g},{:g}".format(*beams[0]))
    elif name != "mask" and len(beams) > 1:
        remarks.append("the phases steer the first beam; choose another with --beam")
    return remarks


def _rendered(path: Path, design: Design, given: Writing) -> tuple[str, Export, str | bytes]:
    design = replace(design, frequency_hz=given.frequency or design.frequency_hz)
    beams = Region(beams=given.beam if given.beam is not None else design.region.get("beams", (0, 0))).beams
    if given.beam is not None and len(beams) > 1:
        raise InputError("a file holds the phases of one beam; give one θ,φ.", "beam")
    if bits := design.region.get("phase_bits"):
        rounded = Drive(design.weights).rounded(design.positions, beams[0], bits)
        design = replace(design, region=design.region | {"weights": rounded.weights})
    name = given.format or _format_by_ending(path, design, given)
    if name == "mask" and (given.beam is not None or given.unit or design.weights is not None):
        raise InputError("a mask holds no phases, amplitudes or lengths; use --format coordinates.")
    if name == "mat" and given.unit not in (None, WAVELENGTH):
        raise InputError("the .mat file is always in wavelengths; leave out the unit.")
    wires = {key: getattr(given, key) for key in _WIRE_SETTINGS if key in given.model_fields_set}
    if wires and name != "nec":
        raise InputError(f"only a NEC deck holds {', '.join(wires)}; use --format nec.")
    stored = {key: design.region[key] for key in _WIRE_SETTINGS if key in design.region}
    antenna = Antenna()
    if name == "nec":
        antenna = Antenna(element=DIPOLE, frequency=design.frequency_hz, **stored | wires)
    writer, unit = FORMATS[name]
    export = Export(design, beams[0], given.unit or unit, antenna)
    return name, export, writer(export)


def _format_by_ending(path: Path, design: Design, given: Writing) -> str:
    rectangular = isinstance(design.grid, Grid) and not design.grid.triangular
    as_mask = rectangular and given.unit is None and given.beam is None and design.weights is None
    if path.suffix.lower() not in ENDINGS:
        raise InputError(f"the ending of {path} names no format; add --format, one of {', '.join(FORMATS)}.")
    name = ENDINGS[path.suffix.lower()]
    return "coordinates" if name == "mask" and not as_mask else name
