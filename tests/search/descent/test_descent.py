"""`size`, free positions and dense grids."""

import json

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

import fas
from fas.search.descent.level import CoupledLevel, IdealLevel
from fas.search.smooth.samples import SampleGrid
from fas.search.smooth.scatter import Scatter
from tests import reference
from tests.helpers import in_process

ZONE = {"centre": [0.5, 0], "radius": 0.1, "depth_db": 8}
REGIONS = [
    {},
    {"beams": [(30, 0), (20, 90)], "element": 1},
    {"scan": 30, "bandwidth": 0.2, "mainlobe": "ellipse"},
    {"quiet_zones": ZONE},
    {"mainlobe": "first-null", "beamwidth": 25},
    {"cuts": True, "at_most": True},
    {"field_of_view": 50, "element": "dipole"},
    {"coupling": "wire", "beams": (20, 0)},
]


def free(size, active, **settings):
    return fas.Problem(active=active, size=size, spacing="free", **{"min_distance": 0.5} | settings)


@pytest.mark.parametrize("region", REGIONS, ids=lambda region: "+".join(region))
@given(
    size=st.sampled_from([(4, 3), (3.3, 3.3), (14, 0)]),
    active=st.integers(4, 24),
    aperture=st.sampled_from(["rectangle", "circle"]),
    symmetry=st.sampled_from(["none", "point", "quadrant"]),
    distance=st.sampled_from([0, 0.5, 0.6]),
)
@hypothesis_settings(max_examples=4)
def test_the_rules_hold_exactly(region, size, active, aperture, symmetry, distance):
    try:
        problem = free(size, active, aperture=aperture, symmetry=symmetry, min_distance=distance, **region)
    except fas.InputError as error:
        assume("found no way" not in str(error))
        raise
    result = fas.optimize(problem, steps=400)
    points = result.positions
    assert len(points) == active or (region.get("at_most") and len(points) < active)
    assert pdist(points).min() >= distance - 1e-12
    assert (abs(points) <= np.array(size) / 2 + 1e-12).all()
    assert aperture != "circle" or np.hypot(*points.T).max() <= (size[1] or size[0]) / 2 + 1e-12
    for mirror in {"none": [], "point": [(-1, -1)], "quadrant": [(-1, 1), (1, -1)]}[symmetry]:
        assert KDTree(points).query(points * mirror)[0].max() < 1e-9
    if "dipole" in region.values() or "coupling" in region:
        assert not ((pdist(points[:, :1]) < 0.47) & (pdist(points[:, 1:]) < 0.004)).any()
    assert result.objective_db == pytest.approx(
        fas.evaluate(result.layout, result.problem).objective_db, abs=1e-3
    )


def test_a_published_record_falls_and_the_seed_repeats():
    problem = free("9x9", 100, aperture="circle", mainlobe="ellipse:0.18")
    first, again = (fas.optimize(problem, steps=8000) for _ in range(2))
    assert (first.positions == again.positions).all()
    assert first.psll_db == pytest.approx(
        reference.psll(first.positions, (0.18, 0.18), ellipse=True), abs=0.01
    )
    assert first.psll_db < -28.97


def test_a_sparse_line_passes_its_published_level_in_few_steps():
    assert fas.optimize(free(73, 78, mainlobe="ellipse:0.01867"), steps=2000).psll_db < -25.66 - 0.25


def test_denser_ports_give_a_better_array():
    settings = {"size": "6x6", "active": 80, "min_distance": 0.5, "corners": True, "mainlobe": "ellipse:0.22"}
    half, quarter, eighth, anywhere = (
        fas.optimize(fas.Problem(spacing=spacing, **settings), steps=10_000).psll_db
        for spacing in (0.5, 0.25, 0.125, "free")
    )
    assert max(quarter - half, eighth - quarter) < 0.1
    assert anywhere < eighth < half - 0.5


@pytest.mark.parametrize(
    "settings", [{}, {"coupling": "wire", "ground": 0.25, "beams": (20, 30), "bandwidth": 0.1}]
)
def test_the_slopes_are_those_of_the_level(settings):
    problem, rng = free("3x3", 12, **settings), np.random.default_rng(0)
    level = (CoupledLevel if settings else IdealLevel)(problem, 3)
    points, way = problem.ports.fallback + rng.normal(0, 0.05, (12, 2)), rng.normal(0, 1e-3, (12, 2))
    equal = np.ones(12, complex)
    difference = (level(points + way, equal, 2)[0] - level(points - way, equal, 2)[0]) / 2
    assert np.vdot(level(points, equal, 2)[1], way) == pytest.approx(difference, rel=0.02)


@pytest.mark.parametrize("ports", [30, 1500])  # by matrix products, and by non-uniform FFTs
def test_the_smooth_cost_and_its_slopes_are_those_of_a_direct_sum(ports):
    rng, u, v = np.random.default_rng(0), np.linspace(-0.7, 1, 90), np.linspace(0.1, 1, 61)
    points, shares = rng.uniform(-9, 9, (ports, 2)), rng.normal(size=(ports, 2)) @ [1, 1j] / ports
    weights = rng.random((90, 61)).astype(np.float32)
    samples = SampleGrid(np.outer(u, (1, 0)), np.outer(v, (0, 1)), weights)

    def direct(points):
        along_u, along_v = (
            np.exp(2j * np.pi * np.outer(*each)) for each in zip((u, v), points.T, strict=True)
        )
        return np.log(((weights * np.abs(along_u * shares @ along_v.T) ** 2) ** 4).sum()) / 4

    value, slopes, _ = Scatter([samples], ports).cost(points, shares, 2)
    way = rng.normal(0, 1e-5, points.shape)
    assert value == pytest.approx(direct(points), abs=1e-4)
    assert np.vdot(slopes, way) == pytest.approx((direct(points + way) - direct(points - way)) / 2, rel=1e-3)


def test_size_gives_every_pitch_one_span_and_one_main_lobe():
    for spacing, count in ((0.5, 11), ("λ/8", 41), (0.3, 17)):
        problem = fas.Problem(
            size="500x300mm", frequency=2997.92458e6, spacing=spacing, active=9, mainlobe="box"
        )
        layout = np.zeros(problem.grid.shape, bool)
        layout[1:4, 1:4] = True
        expected = reference.psll(problem.grid.positions[layout.ravel()], (1 / 5.5, 1 / 3.5))
        assert (problem.grid.nx, fas.psll(layout, problem)) == (count, pytest.approx(expected, abs=0.01))
    assert fas.Problem(size=9.5, active=9).grid.shape == (20, 1)


def test_a_full_line_is_still_placed():
    points = fas.optimize(free(5, 11), steps=200).positions
    np.testing.assert_allclose(np.sort(points[:, 0]), np.linspace(-2.5, 2.5, 11), atol=1e-9)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"active": 200}, "densest packing found holds"),
        ({"size": 5, "active": 12}, "densest packing found holds 11"),
        ({"size": None, "grid": "8x8"}, "spacing: free needs size"),
        ({"grid": "8x8"}, "give the ports once"),
        ({"forced_on": [(1, 1)]}, "forced_on needs a grid"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(fas.InputError, match=message):
        free(**{"size": "4x4", "active": 20} | settings)


@pytest.mark.parametrize("algorithm", ["iga", "ift", "gwo", "exhaustive"])
def test_an_algorithm_that_needs_a_grid_is_refused_by_name(algorithm):
    with pytest.raises(fas.InputError, match=f"{algorithm} .* does not support spacing: free"):
        fas.optimize(free("4x4", 20), algorithm)


def test_free_ports_are_stored_scored_drawn_and_exported(tmp_path):
    flags = "--size 4x4 --aperture Circle --spacing Free --active 20 --min-distance 0.5 --steps 500 --json"
    stored, listed = tmp_path / "a.nc", tmp_path / "a.csv"
    found = json.loads(
        in_process("optimize", *flags.split(), "--out", stored, "--plot", tmp_path / "a.png").stdout
    )
    assert json.loads(in_process("evaluate", stored, "--json").stdout)["psll_db"] == found["psll_db"]
    in_process("export", stored, "--format", "coordinates", "--unit", "wavelength", "--out", listed)
    np.testing.assert_allclose(np.loadtxt(listed, delimiter=",", skiprows=1), found["positions"], atol=1e-9)
    assert (tmp_path / "a.png").exists()
