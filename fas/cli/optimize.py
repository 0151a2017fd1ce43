"""`fas optimize`."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Annotated, Any

from typer import Exit, Option

from fas.api.classes import Problem
from fas.api.files import check_output, write_layout
from fas.api.result import describe_moves, describe_search
from fas.cli.flags import given, with_flags
from fas.cli.output import describe, list_moves, moves_as_json, note, print_json, shown_warnings
from fas.cli.plot import PlotOption, check_plot
from fas.formats.read.options import PortReading
from fas.formats.read.settings import with_layout_files
from fas.formats.text import parse_yaml, plain
from fas.formats.write.layout import FORMATS
from fas.model.antenna.as_read import antenna_notes
from fas.model.keys import ProblemSettings
from fas.model.ports.settings import FREE_SPACING
from fas.model.settings import word
from fas.search.parameters import Seeds
from fas.search.registry import ALGORITHMS, DEFAULT, PARAMETERS
from fas.support.errors import InputError
from fas.support.printing import aligned

_INTERRUPTED, _TARGET_MISSED = 130, 1


@with_flags(ProblemSettings, Seeds, *PARAMETERS, PortReading)
def command(
    out: Annotated[
        Path | None, Option(help="Save the run (.nc), or its layout (.csv, .mat, .tsv, .nec).")
    ] = None,
    format: Annotated[str | None, Option(help=f"The format of --out: {', '.join(FORMATS)}.")] = None,
    plot: PlotOption = None,
    json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    algorithm: Annotated[
        str,
        Option(
            help=f"One of {', '.join(ALGORITHMS)}, niapy:Name or module:function.", rich_help_panel="Search"
        ),
    ] = DEFAULT,
    target_db: Annotated[
        float | None, Option(help="Find the fewest ports that meet this level.", rich_help_panel="Search")
    ] = None,
    parameter: Annotated[
        list[str] | None,
        Option(help="NAME=VALUE for your own or NiaPy's algorithm.", rich_help_panel="Search"),
    ] = None,
    **flags: Any,
) -> None:
    """Search for the layout with the lowest peak sidelobe level. Ctrl-C keeps the best so far.

    Example: fas optimize --grid 50x50 --active 300 --out best.nc
    """
    settings = with_layout_files(given(flags, ProblemSettings, PortReading))
    if target_db is not None:
        if "start" in settings:
            raise InputError("--target-db finds the ports itself; leave out --start.")
        if {"active", "fill"} & settings.keys():
            raise InputError("--target-db finds the number of ports itself; leave out --active and --fill.")
        # The fewest that the constraints allow, as a start.
        settings |= {"active": 2} if word(settings.get("spacing")) == FREE_SPACING else {"fill": 1e-9}
    problem = Problem(**settings)
    own = {
        key: plain(parse_yaml(value, key))
        for key, _, value in (text.partition("=") for text in parameter or [])
    }
    if out:
        check_output(out, format, problem)
    elif format:
        raise InputError("--format is that of --out; add --out with a file name.")
    if plot is not None:
        check_plot(plot)

    from fas.api.scoring import search_score
    from fas.api.search import search
    from fas.pattern.bounds import bound_note

    for text in antenna_notes(problem.antenna):
        note(text)
    with shown_warnings() as warnings, _stopped_by_ctrl_c() as interrupted:
        result = search(problem, algorithm, given(flags, Seeds, *PARAMETERS) | own, target_db, interrupted)
        if out and format:
            write_layout(out, result, format=format)  # type: ignore[arg-type]
        elif out:
            result.save(out)
    missed = target_db is not None and bool(result.history.best_db[-1] > target_db)
    figures = search_score(result)
    if json:
        if target_db is not None:
            figures |= {"target_db": target_db, "target_met": not missed}
        print_json(
            figures
            | {"interrupted": interrupted.is_set(), "warnings": warnings}
            | moves_as_json(result.moves)
        )
    else:
        lines = describe(figures, problem.region.cuts) | describe_moves(result.moves)
        print(aligned(lines | {"Search": describe_search(result), "Saved": str(out or "")}))
        list_moves(result.moves)
    if near_bound := bound_note(result.psll_db, problem):
        note(near_bound)
    if missed:
        note(
            f"{target_db:g} dB was not reached; the lowest was {result.objective_db:.2f} dB, with "
            f"{result.active} ports. A larger grid or a wider --mainlobe may reach it."
        )
    if interrupted.is_set():
        note(f"interrupted; this is the best layout so far{f', saved in {out}' if out else ''}.")
    if plot is not None:
        result.save(plot)
    raise Exit(_INTERRUPTED if interrupted.is_set() else _TARGET_MISSED if missed else 0)


@contextmanager
def _stopped_by_ctrl_c() -> Iterator[Event]:
    """A first Ctrl-C asks the search to stop; a second one ends the program."""
    interrupted = Event()

    def on_interrupt(*_: Any) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, before)
