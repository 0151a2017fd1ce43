"""The parameters of the swarm algorithms."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import ConfigDict, PrivateAttr

from fas.model.numpy_types import Floats
from fas.model.problem import Problem
from fas.model.settings import Topic, Whole, setting
from fas.search.parameters import Populations
from fas.search.swarm.niapy_loop import BudgetSpent, keyword_defaults, minimise, niapy_class
from fas.support.errors import InputError, brief, suggest

_TRIAL_GENERATIONS = 5
_MOST_KEYS = 100_000_000


class Swarm(Populations):
    bytes_a_gene = 8

    population: Whole = setting(100, "Layouts in a generation.", Topic.POPULATIONS, ge=5, le=100_000)

    def check(self, problem: Problem) -> None:
        if self.population * len(problem.grid.positions) > _MOST_KEYS:
            raise InputError(
                f"population × ports is past {_MOST_KEYS:,}; lower the population.", "population"
            )

    def work(self, problem: Problem) -> float:
        return 8 * super().work(problem)


class AnySwarm(Swarm):
    """Further keys go to NiaPy's class."""

    model_config = ConfigDict(extra="allow")

    _name: str = PrivateAttr("")
    _tried_lengths: set[int] = PrivateAttr(default_factory=set)

    def check(self, problem: Problem) -> None:
        super().check(problem)
        length = len(problem.grid.positions)
        if length not in self._tried_lengths:
            self._try_out(length)
            self._tried_lengths.add(length)

    def _try_out(self, length: int) -> None:
        """NiaPy checks no value until it uses it, so a few generations run on a parabola."""
        left = self.population * min(self.generations + 1, _TRIAL_GENERATIONS)

        def parabola(keys: Floats) -> float:
            nonlocal left
            left -= 1
            if left < 0:
                raise BudgetSpent
            return float(np.square(keys - 0.3).mean()) - 10  # below 0, as levels are

        keywords, rng = self.model_extra or {}, np.random.default_rng(0)
        with np.errstate(all="ignore"):
            minimise(
                self._name, keywords, self.population, self.generations, parabola, length, rng, lambda _: None
            )


def check_niapy(name: str, parameters: Mapping[str, Any]) -> tuple[str, AnySwarm]:
    """NiaPy itself takes any keyword, so a misspelt one is caught here."""
    found, given = niapy_class(name), AnySwarm(**parameters)
    defaults = keyword_defaults(found)
    for key, value in (given.model_extra or {}).items():
        if key not in defaults:
            remedy = suggest(key, sorted({*defaults, *Swarm.model_fields}))
            raise InputError(f"for niapy:{name}, unknown key '{key}': {remedy}", key)
        if _holds_functions(defaults[key]) and not _holds_functions(value):
            raise InputError(
                f"for niapy:{name}, {key} = {brief(value)}: NiaPy needs a Python function here, which a "
                "study file or a flag cannot give; leave it out, or pass the function to fas.optimize.",
                key,
            )
    given._name = found.__name__
    return found.__name__, given


def _holds_functions(value: Any) -> bool:
    return all(map(callable, value)) if isinstance(value, list | tuple) and value else callable(value)
