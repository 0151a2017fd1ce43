"""A table with a row of titles, or none: HFSS's reports, CST's text export, and the tables of chambers.

A line of text above some rows may state their frequency or their φ.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from fas.formats.read.element.export import Block, Export
from fas.formats.read.element.lines import NUMBER, Lines, Section, holds_number, number_and_unit
from fas.formats.read.element.titles import ANGLE
from fas.formats.read.table import COMMENT, split, to_number
from fas.support.errors import InputError

_TITLE = re.compile(r"\S+?\s*(?:\([^)]*\))?\s*(?:\[[^\]]*\])?(?=\s|$)(?!\s*[(\[])")  # Abs(Phi  )[dBi   ]
_ENDS_IN_UNIT = re.compile(r"[^\[\]]+\[[^\]]*\]")  # where no space parts the titles
_UNIT = re.compile(r"[(\[]?\s*(deg\w*\.?|°|rad\w*|db\w*|[kmg]?hz|[mu]?[vw](/m)?|-)?\s*[)\]]?", re.IGNORECASE)
_KEYWORD = re.compile(r"(?!nan$|inf$|n/a$)[^\W\d]\D*", re.IGNORECASE)
_CORNER = re.compile(r"(theta|θ|phi|φ).*[\\/|].*(theta|θ|phi|φ)", re.IGNORECASE)  # Theta\Phi
_PHI = rf"^\W*(?:cut\W+)?(?:phi|φ)(?: ?\(deg\))? ?[=:] ?({NUMBER}) ?(?:°|deg\w*)?\W*$"
_MOST_TITLE_LINES = 50


def read(lines: Lines) -> Export:
    sections, width = _body(lines)
    titles, title_line = _titles(lines, sections[0], width)
    blocks, frequency, phi = [], math.nan, math.nan
    for heading, rows in sections:
        comments = [index for index in heading if not _are_titles(lines, index, title_line)]
        frequency = lines.frequency_in(comments) or frequency
        for index in comments:
            if stated := lines.find(_PHI, [index]):
                phi = to_number(stated[1])
            elif index > sections[0].rows.start and not lines.frequency_in([index]):
                _check_comment(lines, index, width)
        if rows:
            blocks.append(Block(lines.values(rows, width), frequency, phi))
    on_values = [number_and_unit(cell)[1] for cell in lines.cells(sections[0].rows.start)]  # as in 3GHz
    titles = _with_units(titles, on_values)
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
    heading, rows = lines.sections[first]
    start = rows.start
    if heading and _is_damaged_row(lines, start - 1, width):
        start -= 1  # to be refused, and not passed over as a title
    elif ANGLE.search(corner := lines.cells(start)[0]) and holds_number(lines.cells(rows[-1])[0]):
        if not _CORNER.search(corner) and not _are_frequencies(lines.cells(start)[1:]):
            raise lines.error(
                start,
                "these titles are bare numbers. If they are φ, and the rows θ, write Theta\\Phi before them; "
                "if they are frequencies, add their unit, as in 2.4GHz.",
            )
        start += 1
    return [Section(range(start), range(start, rows.stop)), *lines.sections[first + 1 :]], width


def _is_damaged_row(lines: Lines, index: int, width: int) -> bool:
    """A line as wide as the rows that holds a number, and is no comment such as `Port 1`."""
    cells = split(lines.texts[index], lines.delimiter)
    if len(cells) != width or COMMENT.match(lines.texts[index]) or not any(map(holds_number, cells)):
        return False
    return not _KEYWORD.fullmatch(cells[0])


def _titles(lines: Lines, first: Section, width: int) -> tuple[list[str], int]:
    """From the nearest line above the rows that names an angle and has a title for each column."""
    row = lines.texts[first.rows.start]
    margin = next(k for k, cell in enumerate(split(row, lines.delimiter)) if cell)
    for index in reversed(first.heading[-_MOST_TITLE_LINES:]):
        partings = _partings(lines.texts[index], lines.delimiter, margin, width)
        parted = next((each for each in partings if len(each) == width), [])
        titles = [title.replace('"', "").strip(" ,") for title in parted]
        if titles and (corner := _CORNER.search(titles[0])) and all(map(holds_number, titles[1:])):
            return [corner[1], *(f"{corner[2]}={title}" for title in titles[1:])], index
        if titles and ANGLE.search(titles[0]) and _are_frequencies(titles[1:]):
            return [titles[0], *(f"frequency={title}" for title in titles[1:])], index
        if any(map(ANGLE.search, titles)) and not _are_units(titles) and not any(map(holds_number, titles)):
            below = lines.cells(index + 1)
            units = (
                [unit.strip("()[]- ") for unit in below] if len(below) == width and _are_units(below) else []
            )
            return _with_units(titles, units or [""] * width), index
    return [""] * width, -1


def _partings(text: str, delimiter: str, margin: int, width: int) -> Iterator[list[str]]:
    """The ways to part a line into titles, the likeliest first. The rows have `margin` empty cells."""
    text = text[comment.end() :] if (comment := COMMENT.match(text)) else text
    cells = split(text, delimiter)
    if delimiter != " ":
        yield cells[margin:]
    yield [cell for cell in cells if cell]
    yield re.split(r"\s*\t\s*|\s{2,}", text.strip())
    yield text.split(",")
    yield _ENDS_IN_UNIT.findall(" ".join(cells))
    yield _TITLE.findall(" ".join(cells))
    if delimiter != " ":
        yield cells[margin : margin + width]  # the last columns are empty


def _with_units(titles: list[str], units: list[str]) -> list[str]:
    return [f"{title} [{unit}]" if unit else title for title, unit in zip(titles, units, strict=True)]


def _are_frequencies(cells: list[str]) -> bool:
    return bool(cells) and all(number_and_unit(cell)[1].endswith("hz") for cell in cells)


def _are_units(cells: list[str]) -> bool:
    return all(map(_UNIT.fullmatch, cells))


def _are_titles(lines: Lines, index: int, title_line: int) -> bool:
    """The titles or their units, which some files repeat for each block."""
    is_repeated = title_line >= 0 and lines.words(index) == lines.words(title_line)
    return is_repeated or _are_units(lines.cells(index))


def _check_comment(lines: Lines, index: int, width: int) -> None:
    """Text among the rows may be a comment, but not a damaged row or the titles of another table."""
    cells = lines.cells(index)
    if COMMENT.match(lines.texts[index]):
        return
    if any(map(holds_number, cells)):
        raise lines.error(index, f"this is no row of {width} numbers; complete it, or start it with #.")
    if len(cells) >= width and ANGLE.search(lines.words(index)):
        raise lines.error(index, "a table with other titles starts here; save each in a file of its own.")


def _program(titles: list[str]) -> str:
    text = " ".join(titles)
    if re.search(r"Abs\(.*Phase\(", text):
        return "CST text"
    if re.search(r"(Gain|Dir|rE)(Total|Theta|Phi|[LR]HCP|L3[XY])\b", text):
        return "HFSS report"
    return "plain table"
