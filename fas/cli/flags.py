"""Flags made from the settings models, so that a setting is defined once."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from fas.formats.text import parse_yaml, plain
from fas.model.settings import about, fields_of

Command = TypeVar("Command", bound=Callable[..., None])


def with_flags(*models: type[BaseModel]) -> Callable[[Command], Command]:
    """Give a command, which takes `**flags`, an option for every field of these models."""

    def decorate(command: Command) -> Command:
        signature = inspect.signature(command, eval_str=True)
        own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
        parameters = [*own, *(_option(name, field) for name, field in fields_of(*models).items())]
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def _option(name: str, field: FieldInfo) -> inspect.Parameter:
    flag, topic, default = "--" + name.replace("_", "-"), about(field).topic, field.default
    text = field.description
    if default not in (None, ()) and not about(field).is_list and "default" not in str(text):
        text = f"{text}  [default: {f'{default:g}' if isinstance(default, float) else str(default).lower()}]"
    kind: Any = list[str] if about(field).is_list else str
    if field.annotation is bool:
        option, kind = typer.Option(None, f"{flag}/--no-{flag[2:]}", help=text, rich_help_panel=topic), bool
    else:
        option = typer.Option(None, flag, help=text, metavar="VALUE", rich_help_panel=topic)
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option, annotation=kind | None)


def given(flags: Mapping[str, Any], *models: type[BaseModel]) -> dict[str, Any]:
    """The flags of these models that the user set."""
    names = fields_of(*models)
    return {
        name: _value(name, value)
        for name, value in flags.items()
        if name in names and value not in (None, [])
    }


def _value(name: str, value: Any) -> Any:
    if isinstance(value, list):  # a repeated flag adds up
        parts = [_value(name, each) for each in value]
        if len(parts) == 1:
            return parts[0]
        return ";".join(value) if all(isinstance(part, str) for part in parts) else parts
    if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
        return plain(parse_yaml(value, "--" + name.replace("_", "-")))
    return value
