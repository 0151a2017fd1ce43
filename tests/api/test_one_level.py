"""One array has one level, by every route, and a default design can be built."""

import json
import re
import warnings

import numpy as np
import pytest
from scipy.special import comb, jn_zeros

import fas
from tests import reference
from tests.helpers import in_process, study_in_process

GRID = fas.Grid(16, 16)
# A density taper, whose beam is wider than the filled grid's.
TAPERED = np.random.default_rng(1).random((16, 16)) < np.outer(*[np.hanning(18)[1:-1]] * 2) * 1.3


def close(level):
    return pytest.approx(level, abs=0.01)


def beamwidth_in(text):
    return re.search(r"beamwidth: ([\d.,]*\d)", str(text))[1]


def test_a_layout_is_scored_to_its_first_null_by_every_route(tmp_path):
    expected = reference.first_null_psll(reference.positions(TAPERED, 0.5))
    assert expected < reference.grid_psll(TAPERED) - 3
    np.savetxt(mask := tmp_path / "a.csv", TAPERED, "%d", ",")
    kept = fas.optimize(fas.Problem(start=TAPERED, moves=0))
    kept.save(tmp_path / "a.nc")
    study = fas.open_study(study_in_process(tmp_path, "start: a.csv\nmoves: 0\nseeds: 1\nvariants: [auto]"))
    levels = [
        fas.psll(TAPERED, GRID),
        fas.psll(TAPERED[None], GRID)[0],
        fas.psll(TAPERED, fas.Problem(GRID, 50)),
        fas.psll(TAPERED, GRID, weights=np.r_[0.9999, np.ones(TAPERED.sum() - 1)]),
        json.loads(in_process("evaluate", mask, "--json").stdout)["psll_db"],
        kept.psll_db,
        fas.evaluate(fas.load(tmp_path / "a.nc")).psll_db,
        study.dataset.psll_db.item(),
        study.table("summary").select_dtypes(float).iloc[0, 0],
    ]
    assert levels == [close(expected)] * len(levels)
    objectives = [kept.objective_db, fas.evaluate(kept).objective_db, study.dataset.objective_db.item()]
    assert objectives == [close(reference.grid_psll(TAPERED))] * 3


@pytest.mark.parametrize("algorithm", ["tabu", "iga"])
def test_a_default_search_on_a_rectangle_is_that_of_the_box(algorithm):
    budget = {"steps": 300} if algorithm == "tabu" else {"generations": 5}
    default, box = (
        fas.optimize(fas.Problem("12x9", 40, **given), algorithm, **budget)
        for given in ({}, {"mainlobe": "box"})
    )
    assert (default.layout == box.layout).all()
    assert default.objective_db == box.objective_db == box.psll_db


DISC = np.hypot(*fas.Grid(20, 20).positions.T) <= 5
RING = 4 * np.c_[np.cos(turns := np.arange(48) * np.pi / 24), np.sin(turns)]
AIRY, RING_NULL = jn_zeros(1, 1)[0] / (10 * np.pi), jn_zeros(0, 1)[0] / (8 * np.pi)


@pytest.mark.parametrize(
    ("ports", "shape", "nulls"),
    [
        ({"grid": "20x20", "aperture": "circle"}, "ellipse", (AIRY, AIRY)),
        ({"size": 10, "aperture": "circle", "spacing": "free"}, "ellipse", (AIRY, AIRY)),
        ({"grid": "20x20", "aperture": DISC.reshape(20, 20)}, "ellipse", (AIRY, AIRY)),
        ({"ports": fas.Grid(20, 20).positions[DISC] * (1, 2)}, "ellipse", (AIRY, AIRY / 2)),
        ({"ports": RING}, "ellipse", (RING_NULL, RING_NULL)),
        ({"grid": "20x20", "aperture": np.pad(np.ones((8, 12)), ((6, 6), (1, 7)))}, "box", (1 / 4, 1 / 6)),
    ],
)
def test_a_search_holds_the_beam_to_the_real_apertures_first_nulls(ports, shape, nulls):
    held = fas.Problem(active=20, **ports).region.mainlobe
    assert (held.shape, held.half_widths) == (shape, pytest.approx(nulls, rel=0.015))


@pytest.mark.parametrize("slant", [1.4, 2.5])
def test_a_slanted_aperture_is_thinned_to_near_its_filled_level(slant):
    x, y = GRID.positions.T
    aperture = np.hypot(x + y, slant * (x - y)) < 5.5
    result = fas.optimize(fas.Problem(GRID, fill=0.7, aperture=aperture.reshape(16, 16)), steps=1000)
    assert result.psll_db < reference.first_null_psll(GRID.positions[aperture]) + 2


def test_a_circle_gains_by_its_own_first_nulls():
    own, square = (
        fas.optimize(fas.Problem("20x20", 160, aperture="circle", **given), steps=3000)
        for given in ({}, {"mainlobe": "box"})
    )
    assert reference.first_null_psll(own.positions) < min(square.psll_db - 3, -22)


def test_a_target_below_the_bound_is_refused_with_a_beamwidth_that_meets_it():
    with pytest.raises(fas.InputError, match="Dolph–Chebyshev bound") as refusal:
        fas.fewest_ports(fas.Problem(GRID, 1), -23, steps=10**9)
    width = beamwidth_in(refusal.value)
    result = fas.fewest_ports(fas.Problem(GRID, 1, beamwidth=width), -23, steps=4000)
    assert reference.first_null_psll(result.positions) <= -23
    assert reference.half_power_width(result.positions, 0) <= float(width)


def test_the_note_of_the_bound_gives_a_beamwidth_that_goes_lower():
    near = fas.optimize(fas.Problem(GRID, 140), steps=2000)
    wider = fas.optimize(
        fas.Problem(GRID, 140, beamwidth=beamwidth_in(" ".join(repr(near).split()))), steps=4000
    )
    assert wider.psll_db < near.psll_db - 2


def test_the_fewest_ports_meet_what_a_plain_run_does():
    """Levels are lowest near these counts, which the climb steps over."""
    plain = [fas.optimize(fas.Problem("10x10", m, mainlobe="first-null"), steps=1500) for m in (52, 55, 57)]
    target_db = min(each.psll_db for each in plain) + 1e-6
    found = fas.fewest_ports(fas.Problem("10x10", 1, mainlobe="first-null"), target_db, steps=1500)
    assert found.psll_db <= target_db


def notched(azimuth, lopsided, at=0.0):
    """An element's power, and its table."""

    def power(u, v):
        along = u * np.cos(np.radians(azimuth)) + v * np.sin(np.radians(azimuth)) - at
        return (1 - 0.95 * np.exp(-((along / 0.06) ** 2))) * (1 + lopsided * np.tanh(along / 0.05))

    theta, phi = np.arange(0, 90.1, 0.5), np.arange(0, 360, 5.0)
    gain = power(*reference.cosines(*np.meshgrid(theta, phi, indexing="ij")))
    return power, {"theta_deg": theta, "phi_deg": phi, "gain_db": 10 * np.log10(gain)}


@pytest.mark.parametrize("lopsided", [0.0, 0.15])
@pytest.mark.parametrize("azimuth", [0, 90, 220])
def test_a_beam_that_the_element_splits_has_a_sidelobe(azimuth, lopsided):
    power, element = notched(azimuth, lopsided)
    u, v = np.outer(reference.cosines(90, azimuth), np.linspace(-0.25, 0, 2001))
    lower_top = (reference.power(fas.Grid(8, 8).positions, u, v) * power(u, v)).max() / power(0, 0)
    level = fas.psll(np.ones((8, 8)), fas.Grid(8, 8), element=element)
    assert level == pytest.approx(10 * np.log10(lower_top), abs=0.05)


def test_a_scan_covers_the_beams_that_the_element_splits():
    power, element = notched(90, 0.15, at=0.12)
    grid, v, lower_tops = fas.Grid(8, 8), np.linspace(-0.1, 0.34, 881), []
    for beam in np.linspace(0.1, 0.14, 81):
        levels = reference.power(grid.positions, 0 * v, v - beam) * power(0, v) / power(0, beam)
        lower_tops.append(min(levels[v < 0.12].max(), levels[v > 0.12].max()))
    levels = fas.psll(np.ones((2, 8, 8)), grid, element=element, scan=12)
    assert levels == pytest.approx(10 * np.log10(max(lower_tops)), abs=0.1)


@pytest.mark.parametrize("tilt", [0, 15])
def test_a_line_under_a_single_cut_has_the_sidelobes_of_that_cut(tmp_path, tilt):
    def power(sine):
        return np.sinc(1.4 * sine) ** 2 + 0.6 * sine**8 + 0.01

    theta = np.arange(-90, 91)
    rows = np.c_[theta, 10 * np.log10(power(np.sin(np.radians(theta))))]
    np.savetxt(cut := tmp_path / "cut.csv", rows, "%.4f", ",", header="theta (deg),gain (dB)", comments="")
    u, beam = np.linspace(-1, 1, 20_001), np.sin(np.radians(tilt))
    levels = reference.power(fas.Grid(12, 1).positions, u - beam, 0 * u) * power(u) / power(beam)
    level = fas.psll(np.ones((12, 1)), fas.Grid(12, 1), element=cut, beams=(tilt, 0))
    assert level == pytest.approx(10 * np.log10(levels[abs(u - beam) > 1 / 6].max()), abs=0.02)


@pytest.mark.parametrize("shape", [(5, 1), (10, 1), (1, 17), (40, 1), (7, 7), (16, 12)])
def test_a_binomial_taper_has_no_sidelobe(shape):
    weights = np.outer(*(comb(count - 1, np.arange(count)) for count in shape))
    assert fas.psll(np.ones(shape), fas.Grid(*shape), weights=weights) == -np.inf


@pytest.mark.parametrize("drive", [{"amplitudes": "free"}, {"phases": "free"}, {"phase_bits": 3}])
def test_a_problem_whose_drive_is_chosen_needs_its_weights(tmp_path, drive):
    result = fas.optimize(fas.Problem("6x6", 20, beams=(20, 40), mainlobe=0.45, **drive), steps=50)
    layout, problem = result.layout, result.problem
    for use in (fas.psll, fas.evaluate, fas.directivity, fas.plot, fas.Array):
        with pytest.raises(fas.InputError, match="pass the result"):
            use(layout, problem)
    with pytest.raises(fas.InputError, match="pass the result"):
        fas.write_layout(tmp_path / "a.csv", layout, problem)
    with pytest.raises(fas.InputError, match="steer them twice"):
        fas.psll(layout, problem, weights=result.excitation)
    assert fas.psll(layout, problem, weights=result.weights) == close(result.psll_db)


def test_free_ports_stand_half_a_wave_apart_by_default():
    on_a_grid = fas.optimize(fas.Problem("6x6", 14), steps=50)
    for problem in (
        fas.Problem(size=6, spacing="free", active=9),
        fas.Problem(start=on_a_grid, spacing="free"),
    ):
        assert fas.evaluate(fas.optimize(problem, steps=300)).min_spacing_wavelengths >= 0.5 - 1e-6


@pytest.mark.parametrize(
    "settings",
    [
        {"spacing": 1.2},
        {"spacing": 0.99},
        {"spacing": 0.8, "scan": 40},
        {"spacing": (0.5, 0.9), "beams": (35, 90), "bandwidth": 0.2},
        {"spacing": 1.0, "scan": 30, "ports": "triangular"},
    ],
)
def test_a_grating_lobe_is_named_before_the_search_with_a_pitch_that_works(settings):
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning, match="grating lobe") as warning:
        fas.optimize(fas.Problem("12x12", 60, **settings), steps=10**9)
    pitch = np.array(re.search(r"spacing: ([\d.x]+)", str(warning.value))[1].split("x"), float)

    def filled_db(spacing):
        return fas.psll(np.ones((12, 12)), fas.Problem("12x12", 60, **settings | {"spacing": spacing}))

    assert filled_db(pitch) < -12 < filled_db(pitch * 1.06)


@pytest.mark.parametrize(
    "settings",
    [
        {"grid": "6x6", "fill": "100%"},
        {"grid": 8, "active": 7},
        {"grid": "5x5", "active": 9, "min_distance": 1},
    ],
)
def test_a_count_that_needs_the_corners_names_them(settings):
    with pytest.raises(fas.InputError, match="--corners"):
        fas.Problem(**settings)
    assert fas.Problem(**settings, corners=True).active
