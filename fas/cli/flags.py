"""Flags made from the settings models, so that a setting is defined once."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from fas.formats.text import parse_yaml, plain
from fas.model.keys import LIST_VALUED

Command = TypeVar("Command", bound=Callable[..., None])


_TOPICS = {
    "Ports": "grid size spacing active fill at_most ports aperture corners forced_on forced_off symmetry "
    "min_distance",
    "Starting from a layout": "start moves travel",
    "Drive": "amplitudes amplitude_range_db phases phase_bits min_efficiency",
    "Beam and sidelobes": "mainlobe beamwidth beams scan bandwidth field_of_view cuts quiet_zones",
    "Elements and coupling": "element dipole_length dipole_radius ground coupling source_ohms frequency",
}
_TOPIC_OF = {name: topic for topic, names in _TOPICS.items() for name in names.split()}
_WRITTEN = {
    "amplitudes": "equal",
    "beams": "0,0",
    "element": "isotropic",
    "coupling": "none",
    "ground": "none",
    "min_distance": "0",
}


def with_flags(
    *groups: tuple[str, type[BaseModel]], defaults: Mapping[str, str] = {}
) -> Callable[[Command], Command]:
    """Give a command, which takes `**flags`, an option for every field of these (topic, model).

    A model without a topic is sorted into those of the problem's settings. `defaults` replace its own in the
    help.
    """

    def decorate(command: Command) -> Command:
        signature = inspect.signature(command, eval_str=True)
        own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
        added: dict[str, inspect.Parameter] = {}
        for topic, model in groups:
            fields = model.model_fields
            for name in fields if topic else sorted(fields, key=list(_TOPIC_OF).index):
                default = defaults.get(name, _WRITTEN.get(name, _written(fields[name].default)))
                added.setdefault(name, _option(name, fields[name], topic or _TOPIC_OF[name], default))
        parameters = [*own, *added.values()]
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def _written(default: Any) -> str:
    if default in (None, ()):
        return ""
    return f"{default:g}" if isinstance(default, float) else str(default).lower()


def _option(name: str, field: FieldInfo, topic: str, default: str) -> inspect.Parameter:
    flag, kind = "--" + name.replace("_", "-"), list[str] if name in LIST_VALUED else str
    text = f"{field.description}  [default: {default}]" if default else field.description
    if field.annotation is bool:
        option, kind = typer.Option(None, f"{flag}/--no-{flag[2:]}", help=text, rich_help_panel=topic), bool  # type: ignore[assignment]
    else:
        option = typer.Option(None, flag, help=text, metavar="VALUE", rich_help_panel=topic)
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option, annotation=kind | None)


def given(flags: Mapping[str, Any], *models: type[BaseModel]) -> dict[str, Any]:
    """The flags of these models that the user set."""
    names = {name for model in models for name in model.model_fields}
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
