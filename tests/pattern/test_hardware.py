"""Phase steering, phase bits, attenuator steps and subarrays, against plain sums over the elements."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fas
from tests import reference
from tests.pattern.test_cone import wire_ohms

pytestmark = pytest.mark.filterwarnings("ignore::fas.api.warnings.FasWarning")
BEAMS = st.tuples(st.floats(0, 35), st.floats(0, 360))


def cosine(q):
    return lambda u, v: np.maximum(1 - u * u - v * v, 0) ** q


def tapered(seed, shape=(7, 6), spacing=0.5):
    rng, grid = np.random.default_rng(seed), fas.Grid(*shape, spacing)
    layout = rng.random(shape) < 0.8
    radii = np.hypot(*(grid.positions[layout.ravel()] / np.multiply(shape, spacing)).T)
    return layout, grid, np.exp(-4 * radii**2) * rng.uniform(0.8, 1, len(radii))


def seen(array, beam, ratio=1.0, delay=False, block=(1, 1), **hardware):
    layout, grid, amplitudes = array
    ports = grid.positions[layout.ravel()]
    feeds = reference.feeds(ports, amplitudes, beam, ratio=ratio, delay=delay, **hardware)
    return reference.as_seen(*reference.elements(ports, feeds, block, grid.spacing), beam, ratio, delay)


def level(array, beam, ratio=1.0, q=0, **hardware):
    points, pointing, drive = seen(array, beam, ratio, **hardware)
    half_widths = np.divide(reference.box(array[1].shape, array[1].spacing), ratio)
    return reference.one_beam_psll(points, half_widths, pointing, drive=drive, element=cosine(q))


def evaluated(array, **settings):
    layout, grid, amplitudes = array
    return fas.evaluate(layout, grid, **{"weights": amplitudes, "mainlobe": "box"} | settings)


@given(
    st.integers(0, 99),
    st.lists(BEAMS, min_size=1, max_size=2),
    st.sampled_from([0, 0.05, 0.2]),
    st.sampled_from([("delay", None), ("phase", None), (None, 2), (None, 3), (None, 6)]),
    st.sampled_from([None, 0.5, 3]),
    st.sampled_from([(1, 1), (1, 1), (2, 2), (1, 2), (3, 1)]),
    st.sampled_from([0, 1.5]),
)
def test_all_hardware_together(seed, beams, band, steered, step_db, block, q):
    steering, bits = steered
    array = tapered(seed, (6, 5), np.multiply(block, 0.5 if max(block) < 3 else 0.4))
    settings = {"steering": steering, "phase_bits": bits, "amplitude_step_db": step_db, "subarray": block}
    figures = evaluated(array, beams=beams, bandwidth=band, element=q, **settings)
    hardware = {"q": q, "delay": steering == "delay", "bits": bits, "step_db": step_db, "block": block}
    ratios = {1 - band / 2, 1, 1 + band / 2}
    expected = max(level(array, beam, ratio, **hardware) for beam in beams for ratio in ratios)
    assert expected - 0.01 < figures.psll_db < expected + 0.03  # it may be highest between these three

    # The level is that of the direction, the beam and the frequency which it names.
    beam = np.degrees([np.arcsin(np.hypot(*figures.psll_beam)), np.arctan2(*figures.psll_beam[::-1])])
    del hardware["q"]
    points, pointing, drive = seen(array, beam, figures.psll_frequency_ratio, **hardware)
    aim, place = np.array(reference.cosines(*pointing)), np.array([figures.psll_u, figures.psll_v])
    power = reference.power(points, *(place - aim)[:, None], drive)[0] * cosine(q)(*place) / cosine(q)(*aim)
    assert 10 * np.log10(power) == pytest.approx(figures.psll_db, abs=0.01)


def worst_of(array, beams, ratios, q=0, **hardware):
    """On samples; then exactly, under the worst few."""
    axis = np.linspace(-1, 1, 61)
    u, v, (half_u, half_v) = axis[:, None], axis, reference.box(array[1].shape, array[1].spacing)

    def sampled(condition):
        beam, ratio = condition
        points, pointing, drive = seen(array, beam, ratio, **hardware)
        bu, bv = reference.cosines(*pointing)
        counts = (np.hypot(u, v) <= 1) & ((abs(u - bu) * ratio >= half_u) | (abs(v - bv) * ratio >= half_v))
        return (reference.power(points, u - bu, v - bv, drive) * counts * cosine(q)(u, v)).max() / cosine(q)(
            bu, bv
        )

    conditions = sorted(((beam, ratio) for beam in beams for ratio in ratios), key=sampled)
    return max(level(array, *each, q=q, **hardware) for each in conditions[-5:])


def cone(scan, count):
    rng = np.random.default_rng(1)
    return np.c_[np.minimum(rng.uniform(0, 1.5 * scan, count), scan), rng.uniform(0, 360, count)]


@pytest.mark.parametrize(("steering", "block"), [("phase", (1, 1)), ("phase", (2, 2)), ("delay", (2, 1))])
def test_a_cone_over_a_band(steering, block):
    array = tapered(1, spacing=np.multiply(block, 0.5))
    figures = evaluated(array, scan=20, bandwidth="10%", steering=steering, subarray=block, element=1)
    beams = [(20, phi) for phi in range(0, 360, 3)] + [(0, 0)]
    expected = worst_of(array, beams, (0.95, 1.05), q=1, delay=steering == "delay", block=block)
    assert figures.psll_db == pytest.approx(expected, abs=0.03)
    assert figures.beams_tried == 0


@pytest.mark.parametrize(("seed", "bits"), [(2, 2), (3, 3), (4, 5)])
def test_a_cone_of_rounded_beams_is_no_lower_than_any_of_them(seed, bits):
    array = tapered(seed)
    array = (*array[:2], array[2] ** 0.2)  # so that its skirt does not set the level
    figures = evaluated(array, scan=40, bandwidth=0.05, phase_bits=bits, element=1)
    assert figures.psll_db > worst_of(array, cone(40, 400), (0.975, 1.025), q=1, bits=bits) - 0.05
    beam = np.degrees([np.arcsin(np.hypot(*figures.psll_beam)), np.arctan2(*figures.psll_beam[::-1])])
    assert beam[0] <= 40 + 1e-6
    exact = level(array, beam, figures.psll_frequency_ratio, q=1, bits=bits)
    assert figures.psll_db == pytest.approx(exact, abs=0.01)
    assert f"{figures.beams_tried:,} in the cone" in repr(figures)


@pytest.mark.parametrize("bits", [None, 3])
def test_coupled_ports_are_steered_by_phase_too(bits):
    layout, grid, amplitudes = array = tapered(5, (5, 5))
    beams, ports = [(30, 10), (20, 100)], grid.positions[layout.ravel()]
    settings = {
        "beams": beams,
        "bandwidth": 0.04,
        "steering": "phase",
        "phase_bits": bits,
        "coupling": "wire",
    }
    element = fas.Array(layout, grid, coupling="wire").antenna.element_power

    def coupled(beam, ratio):
        ohms = wire_ohms(ports, None, ratio) + 50 * np.eye(len(ports))
        currents = np.linalg.solve(ohms, reference.feeds(ports, amplitudes, beam, bits=bits))
        points, pointing, drive = reference.as_seen(ports, currents, beam, ratio)
        return reference.one_beam_psll(points, (0.4 / ratio,) * 2, pointing, drive=drive, element=element)

    expected = max(coupled(beam, ratio) for beam in beams for ratio in (0.98, 1, 1.02))
    assert evaluated(array, **settings).psll_db == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("bits", [None, 4])
def test_an_envelope_follows_the_squinted_beam(bits):
    array, envelope = tapered(6), [(25, -10), (50, -20)]
    settings = {
        "bandwidth": 0.1,
        "steering": "phase",
        "phase_bits": bits,
        "envelope": envelope,
        "mainlobe": None,
    }

    def margin(beam, ratio):
        points, pointing, drive = seen(array, beam, ratio, bits=bits)
        return reference.margin(points, envelope, pointing, drive=drive)

    beams = [(30, 20), (10, 200)]
    expected = min(margin(beam, ratio) for beam in beams for ratio in (0.95, 1, 1.05))
    assert evaluated(array, beams=beams, **settings).margin_db == pytest.approx(expected, abs=0.03)
    if not bits:
        rim = min(margin((20, phi), ratio) for phi in range(0, 360, 15) for ratio in (0.95, 1.05))
        assert rim - 0.2 < evaluated(array, scan=20, **settings).margin_db < rim + 0.01


def test_the_squint():
    array = np.ones((8, 8)), fas.Grid(8, 8)
    squint = np.degrees(np.arcsin(np.sin(np.radians(45)) / 0.975)) - 45
    assert fas.evaluate(*array, scan=45, bandwidth="5%", steering="phase").squint_deg == pytest.approx(squint)
    assert fas.evaluate(*array, beams=(45, 9), bandwidth=0.05, phase_bits=6).squint_deg == pytest.approx(
        squint
    )
    assert fas.evaluate(*array, scan=45, bandwidth=0.05).squint_deg == 0


@given(st.sampled_from([(2, 2), (1, 3), (4, 2)]), st.sampled_from([None, 0, 1]), st.floats(0, 12))
def test_a_subarray_has_the_figures_of_its_elements(block, q, theta):
    layout, grid, _ = tapered(7, (4, 4), np.multiply(block, 0.55))
    blocks = fas.Array(layout, grid, subarray=block, element=q, beams=(theta, 30))
    points, feeds = reference.elements(blocks.positions, blocks.excitation, block, grid.spacing)
    points, _, drive = reference.as_seen(points, feeds, blocks.beam)
    first_null = reference.first_null_psll(points, blocks.beam, drive)
    plain = fas.Array(np.ones(len(points)), fas.Ports(points), element=q, beams=blocks.beam, weights=drive)
    assert fas.directivity(blocks) == pytest.approx(fas.directivity(plain), abs=0.005)
    assert fas.beamwidths(blocks) == pytest.approx(fas.beamwidths(plain), abs=0.001)
    assert fas.psll(blocks, element=None) == pytest.approx(first_null, abs=0.01)


def test_the_worst_figures_over_the_beams():
    layout, grid = np.ones((10, 8)), fas.Grid(10, 8)
    figures = fas.evaluate(layout, grid, scan=45, element=1)
    rim = [reference.directivity(grid.positions, (45, phi), q=1) for phi in (0, 45, 90)]
    assert figures.directivity_dbi == pytest.approx(reference.directivity(grid.positions, q=1), abs=0.01)
    assert figures.least_directivity_dbi == pytest.approx(min(rim), abs=0.01)
    # Without an element, the half-power directions keep their offset in u.
    half = np.sin(np.radians(reference.half_power_width(grid.positions, 0)) / 2)
    widest = np.ptp(np.degrees(np.arcsin(np.sqrt(0.5) + np.array([-half, half]))))
    assert fas.evaluate(layout, grid, scan=45).widest_beamwidth_u_deg == pytest.approx(widest, abs=0.01)
    assert "dBi at broadside" in repr(figures)
    assert "broadside" not in repr(fas.evaluate(layout, grid))


def test_the_eirp_that_a_taper_loses():
    taper = np.cos(np.pi * (np.arange(200) - 99.5) / 200)
    figures = fas.evaluate(np.ones((200, 1)), fas.Grid(200, 1), weights=3 * taper)
    assert figures.eirp_loss_db == pytest.approx(20 * np.log10(np.pi / 2), abs=0.001)


def test_steps_count_down_from_the_largest_and_leave_a_port_off():
    array = fas.Array(
        np.ones((4, 1)), fas.Grid(4, 1), weights=[2, -1, 1.9, 0], amplitude_step_db=3, beams=(0, 0)
    )
    assert array.excitation == pytest.approx([2, -2 * 10**-0.3, 2, 0])
    assert fas.Array(array, amplitude_step_db=None).excitation == pytest.approx([2, -1, 1.9, 0])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"subarray": "2x2", "coupling": "wire"}, "subarray with coupling"),
        ({"subarray": "2x2", "grid": None, "size": 5, "spacing": "free"}, "subarray .* spacing: free"),
        ({"subarray": "4x4", "scan": 35}, "null 30° from broadside"),
        ({"subarray": "4x4", "beams": (30, 0)}, "null at θ = 30°"),
        ({"subarray": "2"}, "as in 2x2"),
        ({"phase_bits": 4, "steering": "delay"}, "leave out steering: delay"),
        ({"phase_bits": 4, "scan": 80, "bandwidth": 0.1}, "squints out of field_of_view"),
        ({"phase_bits": 4, "scan": 30, "phases": "free"}, "phases: free serves one beam"),
        ({"bandwidth": "5"}, "less than 2"),
        ({"amplitude_step_db": 0}, "amplitude_step_db"),
    ],
)
def test_what_is_refused_is_named(settings, message):
    with pytest.raises(fas.InputError, match=message):
        fas.Problem(**{"grid": "8x8", "active": 8} | settings)


@pytest.mark.parametrize(
    ("settings", "pitch"),
    [({}, (1, 1.5)), ({"spacing": 1.2}, (1.2, 1.2)), ({"grid": None, "size": "6x6"}, (1, 1.5))],
)
def test_the_spacing_of_subarrays(settings, pitch):
    problem = fas.Problem(**{"grid": "4x4", "active": 8, "subarray": "2x3"} | settings)
    assert problem.grid.spacing == fas.Problem(**problem.settings).antenna.subarray.cell == pitch
