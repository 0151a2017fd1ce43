"""A table as a data frame, CSV and Markdown. Whatever a cell says stays text in each."""

from __future__ import annotations

import csv
import io
import math
import re

import pandas as pd

from fas.report.tables.table import Cell, Number, Table, text_of


def as_frame(table: Table) -> pd.DataFrame:
    header, rows = table.for_programs()
    frame = pd.DataFrame(rows, columns=header)
    frame.attrs["caption"] = table.description
    return frame


def as_csv(table: Table) -> str:
    """Numbers in full; bold and marks are left out, since other tables give them as values."""

    def field(cell: str | float) -> str:
        if not isinstance(cell, str):
            return "" if math.isnan(cell) else f"{cell:.10g}"
        is_number = re.fullmatch(r"[-+][\d.]+ ?%?", cell)
        return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) and not is_number else cell

    header, rows = table.for_programs()
    writer = csv.writer(content := io.StringIO(), lineterminator="\n")
    writer.writerows([map(field, header), *(map(field, row) for row in rows)])
    text = content.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # Excel needs the byte-order mark


def as_markdown(table: Table) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;")

    def field(cell: Cell) -> str:
        if not isinstance(cell, Number):
            return escaped(text_of(cell))
        return (f"**{cell.text}**" if cell.bold else cell.text) + escaped(cell.mark)

    table = table.for_readers()
    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    lines = [list(map(field, table.header)), rule, *(list(map(field, row)) for row in table.rows)]
    return escaped(table.description) + "\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)
