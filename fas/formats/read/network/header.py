"""The option line and the keywords of a Touchstone file."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from fas.model.numpy_types import Floats
from fas.support.errors import InputError, brief

_COMMENT = re.compile("!.*")
_MOST_PORTS = 100_000
_OPTIONS = {
    "unit": ("HZ", "KHZ", "MHZ", "GHZ"),
    "parameter": ("S", "Y", "Z", "H", "G"),
    "format": ("DB", "MA", "RI"),
}
_KEYWORDS = re.compile(
    r"version|number of (ports|(noise )?frequencies)|two-port data order|reference|matrix format"
    r"|mixed-mode order|(network|noise) data|end"
)


@dataclass
class Header:
    """With the specification's defaults."""

    version: int = 1
    has_options: bool = False
    ports: int = 0
    unit: str = "GHZ"
    parameter: str = "S"
    format: str = "MA"
    reference_ohms: Floats = field(default_factory=lambda: np.array([50.0]))
    complex_ohms: complex = 0j
    frequencies: int | None = None
    matrix_format: str = "full"
    is_by_columns: bool = True  # whether a two-port lists 21 before 12
    modes: list[tuple[str, list[int]]] = field(default_factory=list)  # d, c or s, with its ports from 0

    @property
    def ports_remedy(self) -> str:
        if self.version == 1:
            return "check that its ending gives the number of ports, as in .s64p"
        return "check that its keywords fit its data"


def read_header(text: str, path: Path) -> tuple[Header, str]:
    """And the network data, without comments. A ValueError gives the fault and its remedy."""
    text, header = _COMMENT.sub("", text), Header()
    if options := re.search(r"^[ \t]*#(.*)", text, re.MULTILINE):
        _read_options(header, options[1])
    text = re.sub(r"(?m)^[ \t]*#.*", "", text)  # only the first option line counts
    text = re.sub(r"(?is)\[begin information\].*?\[end information\]", "", text)
    data, *parts = re.split(r"\[([^\]\n]*)\]", text)
    keywords = {
        " ".join(name.lower().split()): value for name, value in zip(parts[::2], parts[1::2], strict=True)
    }
    if ending := re.fullmatch(r"\.[syzgh](\d+)p", path.suffix.lower()):
        header.ports = int(ending[1])
    if keywords:
        data = _read_keywords(header, keywords)
    if not 0 < header.ports <= _MOST_PORTS:
        raise InputError(f"it does not say how many ports it has; {header.ports_remedy}")
    if len(header.reference_ohms) not in (1, header.ports) or not 0 < header.reference_ohms.min() < np.inf:
        raise InputError(
            f"it needs one reference above 0 Ω, or {header.ports}; correct the option line or [Reference]"
        )
    if header.parameter in "HG" and header.ports != 2:
        raise InputError(f"{header.parameter}-parameters describe only two-ports; export S-parameters")
    header.reference_ohms = header.reference_ohms * np.ones(header.ports)
    numbers = re.sub("-(inf|INF|Inf)", "", data)  # a perfect null is −inf dB
    if stray := re.search(r"[^-+\d.eE\s]\S{0,30}", numbers):
        word = numbers[max(stray.start() - 30, 0) : stray.end()].split()[-1]
        raise InputError(f"{brief(word)} among its data is not a number; start a comment with !")
    return header, data


def without_separators(text: str) -> str:
    """Less what a spreadsheet adds: quotes, separators and decimal commas. The mode D1,2 becomes D1:2."""
    text = re.sub(r"\b([dcDC]\d+),(\d+)", r"\1:\2", text) if "[" in text else text
    text = text.replace('"', "")
    data = _COMMENT.sub("", text[:1_000_000])
    has_decimal_commas = ";" in data or not re.search(r"\d\.\d*[\s,]+[-+]?\d*\.\d", data)
    return text.replace(";", " ").replace(",", "." if has_decimal_commas else " ")


def _read_options(header: Header, line: str) -> None:
    """Its fields may stand in any order. Since version 1.1, R may give a resistance for each port."""
    header.has_options = True
    if reference := re.search(r"\((\S+j)\)", line):  # not in the specification, but scikit-rf has written it
        header.complex_ohms = complex(reference[1])
        line = line.replace(reference[0], f"{header.complex_ohms.real}")
    if resistances := re.search(r"(?i)\bR((?:\s+[-+]?[\d.][-+\d.e]*)+)", line):
        header.reference_ohms = _numbers(resistances[1], "R")
    for word in (line.replace(resistances[0], "") if resistances else line).upper().split():
        name = next((name for name, words in _OPTIONS.items() if word in words), None)
        if not name and word != "R":  # HFSS leaves the resistance out where comments give it
            raise InputError(f"its option line holds {brief(word)}; write it like # GHz S RI R 50")
        if name:
            setattr(header, name, word)


def _read_keywords(header: Header, keywords: dict[str, str]) -> str:
    for name in keywords:
        if not _KEYWORDS.fullmatch(name):
            raise InputError(f"the keyword [{name[:40]}] is unknown; export it as version 2.0 or 1")
    if "version" not in keywords:
        raise InputError("it has keywords, but no [Version]; export it again, whole")
    if "network data" not in keywords:  # some programs leave it out, and go on below their last keyword
        last = [name for name in keywords if name not in ("noise data", "end")][-1]
        keywords[last], _, keywords["network data"] = keywords[last].partition("\n")
    header.version = 1 if keywords["version"].strip().startswith("1") else 2
    if "number of ports" in keywords:
        header.ports = int(_numbers(keywords["number of ports"], "[Number of Ports]")[0])
    if "number of frequencies" in keywords:
        header.frequencies = int(_numbers(keywords["number of frequencies"], "[Number of Frequencies]")[0])
    if "reference" in keywords:
        header.reference_ohms = _numbers(keywords["reference"], "[Reference]")
    header.is_by_columns = "12_21" not in keywords.get("two-port data order", "")
    header.matrix_format = keywords.get("matrix format", "full").strip().lower()
    if header.matrix_format not in ("full", "lower", "upper"):
        raise InputError("[Matrix Format] is not Full, Lower or Upper; correct it")
    for word in keywords.get("mixed-mode order", "").lower().split():
        ports = [int(port) - 1 for port in re.findall(r"\d+", word)]
        if not re.fullmatch(r"s\d+|[dc]\d+:\d+", word) or not 0 <= min(ports) <= max(ports) < header.ports:
            raise InputError(
                f"[Mixed-Mode Order] holds {brief(word.replace(':', ','))}; write modes like D1,2 C1,2 S3"
            )
        header.modes.append((word[0], ports))
    if len(header.modes) not in (0, header.ports):
        raise InputError(f"[Mixed-Mode Order] needs {header.ports} modes; correct it")
    return keywords["network data"]


def _numbers(text: str, name: str) -> Floats:
    try:
        values = np.array(text.split(), float)
    except ValueError:
        values = np.zeros(0)
    if not len(values) or not np.isfinite(values).all():
        raise InputError(f"{name} is followed by {brief(text.strip())}; give it numbers")
    return values
