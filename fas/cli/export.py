"""`fas export`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fas.api.classes import as_array
from fas.api.files import export, read_layout
from fas.cli.flags import given, with_flags
from fas.cli.output import note, shown_warnings
from fas.formats.read.options import Reading
from fas.formats.write.layout import Writing
from fas.model.drive import Quantisation
from fas.support.atomic import check_is_no_input
from fas.support.errors import InputError
from fas.support.printing import fixed


@with_flags(Writing, Quantisation, Reading)
def command(
    file: Annotated[Path, Argument(help="A result, a study.nc (its best run), or any readable layout.")],
    out: Annotated[Path, Option(help="The file to write.")],
    input_unit: Annotated[str | None, Option(help="Unit of FILE's coordinates, if it states none.")] = None,
    beams: Annotated[
        list[str] | None, Option(help="Write a codebook of these beams: 0,0;30,0;30,90.", metavar="VALUE")
    ] = None,
    **flags: Any,
) -> None:
    """Write a layout for a spreadsheet, MATLAB, CST, HFSS, Feko or NEC, with the phases that steer a beam;
    or a codebook of several beams. It prints the level of what it wrote.

    Example: fas export best.nc --out array.tsv --frequency 3.5GHz --beam 30,0
    """
    check_is_no_input(out, [file])
    reading: dict[str, Any] = given(flags, Reading) | {"unit": input_unit}
    if beams and flags["beam"]:
        raise InputError("give --beam for one beam or --beams for a codebook, not both.")
    writing = given(flags | {"beam": beams or flags["beam"]}, Writing)
    if beams and out.suffix.lower() == ".csv":  # of one beam too
        writing.setdefault("format", "codebook")
    with shown_warnings():
        try:
            array = read_layout(file, **reading)
        except InputError as error:
            raise InputError(str(error).replace("--unit", "--input-unit")) from None
        for text in array.notes:
            note(text)
        settable = as_array(array, None, given(flags, Quantisation))
        level = fixed(export(out, settable, Writing(**writing)).psll_db, " dB")
    blocks = f" of {array.antenna.block.in_words}" if array.antenna.subarray else ""
    print(f"Wrote {len(array.positions)} active ports{blocks} to {out}, with a PSLL of {level}")
