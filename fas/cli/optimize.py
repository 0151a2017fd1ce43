"""`fas optimize`."""

from __future__ import annotations

import signal
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from fas.api.classes import Problem
from fas.api.files import check_output, write_layout
from fas.api.interrupts import noting
from fas.api.result import Result, describe_moves, describe_search
from fas.cli.flags import given, with_flags
from fas.cli.output import describe, list_moves, moves_as_json, note, print_json, shown_warnings
from fas.cli.plot import PlotOption, check_plot
from fas.formats.read.options import PortReading
from fas.formats.read.settings import named_files
from fas.formats.text import parse_yaml, plain
from fas.formats.write.layout import FORMATS, as_coordinates
from fas.model.antenna.as_read import antenna_notes
from fas.model.keys import ProblemSettings
from fas.model.ports.settings import FREE_SPACING
from fas.model.settings import word
from fas.pattern.description import IDLE_BITS_NOTE
from fas.search.parameters import Seeds
from fas.search.registry import ALGORITHMS, DEFAULT, PARAMETERS, algorithm_name
from fas.support.errors import InputError
from fas.support.printing import aligned

_TARGET_MISSED, _SIGNALLED = 1, 128  # exit statuses; a signal's number is added, as shells do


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
    """Search for the layout with the lowest peak sidelobe level. Ctrl-C or SIGTERM keeps the best so far.

    Example: fas optimize --grid 50x50 --active 300 --out best.nc
    """
    settings = given(flags, ProblemSettings, PortReading)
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
    inputs = named_files(settings)
    if out:
        check_output(out, format, problem, inputs)
    elif format:
        raise InputError("--format is that of --out; add --out with a file name.")
    if plot is not None:
        check_plot(plot, inputs.values())

    from fas.api.scoring import missed_target, search_score
    from fas.api.search import search
    from fas.search.fewest import reached_db

    for text in [*antenna_notes(problem.antenna), *[IDLE_BITS_NOTE] * problem.has_idle_bits]:
        note(text)
    with shown_warnings() as warnings, noting(signal.SIGINT, signal.SIGTERM) as signals:
        result = search(problem, algorithm, given(flags, Seeds, *PARAMETERS) | own, target_db, signals)
        failure = _save(result, out, format) if out else None
    saved = "" if failure else str(out or "")
    missed = target_db is not None and reached_db(result) > target_db
    figures, advice = search_score(result)
    if json:
        if target_db is not None:
            figures |= {"target_db": target_db, "target_met": not missed}
        print_json(
            figures | {"interrupted": bool(signals), "warnings": warnings} | moves_as_json(result.moves)
        )
    else:
        lines = describe(figures, problem.region.cuts) | describe_moves(result.moves)
        print(aligned(lines | {"Search": describe_search(result), "Saved": saved}))
        list_moves(result.moves)
        if failure:
            print(f"\n{as_coordinates(result.array)}", end="")
    if target_db is not None and missed and not signals:
        note(missed_target(result, target_db))
    elif advice:
        note(advice)
    if signals:
        note(f"interrupted; this is the best layout so far{f', saved in {saved}' if saved else ''}.")
    if failure:
        raise failure
    if plot is not None:
        from fas.api.plots import write_plot

        write_plot(plot, algorithm_name(result.algorithm), result.array, warnings)
    raise Exit(_SIGNALLED + signals[0] if signals else _TARGET_MISSED if missed else 0)


def _save(result: Result, out: Path, format: str | None) -> InputError | None:
    """Returns any failure, since the result must be printed all the same."""
    try:
        if format:
            write_layout(out, result, format=format)  # type: ignore[arg-type]
        else:
            result.save(out)
    except InputError as error:
        return error
    return None
