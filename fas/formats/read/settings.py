"""A problem's settings as flags and study files give them: with the names of files in place of arrays."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.design import Design
from fas.formats.read.layout.file import read_design
from fas.formats.read.options import PortReading, Reading
from fas.formats.text import stamp
from fas.model.antenna.element import names_a_pattern_file
from fas.model.antenna.network import names_a_network_file
from fas.model.keys import ProblemSettings, with_start_defaults
from fas.model.ports.grid import Grid
from fas.model.ports.settings import APERTURES, FREE_SPACING, LATTICES
from fas.model.settings import word
from fas.support.errors import InputError, suggest

_WORDS = {"ports": LATTICES, "aperture": APERTURES, "forced_on": (), "forced_off": ()}
_ALIKE = 0.02  # weights that differ this little are equal ones, rounded
_OTHER_FILES = {"element": names_a_pattern_file, "coupling": names_a_network_file}


def with_files_read(settings: Mapping[str, Any], folder: Path = Path()) -> dict[str, Any]:
    """Files are looked for in `folder`.

    A file is its name, or {file: name} with the options that read it. Such options among `settings` serve the
    first file of ports or masks.
    """
    settings = dict(settings)
    shared = {key: settings.pop(key) for key in PortReading.model_fields if key in settings}
    if equivalent_hz := PortReading(**shared).equivalent_hz:
        settings["frequency"] = equivalent_hz
    for key, is_file in _OTHER_FILES.items():
        name, options = _file_and_options(value := settings.get(key))
        if options or is_file(name):
            settings[key] = {**value, "file": _found(name, folder)} if options else _found(name, folder)  # type: ignore[dict-item]
    name, options = _file_and_options(settings.get("start"))
    if isinstance(name, str):
        # `ports` is the first file to be served.
        own = shared if word(_file_and_options(settings.get("ports"))[0]) in (None, *LATTICES) else {}
        settings = _with_start(settings, _found(name, folder), own | options)
    for key, words in _WORDS.items():
        name, options = _file_and_options(settings.get(key))
        if not isinstance(name, str) or word(name) in words or not any(map(str.isalpha, name)):
            continue
        if not (path := _found(name, folder)).exists():
            remedy = suggest(name, words) if words and not path.suffix else "check the path"
            raise InputError(f"{key} = {name!r}: there is no file {path}; {remedy}", key)
        frequency = ProblemSettings(frequency=settings.get("frequency")).frequency
        try:
            given = Reading(**{"frequency": frequency} | shared | options)
            design, shared = _read(path, stamp(path), key == "ports", given), {}
        except InputError as error:
            raise InputError(f"{key}: {error}", key) from None
        if design.weights is not None and not np.allclose(design.weights, design.weights[0], rtol=_ALIKE):
            remedy = "drop them with columns: amplitude=none,phase=none"
            raise InputError(
                f"{key}: {path} has unequal weights, but a search drives its ports alike; {remedy}.", key
            )
        if key != "ports":
            settings[key] = design.layout
            continue
        # A list's own `on` column describes one layout of the candidates, so its other ports stay.
        rules_out = (
            isinstance(design.grid, Grid) or "off" in design.source.columns or "on" in dict(given.columns)
        )
        settings[key] = design.positions if rules_out else design.grid
        settings["frequency"] = design.frequency_hz
    return settings


def _with_start(settings: dict[str, Any], path: Path, options: dict[str, Any]) -> dict[str, Any]:
    """The file's layout as `start`, and its own settings under the given ones."""
    if not path.exists():
        raise InputError(f"start: there is no file {path}; check the path.", "start")
    has_ports = any(key in settings for key in ("grid", "size", "ports"))
    frequency = ProblemSettings(frequency=settings.get("frequency")).frequency
    options = {"frequency": frequency} | options
    try:
        design = _read(path, stamp(path), has_ports, Reading(**options))
        if (
            design.source.spacing_assumed
            and settings.get("spacing")
            and word(settings["spacing"]) != FREE_SPACING
        ):
            reading = Reading(**options | {"spacing": settings["spacing"]})
            design = _read(path, stamp(path), has_ports, reading)
            settings = {key: value for key, value in settings.items() if key != "spacing" or has_ports}
    except InputError as error:
        raise InputError(f"start: {error}", "start") from None
    return with_start_defaults(settings | {"start": design})


def _file_and_options(value: Any) -> tuple[Any, dict[str, Any]]:
    if isinstance(value, Mapping) and "file" in value:
        return str(value["file"]), {key: each for key, each in value.items() if key != "file"}
    return value, {}


def _found(name: str, folder: Path) -> Path:
    return folder / name if (folder / name).exists() or not Path(name).exists() else Path(name)


@lru_cache(maxsize=16)
def _read(path: Path, _stamp: object, positions: bool, given: Reading) -> Design:
    return read_design(path, given, find_grid=not positions)
