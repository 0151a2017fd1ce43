"""The types of the other public keywords; see model/keywords.py."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal, TypedDict

from fas.model.keywords import PatternKeywords, WireKeywords
from fas.model.ports.grid import Lengths


class SearchKeywords(TypedDict, total=False):
    seconds: float | None
    steps: int
    population: int
    generations: int
    selection: Literal["tournament", "roulette"]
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


class ToleranceKeywords(PatternKeywords, total=False):
    failures: float
    phase_error: float
    amplitude_error: float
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


class WritingKeywords(WireKeywords, total=False):
    format: Literal["mask", "coordinates", "mat", "cst", "hfss", "feko", "nec"] | None
    unit: str | None
    beam: Sequence[float] | str | None
