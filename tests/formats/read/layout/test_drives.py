"""Files with weights and phases. The figures are from closed forms, or from a separate float64 sum."""

import json
import shlex

import numpy as np
import pytest

import fas
from tests.formats.read.layout.drives import FILES, HEADER, TAPER, X, save, table
from tests.helpers import in_process

# Active ports, first-null PSLL in dB, directivity in dBi.
LINE, SQUARE, VIRTUAL = (24, -30, 13.20), (36, -25, 16.37), (12, -13.06, 10.79)
U, S = "--unit wavelength", "--spacing 0.5"


@pytest.fixture
def score(tmp_path):
    def run(arguments):
        name, *flags = shlex.split(arguments)
        return json.loads(in_process("evaluate", save(tmp_path / name, FILES[name]), *flags, "--json").stdout)

    return run


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("near-broadside.csv", (24, -30.04, 13.11)),
        ("near-broadside.csv --beams 2.5,0", (24, -30.04, 13.11)),
        ("nearer-broadside.csv", (24, -27.80, 13.11)),
        ("fine-phases-55.csv", (24, -44.79, 12.06)),
        ("fine-phases-40.csv", (24, -37.25, 12.68)),
        ("fine-phases-40.csv --columns phase=none --beams 15,0", (24, -40, 12.68)),
        ("attenuation.csv", LINE),
        ("attenuation.csv --columns x=1,amplitude=attenuation_dB", LINE),
        ("attenuation.csv --beams 20,0", LINE),
        ("power.csv --columns x=1,amplitude=power_w", LINE),
        ("line-taper.csv --frequency 10GHz", LINE),
        (f"xyz-weight.csv {U}", SQUARE),
        (f"positions-and-taper.mat {U}", LINE),
        (f"positions-and-taper.mat {U} --variable pos", LINE),
        (f"positions-and-taper.mat {U} --columns amplitude=none", (24, -13.21, 13.80)),
        (f"weights-only.csv {S}", LINE),
        (f"taper-vector.mat {S}", LINE),
        (f"complex-weights.mat {S}", LINE),
        (f"taper-matrix.csv {S}", SQUARE),
        ("endfire.csv", (12, -13.06, 10.79)),
        (f"keyed.json {U}", (36, -12.43, 17.16)),
        (f"nested.json {U}", LINE),
        ("complex-text.csv", LINE),
        ("tx-rx.csv --mimo virtual", VIRTUAL),
        ("tx-rx.csv --mimo rx", (4, -11.30, 6.02)),
        ("milliwatts.csv --columns amplitude=2", LINE),
        ("mixed-watts.csv --columns amplitude=drive", LINE),
        ("dbm.csv", LINE),
        ("loss-below-its-title.csv", LINE),
        ("both-forms.csv", LINE),
        ("two-tapers.csv --columns amplitude=amplitude", LINE),
        ("re-im.csv", LINE),
        ("phase-twice.csv", LINE),
        ("phase-twice.csv --columns x=1,real=real,imag=imag,phase=phase_deg", LINE),
        ("amplitude-twice.csv", LINE),
        ("phases-differ.csv --columns real=real,imag=imag", LINE),
        ("phase-columns-differ.csv --columns phase=phase_deg", LINE),
        ("sizes-differ.csv --columns real=re,imag=im", LINE),
        ("taper-and-loss.csv --columns amplitude=amplitude", LINE),
        ("two-word-titles.txt --unit m --wavelength 100mm", (36, -12.43, 17.16)),
        (f"two-word-axes.txt {U}", (36, -12.43, 17.16)),
        (f"struct.mat {U}", LINE),
        (f"numpy-complex.txt {S}", LINE),
        (f"matlab-display.txt {S}", LINE),
        (f"complex-row.csv {S}", LINE),
        ("decimal-commas.csv", LINE),
        (f"x-weight.csv {U} --columns x=1,amplitude=2", LINE),
        (f"x-y-weight.csv {U} --columns x=1,y=2,amplitude=3", SQUARE),
        (f"amplitude-phase.csv {S} --columns amplitude=1,phase=2:deg", LINE),
        (f"taper-db.csv {S} --columns amplitude=1:dB", LINE),
        (f"pandas-matrix.csv {S}", SQUARE),
        (f"flat.npy {S} --grid 6x6", SQUARE),
        (f"complex-matrix.npy {S}", SQUARE),
        (f"x-and-w.mat {U}", LINE),
        (f"x-y-and-taper.mat {U}", LINE),
        (f"axes-and-matrix.mat {S} --variable W", SQUARE),
        (f"unnamed.mat {U} --columns x=d,amplitude=c", LINE),
        (f"two-tapers.mat {U} --columns amplitude=w", LINE),
        (f"amp-phase.mat {S}", LINE),
        (f"weights-on-top.json {U}", LINE),
        (f"with-history.mat {U}", (24, -13.21, 13.80)),
        ("records.json", LINE),
        ("keyed-drive.json", LINE),
        (f"keyed-rows.json {U}", (36, -12.43, 17.16)),
        (f"complex-strings.json {U}", LINE),
        (f"weight-pairs.json {U} --columns real=2,imag=3", LINE),
        (f"tx-rx.json {U} --mimo virtual", VIRTUAL),
        (f"tx-rx-blocks.txt {U} --mimo virtual", VIRTUAL),
    ],
)
def test_the_driven_array_is_scored(score, arguments, expected):
    found = score(arguments)
    assert (found["active"], found["psll_db"], found["directivity_dbi"]) == pytest.approx(expected, abs=0.011)
    assert found["warnings"] == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("braces.cfg --unit m --wavelength 85.75mm", "is no table"),
        (f"settings.ini {U}", "is no table"),
        ("tx-rx.csv", "3 transmitters and 4 receivers"),
        (f"tx-rx.json {U}", "3 transmitters and 4 receivers"),
        (f"tx-rx-blocks.txt {U}", "3 transmitters and 4 receivers"),
        ("power.csv --mimo tx", "does not mark each port as TX or RX"),
        ("weights-only.csv", "weights but no positions"),
        (f"complex-weights.mat {U}", "weights but no positions"),
        (f"taper-matrix.csv {U}", "x=_,y=_.*--spacing"),
        (f"xyz-weight.csv {S}", "a list of ports or a matrix"),
        (f"x-weight.csv {U}", "column 2 may be a coordinate or a weight"),
        ("x-y-weight.csv --unit mm --frequency 3GHz", "column 3 may be a coordinate or a weight"),
        ("window.csv", "chebyshev may be the amplitude"),
        ("unknown-title.csv", "a_n may be the amplitude"),
        ("milliwatts.csv", "may be the amplitude"),
        ("two-tapers.csv", "amplitude and power give different amplitudes"),
        (f"taper-db.csv {S}", "may be in dB"),
        (f"axes-and-matrix.mat {U}", "several candidates"),
        (f"two-tapers.mat {U}", "w and weights give different amplitudes"),
        (f"weight-pairs.json {U}", "may be the amplitude"),
        ("empty-column.csv", "in column 3, the cell is empty"),
        (f"matrix-db.csv {S}", "may be in dB"),
        ("mixed-scales.csv", "mixes dB and V"),
        ("phases-differ.csv", "real and phase_deg give different phases"),
        ("phases-differ.csv --columns real=2,imag=3,phase=4", "give different phases"),
        ("phase-columns-differ.csv", "phase_rad and phase_deg give different phases"),
        ("sizes-differ.csv", "re and mag give different amplitudes"),
        ("taper-and-loss.csv --columns amplitude=2,attenuation=3", "give different amplitudes"),
        ("amplitude-phase.csv --spacing 0.5 --columns amplitude=1,phase=2", "column 2 has no unit of angle"),
        (f"codebook.txt {S}", "line 28: the file holds 2 blocks"),
        (f"commented-codebook.txt {S}", "3 blocks of 24 rows"),
        ("two-masks.csv", "2 blocks of 2 rows"),
        (f"gaps.csv {S}", "element does not count up"),
        ("hfss-units.txt --frequency 3GHz", "the coordinates have no unit"),
        ("power.csv --columns x=_,y=_", "fill in each blank"),
    ],
)
def test_a_doubt_about_the_drive_stops_the_reading(score, arguments, message):
    with pytest.raises(fas.InputError, match=message):
        score(arguments)


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        (f"axes-and-matrix.mat {U} --variable x", "W may hold weights"),
        (f"xyz-weight.csv {U} --columns x=1,y=2", "column 4 may be the amplitude"),
        ("window.csv --columns x=1,y=2", "chebyshev may be the amplitude"),
    ],
)
def test_a_weight_that_a_flag_leaves_out_is_named(score, arguments, warning):
    assert warning in " ".join(score(arguments)["warnings"])


def test_units_on_the_cells_of_an_hfss_file(tmp_path):
    design = fas.read_layout(save(tmp_path / "a.txt", FILES["hfss-units.txt"]), unit="mm", wavelength="100mm")
    assert design.grid == fas.Grid(2, 2, 0.5)
    drive = (design.excitation).reshape(2, 2)
    np.testing.assert_allclose(drive / drive[0, 0], [[1, 1], [2 * np.exp(1j * np.pi / 6)] * 2], atol=1e-5)


def test_beams_are_compared_with_the_files_own_phases(score):
    near, far = (score(f"complex-text.csv --beams {beam}") for beam in ("20.1,0", "30,0"))
    assert (near["beam_miss_deg"], far["beam_miss_deg"]) == pytest.approx((0.1, 10), abs=1e-3)
    assert (near["warnings"], far["beam_deg"]) == ([], pytest.approx([20, 0], abs=1e-3))
    assert "misses --beams 30,0 by 10.00°" in far["warnings"][0]


@pytest.mark.parametrize("name", ["difference.csv", "signs-twice.csv", "signs-and-phases.csv"])
def test_a_difference_beam_is_named_with_the_main_lobe_that_leaves_it_out(score, name):
    (warning,) = score(name)["warnings"]
    assert "two equal beams" in warning
    assert "-18.40 dB" in warning
    beyond = score(f"{name} --mainlobe " + warning.partition("--mainlobe ")[2].partition(";")[0])
    assert (beyond["psll_db"], beyond["warnings"]) == (pytest.approx(-18.40, abs=0.011), [])


def test_a_broadened_beam_is_named_and_measured_whole(score):
    found = score("broadened.csv")
    assert "has several tops" in found["warnings"][0]
    assert found["beamwidth_u_deg"] == pytest.approx(23.4, abs=0.05)


def test_an_end_fire_beam_has_a_width(score):
    found = score("endfire.csv")
    assert (found["beamwidth_u_deg"], found["beamwidth_v_deg"]) == pytest.approx((63.2, 63.2), abs=0.05)


@pytest.mark.parametrize(("decimals", "slip", "is_ramp"), [(2, 0, True), (2, 0.03, False), (0, 0, False)])
def test_only_phases_that_round_to_a_ramp_become_that_ramp(tmp_path, decimals, slip, is_ramp):
    phases = -360 * X * np.sin(np.radians(20)) % 360 + slip * (X == 3)
    text = table(HEADER, X, TAPER, [f"{phase:.{decimals}f}" for phase in phases])
    design = fas.read_layout(save(tmp_path / "a.csv", text))
    assert (not design.weights.imag.any()) == is_ramp
    assert design.beam == pytest.approx((20, 0), abs=0 if is_ramp else 0.01)
