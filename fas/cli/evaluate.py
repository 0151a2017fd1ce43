"""`fas evaluate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fas.api.scoring import file_score
from fas.cli.flags import given, with_flags
from fas.cli.output import describe, note, print_json, shown_warnings
from fas.cli.plot import PlotOption, check_plot
from fas.formats.read.layout.file import read_array
from fas.formats.read.options import Reading
from fas.formats.read.settings import named_files
from fas.model.keys import PatternSettings
from fas.model.settings import word
from fas.pattern.tolerances import Errors
from fas.support.errors import InputError
from fas.support.printing import aligned


@with_flags(Reading, PatternSettings, Errors)
def command(
    files: Annotated[
        list[Path], Argument(help="Masks, coordinates, weights, solver files or stored results.")
    ],
    json: Annotated[
        bool, Option("--json", help="Print JSON: an object, or a list for several files.")
    ] = False,
    plot: PlotOption = None,
    solver: Annotated[str | None, Option(help="nec: also solve the layout as wire dipoles in NEC-2.")] = None,
    **flags: Any,
) -> None:
    """Score layouts. A file that fas wrote has its own settings, which flags replace. By default the PSLL is
    the highest lobe beyond the first null; --mainlobe box gives the paper's measure.

    Example: fas evaluate best.csv --plot best.png
    """
    if plot is not None:
        check_plot(plot, [*files, *named_files(given(flags, PatternSettings)).values()], len(files))
    if word(solver) not in (None, "nec"):
        raise InputError(f"--solver {solver} is unknown; the one solver is nec.")
    reading, errors = Reading(**given(flags, Reading)), Errors(**given(flags, Errors))
    scores, described = [], []
    for path, read in [(path, read_array(path, reading)) for path in files]:
        try:
            with shown_warnings(f"{path}: ") as warnings:
                score, array, solved = file_score(read, given(flags, PatternSettings), errors, bool(solver))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        for text in score["notes"]:
            note(f"{path}: {text}")
        scores.append({"file": str(path), **score, "warnings": warnings})
        described.append(describe(score, array.directions.cuts))
    if json:
        print_json(scores if len(scores) > 1 else scores[0])
    elif len(scores) == 1:
        print(aligned(described[0]))
    else:
        _print_table(
            [{"File": score["file"]} | lines for score, lines in zip(scores, described, strict=True)]
        )
    if plot is not None:
        from fas.api.plots import write_plot

        with shown_warnings():
            write_plot(plot, files[0].name, array, warnings, solved)


def _print_table(rows: list[dict[str, str]]) -> None:
    titles = list(dict.fromkeys(title for row in rows for title in row))
    cells = [titles, *([row.get(title, "") for title in titles] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for line in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())
