"""Running a study, and taking its numbers, figures and runs into Python."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from fas.api.keywords import File
from fas.api.launch import run_apart
from fas.api.result import Result, result_of
from fas.api.warnings import warn
from fas.formats.stored.contents import as_stored_run, best_run, stored_result
from fas.formats.stored.netcdf import read_study
from fas.report.figures.catalogue import Drawing, figures_for
from fas.report.figures.fonts import fonts_for
from fas.report.figures.style import house_style, settled
from fas.report.names import users_names
from fas.report.tables.catalogue import TABLES
from fas.report.tables.markup import as_frame
from fas.report.tables.table import Table
from fas.study.analysis.runs import Analysis
from fas.study.folders import dataset_of
from fas.study.plan.config import read_studies
from fas.support.atomic import user_path
from fas.support.errors import InputError, brief, suggest
from fas.support.printing import aligned


class Study:
    """What `open_study` and `run_study` return.

    Attributes:
        dataset: Every run's figures, layout and history, with a dimension for each swept setting.
            docs/results.md lists its variables.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self.dataset: xr.Dataset = read_study(path)
        self._drawings: dict[str, Drawing] = {}

    @cached_property
    def _analysis(self) -> Analysis:
        return Analysis(self.dataset)

    @cached_property
    def _tables(self) -> dict[str, Table]:
        return {table.name: table for make in TABLES for table in make(self._analysis)}

    @property
    def table_names(self) -> list[str]:
        """Those of the files in the report's tables/ folder, such as summary."""
        return list(self._tables)

    @cached_property
    def figure_names(self) -> list[str]:
        """Those of the files in the report's figures/ folder, such as convergence."""
        self._draw(None)
        return list(self._drawings)

    def table(self, name: str) -> pd.DataFrame:
        """One of `table_names`, with its numbers unrounded. `attrs["caption"]` explains it."""
        if name not in self._tables:
            raise InputError(f"this study has no table {brief(name)}: {suggest(name, self._tables)}")
        return as_frame(self._tables[name])

    def figure(self, name: str) -> Figure:
        """One of `figure_names`, drawn afresh, so that it is yours to restyle."""
        if (figure := self._draw(name)) is None:
            raise InputError(f"this study has no figure {brief(name)}: {suggest(name, self._drawings)}")
        return figure

    def result(self, **selection: object) -> Result:
        """The best run among those selected, as in `result(variant="iga", seed=3)`.

        The keywords are the dataset's dimensions, and the values its coordinates.
        """
        return result_of(stored_result(as_stored_run(best_run(self.dataset, selection.items(), self._path))))

    def _draw(self, name: str | None) -> Figure | None:
        """A figure gets its name as it is drawn, so each one on the way is noted for the next time."""
        drawings = [self._drawings[name]] if name in self._drawings else figures_for(self._analysis)
        warn(fonts_for(names := users_names(self._analysis)).warnings)
        with house_style(names):
            for drawing in drawings:
                for plot in drawing(self._analysis):
                    self._drawings[plot.name] = drawing
                    if plot.name == name:
                        return settled(plot.figure)
        return None

    def __repr__(self) -> str:
        about, sizes = self.dataset.attrs, self.dataset.psll_db.sizes
        dimensions = ", ".join(f"{name} ({size})" for name, size in sizes.items())
        return aligned({"Study": about["name"], "Holds": about["summary"], "Dimensions": dimensions})


def open_study(path: File) -> Study:
    """Open a study's dataset of any release, such as results/paper/study.nc, or the folder that holds it."""
    path = user_path(path)
    if path.is_dir():
        path = path / "study.nc"
    if path.suffix.lower() != ".nc":
        raise InputError(
            f"{path} is neither a study's dataset nor its folder; give results/<name>/study.nc, or pass a "
            "study file to fas.run_study."
        )
    return Study(path)


def run_study(path: File, *, cores: int | None = None) -> Study:
    """Run a study file through Snakemake into ./results, as `fas study` does, and open it.

    It uses all `cores` by default. Runs that are stored already are not repeated, so an interrupted study
    goes on where it stopped.
    """
    if cores is not None and (type(cores) is not int or cores < 1):
        raise InputError(f"cores = {brief(cores)}: give a whole number from 1, or leave it out to use all.")
    studies = read_studies([user_path(path)], {})
    if len(studies) > 1:
        raise InputError(
            f"{path} lists {len(studies)} studies; pass the file of one, such as {studies[0].path}."
        )
    run_apart(user_path(path), cores)
    return Study(dataset_of(studies[0].settings.name).resolve())
