"""Patterns as chambers measure them: on no whole grid, with blanks, or over a sector."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fas
from tests import reference
from tests.formats.read.element.exports import by_phi, table
from tests.formats.read.element.scoring import (
    BEAM,
    GRID,
    LAYOUT,
    POINTS,
    expected,
    level,
    refusal,
    saved,
    scored,
)
from tests.helpers import in_process, study_in_process

TITLES = "theta (deg),phi (deg),gain (dB)"


def smooth(u, v, w=None):
    """A lopsided power pattern, over the whole sphere or in front."""
    w = np.sqrt(np.maximum(1 - u * u - v * v, 0)) if w is None else w
    return (1.1 + w) ** 4 * (1 + 0.4 * u + 0.2 * v) ** 2


def row(theta, phi):
    return theta, phi, 10 * np.log10(smooth(*reference.cosines(theta, phi), np.cos(np.radians(theta))))


def rings(last=180):
    counts = {theta: max(round(36 * np.sin(np.radians(theta))), 1) for theta in range(0, last + 1, 10)}
    return [(theta, 360 * k / count) for theta, count in counts.items() for k in range(count)]


def jittered(angles, seed=0):
    return (angles + np.random.default_rng(seed).uniform(-0.3, 0.3, np.shape(angles))).tolist()


def spiral(count=900):
    return [(np.degrees(np.arccos(1 - 2 * (k + 0.5) / count)), 137.508 * k % 360) for k in range(count)]


def directivity(path):
    return fas.directivity(LAYOUT, GRID, element=path, beams=BEAM)


@pytest.mark.parametrize(
    "angles",
    [rings(), jittered(by_phi()), spiral(), by_phi()[:400] + by_phi()[401:], by_phi(range(10, 171, 10))],
)
def test_samples_on_no_whole_grid(tmp_path, angles):
    path = saved(tmp_path, table(TITLES, row, angles))
    assert level(path) == expected(smooth)
    assert directivity(path) == pytest.approx(
        directivity(saved(tmp_path, table(TITLES, row), "b.csv")), abs=0.01
    )


@settings(max_examples=8, deadline=None, derandomize=True)
@given(step=st.sampled_from([3, 5, 10]), around=st.sampled_from([5, 10, 15]), seed=st.integers(0, 99))
def test_a_positioner_that_misses_its_marks_up_to_the_horizon(tmp_path_factory, step, around, seed):
    angles = jittered(by_phi(range(0, 91, step), range(0, 360, around)), seed)
    path = saved(tmp_path_factory.mktemp("half"), table(TITLES, row, angles))
    assert level(path) == expected(smooth, within=0.03)


def test_cuts_whose_planes_wobble_stay_cuts(tmp_path):
    angles = by_phi(range(-180, 180, 5), [0, 90])
    exact, wobbly = (
        saved(tmp_path, table(TITLES, row, each), f"{len(str(each))}.csv")
        for each in (angles, jittered(angles))
    )
    assert level(wobbly) == pytest.approx(level(exact), abs=0.02)


@pytest.mark.parametrize(
    "angles",
    [by_phi([*range(0, 360, 5), 359.98], [0, 90]), by_phi(phis=[*range(0, 360, 10), 359.98])],
)
def test_the_noise_of_an_angle_that_is_measured_again_is_not_magnified(tmp_path, angles):
    def noisy(theta, phi):
        return theta, phi, row(theta, phi)[2] + 0.2 * (359.98 in (theta, phi))

    fields = (
        fas.Problem(
            "4x4", 8, element=saved(tmp_path, table(TITLES, each, angles), f"{k}.csv")
        ).antenna.gain.field
        for k, each in enumerate((row, noisy))
    )
    np.testing.assert_allclose(*fields, rtol=0.03, atol=0.003)


@pytest.mark.parametrize("blank", ["", "NaN"])
def test_blank_cells_at_the_edges_of_a_cut(tmp_path, blank):
    rows = [f"{t},{row(t, 0)[2]},{row(t, 0)[2] - 1},{row(t, 0)[2] + 1}" for t in range(-156, 159, 2)]
    header, edge = "theta (deg),gain (dB),low,high", f",{blank}" * 3
    paths = (
        saved(tmp_path, "\n".join(lines), f"{len(lines)}.csv")
        for lines in ([header, *rows], [header, f"-160{edge}", f"-158{edge}", *rows, f"160{edge}"])
    )
    whole, with_blanks = (fas.psll(np.ones((8, 1)), fas.Grid(8, 1), element=path) for path in paths)
    assert with_blanks == whole


def test_a_cut_in_uneven_steps_whose_first_row_is_blank(tmp_path):
    theta = np.r_[-90:-20:15, -20:20:0.5, 20:90:14, 90]
    rows = [f"{t},{10 * np.log10(0.5 + np.cos(np.radians(t)) ** 2)},1" for t in theta]
    path = saved(tmp_path, "\n".join(["angle,gain_db,trial", "-95.5,,", *rows]))
    assert level(path) == expected(lambda u, v: 1.5 - u * u - v * v)


def test_a_hole_limits_the_view(tmp_path):
    angles = [(theta, phi) for theta, phi in by_phi() if not (40 < theta < 90 and 100 < phi < 170)]
    assert "or narrow field_of_view" in refusal(saved(tmp_path, table(TITLES, row, angles)))


@pytest.fixture
def sector(tmp_path):
    """Around the horizon, of an element that faces x."""

    def sideways(elevation, phi):
        x, y = reference.cosines(90 - elevation, phi)
        return elevation, phi, 10 * np.log10(smooth(y, np.sin(np.radians(elevation)), x))

    angles = by_phi(range(-30, 31, 5), range(-160, 161, 5))
    return saved(tmp_path, table("elevation (deg),phi (deg),gain (dB)", sideways, angles), "sector.csv")


def test_a_sector_serves_the_view_that_it_covers_and_gives_no_directivity(tmp_path, sector):
    element = f"{{file: {sector}, facing: x}}"
    score = scored(tmp_path, "--element", element, "--field-of-view", "28", "--mainlobe", "box")
    u, v = np.mgrid[-0.47:0.47:941j, -0.47:0.47:941j]
    field = sum(np.exp(2j * np.pi * (x * u + y * v)) for x, y in POINTS) / len(POINTS)
    is_sidelobe = (np.hypot(u, v) <= np.sin(np.radians(28))) & ((np.abs(u) >= 2 / 9) | (np.abs(v) >= 2 / 8))
    right = 10 * np.log10((np.abs(field) ** 2 * smooth(u, v) / smooth(0, 0))[is_sidelobe].max())
    assert (score["psll_db"], score["directivity_dbi"]) == (pytest.approx(right, abs=0.05), None)
    assert "gives no directivity" in " ".join(score["notes"])
    assert "lacks θ from 30° to 90°" in refusal({"file": sector, "facing": "x"})
    assert "for an angle from the horizon write elevation" in refusal(sector)


def test_a_result_and_a_study_with_a_sector(tmp_path, sector):
    element = f"{{file: {sector}, facing: x}}"
    flags = "--grid=9x8", "--active=30", "--steps=20", "--field-of-view=28", "--element", element
    in_process("optimize", *flags, "--out", tmp_path / "a.nc")
    assert json.loads(in_process("evaluate", tmp_path / "a.nc", "--json").stdout)["directivity_dbi"] is None
    study = f"grid: 9x8\nactive: 30\nseeds: 1\nfield_of_view: 28\nelement: {element}\n"
    path = study_in_process(tmp_path, study + "variants: {tabu: {algorithm: tabu, steps: 20}}\n")
    assert fas.open_study(path).dataset.directivity_dbi.isnull().all()
