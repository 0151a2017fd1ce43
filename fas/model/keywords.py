"""The types that Python accepts for a problem's settings, and what shows them to `help()` and to editors.

A setting's default, limits and description stand in its `Settings` model alone. A type checker cannot read
keywords off a model, so their types stand here, and a test keeps the two lists of names alike.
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
from fas.model.ports.start import BringsSettings
from fas.model.settings import plain_default

File = str | PathLike[str]
Public = TypeVar("Public", bound=Callable[..., Any])
_DOC_WIDTH = 100


class WireKeywords(TypedDict, total=False):
    dipole_length: float | str
    dipole_radius: float | str
    ground: float | str | None
    source_ohms: float
    frequency: float | str | None


class PatternKeywords(WireKeywords, total=False):
    mainlobe: str | float | Sequence[float] | Mapping[str, object]
    beams: ArrayLike
    scan: float
    bandwidth: float
    field_of_view: float
    cuts: bool
    quiet_zones: Mapping[str, object] | Sequence[Mapping[str, object]]
    phase_bits: int | None
    element: File | float | Mapping[str, object] | None
    coupling: File | Mapping[str, object] | None


class ProblemKeywords(PatternKeywords, total=False):
    size: Lengths | None
    spacing: Lengths | None
    fill: float | str | None
    at_most: bool
    ports: Geometry | ArrayLike
    aperture: ArrayLike
    corners: bool
    forced_on: ArrayLike
    forced_off: ArrayLike
    symmetry: Literal["none", "point", "quadrant"]
    min_distance: float | str
    beamwidth: float | str | Sequence[float] | None
    start: BringsSettings | ArrayLike | Mapping[str, object] | None
    moves: int | None
    travel: float | str | None
    amplitudes: Literal["equal", "free", "kept"] | None
    amplitude_range_db: float | None
    phases: Literal["steered", "free"]
    min_efficiency: float


def spelt_out(keywords: type, *models: type[BaseModel]) -> Callable[[Public], Public]:
    """For a function or class that takes `**Unpack[keywords]`: list them in its signature and docstring.

    They come in the order of the `models` that define them.
    """
    types = {name: hint.__forward_arg__ for name, hint in keywords.__annotations__.items()}
    fields = {}
    for model in models:
        for name, field in model.model_fields.items():
            if name in types and name not in fields:
                fields[name] = field

    def decorate(public: Public) -> Public:
        function: Any = public.__init__ if inspect.isclass(public) else public
        signature = inspect.signature(function)
        *parameters, further = signature.parameters.values()
        lines = [inspect.cleandoc(public.__doc__ or ""), "", "Keyword Args:"]
        for name, field in fields.items():
            kind, default = inspect.Parameter.KEYWORD_ONLY, plain_default(field)
            parameters.append(inspect.Parameter(name, kind, default=default, annotation=types[name]))
            entry = f"{name}: {field.description}"
            lines += textwrap.wrap(entry, _DOC_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)
        if not further.annotation.startswith("Unpack"):  # it takes other keywords too
            parameters.append(further)
        function.__signature__ = signature.replace(parameters=parameters)
        public.__doc__ = "\n".join(lines)
        return public

    return decorate
