"""The result that users hold: it prints, plots and saves itself, and is read back.

matplotlib, netCDF and numba take seconds to load, so they are imported where they are used.
"""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

from fas.api.classes import Array, Problem, as_public
from fas.api.files import write_layout
from fas.api.keywords import File
from fas.formats.write.layout import ENDINGS
from fas.model.drive import taper_efficiency
from fas.model.ports.moves import Moves
from fas.pattern.description import IDLE_BITS_NOTE, describe_masks
from fas.search.registry import algorithm_name
from fas.search.result import SearchResult
from fas.support.atomic import user_path
from fas.support.errors import InputError
from fas.support.printing import aligned, fixed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_ENDINGS = (".png", ".pdf", ".svg", ".html")


class Result(SearchResult):
    """The best layout of one run, and how the run went.

    Attributes:
        array: The Array that was found, with the problem's settings. Every measure takes the Result too.
        psll_db: The layout's exact peak sidelobe level; to the first null, unless `mainlobe` was given.
        objective_db: What the search lowered: the level beyond the main lobe within which it held the beam,
            or a quiet zone's level plus its depth if that is higher. With an `envelope`, it is −margin_db.
        problem: What was asked.
        algorithm: The one that ran. With `parameters` and `seed`, it repeats the run.
        parameters: Those of the algorithm, defaults included.
        seed: That of this run; with `restarts`, the winner's.
        evaluations: The number of layouts that were scored.
        cpu_seconds: The CPU time of the search.
        history: A record array with a row for each generation or batch of steps. Its fields are step,
            evaluations, cpu_seconds, best_db, mean_db and diversity; the last two are NaN without a
            population.
    """

    problem: Problem
    array: Array

    def plot(self) -> Figure:
        """The layout beside its pattern, and the cuts through the beam."""
        from fas.api.plots import plot

        return plot(self)

    def save(self, path: File) -> None:
        """Write what the file's ending stands for.

        .nc is the whole run, which `fas.load` opens. .html is a live page, and .png, .pdf or .svg the plot.
        .csv, .mat, .tsv and .nec hold the layout; `fas.write_layout` has their options.
        """
        path = user_path(path)
        ending = path.suffix.lower()
        if ending == ".nc":
            from fas.formats.stored.netcdf import write_run

            write_run(path, self)
        elif ending in PLOT_ENDINGS:
            from fas.api.plots import write_plot
            from fas.pattern.warnings import found_warnings

            warnings = found_warnings(self.array) if ending == ".html" else []  # a picture shows none
            write_plot(path, algorithm_name(self.algorithm), self.array, warnings)
        elif ending in ENDINGS:
            write_layout(path, self)
        else:
            raise InputError(f"cannot save {path}: end it in .nc, {', '.join([*PLOT_ENDINGS, *ENDINGS])}.")

    def __repr__(self) -> str:
        from fas.pattern.bounds import bound_note
        from fas.pattern.coverage import at_its_top

        ports = "free" if self.problem.ports.is_free else f"of {self.problem.grid}"
        efficiency = taper_efficiency(at_its_top(self.array).drive.sources(self.active))
        notes = IDLE_BITS_NOTE * self.problem.has_idle_bits, bound_note(self.array, self.objective_db)
        lines = {
            "PSLL": fixed(self.psll_db, " dB"),
            **describe_masks(vars(self) | {"margin_db": self.margin_db, "ripple_db": self.ripple_db}),
            "Active ports": f"{self.active} {ports}",
            "Taper efficiency": fixed(efficiency, digits=3) if efficiency < 1 - 1e-9 else "",
            **describe_moves(self.moves),
            "Search": describe_search(self),
            "Note": textwrap.fill(" ".join(filter(None, notes))),
        }
        return aligned(lines)


class Interrupted(KeyboardInterrupt):
    """What Ctrl-C raises in `optimize` and `fewest_ports`.

    Attributes:
        result: The best so far. At a prompt or in a notebook, `sys.last_value.result` gets it afterwards.
    """

    def __init__(self, result: Result) -> None:
        level = fixed(result.psll_db, " dB")
        super().__init__(f"the best so far, at {level}, is this exception's result: sys.last_value.result")
        self.result = result


def result_of(run: SearchResult) -> Result:
    return as_public(Result, run, problem=as_public(Problem, run.problem), array=as_public(Array, run.array))


def load(path: File) -> Result:
    """Open a run that `Result.save`, `fas optimize --out` or a study stored as .nc, in any release."""
    from fas.formats.stored.contents import holds_a_study, stored_result
    from fas.formats.stored.netcdf import read_run

    path = user_path(path)
    if path.suffix.lower() != ".nc":
        raise InputError(
            f"{path} is no stored run, which ends in .nc; fas.read_layout reads a layout's file."
        )
    if holds_a_study(path):
        raise InputError(f"{path} holds a study; fas.open_study opens it, and its result() gives any run.")
    return result_of(stored_result(read_run(path)))


def describe_search(run: SearchResult) -> str:
    return f"{run.algorithm}, seed {run.seed}, {run.evaluations:,} evaluations in {run.cpu_seconds:.1f} s"


def describe_moves(moves: Moves | None) -> dict[str, str]:
    if moves is None:
        return {}
    if not moves:
        return {"Moves": "0"}
    travel = f"{fixed(moves.longest, ' λ', 3)} at most, {fixed(moves.total, ' λ', 3)} in total"
    return {"Moves": str(len(moves)), "Travel": travel}
