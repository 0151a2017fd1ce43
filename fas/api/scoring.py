"""The *score* of a search or of a file: all that `fas optimize` and `fas evaluate` print, as JSON has it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from fas.api.classes import as_array
from fas.api.warnings import warn
from fas.formats import solver as nec
from fas.formats.read.layout.as_read import array_as_read
from fas.model.antenna.antenna import WIRE_LENGTHS
from fas.model.antenna.as_read import antenna_as_read, antenna_warnings
from fas.model.antenna.element import DIPOLE
from fas.model.region import BROADSIDE, FIRST_NULL, Region
from fas.model.units import duration
from fas.pattern.array import Array
from fas.pattern.bounds import bound_note, chebyshev_widths, wider_beam_advice
from fas.pattern.evaluation import evaluation_of
from fas.pattern.steering import miss_deg
from fas.pattern.tolerances import Errors, spread_of
from fas.pattern.warnings import array_warnings
from fas.pattern.widths import beamwidth_excess, beamwidths_of
from fas.search.result import SearchResult
from fas.support.printing import fixed

_LONG_SOLVE = 5.0  # seconds
_DISAGREEMENT_DB = 1.0  # between the solver and the model
_NEAR_MISS = 0.1  # of the beam's width


def search_score(result: SearchResult) -> tuple[dict[str, Any], str | None]:
    """And the note, among its others, if it came near the bound."""
    problem, figures = result.problem, evaluation_of(result.array)
    score: dict[str, Any] = asdict(figures) | {"grid": str(problem.grid)}
    score |= {key: getattr(result, key) for key in ("algorithm", "seed", "evaluations", "cpu_seconds")}
    if near_bound := bound_note(result.array, result.objective_db):
        score["notes"] += (near_bound,)
    if read := antenna_as_read(problem.antenna):
        score["read"] = read
    if problem.beamwidth:
        widths = figures.beamwidth_u_deg, figures.beamwidth_v_deg
        score["beamwidth_excess_deg"] = beamwidth_excess(widths, problem)
    weights = [[each.real, each.imag] for each in result.excitation.tolist()]
    return score | {"positions": result.positions.tolist(), "weights": weights}, near_bound


def missed_target(result: SearchResult, target_db: float) -> str:
    problem = result.problem
    lowest_db = result.objective_db if problem.region.envelope else max(result.objective_db, result.psll_db)
    missed = (
        f"{target_db:g} dB was not reached; the lowest was {lowest_db:.2f} dB, with {result.active} ports. "
        "Use a larger aperture"
    )
    if problem.region.has_mask:
        return f"{missed}, or ease the {problem.region.mainlobe_rule}."
    if problem.region.mainlobe.shape == FIRST_NULL and not problem.beamwidth:
        return f"{missed}."
    widths = np.fmax(beamwidths_of(result.array), chebyshev_widths(target_db, problem))
    return f"{missed}, or {wider_beam_advice(problem.reported_region, problem.geometry, widths)}."


def file_score(
    array: Array, changes: Mapping[str, Any], errors: Errors, in_nec: bool
) -> tuple[dict[str, Any], Array, Array | None]:
    """The score of a file's array under the command's settings; the array to draw; and NEC's sources, if any.

    Phases that the file gives are never replaced.
    """
    changes = dict(changes)
    wanted_beams = changes.pop("beams", None) if _sets_phases(array) else None
    if "frequency" in changes:  # as it was read, where --wavelength goes first
        changes["frequency"] = array.frequency_hz
    if in_nec and changes.keys() & WIRE_LENGTHS:
        changes.setdefault("element", DIPOLE)
    array = as_array(array, None, changes)
    wires = nec.as_wires(array) if in_nec else None
    figures = evaluation_of(array)
    read = array_as_read(array) | antenna_as_read(array.antenna)
    score: dict[str, Any] = asdict(figures) | {"grid": str(array.grid), "read": read}
    score["active"] += read["repeats"]
    if wanted_beams is not None:
        score |= _missed(array, Region(beams=wanted_beams))
    warn([*array.warnings, *antenna_warnings(array.antenna), *array_warnings(array)])
    if errors.model_fields_set - {"trials", "seed"}:
        spread = {name: np.asarray(value).tolist() for name, value in vars(spread_of(array, errors)).items()}
        score["tolerance"] = dict(errors.at(array.frequency_hz)) | spread
    if wires is None:
        return score, array, None
    sources, score["solver"] = _solved(wires)
    return score, wires, sources


def _sets_phases(array: Array) -> bool:
    """Those of a stored result or a mask follow from its beam, and --beams steers it."""
    weights = array.drive.sources(1)
    is_complex = bool(np.abs((weights / weights[0]).imag).max() > 1e-9)
    has_own = array.source is not None and array.source.kind not in ("result", "mask")
    return has_own and (is_complex or array.directions.beams != BROADSIDE)


def _missed(array: Array, wanted: Region) -> dict[str, Any]:
    """How far the beam of a file's phases lies from the nearest one that was asked for."""
    degrees, nearest = min((miss_deg(array.positions, array.beam, beam), beam) for beam in wanted.beams)
    text = (
        "the file's phases are scored as they are. Their beam, at θ = {:g}°, φ = {:g}°, misses --beams "
        "{:g},{:g} by {:.2f}°.".format(*array.beam, *nearest, degrees)
    )
    figures = evaluation_of(array)
    if degrees < _NEAR_MISS * np.nanmin([figures.beamwidth_u_deg, figures.beamwidth_v_deg, 90]):
        return {"beam_miss_deg": degrees, "notes": (*figures.notes, text)}
    warn([f"{text} To steer the amplitudes by --beams instead, add phase=none to --columns."])
    return {"beam_miss_deg": degrees}


def _solved(wires: Array) -> tuple[Array, dict[str, Any]]:
    """The sources that NEC found for these wires, and its figures beside the model's."""
    if (seconds := nec.expected_seconds(wires)) > _LONG_SOLVE:
        warn([f"NEC takes roughly {duration(seconds)} for {len(wires.positions)} dipoles; Ctrl-C stops it."])
    solved, model = nec.solve(wires), evaluation_of(wires)
    figures = {
        "name": "nec",
        "beam_deg": wires.beam,
        "psll_db": solved.psll_db,
        "realised_gain_dbi": solved.realised_gain_dbi,
        "model_psll_db": model.psll_db,
        "model_realised_gain_dbi": model.realised_gain_dbi,
    }
    warn(_disagreements(figures))
    return solved.sources, figures


def _disagreements(solver: dict[str, Any]) -> Iterator[str]:
    for name, key in (("PSLL", "psll_db"), ("realised gain", "realised_gain_dbi")):
        solved, modelled = solver[key], solver[f"model_{key}"]
        if not np.isclose(solved, modelled, rtol=0, atol=_DISAGREEMENT_DB):  # or one has no value
            yield (
                f"NEC-2 and the model differ by over {_DISAGREEMENT_DB:g} dB in the {name}, {fixed(solved)} "
                f"against {fixed(modelled)}, so trust neither. Both suit thin wires near half a wavelength "
                "long, several radii from each other and from the ground; check the layout in a solver with "
                "finer segments."
            )
