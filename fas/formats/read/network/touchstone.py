"""A Touchstone file as impedance matrices."""

from __future__ import annotations

import io
import warnings
from functools import lru_cache
from pathlib import Path

from fas.formats.text import decode, read_bytes
from fas.model.antenna.network import Network
from fas.support.errors import InputError

MAX_TOUCHSTONE_BYTES = 500_000_000


def read_network(path: Path) -> Network:
    return _read(path, path.stat().st_mtime_ns if path.exists() else 0)


@lru_cache(maxsize=2)
def _read(path: Path, _changed: int) -> Network:
    # Not skrf.Network(path), which first tries to unpickle the file.
    from skrf.io.touchstone import Touchstone
    from skrf.network import s2z

    file = io.StringIO(decode(read_bytes(path, MAX_TOUCHSTONE_BYTES), path))
    file.name = path.name
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            content = Touchstone(file)
            frequencies, scattering = content.get_sparameter_arrays()
            impedances = s2z(scattering, content.z0, content.s_def or "power")
        if not len(frequencies):
            raise ValueError("it holds no data")
    except Exception as error:  # scikit-rf raises many kinds on a damaged file
        raise InputError(
            f"{path} is not a readable Touchstone file ({error}); check that its ending gives the number of "
            "ports, as in .s64p, and that it is complete"
        ) from None
    return Network(frequencies, impedances)
