"""Reading a layout from any supported file: bytes to a table, the table to columns, the columns to ports."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.carried import COMMENT, GEOMETRY, from_comments, has_own_phases, with_carried
from fas.formats.read.layout.binary import from_columns, from_npy, from_xlsx
from fas.formats.read.layout.columns import list_ports
from fas.formats.read.layout.excitation import drives, phase_rounding
from fas.formats.read.layout.listing import Listing
from fas.formats.read.layout.masks import as_indices, as_mask, shaped
from fas.formats.read.layout.matlab import OCTAVE_VARIABLE, mat_variables, octave_variables
from fas.formats.read.layout.mimo import sides, virtual_array
from fas.formats.read.layout.parts import parts_of
from fas.formats.read.layout.positions import (
    check_span,
    frequency_of,
    on_a_grid,
    planar_positions,
    without_repeats,
)
from fas.formats.read.layout.structured import from_json, from_xml
from fas.formats.read.layout.variables import Variables, from_variables
from fas.formats.read.layout.weights import check_in_order, list_matrix
from fas.formats.read.options import Reading
from fas.formats.read.table import Table, from_text, to_complex
from fas.formats.stored.matlab import array_from_mat, is_ours
from fas.formats.text import decode, read_bytes
from fas.model.drive import EQUAL, Drive
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry, Grid, Ports, ports_at
from fas.model.ports.settings import PortSettings, geometry_of
from fas.model.units import WAVELENGTH
from fas.pattern.array import Array, Source, array_from_file
from fas.pattern.steering import aim
from fas.support.errors import InputError


def read_array(path: Path, given: Reading, find_grid: bool = True) -> Array:
    with _naming(path):
        table = _table(path, given)
        if isinstance(table, Array):
            return _with_own_positions(table, path, given)
        carried = _take_carried(table)
        contents = _contents(table, given)
        if not isinstance(contents, Listing):
            return _from_mask(contents, table, given, carried)
        if not contents.has_positions:
            return _from_weights(contents, given)
        return _from_list(contents, given, find_grid, carried)


def read_chosen_ports(path: Path, given: Reading) -> object:
    """Some of a problem's ports, as `parse_chosen` takes them: a mask, their indices or their positions."""
    with _naming(path):
        table = _table(path, given)
        if isinstance(table, Array):
            return {"positions": table.positions}
        table = _complex_as_positions(table)
        if (indices := as_indices(table, parts_of(table), given)) is not None:
            return {"indices": indices}
        contents = _contents(table, given)
        if not isinstance(contents, Listing):
            return contents
        if not contents.has_positions:
            return _from_weights(contents, given).layout
        points, _ = planar_positions(contents, given.unit, frequency_of(table, given))
        return {"positions": points[drives(contents) != 0]}


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (error if str(path) in str(error) else InputError(f"{path}: {error}")) from None


def _take_carried(table: Table) -> dict[str, Any]:
    texts = [" ".join(row.cells) for row in table.comments]
    table.comments = [
        row for row, text in zip(table.comments, texts, strict=True) if not COMMENT.fullmatch(text)
    ]
    return from_comments(texts)


def _table(path: Path, given: Reading) -> Table | Array:
    ending, wanted = path.suffix.lower(), dict(given.columns)
    if ending == ".nc":
        from fas.formats.stored.contents import read_stored_array

        return read_stored_array(path, given.select)
    content = read_bytes(path)

    def from_matlab(variables: Variables) -> Table | Array:
        if is_ours(variables) and given.variable is None:
            return array_from_mat(variables, path)
        return replace(from_variables(variables, path, given.variable, wanted), by_columns=True)

    if content.startswith(b"MATLAB") or (ending == ".mat" and b"\0" in content[:200]):
        return from_matlab(mat_variables(content, path))
    if content.startswith(b"\x93NUMPY"):
        return from_npy(content, path)
    if content.startswith(b"PK\x03\x04") and ending not in (".npz", ".ods", ".zip"):
        return from_xlsx(content, path, given.sheet)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) or ending in (".npy", ".pkl"):
        raise InputError(
            f"{path} is in no format that fas reads; save it as .csv, .xlsx, .mat or a plain .npy."
        )
    text = decode(content, path)
    if OCTAVE_VARIABLE.search(text):
        return from_matlab(octave_variables(text, path))
    if text.lstrip().startswith("<") and text.rstrip().endswith(">"):
        return from_xml(text, path)
    return from_json(text, path, given.variable, wanted) or from_text(text, path)


def _contents(table: Table, given: Reading) -> Mask | Listing:
    wanted = dict(given.columns)
    has_pitch = bool(given.spacing) and not given.unit
    if not has_pitch:
        table = _complex_as_positions(table)
    parts = parts_of(table, headerless=wanted.get("header") == "none")
    listing = None
    if not wanted.keys() - {"header"}:
        if (mask := as_mask(table, parts, given)) is not None:
            return shaped(mask, given.grid, table)
        listing = list_matrix(table, parts, given.grid is not None) if has_pitch else None
    return listing or list_ports(table, parts, wanted, has_pitch)


def _complex_as_positions(table: Table) -> Table:
    """A complex vector without a title is x + jy."""
    if table.named or (len(table.rows) > 1 and any(len(row.cells) > 1 for row in table.rows)):
        return table
    values = np.array([to_complex(cell) for row in table.rows for cell in row.cells])
    if not np.iscomplexobj(values) or not np.isfinite(values).all():
        return table
    notes = [*table.notes, "read the complex values as x + jy"]
    positions = from_columns({"x": values.real, "y": values.imag}, table.origin, notes)
    return replace(positions, comments=table.comments, warnings=table.warnings)


def _grid_of(shape: tuple[int, ...], table: Table, given: Reading) -> tuple[Grid, float | None]:
    """The grid of a file without positions, and the frequency."""
    if given.spacing == "free":
        raise InputError("a file without positions needs a pitch; give --spacing a length.", "spacing")
    if given.mimo:
        raise InputError("it lists no transmitters and receivers with their positions; leave out --mimo.")
    frequency_hz = frequency_of(table, given)
    grid = Grid(shape[0], shape[1], given.spacing or 0.5, frequency=frequency_hz)
    check_span(grid.positions, table)
    return grid, frequency_hz


def _from_mask(mask: Mask, table: Table, given: Reading, carried: dict[str, Any]) -> Array:
    if not mask.any():
        raise InputError("every value is 0, so the layout is empty; write 1 for each active port.")
    if "spacing" in carried and not given.spacing:
        given = given.model_copy(update={"spacing": carried["spacing"]})
    grid, frequency_hz = _grid_of(mask.shape, table, given)
    if given.unit:
        table.notes.append("a mask has no coordinates, so --unit is not used; its pitch is --spacing")
    source = Source("mask", spacing_assumed=not given.spacing, carried=tuple(carried))
    return _with_notes(with_carried(array_from_file(mask, grid, frequency_hz, source), carried), table)


def _from_weights(listing: Listing, given: Reading) -> Array:
    table = listing.table
    check_in_order(listing)
    drive = shaped(drives(listing).reshape(table.shape or (-1, 1)), given.grid, table)
    grid, frequency_hz = _grid_of(drive.shape, table, given)
    return _driven(listing, drive, grid, frequency_hz, Source("weights", _columns_read(listing)))


def _from_list(listing: Listing, given: Reading, find_grid: bool, carried: dict[str, Any]) -> Array:
    table = listing.table
    for flag in ("spacing", "grid"):
        if getattr(given, flag):
            raise InputError(f"{table.origin} holds coordinates, which fix the {flag}; leave out --{flag}.")
    marked = sides(listing, given.mimo)
    if marked and given.mimo != "virtual":
        listing.rows = list(compress(listing.rows, marked[0] if given.mimo == "tx" else marked[1]))
    frequency_hz = frequency_of(table, given)
    points, unit = planar_positions(listing, given.unit, frequency_hz)
    listed = drives(listing)
    if marked and given.mimo == "virtual":
        points, listed = virtual_array(points, listed, *marked)
        table.notes.append("scored the virtual array of the transmitters and receivers")
    points, drive = without_repeats(
        listing, points, listed, given.repeats == "add" or given.mimo == "virtual"
    )
    check_span(points, table)
    repeats = int(np.count_nonzero(listed) - np.count_nonzero(drive))
    source = Source("list", _columns_read(listing), unit, carried=tuple(carried), repeats=repeats)
    is_rescaled = unit != WAVELENGTH and carried and frequency_hz != frequency_of(table, Reading())
    if carried and not given.columns and not is_rescaled and has_own_phases(points, drive, carried):
        return _with_notes(_as_written(points, drive, frequency_hz, source, carried), table)
    # Edited, or read in another way than it was written, the file has other ports or other phases.
    kept = {key: value for key, value in carried.items() if key not in ("size", "beams", "phase_bits")}
    drive, grid = on_a_grid(points, drive) if find_grid else (drive, Ports(points))
    array = _driven(listing, drive, grid, frequency_hz, replace(source, carried=tuple(kept)))
    return with_carried(array, kept)


def _as_written(
    points: Floats, drive: Complexes, frequency_hz: float | None, source: Source, carried: dict[str, Any]
) -> Array:
    """On the ports that the file's comments give, with those of amplitude 0 still in place."""
    extent = {key: carried[key] for key in GEOMETRY if key in carried}
    grid = geometry_of(PortSettings(**extent), None) if extent else Ports(points)
    assert not isinstance(grid, Area)
    ports = ports_at(
        grid, points, "its port", "correct it, or delete the comments `# fas grid`, `spacing` and `ports`"
    )
    layout = np.isin(np.arange(len(grid.positions)), ports).reshape(grid.shape)
    return with_carried(
        array_from_file(layout, grid, frequency_hz, source), carried, drive[np.argsort(ports)]
    )


def _columns_read(listing: Listing) -> dict[str, str]:
    return {role: listing.title(index) for role, index in listing.roles.items()}


def _driven(
    listing: Listing, drive: Complexes, grid: Geometry, frequency_hz: float | None, source: Source
) -> Array:
    """`drive` is shaped like the grid, and 0 where a port is off."""
    layout, table = drive != 0, listing.table
    if not layout.any():
        raise InputError(
            "the rows cancel each other at every position, so the layout is empty; correct them."
        )
    beam, weights = aim(grid.positions[layout.ravel()], drive[layout], rounding=phase_rounding(listing))
    if beam[0]:
        table.notes.append("the phases steer the beam to θ = {:g}°, φ = {:g}°".format(*beam))
    are_equal = np.allclose(weights, weights[0], rtol=1e-9, atol=0)
    array = array_from_file(layout, grid, frequency_hz, source, beam, EQUAL if are_equal else Drive(weights))
    return _with_notes(array, table)


def _with_notes(array: Array, table: Table) -> Array:
    return array.replaced(notes=tuple(table.notes), warnings=tuple(table.warnings))


def _with_own_positions(array: Array, path: Path, given: Reading) -> Array:
    for flag in ("spacing", "grid", "columns"):
        if getattr(given, flag):
            raise InputError(f"{path} stores its own {flag}; leave out --{flag}.", flag)
    given_hz = given.equivalent_hz or given.frequency
    if given_hz and array.frequency_hz and not np.isclose(given_hz, array.frequency_hz):
        note = f"its lengths are in wavelengths, now those of {given_hz / 1e9:g} GHz"
        array = array.replaced(notes=(*array.notes, note))
    antenna = array.antenna.model_copy(update={"frequency": given_hz or array.frequency_hz})
    return array.replaced(antenna=antenna)
