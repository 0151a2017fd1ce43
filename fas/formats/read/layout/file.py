"""Reading a layout from any supported file."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.carried import by_port, from_comments, has_own_phases, with_carried, written_grid
from fas.formats.read.binary import NPY, ZIP, npy_array, opening, pick, sheets_of
from fas.formats.read.layout.columns import with_numbered_titles, with_roles
from fas.formats.read.layout.delimited import from_lines, from_text
from fas.formats.read.layout.excitation import drives, phase_rounding
from fas.formats.read.layout.listing import COORDINATES, Listing
from fas.formats.read.layout.matrices import as_indices, as_mask, as_weights, check_order, shaped
from fas.formats.read.layout.mimo import sides, virtual_array
from fas.formats.read.layout.positions import (
    check_span,
    frequency_of,
    on_a_grid,
    planar_positions,
    without_repeats,
)
from fas.formats.read.layout.structured import from_json, from_xml
from fas.formats.read.layout.variables import from_matrix, from_variables
from fas.formats.read.matlab import is_mat, mat_variables, octave_variables
from fas.formats.read.options import Reading
from fas.formats.stored.matlab import array_from_mat, is_ours
from fas.formats.text import decode, read_bytes
from fas.formats.write.codebook import BEAM_TITLES
from fas.model.drive import EQUAL, Drive
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.grid import Geometry, Grid, Ports, ports_at
from fas.model.units import WAVELENGTH
from fas.pattern.array import Array, Source, array_from_file
from fas.pattern.steering import aim
from fas.support.errors import InputError

Carried = dict[str, Any]  # the settings in the comments of fas's own files
_OF_THE_WRITTEN_ROWS = ("size", "beams", "phase_bits", "amplitude_step_db", "subarray")
_UNREAD = (".xls", ".ods", ".npz", ".zip", ".pkl")


def read_array(path: Path, given: Reading, find_grid: bool = True) -> Array:
    with _naming(path):
        listing = _listing(path, given)
        if isinstance(listing, Array):
            return _with_own_positions(listing, path, given)
        if [title.text for title in listing.titles[: len(BEAM_TITLES)]] == BEAM_TITLES and not given.columns:
            raise InputError(
                "it is a codebook, not one layout; score the design that it came from, with --beams."
            )
        carried = from_comments(listing.remarks.values())
        contents = _contents(listing, given)
        if not isinstance(contents, Listing):
            return _from_mask(contents, listing, given, carried)
        if not contents.columns(*COORDINATES):
            return _from_weights(contents, given)
        return _from_list(contents, given, find_grid, carried)


def read_chosen_ports(path: Path, given: Reading) -> object:
    """Some of a problem's ports, as `parse_chosen` takes them: a mask, their indices or their positions."""
    with _naming(path):
        listing = _listing(path, given)
        if isinstance(listing, Array):
            return {"positions": listing.positions}
        if (indices := as_indices(listing, given)) is not None:
            return {"indices": indices}
        contents = _contents(listing, given)
        if not isinstance(contents, Listing):
            return contents
        if not contents.columns(*COORDINATES):
            return _from_weights(contents, given).layout
        points, _ = planar_positions(contents, given.unit, frequency_of(contents, given))
        return {"positions": points[drives(contents) != 0]}


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (error if str(path) in str(error) else InputError(f"{path}: {error}")) from None


def _listing(path: Path, given: Reading) -> Listing | Array:
    ending, wanted = path.suffix.lower(), dict(given.columns)
    if ending == ".nc":
        from fas.formats.stored.contents import read_stored_array

        return read_stored_array(path, given.select)
    content = read_bytes(path)
    if content.startswith(NPY) or ending == ".npy":
        return from_matrix(npy_array(path), str(path))
    if ending in _UNREAD and b"\0" in content[:200]:
        raise InputError("it is in no format that fas reads; save it as .csv, .xlsx, .mat or a plain .npy.")
    if content.startswith(ZIP):
        return from_lines(pick(path, sheets_of(content, path), given.sheet, "sheet")[1])
    text = "" if is_mat(content, path) else decode(content, path)
    if variables := mat_variables(content, path) if is_mat(content, path) else octave_variables(text, path):
        if is_ours(variables) and given.variable is None:
            return array_from_mat(variables, path)
        return replace(from_variables(variables, path, given.variable, wanted), by_columns=True)
    if text.lstrip().startswith("<"):
        return from_xml(text, path)
    if text.lstrip().startswith(("[", "{")) or (ending == ".json" and "{" in text):
        # Under another ending, brackets may also be those of a pasted matrix.
        with opening(path, "JSON") if ending == ".json" else suppress(json.JSONDecodeError, RecursionError):
            return from_json(json.loads(text), path, given.variable, wanted)
    return from_text(text, str(path))


def _contents(listing: Listing, given: Reading) -> Mask | Listing:
    has_pitch, listing.wanted = bool(given.spacing) and not given.unit, dict(given.columns)
    is_headless = listing.wanted.pop("header", "") == "none"
    listing = replace(listing, titles=[], is_headless=True) if is_headless else with_numbered_titles(listing)
    if not listing.wanted and (mask := as_mask(listing, given)) is not None:
        check_order(listing)
        return shaped(mask, given.grid, listing)
    weights = as_weights(listing, given.grid is not None) if has_pitch and not listing.wanted else None
    return weights or with_roles(listing, has_pitch)


def _grid_of(shape: tuple[int, ...], listing: Listing, given: Reading) -> tuple[Grid, float | None]:
    """The grid of a file without positions, and the frequency."""
    if given.spacing == "free":
        raise InputError("a file without positions needs a pitch; give --spacing a length.", "spacing")
    if given.mimo:
        raise InputError("it lists no transmitters and receivers with their positions; leave out --mimo.")
    frequency_hz = frequency_of(listing, given)
    grid = Grid(shape[0], shape[1], given.spacing or 0.5, frequency=frequency_hz)
    check_span(grid.positions, listing)
    return grid, frequency_hz


def _from_mask(mask: Mask, listing: Listing, given: Reading, carried: Carried) -> Array:
    if not mask.any():
        raise InputError("every value is 0, so the layout is empty; write 1 for each active port.")
    if "spacing" in carried and not given.spacing:
        given = given.model_copy(update={"spacing": carried["spacing"]})
    grid, frequency_hz = _grid_of(mask.shape, listing, given)
    if given.unit:
        listing.notes.append("a mask has no coordinates, so --unit is not used; its pitch is --spacing")
    source = Source("mask", spacing_assumed=not given.spacing, carried=tuple(carried))
    return _with_notes(with_carried(array_from_file(mask, grid, frequency_hz, source), carried), listing)


def _from_weights(listing: Listing, given: Reading) -> Array:
    check_order(listing)
    drive = shaped(drives(listing).reshape(listing.shape or (-1, 1)), given.grid, listing)
    grid, frequency_hz = _grid_of(drive.shape, listing, given)
    return _driven(listing, drive, grid, frequency_hz, Source("weights", _columns_read(listing)))


def _from_list(listing: Listing, given: Reading, find_grid: bool, carried: Carried) -> Array:
    for flag in ("spacing", "grid"):
        if getattr(given, flag):
            raise InputError(f"it holds coordinates, which fix the {flag}; leave out --{flag}.")
    marked = sides(listing, given.mimo)
    if marked and given.mimo != "virtual":
        rows = marked[0] if given.mimo == "tx" else marked[1]
        listing = replace(listing, cells=listing.cells[rows], lines=listing.line_of[rows])
    frequency_hz = frequency_of(listing, given)
    points, unit = planar_positions(listing, given.unit, frequency_hz)
    listed = drives(listing)
    if marked and given.mimo == "virtual":
        points, listed = virtual_array(points, listed, *marked)
        listing.notes.append("scored the virtual array of the transmitters and receivers")
    adds_repeats = given.repeats == "add" or given.mimo == "virtual"
    points, drive = without_repeats(listing, points, listed, adds_repeats)
    check_span(points, listing)
    repeats = int(np.count_nonzero(listed) - np.count_nonzero(drive))
    source = Source("list", _columns_read(listing), unit, carried=tuple(carried), repeats=repeats)
    is_rescaled = unit != WAVELENGTH and carried and frequency_hz != frequency_of(listing, Reading())
    ports = by_port(points, drive, carried) if carried and not given.columns and not is_rescaled else None
    if ports and has_own_phases(*ports, carried):
        return _with_notes(_as_written(*ports, frequency_hz, source, carried), listing)
    # Edited, or read in another way than it was written, the file has other ports or other phases.
    kept = {key: value for key, value in carried.items() if key not in _OF_THE_WRITTEN_ROWS}
    if "subarray" in carried:
        listing.warnings.append(
            "its rows are not read as written, so each counts as a port, with no subarray"
        )
    drive, grid = on_a_grid(points, drive) if find_grid else (drive, Ports(points))
    array = _driven(listing, drive, grid, frequency_hz, replace(source, carried=tuple(kept)))
    return with_carried(array, kept)


def _as_written(
    points: Floats, drive: Complexes, hertz: float | None, source: Source, carried: Carried
) -> Array:
    """On the ports that the file's comments give, with those of amplitude 0 still in place."""
    grid = written_grid(carried, points)
    remedy = "correct it, or delete the comments `# fas grid`, `spacing` and `ports`"
    ports = ports_at(grid, points, "its port", remedy)
    layout = np.isin(np.arange(len(grid.positions)), ports).reshape(grid.shape)
    return with_carried(array_from_file(layout, grid, hertz, source), carried, drive[np.argsort(ports)])


def _columns_read(listing: Listing) -> dict[str, str]:
    return {role: listing.title(listing.columns(role)[0]) for role in listing.roles.values()}


def _driven(listing: Listing, drive: Complexes, grid: Geometry, hertz: float | None, source: Source) -> Array:
    """`drive` is shaped like the grid, and 0 where a port is off."""
    layout = drive != 0
    if not layout.any():
        raise InputError("the rows cancel each other everywhere, so the layout is empty; correct them.")
    beam, weights = aim(grid.positions[layout.ravel()], drive[layout], rounding=phase_rounding(listing))
    if beam[0]:
        listing.notes.append("the phases steer the beam to θ = {:g}°, φ = {:g}°".format(*beam))
    are_equal = np.allclose(weights, weights[0], rtol=1e-9, atol=0)
    array = array_from_file(layout, grid, hertz, source, beam, EQUAL if are_equal else Drive(weights))
    return _with_notes(array, listing)


def _with_notes(array: Array, listing: Listing) -> Array:
    return array.replaced(notes=tuple(listing.notes), warnings=tuple(listing.warnings))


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
