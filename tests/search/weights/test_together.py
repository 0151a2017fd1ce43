"""Ports and drive together, under every algorithm and setting."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st

import fas
from tests import reference

ZONE = {"centre": [-0.6, 0.1], "radius": 0.04, "depth_db": 40}
PORTS = [
    {"grid": "8x7", "active": 20},
    {"grid": 20, "active": 12},
    {"size": "3x3", "spacing": 0.25, "min_distance": 0.5, "active": 16},
    {"size": "4x3", "spacing": "free", "min_distance": 0.5, "active": 16},
    {"ports": np.random.default_rng(0).uniform(0, 4, (36, 2)), "active": 16},
]
DRIVES = [
    {"amplitudes": "free"},
    {"amplitudes": "free", "amplitude_range_db": 6},
    {"amplitudes": "free", "min_efficiency": 0.95},
    {"phases": "free"},
    {"phases": "free", "amplitudes": "equal"},
    {"phase_bits": 3},
    {"phase_bits": 4, "phases": "free", "amplitude_range_db": 10},
    {"amplitudes": "free", "amplitude_step_db": 1, "amplitude_range_db": 8.5},
    {"amplitudes": "free", "amplitude_step_db": 0.5, "phase_bits": 5},
]
OTHERS = [
    {"beams": (25, 30)},
    {"beams": [(10, 0), (30, 90)]},
    {"scan": 20},
    {"bandwidth": 0.1},
    {"bandwidth": 0.06, "steering": "phase"},
    {"subarray": "2x1"},
    {"mainlobe": "ellipse:0.35", "beamwidth": 25},
    {"cuts": True, "field_of_view": 60},
    {"quiet_zones": ZONE},
    {"symmetry": "point"},
    {"at_most": True},
    {"element": "cos^1"},
    {"coupling": "wire"},
]


def documented_conflict(settings):
    """The key that is refused, by the list in config/README.md; None if the settings go together."""
    has_several_beams = "scan" in settings or np.ndim(settings.get("beams")) == 2
    if "quiet_zones" in settings and "scan" in settings:
        return "scan"
    if "phases" in settings and has_several_beams:
        return "phases"
    if "subarray" in settings and ("coupling" in settings or "ports" in settings):
        return "subarray"
    if "subarray" in settings and settings.get("spacing") == "free":
        return "subarray"
    if "quiet_zones" in settings and "bandwidth" in settings:
        squints = "beams" in settings and ("phase_bits" in settings or "steering" in settings)
        if squints or "subarray" in settings or "element" in settings:
            return "quiet_zones"
    if "coupling" in settings and "element" in settings:
        return "coupling"
    return "symmetry" if "symmetry" in settings and "ports" in settings else None


@pytest.mark.parametrize("drive", DRIVES, ids=lambda drive: "+".join(drive))
@given(ports=st.sampled_from(PORTS), others=st.lists(st.sampled_from(OTHERS), max_size=2))
@hypothesis_settings(max_examples=5)
def test_a_drive_works_with_the_other_settings_or_is_refused_by_name(drive, ports, others):
    settings = ports | drive | {key: value for each in others for key, value in each.items()}
    if key := documented_conflict(settings):
        with pytest.raises(fas.InputError, match=key):
            fas.Problem(**settings)
        return
    problem = fas.Problem(**settings)
    result = fas.optimize(problem, steps=200)
    weights = result.weights
    sizes = abs(weights)
    assert result.problem.violation(result.layout) is None
    assert (
        abs(weights.sum()) ** 2 / len(weights) / (sizes @ sizes) >= drive.get("min_efficiency", 0.25) - 1e-9
    )
    assert sizes.max() == pytest.approx(1)
    if drive.get("amplitudes", "free" if "phases" in drive else "equal") == "equal":
        assert sizes.min() == pytest.approx(1)
    assert sizes.min() >= 10 ** (-drive.get("amplitude_range_db", np.inf) / 20) - 1e-9
    if step_db := drive.get("amplitude_step_db"):
        codes = 20 * np.log10(sizes[sizes > 0]) / step_db
        np.testing.assert_allclose(codes, codes.round(), atol=1e-6)
    if bits := drive.get("phase_bits"):
        steps = np.angle(result.excitation[sizes > 0]) * 2**bits / 2 / np.pi
        np.testing.assert_allclose(steps, steps.round(), atol=1e-6)
    elif "phases" not in drive:
        assert weights.dtype == float
        assert weights.min() >= 0
    assert fas.psll(result.layout, result.problem, weights=weights) == pytest.approx(result.psll_db, abs=1e-3)
    assert fas.psll(result) == result.psll_db
    assert (np.diff(result.history.best_db) <= 0).all()


@pytest.mark.parametrize("ports", PORTS, ids=["grid", "line", "dense", "free", "list"])
def test_together_is_never_above_equal_amplitudes_with_their_best_weights(ports):
    problem = fas.Problem(**ports, mainlobe="ellipse:0.3")
    equal = fas.optimize(problem, steps=1500)
    refitted = fas.optimize(fas.Problem(start=equal, moves=0, amplitudes="free"))
    together, again = (fas.optimize(problem.changed(amplitudes="free"), steps=1500) for _ in range(2))
    assert together.psll_db <= refitted.psll_db < equal.psll_db
    assert (together.weights == again.weights).all()
    half_widths = (0.3, 0.3 if np.ptp(together.positions[:, 1]) else np.inf)
    expected = reference.psll(together.positions, half_widths, ellipse=True, drive=together.weights)
    assert together.psll_db == pytest.approx(expected, abs=0.01)


def test_choosing_together_gains_on_a_grid():
    problem = fas.Problem("12x12", 50, mainlobe="ellipse:0.27")
    refitted = fas.optimize(fas.Problem(start=fas.optimize(problem, steps=3000), moves=0, amplitudes="free"))
    assert fas.optimize(problem.changed(amplitudes="free"), steps=3000).psll_db < refitted.psll_db - 0.3


def first_ports(problem, objective, rng):
    return objective.random(1)[0]


@pytest.mark.parametrize(
    ("algorithm", "parameters"),
    [("iga", {"generations": 5}), ("gwo", {"generations": 1}), ("ift", {"trials": 2}), (first_ports, {})],
)
def test_other_algorithms_keep_their_ports_and_get_the_best_weights(algorithm, parameters):
    problem = fas.Problem("10x10", 40, mainlobe="ellipse:0.3")
    equal, weighted = (
        fas.optimize(each, algorithm, **parameters) for each in (problem, problem.changed(amplitudes="free"))
    )
    assert (weighted.layout == equal.layout).all()
    assert weighted.psll_db == fas.optimize(fas.Problem(start=equal, moves=0, amplitudes="free")).psll_db
    assert weighted.psll_db < equal.psll_db - 0.5
    assert weighted.history.step[-1] == equal.history.step[-1]


def test_weights_need_fewer_ports():
    problem = fas.Problem(24, 2, corners=True, mainlobe=0.14)
    equal, weighted = (
        fas.fewest_ports(each, -17, steps=300) for each in (problem, problem.changed(amplitudes="free"))
    )
    assert weighted.psll_db <= -17
    assert weighted.active < equal.active


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"phases": "free", "scan": 20}, "phases: free serves one beam.*scan"),
        ({"phases": "free", "beams": [(0, 0), (20, 0)]}, "several beams.*sweep"),
        ({"phase_bits": 0}, "phase_bits"),
        ({"amplitude_range_db": 6}, "set amplitudes: free"),
        ({"amplitudes": "kept"}, "kept needs all ports of a start"),
        ({"amplitudes": "free", "min_efficiency": 1.5}, "min_efficiency"),
        ({"moves": 0}, "give start"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(fas.InputError, match=message):
        fas.Problem("8x8", 20, **settings)
