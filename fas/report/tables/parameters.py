"""The table of a study's settings: those of the problem, of each named case and of each variant."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from fas.report.names import axis_title, ticks_of, typeset, value_name, variant_name
from fas.report.tables.table import Cell, Name, Table
from fas.search.registry import algorithm_name
from fas.study.analysis.runs import Analysis, label

_ALWAYS_STATED = ("grid", "size", "spacing", "corners", "mainlobe")
_MOST_CHARACTERS = 200


def parameters(analysis: Analysis) -> Iterator[Table]:
    resolved = {} if analysis.named_cases else analysis.problem(analysis.featured_case).settings
    problem = {key: _as_written(resolved[key]) for key in _ALWAYS_STATED if key in resolved}
    groups = [
        (Name("problem", "Problem"), problem | analysis.settings["problem"]),
        *((Name(name, typeset(name)), case) for name, case in analysis.named_cases.items()),
        (Name("study", "Study"), {"seeds": analysis.seeds}),
        *(
            (Name(each, variant_name(analysis, each)), _of_variant(analysis, each))
            for each in analysis.variants
        ),
    ]
    rows = [[owner, *_cells(key, value)] for owner, settings in groups for key, value in settings.items()]
    note = "Lengths are in wavelengths unless they name a unit, and angles are in degrees."
    yield Table("parameters", "The settings of the study.", note, ["Of", "Setting", "Value"], rows)


def _as_written(value: Any) -> Any:
    """A pair of lengths as 0.5x0.7, so that it does not read as a sweep."""
    return "x".join(map(label, value)) if isinstance(value, list) else value


def _of_variant(analysis: Analysis, variant: str) -> dict[str, Any]:
    """A parameter in which its contenders differ has a list of their values."""
    values: dict[str, list[Any]] = {}
    for contender in analysis.contenders_of(variant):
        for key, value in analysis.parameters(contender).items():
            if value not in values.setdefault(key, []):
                values[key].append(value)
    return {key: each if len(each) > 1 else each[0] for key, each in values.items()}


def _cells(key: str, value: Any) -> list[Cell]:
    written = label(value) if isinstance(value, str | float) else json.dumps(value)
    text = algorithm_name(value) if key == "algorithm" else value_name(value)
    written, text = (
        each if len(each) < _MOST_CHARACTERS else f"{each[:_MOST_CHARACTERS]}…" for each in (written, text)
    )
    return [Name(key, axis_title(key, ticks_of([value])[1])), Name(written, text)]
