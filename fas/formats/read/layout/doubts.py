"""What is not certain about the columns becomes a question, so that no other array is scored."""

from __future__ import annotations

import numpy as np

from fas.formats.read.layout.listing import COORDINATES, Listing
from fas.formats.read.options import BLANK, DRIVE_ROLES, ROLES

_SUMMARIES = ("total", "totals", "grand total", "sum", "mean", "average")
_WEIGHT_ROLES = set(DRIVE_ROLES) - {"phase"}
_FEWEST_IN_A_TAPER = 5


def check_unheaded(listing: Listing, numeric: list[int]) -> None:
    """Whether these columns without titles can be taken in the usual order."""
    if len(numeric) > 1:
        first, last = numeric[0], numeric[min(len(numeric), 3) - 1]
        spread = listing.varies(numeric[1]) or len(numeric) > 2
        is_line = len(numeric) > 2 or len(set(listing.cells(first))) == len(listing.rows)
        if (listing.is_count(first) and spread) or (listing.is_state(last) and is_line):
            raise listing.ask_for_roles("one column looks like a port number or an on/off state")
    if listing.delimiter == "," and len(listing.titles) == 2 and _may_be_decimals(listing):
        raise listing.question(
            "the comma may part x from y, or mark the decimals of positions along a line",
            f"For x and y, number them in {listing.flag({'x': BLANK, 'y': BLANK})}; else write decimal "
            "points.",
        )
    if (
        len(numeric) in (2, 3)
        and _is_taper(listing.values(numeric[-1]))
        and _are_placed(listing, numeric[:-1])
    ):
        raise listing.ask_for_roles(f"{listing.title(numeric[-1])} may be a coordinate or a weight")
    has_amplitude = (
        len(numeric) == 4 and not listing.values(numeric[2]).any() and _is_scaled(listing.values(numeric[3]))
    )
    if len(numeric) not in (1, 2, 3, 5) and not has_amplitude:
        raise listing.ask_for_roles(f"{len(numeric)} columns of numbers have no header, and are no 0/1 mask")


def _may_be_decimals(listing: Listing) -> bool:
    before, after = listing.cells(0), listing.cells(1)
    if not all(cell.lstrip("-").isdecimal() for cell in before) or not all(map(str.isdecimal, after)):
        return False
    return (
        np.ptp(list(map(int, after))) > 5 * np.ptp(list(map(int, before)))
        and len(set(after)) > len(after) / 2
    )


def _are_placed(listing: Listing, columns: list[int]) -> bool:
    """Whether these columns alone make an array: a line in order, or distinct places in a plane."""
    if len(columns) == 1:
        return bool((np.diff(listing.values(columns[0]).real) > 0).all())
    return len(set(zip(*map(listing.cells, columns), strict=True))) == len(listing.rows)


def _is_scaled(values: np.ndarray, least_top: float = 0.5) -> bool:
    """Whether they are complex, or unequal and from 0 to about 1, as weights usually are."""
    if np.iscomplexobj(values):
        return True
    is_graded = np.ptp(values) > 0 and not np.isin(values, (0, 1)).all()
    return bool(is_graded and values.min() >= 0 and least_top <= values.max() <= 1 + 1e-6)


def _is_taper(values: np.ndarray) -> bool:
    """Scaled to exactly 1, or the same from both ends. Coordinates are seldom either."""
    is_even = len(np.unique(values)) > 2 and np.allclose(values, values[::-1], rtol=1e-4, atol=0)
    return len(values) >= _FEWEST_IN_A_TAPER and (is_even or _is_scaled(values, 1 - 1e-6))


def check_roles(listing: Listing, has_pitch: bool) -> None:
    titles = listing.titles
    unused = [k for k in range(len(titles)) if k not in listing.roles and any(listing.cells(k))]
    varying = [k for k in listing.numeric if k in unused and listing.varies(k) and not listing.is_count(k)]
    unknown = [
        k for k in varying if titles[k].role not in (*ROLES, "number", "position", "theta", "gamma", "delay")
    ]
    _check_placed(listing, unknown, has_pitch)
    if (last := listing.rows[-1].cells[0]).lower().rstrip(":") in _SUMMARIES:
        raise listing.error(f"'{last}' sums up the ports and is none itself; start the row with #.", -1)
    listing.check_cells(list(listing.roles), len(titles))
    for k in unused:
        if not listing.chosen and listing.is_state(k) and titles[k].role != "number":
            raise listing.question(
                f"{listing.title(k)} looks like an on/off state",
                "To leave it out, name only the other columns. Else write on or off, by what its 1 means, for "
                f"the blank in {listing.flag({BLANK: listing.name(k)})}",
            )
    for k in unknown:
        _check_left_out(listing, k)
    if unused:
        listing.notes.append(f"ignored the columns {', '.join(titles[k].text or str(k + 1) for k in unused)}")


def _check_placed(listing: Listing, unknown: list[int], has_pitch: bool) -> None:
    roles = set(listing.roles.values())
    if {"r", "phi"} <= roles or {"x", "y"} <= roles:
        return
    # Beside a single axis, or none, a column that is not understood may be a coordinate.
    is_complete = listing.chosen or all(listing.titles[k].hint in DRIVE_ROLES for k in unknown)
    if (
        "r" in roles
        or not is_complete
        or not (listing.has_positions or has_pitch or roles & set(DRIVE_ROLES))
    ):
        raise listing.ask_for_roles("the header does not say which columns are x and y")
    if not listing.has_positions and not roles & set(DRIVE_ROLES):
        flag = listing.flag({"amplitude": BLANK})
        raise listing.question("no column is known to hold the weights", f"Fill in the blank of {flag}")
    if not listing.has_positions and not has_pitch:
        raise listing.question(
            "it holds weights but no positions", "Give the ports' pitch with --spacing, and no --unit."
        )


def _check_left_out(listing: Listing, index: int) -> None:
    """A column that may be a height or part of the drive is never left out in silence."""
    role, named, values = listing.titles[index].hint, listing.wanted.keys(), listing.values(index)
    if role == "z":
        is_settled = listing.chosen
    elif role == "phase":
        is_settled = bool(named & {"phase", "imag"})
    else:
        looks_like_weights = not listing.columns(*_WEIGHT_ROLES) and (_is_scaled(values) or _is_taper(values))
        is_settled = bool(named & _WEIGHT_ROLES) or not (role in _WEIGHT_ROLES or looks_like_weights)
        role = "amplitude"
    if is_settled:
        return
    fault = f"{listing.title(index)} may be {'a height' if role == 'z' else f'the {role}'}"
    remedy = f"Name the column that holds it, or none, for the blank in {listing.flag({role: BLANK})}"
    if not named & COORDINATES:
        raise listing.question(fault, remedy)
    listing.warnings.append(f"{fault}, but --columns leaves it out. {remedy}")
