"""Giving an array the settings and weights that a user passes, in place of its own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np

from fas.model.antenna.antenna import WIRE_LENGTHS, Antenna
from fas.model.antenna.element import DIPOLE
from fas.model.antenna.network import WIRE
from fas.model.conflicts import check_element, check_masks, check_network, check_wires_apart
from fas.model.drive import Drive, has_phases, in_phase_share, steering_phases
from fas.model.keys import PatternSettings
from fas.model.numpy_types import Complexes, Mask
from fas.model.ports.grid import Grid
from fas.model.ports.settings import default_spacing
from fas.model.region import BROADSIDE, Region
from fas.model.settings import Settings, Topic, is_set, parsed_by, setting, word
from fas.pattern.array import Array
from fas.pattern.steering import aim
from fas.support.errors import InputError

_NULL = 1e-5  # of the field that the weights would give in phase


def _parse_weights(value: Any) -> Complexes:
    try:
        return np.array(value, complex)
    except (TypeError, ValueError):
        raise InputError("give real or complex numbers.") from None


class GivenWeights(Settings):
    weights: Annotated[Any, parsed_by(_parse_weights, list)] = setting(
        None,
        "Real or complex, shaped like the layout or one for each active port. Without beams or scan they are "
        "the whole excitation, and the beam is the top of their pattern. With either, they act on top of the "
        "steering.",
        Topic.DRIVE,
    )


def with_settings(array: Array, given: Mapping[str, Any]) -> Array:
    """`given` has any of PatternSettings, with its files read, and `weights`.

    With `phase_bits`, levels refer to the beam that the phases had before they were rounded.
    """
    if is_set(given.get("envelope")):  # one mask replaces the array's other
        given = {"coverage": None} | dict(given)
    if is_set(coverage := given.get("coverage", array.directions.coverage)):
        if array.directions.coverage and "beams" in given:  # refuses any that steer it off its coverage
            array.directions.changed(beams=given["beams"], coverage=coverage)
        plain = {"mainlobe": None, "envelope": None} | dict(given) | {"coverage": None}
        return _covering(_as_one_beam(array, plain), coverage)
    if array.directions.coverage and not given.keys() & {"beams", "weights"}:
        from fas.pattern.coverage import at_its_top  # it loads numba

        array = at_its_top(array).replaced(before_rounding=None, problem=None)
    return _as_one_beam(array, given)


def _as_one_beam(array: Array, given: Mapping[str, Any]) -> Array:
    settings = {name: value for name, value in given.items() if name != "weights"}
    before, array = array, _with_parts(array, settings) if settings else array
    check_network(array.antenna, array.grid)
    if array.antenna.coupling == WIRE:
        check_wires_apart(array.positions, array.antenna)

    drive, finds_beam = before.unrounded, "beams" not in array.stated and not array.directions.scan
    if given.get("weights") is not None:
        drive = Drive.of(_of_active_ports(GivenWeights(weights=given["weights"]).weights, array.layout))
        if "beams" not in array.stated:  # that of the earlier weights
            array = array.replaced(directions=array.directions.model_copy(update={"beams": BROADSIDE}))
        if finds_beam:
            array, drive = _aimed(array, drive.sources(len(array.positions)))
        else:
            _check_not_steered(drive.sources(len(array.positions)), array)
    elif finds_beam and array.antenna != before.antenna and has_phases(drive.sources(1)):
        # An element or coupling moves the pattern's top.
        array, drive = _aimed(array, drive.excitation(array.positions, array.beam))
    weights = drive.sources(1)
    if abs(weights.sum()) < _NULL * np.abs(weights).sum():
        raise InputError(
            "these weights put a null where the beam is steered, so no level can refer to it; add the "
            "steering to their phases, and leave out beams and scan.",
            "weights",
        )

    return array.driven_by(drive)


def _covering(array: Array, coverage: object) -> Array:
    """The same excitation, as weights on top of the steering to the coverage's centre."""
    beams = array.directions.beams
    shaped = _with_parts(array, {"coverage": coverage, "beams": beams if len(beams) > 1 else BROADSIDE})
    check_masks(shaped.directions, array.grid)
    turn = np.exp(
        1j * (steering_phases(array.positions, array.beam) - steering_phases(array.positions, shaped.beam))
    )
    drive, unrounded = (Drive(each.sources(len(turn)) * turn) for each in (array.drive, array.unrounded))
    if in_phase_share(array.positions, array.excitation, shaped.beam) < _NULL:
        raise InputError(
            "the pattern has a null at the centre of coverage, so its beam lies elsewhere; check the "
            "coverage, and that the array has its phases.",
            "coverage",
        )
    return shaped.replaced(drive=drive, before_rounding=array.before_rounding and unrounded)


def _check_not_steered(weights: Complexes, array: Array) -> None:
    """Weights that add up far better without the steering than with it hold that already."""
    loss, loss_unsteered = (
        1 - in_phase_share(array.positions, weights, beam) for beam in (*BROADSIDE, array.beam)
    )
    if loss > 2 * loss_unsteered + 1e-9:
        theta, phi = array.beam
        raise InputError(
            f"these weights steer to θ = {theta:g}°, φ = {phi:g}° already, as an excitation does, so beams "
            "would steer them twice; pass the result alone, or its weights, or the excitation with a plain "
            "grid and no beams.",
            "weights",
        )


def _with_parts(array: Array, settings: dict[str, Any]) -> Array:
    own = array.settings
    if word(settings.get("element", DIPOLE)) != DIPOLE:  # the wires go with their element
        own = {name: value for name, value in own.items() if name not in WIRE_LENGTHS}
    if is_set(settings.get("phase_bits")):  # they bring their own steering
        own["steering"] = None
    checked = PatternSettings(**own | settings)
    grid = array.grid
    has_other_block = checked.block.counts != array.antenna.block.counts
    if has_other_block and array.source and array.source.spacing_assumed:
        grid = Grid(grid.shape[0], grid.shape[1], default_spacing(checked.block.counts))
    checked = checked.on(grid)
    return array.replaced(
        grid=grid,
        directions=checked.part(Region),
        antenna=checked.part(Antenna),
        phase_bits=checked.phase_bits,
        amplitude_step_db=checked.amplitude_step_db,
        stated=array.stated | settings.keys(),
    )


def _aimed(array: Array, excitation: Complexes) -> tuple[Array, Drive]:
    """With the beam that this excitation makes, and the drive that gives it back when steered there."""
    currents = None
    if array.antenna.coupling:
        from fas.pattern.currents import currents_of

        unsteered = array.directions.model_copy(update={"beams": BROADSIDE})
        currents = currents_of(array.replaced(directions=unsteered, drive=Drive(excitation)))[0]
    beam, weights = aim(array.positions, excitation, array.antenna, currents)
    directions = array.directions.changed(beams=beam)
    check_element(directions, array.antenna)
    # A plain ramp comes back without the phase that all of its ports share.
    shared_phase = np.angle(np.vdot(Drive(weights).excitation(array.positions, beam), excitation)).round(12)
    return array.replaced(directions=directions), Drive.of(weights * np.exp(1j * shared_phase))


def _of_active_ports(weights: Complexes, layout: Mask) -> Complexes:
    if weights.shape in (layout.shape, (layout.size,)):
        weights = weights.ravel()[layout.ravel()]
    if weights.shape != (layout.sum(),):
        raise InputError(
            f"weights of shape {weights.shape} fit neither the layout, {layout.shape}, nor its "
            f"{layout.sum()} active ports; give one for each.",
            "weights",
        )
    if not np.isfinite(weights).all() or not weights.any():
        raise InputError("weights must be finite, and not 0 on every active port.", "weights")
    return weights
