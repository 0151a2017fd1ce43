"""A table with a row of titles, or none: HFSS's reports, CST's text export, and the tables of chambers.

A line of text above some rows may state their frequency or their φ.
"""

from __future__ import annotations

import math
import re

from fas.formats.read.element.export import Block, Export, frequency_in
from fas.formats.read.table.cells import NUMBER, is_number, stands_for_number, to_number, value_of
from fas.formats.read.table.lines import Lines, cell_fault
from fas.formats.read.table.titled import Table, table_of
from fas.formats.read.table.titles import ANGLES, title_of
from fas.formats.read.table.vocabulary import named
from fas.support.errors import InputError

_CORNER = re.compile(r"(theta|θ|phi|φ).*[\\/|].*(theta|θ|phi|φ)", re.IGNORECASE)  # Theta\Phi
_PROGRAMS = {
    "CST text": r".*Abs\(.*Phase\(.*",
    "HFSS report": r".*(Gain|Dir|rE)(Total|Theta|Phi|.HCP|L3.)\b.*",
}
_PHI = rf"^\W*(?:cut\W+)?(?:phi|φ)(?: ?\(deg\))? ?[=:] ?({NUMBER}) ?(?:°|deg\w*)?\W*$"


def read(lines: Lines) -> Export:
    table = table_of(lines)
    if not table or table.width < 2 or len(table.rows) < 2:
        raise InputError("it holds no pattern; give a solver's far field, or rows of θ, φ and the gain.")
    titles, repeated = _titles(lines, table), {lines.words(k) for k in table.title_lines}
    blocks, frequency, phi = [], math.nan, math.nan
    for heading, rows in table.blocks:
        remarks = [k for k in heading if lines.words(k) not in repeated]
        frequency = frequency_in(lines, remarks) or frequency
        for index in remarks:
            if stated := lines.find(_PHI, [index]):
                phi = to_number(stated[1])
            elif heading.start and not lines.is_comment(index) and not frequency_in(lines, [index]):
                _check_remark(lines, index, table.width)
        if rows:
            blocks.append(Block(lines.values(rows, table.width, len(table.titles)), frequency, phi))

    def cell_error(row: int, column: int) -> InputError:
        return lines.error(table.rows[row], cell_fault(lines.cells(table.rows[row])[column], column))

    program = named(" ".join(titles[:20]), _PROGRAMS) or "plain table"
    return Export(program, titles, blocks, cell_error=cell_error)


def _titles(lines: Lines, table: Table) -> list[str]:
    """Each with the unit that stands on its values, as in 3GHz."""
    fits = len(table.titles) == table.width or (len(table.titles) > table.width and lines.delimiter != " ")
    first, *others = table.titles[: table.width] if fits else [""] * table.width
    if title_of(first).hint in ANGLES and all(map(is_number, others)):
        if corner := _CORNER.search(first):
            return [corner[1], *(f"{corner[2]}={title}" for title in others)]
        if not all(value_of(title).unit.lower().endswith("hz") for title in others):
            raise lines.error(
                table.title_lines[0],
                "these titles are bare numbers. If they are φ, and the rows θ, write Theta\\Phi before them; "
                "if they are frequencies, add their unit, as in 2.4GHz.",
            )
        return [first, *(f"frequency={title}" for title in others)]
    units = [value_of(cell).unit for cell in lines.cells(table.blocks[0].rows.start)] + [""] * table.width
    pairs = zip([first, *others], units, strict=False)
    return [f"{title} [{unit}]" if unit else title for title, unit in pairs]


def _check_remark(lines: Lines, index: int, width: int) -> None:
    """Text among the rows may be a remark, but not a damaged row or the titles of another table."""
    cells = lines.filled(index)
    if any(map(stands_for_number, cells)):
        remedy = "If it heads a block, write Frequency = 3 GHz or Phi = 90, or else start it with #"
        raise lines.error(index, f"this is no row of {width} numbers. {remedy}.")
    if len(cells) >= width and any(title_of(cell).hint in ANGLES for cell in cells):
        raise lines.error(index, "a block with other titles starts here; save each in a file of its own.")
