"""Patterns of a few cuts, and elements that point along another axis."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import fas
from fas.formats.text import parse_yaml, plain
from tests import reference
from tests.formats.read.element import exports
from tests.formats.read.element.exports import by_phi, db, lopsided, power, table
from tests.formats.read.element.scoring import expected, level, refusal, saved, scored

WHOLE_CUT = range(-180, 180, 5)


def cuts(planes, thetas=WHOLE_CUT):
    return table("Theta,Phi,Gain (dB)", lambda t, p: (t, p, db(t, p)), by_phi(thetas, planes))


def blend(u, v):
    """The principal cuts of `lopsided`, weighed by cos²φ and sin²φ."""
    r = np.hypot(u, v) + 1e-15
    return (
        lopsided(np.copysign(r, u), 0) * (u / r) ** 2
        + lopsided(0, np.copysign(r, v)) * (v / r) ** 2
        + (r < 1e-14) * 1.05
    )


@pytest.mark.parametrize(
    "text",
    [
        lambda: cuts([0, 90]),
        lambda: cuts([0], range(-180, 181, 2)) + cuts([90], range(0, 360, 5)).partition("\n")[2],
        lambda: cuts([0, 90], np.arange(-178, 180, 4) + np.random.default_rng(0).normal(0, 0.05, 90)),
        lambda: exports.hfss_wide(phis=[0, 90]),
        exports.planet_msi,
    ],
)
def test_two_principal_cuts_are_blended(tmp_path, text):
    path = saved(tmp_path, text())
    assert level(path) == expected(blend)
    score = scored(tmp_path, "--element", path)
    assert "cuts at φ = 0° and 90° are blended" in " ".join(score["notes"])
    assert not [warning for warning in score["warnings"] if "element" in warning]


@pytest.mark.parametrize("titles", ["E-plane (dB),H-plane (dB)", "Horizontal (dB),Vertical (dB)"])
def test_cuts_side_by_side_are_given_their_planes(tmp_path, titles):
    text = table(f"Angle,{titles}", lambda t, _: (t, db(t, 90), db(t, 0)), by_phi(WHOLE_CUT, [0]))
    assert "db=2@0+3@90" in refusal(path := saved(tmp_path, text))
    assert level({"file": path, "columns": "db=2@90+3@0"}) == expected(blend)


def test_half_cuts_are_mirrored(tmp_path):
    path = saved(tmp_path, cuts([0, 90], range(0, 91, 5)))
    assert level(path) == expected(lambda u, v: blend(np.abs(u), np.abs(v)))
    assert "stands for the other" in " ".join(scored(tmp_path, "--element", path)["notes"])


def test_cuts_on_different_scales_warn(tmp_path):
    text = table("Theta,Phi,Gain (dB)", lambda t, p: (t, p, db(t, p) + p / 30), by_phi(WHOLE_CUT, [0, 90]))
    with pytest.warns(UserWarning, match="differ by 3.0 dB at broadside"):
        level(saved(tmp_path, text))


def test_a_lopsided_cut_taken_as_round_warns(tmp_path):
    def mean(u, v):
        return (lopsided(0, np.hypot(u, v)) + lopsided(0, -np.hypot(u, v))) / 2

    most = 20 * np.log10(1.3 / 0.7)
    with pytest.warns(UserWarning, match=f"lopsided: its halves differ by up to {most:.1f} dB"):
        assert level(saved(tmp_path, cuts([90]))) == expected(mean)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    ripple=st.lists(st.floats(-0.25, 0.25), min_size=3, max_size=3),
    plane=st.sampled_from([0, 90]),
    steer=st.integers(-30, 30),
    has_other_cut=st.booleans(),
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_line_in_a_cuts_plane_uses_the_cut(tmp_path_factory, ripple, plane, steer, has_other_cut):
    def cut(theta):
        return (1 + sum(size * np.sin(k * np.radians(theta)) for k, size in enumerate(ripple, 2))) ** 2

    planes = [plane, 90 - plane][: 1 + has_other_cut]
    text = table(
        "Theta,Phi,Gain (linear)",
        lambda t, p: (t, p, cut(t) if p == plane else 1),
        by_phi(range(-90, 91, 2), planes),
    )
    element = {"file": saved(tmp_path_factory.mktemp("cut"), text), "facing": "z"}
    grid, beam = fas.Grid(1, 8) if plane else fas.Grid(8, 1), (abs(steer), plane + 180 * (steer < 0))
    theta = np.linspace(-90, 90, 20_001)
    offset = np.sin(np.radians(theta)) - np.sin(np.radians(steer))
    pattern = (
        cut(theta) / cut(steer) * np.abs(np.exp(1j * np.pi * np.outer(offset, range(8))).mean(axis=1)) ** 2
    )
    right = pytest.approx(10 * np.log10(pattern[np.abs(offset) > 0.25].max()), abs=0.01)
    layout = np.ones(grid.shape)
    assert fas.psll(layout, grid, element=element, beams=beam, mainlobe="first-null") == right
    problem = fas.Problem(grid, 4, element=element, beams=beam, mainlobe=0.25)
    assert fas.psll(layout, fas.Problem(**problem.settings)) == right


def test_a_problem_that_is_no_longer_a_line_takes_the_cut_as_round(tmp_path):
    line = fas.Problem("1x8", 4, element=(path := saved(tmp_path, cuts([90]))))
    assert line.changed(grid="4x4").antenna == fas.Problem("4x4", 4, element=path).antenna != line.antenna
    free = fas.Problem(size=4, spacing="free", active=6, element=saved(tmp_path, cuts([0]), "x.csv"))
    assert free.antenna.element.line_plane == 0


# From a direction in the file's axes, the array's x, y and z.
TURNS = {
    "x": lambda x, y, z: (y, z, x),
    "y": lambda x, y, z: (-x, z, y),
    "-x": lambda x, y, z: (-y, z, -x),
    "-y": lambda x, y, z: (x, z, -y),
    "-z": lambda x, y, z: (-x, y, -z),
}


def pointing(axis):
    def row(theta, phi):
        u, v, w = TURNS[axis](*reference.cosines(theta, phi), np.cos(np.radians(theta)))
        return theta, phi, power(np.degrees(np.arccos(np.clip(w, -1, 1))), np.degrees(np.arctan2(v, u)))

    return row


def offered(message):
    return plain(parse_yaml(re.search(r"\{file.*?\}", message)[0], "advice"))


@pytest.mark.parametrize("axis", TURNS)
def test_the_refusal_names_the_option_that_turns_an_element(tmp_path, axis):
    path = saved(tmp_path, table("Theta,Phi,Gain (linear)", pointing(axis), by_phi(phis=range(0, 360, 5))))
    advice = offered(refusal(path))
    assert advice == {"file": str(path), "facing": axis}
    assert level(advice) == expected(within=0.03)


def test_an_azimuth_and_an_elevation_cut_become_the_principal_cuts(tmp_path):
    angles = [*by_phi([90], range(0, 361, 5)), *by_phi(WHOLE_CUT, [0])]
    path = saved(tmp_path, table("Theta,Phi,Gain (linear)", pointing("x"), angles))
    assert level(offered(refusal(path))) == expected(blend)


def test_an_element_may_point_aside_on_purpose(tmp_path):
    path = saved(tmp_path, table("Theta,Phi,Gain (linear)", pointing("x")))
    as_it_is = level({"file": path, "facing": "z"}, beams=(70, 20))
    with pytest.warns(UserWarning, match="peak lies towards x"):
        assert level(path, beams=(70, 20)) == as_it_is


def in_own_axes(axes):
    """The model's `lopsided`, at angles that refer to these x and y."""
    return [(3e9, lambda u, v: lopsided(*(u * axes[0, :2] + v * axes[1, :2])))]


def feko_with_vectors(axes):
    vectors = "#Origin: (0, 0, 0)\n#U-Vector: ({}, {}, {})\n#V-Vector: ({}, {}, {})\n".format(*axes[:2].flat)
    return exports.feko_ffe(in_own_axes(axes)).replace("#No. of Theta", f"{vectors}#No. of Theta")


@pytest.mark.parametrize("turn", [90, -35])
@pytest.mark.parametrize(
    "write", [feko_with_vectors, lambda axes: exports.cst_ffs(in_own_axes(axes), axes[2], axes[0])]
)
def test_a_files_own_axes_are_applied(tmp_path, write, turn):
    axes = Rotation.from_euler("z", turn, degrees=True).as_matrix().T
    assert level(path := saved(tmp_path, write(axes))) == expected()
    assert "axes of its own" in " ".join(scored(tmp_path, "--element", path)["notes"])


def test_own_axes_that_lay_an_element_on_its_side_and_the_option_that_turns_it_back(tmp_path):
    path = saved(tmp_path, exports.cst_ffs(z_axis=(1, 0, 0), x_axis=(0, 1, 0)))
    assert offered(refusal(path))["facing"] == "x"
    assert level({"file": path, "facing": "x"}) == expected()


def test_half_a_sphere_cannot_be_turned(tmp_path):
    path = saved(tmp_path, table("Theta,Phi,Gain (linear)", pointing("x"), by_phi(range(0, 91, 5))))
    assert "export the whole sphere" in refusal({"file": path, "facing": "x"})
