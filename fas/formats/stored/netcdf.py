"""Runs and studies in netCDF. docs/results.md lists the variables.

A run file is classic netCDF (CDF-5): quick to open by the thousand, and free of HDF5's locks.
"""

from __future__ import annotations

import hashlib
import json
import math
import platform
import shlex
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import netCDF4
import numpy as np

from fas.formats.stored.upgrade import FORMAT_VERSION, PART, RUN, STUDY, check_version, upgrade
from fas.formats.text import read_bytes
from fas.search.result import HISTORY, SearchResult
from fas.support.atomic import replacing, write_file
from fas.support.errors import InputError, WriteError
from fas.support.users_code import name_of
from fas.support.version import __version__

if TYPE_CHECKING:
    import xarray as xr

MAX_STORED_BYTES = 2_000_000_000
_ANY_FILE_UNPACKED_BYTES = 100_000_000
_MOST_PACKING = 300  # a study is packed at zlib's level 1, which shrinks even zeros less than this
# name: (dimensions, units, long name)
VARIABLES: dict[str, tuple[tuple[str, ...], str, str]] = {
    "psll_db": ((), "dB", "peak sidelobe level"),
    "objective_db": ((), "dB", "what the search lowered: the level beyond its main lobe, over any mask"),
    "margin_db": ((), "dB", "least distance below the envelope"),
    "ripple_db": ((), "dB", "ripple within the coverage, peak to peak"),
    "ripple_excess_db": ((), "dB", "by how much the ripple and the transition miss their limits"),
    "least_directivity_dbi": ((), "dBi", "least directivity within the coverage, or over the beams"),
    "widest_beamwidth_u_deg": ((), "degree", "widest half-power width along u, over the beams"),
    "widest_beamwidth_v_deg": ((), "degree", "widest half-power width along v, over the beams"),
    "squint_deg": ((), "degree", "furthest that a beam moves over the band"),
    "beams_tried": ((), "1", "number of beams that stand for the scan cone; 0 if all count"),
    "eirp_loss_db": ((), "dB", "EIRP lost against equal weights, at one peak power for each port"),
    "directivity_dbi": ((), "dBi", "directivity"),
    "beamwidth_u_deg": ((), "degree", "half-power width along u"),
    "beamwidth_v_deg": ((), "degree", "half-power width along v"),
    "cut_u_db": ((), "dB", "PSLL on the cut through the beam along u"),
    "cut_v_db": ((), "dB", "PSLL on the cut through the beam along v"),
    "whole_psll_db": ((), "dB", "PSLL over the whole region, also where only the cuts count"),
    "ideal_psll_db": ((), "dB", "PSLL without coupling"),
    "realised_gain_dbi": ((), "dBi", "realised gain, with coupling"),
    "active_reflection_db": ((), "dB", "worst active reflection, with coupling"),
    "beamwidth_excess_deg": ((), "degree", "by how much the beam misses beamwidth"),
    "ports_used": ((), "1", "number of active ports whose weight is not 0"),
    "taper_efficiency": ((), "1", "gain against noise, over that of equal weights"),
    "amplitude_span_db": ((), "dB", "largest amplitude over the smallest that is not 0"),
    "crb_u": ((), "1", "Cramér–Rao bound on the variance of u; one source, 0 dB a port, one snapshot"),
    "crb_v": ((), "1", "Cramér–Rao bound on the variance of v; one source, 0 dB a port, one snapshot"),
    "moves_made": ((), "1", "number of active ports that the start lacks"),
    "longest_travel": ((), "wavelength", "length of the longest move from the start"),
    "total_travel": ((), "wavelength", "length of all moves from the start together"),
    "on_skirt": ((), "1", "whether the main lobe's skirt sets the PSLL"),
    "evaluations": ((), "1", "layouts evaluated"),
    "cpu_seconds": ((), "s", "CPU time of the search"),
    "quiet_zone_db": (("zone",), "dB", "highest level in each quiet zone"),
    "layout": (("x", "y"), "1", "active ports"),
    "positions": (("port", "xy"), "wavelength", "x and y of each active port"),
    "weights": (("port", "re_im"), "1", "weight of each active port, on top of the steering"),
    "move_from": (
        ("move", "xy"),
        "wavelength",
        "x and y that each move leaves; NaN for a port that is added",
    ),
    "move_to": (("move", "xy"), "wavelength", "x and y that each move reaches"),
    "history_step": (("record",), "1", "generation, or step of the search"),
    "history_evaluations": (("record",), "1", "layouts evaluated so far"),
    "history_cpu_seconds": (("record",), "s", "CPU time so far"),
    "history_best_db": (("record",), "dB", "best objective so far"),
    "history_mean_db": (("record",), "dB", "mean objective of the population"),
    "history_diversity": (("record",), "1", "mean share of genes in which two individuals differ"),
}
RUN_ATTRIBUTES = ("problem", "algorithm", "parameters", "seed", "run_id", "software", "cpu")


class UnreadableFileError(InputError):
    """It may be sound, since HDF5 says the same of a damaged file and of too little memory."""


class DamagedFileError(UnreadableFileError):
    """It is known to be no sound result."""


class StoredRun(NamedTuple):
    attributes: dict[str, Any]
    values: dict[str, np.ndarray]


def write_run(path: Path, result: SearchResult, run_id: str = "") -> StoredRun:
    from fas.pattern.evaluation import evaluation_of
    from fas.pattern.widths import beamwidth_excess

    evaluation = evaluation_of(result.array)
    excess = beamwidth_excess((evaluation.beamwidth_u_deg, evaluation.beamwidth_v_deg), result.problem)
    moves = result.moves
    figures = {
        **vars(evaluation),
        **vars(result),
        "ports_used": result.active - evaluation.unused,
        "beamwidth_excess_deg": excess,
        "moves_made": np.nan if moves is None else len(moves),
        "longest_travel": np.nan if moves is None else moves.longest,
        "total_travel": np.nan if moves is None else moves.total,
    }
    values: dict[str, Any] = {
        **{name: float(figures[name]) for name, (dimensions, _, _) in VARIABLES.items() if not dimensions},
        "layout": result.layout.reshape(len(result.layout), -1).astype(np.int8),
        "positions": result.positions,
        "weights": np.c_[result.weights.real, result.weights.imag],
        **{f"history_{name}": np.array(result.history[name]) for name in HISTORY.names or ()},
    }
    if evaluation.quiet_zones_db:
        values["quiet_zone_db"] = np.array(evaluation.quiet_zones_db)
    if moves:
        values |= {"move_from": moves.origins, "move_to": moves.targets}
    attributes = {
        "problem": json.dumps(result.problem.settings),
        "algorithm": result.algorithm,
        "parameters": json.dumps(result.parameters, default=_parameter_text),
        "seed": np.int64(result.seed),
        "run_id": run_id,
        "software": _software(),
        "cpu": cpu_name(),
    }
    write_classic(path, RUN, attributes, values)
    return StoredRun(attributes, values)


def read_run(path: Path) -> StoredRun:
    return StoredRun(*read_classic(path, RUN))


def write_classic(
    path: Path, kind: str, attributes: dict[str, Any], values: dict[str, Any], runs: Sequence[str] = ()
) -> None:
    """With the names of several `runs`, each variable has those along its first dimension."""
    file = netCDF4.Dataset("run.nc", "w", format="NETCDF3_64BIT_DATA", memory=1024)
    opening = {"format_version": np.int32(FORMAT_VERSION), "kind": kind}
    file.setncatts({**opening, **attributes, "checksum": _checksum(attributes, values)})

    def define(name: str, value: Any, dimensions: tuple[str, ...], **about: str) -> None:
        for dimension, size in zip(dimensions, np.shape(value), strict=True):
            if dimension not in file.dimensions:
                file.createDimension(dimension, size)
        file.createVariable(name, np.asarray(value).dtype, dimensions).setncatts(about)

    for name, value in values.items():
        dimensions, units, long_name = VARIABLES[name]
        define(name, value, ("run", *dimensions) if runs else dimensions, units=units, long_name=long_name)
    if runs:
        letters = np.array([name.encode() for name in runs]).view("S1").reshape(len(runs), -1)
        define("run", letters, ("run", "letter"), _Encoding="utf-8")
        file["run"][...] = letters
    for name, value in values.items():
        file[name][...] = value
    write_file(path, bytes(file.close()))


def read_classic(path: Path, kind: str) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    with _opened(path) as file:
        attributes = file.__dict__
        _check_kind(path, attributes["kind"], kind)
        values = {name: variable[...] for name, variable in file.variables.items() if name in VARIABLES}
        if attributes["checksum"] != _checksum(attributes, values):
            raise ValueError("its checksum does not match")
    return attributes, values | upgrade(attributes, values)


def damage_error(paths: Iterable[Path]) -> InputError:
    """For files that a study can make again."""
    return InputError(
        "these files are damaged, or not what their names say. To make them again, run\n"
        f"  rm {shlex.join(sorted(map(str, paths)))}\nand then the same command again."
    )


def _check_kind(path: Path, found: str, wanted: str) -> None:
    if found != wanted:
        held = {
            RUN: "one run, not a study; open it with `fas evaluate`, or in Python fas.load",
            PART: "a part of a study; open that study's study.nc, or this file with xarray",
            STUDY: "a study, not one run; open it with fas.open_study",
        }
        raise DamagedFileError(f"{path} holds {held[found]}.")


def write_study(path: Path, study: xr.Dataset) -> None:
    study = study.drop_encoding().assign_attrs(format_version=np.int32(FORMAT_VERSION), kind=STUDY)
    packed = {"zlib": True, "complevel": 1, "fletcher32": True}
    encoding = {name: packed for name, data in study.data_vars.items() if data.dtype.kind in "fi"}
    with replacing(path) as scratch:
        try:
            study.to_netcdf(scratch, engine="netcdf4", encoding=encoding)
        except RuntimeError:  # HDF5 hides the cause of a failed write
            raise WriteError(
                f"cannot write {path}: the disk may be full; free some space and run again."
            ) from None


def read_study(path: Path, variables: list[str] | None = None) -> xr.Dataset:
    import xarray as xr

    with _opened(path) as file:
        _check_kind(path, file.kind, STUDY)
        study = xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_timedelta=False)
        for name, values in upgrade(study.attrs, study).items():
            dimensions, units, long_name = VARIABLES[name]
            study[name] = (*study.psll_db.dims, *dimensions), values, {"units": units, "long_name": long_name}
        return (study[variables] if variables else study).load().copy()


def attributes_of(path: Path) -> dict[str, Any]:
    with _opened(path) as file:
        return dict(file.__dict__)


@contextmanager
def _opened(path: Path) -> Iterator[netCDF4.Dataset]:
    content, file = read_bytes(path, MAX_STORED_BYTES), None
    try:
        # From memory, so that no file lock is needed.
        file = netCDF4.Dataset("stored.nc", memory=content)
        if "format_version" not in file.ncattrs():
            raise DamagedFileError(
                f"{path} is no fas result, since it has no format version; check the path."
            )
        check_version(int(file.format_version), path)
        sizes = ((each.shape, np.dtype(each.dtype).itemsize or 8) for each in file.variables.values())
        unpacked = sum(math.prod(shape) * size for shape, size in sizes)
        if unpacked > max(_ANY_FILE_UNPACKED_BYTES, _MOST_PACKING * len(content)):
            raise DamagedFileError(
                f"{path} would unpack to {unpacked / 1e6:,.0f} MB, far more than a result of its size holds; "
                "use a sound copy, or run its command again."
            )
        file.set_auto_mask(False)
        yield file
    except (InputError, MemoryError):
        raise
    except Exception as error:  # netCDF raises many kinds on a damaged file
        reason = str(getattr(error, "strerror", None) or error)
        if content.startswith(b"\x89HDF") or "memory" in reason.lower():
            raise UnreadableFileError(
                f"cannot read {path} ({reason}). If memory is short, free some and try again; else the "
                "file is damaged, or no fas result."
            ) from None
        raise DamagedFileError(
            f"{path} is damaged or no fas result ({reason}); use a sound copy, or run its command again."
        ) from None
    finally:
        if file is not None and file.isopen():
            file.close()


def _parameter_text(value: Any) -> str:
    return f"{getattr(value, '__module__', '')}:{name_of(value)}" if callable(value) else str(value)


def _checksum(attributes: dict[str, Any], values: dict[str, Any]) -> str:
    total = hashlib.sha256(json.dumps([str(attributes[key]) for key in RUN_ATTRIBUTES]).encode())
    for name in sorted(values):
        total.update(f"{name}{np.shape(values[name])}".encode() + np.asarray(values[name], "<f8").tobytes())
    return total.hexdigest()


@cache
def _software() -> str:
    libraries = (
        f"{name} {version(name)}" for name in ("numpy", "numba", "scipy", "xarray", "netCDF4", "snakemake")
    )
    return ", ".join([f"fas {__version__}", f"Python {platform.python_version()}", *libraries])


@cache
def cpu_name() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.processor()} ({platform.machine()})"
