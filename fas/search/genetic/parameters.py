"""The parameters of `iga` and `cga`."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from fas.model.problem import Problem
from fas.model.settings import ANY_CASE, Real, Topic, Whole, setting
from fas.search.parameters import Populations
from fas.support.errors import InputError

Share = Annotated[Real, Field(ge=0, le=1)]


class Genetic(Populations):
    """The defaults are IGA's."""

    selection: Annotated[Literal["tournament", "roulette"], ANY_CASE] = setting(
        "tournament", "tournament or roulette.", Topic.GENETIC
    )
    tournament_size: Whole = setting(3, "Individuals in one tournament.", Topic.GENETIC, ge=1)
    adaptive: bool = setting(
        True, "Whether both probabilities move linearly to their final values.", Topic.GENETIC
    )
    crossover_probability: Share = setting(0.9, "Chance, 0 to 1, that a pair is crossed.", Topic.GENETIC)
    final_crossover_probability: Share = setting(0.6, "That chance at the end, if adaptive.", Topic.GENETIC)
    mutation_probability: Share = setting(0.1, "Chance, 0 to 1, that a child is mutated.", Topic.GENETIC)
    final_mutation_probability: Share = setting(0.01, "That chance at the end, if adaptive.", Topic.GENETIC)
    uniform_share: Share = setting(0.5, "Share of crossovers that are uniform, not two-point.", Topic.GENETIC)
    mutation_fraction: Share = setting(
        0.05, "Share of the bits that a mutation flips; at least one.", Topic.GENETIC
    )
    elites: Whole = setting(
        5,
        "Best individuals carried into the next generation.",
        Topic.GENETIC,
        ge=0,
        phrase="the number of elites",
    )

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
