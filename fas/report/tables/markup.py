"""A table as CSV, Markdown and LaTeX. Whatever a cell says stays text in each."""

from __future__ import annotations

import csv
import io
import math
import re
import unicodedata
from typing import NamedTuple

import pandas as pd

from fas.report.names import with_minus_signs
from fas.study.analysis.statistics import p_text

_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    **{mark: "{" + mark + "}" for mark in "[]*"},  # after \\ they would be read as its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r'\texttt{"}',
    "−": "$-$",
    "–": "--",
    "×": r"$\times$",
    "°": r"$^\circ$",
    "…": r"\dots{}",
    "†": r"$\dagger$",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi _ pi rho _ "
    "sigma tau upsilon phi chi psi omega"
)
_LATEX |= {chr(0x3B1 + k): f"$\\{name}$" for k, name in enumerate(_GREEK.split()) if name != "_"}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_LONG_TABLE = 45  # rows; a longer table is cut into several, since a float cannot break across pages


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


def decibels(level: float) -> str:
    return f"{Number(level).text} dB"


Cell = str | Number


class Table(NamedTuple):
    name: str
    caption: str
    header: list[str]
    rows: list[list[Cell]]

    @property
    def numeric(self) -> list[bool]:
        return [any(isinstance(row[k], Number) for row in self.rows) for k in range(len(self.header))]


def table_of_runs(name: str, caption: str, frame: pd.DataFrame, columns: dict[str, tuple[str, str]]) -> Table:
    """Each row opens with its case and contender. `columns` gives the others' titles and number formats."""
    columns = {"case": ("Case", ""), "contender": ("Variant", "")} | columns
    forms = [form for _, form in columns.values()]
    rows = [
        [Number(value, form) if form else value for value, form in zip(row, forms, strict=True)]
        for row in frame[list(columns)].itertuples(index=False)
    ]
    return Table(name, caption, [title for title, _ in columns.values()], rows)


def as_frame(table: Table) -> pd.DataFrame:
    """A cell that prints as a dash is NaN."""
    rows = [[cell if isinstance(cell, str) else cell.value for cell in row] for row in table.rows]
    frame = pd.DataFrame(rows, columns=table.header).replace([math.inf, -math.inf], math.nan)
    frame.attrs["caption"] = table.caption
    return frame


def as_csv(table: Table) -> str:
    """Numbers in full; bold and marks are left out, since other tables give them as values."""

    def field(cell: Cell) -> str:
        if isinstance(cell, Number):
            return f"{cell.value:.10g}" if math.isfinite(cell.value) else ""
        is_formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not re.fullmatch(
            r"[-+][\d.]+%?", cell
        )
        return f"'{cell}" if is_formula else cell

    csv.writer(text := io.StringIO(), lineterminator="\n").writerows(
        [map(field, table.header), *(map(field, row) for row in table.rows)]
    )
    return text.getvalue()


def as_markdown(table: Table) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text).replace("&", "&amp;").replace("<", "&lt;")

    def field(cell: Cell) -> str:
        if isinstance(cell, str):
            return escaped(cell)
        return (f"**{cell.text}**" if cell.bold else cell.text) + escaped(cell.mark)

    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    lines = [list(map(field, table.header)), rule, *(list(map(field, row)) for row in table.rows)]
    return escaped(table.caption) + "\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def as_latex(table: Table) -> str:
    """Floats that need only the booktabs package."""

    def field(cell: Cell) -> str:
        if isinstance(cell, str):
            return latex_text(cell)
        text = latex_text(cell.text)
        return (rf"\textbf{{\boldmath {text}}}" if cell.bold else text) + (
            rf"\rlap{{\textsuperscript{{{latex_text(cell.mark)}}}}}" if cell.mark else ""
        )

    def heading(text: str) -> str:
        words = text.split()
        half = min(
            range(len(words) + 1), key=lambda k: max(len(" ".join(words[:k])), len(" ".join(words[k:])))
        )
        parts = [" ".join(words[:half]), " ".join(words[half:])] if len(text) > 9 else [text]
        return r"\shortstack{" + r"\\".join(latex_text(part) for part in parts if part) + "}"

    lengths = [[len(c if isinstance(c, str) else c.text) for c in row] for row in table.rows]
    widths = [max(len(title) / 2, *column) for title, *column in zip(table.header, *lengths, strict=True)]
    kind = "table*" if sum(widths) + 3 * len(widths) > 62 else "table"
    columns = "".join(
        "r" if numeric else "p{0.36\\linewidth}" if width > 55 else "l"
        for numeric, width in zip(table.numeric, widths, strict=True)
    )
    floats = []
    for start in range(0, max(len(table.rows), 1), _LONG_TABLE):
        caption = latex_text(table.caption) + " (continued)" * (start > 0)
        label = rf"\label{{tab:{table.name}}}" * (start == 0)
        body = "".join(
            " & ".join(map(field, row)) + " \\\\\n" for row in table.rows[start : start + _LONG_TABLE]
        )
        floats.append(
            f"\\begin{{{kind}}}\n\\caption{{{caption}}}{label}\n\\centering\\footnotesize\n"
            f"\\setlength{{\\tabcolsep}}{{4pt}}\n\\begin{{tabular}}{{{columns}}}\n\\toprule\n"
            f"{' & '.join(map(heading, table.header))} \\\\\n\\midrule\n{body}"
            f"\\bottomrule\n\\end{{tabular}}\n\\end{{{kind}}}\n"
        )
    return "\\clearpage\n".join(floats)


def latex_text(text: str) -> str:
    """ASCII that plain pdflatex sets; a character it has no glyph for shows as its code point."""

    def character(each: str) -> str:
        if each in _LATEX or each.isascii():
            return _LATEX.get(each, each)
        letter, *accents = list(unicodedata.normalize("NFD", each))
        if letter.isascii() and len(accents) == 1 and accents[0] in _ACCENTS:
            return f"\\{_ACCENTS[accents[0]]}{{{letter}}}"
        return f"(U+{ord(each):04X})"

    return "".join(map(character, with_minus_signs(text)))
