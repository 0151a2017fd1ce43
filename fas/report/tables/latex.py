"""A table as LaTeX floats that need only booktabs, and fit the column or the page of IEEEtran."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

from fas.report.tables.latex_text import latex_text, width_pt
from fas.report.tables.table import Cell, Number, Table, text_of

_COLUMN_PT, _PAGE_PT, _PADDING_PT = 252, 516, 4
# In the order in which they are tried: the room, the lines that a title takes, and the widest column.
_FITS = ((_COLUMN_PT, 1, 150), (_COLUMN_PT, 2.5, 150), *((_PAGE_PT, 2.5, most) for most in (220, 130, 80)))
_WIDEST_TITLE_PT = 70
_MOST_LINES = 50  # a longer table is cut into several, since a float cannot break across pages
_MOST_FLOATS = 16  # that LaTeX can hold back


def as_latex(table: Table) -> str:
    table = table.for_readers()
    of_cells = [max(map(width_pt, set(map(text_of, column)))) for column in zip(*table.rows, strict=True)]
    for room, title_lines, most in _FITS:
        of_titles = (_title_pt(text_of(title), title_lines) for title in table.header)
        widths = [min(math.ceil(max(pair)), most) for pair in zip(of_titles, of_cells, strict=True)]
        if _total_pt(widths) <= room:
            break
    parts = product(_column_groups(table, widths), _row_groups(table, widths))
    return "".join(
        "\\clearpage\n" * (index > 0 and index % _MOST_FLOATS == 0)
        + _float(table, rows, {place: widths[place] for place in places}, room, index == 0)
        for index, (places, rows) in enumerate(parts)
    )


def _title_pt(title: str, lines: float) -> float:
    return min(max(*map(width_pt, title.split()), width_pt(title) / lines), _WIDEST_TITLE_PT)


def _total_pt(widths: Sequence[int]) -> int:
    return sum(widths) + 2 * _PADDING_PT * len(widths)


def _column_groups(table: Table, widths: list[int]) -> list[list[int]]:
    """As many columns as fit the page at a time, each time after the first, which names the rows."""
    groups = [[0]]
    for place in range(1, len(table.header)):
        if _total_pt([widths[each] for each in [*groups[-1], place]]) > _PAGE_PT:
            groups.append([0])
        groups[-1].append(place)
    return groups


def _row_groups(table: Table, widths: list[int]) -> Iterator[list[Sequence[Cell]]]:
    rows, lines = [], 0
    for row in table.rows:
        rows.append(row)
        lines += max(
            math.ceil(width_pt(text_of(cell)) / width) for cell, width in zip(row, widths, strict=True)
        )
        if lines >= _MOST_LINES or row is table.rows[-1]:
            yield rows
            rows, lines = [], 0


def _float(
    table: Table, rows: list[Sequence[Cell]], widths: dict[int, int], room: int, is_first: bool
) -> str:
    numeric = table.numeric

    def line(cells: Sequence[Cell], anchor: str) -> str:
        fields = (_field(cells[place], width, anchor, numeric[place]) for place, width in widths.items())
        return " & ".join(fields) + r" \\"

    kind, caption = "table" if room == _COLUMN_PT else "table*", latex_text(table.caption, room / 2)
    lines = [
        rf"\begin{{{kind}}}",
        rf"\caption{{{caption}}}\label{{tab:{table.name}}}"
        if is_first
        else rf"\caption{{{caption} (continued)}}",
        rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{_PADDING_PT}pt}}",
        rf"\begin{{tabular}}{{{''.join('r' if numeric[place] else 'l' for place in widths)}}}",
        r"\toprule",
        line(table.header, "b"),
        r"\midrule",
        *(line(row, "t") for row in rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    if table.note and is_first:
        note_pt = max(min(_total_pt(list(widths.values())), room), 0.8 * _COLUMN_PT)
        lines.append(
            rf"\par\smallskip\parbox{{{note_pt:.0f}pt}}{{\raggedright {latex_text(table.note, note_pt)}}}"
        )
    return "\n".join([*lines, rf"\end{{{kind}}}", ""])


def _field(cell: Cell, width: int, anchor: str, is_flush_right: bool) -> str:
    text = latex_text(text_of(cell), width)
    if isinstance(cell, Number):
        mark = rf"\rlap{{\textsuperscript{{{latex_text(cell.mark, width)}}}}}" if cell.mark else ""
        return (rf"\textbf{{\boldmath {text}}}" if cell.bold else text) + mark
    if width_pt(text_of(cell)) <= width:
        return text
    ragged = r"\raggedleft" if is_flush_right else r"\raggedright"
    return rf"\parbox[{anchor}]{{{width}pt}}{{{ragged}\strut {text}\strut}}"
