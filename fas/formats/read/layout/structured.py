"""JSON and XML as listings."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fas.formats.read.binary import MAX_CELLS, check_size, opening, pick
from fas.formats.read.layout.delimited import from_lines
from fas.formats.read.layout.listing import Listing, port_title, port_titles
from fas.formats.read.layout.variables import axis_titles, from_variables, is_drive, note_left_out
from fas.formats.read.table.cells import is_number, value_of
from fas.formats.read.table.lines import Lines
from fas.support.errors import InputError

Record = dict[str, Any]
_KEYED = "elements"  # the name of those that are keyed at the top
_LONGEST_IN_A_RECORD = 3  # values of a list that belong to one element


def from_json(document: Any, path: Path, variable: str | None, wanted: dict[str, str]) -> Listing:
    """Lists of numbers, of rows or of records, or records keyed by element, at any depth."""
    if not isinstance(document, dict):
        return _from_list(document, str(path))
    leaves = dict(_leaves(document, ()))
    counts = Counter(keys[-1] for keys in leaves)
    # Each value goes by its own key, or by its dotted path where keys repeat.
    values = {keys[-1] if counts[keys[-1]] == 1 else ".".join(keys): value for keys, value in leaves.items()}
    lists = {name: value for name, value in values.items() if isinstance(value, list) and value}
    if any(_is_a_layout(key, value) for key, value in document.items()):  # then nested lists are about it
        asked = {*document, _KEYED, variable, *wanted.values()}
        lists = {name: value for name, value in lists.items() if name in asked or is_drive(name)}
    records = [name for name, value in lists.items() if isinstance(value[0], dict)]
    if records and variable in (None, *records) and not lists.keys() & set(wanted.values()):
        name, chosen = pick(path, lists, variable, "variable")
        listing = _from_list(chosen, f"{path}, variable {name}")
        note_left_out(listing, [other for other in lists if other != name], [])
    else:
        listing = from_variables(
            {name: _as_array(each) for name, each in lists.items()}, path, variable, wanted
        )
    scalars = [f"{name}: {value}" for name, value in values.items() if not isinstance(value, list)]
    listing.remarks = dict(enumerate(scalars, -len(scalars)))
    return listing


def _is_a_layout(key: str, value: object) -> bool:
    """Rows, records, a flat mask or named coordinates."""
    if not isinstance(value, list) or len(value) < 2 or is_drive(key):
        return False
    is_mask = all(item in (0, 1) for item in value)
    return isinstance(value[0], list | dict) or is_mask or port_title(key).role in ("x", "y", "position")


def _as_array(items: list[Any]) -> np.ndarray:
    """Of text, such as names or TX and RX, unless all are numbers."""
    try:
        return np.array(items, float)
    except (ValueError, TypeError, OverflowError):
        texts = list(map(str, items))
        are_complex = all(map(is_number, texts))
        return np.array([value_of(text).number for text in texts]) if are_complex else np.array(texts, object)


def _leaves(document: Record, keys: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Each value that is no object, by the keys that lead to it. Keyed elements become a list of records."""
    nested = {key: value for key, value in document.items() if isinstance(value, dict | list)}
    records = {key: each if isinstance(each, dict) else {"position": each} for key, each in nested.items()}
    if are_elements := _are_elements(records):
        yield keys or (_KEYED,), [{"key": key} | record for key, record in records.items()]
    for key, value in document.items():
        if not (are_elements and key in nested):
            yield from _leaves(value, (*keys, key)) if isinstance(value, dict) else [((*keys, key), value)]


def _are_elements(records: dict[str, Record]) -> bool:
    """Whether each key is an element's name, and no title. A long list has a value for many elements."""
    lists = (value for record in records.values() for value in record.values() if isinstance(value, list))
    are_short = all(len(each) <= _LONGEST_IN_A_RECORD and _as_array(each).ndim < 2 for each in lists)
    shared = set.intersection(*map(set, records.values())) if len(records) > 1 else set()
    are_titles = any(port_title(key).role not in ("", "number") for key in list(records)[:5])
    return bool(are_short and shared - {"unit", "units"} and not are_titles)


def _from_list(items: list[Any], origin: str) -> Listing:
    if items and all(isinstance(item, dict) for item in items):
        return _from_records([dict(_flattened(item)) for item in items], origin)
    rows = items if all(isinstance(item, list) for item in items) else [items]
    return from_lines(Lines.of_cells(rows, origin, "item"))


def _flattened(record: Record, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """A record's nested values as columns: position: [1, 2] gives x and y, and weight: {re: 1} weight re."""
    for key, value in record.items():
        name = key if prefix and is_drive(key) and not port_title(prefix + key).role else prefix + key
        if isinstance(value, dict):
            yield from _flattened(value, f"{key} ")
        elif not isinstance(value, list):
            yield name, value
        elif port_title(key).role == "position" and len(value) <= _LONGEST_IN_A_RECORD:
            yield from zip(axis_titles(key), value, strict=False)
        else:
            yield from ((f"{name} #{k}", item) for k, item in enumerate(value[:_LONGEST_IN_A_RECORD], 1))


def _from_records(records: list[Record], origin: str) -> Listing:
    keys = list(dict.fromkeys(key for record in records for key in record)) or [""]
    check_size(len(keys) * len(records), MAX_CELLS, origin)
    cells = np.array([[str(record.get(key, "")).strip() for key in keys] for record in records], object)
    return Listing(origin, cells, port_titles(keys), "item", shape=(-1, 1))


def from_xml(text: str, path: Path) -> Listing:
    """Acoular's microphone geometry: a <pos> with attributes for each."""
    if "<!ENTITY" in text:
        raise InputError(f"{path} defines XML entities, which fas does not expand; write the values out.")
    with opening(path, "XML"):
        records = [each.attrib for each in ElementTree.fromstring(text.strip()).iter("pos") if each.attrib]
    if not records:
        raise InputError(f'{path} holds no ports; fas reads XML with a <pos x="…" y="…" z="…"/> for each.')
    return _from_records(records, str(path))
