"""A table with a row of titles, or none: HFSS's reports, CST's text export, and the tables of chambers.

A line of text above some rows may state their frequency or their φ.
"""

from __future__ import annotations

import math
import re

import numpy as np

from fas.formats.read.element.export import Block, Export
from fas.formats.read.element.lines import NUMBER, Lines, Section, hertz, number_and_unit
from fas.formats.read.table import COMMENT, split, to_number
from fas.support.errors import InputError

_TITLE = re.compile(r"\S+?\s*(?:\([^)]*\))?\s*(?:\[[^\]]*\])?(?=\s|$)(?!\s*[(\[])")  # Abs(Phi  )[dBi   ]
_ENDS_IN_UNIT = re.compile(r"[^\[\]]+\[[^\]]*\]")  # where no space parts the titles
_ANGLE = re.compile(r"theta|θ|phi|φ|angle|azim|elev|\b(az|el|deg)\b", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?\s*(deg\w*\.?|°|rad\w*|db\w*|[kmg]?hz|[mu]?[vw](/m)?|-)?\s*[)\]]?", re.IGNORECASE)
_CORNER = re.compile(r"(theta|θ|phi|φ).*[\\/|].*(theta|θ|phi|φ)", re.IGNORECASE)  # Theta\Phi
_FREQUENCY = rf"\b(?:freq\w*|f(?= ?=))\W{{0,4}}?(?:([kmg]?hz)\W{{1,4}}?)?({NUMBER})\W{{0,2}}([kmg]?hz)?"
_PHI = rf"^\W*(?:cut\W+)?(?:phi|φ)(?: ?\(deg\))? ?[=:] ?({NUMBER}) ?(?:°|deg\w*)?\W*$"
_MOST_TITLE_LINES = 50


def read(lines: Lines) -> Export:
    sections, width = _body(lines)
    titles, title_line = _titles(lines, sections[0], width)
    blocks, frequency, phi = [], math.nan, math.nan
    for heading, rows in sections:
        for index in heading:
            if _are_titles(lines, index, title_line):
                continue
            stated_hz, stated_phi = _frequency_on(lines, index), lines.find(_PHI, range(index, index + 1))
            frequency = stated_hz or frequency
            phi = to_number(stated_phi[1]) if stated_phi else phi
            if index > sections[0].rows.start and not stated_hz and not stated_phi:
                _check_remark(lines, index, width)
        if rows:
            blocks.append(Block(lines.values(rows, width), frequency, phi))
    units = [number_and_unit(cell)[1] for cell in lines.cells(sections[0].rows.start)]
    titles = [f"{title} [{unit}]" if unit else title for title, unit in zip(titles, units, strict=True)]
    every_row = np.concatenate([np.arange(rows.start, rows.stop) for _, rows in sections])
    return Export(_program(titles), titles, blocks, every_row)


def _body(lines: Lines) -> tuple[list[Section], int]:
    """The sections from the first full row on, with all that stands above it as the first one's heading."""
    longest = max((rows for _, rows in lines.sections), key=len, default=range(0))
    if sum(len(rows) for _, rows in lines.sections) < 2:
        raise InputError(
            f"{lines.path} holds no pattern; give a solver's far-field export, or rows of θ, φ and the gain."
        )
    width = lines.usual_width(longest)
    # Rows of another width are a preamble only if text parts them from the table.
    first = next(k for k, (_, rows) in enumerate(lines.sections) if rows and lines.usual_width(rows) == width)
    rows = lines.sections[first].rows
    start = rows.start + bool(len(rows) > 1 and _CORNER.search(lines.cells(rows.start)[0]))
    return [Section(range(start), range(start, rows.stop)), *lines.sections[first + 1 :]], width


def _titles(lines: Lines, first: Section, width: int) -> tuple[list[str], int]:
    """From the nearest line above the rows that names an angle and has a title for each column."""
    row = lines.texts[first.rows.start]
    margin = next(k for k, cell in enumerate(split(row, lines.delimiter)) if cell)
    for index in reversed(first.heading[-_MOST_TITLE_LINES:]):
        text = lines.texts[index]
        text = text[remark.end() :] if (remark := COMMENT.match(text)) else text
        cells = split(text, lines.delimiter)
        forms = [
            lines.delimiter != " " and len(cells) == margin + width and cells[margin:],
            [cell for cell in cells if cell],
            re.split(r"\s*\t\s*|\s{2,}", text.strip()),
            text.split(","),
            _TITLE.findall(" ".join(cells)),
            _ENDS_IN_UNIT.findall(" ".join(cells)),
            lines.delimiter != " "
            and len(cells) > width
            and cells[margin : margin + width],  # the rest are empty
        ]
        titles = next(
            (
                [title.replace('"', "").strip(" ,") for title in form]
                for form in forms
                if form and len(form) == width
            ),
            [],
        )
        if titles and (corner := _CORNER.search(titles[0])):
            return [corner[1], *(f"{corner[2]}={title}" for title in titles[1:])], index
        if any(map(_ANGLE.search, titles)) and not _are_units(titles):
            units = lines.cells(index + 1)
            if len(units) == width and _are_units(units):
                titles = [
                    f"{title} [{unit.strip('()[]')}]" for title, unit in zip(titles, units, strict=True)
                ]
            return titles, index
    return [""] * width, -1


def _are_units(cells: list[str]) -> bool:
    return all(map(_UNIT.fullmatch, cells))


def _are_titles(lines: Lines, index: int, title_line: int) -> bool:
    """The titles or their units, which some files repeat for each block."""
    return (title_line >= 0 and lines.words(index) == lines.words(title_line)) or _are_units(
        lines.cells(index)
    )


def _frequency_on(lines: Lines, index: int) -> float | None:
    """Only with its unit, or in so many hertz that it needs none."""
    if not (stated := lines.find(_FREQUENCY, range(index, index + 1))):
        return None
    unit = stated[3] or stated[1]
    return hertz(stated[2], unit) if unit or hertz(stated[2], None) >= 1e6 else None


def _check_remark(lines: Lines, index: int, width: int) -> None:
    """Text among the rows may be a remark, but not a damaged row or the titles of another table."""
    cells = lines.cells(index)
    if COMMENT.match(lines.texts[index]):
        return
    if any(not math.isnan(number_and_unit(cell)[0]) for cell in cells):
        raise lines.error(index, f"this is no row of {width} numbers; complete it, or start it with #.")
    if len(cells) >= width and _ANGLE.search(lines.words(index)):
        raise lines.error(index, "a table with other titles starts here; save each in a file of its own.")


def _program(titles: list[str]) -> str:
    text = " ".join(titles)
    if re.search(r"Abs\(.*Phase\(", text):
        return "CST text"
    return (
        "HFSS report"
        if re.search(r"(Gain|Dir|rE)(Total|Theta|Phi|[LR]HCP|L3[XY])\b", text)
        else "plain table"
    )
