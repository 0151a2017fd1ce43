"""JSON and XML as tables."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fas.formats.read.layout.binary import from_variables, pick
from fas.formats.read.table import Row, Table
from fas.support.errors import InputError


def from_json(text: str, path: Path, variable: str | None, named: list[str]) -> Table | None:
    """A list of numbers, of rows or of records, or an object that holds such lists. None if it is no JSON."""
    try:
        document = json.loads(text) if text.lstrip().startswith(("[", "{")) else None
    except (ValueError, RecursionError) as error:
        if path.suffix.lower() == ".json":
            raise InputError(f"{path} is not valid JSON ({error}); correct it.") from None
        return None
    if not isinstance(document, dict):
        return None if document is None else _from_list(document, str(path))
    lists = {name: value for name, value in document.items() if isinstance(value, list)}
    arrays = {}
    for name, value in document.items():
        with suppress(ValueError, TypeError, OverflowError):
            arrays[name] = np.array(value, float)
    records = {name: value for name, value in lists.items() if value and isinstance(value[0], dict)}
    if records and variable not in arrays:
        name, chosen = pick(path, lists, variable, "variable")
        table = _from_list(chosen, f"{path}, variable {name}")
    else:
        table = from_variables(arrays, path, variable, named)
    table.comments = [
        Row(0, [f"{key}: {value}"]) for key, value in document.items() if not isinstance(value, list | dict)
    ]
    return table


def _from_list(items: list[Any], origin: str) -> Table:
    if items and all(isinstance(item, dict) for item in items):
        return _from_records(items, origin)
    rows = items if all(isinstance(item, list) for item in items) else [items]
    return Table(
        origin, [Row(k, list(map(str, row))) for k, row in enumerate(rows, 1) if row], row_word="item"
    )


def _from_records(records: list[dict[str, Any]], origin: str) -> Table:
    titles = list(dict.fromkeys(key for record in records for key in record))
    rows = [Row(k, [str(each.get(key, "")).strip() for key in titles]) for k, each in enumerate(records, 1)]
    return Table(origin, [Row(0, titles), *rows], row_word="item", named=True)


def from_xml(text: str, path: Path) -> Table:
    """Acoular's microphone geometry: a <pos> with attributes for each."""
    if "<!ENTITY" in text:
        raise InputError(f"{path} defines XML entities, which fas does not expand; write the values out.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is not valid XML ({error}); correct it.") from None
    records = [dict(each.attrib) for each in root.iter("pos") if each.attrib]
    if not records:
        raise InputError(f'{path} holds no ports; fas reads XML with a <pos x="…" y="…" z="…"/> for each.')
    return _from_records(records, str(path))
