"""Lists of transmitters and receivers, which are several arrays in one file."""

from __future__ import annotations

import re

import numpy as np

from fas.formats.read.layout.listing import Listing
from fas.formats.read.options import BLANK
from fas.model.numpy_types import Complexes, Floats, Mask
from fas.model.ports.grid import MAX_PORTS
from fas.support.errors import InputError

_TRANSMITS = re.compile(r"(?<![a-z])(tx(?![a-z])|transmit|txrx|trx)|^t\d*$", re.IGNORECASE)
_RECEIVES = re.compile(r"(?<![a-z])(rx(?![a-z])|receiv|txrx|trx)|^r\d*$", re.IGNORECASE)


def sides(listing: Listing, choice: str | None) -> tuple[Mask, Mask] | None:
    """Which rows transmit and which receive; None if the list is one array. `choice` is --mimo."""
    if choice == "all":
        return None
    numeric = listing.numeric
    columns = [listing.cells(k) for k in range(len(listing.titles)) if k not in numeric]
    for labels in [*columns, _comments_above(listing)]:
        transmits = np.array([bool(_TRANSMITS.search(label)) for label in labels])
        receives = np.array([bool(_RECEIVES.search(label)) for label in labels])
        if (
            transmits.any()
            and receives.any()
            and (transmits | receives).all()
            and (transmits != receives).any()
        ):
            if choice:
                return transmits, receives
            raise InputError(
                f"{listing.origin} lists {transmits.sum()} transmitters and {receives.sum()} "
                f"receivers. Which array is meant? Fill in the blank of --mimo {BLANK} with virtual (every "
                "pair's sum of positions), tx, rx, or all (the ports as one array)."
            )
    if choice:
        raise InputError(
            f"{listing.origin} does not mark each port as TX or RX; add such a column, or leave out --mimo."
        )
    return None


def _comments_above(listing: Listing) -> list[str]:
    """For each row, the last comment before it, such as `# receivers`."""
    texts = ["", *listing.remarks.values()]
    places = np.searchsorted(list(listing.remarks), [row.line for row in listing.rows])
    return [texts[place] for place in places]


def virtual_array(
    points: Floats, drive: Complexes, transmits: Mask, receives: Mask
) -> tuple[Floats, Complexes]:
    """A port for each pair, at the sum of its positions and with the product of its weights."""
    if transmits.sum() * receives.sum() > MAX_PORTS:
        raise InputError(f"the virtual array has over {MAX_PORTS:,} ports; score --mimo tx and rx apart.")
    sums = points[transmits, None] + points[receives]
    return sums.reshape(-1, 2), np.outer(drive[transmits], drive[receives]).ravel()
