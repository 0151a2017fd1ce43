"""Reading a layout from any supported file: bytes to a table, the table to columns, the columns to ports."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.design import Design, Source
from fas.formats.read.layout.binary import from_columns, from_npy, from_xlsx
from fas.formats.read.layout.columns import list_ports
from fas.formats.read.layout.excitation import drives, phase_rounding
from fas.formats.read.layout.listing import Listing
from fas.formats.read.layout.masks import as_mask, shaped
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
from fas.formats.stored.matlab import design_from_mat, is_ours
from fas.formats.text import decode, read_bytes
from fas.model.numpy_types import Complexes, Mask
from fas.model.ports.grid import Geometry, Grid, Ports
from fas.model.region import FIRST_NULL
from fas.pattern.steering import aim
from fas.support.errors import InputError


def read_design(path: Path, given: Reading, find_grid: bool = True) -> Design:
    if path.suffix.lower() == ".nc":
        from fas.formats.stored.contents import stored_design

        return _with_own_positions(stored_design(path, given.select), path, given)
    table = _table(read_bytes(path), path, given)
    if isinstance(table, Design):
        return _with_own_positions(table, path, given)
    try:
        return _from_table(table, given, find_grid)
    except InputError as error:
        raise (error if str(error).startswith(str(path)) else InputError(f"{path}: {error}")) from None


def _table(content: bytes, path: Path, given: Reading) -> Table | Design:
    ending, wanted = path.suffix.lower(), dict(given.columns)

    def from_matlab(variables: Variables) -> Table | Design:
        if is_ours(variables) and given.variable is None:
            return design_from_mat(variables, path)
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


def _from_table(table: Table, given: Reading, find_grid: bool) -> Design:
    wanted = dict(given.columns)
    has_pitch = bool(given.spacing) and not given.unit
    if not has_pitch:
        table = _complex_as_positions(table)
    parts = parts_of(table, headerless=wanted.get("header") == "none")
    listing = None
    if not wanted.keys() - {"header"}:
        if (mask := as_mask(table, parts, given)) is not None:
            return _from_mask(shaped(mask, given.grid, table), table, given)
        listing = list_matrix(table, parts, given.grid is not None) if has_pitch else None
    listing = listing or list_ports(table, parts, wanted, has_pitch)
    return _from_list(listing, given, find_grid) if listing.has_positions else _from_weights(listing, given)


def _complex_as_positions(table: Table) -> Table:
    """A complex vector without a title is x + jy."""
    if table.named or (len(table.rows) > 1 and any(len(row.cells) > 1 for row in table.rows)):
        return table
    values = np.array([to_complex(cell) for row in table.rows for cell in row.cells])
    if not np.iscomplexobj(values) or not np.isfinite(values).all():
        return table
    notes = [*table.notes, "read the complex values as x + jy"]
    return replace(
        from_columns({"x": values.real, "y": values.imag}, table.origin, notes), comments=table.comments
    )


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


def _from_mask(mask: Mask, table: Table, given: Reading) -> Design:
    if not mask.any():
        raise InputError("every value is 0, so the layout is empty; write 1 for each active port.")
    grid, frequency_hz = _grid_of(mask.shape, table, given)
    if given.unit:
        table.notes.append("a mask has no coordinates, so --unit is not used; its pitch is --spacing")
    source = Source("mask", spacing_assumed=not given.spacing)
    return Design(mask, grid, {"mainlobe": FIRST_NULL}, frequency_hz, tuple(table.notes), source)


def _from_weights(listing: Listing, given: Reading) -> Design:
    table = listing.table
    check_in_order(listing)
    drive = shaped(drives(listing).reshape(table.shape or (-1, 1)), given.grid, table)
    grid, frequency_hz = _grid_of(drive.shape, table, given)
    return _driven(listing, drive, grid, frequency_hz, Source("weights", _columns_read(listing)))


def _from_list(listing: Listing, given: Reading, find_grid: bool) -> Design:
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
    drive, grid = on_a_grid(points, drive) if find_grid else (drive, Ports(points))
    repeats = int(np.count_nonzero(listed) - np.count_nonzero(drive))
    return _driven(
        listing, drive, grid, frequency_hz, Source("list", _columns_read(listing), unit, repeats=repeats)
    )


def _columns_read(listing: Listing) -> dict[str, str]:
    return {role: listing.title(index) for role, index in listing.roles.items()}


def _driven(
    listing: Listing, drive: Complexes, grid: Geometry, frequency_hz: float | None, source: Source
) -> Design:
    """`drive` is shaped like the grid, and 0 where a port is off."""
    layout, notes = drive != 0, listing.table.notes
    if not layout.any():
        raise InputError(
            "the rows cancel each other at every position, so the layout is empty; correct them."
        )
    region: dict[str, Any] = {"mainlobe": FIRST_NULL}
    beam, weights = aim(grid.positions[layout.ravel()], drive[layout], rounding=phase_rounding(listing))
    if beam[0]:
        region["beams"] = [beam]
        notes.append("the phases steer the beam to θ = {:g}°, φ = {:g}°".format(*beam))
    if not np.allclose(weights, weights[0], rtol=1e-9, atol=0):
        region["weights"] = weights
    return Design(layout, grid, region, frequency_hz, tuple(notes), source)


def _with_own_positions(design: Design, path: Path, given: Reading) -> Design:
    for flag in ("spacing", "grid", "columns"):
        if getattr(given, flag):
            raise InputError(f"{path} stores its own {flag}; leave out --{flag}.", flag)
    given_hz = given.equivalent_hz or given.frequency
    if given_hz and design.frequency_hz and not np.isclose(given_hz, design.frequency_hz):
        note = f"its lengths are in wavelengths, now those of {given_hz / 1e9:g} GHz"
        design = replace(design, notes=(*design.notes, note))
    return replace(design, frequency_hz=given_hz or design.frequency_hz)
