"""Ending a search early, with its best layout so far."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def noting(*signals: signal.Signals) -> Iterator[list[int]]:
    """The first of these signals is only added to the list. A second one does what it did before."""
    received: list[int] = []

    def restore() -> None:
        for each, handler in handlers.items():
            signal.signal(each, handler)

    def note(number: int, _frame: object) -> None:
        received.append(number)
        restore()

    handlers = {each: signal.getsignal(each) for each in signals}
    try:
        for each in signals:
            signal.signal(each, note)
        yield received
    finally:
        restore()
