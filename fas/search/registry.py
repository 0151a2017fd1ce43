"""The algorithms by name. A new one is a module with a `search` function, and a line here."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from fas.model.problem import Problem
from fas.model.settings import word
from fas.search.custom.parameters import check
from fas.search.exhaustive.parameters import Exhaustive
from fas.search.fourier.parameters import Fourier
from fas.search.genetic.parameters import CANONICAL, Genetic, load_operators
from fas.search.parameters import Parameters, Populations, Steps
from fas.search.swarm.parameters import Swarm, check_niapy
from fas.support.errors import InputError, brief, suggest
from fas.support.users_code import UsersFunction, is_function, load


class Algorithm(NamedTuple):
    module: str  # has search(problem, objective, budget, rng, parameters), and is imported only to run
    parameters: type[Parameters]
    defaults: Mapping[str, Any] = {}
    keywords: Mapping[str, Any] = {}


DEFAULT, FIT = "auto", "weights"
_ROUTES, _SWARM = "fas.search.routes", "fas.search.swarm.search"
ALGORITHMS = {
    DEFAULT: Algorithm(_ROUTES, Steps),
    "tabu": Algorithm(_ROUTES, Steps),
    "descent": Algorithm(_ROUTES, Steps),
    FIT: Algorithm("fas.search.weights.search", Steps),
    "iga": Algorithm("fas.search.genetic.search", Genetic),
    "cga": Algorithm("fas.search.genetic.search", Genetic, CANONICAL),
    "ift": Algorithm("fas.search.fourier.search", Fourier),
    "gwo": Algorithm(_SWARM, Swarm, keywords={"name": "GreyWolfOptimizer"}),
    "cuckoo": Algorithm(_SWARM, Swarm, keywords={"name": "CuckooSearch"}),
    "chicken": Algorithm("fas.search.swarm.chicken", Swarm),
    "pso": Algorithm(_SWARM, Swarm, keywords={"name": "ParticleSwarmAlgorithm"}),
    "random": Algorithm("fas.search.sampling", Populations),
    "exhaustive": Algorithm("fas.search.exhaustive.search", Exhaustive),
}
PARAMETERS = [algorithm.parameters for algorithm in ALGORITHMS.values()]


@dataclass(frozen=True)
class Method:
    """An algorithm with checked parameters."""

    name: str
    module: str
    parameters: Parameters
    keywords: Mapping[str, Any] = field(default_factory=dict)  # further arguments of the module's `search`

    @property
    def users_functions(self) -> list[UsersFunction]:
        return [each for each in self.keywords.values() if isinstance(each, UsersFunction)]

    @property
    def chooses_drive(self) -> bool:
        """If not, its ports get their best drive afterwards."""
        return self.name in (DEFAULT, FIT)

    def check(self, problem: Problem) -> None:
        """Refuse, before any work, a problem that the algorithm cannot take."""
        ports = problem.ports
        if ports.are_kept:
            return
        if self.name == FIT:
            key, fault = "algorithm", "keeps the ports of a start, so it needs start with moves: 0"
        elif problem.region.coverage and self.name != DEFAULT:
            key, fault = "coverage", "chooses ports for equal weights, so it does not support coverage"
        elif problem.region.coverage and ports.is_free and ports.is_limited:
            raise InputError("coverage with free ports takes moves: 0, or neither moves nor travel.", "moves")
        elif self.name == "descent" and not ports.is_free:
            key, fault = "algorithm", "moves ports freely, so it needs size with spacing: free, not a grid"
        elif self.name not in (DEFAULT, "descent") and ports.is_free:
            key, fault = "spacing", "chooses among the ports of a grid, so it does not support spacing: free"
        elif ports.has_start and not isinstance(self.parameters, Steps):
            key, fault = "start", "cannot go on from a layout, so it does not support start, moves or travel"
        else:
            self.parameters.check(problem)
            return
        raise InputError(f"{self.name} {fault}; use {DEFAULT}.", key)

    def on(self, problem: Problem) -> Method:
        """The method that does the work on this problem. A result names it, so that it can be repeated."""
        if problem.ports.are_kept:
            return choose(FIT, {"steps": self.parameters.phase_steps, "seconds": self.parameters.seconds})
        name = self.name
        has_drive = problem.drive.is_chosen or (problem.rounds_each_beam and not problem.region.scan)
        if self.module == _ROUTES and not (self.chooses_drive and has_drive):
            name = "descent" if problem.ports.is_free else "tabu"
        return replace(self, name=name, parameters=self.parameters.on(problem))

    def load(self) -> Callable[..., None]:
        return partial(import_module(self.module).search, **self.keywords)


def choose(algorithm: Any, parameters: Mapping[str, Any], folder: Path = Path()) -> Method:
    """`algorithm` is a name, a function, or `module:function` with the module in `folder` or importable.

    `niapy:Name` is any algorithm of NiaPy.
    """
    if isinstance(algorithm, str) and algorithm.lower().startswith("niapy:"):
        name, given = check_niapy(algorithm.partition(":")[2], parameters)
        return Method(f"niapy:{name}", _SWARM, given, {"name": name})
    if is_function(algorithm):
        own = load(algorithm, folder, "algorithm")
        return Method(own.name, "fas.search.custom.search", check(own, parameters), {"algorithm": own})
    method = built_in(algorithm, parameters)
    if isinstance(method.parameters, Genetic):
        return replace(method, keywords=load_operators(method.parameters, parameters, folder))
    return method


def built_in(algorithm: Any, parameters: Mapping[str, Any]) -> Method:
    """Without loading any operator, so that opening a stored result runs none of a user's code."""
    algorithm = word(algorithm)
    if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
        remedy = suggest(algorithm, [*ALGORITHMS, "module:function", "niapy:Name"])
        raise InputError(f"algorithm = {brief(algorithm)} is unknown: {remedy}", "algorithm")
    module, model, defaults, fixed = ALGORITHMS[algorithm]
    try:
        return Method(algorithm, module, model(**{**defaults, **parameters}), fixed)
    except InputError as error:
        raise InputError(f"for {algorithm}, {error}", error.key) from None


def algorithm_name(name: str) -> str:
    """As a figure prints it: IGA, Tabu. Other names stay as they are."""
    if name not in ALGORITHMS:
        return name
    return name.upper() if len(name) == 3 else name.capitalize()
