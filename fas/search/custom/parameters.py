"""Users' own algorithms: `search(problem, objective, rng, **parameters)` returns a layout."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

from pydantic import ConfigDict

from fas.search.parameters import Parameters
from fas.support.errors import InputError, suggest
from fas.support.users_code import UsersFunction


class Custom(Parameters):
    model_config = ConfigDict(extra="allow")


def check(algorithm: UsersFunction, parameters: Mapping[str, Any]) -> Custom:
    given, signature = Custom(**parameters), inspect.signature(algorithm.function)
    own = given.model_extra or {}
    if not any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
        for key in own.keys() - (known := list(signature.parameters)[3:]):
            raise InputError(f"unknown key '{key}': {suggest(key, [*known, 'seconds'])}", key)
    algorithm.check_call("algorithm", "search", "problem", "objective", "rng", **own)
    return given
