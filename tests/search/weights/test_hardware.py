"""Searches for rounded beams, attenuator steps and subarrays."""

from itertools import product

import numpy as np
import pytest
from scipy.signal.windows import chebwin, taylor

import fas
from tests import reference
from tests.helpers import in_process, study_in_process

BEAMS = [(12, 0), (30, 70)]


def rescored(result, half_widths, beams, **hardware):
    def level(beam):
        feeds = reference.feeds(result.positions, abs(result.weights), beam, **hardware)
        points, pointing, drive = reference.as_seen(result.positions, feeds, beam)
        return reference.one_beam_psll(points, half_widths, pointing, drive=drive)

    return max(map(level, beams))


@pytest.mark.parametrize("amplitudes", ["equal", "free"])
def test_ports_and_amplitudes_are_chosen_for_the_rounded_beams(amplitudes):
    ideal = fas.Problem("10x10", 60, beams=BEAMS, mainlobe="box:0.24", amplitudes=amplitudes)
    chosen = fas.optimize(ideal.changed(phase_bits=3), steps=1500)
    assert chosen.psll_db == pytest.approx(rescored(chosen, (0.24, 0.24), BEAMS, bits=3), abs=0.01)
    assert chosen.psll_db < fas.psll(fas.optimize(ideal, steps=1500), phase_bits=3) - 1
    assert chosen.history.best_db[-1] == pytest.approx(chosen.psll_db)


def test_a_ga_scores_the_rounded_beams():
    result = fas.optimize(
        fas.Problem("8x8", 30, beams=BEAMS, phase_bits=2, mainlobe="box"), "iga", generations=2
    )
    expected = rescored(result, (0.25, 0.25), BEAMS, bits=2)
    assert result.history.best_db[-1] == pytest.approx(expected, abs=0.01)


def test_the_fewest_ports_meet_their_target_over_a_rounded_cone():
    problem = fas.Problem(24, 2, corners=True, scan=20, phase_bits=4)
    result = fas.fewest_ports(problem, -10, steps=200)
    assert fas.psll(result) <= -10 and fas.psll(result, phase_bits=None) < result.psll_db - 0.5


def test_the_steps_of_a_short_line_are_the_best_near_its_taper():
    problem = fas.Problem(10, 10, corners=True, symmetry="point", mainlobe="box:0.3", amplitude_step_db=1)
    result, offsets = fas.optimize(problem, steps=3000), np.linspace(0.3, 1, 1500)
    codes = -20 * np.log10(result.weights)
    assert codes == pytest.approx(codes.round())
    nearest = np.rint(-20 * np.log10(chebwin(10, 30)[:5]))
    halves = 10 ** (-(nearest + np.array(list(product(range(-2, 3), repeat=5)))) / 20)
    fields = halves @ np.cos(2 * np.pi * np.outer(result.positions[:5, 0], offsets))
    assert result.psll_db < 20 * np.log10((abs(fields).max(axis=1) / halves.sum(axis=1)).min()) + 0.05


def test_a_mirrored_pair_has_no_steps_to_choose():
    result = fas.optimize(fas.Problem(6, 2, symmetry="point", amplitude_step_db=1), steps=20)
    assert result.weights == pytest.approx([1, 1])


def test_steps_keep_the_range_and_the_beamwidth_and_gain_on_rounding():
    problem = fas.Problem(
        "10x10", 100, corners=True, beamwidth=12.5, amplitudes="free", amplitude_range_db=12.9
    )
    chosen = fas.optimize(problem.changed(amplitude_step_db=2), steps=2000)
    figures = fas.evaluate(chosen)
    assert figures.amplitude_span_db < 12 + 1e-9
    assert max(figures.beamwidth_u_deg, figures.beamwidth_v_deg) <= 12.5
    assert chosen.psll_db < fas.psll(fas.optimize(problem, steps=500), amplitude_step_db=2) - 0.1


@pytest.mark.parametrize("hardware", [{"phase_bits": 6}, {"phase_bits": 3}, {"amplitude_step_db": 1}])
def test_fitting_to_a_start_is_never_worse_than_rounding_it(hardware):
    # Steered, the first no longer meets its own beamwidth. The second is wider than the default main lobe.
    designed = fas.Problem(20, 20, corners=True, beamwidth=6.5, amplitudes="free", scan=0)
    tapered = fas.Array(np.ones((20, 1)), fas.Grid(20, 1), weights=taylor(20, 4, 30))
    for start in (fas.optimize(designed, steps=200), tapered):
        rounded = fas.evaluate(start, beams=(30, 0), **hardware)
        fitted = fas.optimize(fas.Problem(start=start, moves=0, beams=(30, 0), **hardware), steps=500)
        assert fitted.psll_db <= rounded.psll_db + 1e-6
        assert fas.beamwidths(fitted)[0] < rounded.beamwidth_u_deg + 0.001
    assert fas.Problem(start=tapered, moves=0, beams=(30, 0), beamwidth=6, **hardware).beamwidth == (6, 6)


def test_bits_at_broadside_change_nothing_and_a_note_says_so():
    plain, with_bits = (
        fas.optimize(fas.Problem("8x8", 30, phase_bits=bits), steps=500) for bits in (None, 3)
    )
    assert (with_bits.layout == plain.layout).all() and with_bits.evaluations == plain.evaluations
    assert "changes nothing" in fas.evaluate(with_bits).notes[0] and "broadside beam" in repr(with_bits)
    assert "changes nothing" in in_process("optimize", "--grid=8x8", "--active=30", "--phase-bits=3").stderr


def test_bits_replace_a_stored_delay():
    delayed = fas.optimize(fas.Problem("6x6", 20, beams=(20, 0), steering="delay"), steps=50)
    assert fas.Array(delayed, phase_bits=3).antenna.steering == "phase"
    assert fas.Problem(start=delayed, phase_bits=3).antenna.steering == "phase"


def test_a_study_sweeps_the_hardware(tmp_path):
    text = """
grid: 5x5
active: 16
seeds: 1
beams: [[5, 0], [10, 90]]
bandwidth: 5%
subarray: [1x1, 2x2]
phase_bits: [none, 4]
amplitude_step_db: 1
variants: {auto: {algorithm: auto, steps: 100}}
"""
    study = fas.open_study(study_in_process(tmp_path, text))
    result = study.result(subarray="2x2", phase_bits=4)
    assert result.array.grid.spacing == (1, 1)
    assert fas.psll(result) == pytest.approx(result.psll_db, abs=1e-6)
    assert (study.dataset.squint_deg > 0).sum() == 2 and (study.dataset.eirp_loss_db > 0).all()
