"""What is not certain about the columns becomes a question, so that no other array is scored."""

from __future__ import annotations

import numpy as np

from fas.formats.read.layout.listing import COORDINATES, Listing, counts_up
from fas.formats.read.options import BLANK, DRIVE_ROLES, ROLES

_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")
_WEIGHT_ROLES = set(DRIVE_ROLES) - {"phase"}
_UNDERSTOOD = (*ROLES, "number", "position", "theta", "gamma", "delay")
_FEWEST_IN_A_TAPER, _FEWEST_NUMBERED = 5, 4  # rows


def check_unheaded(listing: Listing, numeric: list[int]) -> None:
    """Whether these columns without titles can be taken in the usual order."""
    values, count = listing.values[:, numeric], len(numeric)
    has_amplitude = count == 4 and not values[:, 2].any() and _is_scaled(values[:, 3])
    if count not in (1, 2, 3, 5) and not has_amplitude:
        raise listing.ask_for_roles(f"{count} columns of numbers have no header, and are no 0/1 mask")
    if count == 1:
        return
    are_whole = all(cell.lstrip("-").isdecimal() for cell in listing.cells.flat)
    if listing.delimiter == "," and count == 2 and are_whole:
        before, after = values.real.T
        if after.min() >= 0 and np.ptp(after) > 5 * np.ptp(before) and len(set(after)) > len(after) / 2:
            raise listing.ask_for_roles("the comma may mark the decimals of one column; if so, write points")
    is_numbered = counts_up(values[:, 0], _FEWEST_NUMBERED) and (count > 2 or len(set(values[:, 1])) > 1)
    is_line = count > 2 or len(set(values[:, 0])) == len(values)
    if is_numbered or (is_line and set(values[:, min(count, 3) - 1]) == {0, 1}):
        raise listing.ask_for_roles("one column looks like a port number or an on/off state")
    # The other columns alone make an array if they are a line in order, or distinct places in a plane.
    is_distinct = len(np.unique(values[:, :2].real, axis=0)) == len(values)
    are_placed = (np.diff(values[:, 0].real) > 0).all() if count == 2 else count == 3 and is_distinct
    if are_placed and _is_taper(values[:, -1]):
        raise listing.ask_for_roles(f"{listing.title(numeric[-1])} may be a coordinate or a weight")


def check_roles(listing: Listing, has_pitch: bool) -> None:
    unused = [k for k, cells in enumerate(listing.cells.T) if k not in listing.roles and any(cells)]
    varying = [k for k in unused if k in listing.numeric and len(set(listing.cells[:, k])) > 1]
    unknown = [k for k in varying if listing.titles[k].role not in _UNDERSTOOD]
    unknown = [k for k in unknown if not counts_up(listing.values[:, k], _FEWEST_NUMBERED)]
    _check_placed(listing, unknown, has_pitch)
    if (last := listing.cells[-1, 0]).lower().rstrip(":") in _SUMMARIES:
        raise listing.error(f"'{last}' sums up the ports and is none itself; start the row with #.", -1)
    for k in unused if not listing.wanted else ():
        states = np.where(listing.cells[:, k] == "", 0, listing.states(k))
        if set(states) == {0, 1} and listing.titles[k].role != "number":
            raise listing.question(
                f"{listing.title(k)} looks like an on/off state",
                "To leave it out, name only the other columns. Else write on or off, by what its 1 means, "
                f"for the blank in {listing.flag({BLANK: listing.name(k)})}",
            )
    for k in unknown:
        _check_left_out(listing, k)
    if unused:
        listing.notes.append(f"ignored the columns {', '.join(map(listing.title, unused))}")


def _check_placed(listing: Listing, unknown: list[int], has_pitch: bool) -> None:
    roles = set(listing.roles.values())
    if {"r", "phi"} <= roles or {"x", "y"} <= roles:
        return
    # Beside a single axis, or none, a column that is not understood may be a coordinate.
    is_doubtful = not listing.wanted and any(listing.titles[k].hint not in DRIVE_ROLES for k in unknown)
    has_axis, has_weights = roles & set(COORDINATES), roles & set(DRIVE_ROLES)
    if "r" in roles or is_doubtful or not (has_axis or has_weights or has_pitch):
        raise listing.ask_for_roles("the header does not say which columns are x and y")
    if not has_axis and not has_weights:
        raise listing.ask_for_column("no column is known to hold the weights", "amplitude")
    if not has_axis and not has_pitch:
        raise listing.question("it holds weights but no positions", "Give --spacing, and no --unit.")


def _check_left_out(listing: Listing, column: int) -> None:
    """A column that may be a height or part of the drive is never left out in silence."""
    role, values = listing.titles[column].hint, listing.values[:, column]
    looks_like_weights = not listing.columns(*_WEIGHT_ROLES) and (_is_scaled(values) or _is_taper(values))
    if role not in ("z", "phase") and (role in _WEIGHT_ROLES or looks_like_weights):
        role = "amplitude"
    settling = {"z": set(ROLES), "phase": {"phase", "imag"}, "amplitude": _WEIGHT_ROLES}
    if role not in settling or listing.wanted.keys() & settling[role]:
        return
    fault = f"{listing.title(column)} may be {'a height' if role == 'z' else f'the {role}'}"
    if not listing.wanted.keys() & set(COORDINATES):
        raise listing.ask_for_column(fault, role)
    listing.warnings.append(f"{fault}, but --columns leaves it out; name it as {role}, or add {role}=none")


def _is_scaled(values: np.ndarray, least_top: float = 0.5) -> bool:
    """Whether they are complex, or unequal and from 0 to about 1, as weights usually are."""
    real = values.real
    is_graded = np.ptp(real) > 0 and not np.isin(real, (0, 1)).all()
    return bool(values.imag.any() or (is_graded and real.min() >= 0 and least_top <= real.max() <= 1 + 1e-6))


def _is_taper(values: np.ndarray) -> bool:
    """Scaled to exactly 1, or the same from both ends. Coordinates are seldom either."""
    is_even = len(np.unique(values)) > 2 and np.allclose(values, values[::-1], rtol=1e-4, atol=0)
    return len(values) >= _FEWEST_IN_A_TAPER and (is_even or _is_scaled(values, 1 - 1e-6))
