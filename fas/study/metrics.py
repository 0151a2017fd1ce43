"""A user's own measures of an array, which a study takes for every run."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.stored.netcdf import VARIABLES
from fas.model.keys import ProblemSettings
from fas.support.errors import InputError, brief
from fas.support.users_code import load

# What a dataset holds beside its VARIABLES and the problem's swept settings.
DATASET_NAMES = (
    "case", "variant", "seed", "x", "y", "port", "xy", "re_im", "zone", "record", "move",
    "problem", "parameters", "contender",
)  # fmt: skip
TAKEN_NAMES = frozenset([*DATASET_NAMES, *VARIABLES, *ProblemSettings.model_fields])


class Metric:
    """`given` holds its `function`, perhaps a `label`, and keywords for the function."""

    def __init__(self, name: str, given: dict[str, Any], folder: Path) -> None:
        self.name = name
        self._keywords = {key: value for key, value in given.items() if key not in ("function", "label")}
        self._function = load(given["function"], folder, "function")
        self._function.check_call("function", name, "array", **self._keywords)
        self.code = self._function.code

    def of(self, array: Any, run: str) -> float:
        """`run` names the array's run, for an error."""
        try:
            value = self._function(array, **self._keywords)
            if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf" or math.isinf(value):
                raise InputError(
                    f"{self._function.name} returned {brief(value)}; return one finite real number, or NaN "
                    "where there is none."
                )
        except InputError as error:
            raise InputError(f"metric {self.name}, on the run of {run}: {error}") from None
        return float(value)


def label_of(name: str, given: dict[str, Any]) -> str:
    return str(given.get("label") or name)


def parse_metrics(value: Any) -> dict[str, dict[str, Any]]:
    example = 'as in metrics: {spread: "mine:spread"}'
    if not isinstance(value, dict):
        raise InputError(f"give each a name and its function, {example}")
    metrics = {name: each if isinstance(each, dict) else {"function": each} for name, each in value.items()}
    folded = [str(name).lower() for name in metrics]  # files are named in lower case
    for name, given in metrics.items():
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", str(name)):
            raise InputError(f"{brief(name)} names a variable, so use up to 40 letters, digits and _")
        if name.lower() in (*TAKEN_NAMES, "psll") or folded.count(name.lower()) > 1:
            raise InputError(f"the dataset has a {name} already; choose another name")
        if not isinstance(given.get("function"), str):
            raise InputError(f"give {name} a function, {example}")
    return metrics
