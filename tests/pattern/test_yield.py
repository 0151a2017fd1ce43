"""Misplaced ports, the gain lost and the pass rate, against plain sums and closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal.windows import chebwin

import fas
from fas.pattern.tolerances import Errors, _draws
from tests import reference
from tests.pattern.test_hardware import BEAMS, cosine, tapered

ERRORS = {"position_error": 0.04, "phase_error": 8, "amplitude_error": 0.5, "failures": 0.05, "trials": 2}


@settings(max_examples=12)
@given(
    st.integers(0, 99),
    st.lists(BEAMS, min_size=1, max_size=2),
    st.sampled_from([(0, None), (0.2, None), (0.1, 3)]),
    st.sampled_from([(1, 1), (2, 1)]),
    st.sampled_from([(6, 5), (12, 1)]),
)
def test_each_trial_is_the_sum_over_the_elements_where_they_stand(seed, beams, steered, block, shape):
    (band, bits), (layout, grid, amplitudes) = steered, tapered(seed, shape, np.multiply(block, 0.5))
    hardware = {"beams": beams, "bandwidth": band, "phase_bits": bits, "subarray": block}
    array = fas.Array(layout, grid, weights=amplitudes, mainlobe="box", element=1, **hardware)
    found = fas.tolerance(array, **ERRORS, seed=seed)
    for trial, (faults, shifts) in enumerate(_draws(array, Errors(**ERRORS, seed=seed).at(None))):
        levels, losses = [], []
        for beam in beams:
            for ratio in {1 - band / 2, 1, 1 + band / 2}:
                feeds = reference.feeds(
                    array.positions, amplitudes, beam, ratio=ratio, bits=bits, delay=not bits
                )
                gains = []
                for places, own in ((array.positions, feeds), (array.positions + shifts, feeds * faults)):
                    elements = reference.elements(places, own, block, grid.spacing)
                    points, pointing, drive = reference.as_seen(*elements, beam, ratio, not bits)
                    gains.append(abs(drive.sum()) ** 2 / (abs(drive) ** 2).sum())
                box = np.divide(reference.box(shape, grid.spacing), ratio)
                levels.append(reference.one_beam_psll(points, box, pointing, drive=drive, element=cosine(1)))
                losses.append(10 * np.log10(gains[0] / gains[1]))
        assert found.psll_db[trial] == pytest.approx(max(levels), abs=0.02)
        assert found.gain_loss_db[trial] == pytest.approx(max(losses), abs=1e-6)


def test_trials_over_a_rounded_cone_are_near_its_whole_level():
    taper = np.outer(*[chebwin(10, 30)] * 2)
    array = fas.Array(np.ones((10, 10)), fas.Grid(10, 10), weights=taper, scan=40, phase_bits=5)
    errors = {"amplitude_error": 0.7, "trials": 6}
    draws = _draws(array, Errors(**errors).at(None))
    whole_db = [fas.psll(array, weights=array.amplitudes * faults.real) for faults, _ in draws]
    assert abs(fas.tolerance(array, **errors).psll_db - whole_db).mean() < 0.15


def test_the_gain_lost_follows_the_closed_forms():
    array = fas.Array(np.ones((12, 12)), fas.Grid(12, 12), beams=(30, 70), frequency="30GHz")
    by_phase = fas.tolerance(array, phase_error=20, trials=100).gain_loss_db.mean()
    assert by_phase == pytest.approx(10 * np.log10(np.e) * np.radians(20) ** 2, rel=0.05)
    by_place = fas.tolerance(array, position_error="1mm", trials=100).gain_loss_db.mean()
    assert by_place == pytest.approx(10 * np.log10(np.e) * (2 * np.pi * 0.1 * 0.5) ** 2, rel=0.05)
    assert fas.tolerance(array, failures=0.2, trials=100).median_gain_loss_db == pytest.approx(0.97, abs=0.1)


def test_the_pass_rate_against_a_level_and_against_a_mask():
    array, errors = fas.Array(np.ones((8, 8)), fas.Grid(8, 8)), {"phase_error": 10, "trials": 60}
    plain = fas.tolerance(array, **errors, target_db=-12.3)
    assert 0 < plain.pass_rate == np.mean(plain.psll_db <= -12.3) < 1
    assert np.isnan(fas.tolerance(array, **errors).pass_rate)
    # A flat envelope that begins at the first null asks the same.
    assert fas.tolerance(array, **errors, envelope="14.5,-12.3").pass_rate == plain.pass_rate
    assert fas.tolerance(array, **errors, envelope="14.5,-5", target_db=-12.3).pass_rate == plain.pass_rate
    zone = {"centre": (0.36, 0), "radius": 0.05, "depth_db": 5}  # on the first sidelobe
    assert fas.tolerance(array, **errors, target_db=-12.3, quiet_zones=zone).pass_rate == 0


def test_a_shaped_beam_passes_by_its_ripple():
    line = fas.Array(np.ones((8, 1)), fas.Grid(8, 1))
    ripple_db = -10 * np.log10(reference.power(line.positions, [0.08], [0]))[0]
    for allowed_db, rate in ((ripple_db + 0.5, 1), (ripple_db - 0.2, 0)):
        coverage = {"u": (-0.08, 0.08), "ripple_db": allowed_db, "transition": 0.2}
        assert fas.tolerance(line, coverage=coverage, position_error=0.01, trials=5).pass_rate == rate


@pytest.mark.parametrize(
    ("error", "message"), [(2, "check its unit"), ("1mm", "frequency"), (-1, "negative")]
)
def test_a_bad_position_error(error, message):
    with pytest.raises(fas.InputError, match=message):
        fas.tolerance(np.ones((4, 4)), fas.Grid(4, 4), position_error=error)
