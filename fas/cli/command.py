"""What all commands share: help that lists the options by topic, and ~ for the home folder."""

from __future__ import annotations

import re
from typing import Any

from typer.core import TyperCommand

from fas.support.atomic import user_path

_HOME = re.compile(r"^(--[\w-]+=|)(~[^/]*/)")


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """A shell leaves ~ as it is in quotes, and after the = of --out=~/a.nc."""
        return super().parse_args(
            ctx, [_HOME.sub(lambda m: f"{m[1]}{user_path(m[2])}/", each) for each in args]
        )

    def format_options(self, ctx: Any, formatter: Any) -> None:
        topics: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                general = "Arguments" if parameter.param_type_name == "argument" else "Options"
                topics.setdefault(getattr(parameter, "rich_help_panel", None) or general, []).append(record)
        for topic, records in topics.items():
            with formatter.section(topic):
                formatter.write_dl(records)
