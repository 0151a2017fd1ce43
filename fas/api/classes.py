"""`Problem` and `Array` as users make them. Their files are read here, and the contents handed down."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar, Unpack

from fas.api.keywords import ArrayKeywords, ArrayOrLayout, GridOrProblem, ProblemKeywords, spelt_out
from fas.formats.read.settings import with_antenna_files, with_layout_files
from fas.model.antenna.antenna import Antenna
from fas.model.keys import PatternSettings, ProblemSettings
from fas.model.ports.grid import Geometry, Grid, Ports, as_layouts
from fas.model.problem import Problem as BaseProblem
from fas.model.region import Region
from fas.pattern.array import Array as BaseArray
from fas.pattern.array import array_of
from fas.pattern.given import GivenWeights, with_settings
from fas.search.result import SearchResult
from fas.support.errors import InputError, brief

Public = TypeVar("Public")
_PLAIN = Region(), Antenna()
takes_array_keywords = spelt_out(ArrayKeywords, GivenWeights, PatternSettings)


@spelt_out(ProblemKeywords, ProblemSettings)
class Problem(BaseProblem):
    """Switch on `active` ports of `grid` so that the peak sidelobe level is lowest.

    `grid` is a Grid, Ports, or text such as "50x50". The keywords are those of a study file. In place of a
    layout's file, `start` takes an Array or a Result, `ports` takes Ports, and the others a boolean mask.
    With `spacing="free"`, give `size` and no `grid`; a result's `problem` has the ports that were found.
    An impossible request raises InputError.

    >>> Problem(Grid(50, 50), active=300, scan=30).active
    300
    """

    def __init__(
        self,
        grid: Geometry | str | int | tuple[int, int] | None = None,
        active: int | None = None,
        **settings: Unpack[ProblemKeywords],
    ) -> None:
        given = with_layout_files({"grid": grid, "active": active, **settings})
        super().__init__(**with_antenna_files(given))


@takes_array_keywords
class Array(BaseArray):
    """One array as it is driven: its ports, which of them are on, their weights, antenna and region.

    `layout` holds 1 for each active port of `grid`. If `grid` is a Problem, its settings replace the defaults
    below. `layout` may also be an Array or a Result, with no `grid`; the keywords then replace its settings.
    Every measure, `plot` and `write_layout` takes these same arguments.

    >>> array = Array([[1, 0], [1, 1]], Grid(2, 2), beams=(30, 0))
    >>> array.positions.shape, Array(array, beams=(10, 90)).beam
    ((3, 2), (10.0, 90.0))

    Attributes:
        layout: True for each active port of `grid`.
        grid: All of its ports, a Grid or Ports.
        notes: What was assumed or left out when it was read from a file.
    """

    def __init__(self, layout: ArrayOrLayout, grid: GridOrProblem = None, **settings: Unpack[ArrayKeywords]):
        vars(self).update(vars(as_array(layout, grid, settings)))


def as_array(layout: ArrayOrLayout, grid: GridOrProblem, settings: Mapping[str, Any]) -> BaseArray:
    """From the arguments of `Array`. It is a new one, since users may edit a layout between two calls."""
    if isinstance(layout, BaseArray | SearchResult):
        if grid is not None:
            raise InputError("an Array or a Result has its own ports; leave out grid, and name any setting.")
        array = layout if isinstance(layout, BaseArray) else layout.array
        if not settings:
            return array.replaced()
    else:
        mask = as_layouts(layout, ports := ports_of(grid)).copy()
        if mask.shape != ports.shape:
            raise InputError("this takes one layout, not a stack; loop over the stack.")
        if isinstance(grid, BaseProblem) and settings.get("weights") is None:
            _check_is_equally_driven(grid)
        array = array_of(mask, grid) if isinstance(grid, BaseProblem) else BaseArray(mask, ports, *_PLAIN)
        if not settings and array.has_equal_currents and not array.phase_bits:  # nothing to check or round
            return array
    return with_settings(array, with_antenna_files(settings, array.antenna))


def _check_is_equally_driven(problem: BaseProblem) -> None:
    if problem.drive.is_chosen or problem.plain_drive.weights is not None:
        raise InputError(
            "this problem's ports have weights, which a bare layout lacks; pass the result alone, as in "
            "fas.psll(result), or give weights.",
            "weights",
        )


def ports_of(grid: GridOrProblem) -> Geometry:
    if grid is None:
        raise InputError("a bare layout needs its grid: pass fas.Grid(nx, ny) after it, or pass a fas.Array.")
    if not isinstance(grid, Grid | Ports | BaseProblem):
        raise InputError(f"{brief(grid)} is no grid; pass fas.Grid(nx, ny), fas.Ports(xy) or a fas.Problem.")
    return grid.grid if isinstance(grid, BaseProblem) else grid


def as_public(kind: type[Public], value: object, **attributes: object) -> Public:
    """What a lower layer made, as an instance of its public class."""
    public = object.__new__(kind)
    vars(public).update(vars(value), **attributes)
    return public
