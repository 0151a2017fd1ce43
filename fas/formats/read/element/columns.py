"""An element's pattern, as HFSS, CST and Feko export it to text."""

from __future__ import annotations

import re
from functools import lru_cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from fas.formats.read.options import BLANK, parse_columns
from fas.formats.read.table import Row, Table, check_widths, from_text, is_number, numbers, usual_width
from fas.formats.text import decode, read_bytes
from fas.model.antenna.element import GainTable
from fas.model.arrays import Floats
from fas.model.settings import Settings, parsed_by
from fas.model.units import parse_frequency
from fas.support.errors import InputError

_SCALES = ("db", "power", "field")
_ANGLES = {"theta": r"(theta|θ|angle)", "phi": r"(phi|φ)", "frequency": r"freq(uency)?"}
_PART = re.compile(
    r"theta|phi|phase|ang_|ax\.? ?ratio|cross|copol|[lr]hcp|left|right|horiz|verti|\b(re|im)\("
)
_TITLE = re.compile(r"\S+?\s*(?:\([^)]*\))?\s*(?:\[[^\]]*\])?(?=\s|$)(?!\s*[(\[])")  # Abs(Phi  )[dBi   ]


class PatternReading(Settings):
    columns: Annotated[
        tuple[tuple[str, str], ...],
        parsed_by(lambda value: parse_columns(value, ("theta", "phi", *_SCALES)), str),
    ] = Field((), description="Which column is what, by number: theta=1,phi=2 and db=, power= or field=.")
    frequency: Annotated[float | None, parsed_by(parse_frequency, str, float)] = Field(
        None, description="The frequency to read, if the file has several."
    )


def read_element(path: Path, options: dict[str, Any]) -> GainTable:
    return _read(path, path.stat().st_mtime_ns if path.exists() else 0, PatternReading(**options))


@lru_cache(maxsize=8)
def _read(path: Path, _changed: int, given: PatternReading) -> GainTable:
    table = from_text(decode(read_bytes(path), path), path)
    numeric = [row for row in table.rows if _is_sample(row)]
    if len(numeric) < 2:
        raise InputError(f"{path} holds no pattern; give rows of θ, φ and the gain")
    width = usual_width(numeric)
    first = next(row.line for row in numeric if len(row.cells) == width)
    titles = _titles(table, first, width)
    body = [
        Row(row.line, ["-200" if cell.lower() == "-inf" else cell for cell in row.cells])
        for row in table.rows
        if row.line >= first and any(map(is_number, row.cells))
    ]
    check_widths(table, body)
    values = np.zeros((len(body), width))
    kept = [k for k in range(width) if any(is_number(row.cells[k]) for row in body)]  # not remarks
    values[:, kept] = numbers(table, body, kept)
    theta, phi, gain_db = _samples(path, titles, values, given)
    try:
        return _tabulated(theta, phi, gain_db)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _is_sample(row: Row) -> bool:
    count = sum(is_number(cell) or cell.lower() == "-inf" for cell in row.cells)
    return count > 1 and count > len(row.cells) / 2


def _titles(table: Table, first_line: int, width: int) -> list[str]:
    for row in sorted(
        (row for row in table.rows[:50] + table.comments if row.line < first_line), reverse=True
    ):
        text = " ".join(row.cells)
        for titles in ([cell for cell in row.cells if cell], _TITLE.findall(text)):
            if len(titles) == width and re.search(_ANGLES["theta"], text.lower()):
                return [title.strip(' "').lower() for title in titles]
    return [""] * width


def _samples(
    path: Path, titles: list[str], values: Floats, given: PatternReading
) -> tuple[Floats, Floats, Floats]:
    """θ and φ in degrees and the gain in dB, for each sample."""
    found = {
        role: k
        for role, name in _ANGLES.items()
        for k, title in enumerate(titles)
        if re.fullmatch(rf"{name}[\s_/]*([(\[].*|deg\w*|rad\w*|°|[kmg]?hz)?", title)
    }
    for role, column in given.columns:
        if column.lower() not in titles and not (column.isdecimal() and 1 <= int(column) <= len(titles)):
            raise InputError(f"{path} has no column {column}; give a number from 1 to {len(titles)}")
        found[role] = int(column) - 1 if column.isdecimal() else titles.index(column.lower())
    if not any(titles) and len(titles) == 2:
        found.setdefault("theta", 0)
    levels = _levels(titles, values, found)
    if "theta" not in found or not levels:
        listed = ", ".join(f"{k + 1}: {title or f'{values[0, k]:g} …'}" for k, title in enumerate(titles))
        angles = ("theta",) if len(titles) == 2 else ("theta", "phi")
        settled = [f"{role}={found[role] + 1 if role in found else BLANK}" for role in angles]
        raise InputError(
            f"{path} does not say which columns hold θ, φ and the total gain, and on what scale. Its columns "
            f"are {listed}. Give the element as "
            f"{{file: {path.name}, columns: '{','.join(settled)},{BLANK}={BLANK}'}} with the blanks filled "
            "in; the last two are the scale (db, power or field) and the gain's column"
        )
    rows = _at_frequency(path, titles, values, found.get("frequency"), given.frequency)
    theta, phi = (
        values[rows, found[role]] * (180 / np.pi if "rad" in titles[found[role]] else 1)
        if role in found
        else None
        for role in ("theta", "phi")
    )
    assert theta is not None
    azimuths = [np.full(len(theta), own or 0.0) if phi is None else phi for own, _ in levels]
    return (
        np.tile(theta, len(levels)),
        np.concatenate(azimuths),
        np.concatenate([db[rows] for _, db in levels]),
    )


def _levels(titles: list[str], values: Floats, found: dict[str, int]) -> list[tuple[float | None, Floats]]:
    """The total gain in dB: one column, or as HFSS also writes it, one for each φ."""
    for scale in _SCALES:
        if scale in found:
            return [(None, _decibels(values[:, found[scale]], scale))]
    parts = [k for k, title in enumerate(titles) if re.match(r"(re|im)\(r?e_?(theta|phi)\)", title)]
    if len(parts) == 4:
        return [(None, _decibels(np.square(values[:, parts]).sum(axis=1), "power"))]
    names = {k: title.split(" - ")[0] for k, title in enumerate(titles) if k not in found.values()}
    whole = [k for k, name in names.items() if not _PART.search(name)]
    whole = [k for k in whole if "total" in names[k]] or whole
    whole = [k for k in whole if values[:, k].any()] or whole
    cuts = [re.search(r"phi='([-\d.e]+)deg'", titles[k]) for k in whole]
    scales = [_scale(names[k], values[:, k]) for k in whole]
    if None in scales or (len(whole) > 1 and not all(cuts)):
        return []
    return [
        (float(cut[1]) if cut else None, _decibels(values[:, k], str(scale)))
        for k, cut, scale in zip(whole, cuts, scales, strict=True)
    ]


def _scale(name: str, values: Floats) -> str | None:
    if "db" in name or (values.min() < 0 and not re.search(r"field|v/m|\[m?v", name)):
        return "db"
    if re.search(r"gain|dir|power|grlz|w/m", name):
        return "power"
    return "field" if re.search(r"field|amp|mag|volt|v/m|\[m?v|\br?e(total)?\b", name) else None


def _decibels(values: Floats, scale: str) -> Floats:
    return values if scale == "db" else (20 if scale == "field" else 10) * np.log10(np.abs(values) + 1e-30)


def _at_frequency(
    path: Path, titles: list[str], values: Floats, column: int | None, wanted_hz: float | None
) -> Any:
    if column is None or not np.ptp(values[:, column]):
        return slice(None)
    unit = re.search(r"[kmg]?hz", titles[column])
    hertz = values[:, column] * {"khz": 1e3, "mhz": 1e6, "ghz": 1e9}.get(unit[0] if unit else "", 1)
    if not (rows := np.isclose(hertz, wanted_hz or 0, rtol=1e-6)).any():
        listed = ", ".join(f"{each / 1e9:g}GHz" for each in np.unique(hertz)[:12])
        raise InputError(
            f"{path} holds several frequencies, {listed}; give the element as "
            f"{{file: {path.name}, frequency: {BLANK}}}, with one of them for the blank"
        )
    return rows


def _tabulated(theta: Floats, phi: Floats, gain_db: Floats) -> GainTable:
    theta = 180 - (180 - theta) % 360
    theta, phi = np.abs(theta).round(3), ((phi + 180 * (theta < 0)).round(3) % 360).round(3)
    is_pole, is_cut = theta % 180 == 0, len(set((phi % 180).round(3))) == 1
    thetas, row = np.unique(theta, return_inverse=True)
    phis, column = np.unique(phi, return_inverse=True)
    shape, power = (len(thetas), len(phis)), 10 ** ((gain_db - gain_db.max()) / 10)
    if shape[0] * shape[1] > 20 * len(theta) + 1000:
        raise InputError("its angles lie on no grid; export the pattern in even steps of θ and φ")
    sums, counts = np.zeros((2, *shape))
    np.add.at(sums, (row, column), power)
    np.add.at(counts, (row, column), 1)
    means = sums / np.maximum(counts, 1)
    if (np.abs(means[row, column] - power) > 0.02 + 0.05 * power)[~is_pole].any():
        raise InputError("it gives one direction several values; export one frequency and one port")
    # The two halves of one cut are averaged, and a pole is one direction whatever its φ.
    alike = is_cut | (thetas % 180 == 0)
    means[alike], counts[alike] = (sums.sum(axis=1) / counts.sum(axis=1))[alike, None], 1
    if not counts.all():
        i, j = np.argwhere(counts == 0)[0]
        raise InputError(
            f"the pattern lacks θ = {thetas[i]:g}° at φ = {phis[j]:g}°; export every pair of angles"
        )
    kept = slice(1 if is_cut else None)
    return GainTable(thetas, phis[kept], 10 * np.log10(means[:, kept] + 1e-30))
