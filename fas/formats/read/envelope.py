"""An envelope's file: two columns, of degrees from the beam and of dB against it."""

from __future__ import annotations

from pathlib import Path

from fas.formats.read.table.cells import to_number, value_of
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
    for index in sorted({*table.skipped, *table.title_lines, *table.remarks}):
        # Above the table, a line that ends in a level is its first row with a slip.
        is_row = index > table.rows[0] or (
            len(cells := lines.filled(index)) == 2 and to_number(cells[1]) <= 0
        )
        if is_row and not lines.is_comment(index):
            raise lines.error(index, f"this is no row of the envelope; {_COLUMNS}.")
    points, titles = lines.numbers(table.rows, 2), [*filter(None, table.titles), "", ""][:2]
    cells = lines.filled(table.rows[0])
    units = [value_of(cell).unit or title_of(title).unit for cell, title in zip(cells, titles, strict=True)]
    order = [1, 0] if unit_of(units[0]).kind == "db" else [0, 1]
    for column, wanted in zip(order, _UNITS, strict=True):
        unit, title = units[column], titles[column]
        is_other = unit_of(unit).kind and (unit_of(unit) != wanted or unit.lower() in ("dbi", "dbd", "dbm"))
        if is_other or title.lower() in ("u", "v"):
            raise InputError(f"{path} has a column of {brief(unit or title)}; {_COLUMNS}.", "envelope")
    return points[:, order].tolist()
