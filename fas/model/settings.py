"""The base of every group of settings: unknown keys are refused, and errors read as sentences."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, ValidationError
from pydantic.fields import FieldInfo

from fas.support.errors import InputError, brief, suggest


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise self._explain(error, values) from None

    def changed(self, **settings: object) -> Self:
        """A copy with other values for some settings, checked afresh."""
        return type(self)(**dict(self) | settings)

    def beyond_defaults(self, *names: str) -> dict[str, object]:
        """Those of these settings that differ from their defaults."""
        fields = type(self).model_fields
        return {name: getattr(self, name) for name in names if getattr(self, name) != fields[name].default}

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


def plain_default(field: FieldInfo) -> object:
    """A setting's default as a user would pass it, such as "box" for a MainLobe."""
    is_parsed = hasattr(field.default, "_fields")
    return str(field.default) if is_parsed else field.default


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
    """A keyword as people type it: in any case, and with stray spaces."""
    return value.strip().lower() if isinstance(value, str) else value


ANY_CASE = BeforeValidator(word)
OR_NONE = BeforeValidator(
    lambda value: None if word(value) == "none" else value,
    json_schema_input_type=float | Literal["none"] | None,
)
Whole = Annotated[int, BeforeValidator(_not_a_truth_value)]
Real = Annotated[float, BeforeValidator(_not_a_truth_value)]
