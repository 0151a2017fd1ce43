"""The JSON schema of a study file, made from the models, so that editors complete and check keys."""

from __future__ import annotations

import json
from typing import Any

from pydantic import BaseModel

from fas.formats.read.options import PortReading
from fas.model.keys import ProblemSettings
from fas.search.parameters import Parameters
from fas.search.registry import ALGORITHMS
from fas.study.plan.config import Published, StudySettings

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def study_schema() -> str:
    properties = _properties(StudySettings) | _sweepable(ProblemSettings) | _properties(PortReading)
    case = _properties(ProblemSettings) | _properties(PortReading) | _properties(Published)
    properties["cases"]["additionalProperties"] = _closed(case)
    function = {"type": "string", "pattern": ":"}
    with_keywords = {"type": "object", "properties": {"function": function}, "required": ["function"]}
    properties["metrics"]["additionalProperties"] = {"anyOf": [function, with_keywords]}
    label = {"label": {"type": "string", "description": "The variant's name in figures."}}
    kinds = [
        _closed({"algorithm": {"const": name}} | label | _sweepable(model))
        for name, (_, model, *_) in ALGORITHMS.items()
    ]
    own_module = {"algorithm": function} | _sweepable(Parameters)
    kinds += [
        {"type": "object", "properties": own_module, "required": ["algorithm"]},
        {"type": ["string", "null"]},
    ]
    properties["variants"]["anyOf"][0]["additionalProperties"] = {"anyOf": kinds}
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "fas study",
        **_closed(properties),
    }
    return json.dumps(schema | {"required": ["variants"]}, indent=1, ensure_ascii=False) + "\n"


def _closed(properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _properties(model: type[BaseModel]) -> dict[str, Any]:
    return {key: _tidy(value) for key, value in model.model_json_schema()["properties"].items()}


def _tidy(node: Any) -> Any:
    """Without pydantic's titles and internal defaults, and with bounds under their JSON names."""
    if isinstance(node, dict):
        return {
            _BOUNDS.get(key, key): _tidy(each)
            for key, each in node.items()
            if key not in ("title", "default")
        }
    return [_tidy(each) for each in node] if isinstance(node, list) else node


def _sweepable(model: type[BaseModel]) -> dict[str, Any]:
    return {
        key: {"description": one.pop("description"), "anyOf": [one, {"type": "array", "items": one}]}
        for key, one in _properties(model).items()
    }


if __name__ == "__main__":
    print(study_schema(), end="")
