"""Every figure of merit of one layout."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from fas.kernel.patches import ALONG_U, ALONG_V, highest_weights, weights, worst_condition
from fas.kernel.selections import sidelobe_patches, zone_patches
from fas.model.antenna import as_read  # in this form, a run's key leaves out its wording
from fas.model.drive import eirp_loss_db, has_phases, taper_efficiency
from fas.model.masks import QuietZone
from fas.model.numpy_types import Complexes, Floats
from fas.model.region import FIRST_NULL, Region
from fas.pattern import description  # likewise
from fas.pattern.array import Array
from fas.pattern.array_factor import relative_power
from fas.pattern.cone import band_ratios, cone_beams
from fas.pattern.coverage import at_its_top, extremes_of, plain_extremes, reference_power, ripple_excess_db
from fas.pattern.currents import Condition, returned_powers, served_conditions
from fas.pattern.directivity import directivity_of
from fas.pattern.estimation import cramer_rao_bounds
from fas.pattern.meter import Lobe, Patches, Selection, objective_db, worst_lobe
from fas.pattern.steering import angles_of
from fas.pattern.widths import beamwidths_of
from fas.support.printing import aligned

TIE_DB = 0.1
Pair = tuple[float, float]


@dataclass(frozen=True, repr=False)
class Evaluation:
    """What `fas.evaluate` returns. docs/definitions.md defines each figure.

    Attributes:
        psll_db: The peak sidelobe level under the rule `mainlobe`; −inf where no lobe counts.
        psll_u, psll_v, psll_theta_deg, psll_phi_deg: The direction of that lobe, or NaN.
        psll_beam, psll_frequency_ratio: The beam, as (u, v), and the f/f0 that have it. That is the beam
            as it was steered, before any squint.
        on_skirt: Whether the main lobe's skirt sets the PSLL.
        cut_u_db, cut_v_db: The PSLL on the cuts through the beam.
        whole_psll_db: That over the whole region, whether or not only the cuts count.
        quiet_zones_db, objective_db: Each zone's highest level, and what a search lowers.
        margin_db: The least distance below the `envelope`, negative where it is broken; NaN without one.
        ripple_db: Within the `coverage`; NaN without one.
        ripple_excess_db: By how much the ripple and the transition miss their limits; 0 if they are met.
        beam_deg: (θ, φ) of the first beam.
        directivity_dbi, beamwidth_u_deg, beamwidth_v_deg: Of that beam, at the centre frequency.
            The directivity is NaN if the element's pattern ends short of the horizon.
        least_directivity_dbi: Within the `coverage`, or over several beams; else NaN.
        widest_beamwidth_u_deg, widest_beamwidth_v_deg: Over several beams; else NaN.
        squint_deg: The furthest that any beam moves over the band.
        beams_tried: How many stand for a scan cone under coupling or phase bits; else 0, since all count.
        active, unused: The number of active ports, and of those whose weight is 0.
        min_spacing_wavelengths: The least distance between two of them.
        ideal_psll_db: The PSLL without coupling.
        realised_gain_dbi, active_reflection_db: NaN without coupling.
        taper_efficiency: The gain over that of equal weights.
        eirp_loss_db: Against equal weights, where each port's amplifier has the same peak power.
        amplitude_span_db: The largest amplitude over the smallest that is not 0.
        crb_u, crb_v: The Cramér–Rao bounds on the variances of u and v.
        notes: What was assumed about the file of the array, its element or its network.
    """

    psll_db: float
    mainlobe: str
    psll_u: float
    psll_v: float
    psll_theta_deg: float
    psll_phi_deg: float
    psll_beam: tuple[float, float]
    psll_frequency_ratio: float
    on_skirt: bool
    quiet_zones_db: tuple[float, ...]
    objective_db: float
    directivity_dbi: float
    beamwidth_u_deg: float
    beamwidth_v_deg: float
    active: int
    min_spacing_wavelengths: float
    cut_u_db: float = math.nan
    cut_v_db: float = math.nan
    whole_psll_db: float = math.nan
    ideal_psll_db: float = math.nan
    realised_gain_dbi: float = math.nan
    active_reflection_db: float = math.nan
    taper_efficiency: float = 1.0
    amplitude_span_db: float = 0.0
    unused: int = 0
    crb_u: float = math.nan
    crb_v: float = math.nan
    notes: tuple[str, ...] = ()
    margin_db: float = math.nan
    ripple_db: float = math.nan
    ripple_excess_db: float = 0.0
    least_directivity_dbi: float = math.nan
    widest_beamwidth_u_deg: float = math.nan
    widest_beamwidth_v_deg: float = math.nan
    squint_deg: float = 0.0
    beams_tried: int = 0
    eirp_loss_db: float = 0.0
    beam_deg: tuple[float, float] = (0.0, 0.0)

    def __repr__(self) -> str:
        lines = description.describe_figures(vars(self), only_cuts=self.whole_psll_db > self.psll_db)
        return aligned(lines | {"Notes": textwrap.fill(" ".join(self.notes))})


@lru_cache(maxsize=4)  # the warnings, the figures and the stored file of one array all ask for it
def evaluation_of(array: Array) -> Evaluation:
    region, lobe = array.directions, worst_lobe(array)
    beam, ratio, (u, v) = _direction(array, lobe)
    zones_db = tuple(_level_db(array, partial(_zone_patches, zone=zone)) for zone in region.quiet_zones)
    cut_u_db, cut_v_db = (
        _level_db(array, partial(_cut_patches, cut=cut)) if size else math.nan
        for cut, size in zip((ALONG_U, ALONG_V), array.grid.aperture, strict=True)
    )
    directivity_dbi, (width_u, width_v) = directivity_of(array), beamwidths_of(array)
    sources = array.drive.sources(len(array.positions))
    amplitudes = np.abs(sources[sources != 0])
    crb_u, crb_v = cramer_rao_bounds(array.positions[sources != 0])
    at_top = at_its_top(array).drive.sources(len(sources))
    has_idle_bits = bool(array.phase_bits) and not region.tilt and not has_phases(array.unrounded.sources(1))
    is_sampled = region.scan and (array.antenna.coupling or array.phase_bits)
    figures = Evaluation(
        psll_db=lobe.level_db,
        mainlobe=region.mainlobe_rule,
        psll_u=u,
        psll_v=v,
        psll_theta_deg=math.degrees(math.asin(min(math.hypot(u, v), 1.0))),
        psll_phi_deg=math.degrees(math.atan2(v, u)) % 360,
        psll_beam=beam,
        psll_frequency_ratio=ratio,
        on_skirt=not region.has_mask and _is_on_skirt(array, lobe),
        quiet_zones_db=zones_db,
        objective_db=objective_db(array, lobe.level_db),
        directivity_dbi=directivity_dbi,
        beamwidth_u_deg=width_u,
        beamwidth_v_deg=width_v,
        beam_deg=array.beam,
        active=len(array.positions),
        min_spacing_wavelengths=_smallest_spacing(array.positions),
        cut_u_db=cut_u_db,
        cut_v_db=cut_v_db,
        whole_psll_db=level_under(array, cuts=False) if region.cuts else lobe.level_db,
        taper_efficiency=taper_efficiency(at_top),
        eirp_loss_db=eirp_loss_db(at_top),
        squint_deg=array.antenna.squinted_deg(region.tilt) - region.tilt,
        beams_tried=len(cone_beams(array)) if is_sampled else 0,
        amplitude_span_db=20 * math.log10(amplitudes.max() / amplitudes.min()),
        unused=len(sources) - len(amplitudes),
        crb_u=crb_u,
        crb_v=crb_v,
        notes=(
            *array.notes,
            *as_read.antenna_notes(array.antenna),
            *[description.IDLE_BITS_NOTE] * has_idle_bits,
        ),
        ideal_psll_db=lobe.level_db,
    )
    if region.envelope:
        figures = replace(figures, margin_db=-figures.objective_db)
    if region.coverage:
        figures = replace(
            figures,
            ripple_db=extremes_of(array).ripple_db,
            ripple_excess_db=ripple_excess_db(array),
            least_directivity_dbi=directivity_dbi - plain_extremes(array).ripple_db,
        )
    if region.has_several_beams:
        figures = _with_worst_beams(figures, array)
    return _with_coupling(figures, array) if array.antenna.coupling else figures


def squinted_beam(array: Array, figures: Evaluation) -> Floats:
    """(u, v) to which the beam with the worst lobe points at that lobe's frequency."""
    return np.multiply(figures.psll_beam, array.antenna.squint(figures.psll_frequency_ratio))


def level_under(array: Array, **settings: object) -> float:
    """The PSLL of the same currents under other rules."""
    return _level_db(array, lambda region, *others: sidelobe_patches(region.changed(**settings), *others))


def _level_db(array: Array, select: Selection) -> float:
    return worst_lobe(array, select).level_db


def _zone_patches(region: Region, *others: Any, zone: QuietZone) -> Patches:
    return zone_patches(sidelobe_patches(region, *others), zone._replace(depth_db=0.0))


def _cut_patches(region: Region, *others: Any, cut: float) -> Patches:
    return tuple(dict.fromkeys(patch._replace(cut=cut) for patch in sidelobe_patches(region, *others)))


def _with_worst_beams(figures: Evaluation, array: Array) -> Evaluation:
    """`figures` has those of the first beam already."""
    at_centre = array.replaced(antenna=array.antenna.model_copy(update={"bandwidth": 0.0}))
    steered = [at_centre.steered_to(beam) for beam in array.directions.served_beams[1:]]
    first_widths = figures.beamwidth_u_deg, figures.beamwidth_v_deg
    widest_u, widest_v = np.max([first_widths, *map(beamwidths_of, steered)], axis=0).tolist()
    return replace(
        figures,
        least_directivity_dbi=min([figures.directivity_dbi, *map(directivity_of, steered)]),
        widest_beamwidth_u_deg=widest_u,
        widest_beamwidth_v_deg=widest_v,
    )


def _with_coupling(figures: Evaluation, array: Array) -> Evaluation:
    """The ports are taken as lossless, so the gain falls short of the directivity by what they reflect."""
    region, sent = array.directions, array.amplitudes**2
    returned = returned_powers(array, served_conditions(region, array.antenna))
    cone = [angles_of(beam, 9) for beam in cone_beams(array)] if region.scan else []
    for ratio in band_ratios(array):
        conditions = tuple(Condition(ratio, beam) for beam in (*region.beams, *cone))
        returned = np.r_[returned, returned_powers(array, conditions).max(axis=0)[None]]
    ideal = array.replaced(antenna=array.antenna.changed(coupling=None))
    with np.errstate(divide="ignore", invalid="ignore"):
        mismatch_db = float(10 * np.log10(1 - returned[0].sum() / sent.sum()))
        reflection_db = float(10 * np.log10((returned[:, sent > 0] / sent[sent > 0]).max()))
    return replace(
        figures,
        ideal_psll_db=worst_lobe(ideal).level_db,
        realised_gain_dbi=figures.directivity_dbi + mismatch_db,
        active_reflection_db=reflection_db,
    )


def _direction(array: Array, lobe: Lobe) -> tuple[Pair, float, Pair]:
    """The beam, the frequency ratio and the direction in which the lobe is seen."""
    patches = lobe.patches
    if math.isnan(lobe.du):
        squint = array.antenna.squint(patches[0].highest)
        return (patches[0].beam_u / squint, patches[0].beam_v / squint), 1.0, (math.nan, math.nan)
    signs = (1, -1) if array.has_equal_currents else (1,)
    options = [(patch, sign * np.array([lobe.du, lobe.dv])) for sign in signs for patch in patches]
    # Under first-null, a heavier option may lie on a skirt, so take the one that gives the lobe's own level.
    power = float(relative_power(array.positions, lobe.du, lobe.dv, lobe.currents))
    weight = 10 ** (lobe.level_db / 10) * reference_power(array) / power
    patch, offset = min(
        options, key=lambda option: round(abs(float(weights(option[0], *option[1])) / weight - 1), 6)
    )
    if patch.envelope and not patch.table:  # a line's weight is highest in its own plane
        offset = offset * (np.array(array.grid.aperture) > 0)
    beam, stretch = worst_condition(patch, offset)
    direction = beam + stretch * offset
    # A linear array's lobe is a cone; name its direction in the plane of the array's axis.
    if not patch.table:
        direction *= np.ptp(array.positions, axis=0) > 1e-9
    beam = beam / array.antenna.squint(1 / stretch)
    (beam_u, beam_v), (u, v) = (beam + 0.0).tolist(), (direction + 0.0).tolist()
    return (beam_u, beam_v), float(1 / stretch), (u, v)


def _is_on_skirt(array: Array, lobe: Lobe) -> bool:
    """Good layouts let the skirt and the lobes tie. That counts only where the user chose the half-widths."""
    skirt_db = _skirt_db(array.positions, lobe.patches, lobe.currents)
    if not skirt_db >= lobe.level_db - TIE_DB > -math.inf:
        return False
    return bool(
        array.directions.mainlobe.half_widths or level_under(array, mainlobe=FIRST_NULL) < skirt_db - TIE_DB
    )


def _skirt_db(points: Floats, patches: Patches, currents: Complexes) -> float:
    """The highest level on the main lobe's edge to which the beam falls without a null."""
    first = patches[0]
    if not first.lobe_u:
        return -math.inf
    angle = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    a, b = np.cos(angle), np.sin(angle)
    norm = (np.hypot if first.elliptic else np.maximum)(np.abs(a) / first.lobe_u, np.abs(b) / first.lobe_v)
    u, v = a / np.maximum(norm, 0.1), b / np.maximum(norm, 0.1)
    level = relative_power(points, u, v, currents) * highest_weights(patches, u, v)
    top, inwards = level.argmax(), np.linspace(0.1, 1, 15)
    falling = (np.diff(relative_power(points, u[top] * inwards, v[top] * inwards, currents)) < 0).all()
    return 10 * math.log10(level[top]) if falling and level[top] > 0 else -math.inf


def _smallest_spacing(points: Floats) -> float:
    """A sweep along the longer axis; quicker than importing a k-d tree."""
    axis = int(np.ptp(points, axis=0).argmax())
    points, least = points[np.lexsort((points[:, 1 - axis], points[:, axis]))], math.inf
    for lag in range(1, len(points)):
        gaps = points[lag:] - points[:-lag]
        if gaps[:, axis].min() >= least:
            break
        least = min(least, float(np.hypot(*gaps.T).min()))
    return round(least, 12) if len(points) > 1 else math.nan
