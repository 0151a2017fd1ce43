"""Reading a layout from any supported file: bytes to a table, the table to columns, the columns to ports."""

from __future__ import annotations

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.design import Design, Source
from fas.formats.read.layout.binary import from_npy, from_variables, from_xlsx
from fas.formats.read.layout.columns import Listing, list_ports
from fas.formats.read.layout.drive import drives
from fas.formats.read.layout.masks import as_mask, shaped
from fas.formats.read.layout.matlab import OCTAVE_VARIABLE, Variables, mat_variables, octave_variables
from fas.formats.read.layout.parts import parts_of
from fas.formats.read.layout.positions import (
    check_span,
    frequency_of,
    on_a_grid,
    planar_positions,
    without_repeats,
)
from fas.formats.read.layout.structured import from_json, from_xml
from fas.formats.read.options import Reading
from fas.formats.read.table import Table, from_text
from fas.formats.stored.matlab import design_from_mat, is_ours
from fas.formats.text import decode, read_bytes
from fas.model.arrays import Mask
from fas.model.ports.grid import Grid, Ports
from fas.model.region import FIRST_NULL
from fas.pattern.steering import aim
from fas.support.errors import InputError


def read_layout(path: str | PathLike[str], **options: Any) -> Design:
    """Read a mask, a list of coordinates, a solver's array file, a stored result or a study's best run.

    `options` supply what the file leaves unsaid: unit, frequency or wavelength, columns, spacing (of a mask;
    0.5 λ by default), grid (of a flat mask), repeats, sheet, variable, select. Anything ambiguous raises
    InputError. docs/layouts.md lists the formats.
    """
    given = Reading(**{key: value for key, value in options.items() if value is not None})
    return read_design(Path(path), given)


def read_design(path: Path, given: Reading, find_grid: bool = True) -> Design:
    if path.suffix.lower() == ".nc":
        from fas.formats.stored.netcdf import stored_design

        return _with_own_positions(stored_design(path, given.select), path, given)
    table = _table(read_bytes(path), path, given)
    if isinstance(table, Design):
        return _with_own_positions(table, path, given)
    wanted = dict(given.columns)
    try:
        parts = parts_of(table, headerless=wanted.get("header") == "none")
        mask = None if wanted.keys() - {"header"} else as_mask(table, parts, given.unit is not None)
        if mask is not None:
            return _from_mask(shaped(mask, given.grid, table), table, given)
        return _from_list(list_ports(table, parts, wanted), given, find_grid)
    except InputError as error:
        raise (error if str(error).startswith(str(path)) else InputError(f"{path}: {error}")) from None


def _table(content: bytes, path: Path, given: Reading) -> Table | Design:
    ending, named = path.suffix.lower(), [column.partition(":")[0] for _, column in given.columns]

    def from_matlab(variables: Variables) -> Table | Design:
        if is_ours(variables) and given.variable is None:
            return design_from_mat(variables, path)
        return replace(from_variables(variables, path, given.variable, named), by_columns=True)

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
    return from_json(text, path, given.variable, named) or from_text(text, path)


def _from_mask(mask: Mask, table: Table, given: Reading) -> Design:
    if not mask.any():
        raise InputError("every value is 0, so the layout is empty; write 1 for each active port.")
    if given.spacing == "free":
        raise InputError("a mask needs a pitch; give --spacing a length.", "spacing")
    frequency_hz = frequency_of(table, given)
    grid = Grid(mask.shape[0], mask.shape[1], given.spacing or 0.5, frequency=frequency_hz)
    check_span(grid.positions, table)
    if given.unit:
        table.notes.append("a mask has no coordinates, so --unit is not used; its pitch is --spacing")
    source = Source("mask", spacing_assumed=not given.spacing)
    return Design(mask, grid, {"mainlobe": FIRST_NULL}, frequency_hz, tuple(table.notes), source)


def _from_list(listing: Listing, given: Reading, find_grid: bool) -> Design:
    table = listing.table
    for flag in ("spacing", "grid"):
        if getattr(given, flag):
            raise InputError(f"{table.origin} holds coordinates, which fix the {flag}; leave out --{flag}.")
    frequency_hz = frequency_of(table, given)
    points, unit = planar_positions(listing, given.unit, frequency_hz)
    listed = drives(listing)
    points, drive = without_repeats(listing, points, listed, given.repeats == "add")
    check_span(points, table)
    drive, grid = on_a_grid(points, drive) if find_grid else (drive, Ports(points))
    layout, region = drive != 0, dict[str, Any](mainlobe=FIRST_NULL)
    beam, weights = aim(grid.positions[layout.ravel()], drive[layout])
    if beam:
        region["beams"] = [beam]
        table.notes.append("the phases steer the beam to θ = {:g}°, φ = {:g}°".format(*beam))
    if not np.allclose(weights, weights[0], rtol=1e-4, atol=0):
        region["weights"] = weights
    columns = {role: listing.title(k) for role, k in listing.roles.items()}
    source = Source("list", columns, unit, repeats=int(np.count_nonzero(listed) - layout.sum()))
    return Design(layout, grid, region, frequency_hz, tuple(table.notes), source)


def _with_own_positions(design: Design, path: Path, given: Reading) -> Design:
    for flag in ("spacing", "grid", "columns"):
        if getattr(given, flag):
            raise InputError(f"{path} stores its own {flag}; leave out --{flag}.", flag)
    given_hz = given.equivalent_hz or given.frequency
    if given_hz and design.frequency_hz and not np.isclose(given_hz, design.frequency_hz):
        note = f"its lengths are in wavelengths, now those of {given_hz / 1e9:g} GHz"
        design = replace(design, notes=(*design.notes, note))
    return replace(design, frequency_hz=given_hz or design.frequency_hz)
