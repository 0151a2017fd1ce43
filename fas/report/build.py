"""Writing a study's figures, tables, best layouts and pages."""

from __future__ import annotations

import base64
import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from fas.formats.stored.netcdf import read_study
from fas.formats.write.layout import Writing, write_array
from fas.pattern.warnings import found_warnings
from fas.report.figures.catalogue import figures_for
from fas.report.figures.fonts import fonts_for
from fas.report.figures.plot import Plot, slug
from fas.report.figures.showcase import showcased
from fas.report.figures.style import house_style, save
from fas.report.findings.catalogue import FAULT, Finding, chosen, findings, not_made
from fas.report.names import users_names, variant_name
from fas.report.pages.live import live_page
from fas.report.pages.render import render
from fas.report.tables.catalogue import TABLES
from fas.report.tables.latex import as_latex
from fas.report.tables.markup import as_csv, as_markdown
from fas.report.tables.table import Name, Table, of_runs
from fas.study.analysis.fronts import front_runs
from fas.study.analysis.runs import Analysis
from fas.study.drawn import REPORT_FOLDERS, files_of, fingerprint_of, report_fingerprint
from fas.study.folders import FINDINGS, OVERVIEW
from fas.support.atomic import check_folder, write_file
from fas.support.errors import WriteError

Part = TypeVar("Part")


def build_report(
    study: Path, folder: Path | None = None, svg: bool = False, is_listed: bool = False
) -> list[str]:
    """Into `folder`, or beside the dataset `study`. Returns the findings.

    One that `is_listed` links the overview of the studies, even if that is yet to be written.
    """
    analysis = Analysis(read_study(study))
    folder = folder or study.parent
    failures: dict[str, str] = {}
    endings = ["pdf", *(["svg"] if svg or analysis.settings["svg"] else [])]

    def attempt(name: str, make: Callable[[], Iterable[Part]]) -> Iterator[Part]:
        """One part's failure must not cost the others; only a file that cannot be written does."""
        try:
            yield from make()
        except WriteError:
            raise
        except Exception as error:
            failures[name] = f"{type(error).__name__}: {error}"

    for name in REPORT_FOLDERS:
        check_folder(folder / name, folder / name)
    tables = [table for make in TABLES for table in attempt(make.__name__, partial(make, analysis))]
    for table in tables:
        for ending, markup in (("csv", as_csv), ("md", as_markdown), ("tex", as_latex)):
            write_file(folder / "tables" / f"{table.name}.{ending}", markup(table))
    with house_style(names := users_names(analysis)):
        drawn = (
            attempt(make.__name__, partial(_saved, make(analysis), folder / "figures", endings))
            for make in figures_for(analysis)
        )
        figures = [figure for each in drawn for figure in each]
    layouts = list(attempt("layouts", partial(_layouts, analysis, folder / "layouts")))
    live_pages = list(attempt("live pages", partial(_live_pages, analysis, folder / "live")))
    said = list(attempt("findings", partial(findings, analysis)))
    said += [Finding(text, FAULT) for text in fonts_for(names).warnings]
    sentences, notes = chosen([*said, *not_made(failures)])
    opening = _opening_tables(analysis)
    shown = [table.for_readers(leaving_out=table.repeated) for table in tables]
    has_overview = is_listed or fingerprint_of(folder.absolute().parent / OVERVIEW.name) is not None
    page = render(
        "study.html",
        fingerprint=report_fingerprint(study),
        analysis=analysis,
        dataset=os.path.relpath(study, folder),
        findings=sentences,
        notes=[*notes, *(f"“{name}” failed with {error}" for name, error in failures.items())],
        figures=figures,
        endings=endings,
        tables=sorted(
            (table for table in shown if table.header), key=lambda table: table.name not in opening
        ),
        unshown=[table for table in shown if not table.header],
        opening=opening,
        has_overview=has_overview,
        layouts=layouts,
        live_pages=live_pages,
    )
    earlier = files_of(folder / "index.html")
    write_file(folder / "index.html", page)
    for path in set(earlier) - set(files_of(folder / "index.html")):  # only what fas wrote
        path.unlink(missing_ok=True)
    write_file(folder / FINDINGS, "".join(f"{sentence}\n" for sentence in sentences))
    return sentences


def _opening_tables(analysis: Analysis) -> dict[str, str]:
    """The tables that stand "before" or "after" the findings. A study of several cases has other news."""
    tables = dict.fromkeys(["records", "factors", "comparison", "standings"], "after")
    return tables | {"claims": "before"} if len(analysis.cases) == 1 else tables


def _saved(plots: Iterator[Plot], folder: Path, endings: list[str]) -> Iterator[dict[str, Any]]:
    for name, title, caption, figure in plots:
        image = base64.b64encode(save(figure, folder / f"{name}.png")).decode()
        for ending in endings:
            save(figure, folder / f"{name}.{ending}")
        width = figure.get_figwidth()
        yield {"name": name, "title": title, "caption": caption, "image": image, "wide": width > 4}


def _live_pages(analysis: Analysis, folder: Path) -> Iterator[dict[str, str]]:
    for each in showcased(analysis):
        name = variant_name(analysis, each.variant)
        write_file(folder / f"{each.file}.html", live_page(name, each.array, found_warnings(each.array)))
        yield {"file": f"{each.file}.html", "name": name, "which": each.which}


def _layouts(analysis: Analysis, folder: Path) -> Iterator[Table]:
    """The best of each contender, or with several cases the best of each case; and those of the front."""
    if len(analysis.cases) == 1:
        groups = analysis.of(analysis.cases[0])
    else:
        groups = {case: pd.concat(analysis.of(case).values()) for case in analysis.cases}
    files = {f"{slug(name, place)}.csv": runs for place, (name, runs) in enumerate(groups.items())}
    written = []
    for file, runs in (files | dict(iter(front_runs(analysis).groupby("file", sort=False)))).items():
        best, array = analysis.best_array(runs)
        write_array(folder / file, array, Writing())
        written.append({**best, "file": Name(f"{folder.name}/{file}", file, is_file=True)})
    columns = {"seed": ("Seed", "d"), "psll_db": ("PSLL (dB)", ".2f"), "file": ("File", "")}
    yield Table("layouts", "", "", *of_runs(analysis, pd.DataFrame(written), columns)).for_readers()
