"""The kernel against the independent reference, to 0.01 dB."""

import json
import sys

import numba
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import fas
from tests import reference
from tests.helpers import environment, random_layout, run

pytestmark = pytest.mark.filterwarnings("ignore:the main lobe.s skirt")
KINDS = ["random", "filled", "checkerboard", "clustered", "tapered", "diagonal"]
shapes = st.tuples(st.integers(1, 14), st.integers(1, 14)).filter(lambda shape: max(shape) > 2)
spacings = st.just((0.5, 0.5)) | st.tuples(st.floats(0.1, 1), st.floats(0.1, 1))
seeds = st.integers(0, 2**32)
beams = st.tuples(st.floats(0, 70), st.floats(0, 360))
RECTANGLE = {"u": [0.3, 0.55], "v": [-0.2, 0.1], "depth_db": 10}
CIRCLE = {"centre": [-0.7, 0.5], "radius": 0.25, "depth_db": 5}


def close(level):
    return pytest.approx(level, abs=0.01)


def make_layout(kind, shape, seed):
    rng, (i, j) = np.random.default_rng(seed), np.indices(shape)
    from_centre = np.hypot(i / shape[0] - 0.5, j / shape[1] - 0.5)
    layout = {
        "random": rng.random(shape) < rng.uniform(0.1, 0.9),
        "filled": i >= 0,
        "checkerboard": (i + j) % 2 == 0,
        "clustered": np.hypot(i - rng.integers(shape[0]), j - rng.integers(shape[1])) < rng.uniform(1, 6),
        "tapered": rng.random(shape) < 1.2 * np.exp(-((from_centre / 0.35) ** 2)),
        "diagonal": np.abs(i * rng.uniform(0, 2) - j) < 1.2,
    }[kind]
    layout[shape[0] // 2, shape[1] // 2] |= not layout.any()
    return layout


def psll_or_reject(layout, grid, **region):
    try:
        return fas.psll(layout, grid, **region)
    except fas.InputError as error:
        assume("no sidelobe region" not in str(error))
        raise


@pytest.mark.parametrize(
    ("shape", "level"), [((10, 10), -12.966), ((20, 10), -12.966), ((16, 16), -13.147), ((50, 50), -13.250)]
)
def test_filled_arrays(shape, level):
    n, psi = min(shape), np.linspace(1, 2, 100_001) * np.pi / min(shape)
    closed_form = 20 * np.log10(np.abs(np.sin(n * psi) / (n * np.sin(psi))).max())
    assert (
        fas.psll(np.ones(shape), fas.Grid(*shape))
        == pytest.approx(closed_form, abs=1e-3)
        == pytest.approx(level, abs=2e-3)
    )


@pytest.mark.parametrize("kind", KINDS)
@given(shape=shapes, spacing=spacings, seed=seeds)
def test_any_layout_on_any_grid(kind, shape, spacing, seed):
    layout = make_layout(kind, shape, seed)
    level = psll_or_reject(layout, fas.Grid(*shape, spacing), mainlobe="box")
    assert level == close(reference.grid_psll(layout, spacing))


@pytest.mark.parametrize(("algorithm", "region"), [("iga", {}), ("tabu", {}), ("tabu", {"scan": 40})])
def test_optimised_layouts_of_the_papers_case(algorithm, region):
    result = fas.optimize(fas.Problem(fas.Grid(50, 50), 300, **region), algorithm)
    assert result.objective_db == close(reference.grid_psll(result.layout, **region))


@pytest.mark.parametrize(
    ("shape", "active", "half_widths"), [((13, 19), 139, None), ((30, 15), 190, (0.09, 0.29))]
)
def test_first_sidelobes_squeezed_against_the_main_lobe(shape, active, half_widths):
    problem = fas.Problem(fas.Grid(*shape), active, mainlobe={"box": half_widths})
    for seed in range(6):
        layout = fas.optimize(problem, seed=seed, steps=1000).layout
        points = reference.positions(layout, 0.5)
        assert fas.psll(layout, problem) == close(
            reference.psll(points, half_widths or reference.box(shape, 0.5))
        )


@pytest.mark.parametrize(
    ("settings", "known"),
    [
        ({"beams": (40, 25)}, {"beams": [(40, 25)]}),
        ({"beams": [(40, 25), (20, 130)]}, {"beams": [(40, 25), (20, 130)]}),
        ({"scan": 35}, {"scan": 35}),
        ({"bandwidth": 0.4}, {"bandwidth": 0.4}),
        ({"element": "cos^1.5"}, {"q": 1.5}),
        ({"mainlobe": "box:0.1,0.25"}, {"half_widths": (0.1, 0.25)}),
        ({"mainlobe": "ellipse:0.2,0.25"}, {"half_widths": (0.2, 0.25), "ellipse": True}),
    ],
)
def test_each_setting_alone_on_a_layout_optimised_for_it(settings, known):
    result = fas.optimize(fas.Problem(fas.Grid(16, 12, (0.5, 0.55)), 70, **settings), steps=1500)
    known = {"half_widths": reference.box((16, 12), (0.5, 0.55)), **known}
    assert result.objective_db == close(
        reference.psll(reference.positions(result.layout, (0.5, 0.55)), **known)
    )


@pytest.mark.parametrize("kind", ["random", "tapered"])
@given(
    shape=shapes,
    spacing=spacings,
    seed=seeds,
    beams=st.lists(beams, min_size=1, max_size=2),
    scan=st.just(0) | st.floats(1, 80),
    bandwidth=st.just(0) | st.floats(0.01, 0.6),
    q=st.sampled_from([0, 0.2, 1, 4]),
    ellipse=st.booleans(),
)
def test_settings_in_combination(kind, shape, spacing, seed, beams, scan, bandwidth, q, ellipse):
    layout, shared = make_layout(kind, shape, seed), {"beams": beams, "scan": scan, "bandwidth": bandwidth}
    level = psll_or_reject(
        layout, fas.Grid(*shape, spacing), element=q, mainlobe="ellipse" if ellipse else "box", **shared
    )
    assert level == close(reference.grid_psll(layout, spacing, q=q, ellipse=ellipse, **shared))


@given(
    seed=seeds,
    beam=beams,
    zone=st.sampled_from([RECTANGLE, CIRCLE]),
    extra=st.sampled_from([(0, 0), (0.3, 0), (0, 1)]),
)
def test_quiet_zones_are_reported_apart(seed, beam, zone, extra):
    layout, (bandwidth, q) = make_layout("random", (12, 9), seed), extra
    found = fas.evaluate(
        layout, fas.Grid(12, 9), beams=beam, quiet_zones=zone, bandwidth=bandwidth, element=q, mainlobe="box"
    )
    psll, level = (
        reference.grid_psll(layout, beams=[beam], bandwidth=bandwidth, q=q, zone=z) for z in (None, zone)
    )
    assert (found.psll_db, *found.quiet_zones_db) == (close(psll), close(level))
    assert found.objective_db == close(max(psll, level + zone["depth_db"]))


@given(seed=seeds, beam=beams, triangular=st.booleans())
def test_ports_off_a_rectangular_grid(seed, beam, triangular):
    rng = np.random.default_rng(seed)
    grid = fas.Grid(9, 8, 0.6, triangular=True) if triangular else fas.Ports(rng.uniform(3, 9, (72, 2)))
    layout = random_layout(grid.shape, 30, seed)
    expected = reference.psll(grid.positions[layout.ravel()], (0.2, 0.2), beams=[beam])
    assert fas.psll(layout, grid, beams=beam, mainlobe=0.2) == close(expected)


@pytest.mark.parametrize("kind", ["random", "tapered", "clustered"])
@given(spacing=st.tuples(st.floats(0.3, 0.47), st.floats(0.3, 0.47)), seed=seeds, beam=beams)
def test_first_null(kind, spacing, seed, beam):
    layout = make_layout(kind, (12, 10), seed)
    expected = reference.first_null_psll(reference.positions(layout, spacing), beam)
    assert fas.psll(layout, fas.Grid(12, 10, spacing), mainlobe="first-null", beams=beam) == close(expected)


def test_first_null_passes_over_the_skirt_that_the_box_reports():
    layout, grid = np.pad(np.ones((10, 10)), 10), fas.Grid(30, 30)
    first_null, box = fas.evaluate(layout, grid), fas.evaluate(layout, grid, mainlobe="box")
    assert (first_null.psll_db, first_null.on_skirt) == (close(-12.966), False)
    assert (box.psll_db, box.on_skirt) == (
        close(20 * np.log10(np.sin(np.pi / 3) / 10 / np.sin(np.pi / 30))),
        True,
    )


@pytest.mark.parametrize("seed", range(4))
def test_first_null_follows_a_main_lobe_far_beyond_the_grids_own(seed):
    """A few far ports ripple the skirt of a small core, so the highest tops stand on it."""
    layout = np.pad(np.ones((4, 4), bool), 18) | random_layout((40, 40), 2, seed)
    expected = reference.first_null_psll(reference.positions(layout, 0.5))
    narrow = random_layout((40, 40), 200, seed)
    levels = fas.psll(np.array([narrow, layout]), fas.Grid(40, 40)).tolist()
    assert levels == [close(reference.first_null_psll(reference.positions(narrow, 0.5))), close(expected)]


def test_a_slanted_line_of_ports_is_a_linear_array():
    line = fas.Ports(np.outer(np.arange(10), [0.3, 0.4]))
    assert fas.psll(np.ones(10), line, mainlobe="first-null") == close(-12.966)


@pytest.mark.parametrize("shape", [(10, 1), (1, 10)])
def test_a_linear_array_and_its_grating_lobe(shape):
    grid, phi = fas.Grid(*shape, 0.7), 0 if shape[1] == 1 else 90
    assert fas.psll(np.ones(shape), grid) == close(-12.966)
    steered = fas.evaluate(np.ones(shape), grid, beams=(30, phi))
    assert (steered.psll_db, steered.psll_u + steered.psll_v) == (close(0), close(0.5 - 1 / 0.7))


def test_a_box_that_touches_the_rim_leaves_its_points_of_contact():
    layout = np.array([[1] * 10, [0] * 9 + [1]])
    assert fas.psll(layout, fas.Grid(2, 10), mainlobe="box") == close(20 * np.log10(9 / 11))


def test_a_dip_of_the_main_lobe_on_the_rim_is_no_top():
    layout = np.array([[1] * 10, [0] * 9 + [1]])  # its fan beam falls all the way to u = 1
    expected = reference.first_null_psll(reference.positions(layout, 0.5))
    assert fas.psll(layout, fas.Grid(2, 10)) == close(expected) != close(20 * np.log10(9 / 11))


def test_a_stack_gives_the_same_on_any_number_of_threads():
    stack, grid = np.array([random_layout((50, 50), 300, seed) for seed in range(120)]), fas.Grid(50, 50)
    one_by_one = [fas.psll(layout, grid) for layout in stack]
    for threads in (1, numba.config.NUMBA_NUM_THREADS):
        numba.set_num_threads(threads)
        assert fas.psll(stack, grid).tolist() == one_by_one


@pytest.mark.parametrize(
    ("layout", "message"),
    [(np.ones((4, 5)), "does not fit"), (np.zeros((5, 4)), "empty"), (np.full((5, 4), 0.5), "only 0 and 1")],
)
def test_bad_layouts(layout, message):
    with pytest.raises(fas.InputError, match=message):
        fas.psll(layout, fas.Grid(5, 4))


@pytest.mark.install
def test_a_search_gives_the_same_whichever_process_compiled_it(tmp_path):
    """The first has a second process compile its walk; that of the third cannot start."""
    search = "import fas; print(fas.optimize(fas.Problem('16x16', 100), steps=3000).layout.tobytes().hex())"
    found = [
        run(
            [sys.executable, "-W", "ignore", "-c", opening + search],
            tmp_path,
            env=environment(NUMBA_CACHE_DIR=cache),
        ).stdout
        for opening, cache in [("", "a"), ("", "a"), ("import sys; sys.executable = 'none'; ", "b")]
    ]
    assert found[0] == found[1] == found[2]


@pytest.mark.install
def test_narrow_vectors_give_the_same_levels(tmp_path):
    """A generic CPU has four lanes, as ARM's NEON does."""
    stack = np.array([random_layout((21, 18), 90, seed) for seed in range(5)])
    np.save(tmp_path / "stack.npy", stack)
    script = (
        "import fas, numpy; from fas.compiled.simd import LANES;"
        "print([LANES, *fas.psll(numpy.load('stack.npy'), fas.Grid(21, 18), mainlobe='box').tolist()])"
    )
    generic = environment(NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    done = run([sys.executable, "-c", script], tmp_path, env=generic)
    assert json.loads(done.stdout) == [4, *(close(reference.grid_psll(layout)) for layout in stack)]
