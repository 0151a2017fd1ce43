"""A Touchstone file, version 1 or 2, as single-ended S-parameters at real reference resistances.

scikit-rf reads the file, once it is corrected for where it departs from the specification:

- It reads the option line by position, though its fields may be left out or stand in any order.
- It multiplies version 1's Y, H and G by the reference, which is right only for Z.
- It gives the modes of a mixed-mode file as if they were ports.
- It refuses [Begin Information], and takes any comment that starts "Port impedance" for HFSS's list of them.
- It transposes a two-port's triangle before it fills in the other half.
- It misses noise data that start at the last frequency, and never ends on too short a [Reference].
"""

from __future__ import annotations

import io
import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fas.formats.text import MAX_SOLVER_BYTES, decode, read_bytes
from fas.model.numpy_types import Complexes, Floats
from fas.support.errors import InputError, brief

_OPTIONS = {"unit": "[KMG]?HZ", "parameter": "[SYZHG]", "format": "DB|MA|RI"}
# scikit-rf needs HFSS's lists of port impedances, and its own line on how S is defined.
_UNUSED_COMMENT = re.compile(r"(?im)!(?!(?: *port impedance)?[-+\d.e ]+ [-+\d.e ]+$| *S-parameter uses).*")
_NOISE = re.compile(r"(?m)(^ *(\S+ +){4}\S+ *\n\s*)+\Z")  # of a two-port in version 1: five numbers to a line


class Sweep(NamedTuple):
    frequencies_hz: list[float]
    scattering: Complexes  # (frequency, port, port)
    reference_ohms: Floats  # of each port
    format: str
    quantity: str
    has_options: bool


def read_touchstone(path: Path) -> Sweep:
    text = _without_separators(decode(read_bytes(path, MAX_SOLVER_BYTES), path))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _sweep(text, path)
    except ValueError as error:
        raise InputError(f"{path} is not a readable Touchstone file: {error}.") from None


def _without_separators(text: str) -> str:
    """Less what a spreadsheet adds: quotes, separators and decimal commas. The mode D1,2 becomes D1:2."""
    text = re.sub(r"\b([dcDC]\d+),(\d+)", r"\1:\2", text) if "[" in text else text
    data = re.sub('!.*|"', "", text[:1_000_000])
    has_decimal_commas = ";" in data or not re.search(r"\d\.\d*[\s,]+[-+]?\d*\.\d", data)
    return text.translate(str.maketrans(";\t,", "  ." if has_decimal_commas else "   ", '"'))


def _sweep(text: str, path: Path) -> Sweep:
    from skrf import network

    text = re.sub(r"(?is)\[begin information\].*?\[end information\]", "", _UNUSED_COMMENT.sub("", text))
    keywords = {name.lower(): value for name, value in re.findall(r"\[(.*?)\]([^\[]{0,99999})", text)}
    version = 1 if keywords.get("version", "1").strip().startswith("1") else 2
    line = re.search(r"(?m)^ *#([^!\n]*)", text)
    options, references = _options(line[1] if line else "")
    file = _by_library(text, options, keywords, path)
    if "reference" in keywords:
        references = list(map(complex, re.sub("!.*", "", keywords["reference"]).split()[: file.rank]))
    if len(references) not in (1, file.rank) or not 0 < np.real(references).min() < np.inf:
        raise InputError(f"it needs one reference above 0 Ω, or {file.rank}; correct R or [Reference]")
    if (parameter := options["parameter"]) in "HG" and file.rank != 2:
        raise InputError(f"{parameter}-parameters describe only two-ports; export S-parameters")
    ohms = np.real(references) * np.ones(file.rank)
    modes = re.findall(r"\b[a-z]\S*", keywords.get("mixed-mode order", "").lower())
    to_modes, mode_ohms = _modes(modes, ohms) if modes else (None, ohms)
    matrices, wanted = file.s, np.tile(mode_ohms, (len(file.s), 1))
    quantity = f"{'mixed-mode ' if modes else ''}{parameter}-parameters"
    if parameter != "S":
        # Version 1 stores them normalised, which is as if every reference were 1 Ω.
        matrices = getattr(network, f"{parameter.lower()}2s")(matrices, 1.0 if version == 1 else wanted)
    elif file.has_hfss_port_impedances:
        if file.z0.shape != wanted.shape:
            raise InputError("it lists impedances for only some ports or frequencies; renormalise it")
        matrices = network.z2s(network.s2z(matrices, file.z0, file.s_def), wanted)
        quantity += " at the port impedances in its comments"
    elif references[0].imag:  # not in the specification, but scikit-rf has written it
        matrices = network.z2s(network.s2z(matrices, references[0]), wanted)
        quantity += f" at {references[0]:g} Ω"
    else:
        quantity += f" at {' to '.join(f'{each:g}' for each in sorted({ohms.min(), ohms.max()}))} Ω"
    rising, first = np.unique(file.f, return_index=True)  # an analyser's segments may overlap
    scattering = matrices[first] if to_modes is None else to_modes.T @ matrices[first] @ to_modes
    return Sweep(rising.tolist(), scattering, ohms, f"Touchstone {version}", quantity, bool(line))


def _options(line: str) -> tuple[dict[str, str], list[complex]]:
    """And the references. HFSS leaves them out where comments give them."""
    options, references = {"unit": "GHZ", "parameter": "S", "format": "MA"}, []
    for word in line.upper().split():
        if name := next((name for name, words in _OPTIONS.items() if re.fullmatch(words, word)), None):
            options[name] = word
        elif re.fullmatch(r"\(?[-+]?[\d.][-+\d.EJ]*\)?", word):
            references.append(complex(word))
        elif word != "R":
            raise InputError(f"its option line holds {brief(word)}; write it like # GHz S RI R 50")
    return options, references or [50]


def _by_library(text: str, options: dict[str, str], keywords: dict[str, str], path: Path) -> Any:
    """The matrices as they stand in the file, whatever their kind."""
    # Not skrf.Network(path), which first tries to unpickle the file.
    from skrf.io.touchstone import Touchstone

    remedy = f"check {'its keywords' if keywords else 'that its ending gives the number of ports'}"
    stated = keywords.get("number of ports") or re.sub(r"(?i)^\.[syzgh](\d+)p$", r"\1", path.suffix)
    if not (ports := re.match(r"\s*0*([1-9]\d{0,4})\b", stated)):
        raise InputError(f"it does not say how many ports it has; {remedy}")
    is_triangle = "full" not in keywords.get("matrix format", "full").lower()
    order = "12_21" if is_triangle or "12_21" in keywords.get("two-port data order", "") else "21_12"
    text = re.sub(r"(?i)\[(version|two-port data order)\].*|\[mixed-mode order\](\s+[sdc][\d:]+)*", "", text)
    text = re.sub(rf"(?i)\[reference\](\s*(!.*\s*)*[-+\d.e]+){{0,{ports[1]}}}", "", text)
    text = re.sub(r"! *", "! ", _NOISE.sub("", text + "\n") if ports[1] == "2" and not keywords else text)
    head = f"[Version] 2.0\n# {options['unit']} S {options['format']} R 50\n[Number of Ports] {ports[1]}\n"
    stream = io.StringIO(f"{head}[Two-Port Data Order] {order}\n{text}")
    stream.name = "network.ts"
    try:
        file = Touchstone(stream)
    except (ValueError, IndexError) as error:
        if word := re.search(r"convert string to float: (.{,40})", str(error)):
            raise InputError(f"{word[1]} among its data is not a number; start a comment with !") from None
        raise InputError(f"its numbers make no whole matrices; {remedy}, and that it is complete") from None
    if not len(file.f) or file.frequency_nb not in (None, len(file.f)) or (file.f < 0).any():
        raise InputError(f"it lacks a matrix for each of {file.frequency_nb or 'its'} frequencies; {remedy}")
    if np.isnan(file.s).any() or not np.isfinite(file.f).all():
        raise InputError("a value is not finite; export it again")
    return file


def _modes(modes: list[str], ohms: Floats) -> tuple[Floats, Floats]:
    """M of the waves a_mode = M·a_port, and each mode's reference: 2R if differential, R/2 if common."""
    matrix, mode_ohms = np.zeros((len(modes), len(ohms))), np.zeros(len(modes))
    for row, mode in enumerate(modes):
        ports = [int(port) - 1 for port in re.findall(r"\d+", mode)]
        if not re.fullmatch(r"s\d+|[dc]\d+:\d+", mode) or not 0 <= min(ports) <= max(ports) < len(ohms):
            raise InputError(f"[Mixed-Mode Order] holds {brief(mode)}; write modes like D1,2 C1,2 S3")
        if np.ptp(ohms[ports]):
            raise InputError("the ports of a pair have different references; export it single-ended")
        matrix[row, ports] = {"s": [1], "d": [1, -1], "c": [1, 1]}[mode[0]] / np.sqrt(len(ports))
        mode_ohms[row] = ohms[ports[0]] * {"s": 1, "d": 2, "c": 0.5}[mode[0]]
    if len(modes) != len(ohms) or not np.allclose(matrix @ matrix.T, np.eye(len(ohms))):
        raise InputError("[Mixed-Mode Order] does not give each port once, or in one D and one C; correct it")
    return matrix, mode_ohms
