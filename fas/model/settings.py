"""How a setting is defined, once, and the base of every group of them. Errors read as sentences."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, ValidationError
from pydantic.fields import FieldInfo

from fas.support.errors import InputError, brief, suggest


class Topic(StrEnum):
    """The sections of a command's help, in their order."""

    WRITING = "Writing"
    PORTS = "Ports"
    START = "Starting from a layout"
    DRIVE = "Drive"
    BEAM = "Beam and sidelobes"
    ANTENNA = "Elements and coupling"
    ERRORS = "Failures and errors"
    SEARCH = "Search"
    POPULATIONS = "Genetic, swarm and random searches"
    GENETIC = "cga and iga"
    FOURIER = "ift"
    READING = "Reading a file"


def _as_json(value: Any) -> Any:
    if hasattr(value, "as_setting"):
        return value.as_setting()
    return [_as_json(each) for each in value] if isinstance(value, tuple) else value


@dataclass(frozen=True)
class About:
    """What flags, stored results and reports need to know of a setting. Words left out follow its name."""

    topic: Topic
    title: str = ""  # of a figure's axis
    unit: str = ""
    phrase: str = ""  # within a sentence; by default "the" and the title
    prefix: str | None = None  # before a value, as in "M = 60"
    is_list: bool = False  # whether one value is a list already, so that a list does not sweep it
    is_always_stored: bool = False  # and not only where it differs from the default
    stored_as: Callable[[Any], Any] = _as_json


def setting(default: Any, description: str, topic: Topic, **details: Any) -> Any:
    """A pydantic field. The `details` are those of `About`, and pydantic's bounds."""
    bounds = {name: details.pop(name) for name in ("ge", "gt", "le", "lt") if name in details}
    field = Field(default, description=description, **bounds)
    field.metadata.append(About(topic, **details))
    return field


def about(field: FieldInfo) -> About:
    return next(each for each in field.metadata if isinstance(each, About))


def fields_of(*models: type[BaseModel]) -> dict[str, FieldInfo]:
    """By topic. Of two with one name, the first model's stands."""
    fields = ChainMap(*(model.model_fields for model in models))
    names = dict.fromkeys(name for model in models for name in model.model_fields)
    in_order = sorted(names, key=lambda name: list(Topic).index(about(fields[name]).topic))
    return {name: fields[name] for name in in_order}


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise self._explain(error, values) from None

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> tuple[Self, dict[str, Any]]:
        """Its own settings among these, and the others."""
        own = {name: value for name, value in values.items() if name in cls.model_fields}
        return cls(**own), {name: value for name, value in values.items() if name not in own}

    def changed(self, **settings: object) -> Self:
        """A copy with other values for some settings, checked afresh."""
        return type(self)(**dict(self) | settings)

    def as_settings(self, leaving_out: Collection[str] = ()) -> dict[str, Any]:
        """In one spelling that JSON can hold. Most settings stand only where they differ from the default."""
        fields = type(self).model_fields
        return {
            name: about(fields[name]).stored_as(value)
            for name, value in self
            if name not in leaving_out
            and (about(fields[name]).is_always_stored or value != fields[name].default)
        }

    @classmethod
    def _explain(cls, error: ValidationError, values: dict[str, Any]) -> InputError:
        # A misspelt key also leaves the right one missing; the misspelling is the cause.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        cause = first.get("ctx", {}).get("error")
        if not first["loc"]:
            return cause if isinstance(cause, InputError) else InputError(str(cause or first["msg"]))
        key = str(first["loc"][0])
        if first["type"] == "extra_forbidden":
            return InputError(f"unknown key '{key}': {suggest(key, cls.model_fields)}", key)
        meaning = cls.model_fields[key].description
        if first["type"] == "missing":
            return InputError(f"'{key}' is missing; add it. {meaning}", key)
        reason = str(cause) if cause else f"{first['msg'].replace('Input should', 'it must')}. {meaning}"
        return InputError(f"{key} = {brief(values.get(key))}: {reason}", key)


def parsed_by(parser: Callable[[Any], Any], *written_as: Any) -> PlainValidator:
    """Validate with `parser`; `written_as` are the types that the JSON schema allows."""
    union = written_as[0]
    for each in written_as[1:]:
        union = union | each
    return PlainValidator(parser, json_schema_input_type=union)


def _not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        raise InputError("give a number, not true or false")
    return value.item() if isinstance(value, np.generic) else value


def word(value: Any) -> Any:
    """A keyword as people type it: in any case, and with stray spaces. An array becomes a list, for ==."""
    if isinstance(value, np.ndarray):
        return value.tolist()
    return value.strip().lower() if isinstance(value, str) else value


def is_set(value: Any) -> bool:
    return word(value) not in (None, "none")


ANY_CASE = BeforeValidator(word)
OR_NONE = BeforeValidator(
    lambda value: None if word(value) == "none" else value,
    json_schema_input_type=float | Literal["none"] | None,
)
Whole = Annotated[int, BeforeValidator(_not_a_truth_value)]
Real = Annotated[float, BeforeValidator(_not_a_truth_value)]
