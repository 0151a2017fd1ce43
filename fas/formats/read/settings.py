"""Reading the files that settings name, so that the model gets their contents."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from fas.formats.read.options import PortReading, Reading
from fas.formats.start_defaults import with_start_defaults
from fas.formats.text import stamp
from fas.model.antenna.antenna import Antenna
from fas.model.antenna.element import names_a_pattern_file
from fas.model.antenna.network import Network
from fas.model.drive import Quantisation
from fas.model.keys import ProblemSettings
from fas.model.ports.grid import Grid
from fas.model.ports.settings import APERTURES, FREE_SPACING, LATTICES
from fas.model.settings import is_set, word
from fas.pattern.array import Array, Source
from fas.pattern.given import with_settings
from fas.support.atomic import user_path
from fas.support.errors import InputError, suggest

_WORDS = {"ports": LATTICES, "aperture": APERTURES, "forced_on": (), "forced_off": ()}
_ALIKE = 0.02  # weights that differ this little are equal ones, rounded


def with_antenna_files(
    settings: Mapping[str, Any], own: Antenna | None = None, folder: Path = Path()
) -> dict[str, Any]:
    """With the files of `envelope`, `element` and `coupling` read; at the band of `settings`, or of `own`."""
    settings = dict(settings)
    envelope, options = _file_and_options(settings.get("envelope"))
    if _names_an_envelope(envelope) and not options:
        from fas.formats.read.envelope import read_envelope

        settings["envelope"] = read_envelope(_found(envelope, folder))
    element, options = _file_and_options(settings.get("element"))
    coupling, coupling_options = _file_and_options(settings.get("coupling"))
    if coupling_options:
        raise InputError("coupling takes the name of its file, and no options.", "coupling")
    has_pattern = options or names_a_pattern_file(element)
    has_network = isinstance(coupling, str) and Path(coupling).suffix
    if not has_pattern and not has_network:
        return settings
    from fas.formats.read.element.file import read_element
    from fas.formats.read.network.file import read_network

    known = dict(own or {}) | settings
    band = Antenna(**{name: known[name] for name in ("frequency", "bandwidth") if name in known})
    if has_network:
        settings["coupling"] = read_network(_found(coupling, folder), band.frequency, band.frequency_ratios)
    if has_pattern:
        network = settings.get("coupling", known.get("coupling"))
        frequency = band.frequency or (
            float(network.frequencies_hz[0]) if isinstance(network, Network) else None
        )
        settings["element"] = read_element(_found(element, folder), options, frequency)
    return settings


def with_layout_files(settings: Mapping[str, Any], folder: Path = Path()) -> dict[str, Any]:
    """With the files of the start, the ports and the masks read, and the settings that the start brings.

    A file is its name, or {file: name} with the options that read it. Such options among `settings` serve the
    first file of ports or masks.
    """
    settings = dict(settings)
    shared = {key: settings.pop(key) for key in PortReading.model_fields if key in settings}
    if equivalent_hz := PortReading(**shared).equivalent_hz:
        settings["frequency"] = equivalent_hz
    name, options = _file_and_options(settings.get("start"))
    if isinstance(name, str):
        # `ports` is the first file to be served.
        own = shared if word(_file_and_options(settings.get("ports"))[0]) in (None, *LATTICES) else {}
        settings = _with_start(settings, _found(name, folder), own | options)
    given, settings = settings, with_start_defaults(settings)
    start = getattr(given.get("start"), "array", given.get("start"))  # of a result
    is_rounded = any(is_set(given.get(key)) for key in Quantisation.model_fields)
    if isinstance(start, Array) and is_rounded and not is_set(settings.get("coverage")):
        from fas.formats.start_limits import eased_limits  # it loads numba

        settings |= eased_limits(start, with_antenna_files(given, start.antenna, folder), settings)
    for key, words in _WORDS.items():
        name, options = _file_and_options(settings.get(key))
        if not _may_name_a_file(name) or word(name) in words:
            continue
        if not (path := _found(name, folder)).exists():
            remedy = suggest(name, words) if words and not path.suffix else "check the path"
            raise InputError(f"{key} = {name!r}: there is no file {path}; {remedy}", key)
        frequency = ProblemSettings(frequency=settings.get("frequency")).frequency
        try:
            reading, shared = Reading(**{"frequency": frequency} | shared | options), {}
            settings |= (
                _candidates(path, reading)
                if key == "ports"
                else {key: _read_chosen(path, stamp(path), reading)}
            )
        except InputError as error:
            raise InputError(f"{key}: {error}", key) from None
    return settings


def named_files(settings: Mapping[str, Any], folder: Path = Path()) -> dict[str, Path]:
    """By their keys."""
    names = {
        key: _file_and_options(settings.get(key))[0]
        for key in ("start", *_WORDS, "envelope", "element", "coupling")
    }
    paths = {key: _found(name, folder) for key, name in names.items() if _may_name_a_file(name)}
    return {key: path for key, path in paths.items() if path.is_file()}


def _may_name_a_file(value: Any) -> bool:
    """Text without a letter lists ports, as 0,3;7,2 does."""
    return isinstance(value, str) and any(map(str.isalpha, value))


def _names_an_envelope(value: Any) -> bool:
    """Its points, as in 5,-20, begin with a number and a comma."""
    return _may_name_a_file(value) and is_set(value) and not re.match(r"[-+\d.\s]+[,;]", value)


def _candidates(path: Path, given: Reading) -> dict[str, Any]:
    array = _read(path, stamp(path), True, given)
    if array.weights is not None and not np.allclose(array.weights, array.weights[0], rtol=_ALIKE):
        remedy = "drop them with columns: amplitude=none,phase=none"
        raise InputError(f"{path} has unequal weights, but a search drives its ports alike; {remedy}.")
    # A list's own `on` column describes one layout of the candidates, so its other ports stay.
    source = array.source or Source()
    rules_out = (
        isinstance(array.grid, Grid)
        or source.carried
        or "off" in source.columns
        or "on" in dict(given.columns)
    )
    return {"ports": array.positions if rules_out else array.grid, "frequency": array.frequency_hz}


def _with_start(settings: dict[str, Any], path: Path, options: dict[str, Any]) -> dict[str, Any]:
    """With the file's array as `start`."""
    if not path.exists():
        raise InputError(f"start: there is no file {path}; check the path.", "start")
    has_ports = any(settings.get(key) is not None for key in ("grid", "size", "ports"))
    frequency = ProblemSettings(frequency=settings.get("frequency")).frequency
    options = {"frequency": frequency} | options
    try:
        array = _read(path, stamp(path), has_ports, Reading(**options))
        if array.source and array.source.spacing_assumed and is_set(settings.get("subarray")):
            array = with_settings(array, {"subarray": settings["subarray"]})  # which widens that pitch
        if (
            array.source
            and array.source.kind == "mask"
            and "spacing" not in options
            and settings.get("spacing")
            and word(settings["spacing"]) != FREE_SPACING
        ):
            reading = Reading(**options | {"spacing": settings["spacing"]})
            array = _read(path, stamp(path), has_ports, reading)
            settings = {key: value for key, value in settings.items() if key != "spacing" or has_ports}
    except InputError as error:
        raise InputError(f"start: {error}", "start") from None
    return settings | {"start": array}


def _file_and_options(value: Any) -> tuple[Any, dict[str, Any]]:
    if isinstance(value, Mapping) and "file" in value:
        return str(value["file"]), {key: each for key, each in value.items() if key != "file"}
    return os.fspath(value) if isinstance(value, os.PathLike) else value, {}


def _found(name: str, folder: Path) -> Path:
    path = user_path(name)
    return folder / path if (folder / path).exists() or not path.exists() else path


@lru_cache(maxsize=16)
def _read(path: Path, _stamp: object, positions: bool, given: Reading) -> Array:
    from fas.formats.read.layout.file import read_array

    return read_array(path, given, find_grid=not positions)


@lru_cache(maxsize=16)
def _read_chosen(path: Path, _stamp: object, given: Reading) -> object:
    from fas.formats.read.layout.file import read_chosen_ports

    return read_chosen_ports(path, given)
