"""What a table holds, and its two forms: with names for readers, and with keys for programs."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import pandas as pd

from fas.report.names import case_name, contender_name, with_minus_signs
from fas.study.analysis.runs import Analysis
from fas.study.analysis.statistics import p_text

_LABEL_TITLES = {"Variant": "Label", "Array": "Label", "Of": "Label", "Against": "Label against"}


class Number(NamedTuple):
    value: float
    form: str = ".2f"  # or "p" for a p-value
    bold: bool = False
    mark: str = ""

    @property
    def text(self) -> str:
        if self.form == "p" and math.isfinite(self.value):
            return p_text(self.value, "").strip(" =")
        return with_minus_signs(format(self.value, self.form)) if math.isfinite(self.value) else "–"


class Name(NamedTuple):
    key: str  # as the study and its dataset spell it
    text: str  # as the figures do
    is_file: bool = False  # of the report, which its page links


Cell = str | Name | Number


def decibels(level: float) -> str:
    return f"{Number(level).text} dB"


def text_of(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.text


def case_cell(analysis: Analysis, case: str) -> Name:
    return Name(case, case_name(analysis, case))


def contender_cell(analysis: Analysis, contender: str) -> Name:
    return Name(contender, contender_name(analysis, contender))


class Table(NamedTuple):
    name: str  # of its files
    caption: str
    note: str  # which a journal sets below the table
    header: Sequence[Cell]
    rows: Sequence[Sequence[Cell]]
    repeated: Collection[Cell] = ()  # the columns that the page leaves out, since another table has them

    @property
    def numeric(self) -> list[bool]:
        return [any(isinstance(row[k], Number) for row in self.rows) for k in range(len(self.header))]

    @property
    def description(self) -> str:
        return f"{self.caption} {self.note}".strip()

    def for_readers(self, leaving_out: Collection[Cell] = ()) -> Table:
        """Without the columns that hold no value. A case or variant that all rows share goes to the note."""
        kept, note = [], self.note
        for place, title in enumerate(self.header):
            texts = {text_of(row[place]) for row in self.rows}
            if title in ("Case", "Variant") and len(texts) == 1 < len(self.rows):
                note = f"The {str(title).lower()} is {texts.pop()}. {note}"
            elif title not in leaving_out and texts - {"–", ""}:
                kept.append(place)
        rows = [[row[place] for place in kept] for row in self.rows]
        return self._replace(note=note.strip(), header=[self.header[place] for place in kept], rows=rows)

    def for_programs(self) -> tuple[list[str], list[list[str | float]]]:
        """Its header and rows in keys and plain numbers, with NaN for a dash. The labels come last."""

        def plain(cell: Cell) -> str | float:
            if isinstance(cell, Number):
                return cell.value if math.isfinite(cell.value) else math.nan
            return cell if isinstance(cell, str) else cell.key

        labelled = {
            place: _LABEL_TITLES[title] for place, title in enumerate(self.header) if title in _LABEL_TITLES
        }
        rows = [[*map(plain, row), *(text_of(row[place]) for place in labelled)] for row in self.rows]
        return [*(str(plain(title)) for title in self.header), *labelled.values()], rows


def of_runs(
    analysis: Analysis, frame: pd.DataFrame, columns: dict[str, tuple[str, str]]
) -> tuple[list[Cell], list[list[Cell]]]:
    """A header and rows that open with the case and the contender.

    `columns` gives the others' titles and number formats. One without a format holds its cells already.
    """
    names = {
        key: frame[key].map({each: cell(analysis, each) for each in frame[key].unique()}.get)
        for key, cell in (("case", case_cell), ("contender", contender_cell), ("against", contender_cell))
        if key in frame
    }
    columns = {"case": ("Case", ""), "contender": ("Variant", "")} | columns
    forms = [form for _, form in columns.values()]
    rows = [
        [Number(value, form) if form else value for value, form in zip(row, forms, strict=True)]
        for row in frame.assign(**names)[list(columns)].itertuples(index=False)
    ]
    return [title for title, _ in columns.values()], rows
