"""`fas evaluate`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Argument, Option

from fas.cli.flags import given, with_flags
from fas.cli.output import describe, note, print_json
from fas.cli.plot import PlotOption, check_plot
from fas.formats import solver as nec
from fas.formats.design import Design
from fas.formats.driven import Miss, as_driven
from fas.formats.read.layout.file import read_design
from fas.formats.read.options import Reading
from fas.model.antenna.antenna import WIRE_LENGTHS
from fas.model.antenna.as_read import antenna_as_read, antenna_warnings
from fas.model.antenna.element import DIPOLE
from fas.model.keys import PatternSettings
from fas.model.settings import word
from fas.model.units import duration
from fas.pattern.array import Array
from fas.pattern.evaluation import evaluation_of
from fas.pattern.tolerances import Errors, spread_of
from fas.pattern.warnings import cautions
from fas.support.errors import InputError
from fas.support.printing import aligned, fixed

_LONG_SOLVE = 5.0  # seconds
_DISAGREEMENT_DB = 1.0  # between the solver and the model
_NEAR_MISS = 0.1  # of the beam's width


@with_flags(
    ("Reading a file", Reading),
    ("", PatternSettings),
    ("Failures and errors", Errors),
    defaults={"mainlobe": "first-null"},
)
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
    """Score layouts. A stored result is scored under its own problem; any other file with --mainlobe
    first-null, the highest lobe apart from the beam. --mainlobe box gives the paper's measure.

    Example: fas evaluate best.csv --plot best.png
    """
    if plot is not None:
        check_plot(plot, len(files))
    if word(solver) not in (None, "nec"):
        raise InputError(f"--solver {solver} is unknown; the one solver is nec.")
    reading, errors = Reading(**given(flags, Reading)), Errors(**given(flags, Errors))
    changes = {key: value for key, value in given(flags, PatternSettings).items() if key != "frequency"}
    scores, arrays = [], []
    for path, design in [(path, read_design(path, reading)) for path in files]:
        try:
            array, miss = _array(design, changes, bool(solver))
            arrays.append(array)
            wires = nec.as_wires(array) if solver else None
            scores.append(_score(path, design, array, miss, errors))
            solution = None
            if wires:
                solution, scores[-1]["solver"] = _solve(wires)
                for warning in _disagreements(scores[-1]["solver"]):
                    note(f"{path}: warning: {warning}")
                    scores[-1]["warnings"].append(warning)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    described = [describe(score, array.region.cuts) for score, array in zip(scores, arrays, strict=True)]
    if json:
        print_json(scores if len(scores) > 1 else scores[0])
    elif len(scores) == 1:
        print(aligned(described[0]))
    else:
        _print_table(
            [{"File": score["file"]} | lines for score, lines in zip(scores, described, strict=True)]
        )
    if plot is not None:
        from fas.report.overview import write_plot

        moves = design.problem.moves_to(design.layout) if design.problem else None
        write_plot(plot, files[0].name, wires or array, moves, solution.sources if solution else None)


def _array(design: Design, changes: dict[str, Any], as_dipoles: bool) -> tuple[Array, Miss | None]:
    settings = design.settings(**{key: value for key, value in changes.items() if key != "beams"})
    if "element" in changes and word(changes["element"]) != DIPOLE:  # the stored wires go with their element
        settings = {
            key: value for key, value in settings.items() if key in changes or key not in WIRE_LENGTHS
        }
    elif as_dipoles and changes.keys() & WIRE_LENGTHS:
        settings["element"] = DIPOLE
    return as_driven(design, settings, changes.get("beams"))


def _score(path: Path, design: Design, array: Array, miss: Miss | None, errors: Errors) -> dict[str, Any]:
    evaluation = evaluation_of(array)
    warnings = [*antenna_warnings(array.antenna), *cautions(array, evaluation)]
    notes = [*design.notes, *evaluation.notes]
    if miss and miss.degrees < _NEAR_MISS * np.nanmin(
        [evaluation.beamwidth_u_deg, evaluation.beamwidth_v_deg, 90]
    ):
        notes.append(str(miss))
    elif miss:
        warnings.insert(0, f"{miss} To steer the amplitudes by --beams instead, add phase=none to --columns.")
    for remark in [*notes, *(f"warning: {text}" for text in warnings)]:
        note(f"{path}: {remark}")
    read = design.as_read() | antenna_as_read(array.antenna)
    score = {"file": str(path), **asdict(evaluation), "grid": str(design.grid), "read": read}
    score["active"] += design.source.repeats
    score |= {"beam_deg": array.region.beams[0], "notes": notes, "warnings": warnings}
    if miss:
        score["beam_miss_deg"] = miss.degrees
    if errors.model_fields_set & {"failures", "phase_error", "amplitude_error"}:
        spread = spread_of(array, errors)
        score["tolerance"] = {"median_db": spread.median_db, "p95_db": spread.p95_db, **dict(errors)}
    return score


def _solve(wires: Array) -> tuple[nec.Solution, dict[str, Any]]:
    if (seconds := nec.expected_seconds(wires)) > _LONG_SOLVE:
        note(
            f"warning: NEC takes roughly {duration(seconds)} for {len(wires.points)} dipoles; Ctrl-C stops "
            "it."
        )
    solution, model = nec.solve(wires), evaluation_of(wires)
    return solution, {
        "name": "nec",
        "beam_deg": wires.region.beams[0],
        "psll_db": solution.psll_db,
        "realised_gain_dbi": solution.realised_gain_dbi,
        "model_psll_db": model.psll_db,
        "model_realised_gain_dbi": model.realised_gain_dbi,
    }


def _disagreements(solver: dict[str, Any]) -> Iterator[str]:
    for name, key in (("PSLL", "psll_db"), ("realised gain", "realised_gain_dbi")):
        solved, modelled = solver[key], solver[f"model_{key}"]
        if not np.isclose(solved, modelled, rtol=0, atol=_DISAGREEMENT_DB):  # or one has no value
            yield (
                f"NEC-2 and the model differ by over {_DISAGREEMENT_DB:g} dB in the {name}, {fixed(solved)} "
                f"against {fixed(modelled)}, so trust neither. Both suit thin wires near half a wavelength "
                "long, several radii from each other and from the ground; check the layout in a solver with "
                "finer segments."
            )


def _print_table(rows: list[dict[str, str]]) -> None:
    titles = list(dict.fromkeys(title for row in rows for title in row))
    cells = [titles, *([row.get(title, "") for title in titles] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for line in cells:
        print("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())
