"""`fas optimize`."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from typer import Exit, Option

from fas.api.progress import search_bar
from fas.api.result import describe_moves, describe_search
from fas.cli.flags import given, with_flags
from fas.cli.moves import list_moves, moves_as_json
from fas.cli.output import describe, note, print_json
from fas.cli.plot import PlotOption, check_plot
from fas.formats.design import design_of
from fas.formats.read.options import PortReading
from fas.formats.read.settings import with_files_read
from fas.formats.text import parse_yaml, plain
from fas.formats.write.layout import ENDINGS, FORMATS, Writing, check_writing, write_design
from fas.model.antenna.as_read import antenna_as_read, antenna_notes
from fas.model.drive import EQUAL, Drive
from fas.model.keys import ProblemSettings
from fas.model.ports.settings import FREE_SPACING
from fas.model.problem import Problem
from fas.model.settings import word
from fas.search.genetic.parameters import Genetic
from fas.search.parameters import Parameters, Populations, Seeds, Steps
from fas.search.registry import ALGORITHMS, DEFAULT, algorithm_name, choose
from fas.search.result import SearchResult
from fas.support.atomic import check_writable
from fas.support.errors import InputError
from fas.support.printing import aligned

if TYPE_CHECKING:
    from fas.pattern.evaluation import Evaluation
    from fas.search.budget import Progress

_FAMILIES = {
    Parameters: "Search",
    Populations: "Genetic, swarm and random searches",
    Genetic: "cga and iga",
    Steps: "auto, tabu and descent",
}
_PARAMETERS = [(title, model) for model, title in _FAMILIES.items()]
_PARAMETERS += [(name, each.parameters) for name, each in ALGORITHMS.items()]
_INTERRUPTED, _TARGET_MISSED = 130, 1


@with_flags(("", ProblemSettings), ("Search", Seeds), *_PARAMETERS, ("Reading a file of ports", PortReading))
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
    settings = with_files_read(given(flags, ProblemSettings, PortReading))
    if target_db is not None:
        if "start" in settings:
            raise InputError("--target-db finds the ports itself; leave out --start.")
        if {"active", "fill"} & settings.keys():
            raise InputError("--target-db finds the number of ports itself; leave out --active and --fill.")
        # The fewest that the constraints allow, as a start.
        settings |= {"active": 2} if word(settings.get("spacing")) == FREE_SPACING else {"fill": 1e-9}
    problem, seeds = Problem(**settings), Seeds(**given(flags, Seeds))
    own = {
        key: plain(parse_yaml(value, key))
        for key, _, value in (text.partition("=") for text in parameter or [])
    }
    method = choose(algorithm, given(flags, *(model for _, model in _PARAMETERS)) | own)
    writing = _check_output(out, format, problem)
    if plot is not None:
        check_plot(plot)

    from fas.pattern.array import array_of
    from fas.pattern.bounds import bound_note
    from fas.pattern.widths import beamwidth_excess
    from fas.search.fewest import search_counts
    from fas.search.run import appraise, best_of

    method.check(problem)
    for remark in antenna_notes(problem.antenna):
        note(remark)
    for remark in (forewarnings := method.warnings(problem)):
        note(f"warning: {remark}")
    with _watching(method.on(problem).name) as (report, interrupted):
        if target_db is None:
            result = best_of(problem, method, seeds, report)
        else:
            result = search_counts(problem, target_db, method, seeds, report)
        evaluation, cautions = appraise(result)
        remarks = _save(out, writing, result, evaluation) if out else []
    missed = target_db is not None and bool(result.history.best_db[-1] > target_db)
    figures = asdict(evaluation)
    if read := antenna_as_read(problem.antenna):
        figures["read"] = read
    if good_news := bound_note(result.psll_db, problem):
        figures["notes"] += (good_news,)
        remarks.append(good_news)
    if json:
        figures["grid"] = str(result.problem.grid)
        figures |= {key: getattr(result, key) for key in ("algorithm", "seed", "evaluations", "cpu_seconds")}
        if target_db is not None:
            figures |= {"target_db": target_db, "target_met": not missed}
        if problem.beamwidth:
            widths = evaluation.beamwidth_u_deg, evaluation.beamwidth_v_deg
            figures["beamwidth_excess_deg"] = beamwidth_excess(widths, problem)
        figures |= {"interrupted": interrupted.is_set(), "warnings": [*forewarnings, *cautions]}
        figures["positions"] = result.positions.tolist()
        figures["weights"] = [[each.real, each.imag] for each in result.excitation.tolist()]
        print_json(figures | moves_as_json(result.moves))
    else:
        lines = describe(figures, problem.region.cuts) | describe_moves(result.moves)
        print(aligned(lines | {"Search": describe_search(result), "Saved": str(out or "")}))
        list_moves(result.moves)
    for remark in dict.fromkeys([*remarks, *(f"warning: {text}" for text in cautions)]):
        note(remark)
    if missed:
        note(
            f"{target_db:g} dB was not reached; the lowest was {result.objective_db:.2f} dB, with "
            f"{evaluation.active} ports. A larger grid or a wider --mainlobe may reach it."
        )
    if interrupted.is_set():
        note(f"interrupted; this is the best layout so far{f', saved in {out}' if out else ''}.")
    if plot is not None:
        from fas.report.overview import write_plot

        array = array_of(result.layout, result.problem, result.drive)
        write_plot(plot, algorithm_name(result.algorithm), array, result.moves)
    raise Exit(_INTERRUPTED if interrupted.is_set() else _TARGET_MISSED if missed else 0)


def _check_output(out: Path | None, format: str | None, problem: Problem) -> Writing | None:
    """Fail now, not after the search. None stands for a stored run."""
    if out is None:
        if format:
            raise InputError("--format is that of --out; add --out with a file name.")
        return None
    check_writable(out)
    if out.suffix.lower() == ".nc" and not format:
        return None
    if not format and out.suffix.lower() not in ENDINGS:
        raise InputError(f"--out {out}: end it in .nc or {', '.join(ENDINGS)}, or add --format.")
    sample = problem.ports.fallback
    writing = Writing(format=format) if format else Writing()
    layout = problem.ports.layout_of(sample)
    is_weighted = problem.drive.is_chosen or problem.plain_drive.weights is not None
    drive = Drive(np.linspace(0.5, 1, layout.sum(), dtype=complex)) if is_weighted else EQUAL
    check_writing(out, design_of(layout, problem.placed(sample), drive), writing)
    return writing


def _save(out: Path, writing: Writing | None, result: SearchResult, evaluation: Evaluation) -> list[str]:
    if writing:
        return write_design(out, design_of(result.layout, result.problem, result.drive), writing)
    from fas.formats.stored.netcdf import write_run

    write_run(out, result, evaluation)
    return []


@contextmanager
def _watching(name: str) -> Iterator[tuple[Progress, Event]]:
    """A progress bar, and a first Ctrl-C that asks the search to stop; a second one ends the program."""
    interrupted = Event()

    def on_interrupt(*_: Any) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    def report(fraction: float, best_db: float) -> bool:
        show(fraction, best_db)
        return interrupted.is_set()

    before = signal.signal(signal.SIGINT, on_interrupt)
    try:
        with search_bar(name) as show:
            yield report, interrupted
    finally:
        signal.signal(signal.SIGINT, before)
