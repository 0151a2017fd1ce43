"""`fas export`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from fas.cli.flags import given, with_flags
from fas.cli.output import note
from fas.formats.read.layout.file import read_design
from fas.formats.read.options import Reading
from fas.formats.write.layout import Writing, write_design
from fas.support.errors import InputError


@with_flags(("Writing", Writing), ("Reading FILE", Reading))
def command(
    file: Annotated[Path, Argument(help="A result, a study.nc (its best run), or any readable layout.")],
    out: Annotated[Path, Option(help="The file to write.")],
    input_unit: Annotated[str | None, Option(help="Unit of FILE's coordinates, if it states none.")] = None,
    **flags: Any,
) -> None:
    """Write a layout for a spreadsheet, MATLAB, CST, HFSS, Feko or NEC, with the phases that steer a beam.

    Example: fas export best.nc --out array.tsv --frequency 3.5GHz --beam 30,0
    """
    writing = Writing(**given(flags, Writing))
    if out.resolve() == file.resolve():
        raise InputError(f"--out {out} would overwrite the file that is read; choose another name.")
    reading = {key: value for key, value in (given(flags, Reading) | {"unit": input_unit}).items() if value}
    try:
        design = read_design(file, Reading(**reading))
    except InputError as error:
        raise InputError(str(error).replace("--unit", "--input-unit")) from None
    for remark in (*design.notes, *write_design(out, design, writing)):
        note(remark)
    print(f"Wrote {int(design.layout.sum())} active ports to {out}")
