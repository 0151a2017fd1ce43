"""JSON and XML as listings."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fas.formats.read.binary import MAX_CELLS, check_size, opening, pick
from fas.formats.read.layout.delimited import from_lines
from fas.formats.read.layout.listing import Listing, Row, port_title, port_titles
from fas.formats.read.layout.variables import axis_titles, from_variables, is_drive, note_left_out
from fas.formats.read.options import DRIVE_ROLES
from fas.formats.read.table.cells import is_number, value_of
from fas.formats.read.table.lines import Lines
from fas.support.errors import InputError

Record = dict[str, Any]
_LONGEST_IN_A_RECORD = 3  # values of a list that belong to one element


def from_json(document: Any, path: Path, variable: str | None, wanted: dict[str, str]) -> Listing:
    """Lists of numbers, of rows or of records, or records keyed by element, at any depth."""
    if not isinstance(document, dict):
        return _from_list(document if isinstance(document, list) else [], str(path))
    leaves = dict(_leaves(document, ()))
    counts = Counter(keys[-1] for keys in leaves)
    # Each value goes by its own key, or by its dotted path where keys repeat.
    values = {keys[-1] if counts[keys[-1]] == 1 else ".".join(keys): value for keys, value in leaves.items()}
    lists = {name: value for name, value in values.items() if isinstance(value, list) and value}
    arrays = {name: array for name, value in lists.items() if (array := _as_array(value)) is not None}
    records = {name: value for name, value in lists.items() if isinstance(value[0], dict)}
    if records and variable not in arrays and not arrays.keys() & set(wanted.values()):
        name, chosen = pick(path, records if variable or len(lists) == 1 else lists, variable, "variable")
        listing = _from_list(chosen, f"{path}, variable {name}" if name else str(path))
        note_left_out(listing, [other for other in lists if other != name], [])
    else:
        listing = from_variables(arrays, path, variable, wanted)
        for name, labels in lists.items():  # such as names, or TX and RX
            if listing.is_named and name not in arrays and len(labels) == len(listing.rows):
                listing.titles.append(port_title(name))
                for row, label in zip(listing.rows, labels, strict=True):
                    row.cells.append(str(label))
    scalars = (f"{name}: {value}" for name, value in values.items() if not isinstance(value, list))
    listing.remarks = {-k: text for k, text in enumerate(scalars)}
    return listing


def _as_array(value: list[Any]) -> np.ndarray | None:
    try:
        return np.array(value, float)
    except (ValueError, TypeError, OverflowError):
        texts = list(map(str, value))  # a+bi is text
        return np.array([value_of(text).number for text in texts]) if all(map(is_number, texts)) else None


def _leaves(document: Record, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value that is no object, by the keys that lead to it. An object of elements is a list of records."""
    if elements := _elements(document):
        yield keys or ("",), list(elements.values())
    for key, value in document.items():
        if key not in elements:
            yield from _leaves(value, (*keys, key)) if isinstance(value, dict) else [((*keys, key), value)]


def _elements(document: Record) -> dict[str, Record]:
    """The records of an object that has a key for each element; else none."""
    records = {key: value for key, value in document.items() if isinstance(value, dict)}
    rows = {key: value for key, value in document.items() if isinstance(value, list)}
    if len(records) > 1 and not rows and set.intersection(*map(set, records.values())) - {"unit", "units"}:
        lists = (pair for record in records.values() for pair in record.items() if isinstance(pair[1], list))
        # A long list, or one under x, holds a value for each of many elements.
        if all(
            len(value) <= _LONGEST_IN_A_RECORD and port_title(key).role not in ("x", "y")
            for key, value in lists
        ):
            return {key: {"key": key} | record for key, record in records.items()}
    are_names = len({re.sub(r"\d", "", key) for key in rows}) == 1 or len(rows) > 3
    are_points = all(
        len(row) in (2, 3) and all(is_number(str(item)) for item in row) for row in rows.values()
    )
    if (
        len(rows) > 2
        and not records
        and are_names
        and are_points
        and not any(port_title(key).hint in ("x", "y", *DRIVE_ROLES) for key in rows)
    ):
        return {key: {"key": key, "position": row} for key, row in rows.items()}
    return {}


def _from_list(items: list[Any], origin: str) -> Listing:
    if items and all(isinstance(item, dict) for item in items):
        return _from_records([dict(_flattened(item)) for item in items], origin)
    return from_lines(
        Lines.of_cells(items if all(isinstance(item, list) for item in items) else [items], origin, "item")
    )


def _flattened(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A record's nested values as columns: position: [1, 2] gives x and y, and weight: {re: 1} weight re."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{key} ")
        elif not isinstance(value, list):
            yield (
                key if prefix and is_drive(key) and not port_title(prefix + key).role else prefix + key,
                value,
            )
        elif port_title(key).role == "position" and len(value) <= 3:
            yield from zip(axis_titles(key), value, strict=False)
        else:
            yield from (
                (f"{prefix}{key} #{k}", item) for k, item in enumerate(value[:_LONGEST_IN_A_RECORD], 1)
            )


def _from_records(records: list[Record], origin: str) -> Listing:
    keys = list(dict.fromkeys(key for record in records for key in record))
    check_size(len(keys) * len(records), MAX_CELLS, origin)
    rows = [Row(k, [str(record.get(key, "")).strip() for key in keys]) for k, record in enumerate(records, 1)]
    return Listing(origin, port_titles(keys or [""]), rows, "item", is_named=True)


def from_xml(text: str, path: Path) -> Listing:
    """Acoular's microphone geometry: a <pos> with attributes for each."""
    if "<!ENTITY" in text:
        raise InputError(f"{path} defines XML entities, which fas does not expand; write the values out.")
    with opening(path, "XML"):
        records = [
            dict(each.attrib) for each in ElementTree.fromstring(text.strip()).iter("pos") if each.attrib
        ]
    if not records:
        raise InputError(f'{path} holds no ports; fas reads XML with a <pos x="…" y="…" z="…"/> for each.')
    return _from_records(records, str(path))
