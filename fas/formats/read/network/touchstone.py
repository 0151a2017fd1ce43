"""A Touchstone file, version 1 or 2, as single-ended S-parameters at real reference resistances.

scikit-rf lays the numbers out and converts between kinds of parameters. The header is read here, and the
library gets bare data, since versions 1.8 to 2.3 depart from the specification:

- They read the option line by position, though its fields may be left out or stand in any order.
- 1.8 takes the first of several references on that line for all ports, and does not know version 2.1.
- They multiply version 1's Y, H and G by the reference, which is right only for Z.
- They give the modes of a mixed-mode file as if they were ports.
- They refuse [Begin Information], and take any comment that starts "Port impedance" for HFSS's list of them.
- They transpose a two-port's triangle before they fill in the other half.
"""

from __future__ import annotations

import io
import re
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fas.formats.read.network.header import Header, read_header, without_separators
from fas.formats.text import read_solver_text
from fas.model.numpy_types import Complexes, Floats
from fas.support.errors import InputError

_PORT_IMPEDANCES = re.compile(
    r"^[ \t]*![ \t]*Port[ \t]+Impedance(.*(?:\n[ \t]*![-+\d.eE \t]+$)*)", re.I | re.M
)


class Sweep(NamedTuple):
    frequencies_hz: list[float]
    scattering: Complexes  # (frequency, port, port)
    reference_ohms: Floats  # of each port
    format: str
    quantity: str
    has_options: bool


def read_touchstone(path: Path) -> Sweep:
    text = without_separators(read_solver_text(path))
    try:
        header, data = read_header(text, path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frequencies, matrices = _matrices(header, data)
            scattering, quantity = _single_ended(header, matrices, text)
    except ValueError as error:
        raise InputError(f"{path} is not a readable Touchstone file: {error}.") from None
    name = f"Touchstone {header.version}"
    rising, first = np.unique(frequencies, return_index=True)  # an analyser's segments may overlap
    return Sweep(
        rising.tolist(), scattering[first], header.reference_ohms, name, quantity, header.has_options
    )


def _matrices(header: Header, data: str) -> tuple[Floats, Complexes]:
    """As they stand in the file, whatever their kind."""
    # Not skrf.Network(path), which first tries to unpickle the file.
    from skrf.io.touchstone import Touchstone

    is_full = header.matrix_format == "full"
    pairs = header.ports**2 if is_full else header.ports * (header.ports + 1) // 2
    records = _records(data, 2 * pairs + 1, header)
    order = "21_12" if is_full and header.is_by_columns else "12_21"
    file = io.StringIO(
        f"[Version] 2.0\n# {header.unit} S {header.format} R 50\n[Number of Ports] {header.ports}\n"
        f"[Two-Port Data Order] {order}\n[Matrix Format] {header.matrix_format}\n[Network Data]\n{records}\n"
    )
    file.name = "network.ts"
    frequencies, matrices = Touchstone(file).get_sparameter_arrays()
    if np.isnan(matrices).any() or not np.isfinite(frequencies).all():
        raise InputError("a value is not finite; export it again")
    return frequencies, matrices


def _records(data: str, length: int, header: Header) -> str:
    """The rows of network data, checked: each frequency starts a line, and has `length` numbers."""
    rows, count, last = [], 0, -np.inf
    for row in filter(None, map(str.strip, data.split("\n"))):
        cells = row.split()
        if not count % length:
            # In version 1, a two-port's noise follows at once, and starts again from a lower frequency.
            if header.version == 1 and header.ports == 2 and len(cells) == 5 and float(cells[0]) <= last:
                break
            last = float(cells[0])
        if count % length + len(cells) > length:
            raise InputError(f"a line runs past the {length} numbers of one frequency; {header.ports_remedy}")
        count += len(cells)
        rows.append(row)
    if not count or count % length or header.frequencies not in (None, count // length):
        each = f"each of {header.frequencies} frequencies" if header.frequencies else "each frequency"
        raise InputError(
            f"it has {count:,} numbers, where {each} needs {length:,}; {header.ports_remedy}, and that it is "
            "complete"
        )
    return "\n".join(rows)


def _single_ended(header: Header, matrices: Complexes, text: str) -> tuple[Complexes, str]:
    """S at the header's references, and what it was made from."""
    from skrf import network

    to_modes, mode_ohms = _modes(header) if header.modes else (None, header.reference_ohms)
    references = np.tile(mode_ohms, (len(matrices), 1))
    ohms = " to ".join(
        f"{each:g}" for each in sorted({header.reference_ohms.min(), header.reference_ohms.max()})
    )
    quantity = f"{'mixed-mode ' if header.modes else ''}{header.parameter}-parameters"
    if header.parameter != "S":
        # Version 1 stores them normalised, which is as if every reference were 1 Ω.
        convert = getattr(network, f"{header.parameter.lower()}2s")
        matrices = convert(matrices, 1.0 if header.version == 1 else references)
    elif (own := _port_impedances(text, *matrices.shape[:2])) is not None:
        stated = re.search(r"S-parameter uses the (power|pseudo|traveling) definition", text[:100_000])
        matrices = network.z2s(network.s2z(matrices, own, stated[1] if stated else "traveling"), references)
        quantity += " at the port impedances in its comments"
    elif header.complex_ohms.imag:
        matrices = network.z2s(network.s2z(matrices, header.complex_ohms), references)
        quantity += f" at {header.complex_ohms:g} Ω"
    else:
        quantity += f" at {ohms} Ω"
    return (matrices if to_modes is None else to_modes.T @ matrices @ to_modes), quantity


def _modes(header: Header) -> tuple[Floats, Floats]:
    """M of the waves a_mode = M·a_port, and each mode's reference: 2R if differential, R/2 if common."""
    matrix, ohms = np.zeros((header.ports, header.ports)), np.zeros(header.ports)
    for row, (kind, ports) in enumerate(header.modes):
        matrix[row, ports] = {"s": [1], "d": [1, -1], "c": [1, 1]}[kind] / np.sqrt(len(ports))
        ohms[row] = header.reference_ohms[ports[0]] * {"s": 1, "d": 2, "c": 0.5}[kind]
        if np.ptp(header.reference_ohms[ports]):
            raise InputError(
                "the ports of a mixed-mode pair have different references; export it single-ended"
            )
    if not np.allclose(matrix @ matrix.T, np.eye(header.ports)):
        raise InputError("[Mixed-Mode Order] does not give each port once, or in one D and one C; correct it")
    return matrix, ohms


def _port_impedances(text: str, frequencies: int, ports: int) -> Complexes | None:
    """(frequency, port). HFSS lists them in a comment after each matrix; they overrule the option line."""
    lists = []
    for comment in _PORT_IMPEDANCES.findall(text):
        try:
            lists.append(np.array(comment.replace("!", " ").split(), float))
        except ValueError:  # a comment in words
            continue
    lists = [each for each in lists if len(each) > 1]
    if not lists:
        return None
    if len(lists) != frequencies or {len(each) for each in lists} not in ({2 * ports}, {2 * ports**2}):
        raise InputError(
            "its comments list port impedances for only some ports or frequencies; renormalise it"
        )
    values = np.array(lists).view(complex)
    return values if values.shape[1] == ports else values[:, :: ports + 1]  # of a full matrix, the diagonal
