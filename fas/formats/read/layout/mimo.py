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
    # For each row, also the last comment before it, such as `# receivers`
    remarks = ["", *(remark[:200] for remark in listing.remarks.values())]
    comments = [remarks[k] for k in np.searchsorted(list(listing.remarks), listing.line_of)]
    for labels in [*np.delete(listing.cells.T, listing.numeric, axis=0), comments]:
        transmits = np.array([bool(_TRANSMITS.search(label)) for label in labels])
        receives = np.array([bool(_RECEIVES.search(label)) for label in labels])
        if transmits.any() and receives.any() and (transmits | receives).all() and any(transmits != receives):
            if choice:
                return transmits, receives
            raise InputError(
                f"it lists {transmits.sum()} transmitters and {receives.sum()} receivers. Fill in the blank "
                f"of --mimo {BLANK} with virtual (every pair's sum of positions), tx, rx, or all (as one)."
            )
    if choice:
        raise InputError("it does not mark each port as TX or RX; add such a column, or leave out --mimo.")
    return None


def virtual_array(points: Floats, drive: Complexes, tx: Mask, rx: Mask) -> tuple[Floats, Complexes]:
    """A port for each pair, at the sum of its positions and with the product of its weights."""
    if tx.sum() * rx.sum() > MAX_PORTS:
        raise InputError(f"the virtual array has over {MAX_PORTS:,} ports; score --mimo tx and rx apart.")
    sums = points[tx, None] + points[rx]
    return sums.reshape(-1, 2), np.outer(drive[tx], drive[rx]).ravel()
