"""The parameters of `iga` and `cga`."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from fas.model.problem import Problem
from fas.model.settings import Real, Topic, Whole, is_set, parsed_by, setting, word
from fas.search.parameters import Populations
from fas.support.errors import InputError
from fas.support.users_code import UsersFunction, is_function, load

Share = Annotated[Real, Field(ge=0, le=1)]
# For each operator that a user may write: how it is called, and the parameter of ours that it replaces.
OPERATORS = {
    "selection": (("select", "fitness", "rng"), "tournament_size"),
    "crossover": (("cross", "first", "second", "problem", "rng"), "uniform_share"),
    "mutation": (("mutate", "layout", "problem", "rng"), "mutation_fraction"),
}


def _parse_selection(value: Any) -> Any:
    if not is_function(value) and word(value) not in ("tournament", "roulette"):
        raise InputError("use tournament, roulette or module:function")
    return value if is_function(value) else word(value)


def _parse_operator(value: Any) -> Any:
    if not is_function(value) and is_set(value):
        raise InputError("write module:function, or leave it out for the paper's operator")
    return value if is_function(value) else None


Operator = Annotated[Any, parsed_by(_parse_operator, str, None)]


class Genetic(Populations):
    """The defaults are IGA's."""

    selection: Annotated[Any, parsed_by(_parse_selection, str)] = setting(
        "tournament",
        "tournament, roulette, or your own select(fitness, rng) as module:function.",
        Topic.GENETIC,
    )
    crossover: Operator = setting(
        None, "Your own cross(first, second, problem, rng), as module:function.", Topic.GENETIC
    )
    mutation: Operator = setting(
        None, "Your own mutate(layout, problem, rng), as module:function.", Topic.GENETIC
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
            "uniform_share": self.crossover is not None,
            "mutation_fraction": self.mutation is not None,
            "final_crossover_probability": not self.adaptive,
            "final_mutation_probability": not self.adaptive,
        }
        return {name: value for name, value in super().in_use().items() if not idle.get(name)}


def load_operators(genetic: Genetic, given: Mapping[str, Any], folder: Path) -> dict[str, UsersFunction]:
    """The user's own, by their keys. `given` are the parameters that the user set."""
    loaded = {}
    for key, (call, replaced) in OPERATORS.items():
        if is_function(value := getattr(genetic, key)):
            if replaced in given:
                raise InputError(f"{replaced} has no effect on your own {key}; leave it out.", replaced)
            loaded[key] = load(value, folder, key)
            loaded[key].check_call(key, *call)
    return loaded


CANONICAL = {
    "selection": "roulette",
    "adaptive": False,
    "crossover_probability": 0.6,
    "uniform_share": 0.0,
    "mutation_fraction": 0.0,
    "elites": 1,
}
