"""Finding a table's titles among the lines above its rows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

from fas.formats.read.table.cells import is_number
from fas.formats.read.table.lines import COMMENT, Lines, split, trimmed
from fas.formats.read.table.titles import title_of
from fas.formats.read.table.vocabulary import VOCABULARY, unit_of

# A quoted title, or a word with its brackets, such as Abs(Phi  )[dBi   ]
_WORD = re.compile(r'"[^"]*"|(?:[^\s"(\[\]]|\s*\([^()]*\)|\()+(?:\s*\[[^\]]*\])?')
_ENDS_IN_UNIT = re.compile(r"(?<![^\]])[^\[\]]++\[[^\]]*\]")
_LABEL = re.compile(r"^\w+:[\s,;]+(?=\S+\W+\w)")  # as in "# Columns: x y z"
_PROSE = re.compile(rf"(?<!\S)({VOCABULARY['prose']})(?![^\s.,:;])", re.IGNORECASE)
RULE = re.compile(r"[-=:+|#% ]*")
_MOST_LINES = 200  # between the titles and the rows
_MOST_JOINED = 14  # titles, among which those of two words are sought


class Header(NamedTuple):
    titles: list[str]
    lines: list[int]  # those that it takes, with its units


def header_of(lines: Lines, rows: range, width: int) -> Header:
    """The nearest line with a known title among one for each column, or else the nearest that has as many."""
    above = [k for k in range(rows.start)[: -_MOST_LINES - 1 : -1] if not RULE.fullmatch(lines.words(k))]
    units = {k: found for k in above if (found := _units(lines, k, width))}
    unknown: list[Header] = []
    for index in (k for k in above if k not in units):
        partings = list(_partings(lines, index, width, rows))
        titles = next((each for each in partings if len(each) == width), [])
        is_comment, is_prose = lines.is_comment(index), _PROSE.search(lines.words(index))
        # Such a header gets its error later, and is not passed over.
        if not titles and not is_comment and not unknown and not is_prose:
            titles = next((each for each in partings if _certain(each) > 1), [])
        is_parted = lines.delimiter != " " and width > 1 and titles == partings[0]
        is_remark = is_prose or any(map(is_number, titles)) or ": " in " ".join(titles)
        if not titles or (is_comment and (unknown or is_remark)):
            continue
        if index + 1 in units:
            pairs = zip(titles, units[index + 1] + [""] * len(titles), strict=False)
            titles = [f"{title} [{unit}]" if unit else title for title, unit in pairs]
        header = Header(titles, [index, index + 1] if index + 1 in units else [index])
        if _certain(titles) and (is_parted or not is_prose):
            return header
        if not is_comment or (is_parted and not any(" " in title.split("(")[0].strip() for title in titles)):
            unknown.append(header)
    return next(iter(unknown + [Header(found, [k]) for k, found in units.items()]), Header([], []))


def _certain(titles: list[str]) -> int:
    """How many say what their column holds. A word such as `antenna` stands in any remark."""
    return sum(title_of(title).role not in ("", "number", "remark") for title in titles[:50])


def _text(lines: Lines, index: int) -> str:
    text = lines.texts[index]
    return _LABEL.sub("", text[comment.end() :].lstrip(" ")) if (comment := COMMENT.match(text)) else text


def _units(lines: Lines, index: int, width: int) -> list[str]:
    """None unless it is a row of units. Where spaces part them, the first columns are those without."""
    cells = trimmed(split(_text(lines, index)[:2000], lines.delimiter))
    bare = [cell.strip("()[]- ") for cell in cells]
    unknown = [cell for cell, unit in zip(cells, bare, strict=True) if not unit_of(unit).kind]
    if len(cells) > width or not all(re.fullmatch(r"-*|[(\[].*[)\]]", cell) for cell in unknown):
        return []
    missing = [""] * (width - len(bare))
    return missing + bare if lines.delimiter == " " else bare + missing


def _partings(lines: Lines, index: int, width: int, rows: range) -> Iterator[list[str]]:
    """The ways to part a line into titles, the likeliest first. It need not be parted as the rows are."""
    text, delimiter = _text(lines, index), lines.delimiter
    spaced = text.replace(delimiter, " ")
    words = [word.strip('",; ') for word in _WORD.findall(spaced) if word.strip(",; ")]
    cells = words if delimiter == " " else trimmed(split(text, delimiter))
    yield cells
    yield [cell for cell in cells if cell]
    if 1 < len(cells) == width - 1 and all(lines.cells(k)[0] == str(n) for n, k in enumerate(rows, 1)):
        yield ["", *cells]  # R gives its row numbers no title
    if delimiter == " " or (len(cells) < 2 and width > 1) or len(cells) > width:
        for mark in r"\s*\t\s*|\s{2,}", ",", ";":
            yield [title.strip('", ') for title in re.split(mark, text.strip())]
        yield [title.strip() for title in _ENDS_IN_UNIT.findall(spaced)]
        yield words
    if delimiter == " " and len(words) > width <= _MOST_JOINED:
        yield _joined(words, width)


def _joined(words: list[str], width: int) -> list[str]:
    """Titles of one or two words, if one way to join them gives the most roles."""
    ways = []
    for pairs in combinations(range(width), len(words) - width):
        rest = iter(words)
        ways.append([" ".join(islice(rest, 2 if k in pairs else 1)) for k in range(width)])
    best = max(map(_certain, ways), default=0)
    ways = [way for way in ways if _certain(way) == best]
    readings = {tuple(title_of(title).role.replace("number", "") for title in way) for way in ways}
    return ways[0] if best > 1 and len(readings) == 1 else []
