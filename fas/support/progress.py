"""A progress bar for a terminal or a notebook. Anywhere else, as in a log, nothing is shown."""

from __future__ import annotations

import os
import shutil
import sys
from typing import TextIO

from tqdm import tqdm

RELAYED = "FAS_RELAYED"  # "bar" or "lines", in a process whose standard output another one shows
_QUIET_SECONDS = 0.5  # a search that ends sooner shows no bar


def _in_notebook() -> bool:
    return any(each.__module__.startswith("ipykernel") for each in type(sys.stdout).__mro__)


def stream() -> TextIO:
    """Standard error; but a notebook would show that in red."""
    return sys.stdout if _in_notebook() or RELAYED in os.environ else sys.stderr


def shows_bars() -> bool:
    return _in_notebook() or os.environ.get(RELAYED) == "bar" or bool(sys.stderr and sys.stderr.isatty())


def say(line: str) -> None:
    """A line that stays, above any bar."""
    tqdm.write(f"fas: {line}", file=stream())
    stream().flush()


class Bar(tqdm):
    """It shows a share from 0 to 1 and a text, and is wiped when it closes."""

    monitor_interval = 0  # tqdm would leave a thread running in the user's process

    def __init__(self, name: str = "") -> None:
        # Passing disable=False would overrule a user's TQDM_DISABLE.
        hidden = {} if shows_bars() else {"disable": True}
        columns, rows = shutil.get_terminal_size()  # tqdm hides in a terminal that reports no size
        super().__init__(
            desc=name,
            total=1,
            file=stream(),
            bar_format="{desc} {percentage:3.0f}% |{bar:20}| {elapsed}{postfix}",
            ncols=columns - 1,
            nrows=rows,
            leave=False,
            miniters=0,
            mininterval=0.2,
            delay=_QUIET_SECONDS,
            **hidden,
        )

    def show(self, share: float, text: str) -> None:
        self.set_postfix_str(text, refresh=False)
        self.update(share - self.n)
