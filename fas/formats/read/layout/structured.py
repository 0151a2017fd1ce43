"""JSON and XML as tables."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fas.formats.read.layout.binary import pick
from fas.formats.read.layout.headings import heading
from fas.formats.read.layout.variables import from_variables, is_drive, note_left_out
from fas.formats.read.options import DRIVE_ROLES
from fas.formats.read.table import Row, Table, is_number, to_complex
from fas.support.errors import InputError

Document = dict[str, Any]
_LONGEST_IN_A_RECORD = 3  # values of a list that become columns
Keys = tuple[str, ...]  # the way to a value through nested objects


def from_json(text: str, path: Path, variable: str | None, wanted: dict[str, str]) -> Table | None:
    """Lists of numbers, of rows or of records, or records keyed by element, at any depth. None if no JSON."""
    is_named_json = path.suffix.lower() == ".json"
    if not text.lstrip().startswith(("[", "{")) and not (is_named_json and "{" in text):
        return None
    try:
        document = json.loads(text)
        if isinstance(document, dict):
            return _from_object(document, path, variable, wanted)
        return _from_list(document if isinstance(document, list) else [], str(path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        if is_named_json:
            raise InputError(f"{path} is not valid JSON ({error}); correct it.") from None
        return None


def _from_object(document: Document, path: Path, variable: str | None, wanted: dict[str, str]) -> Table:
    items = _keyed_items(document)
    values = document if items else _named_values(document, variable, wanted)
    arrays = {name: array for name, value in values.items() if (array := _as_array(value)) is not None}
    lists = {name: value for name, value in values.items() if isinstance(value, list) and value}
    if items and variable is None and not arrays.keys() & set(wanted.values()):
        table = _from_list(items, str(path))
    elif variable not in arrays and any(_holds_records(value) for value in lists.values()):
        name, chosen = pick(path, lists, variable, "variable")
        table = _from_list(chosen, f"{path}, variable {name}")
        note_left_out(table, [other for other in lists if other != name])
    else:
        table = from_variables(arrays, path, variable, wanted)
        for name, labels in lists.items():  # such as names, or TX and RX
            if table.named and name not in arrays and len(labels) == len(table.rows) - 1:
                for row, label in zip(table.rows, [name, *labels], strict=True):
                    row.cells.append(str(label))
    scalars = {name: value for name, value in values.items() if not isinstance(value, list | dict)}
    table.comments = [Row(0, [f"{name}: {value}"]) for name, value in scalars.items()]
    return table


def _holds_records(items: list[Any]) -> bool:
    return isinstance(items[0], dict | _KeyedRow)


def _as_array(value: object) -> np.ndarray | None:
    try:
        return np.array(value, float)
    except (ValueError, TypeError, OverflowError):
        if isinstance(value, list) and all(is_number(str(item)) for item in value):  # a+bi as text
            return np.array([to_complex(str(item)) for item in value])
        return None


def _leaves(document: Document, keys: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    for key, value in document.items():
        if not isinstance(value, dict):
            yield (*keys, key), value
        elif items := _keyed_items(value):
            yield (*keys, key), items
        else:
            yield from _leaves(value, (*keys, key))


def _named_values(document: Document, variable: str | None, wanted: dict[str, str]) -> Document:
    """Each value under its own key, or under its dotted path where keys repeat.

    Beside a layout at the top, a nested value is a comment, unless it is named like a drive or asked for.
    """
    leaves = dict(_leaves(document))
    counts = Counter(keys[-1] for keys in leaves)
    has_top_layout = any(_may_be_a_layout(key, value) for key, value in document.items())
    values = {}
    for keys, value in leaves.items():
        name = keys[-1] if counts[keys[-1]] == 1 else ".".join(keys)
        is_telling = isinstance(value, list) and (is_drive(name) or name in (variable, *wanted.values()))
        if len(keys) == 1 or is_telling or not has_top_layout:
            values[name] = value
    return values


def _may_be_a_layout(key: str, value: object) -> bool:
    """Rows, records, a flat mask or named coordinates."""
    if not isinstance(value, list) or len(value) < 2 or is_drive(key):
        return False
    is_mask = all(item in (0, 1) for item in value)
    return isinstance(value[0], list | dict) or is_mask or heading(key).role in ("x", "y", "position")


class _KeyedRow(list[Any]):
    """An element's key, then its numbers."""


def _keyed_items(document: Document) -> list[Any]:
    """The records or rows of an object that has one for each element; else none."""
    records = {key: value for key, value in document.items() if isinstance(value, dict)}
    rows = {key: value for key, value in document.items() if isinstance(value, list)}
    if len(records) > 1 and not rows:
        shared = set.intersection(*map(set, records.values()))
        lists = [
            (key, value)
            for each in records.values()
            for key, value in each.items()
            if isinstance(value, list)
        ]
        # A long list, or one under x, holds a value for each of many elements.
        is_element = all(len(value) <= 3 and heading(key).role not in ("x", "y") for key, value in lists)
        if shared - {"unit", "units"} and is_element:
            return [{"key": key} | record for key, record in records.items()]
    are_names = len({re.sub(r"\d", "", key) for key in rows}) == 1 or len(rows) > 3
    is_row = all(
        len(row) in (2, 3) and _as_array(row) is not None and np.ndim(row) == 1 for row in rows.values()
    )
    if len(rows) > 2 and not records and are_names and is_row and not any(heading(key).hint for key in rows):
        return [_KeyedRow([f"'{key}'", *row]) for key, row in rows.items()]
    return []


def _from_list(items: list[Any], origin: str) -> Table:
    if items and all(isinstance(item, dict) for item in items):
        return _from_records([dict(_flattened(item)) for item in items], origin)
    rows = items if all(isinstance(item, list) for item in items) else [items]
    return Table(
        origin, [Row(k, list(map(str, row))) for k, row in enumerate(rows, 1) if row], row_word="item"
    )


def _flattened(record: Document, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A record's nested values as columns: position: [1, 2] gives x and y, and weight: {re: 1} weight re."""
    for key, value in record.items():
        found = heading(key)
        if isinstance(value, dict):
            yield from _flattened(value, f"{key} ")
        elif not isinstance(value, list):
            is_plain = found.role in DRIVE_ROLES and heading(prefix + key).role != found.role
            yield key if is_plain else prefix + key, value
        elif found.role == "position" and len(value) <= 3:
            yield from zip(
                (f"{axis} ({found.unit})" if found.unit else axis for axis in "xyz"), value, strict=False
            )
        else:
            yield from (
                (f"{prefix}{key} #{k}", item) for k, item in enumerate(value[:_LONGEST_IN_A_RECORD], 1)
            )


def _from_records(records: list[Document], origin: str) -> Table:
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
