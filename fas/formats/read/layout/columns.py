"""Each column gets its role from its title, its place or --columns."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fas.formats.read.layout.doubts import check_roles, check_unheaded
from fas.formats.read.layout.listing import COORDINATES, Listing, port_titles
from fas.formats.read.options import ROLES
from fas.formats.read.table.titles import Title, find_column
from fas.support.errors import suggest

# Once --columns gives one role of such a group, the header gives none of the group.
_PLACES = {"x", "y", "z", "r", "phi", "position", "theta", "gamma", "delay"}
_SIZES = {"amplitude", "power", "attenuation"}


def with_roles(listing: Listing, has_pitch: bool) -> Listing:
    """With a pitch from --spacing, the rows need no positions."""
    if listing.titles:
        _by_titles(listing)
    else:
        listing = _with_a_port_in_each_row(listing, has_pitch)
    if not listing.titles:
        listing.titles = [Title()] * listing.cells.shape[1]
        if not listing.wanted.keys() & _PLACES and (listing.is_counted or not has_pitch):
            _by_order(listing)
    _by_choice(listing)
    for k in listing.columns("phase"):
        is_cst = any(title.role == "gamma" for title in listing.titles)
        unit = "rad" if listing.is_counted else "deg" if is_cst else ""  # as HFSS and CST write them
        listing.titles[k] = listing.titles[k]._replace(unit=listing.titles[k].unit or unit)
    check_roles(listing, has_pitch)
    return listing


def with_numbered_titles(listing: Listing) -> Listing:
    """pandas heads a bare array 0, 1, …, and writes every float with a point."""
    first, others = listing.cells[0].tolist(), listing.cells[1:]
    is_numbered = not listing.titles and min(others.shape) > 1 and first == list(map(str, range(len(first))))
    if not is_numbered or any(cell.lstrip("-").isdecimal() for cell in others.flat):
        return listing
    return replace(listing, cells=others, lines=listing.line_of[1:], titles=port_titles(first))


def _with_a_port_in_each_row(listing: Listing, has_pitch: bool) -> Listing:
    """One, two or three long rows hold a port in each column, as MATLAB's positions do."""
    (count, width), values = listing.cells.shape, listing.values
    if np.isfinite(values).all() and min(count, width) == 1 and values.imag.any() and not has_pitch:
        listing.notes.append("read the complex values as x + jy")
        cells = np.c_[values.real.ravel(), values.imag.ravel()].astype(str).astype(object)
        return replace(listing, cells=cells, lines=None, titles=port_titles("xy"), roles={0: "x", 1: "y"})
    if np.isfinite(values).all() and (count == 1 or (count <= 3 and (width == 4 or width > 5))):
        listing.notes.append("read a port from each column, so the rows count as columns")
        return replace(listing, cells=listing.cells.T, lines=None, row_word="column")
    return listing


def _by_titles(listing: Listing) -> None:
    named = listing.wanted.keys()
    overruled = {*named, *(_PLACES if named & _PLACES - {"z"} else ()), *(_SIZES if named & _SIZES else ())}
    roles = [title.role if title.role in {*ROLES, *_PLACES} - overruled else "" for title in listing.titles]
    changes = {"position": "" if set(roles) & set(COORDINATES) else "x"}
    if "r" in roles and {"x", "y"} & set(roles):  # polar coordinates beside x and y say nothing new
        changes |= dict.fromkeys(("r", "phi", "theta"), "")
    elif "r" in roles and "phi" not in roles:
        changes["theta"] = "phi"
    listing.roles = {k: new for k, role in enumerate(roles) if (new := changes.get(role, role))}
    for role in (*COORDINATES, "phi", "real", "imag", "on", "off"):  # the others are checked to agree
        if (count := len(listing.columns(role))) > 1:
            raise listing.ask_for_column(f"{count} columns could be the {role}", role)


def _by_order(listing: Listing) -> None:
    """x; x, y; x, y, z; those with z = 0 and an amplitude; or Feko's and HFSS's five."""
    taken = {find_column(listing.titles, column)[0] for column in listing.wanted.values()}
    check_unheaded(listing, numeric := [k for k in listing.numeric if k not in taken])
    listing.roles = dict(zip(numeric, ("x", "y", "z", "amplitude", "phase"), strict=False))
    if len(numeric) == 5 and not listing.is_counted:
        listing.titles[numeric[4]] = Title(unit="deg")
        listing.notes.append("read the columns as x, y, z, amplitude and phase in degrees, as Feko does")


def _by_choice(listing: Listing) -> None:
    chosen: dict[int, str] = {}
    texts = [title.text for title in listing.titles]
    for role, name in listing.wanted.items():
        column, unit = find_column(listing.titles, name)
        if column in chosen:
            raise listing.question("--columns gives one column two roles", "Give each role its own.")
        if column is not None:
            title = listing.titles[column]
            # A title that says watts or attenuation still tells how the amplitude is given.
            chosen[column] = title.hint if role == "amplitude" and title.hint in _SIZES else role
            listing.titles[column] = title._replace(unit=unit or title.unit)
        elif name != "none":
            names = f", or a name: {suggest(name, filter(None, texts))}" if any(texts) else "."
            remedy = f"Give a number from 1 to {len(texts)}{names}"
            raise listing.question(f"there is no column {name}", remedy)
    listing.roles = {k: role for k, role in listing.roles.items() if role not in listing.wanted} | chosen
