"""The Python types of the public keywords, and what shows them to `help()` and to editors.

All else about a setting stands on its pydantic field. A type checker cannot read keywords off a model, so
their types stand here, and a test keeps the two lists of names alike.
"""

from __future__ import annotations

import inspect
import textwrap
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypedDict, TypeVar

from numpy.typing import ArrayLike
from pydantic import BaseModel

from fas.model.ports.grid import Geometry, Lengths
from fas.model.problem import Problem
from fas.model.region import DEFAULT_MAINLOBE
from fas.model.settings import fields_of
from fas.pattern.array import Array
from fas.search.result import SearchResult
from fas.support.users_code import Function

File = str | PathLike[str]
ArrayOrLayout = Array | SearchResult | ArrayLike
GridOrProblem = Geometry | Problem | None  # of a layout; an Array and a Result have their own
Public = TypeVar("Public", bound=Callable[..., Any])
_DOC_WIDTH = 100


class PatternKeywords(TypedDict, total=False):
    dipole_length: float | str
    dipole_radius: float | str
    ground: float | str | None
    source_ohms: float
    frequency: float | str | None
    mainlobe: str | float | Sequence[float] | Mapping[str, object] | None
    beams: ArrayLike
    scan: float
    bandwidth: float | str
    steering: Literal["delay", "phase"] | None
    field_of_view: float
    cuts: bool
    quiet_zones: Mapping[str, object] | Sequence[Mapping[str, object]]
    envelope: ArrayLike | File | None
    coverage: Mapping[str, object] | None
    phase_bits: int | None
    amplitude_step_db: float | None
    subarray: str | tuple[int, int] | None
    element: File | float | Mapping[str, object] | None
    coupling: File | Mapping[str, object] | None


class ArrayKeywords(PatternKeywords, total=False):
    weights: ArrayLike | None


class ProblemKeywords(PatternKeywords, total=False):
    size: Lengths | None
    spacing: Lengths | None
    fill: float | str | None
    at_most: bool
    ports: Geometry | ArrayLike | File
    aperture: ArrayLike | File
    corners: bool
    forced_on: ArrayLike | File
    forced_off: ArrayLike | File
    symmetry: Literal["none", "point", "quadrant"]
    min_distance: float | str | None
    beamwidth: float | str | Sequence[float] | None
    start: ArrayOrLayout | File | Mapping[str, object] | None
    moves: int | None
    travel: float | str | None
    amplitudes: Literal["equal", "free", "kept"] | None
    amplitude_range_db: float | None
    phases: Literal["steered", "free"]
    min_efficiency: float


class SearchKeywords(TypedDict, total=False):
    seed: int
    restarts: int
    seconds: float | None
    steps: int
    population: int
    generations: int
    selection: str | Function
    crossover: str | Function | None
    mutation: str | Function | None
    tournament_size: int
    adaptive: bool
    crossover_probability: float
    final_crossover_probability: float
    mutation_probability: float
    final_mutation_probability: float
    uniform_share: float
    mutation_fraction: float
    elites: int
    trials: int
    iterations: int
    start_fill: float
    clip_db: float | None
    max_layouts: int


class ToleranceKeywords(ArrayKeywords, total=False):
    failures: float
    phase_error: float
    amplitude_error: float
    position_error: float | str
    target_db: float | None
    trials: int
    seed: int


class ReadingKeywords(TypedDict, total=False):
    unit: str | None
    wavelength: str | None
    columns: str | Mapping[str, str | int] | None
    sheet: str | None
    variable: str | None
    frequency: float | str | None
    spacing: Lengths | None
    grid: str | tuple[int, int] | None
    repeats: Literal["refuse", "add"] | None
    mimo: Literal["virtual", "tx", "rx", "all"] | None
    select: str | None


class WritingKeywords(ArrayKeywords, total=False):
    format: Literal["mask", "coordinates", "mat", "cst", "hfss", "feko", "nec", "codebook"] | None
    unit: str | None
    beam: ArrayLike | None


def spelt_out(keywords: type, *models: type[BaseModel]) -> Callable[[Public], Public]:
    """For a function or class that takes `**Unpack[keywords]`: list them in its signature and docstring."""
    types = {name: hint.__forward_arg__ for name, hint in keywords.__annotations__.items()}
    fields = {name: field for name, field in fields_of(*models).items() if name in types}

    def decorate(public: Public) -> Public:
        function: Any = public.__init__ if inspect.isclass(public) else public
        signature = inspect.signature(function)
        *parameters, further = signature.parameters.values()
        lines = [inspect.cleandoc(public.__doc__ or ""), "", "Keyword Args:"]
        for name, field in fields.items():
            kind = inspect.Parameter.KEYWORD_ONLY
            default = None if field.default is DEFAULT_MAINLOBE else field.default
            parameters.append(inspect.Parameter(name, kind, default=default, annotation=types[name]))
            entry = f"{name}: {field.description}"
            lines += textwrap.wrap(entry, _DOC_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)
        if not further.annotation.startswith("Unpack"):  # it takes other keywords too
            parameters.append(further)
        function.__signature__ = signature.replace(parameters=parameters)
        public.__doc__ = "\n".join(lines)
        return public

    return decorate
