"""Prints docs/commands.md from the commands' own help. `make commands` runs it."""

import inspect
import re
from typing import Any

from typer.main import get_command

from fas.cli import COMMANDS, make_app

OPENING = """# Commands

This page lists every command and option of `fas`, as `fas COMMAND --help` does; `make commands` writes it
from that help. A setting's flag is its name in [a study file](../config/README.md), with hyphens. Bad input
exits with status 2.
"""


def escaped(text: str) -> str:
    """With its flags as code, so that their hyphens stay."""
    text = re.sub(r"([\\*<\[\]])", r"\\\1", " ".join(text.split()))
    return re.sub(r"--\w[\w-]*", r"`\g<0>`", text)


def item(parameter: Any) -> str:
    is_argument = parameter.param_type_name == "argument"
    names = [parameter.name.upper()] if is_argument else [*parameter.opts, *parameter.secondary_opts]
    default = f" [default: {parameter.default}]" if parameter.default else ""
    text = f"{parameter.help}{default}{' [required]' if parameter.required else ''}"
    return f"- {', '.join(f'`{name}`' for name in names)}: {escaped(text)}\n"


def section(name: str) -> str:
    command: Any = get_command(make_app(name)).commands[name]  # type: ignore[attr-defined]
    about, _, example = inspect.cleandoc(command.help).partition("Example: ")
    parts = [f"## fas {name}\n", f"{escaped(about)}\n", f"```sh\n{example}\n```\n" if example else ""]
    topics: dict[str, list[str]] = {}
    for parameter in command.params:
        topics.setdefault(parameter.rich_help_panel or "Options", []).append(item(parameter))
    parts += [f"### {topic}\n\n{''.join(items)}" for topic, items in topics.items()]
    return "\n".join(filter(None, parts))


def page() -> str:
    return "\n".join([OPENING, *(section(name) for name, summary in COMMANDS.items() if summary)])


if __name__ == "__main__":
    print(page(), end="")
