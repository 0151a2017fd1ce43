"""What a pattern file may leave unsaid: the keys beside `file` in `element`."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from fas.formats.read.options import parse_columns
from fas.model.settings import Settings, parsed_by, word
from fas.model.units import parse_frequency
from fas.support.errors import InputError

AXES = ("theta", "phi", "elevation", "frequency")
SCALES = {
    "db": "db",
    "attenuation": "attenuation",
    "power": "power",
    "field": "field",
    "real": "field",
    "imag": "field",
}


def _parse_patterns(value: object) -> tuple[int, ...]:
    parts = [] if value is None else [part.strip() for part in str(value).split("+")]
    if not all(part.isdecimal() and int(part) for part in parts):
        raise InputError("give a number from 1, or a sum of polarisations such as 1+2")
    return tuple(sorted(set(map(int, parts))))


class PatternReading(Settings):
    columns: Annotated[
        tuple[tuple[str, str], ...], parsed_by(lambda value: parse_columns(value, (*AXES, *SCALES)), str)
    ] = Field((), description="Which column is what: theta=1,phi=2 and db=, attenuation=, power= or field=.")
    frequency: Annotated[float | None, parsed_by(parse_frequency, str, float)] = Field(
        None, description="The file's frequency to use, in place of the problem's."
    )
    facing: Annotated[
        Literal["x", "y", "z", "-x", "-y", "-z"] | None,
        BeforeValidator(
            lambda value: word(value).lstrip("+").replace("−", "-") if isinstance(value, str) else value
        ),
    ] = Field(None, description="The file's axis that is to be broadside.")
    pattern: Annotated[tuple[int, ...], parsed_by(_parse_patterns, int, str)] = Field(
        (), description="Which of several patterns over the same directions, from 1; 1+2 adds their powers."
    )

    def advice(self, path: Path, **added: str) -> str:
        """The setting as a user would write it, with these keys added."""
        own = {
            "file": str(path),
            "columns": ",".join(map("=".join, self.columns)),
            "frequency": self.frequency and f"{self.frequency / 1e9:.9g}GHz",
            "facing": self.facing,
            "pattern": "+".join(map(str, self.pattern)),
        }
        written = [f"{key}: {_quoted(str(value))}" for key, value in (own | added).items() if value]
        return f"{{{', '.join(written)}}}"


def _quoted(text: str) -> str:
    if re.fullmatch(r"[-\w./]+", text):
        return text
    return json.dumps(text, ensure_ascii=False) if "'" in text else f"'{text}'"
