"""Searches against an envelope and for a shaped beam, rescored by the reference."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import fas
from fas.report.build import build_report
from fas.search.weights.sampled import Sampled
from tests import reference
from tests.helpers import study_in_process

FALLING = [[14, -12], [30, -18], [90, -22]]
SECTOR = {"u": [0.1, 0.5], "ripple_db": 1.5, "transition": 0.15}
DISC = {"centre": [0.1, 0], "radius": 0.2, "ripple_db": 2, "transition": 0.3}


def lowest_of_a_line(count, coverage):
    """The global optimum in dB, by a linear program on the autocorrelation of a half-wave line's weights."""
    (low, high), width = coverage["u"], coverage["transition"]

    def power(start, stop):
        u = np.linspace(start, stop, 300)
        phases = np.pi * np.outer(u, np.arange(1, count))
        return u[:, None], np.c_[np.ones(len(u)), np.cos(phases), np.sin(phases), np.zeros(len(u))]

    u, inside = power(low, high)
    inside = inside * (u / low) ** 2 if coverage.get("profile") else inside
    level, outside = np.eye(2 * count)[-1], power(high + width, 2 + low - width)[1]
    near, floor = power(low - width, high + width)[1], 10 ** (-coverage["ripple_db"] / 10)
    rows = np.r_[inside, -inside, near, -near, outside - level, -outside]
    return 10 * np.log10(
        linprog(level, rows, np.repeat([1, -floor, 1, 0, 0, 0], 300), bounds=(None, None)).fun
    )


def rescored(result, coverage, element=None):
    """The reference's PSLL, once it has confirmed the ripple and the transition."""
    psll_db, ripple_db, around_db = reference.shaped_beam(
        result.positions, result.excitation, coverage, element
    )
    assert ripple_db <= coverage["ripple_db"] + 1e-3
    assert around_db < 0.01
    assert (result.psll_db, result.ripple_db) == pytest.approx((psll_db, ripple_db), abs=0.02)
    return psll_db


def test_free_amplitudes_reach_the_greatest_margin():
    envelope, x = [[7, -18], [25, -30], [90, -40]], np.arange(0.25, 6, 0.5)
    angles = np.linspace(7, 90, 831)
    rows = np.cos(2 * np.pi * np.outer(np.sin(np.radians(angles)), x))
    limits = 10 ** (np.interp(angles, *np.transpose(envelope))[:, None] / 20)
    best = linprog(
        np.eye(13)[-1], np.block([[rows, -limits], [-rows, -limits]]), np.zeros(1662), [[1] * 12 + [0]], [1]
    )
    result = fas.optimize(fas.Problem(24, 24, corners=True, amplitudes="free", envelope=envelope), steps=10)
    assert result.margin_db == pytest.approx(-20 * np.log10(best.fun), abs=0.05)


@pytest.mark.parametrize("algorithm", ["tabu", "cga", "iga", "ift", "gwo"])
def test_every_algorithm_gains_on_an_envelope_that_it_cannot_meet(algorithm):
    problem = fas.Problem("10x10", 50, envelope=np.array(FALLING) - (0, 15))
    budget = {"tabu": {"steps": 500}, "ift": {"trials": 8}}.get(
        algorithm, {"population": 30, "generations": 60}
    )
    result = fas.optimize(problem, algorithm, **budget)
    assert result.margin_db == pytest.approx(
        reference.margin(result.positions, problem.settings["envelope"]), abs=0.01
    )
    assert 0 > result.margin_db > fas.optimize(problem, "random", population=30, generations=3).margin_db


def test_a_search_for_the_envelope_beats_one_for_a_flat_level():
    flat = fas.optimize(fas.Problem("12x12", 70, mainlobe="ellipse:0.2419"), steps=1500)
    result = fas.optimize(fas.Problem("12x12", 70, envelope=FALLING), steps=1500)
    assert result.margin_db > fas.evaluate(flat, envelope=FALLING).margin_db + 0.5


def test_a_target_of_0_finds_the_fewest_ports_that_meet_an_envelope():
    result = fas.fewest_ports(fas.Problem("10x10", 1, envelope=[[16, -10], [60, -15]]), 0, steps=400)
    assert reference.margin(result.positions, [[16, -10], [60, -15]]) >= -0.001
    assert result.active < 35


@pytest.mark.parametrize("coverage", [SECTOR, SECTOR | {"profile": "cosecant"}])
def test_a_filled_line_reaches_the_global_optimum(coverage):
    result = fas.optimize(fas.Problem(18, 18, corners=True, coverage=coverage))
    assert rescored(result, coverage) == pytest.approx(lowest_of_a_line(18, coverage), abs=0.1)


@pytest.mark.parametrize("bits", [None, 4])
def test_a_beam_of_phases_alone(bits):
    coverage = {"u": [-0.53, 0.53], "ripple_db": 3.93, "transition": 0.03}
    drive = {"amplitudes": "equal", "phase_bits": bits}
    result = fas.optimize(
        fas.Problem(16, 16, corners=True, spacing=0.549, coverage=coverage, **drive), steps=2000
    )
    assert np.abs(result.excitation) == pytest.approx(1)
    assert rescored(result, coverage) < (-7 if bits else -10.2)
    assert not bits or result.excitation**16 == pytest.approx(1)


def test_a_pencil_beam_that_would_do_is_still_rounded():
    coverage = {"u": [0.29, 0.31], "ripple_db": 3, "transition": 0.12}
    drive = {"amplitudes": "equal", "phase_bits": 1}
    result = fas.optimize(fas.Problem(16, 16, corners=True, coverage=coverage, **drive), steps=200)
    assert result.excitation**2 == pytest.approx(1)


def test_chosen_ports_beat_the_best_drive_of_others():
    result = fas.optimize(fas.Problem("10x10", 28, coverage=DISC), steps=1200)
    pencil = fas.optimize(fas.Problem("10x10", 28), steps=300)
    fitted = fas.optimize(fas.Problem(start=pencil, moves=0, coverage=DISC), steps=1000)
    assert (fitted.layout == pencil.layout).all()
    assert rescored(result, DISC) < rescored(fitted, DISC) - 5


def test_a_target_finds_the_fewest_ports_of_a_shaped_beam():
    result = fas.fewest_ports(fas.Problem(16, 1, coverage=SECTOR), -20, steps=300)
    assert rescored(result, SECTOR) <= -20
    assert result.active < 14


PORTS = [
    {"grid": 20, "active": 15},
    {"grid": 40, "spacing": 0.2, "min_distance": 0.4, "active": 14},
    {"size": 8, "spacing": "free", "active": 14},
    {"ports": np.c_[np.random.default_rng(0).uniform(-4, 4, 30), np.zeros(30)], "active": 16},
]
DRIVES = [{}, {"amplitude_range_db": 15}, {"phase_bits": 4}, {"amplitudes": "equal"}]
OTHERS = [{}, {"element": "cos^1"}, {"quiet_zones": {"centre": [-0.6, 0], "radius": 0.05, "depth_db": 10}}]


@settings(max_examples=8)
@given(st.sampled_from(PORTS), st.sampled_from(DRIVES), st.sampled_from(OTHERS))
def test_a_coverage_works_with_ports_drives_elements_and_zones(ports, drive, other):
    result = fas.optimize(fas.Problem(coverage=SECTOR, **ports, **drive, **other), steps=400)
    figures = fas.evaluate(result)
    assert (
        rescored(
            result, SECTOR, (lambda u, v: np.maximum(1 - u * u - v * v, 0)) if "element" in other else None
        )
        < -8
    )
    assert result.problem.violation(result.layout) is None
    assert (
        figures.amplitude_span_db
        <= drive.get("amplitude_range_db", 0 if "amplitudes" in drive else 999) + 1e-6
    )
    assert all(level_db <= result.objective_db - 9.99 for level_db in figures.quiet_zones_db)


@settings(max_examples=8)
@given(
    st.sampled_from(PORTS),
    st.sampled_from([{}, {"amplitudes": "free"}, {"phases": "free"}, {"phase_bits": 3}, {"at_most": True}]),
    st.sampled_from([(0, 0), (25, 0)]),
)
def test_an_envelope_works_with_ports_drives_and_beams(ports, drive, beam):
    result = fas.optimize(fas.Problem(envelope=FALLING, beams=beam, **ports, **drive), steps=300)
    expected = reference.margin(result.positions, FALLING, beam, drive=result.weights)
    assert (result.margin_db, result.objective_db) == pytest.approx((expected, -expected), abs=0.01)
    assert result.history.best_db[-1] == pytest.approx(-expected, abs=0.01)


def test_close_ports_get_no_superdirective_drive():
    coverage = {"u": [-0.3, 0.3], "ripple_db": 1, "transition": 0.15}
    with pytest.warns(UserWarning, match="superdirective"):
        result = fas.optimize(fas.Problem(24, 24, spacing=0.15, corners=True, coverage=coverage))
    rescored(result, coverage)
    gain = abs(result.excitation.sum()) ** 2 / np.sum(np.abs(result.excitation) ** 2)
    assert gain >= 0.25 * 24 / (0.75 * 24 * 0.15) * 0.99


def test_a_ripple_out_of_reach_is_a_failed_constraint():
    coverage = SECTOR | {"ripple_db": 0.05, "profile": "cosecant"}
    with pytest.warns(UserWarning, match="misses ripple_db"):
        result = fas.optimize(fas.Problem(3, 3, corners=True, coverage=coverage), steps=200)
    assert result.history.best_db[-1] > 1


def test_the_slopes_of_a_shaped_beams_cost():
    rng = np.random.default_rng(0)
    sampled = Sampled(fas.Problem("5x5", 25, corners=True, element="cos^1", coverage=DISC), np.arange(25), 4)
    sampled.switch_on(np.arange(25))
    weights = rng.uniform(0.4, 1, 25) * np.exp(0.3j * rng.normal(size=25))
    for step in rng.normal(0, 1e-3, (5, 25, 2)) @ [1, 1j]:
        difference = (sampled.cost(weights + step, 2)[0] - sampled.cost(weights - step, 2)[0]) / 2
        assert (sampled.cost(weights, 2)[1] @ step).real == pytest.approx(difference, rel=0.02, abs=2e-5)


@pytest.mark.parametrize("ending", ["nc", "csv", "mat"])
@pytest.mark.parametrize("mask", [{"coverage": SECTOR}, {"envelope": FALLING, "beams": (20, 0)}])
def test_a_file_keeps_its_mask(tmp_path, mask, ending):
    result = fas.optimize(fas.Problem(14, 14, corners=True, **mask), steps=10)
    result.save(path := tmp_path / f"a.{ending}")
    figures = fas.evaluate(fas.read_layout(path))
    found, expected = ((each.psll_db, each.margin_db, each.ripple_db) for each in (figures, result))
    assert found == pytest.approx(expected, abs=1e-3, nan_ok=True)


def test_without_its_coverage_a_result_is_scored_from_its_top():
    result = fas.optimize(fas.Problem(18, 18, corners=True, coverage=SECTOR))
    assert fas.psll(result, coverage=None) == pytest.approx(result.psll_db, abs=0.02)


def test_another_mask_replaces_a_results_own_but_steering_is_refused():
    result = fas.optimize(fas.Problem(18, 18, corners=True, coverage=SECTOR))
    under_envelope = fas.Array(result, envelope="40,-20")
    assert fas.evaluate(under_envelope).margin_db > 0
    assert fas.psll(under_envelope, coverage=SECTOR) == pytest.approx(result.psll_db, abs=1e-3)
    with pytest.raises(fas.InputError, match="coverage with beams"):
        fas.evaluate(result, beams=(40, 0))


def test_a_plot_draws_the_mask():
    result = fas.optimize(fas.Problem(14, 14, corners=True, coverage=SECTOR))
    _, chart, cut, *_ = fas.plot(result).axes
    at_centre = {round(float(np.interp(0.3, *line.get_data())), 6) for line in cut.lines}
    assert at_centre >= {0, -1.5}
    assert [patch.get_x() for patch in chart.patches] == pytest.approx([0.1, -0.05])


def test_both_masks_can_be_swept(tmp_path):
    (tmp_path / "mask.csv").write_text("12,-10\n40,-20\n")
    sweeps = {
        "envelope": "[mask.csv, [[12, -10], [40, -25]]]",
        "coverage": [SECTOR | {"ripple_db": 1}, SECTOR | {"ripple_db": 2}],
    }
    for name, values in sweeps.items():
        path = study_in_process(
            tmp_path,
            f"grid: 14x1\nactive: 10\nseeds: 1\n{name}: {values}\nvariants: {{auto: {{steps: 100}}}}",
        )
        dataset = fas.open_study(path).dataset.squeeze()
        if name == "envelope":
            assert dataset.margin_db[0] > dataset.margin_db[1]
        else:
            assert dataset.ripple_db.values == pytest.approx([1, 2], abs=0.02)
    build_report(path)
    assert "Ripple (dB)" in fas.open_study(path).table("levels")


def test_points_out_of_order_are_no_sweep(tmp_path):
    with pytest.raises(fas.InputError, match="must rise"):
        study_in_process(
            tmp_path, "grid: 14x1\nactive: 10\nenvelope: [[40, -25], [12, -10]]\nvariants: [auto]"
        )


@pytest.mark.parametrize(("depth_db", "steps", "reach_db"), [(45, 5000, -20), (60, None, -18)])
def test_the_descent_serves_a_narrow_deep_zone(depth_db, steps, reach_db):
    zone = {"centre": [0.3, 0], "radius": 0.001, "depth_db": depth_db}
    ports = {"size": 9.5, "spacing": "free", "active": 20, "min_distance": 0.25}
    result = fas.optimize(fas.Problem(mainlobe="box:0.13", quiet_zones=zone, **ports), steps=steps)
    u = np.linspace(0.299, 0.301, 41)
    assert 10 * np.log10(reference.power(result.positions, u, 0 * u).max()) + depth_db < reach_db
    assert reference.psll(result.positions, (0.13, np.inf)) < reach_db


@pytest.mark.parametrize("theta", [50, 70])
def test_phase_bits_at_a_steep_beam_gain_on_rounding(theta):
    steep = {"element": "cos^1.5", "beams": (theta, 0), "mainlobe": "box"}
    exact = fas.optimize(fas.Problem("8x8", 20, **steep), steps=2000)
    chosen = fas.optimize(fas.Problem(start=exact, moves=0, phase_bits=3), steps=2000)
    assert chosen.psll_db < fas.psll(exact, phase_bits=3) - 1
