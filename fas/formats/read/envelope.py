"""An envelope's file: two columns, of degrees from the beam and of dB against it."""

from __future__ import annotations

from pathlib import Path

from fas.formats.read.table.cells import value_of
from fas.formats.read.table.lines import Lines
from fas.formats.read.table.titled import table_of
from fas.formats.read.table.titles import title_of
from fas.formats.read.table.vocabulary import Unit, unit_of
from fas.formats.text import decode, read_bytes
from fas.support.errors import InputError, brief

_COLUMNS = "give two columns: degrees from the beam, and then dB against it"
_UNITS = Unit("angle"), Unit("db")


def read_envelope(path: Path) -> list[list[float]]:
    lines = Lines(decode(read_bytes(path), path).split("\n"), str(path))
    if not len(lines) or not (table := table_of(lines)):
        raise InputError(f"{path} holds no table of numbers; {_COLUMNS}.", "envelope")
    for index in (
        *table.skipped,
        *(k for k in table.remarks if k > table.rows[0] and not lines.is_comment(k)),
    ):
        raise lines.error(index, f"this is no row of the envelope; {_COLUMNS}.")
    points = lines.numbers(table.rows, 2).tolist()
    titles = [title for title in table.titles if title]
    for cell, title, wanted in zip(lines.filled(table.rows[0]), [*titles, "", ""], _UNITS, strict=False):
        unit = value_of(cell).unit or title_of(title).unit
        is_other = unit_of(unit).kind and (unit_of(unit) != wanted or unit.lower() in ("dbi", "dbd", "dbm"))
        if is_other or title.lower() in ("u", "v"):
            raise InputError(f"{path} has a column of {brief(unit or title)}; {_COLUMNS}.", "envelope")
    return points
