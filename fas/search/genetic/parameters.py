"""The parameters of `iga` and `cga`."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fas.model.problem import Problem
from fas.model.settings import ANY_CASE, Real, Whole
from fas.search.parameters import Populations
from fas.support.errors import InputError

Share = Annotated[Real, Field(ge=0, le=1)]


class Genetic(Populations):
    """The defaults are IGA's."""

    selection: Annotated[Literal["tournament", "roulette"], ANY_CASE] = Field(
        "tournament", description="tournament or roulette."
    )
    tournament_size: Whole = Field(3, ge=1, description="Individuals in one tournament.")
    adaptive: bool = Field(
        True, description="Whether both probabilities move linearly to their final values."
    )
    crossover_probability: Share = Field(0.9, description="Chance, 0 to 1, that a pair is crossed.")
    final_crossover_probability: Share = Field(0.6, description="That chance at the end, if adaptive.")
    mutation_probability: Share = Field(0.1, description="Chance, 0 to 1, that a child is mutated.")
    final_mutation_probability: Share = Field(0.01, description="That chance at the end, if adaptive.")
    uniform_share: Share = Field(0.5, description="Share of crossovers that are uniform, not two-point.")
    mutation_fraction: Share = Field(
        0.05, description="Share of the bits that a mutation flips; at least one."
    )
    elites: Whole = Field(5, ge=0, description="Best individuals carried into the next generation.")

    @model_validator(mode="after")
    def _fit_population(self) -> Self:
        for name in ("elites", "tournament_size"):
            if self.in_use().get(name, 0) > self.population:
                raise InputError(
                    f"{name} = {getattr(self, name)} exceeds population = {self.population}; lower {name}.",
                    name,
                )
        return self

    def work(self, problem: Problem) -> float:
        """Under tournaments a population soon repeats its layouts, which are not scored again."""
        return super().work(problem) * (0.4 if self.selection == "tournament" else 1)

    def in_use(self) -> dict[str, Any]:
        idle = {
            "tournament_size": self.selection != "tournament",
            "final_crossover_probability": not self.adaptive,
            "final_mutation_probability": not self.adaptive,
        }
        return {name: value for name, value in super().in_use().items() if not idle.get(name)}


CANONICAL = {
    "selection": "roulette",
    "adaptive": False,
    "crossover_probability": 0.6,
    "uniform_share": 0.0,
    "mutation_fraction": 0.0,
    "elites": 1,
}
