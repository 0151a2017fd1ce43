"""Refusing ports, an antenna, a region and a drive that are each valid, but do not go together."""

from __future__ import annotations

import math

from fas.model.antenna.antenna import Antenna
from fas.model.antenna.network import Network
from fas.model.antenna.origin import Origin
from fas.model.antenna.subarray import Subarray
from fas.model.antenna.table import GainTable
from fas.model.drive import DriveSettings
from fas.model.numpy_types import Floats
from fas.model.ports.area import Area
from fas.model.ports.grid import Geometry
from fas.model.ports.sites import Clearance
from fas.model.region import Region, direction_cosines, mainlobe_half_widths
from fas.support.errors import ConflictError, InputError

_LEAST_GAIN = 1e-4  # of the element in a beam's direction, against its highest


def check_element(region: Region, antenna: Antenna) -> None:
    """The element must be known over the whole region, and radiate towards every beam."""
    tilt = antenna.squinted_deg(region.tilt)
    changing_over_the_band = {
        "element": antenna.element,
        "subarray": antenna.subarray,
        "envelope": region.envelope,
        "steering: phase, which phase_bits implies,": tilt != region.tilt,
    }
    for other, is_given in changing_over_the_band.items():
        if region.quiet_zones and antenna.bandwidth and is_given:
            raise ConflictError(
                f"quiet_zones with both bandwidth and {other} is not supported; leave one out.", "quiet_zones"
            )
    if tilt > region.field_of_view:
        raise ConflictError(
            f"with steering: phase, a beam at {region.tilt:g}° squints out of field_of_view = "
            f"{region.field_of_view:g}° at the lower end of bandwidth; steer less, or narrow the band.",
            "bandwidth",
        )
    if antenna.exponent and tilt > 89:
        raise ConflictError("a cos^q element has no gain at 90°; keep beams and scan within 89°.", "element")
    needed = 90.0 if region.quiet_zones else region.field_of_view
    if isinstance(antenna.element, GainTable) and antenna.element.theta_deg[-1] < needed - 1e-6:
        raise ConflictError(
            f"the element's pattern lacks θ from {antenna.element.theta_deg[-1]:g}° to {needed:g}°; export "
            "it that far, or narrow field_of_view.",
            "element",
        )
    if not antenna.gain:
        return
    if antenna.subarray:
        _check_block(region, antenna, antenna.subarray)
    origin = antenna.element.origin if isinstance(antenna.element, GainTable) else Origin()
    if origin.is_pointed and all(
        antenna.gain.front(*direction_cosines(*beam)) < 0.5 for beam in region.beams
    ):
        raise ConflictError(f"the element points away from the beam. {origin.turning}", "element")
    for theta, phi in region.served_beams:
        if antenna.element_power(*direction_cosines(theta, phi)) < _LEAST_GAIN:
            raise ConflictError(
                f"the element has a null at θ = {theta:g}°, φ = {phi:g}°; steer elsewhere, or change it. "
                f"{origin.turning}".strip(),
                "element",
            )


def _check_block(region: Region, antenna: Antenna, block: Subarray) -> None:
    """Its elements are not steered, so it has a null at a sine of 1/cell, where no beam can be scored."""
    highest = 1 + antenna.bandwidth / 2
    cell = max(size for size, count in zip(block.cell, block.counts, strict=True) if count > 1)
    cell *= highest * antenna.squint(highest)
    if math.sin(math.radians(region.scan)) * cell >= 1 - 1e-9:
        raise ConflictError(
            f"subarray {block.as_setting()} has a null {math.degrees(math.asin(min(1 / cell, 1))):.3g}° from "
            "broadside; keep scan below that, or use a smaller block.",
            "subarray",
        )


def check_coverage(region: Region, antenna: Antenna) -> None:
    if region.coverage and antenna.bandwidth:
        raise ConflictError("coverage with bandwidth is not supported; leave one out.", "bandwidth")
    if region.coverage and region.mainlobe.is_given:
        raise ConflictError("coverage and its transition are the main lobe; leave out mainlobe.", "mainlobe")


def check_phases(region: Region, drive: DriveSettings) -> None:
    if drive.phases == "free" and region.has_several_beams:
        other = "scan" if region.scan else "several beams"
        raise ConflictError(
            f"phases: free serves one beam, so it does not support {other}; give one beam, or sweep them in "
            "a study, as in beams: [[[10, 0]], [[20, 0]]].",
            "phases",
        )


def check_network(antenna: Antenna, grid: Geometry | Area) -> None:
    if isinstance(antenna.coupling, Network):
        if isinstance(grid, Area):
            raise InputError(
                "a coupling file with spacing: free is not supported; use coupling: wire.", "coupling"
            )
        if antenna.coupling.ports != len(grid.positions):
            raise InputError(
                f"the coupling file has {antenna.coupling.ports} ports, but {grid} has {len(grid.positions)} "
                "candidates; export one port for each, the inactive ones too, row by row.",
                "coupling",
            )


def check_masks(region: Region, grid: Geometry | Area) -> None:
    if region.envelope and region.envelope.angles_deg[0] >= region.field_of_view + region.tilt:
        raise InputError("the envelope begins beyond field_of_view; widen the view.", "envelope")
    for axis, size in zip("uv", grid.aperture, strict=True):
        if region.coverage and size and axis not in region.coverage.axes:
            raise InputError(
                f"the ports of {grid} shape the beam along {axis} too, so coverage needs a range of {axis}; "
                f"{axis}: [0, 0] asks for a narrow beam there.",
                "coverage",
            )


def check_region(region: Region, antenna: Antenna, grid: Geometry | Area) -> None:
    """Refuse a network for other ports, and a main lobe that leaves no direction for a sidelobe."""
    check_network(antenna, grid)
    check_masks(region, grid)
    half_u, half_v = mainlobe_half_widths(region, grid)
    if not half_u:
        return
    view = math.sin(math.radians(region.field_of_view))
    radius = view + math.sin(math.radians(region.scan))
    discs = [((0.0, 0.0), radius), *((direction_cosines(*beam), view) for beam in region.beams)]
    norm = math.hypot if region.mainlobe.shape == "ellipse" else max
    angles = [step * math.pi / 180 for step in range(0, 360, 90 if region.cuts else 1)]
    furthest = max(
        norm(abs(r * math.cos(angle) - u) / half_u, abs(r * math.sin(angle) - v) / half_v)
        for (u, v), r in discs
        for angle in angles
    )
    if furthest * (1 + antenna.bandwidth / 2) <= 1 + 1e-6:
        key = "coverage" if region.coverage else "mainlobe"
        raise InputError(
            f"the main lobe (±{half_u:.3g} in u, ±{half_v:.3g} in v) of {grid} leaves no sidelobe region; "
            f"use more ports, a wider spacing or field_of_view, or a narrower {key}.",
            key if region.mainlobe.half_widths else "grid",
        )


def check_wires_apart(points: Floats, antenna: Antenna) -> None:
    assert antenna.dipole
    pairs = Clearance(wire=antenna.dipole.footprint).pairs_among(points)
    if len(pairs):
        first, second = ("({:.3g}, {:.3g})".format(*point) for point in points[pairs[0]])
        raise InputError(
            f"the dipoles at {first} and {second} λ touch, or are closer than a wire's diameter; "
            "shorten dipole_length, or search with element: dipole, which keeps them apart.",
            "dipole_length",
        )
